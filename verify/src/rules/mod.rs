//! What each kind of step needs for a witness.

mod arcs;
mod cases;
mod distances;
mod dual;
mod programme;
mod regions;
mod rows;
mod walk;

pub use cases::{deletion, replacement};
pub use dual::Dual;
pub use programme::programme;
pub use regions::{bridge, part};
pub use rows::{Row, Term};
pub use walk::{contraction, fixing};
