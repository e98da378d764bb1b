//! What each component cost and achieved.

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
