//! Work that outlasts its process: a [`Folder`] that all machines see, job arrays on [`slurm`], and
//! one [`search`] across many jobs.
//!
//! Studies and the command line are built on this crate. Processes talk only through the folder.

mod attempts;
mod folder;
pub mod platform;
mod program;
pub mod search;
pub mod slurm;

use std::fmt::Display;
use std::path::Path;
use std::time::{Duration, Instant};

pub use attempts::{Attempts, Review};
pub use folder::{Folder, digest};
use prizecut_core::Interrupt;
pub use program::{set_this_program, this_program};

/// Why the work cannot go on.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The request or the folder is at fault.
    #[error("{0}")]
    Input(String),
    /// The machine or the scheduler is.
    #[error("{0}")]
    System(String),
    /// A solve has failed.
    #[error(transparent)]
    Solve(#[from] Box<prizecut_core::SolveError>),
}

impl Error {
    /// A fault of a file that the user gave.
    pub fn input(path: &Path, cause: impl Display) -> Self {
        Self::Input(format!("{}: {cause}", path.display()))
    }

    /// A failure to read or write one of ours.
    pub fn system(path: &Path, cause: impl Display) -> Self {
        Self::System(format!("{}: {cause}", path.display()))
    }
}

impl From<prizecut_core::CheckpointError> for Error {
    fn from(error: prizecut_core::CheckpointError) -> Self {
        Self::Input(error.to_string())
    }
}

/// Whoever waits for jobs: what ends the wait, and where remarks go.
#[derive(Clone, Copy)]
pub struct Listener<'a> {
    /// Ends any wait.
    pub interrupt: &'a Interrupt,
    /// Gets a line for people, such as why a job waits.
    pub remark: &'a dyn Fn(&str),
}

impl Listener<'_> {
    /// Sleeps, unless interrupted.
    pub fn sleep(self, time: Duration) {
        let end = Instant::now() + time;
        while let Some(left) = end.checked_duration_since(Instant::now())
            && !self.interrupt.is_raised()
        {
            std::thread::sleep(left.min(Duration::from_millis(50)));
        }
    }
}
