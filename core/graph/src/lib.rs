//! The working graph with its history, the algorithms that components share, and the terms in which
//! bounds and separators speak.
//!
//! Programs and components use these through `prizecut-core`.

pub mod algorithms;
pub mod internal;
pub mod relaxation;

mod cost;
mod graph;
mod normalise;
mod tree;

pub use cost::Cost;
pub use graph::inequalities::multipliers::Multipliers;
pub use graph::{Cases, Graph, Justified, Limits, Link, Moment, Region, Walk, Witness};
pub use tree::{Branch, Tree, spanning_forest};
