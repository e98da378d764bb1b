//! Arcs and limits: against an enumeration of its own, and through every way of running a solve.

mod files;
mod mixes;
pub mod problem;
