//! The component traits, pipelines, the loop that calls components, the search and checkpoints.
//!
//! Programs and components use these through `prizecut-core`.

pub mod checkpoint;
pub mod declare;
pub mod internal;
pub mod pipeline;

mod run;
mod search;
mod solve;
mod stage;
mod standard;

pub use run::{
    Account, ActivityKind, BranchRecord, Decision, KnownTree, NodeBranch, NodeEnd, NodeRecord,
    Options, Phase, Progress, SearchStatistics, Statistics,
};
pub use search::{Contest, NodeSelection, NodeSummary, Standing, Strategy};
pub use solve::{Reduced, Remains, Solution, SolveError, reduce, remains, solve};
pub use stage::{
    Atlas, Backend, BoundHeuristic, BoundRequest, BranchingRule, Context, Decomposition,
    ExactMethod, Hints, LocalSearch, LpBackend, LpServices, Member, PrimalHeuristic, Probe,
    ReductionTest, Relaxation, Scratch, Separator, Start, Subsolver, Tactic, Tasks,
};
pub use standard::register;
