//! Ablation studies: from one TOML file to runs, verified results and a report.
//!
//! A [`Plan`] lists a study's runs. A [`Store`] is the folder that holds the plan and one result
//! for each run. [`run_locally`] or [`Slurm`] fills it, and [`report()`] reads it. A [`Tuning`] makes
//! one plan after another.

mod analysis;
mod build;
mod contradictions;
mod features;
mod known;
mod measure;
mod plan;
mod record;
mod report;
mod run;
pub mod sets;
mod statistics;
mod store;
mod study;
mod tune;

use std::fmt::Display;
use std::path::Path;

pub use analysis::{Tally, slowdowns};
pub use build::Build;
pub use measure::Measure;
pub use plan::Plan;
use prizecut_cluster::digest;
pub use report::report;
pub use run::{Queue, Slurm, Submitted, run_locally};
pub use store::Store;
pub use tune::{Exported, Runner, Tuned, Tuning};

/// Why a study cannot go on.
// Not an alias of the cluster's error, since a program may implement `From` for both.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The study, its inputs or its folder are at fault.
    #[error("{0}")]
    Input(String),
    /// The machine or the scheduler is.
    #[error("{0}")]
    System(String),
}

impl Error {
    fn input(path: &Path, cause: impl Display) -> Self {
        prizecut_cluster::Error::input(path, cause).into()
    }

    fn system(path: &Path, cause: impl Display) -> Self {
        prizecut_cluster::Error::system(path, cause).into()
    }
}

impl From<prizecut_cluster::Error> for Error {
    fn from(error: prizecut_cluster::Error) -> Self {
        match error {
            prizecut_cluster::Error::Input(cause) => Self::Input(cause),
            other => Self::System(other.to_string()),
        }
    }
}
