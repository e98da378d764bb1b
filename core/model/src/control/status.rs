//! How a solve can end.

use std::fmt;

/// How a solve ended. It displays as in JSON.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The tree is proved optimal: exactly, or within [`Status::TOLERANCE`] if the input was rounded.
    Optimal,
    /// The gap limit was reached, the pipeline has no search, a part of a split is finished,
    /// or the result is imprecise.
    Feasible,
    /// The time limit was reached.
    TimeLimit,
    /// The node limit was reached.
    NodeLimit,
    /// The memory limit was reached.
    MemoryLimit,
    /// The solve was interrupted.
    Interrupted,
    /// The fixed vertices cannot be connected, or no tree keeps to the constraints.
    Infeasible,
    /// As `Feasible`, but no tree was found that keeps to the arcs and the constraints.
    Unknown,
}

impl Status {
    /// The most that an optimal tree's bound may fall short, as a share of the part of the
    /// objective that a tree can change.
    pub const TOLERANCE: f64 = 1e-9;
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Optimal => "optimal",
            Self::Feasible => "feasible",
            Self::TimeLimit => "time_limit",
            Self::NodeLimit => "node_limit",
            Self::MemoryLimit => "memory_limit",
            Self::Interrupted => "interrupted",
            Self::Infeasible => "infeasible",
            Self::Unknown => "unknown",
        })
    }
}
