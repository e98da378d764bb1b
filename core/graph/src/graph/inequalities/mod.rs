//! Inequalities on a graph's trees, and their multipliers. They are here, and not with the rest of
//! the relaxation, since the witness of an edit may consist of them.

mod arborescence;
mod cut;
mod derivation;
pub(crate) mod multipliers;

pub use arborescence::Arborescence;
pub use cut::{Cut, Point, Variable};
pub use derivation::{Derivation, Derived};
