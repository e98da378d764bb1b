//! The framework of prizecut: instances and their files, the working graph, the component traits,
//! pipelines and the search. The `prizecut` crate adds the standard components.

pub mod algorithms;
pub mod audit;
pub mod certificate;
pub mod checkpoint;
pub mod component;
pub mod conformance;
pub mod generate;
pub mod parallel;
pub mod pipeline;
pub mod relaxation;
pub mod stp;
pub mod tables;
pub mod text;

mod atomic_file;
mod branching;
mod cost;
mod decimal;
mod engine;
mod graph;
mod ids;
mod input;
mod instance;
mod normalise;
mod rng;
mod search;
mod selection;
mod solve;
mod strategy;
mod tree;

pub use atomic_file::AtomicFile;
pub use checkpoint::CheckpointError;
pub use cost::Cost;
pub use decimal::{Decimal, ParseDecimalError};
pub use engine::{
    Backend, BranchRecord, Context, Control, Decision, KnownTree, Probe, Scratch, Statistics,
    Tactic, Watch,
};
pub use graph::{Graph, Link};
pub use ids::{ArcId, EdgeId, VertexId};
pub use input::Input;
pub use instance::{Instance, InstanceError, MAX_EDGES, MAX_VERTICES, TreeError};
pub use rng::Rng;
pub use search::{Proof, Standing};
pub use solve::{
    Interrupt, Options, Phase, Progress, Reduced, SearchStatistics, Solution, SolveError, Status,
    reduce, solve,
};
pub use tree::{Branch, Tree, spanning_forest};

/// Adds the branching rules, node selections and strategies.
pub fn register(registry: &mut component::Registry) {
    branching::register(registry);
    selection::register(registry);
    strategy::register(registry);
}

/// What a component's file needs.
pub mod prelude {
    pub use crate::certificate::{Multipliers, Witness};
    pub use crate::component;
    pub use crate::component::{
        BoundHeuristic, BoundRequest, BranchingRule, LpBackend, NodeSelection, NodeSummary,
        PrimalHeuristic, ReductionTest, Registry, Role, Separator, Timing,
    };
    pub use crate::relaxation::{Arborescence, Cut, Dual, Point, Variable};
    pub use crate::{ArcId, Context, Cost, Decision, EdgeId, Graph, Link, Scratch, Tree, VertexId};
}
