//! What each kind of step needs for a witness.

mod arcs;
mod cases;
mod dual;
mod walk;

pub use cases::{deletion, replacement};
pub use dual::{Dual, prune};
pub use walk::{contraction, fixing};
