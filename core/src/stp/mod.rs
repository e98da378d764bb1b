//! The STP format of SteinLib and the 11th DIMACS Challenge.

mod lines;
mod read;
mod write;

use std::path::PathBuf;

pub use read::{parse, read};
pub use write::write;

/// Why an STP file could not be read.
#[derive(Debug, thiserror::Error)]
#[error("{}{}: {cause}", path.display(), line.map(|line| format!(":{line}")).unwrap_or_default())]
#[non_exhaustive]
pub struct ReadError {
    /// The file.
    pub path: PathBuf,
    /// The line at fault, counted from 1, if the fault lies in one.
    pub line: Option<usize>,
    /// What is wrong.
    pub cause: String,
}
