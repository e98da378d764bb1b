//! Carries out runs: one process each, on this machine or through Slurm.

mod answer;
mod local;
mod platform;
mod process;
mod proof;
mod single;
mod slurm;
mod solutions;

pub use local::run_locally;
pub use slurm::{Queue, Slurm, Submitted};
