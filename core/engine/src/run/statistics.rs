//! The accounts of each component, and of the search.

use std::collections::BTreeMap;

use super::Account;

/// The engine's account of one component, summed over all workers.
///
/// Calls, time and work include subproblems and probes; the effects do not. Time and work leave
/// out the components that this one called.
#[derive(Clone, Debug, Default, serde::Serialize)]
#[non_exhaustive]
pub struct Statistics {
    /// How often it was called.
    pub calls: u64,
    /// The time spent in it.
    pub seconds: f64,
    /// Its effort, in arcs scanned or the like. The same in every run on one thread and seed.
    pub work: u64,
    /// By how much it lowered the number of vertices.
    pub vertices_removed: i64,
    /// By how much it lowered the number of edges.
    pub edges_removed: i64,
    /// By how much it raised the number of fixed vertices.
    pub vertices_fixed: i64,
    /// How many graphs it proved to have no better tree.
    pub closed: u64,
    /// How often it found the best tree so far.
    pub best_trees: u64,
    /// How many cuts it found.
    pub cuts: u64,
    /// How often it gave up.
    pub failures: u64,
}

impl Statistics {
    pub(crate) fn absorb(&mut self, other: &Self) {
        self.calls += other.calls;
        self.seconds += other.seconds;
        self.work += other.work;
        self.vertices_removed += other.vertices_removed;
        self.edges_removed += other.edges_removed;
        self.vertices_fixed += other.vertices_fixed;
        self.closed += other.closed;
        self.best_trees += other.best_trees;
        self.cuts += other.cuts;
        self.failures += other.failures;
    }
}

/// What the workers of a search shared and used.
#[derive(Clone, Debug, Default, serde::Serialize)]
#[non_exhaustive]
pub struct SearchStatistics {
    /// Cuts put in a pool.
    pub cuts_pooled: u64,
    /// Cuts taken from a pool into an LP.
    pub cuts_reused: u64,
    /// Those of them that another worker had found.
    pub cuts_from_other_workers: u64,
    /// Edges and vertices that the root's tests settled after the search began.
    pub fixings_found: u64,
    /// Edges and vertices that this settled at nodes.
    pub fixings_applied: u64,
    /// Trees offered to a pool of good trees.
    pub trees_pooled: u64,
    /// Times that a worker began a node with a better tree than it had last seen or found.
    pub incumbents_received: u64,
    /// Best trees found by workers that had no node.
    pub trees_from_idle_workers: u64,
    /// The time that threads had nothing to do while the run waited for its nodes.
    pub idle_seconds: f64,
    /// The time that workers spent in the node pool's lock, or waiting for it.
    pub pool_seconds: f64,
    /// The most nodes that were open at once.
    pub max_open_nodes: u64,
    /// Open nodes that gave up their graph and LP, to save memory.
    pub nodes_stripped: u64,
    /// Better trees taken from other parts of a split.
    pub trees_from_other_parts: u64,
    /// The turns that the strategy has given the root or a search.
    pub turns: u64,
    /// The work of all components, that of the runs behind the checkpoint included.
    pub total_work: u64,
    /// The accounts of the activities that the strategy has given turns one by one.
    pub accounts: Vec<Account>,
    /// The seconds that threads had nothing to do, by what the run was waiting for: a component at
    /// the root, `(nodes)`, `(errands)` or `(engine)`.
    pub waits: BTreeMap<&'static str, f64>,
}

impl SearchStatistics {
    /// Adds the counts that each worker keeps for itself.
    pub(crate) fn absorb(&mut self, worker: &Self) {
        self.fixings_applied += worker.fixings_applied;
        self.incumbents_received += worker.incumbents_received;
        self.trees_from_idle_workers += worker.trees_from_idle_workers;
        self.pool_seconds += worker.pool_seconds;
    }
}
