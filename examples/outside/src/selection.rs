use prizecut::prelude::*;

component! {
    /// Searches breadth first.
    pub struct Shallowest("shallowest") {}
}

impl NodeSelection for Shallowest {
    fn rank(&self, node: &NodeSummary) -> i64 {
        node.depth as i64
    }

    fn dives_into(&self, _: &NodeSummary) -> bool {
        false
    }
}
