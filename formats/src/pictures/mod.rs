//! Pictures, as SVG.

pub mod chart;
mod curve;
mod tree;

pub(crate) use curve::curve;
pub use tree::draw;
