//! The shortest-path construction on costs that fall where the LP solution uses an edge.

use prizecut_core::algorithms::Dijkstra;
use prizecut_core::prelude::*;

use super::growth::{best_of, grow, starts};

component! {
    /// Connects the terminals that the LP solution favours, over the edges that it favours.
    pub struct LpGuided("lp-guided") {
        /// How many starts are tried at the root. Nodes get one.
        starts: usize = 4, in 1..=10_000;
        /// A terminal is connected if the LP gives it at least this value.
        threshold: f64 = 0.3, in 0.0..=1.0;
    }
    scratch { searches: Scratch<Dijkstra> }
    supports { arcs: true }
}

impl PrimalHeuristic for LpGuided {
    fn find(&mut self, graph: &Graph, _: Option<&Tree>, context: &mut Context<'_>) -> Option<Tree> {
        let dual = context.dual(graph)?;
        let point = dual.point.as_ref()?;
        let length = |link: &Link| {
            let backwards = if graph.is_directed() { 0.0 } else { point.arcs[link.arc.reversed()] };
            let used = point.arcs[link.arc] + backwards;
            link.cost.scaled((1.0 - used).clamp(0.0, 1.0))
        };
        let wanted = |v, _| {
            graph.is_fixed(v) || (graph.is_terminal(v) && point.vertices[v] >= self.threshold)
        };
        let count = if context.depth() == 0 { self.starts } else { 1 };
        let mut starts = starts(graph, count, context);
        if !graph.is_rooted() {
            starts.extend(
                graph.vertices().max_by(|&u, &v| point.root_arcs[u].total_cmp(&point.root_arcs[v])),
            );
        }
        let control = context.control();
        best_of(graph, &starts, &self.searches, context, |paths, start| {
            grow(graph, paths, &[start], Cost::LIMIT, control, length, wanted)
        })
    }
}
