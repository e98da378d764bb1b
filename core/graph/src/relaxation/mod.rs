//! What bounds, separators and LP backends say to each other.

mod arborescence;
mod cut;
mod derivation;
mod dual;
mod limits;
mod linear_program;
pub(crate) mod multipliers;
mod sequel;

pub use arborescence::Arborescence;
pub use cut::{Cut, Point, Variable};
pub use derivation::{Derivation, Derived};
pub use dual::Dual;
pub use linear_program::{Basis, Column, LpLimits, LpSolution, LpStatus, Row};
pub use sequel::{Legacy, Memory, Outlook};
