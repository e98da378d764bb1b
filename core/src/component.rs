//! The kinds of component, how one is declared, and the registry that knows them by name.
//!
//! To add a component:
//!
//! 1. Declare its name, description and parameters with [`component!`](crate::component!).
//! 2. Implement the trait of its kind.
//! 3. Add it to a [`Registry`], and name it in a pipeline.
//! 4. Run it through [`conformance`](crate::conformance).
//!
//! Each worker has its own instances. They hold scratch memory only: a result must not depend on
//! what an instance was called on before.

pub use prizecut_engine::declare::{
    Component, Declaration, Domain, Entry, FromValue, Kind, Parameter, Registry, Role, Support,
    Timing, Value,
};
pub use prizecut_engine::{
    Atlas, BoundHeuristic, BoundRequest, BranchingRule, Decomposition, ExactMethod, Hints,
    LocalSearch, LpBackend, LpServices, Member, NodeSelection, NodeSummary, PrimalHeuristic,
    ReductionTest, Separator, Start, Strategy, Subsolver, Tasks,
};
