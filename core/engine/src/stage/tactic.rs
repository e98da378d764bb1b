//! What a strategy tells the stage to run on a graph, and on all nodes below it.

/// How much of the pipeline's `search` stage runs. Start from the default, which is all of it but
/// the reserve bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tactic {
    /// So many of the stage's bounds run, from the first.
    pub bounds: usize,
    /// Whether the reserve bounds follow them.
    pub reserve: bool,
    /// Whether the costliest heuristics and tests run once the others have stalled.
    pub intensive: bool,
    /// Whether a bound goes on however little it gains, until the turn's work is spent.
    pub persistent: bool,
}

impl Default for Tactic {
    fn default() -> Self {
        Self { bounds: usize::MAX, reserve: false, intensive: true, persistent: false }
    }
}

impl Tactic {
    /// The first bound, and nothing costly.
    pub const CHEAP: Self = Self { bounds: 1, reserve: false, intensive: false, persistent: false };
}
