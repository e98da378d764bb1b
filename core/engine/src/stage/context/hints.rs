//! What the run has learnt so far.

use std::sync::Arc;

use prizecut_graph::Graph;
use prizecut_graph::relaxation::Dual;
use prizecut_model::VertexId;

use super::Context;
use crate::run::{BranchRecord, Decision, KnownTree};

/// What may guide a component, and proves nothing. From [`Context::hints`].
#[derive(Clone, Copy)]
pub struct Hints<'c, 'a>(pub(super) &'c Context<'a>);

impl Hints<'_, '_> {
    /// The last bound with reduced costs, which may no longer hold and may lack the newest edges.
    pub fn dual(self) -> Option<Arc<Dual>> {
        self.0.dual.as_ref().map(|dual| Arc::clone(&dual.0))
    }

    /// The best trees found so far, best first.
    pub fn trees(self) -> Vec<Arc<KnownTree>> {
        self.0.knowledge.trees.trees()
    }

    /// What is left of the last tree built at this node or above it. Empty if there was none.
    pub fn recent_vertices(self, graph: &Graph) -> Vec<VertexId> {
        self.0.state.recent.as_ref().map(|recent| recent.project(graph)).unwrap_or_default()
    }

    /// What a decision has achieved at other nodes.
    pub fn branch_record(self, graph: &Graph, decision: Decision) -> BranchRecord {
        self.0.knowledge.record(decision.by_origin(graph))
    }
}
