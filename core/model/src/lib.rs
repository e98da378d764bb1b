//! A problem as the user states it: instances, decimals, STP files and tables. Also what every room
//! needs of the machine: threads, the stop signal, random numbers and atomic files.
//!
//! Programs and components use these through `prizecut-core`.

pub mod constraint;
pub mod generate;
pub mod internal;
pub mod parallel;
pub mod stp;
pub mod tables;
pub mod text;

mod atomic_file;
mod backstage;
mod control;
mod decimal;
mod ids;
mod input;
mod instance;
mod rng;
mod union_find;

pub use atomic_file::AtomicFile;
pub use control::{Control, Interrupt, Status, Watch};
pub use decimal::{Decimal, ParseDecimalError};
pub use ids::{ArcId, EdgeId, VertexId};
pub use input::Input;
pub use instance::{
    Instance, InstanceError, MAX_EDGES, MAX_VERTICES, Objective, TreeError, Variant,
};
pub use rng::Rng;
pub use union_find::UnionFind;
