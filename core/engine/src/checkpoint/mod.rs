//! Saved searches: what they hold, and how to split and merge them.
//!
//! [`Options::checkpoint`](crate::Options::checkpoint) saves and resumes a search. A [`Checkpoint`]
//! is such a file at rest, and needs no instance.
//!
//! A checkpoint holds the reduced root itself, not a way to derive it. Reductions choose among
//! equally good trees, so a presolve run anew could keep just the optimum that lies in a node
//! which is already closed. An open node is its decisions on that root. That may be more than the
//! node had left, but never less, so the file depends neither on the pipeline nor on the threads.

mod file;
mod format;
mod merge;
mod nodes;
mod saver;
mod scale;
mod split;
mod summary;
mod trade;

use std::fmt;
use std::path::{Path, PathBuf};

pub(crate) use format::Resumed;
pub use merge::Merged;
pub(crate) use saver::{Destination, Saver};
pub use summary::Summary;

use format::{Stored, StoredPart};
use prizecut_model::Instance;
use prizecut_model::internal::Losses;

/// Why a checkpoint cannot be used or written.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{}: {cause}", path.display())]
#[non_exhaustive]
pub struct CheckpointError {
    /// The file.
    pub path: PathBuf,
    /// What is wrong.
    pub cause: String,
}

impl CheckpointError {
    fn new(path: &Path, cause: impl Into<String>) -> Self {
        Self { path: path.into(), cause: cause.into() }
    }
}

/// Which part of a split a checkpoint is.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Part {
    /// The name of the split.
    pub split: String,
    /// From 1 to `count`.
    pub number: usize,
    /// How many parts the split has.
    pub count: usize,
}

impl Part {
    fn new(StoredPart { split, number, count, .. }: &StoredPart) -> Self {
        Self { split: split.clone(), number: *number, count: *count }
    }

    /// The file of a part, in the folder of its split.
    pub fn path(folder: &Path, number: usize) -> PathBuf {
        folder.join(format!("part-{number}.checkpoint"))
    }
}

/// A saved search, or a part of one.
pub struct Checkpoint {
    /// Its fingerprint.
    instance: String,
    format: u32,
    stored: Stored,
}

impl Checkpoint {
    /// Reads a file, which must exist.
    pub fn read(path: &Path) -> Result<Self, CheckpointError> {
        let (header, stored) =
            file::read(path)?.ok_or_else(|| CheckpointError::new(path, "there is no such file"))?;
        Ok(Self { instance: header.instance, format: header.format_version, stored })
    }

    /// Writes a file atomically. It replaces nothing but an earlier state of the same thing: a
    /// checkpoint of this instance that is the same part, or like this one is none.
    pub fn write(&self, path: &Path) -> Result<(), CheckpointError> {
        let part = |stored: &Stored| stored.part.as_ref().map(Part::new);
        let is_empty = path.metadata().is_ok_and(|metadata| metadata.len() == 0);
        if !is_empty
            && let Some((header, old)) = file::read::<Stored>(path)?
            && (header.instance != self.instance || part(&old) != part(&self.stored))
        {
            let cause =
                "this is another instance's checkpoint or another part; it was left as it is";
            return Err(CheckpointError::new(path, cause));
        }
        file::write(path, &self.instance, &self.stored)
    }

    /// Whether a solve of this instance can resume it.
    pub fn belongs_to(&self, instance: &Instance) -> bool {
        self.instance == file::fingerprint(&instance.as_single_tree())
    }
}

impl fmt::Debug for Checkpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Checkpoint").field(&self.summary()).finish()
    }
}
