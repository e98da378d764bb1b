//! The article's rule: a vertex that is central to the last tree.

use prizecut_graph::Graph;
use prizecut_model::VertexId;

use super::candidates::{ranked, root_first};
use crate::component;
use crate::run::Decision;
use crate::stage::{BranchingRule, Context};

component! {
    /// Branches on the vertex on which the last tree and the last bound depend most.
    pub(super) struct TreeVertex("vertex") {
        /// The factor on the weight of a proper terminal.
        terminal_bonus: f64 = 1.0, in 0.0..=1000.0;
    }
}

impl BranchingRule for TreeVertex {
    fn branch(&mut self, graph: &Graph, context: &mut Context<'_>) -> Option<Decision> {
        root_first(graph).or_else(|| {
            let weight = |&(v, weight): &(VertexId, f64)| {
                weight * if graph.is_proper(v) { self.terminal_bonus } else { 1.0 }
            };
            let candidates = ranked(graph, context).into_iter();
            let best = candidates.min_by(|a, b| weight(b).total_cmp(&weight(a)))?;
            Some(Decision::new(best.0, true))
        })
    }
}
