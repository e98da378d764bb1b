//! Flow balance: a vertex that no optimal tree has as a leaf is left whenever it is entered.
//!
//! A vertex whose prize *equals* its cheapest edge gets no row. Some optimal tree does without it
//! as a leaf, but a reduction may already have chosen one that does not.

use prizecut_core::prelude::*;

use super::TOLERANCE;

component! {
    /// Finds the vertices that cannot be leaves, and have more inflow than outflow.
    pub struct FlowBalance("flow-balance") {
        /// It runs only where vertices have at most so many edges on average. Elsewhere its rows
        /// are long, and seldom raise the bound.
        max_degree: f64 = 1e9, in 0.0..=1e9;
    }
    supports { arcs: true, limits: true, witnesses: true }
}

impl Separator for FlowBalance {
    fn separate(
        &mut self,
        graph: &Graph,
        _: &Arborescence,
        point: &Point,
        cuts: &mut Vec<Cut>,
        context: &mut Context<'_>,
    ) {
        if graph.mean_degree() > self.max_degree {
            return;
        }
        for v in graph.vertices().filter(|&v| point.vertices[v] > TOLERANCE) {
            let links = graph.links(v);
            context.add_work(links.len());
            let outflow: f64 = links.iter().map(|link| point.arcs[link.arc]).sum();
            if outflow < point.vertices[v] - TOLERANCE && !graph.can_be_leaf(v) {
                let arcs = links.iter().map(|link| (Variable::Arc(link.arc), 1));
                let terms = arcs.chain([(Variable::Vertex(v), -1)]).collect();
                cuts.push(Cut::Linear { terms, at_least: 0 });
            }
        }
    }
}
