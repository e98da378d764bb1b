//! What bounds, separators and LP backends say to each other.

mod arborescence;
mod cut;
mod dual;
mod linear_program;

pub use arborescence::Arborescence;
pub use cut::{Cut, Point, Variable};
pub use dual::{Dual, Memory};
pub use linear_program::{Basis, Column, LpLimits, LpSolution, LpStatus, Row};
