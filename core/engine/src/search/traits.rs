//! The traits of the components that steer a search.

use prizecut_graph::Cost;

use super::Contest;
#[cfg(doc)]
use crate::declare::kind::example;
use crate::declare::kind::registers;

registers! {
    add_selection: NodeSelection as Selection;
    add_strategy: Strategy as Strategy { deals_intensive_work };
}

/// Orders the open nodes. Any order is right.
#[cfg_attr(doc, doc = example!("outside/src/selection.rs"))]
pub trait NodeSelection: Send {
    /// The open node with the least rank starts the next dive. Ties go to the newest node.
    fn rank(&self, node: &NodeSummary) -> i64;

    /// Whether a worker goes on with a child, rather than put it in the pool.
    fn dives_into(&self, _child: &NodeSummary) -> bool {
        true
    }
}

/// What a node selection knows of a node.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct NodeSummary {
    /// Its lower bound.
    pub bound: Cost,
    /// A guess at the bound after it is processed, from earlier branchings on the same vertex.
    pub estimate: Cost,
    /// The number of decisions that lead to it.
    pub depth: usize,
    /// The share of the gap between the least bound of any node and the best tree that its bound has closed.
    pub rise: f64,
    /// How many nodes the run has processed.
    pub processed: u64,
}

/// Shares the work between the root and the search, and chooses what runs in each. Any way is right.
#[cfg_attr(doc, doc = example!("outside/src/strategy.rs"))]
pub trait Strategy: Send {
    /// Gives turns for as long as it likes. The engine then takes the search to its end, or starts
    /// one with the default [`Tactic`](crate::Tactic) if there is none.
    fn conduct(&mut self, contest: &mut Contest<'_>);

    /// Whether presolve leaves its costliest heuristics and tests to the strategy's
    /// [turns](Contest::give_turn), in a run that has a search.
    fn deals_intensive_work(&self) -> bool {
        false
    }
}
