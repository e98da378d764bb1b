//! An edge is used in at most one direction, and only if its ends are: x(u,v) + x(v,u) ≤ y(u).
//!
//! These are the directed cuts on two vertices, which need no flow to find. Unlike the flow
//! separator's, they also protect vertices without a prize.

use prizecut_core::prelude::*;

use super::TOLERANCE;

component! {
    /// Finds the edges whose two arcs together exceed the value of an end.
    pub struct EdgePair("edge-pair") {}
    supports { arcs: true, limits: true, witnesses: true }
}

impl Separator for EdgePair {
    fn separate(
        &mut self,
        graph: &Graph,
        arborescence: &Arborescence,
        point: &Point,
        cuts: &mut Vec<Cut>,
        context: &mut Context<'_>,
    ) {
        context.add_work(graph.edge_count());
        for edge in graph.edges() {
            let ([u, v], [forward, backward]) = (graph.ends(edge), edge.arcs());
            let used = point.arcs[forward] + point.arcs[backward];
            if used <= TOLERANCE {
                continue;
            }
            for (end, other) in [(u, v), (v, u)] {
                if used <= point.vertices[end] + TOLERANCE {
                    continue;
                }
                cuts.push(
                    if Some(other) == arborescence.root() || Some(end) == arborescence.root() {
                        let arcs = edge.arcs().map(|arc| (Variable::Arc(arc), -1));
                        Cut::Linear {
                            terms: [(Variable::Vertex(end), 1), arcs[0], arcs[1]].into(),
                            at_least: 0,
                        }
                    } else {
                        Cut::Directed { set: vec![u, v], target: other }
                    },
                );
            }
        }
    }
}
