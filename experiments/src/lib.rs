//! Ablation studies: from one TOML file to runs, verified results and a report.
//!
//! A [`Plan`] lists a study's runs. A [`Store`] is the folder that holds the plan and one result
//! for each run. [`run_locally`] or [`Slurm`] fills it, and [`report()`] reads it.

mod analysis;
mod build;
mod known;
mod plan;
mod record;
mod report;
mod run;
mod statistics;
mod store;
mod study;

use std::fmt::Display;
use std::path::Path;

pub use analysis::Tally;
pub use build::Build;
pub use plan::Plan;
pub use report::report;
pub use run::{Queue, Slurm, run_locally};
pub use store::Store;

/// Why a study cannot go on.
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
        Self::Input(format!("{}: {cause}", path.display()))
    }

    fn system(path: &Path, cause: impl Display) -> Self {
        Self::System(format!("{}: {cause}", path.display()))
    }
}

/// A short name for some bytes that no others will have.
fn digest(bytes: impl AsRef<[u8]>) -> String {
    use sha2::Digest;
    sha2::Sha256::digest(bytes)[..12].iter().map(|byte| format!("{byte:02x}")).collect()
}
