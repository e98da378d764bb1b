//! The node selections.

use crate::component;
use crate::declare::Registry;
use crate::search::{NodeSelection, NodeSummary};

pub(crate) fn register(registry: &mut Registry) {
    registry.add_selection::<BestBound>().add_selection::<DepthFirst>();
    registry.add_selection::<BestEstimate>();
}

component! {
    /// Dives from the open node of least bound, which raises the overall bound fastest.
    struct BestBound("best-bound") {
        /// Whether to go on with a child. If not, every node comes from the pool.
        dive: bool = true, in [false, true];
        /// A dive ends once it has closed this share of the gap between the least bound and the best
        /// tree. Deeper nodes do nothing for the bound.
        max_rise: f64 = 1.0, in 0.0..=1.0;
        /// They may hold a better tree, so dives go on to the end during so many first nodes.
        deep_nodes: usize = 1500, in 0..=1_000_000_000_000;
        /// They do so again whenever the number of nodes has doubled, until it has grown by this share.
        deep_share: f64 = 0.25, in 0.0..=1.0;
    }
}

impl NodeSelection for BestBound {
    fn rank(&self, node: &NodeSummary) -> i64 {
        node.bound.ticks()
    }

    fn dives_into(&self, node: &NodeSummary) -> bool {
        let doubled = (1u64 << node.processed.max(1).ilog2()) as f64;
        let until = (doubled * (1.0 + self.deep_share)).max(self.deep_nodes as f64);
        let is_deep = (node.processed as f64) < until;
        self.dive && (node.rise <= self.max_rise || is_deep)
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
