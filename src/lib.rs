//! An exact solver for the prize-collecting Steiner tree problem, and a framework for trying new
//! ideas on it.
//!
//! ```
//! use prizecut::{Instance, Options, Status};
//!
//! let mut instance = Instance::new(3)?;
//! instance.add_edge(0, 1, 2)?;
//! instance.add_edge(1, 2, 9)?;
//! for vertex in 0..3 {
//!     instance.set_prize(vertex, 5)?;
//! }
//! let solution = prizecut::solve(&instance, &prizecut::pipeline("default")?, &Options::default())?;
//! assert_eq!(solution.status, Status::Optimal);
//! assert_eq!(solution.objective, Some(7.into()));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! To add a component of your own, see [`mod@component`].

pub mod cli;

pub use prizecut_analysis as analysis;
pub use prizecut_core::pipeline::{Pipeline, PipelineError};
pub use prizecut_core::text::ReadError;
pub use prizecut_core::{
    Account, ActivityKind, ArcId, Backend, Branch, BranchRecord, CheckpointError, Contest, Context,
    Control, Cost, Decimal, Decision, EdgeId, Graph, Input, Instance, InstanceError, Interrupt,
    KnownTree, Limits, Link, MAX_EDGES, MAX_VERTICES, Moment, NodeBranch, NodeEnd, NodeRecord,
    Objective, Options, ParseDecimalError, Phase, Probe, Progress, Proof, Reduced, Relaxation,
    Remains, Rng, Scratch, SearchStatistics, Solution, SolveError, Standing, Statistics, Status,
    Tactic, Tree, TreeError, Variant, VertexId, Watch, algorithms, audit, certificate, checkpoint,
    component, conformance, constraint, generate, parallel, prelude, reduce, relaxation, remains,
    solve, spanning_forest, stp, tables,
};
pub use prizecut_formats as formats;
pub use prizecut_lp::{FlowNetwork, MaxFlow};
pub use prizecut_verify as verify;

#[cfg(feature = "highs")]
const DEFAULT: &str = include_str!("../configs/default.toml");
/// Clarabel is too slow to be the reserve unasked.
#[cfg(not(feature = "highs"))]
const DEFAULT: &str = concat!(include_str!("../configs/default.toml"), "lp.cold = false\n");

/// The standard components and the built-in pipelines.
pub fn registry() -> component::Registry {
    let mut registry = component::Registry::default();
    prizecut_reductions::register(&mut registry);
    prizecut_exact::register(&mut registry);
    prizecut_heuristics::register(&mut registry);
    prizecut_lp::register(&mut registry);
    prizecut_core::register(&mut registry);
    registry
        .add_pipeline("default", DEFAULT)
        .add_pipeline("paper", include_str!("../configs/paper.toml"))
        .add_pipeline("dual-ascent", include_str!("../configs/dual-ascent.toml"))
        .add_pipeline("clarabel", include_str!("../configs/clarabel.toml"))
        .add_pipeline("heuristic", include_str!("../configs/heuristic.toml"));
    registry
}

/// A built-in pipeline, or the pipeline file at a path, over the standard components.
pub fn pipeline(name_or_path: &str) -> Result<Pipeline, PipelineError> {
    Pipeline::load(&registry(), name_or_path)
}
