//! The node selections.

use crate::prelude::*;

pub(crate) fn register(registry: &mut Registry) {
    registry.add_selection::<BestBound>().add_selection::<DepthFirst>();
    registry.add_selection::<BestEstimate>();
}

component! {
    /// Dives from the open node of least bound, which raises the overall bound fastest.
    struct BestBound("best-bound") {
        /// Whether to go on with a child. If not, every node comes from the pool.
        dive: bool = true, in [false, true];
    }
}

impl NodeSelection for BestBound {
    fn rank(&self, node: &NodeSummary) -> i64 {
        node.bound.ticks()
    }

    fn dives_into(&self, _: &NodeSummary) -> bool {
        self.dive
    }
}

component! {
    /// Dives from the deepest open node, which keeps the pool small.
    struct DepthFirst("depth-first") {}
}

impl NodeSelection for DepthFirst {
    fn rank(&self, node: &NodeSummary) -> i64 {
        -(node.depth as i64)
    }
}

component! {
    /// Dives from the open node whose bound is expected to end lowest, going by past branchings.
    struct BestEstimate("best-estimate") {}
}

impl NodeSelection for BestEstimate {
    fn rank(&self, node: &NodeSummary) -> i64 {
        node.estimate.ticks()
    }
}
