//! What bounds, separators and LP backends say to each other.

mod dual;
mod limits;
mod linear_program;
mod sequel;

pub use crate::graph::inequalities::{Arborescence, Cut, Derivation, Derived, Point, Variable};
pub use dual::Dual;
pub use linear_program::{Basis, Column, LpLimits, LpSolution, LpStatus, Row};
pub use sequel::{Legacy, Memory, Outlook};
