//! The framework of prizecut: instances and their files, the working graph, the component traits,
//! pipelines and the search. The `prizecut` crate adds the standard components.
//!
//! This crate is the door to four others, and lets through what programs and components may use.
//! The graph's bookkeeping is not among that:
//!
//! ```compile_fail,E0624
//! fn cheat(graph: &mut prizecut_core::Graph) {
//!     graph.lower_cutoff(prizecut_core::Cost::ZERO);
//! }
//! ```

pub mod component;

pub use prizecut_checks::{audit, certificate, conformance};
/// An earlier name of [`Contest`].
#[doc(no_inline)]
pub use prizecut_engine::Contest as Proof;
pub use prizecut_engine::checkpoint::CheckpointError;
pub use prizecut_engine::{
    Account, ActivityKind, Backend, BranchRecord, Contest, Context, Decision, KnownTree,
    NodeBranch, NodeEnd, NodeRecord, Options, Phase, Probe, Progress, Reduced, Relaxation, Remains,
    Scratch, SearchStatistics, Solution, SolveError, Standing, Statistics, Tactic, checkpoint,
    component, pipeline, reduce, register, remains, solve,
};
pub use prizecut_graph::{
    Branch, Cost, Graph, Limits, Link, Moment, Tree, algorithms, relaxation, spanning_forest,
};
pub use prizecut_model::{
    ArcId, AtomicFile, Control, Decimal, EdgeId, Input, Instance, InstanceError, Interrupt,
    MAX_EDGES, MAX_VERTICES, Objective, ParseDecimalError, Rng, Status, TreeError, Variant,
    VertexId, Watch, constraint, generate, parallel, stp, tables, text,
};

/// What a component's file needs.
pub mod prelude {
    pub use crate::certificate::{Multipliers, Witness};
    pub use crate::component;
    pub use crate::component::{
        BoundHeuristic, BoundRequest, BranchingRule, LpBackend, NodeSelection, NodeSummary,
        PrimalHeuristic, ReductionTest, Registry, Role, Separator, Timing,
    };
    pub use crate::relaxation::{Arborescence, Cut, Derivation, Dual, Point, Variable};
    pub use crate::{ArcId, Context, Cost, Decision, EdgeId, Graph, Link, Scratch, Tree, VertexId};
}
