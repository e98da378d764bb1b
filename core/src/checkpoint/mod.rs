//! Saves an open search, and resumes it.
//!
//! A checkpoint holds the reduced root itself, not a way to derive it. Reductions choose among
//! equally good trees, so a presolve run anew could keep just the optimum that lies in a node
//! which is already closed. An open node is its decisions on that root. That may be more than the
//! node had left, but never less, so the file depends neither on the pipeline nor on the threads.

mod file;
mod format;
mod scale;

use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

pub(crate) use format::Resumed;

use crate::engine::{Run, lock};
use crate::search::{Frontier, Keeper};
use crate::{AtomicFile, Instance};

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

/// The checkpoint file of one run.
pub(crate) struct Checkpoint {
    path: PathBuf,
    file: AtomicFile,
    fingerprint: u64,
    interval: Duration,
    /// When it was last written. Held while writing.
    written: Mutex<Instant>,
}

impl Checkpoint {
    /// Checks that the file can be written, and reads it if it exists.
    pub fn open(
        path: &Path,
        interval: Duration,
        instance: &Instance,
    ) -> Result<(Self, Option<Resumed>), CheckpointError> {
        let error = |cause| CheckpointError { path: path.into(), cause };
        let file = AtomicFile::new(path).map_err(|cause| error(unwritable(&cause)))?;
        let fingerprint = file::fingerprint(instance);
        let stored = file::read(path, fingerprint).map_err(error)?;
        let resumed =
            stored.map(|stored| stored.resume(instance).ok_or_else(|| error(file::DAMAGED.into())));
        let written = Mutex::new(Instant::now());
        Ok((Self { path: path.into(), file, fingerprint, interval, written }, resumed.transpose()?))
    }

    /// Replaces the file.
    pub fn save(&self, run: &Run<'_>, frontier: Frontier<'_>) -> Result<(), CheckpointError> {
        let _writing = lock(&self.written);
        self.write(run, frontier)
    }

    fn write(&self, run: &Run<'_>, frontier: Frontier<'_>) -> Result<(), CheckpointError> {
        let _span = tracing::info_span!("checkpoint").entered();
        // After the frontier was taken, so that it is at least the tree that closed any node.
        let best = run.best.best();
        let stored = format::Stored::new(
            &run.scale,
            run.bound(),
            run.nodes.load(Relaxed),
            best.as_deref(),
            frontier,
        );
        let written = self.file.write(|out| file::write(out, self.fingerprint, &stored));
        written
            .map_err(|cause| CheckpointError { path: self.path.clone(), cause: unwritable(&cause) })
    }
}

/// Saves a run's search from time to time, if it has a checkpoint.
pub(crate) struct Saver<'a>(pub Option<&'a Checkpoint>, pub &'a Run<'a>);

impl Keeper for Saver<'_> {
    /// Replaces the file if the interval has passed and no other worker is at it. A failure is not
    /// worth ending the search for: the old file stays, and the last save reports it if it lasts.
    fn offer<'a>(&self, frontier: &dyn Fn() -> Frontier<'a>) {
        if let Self(Some(checkpoint), run) = self
            && let Ok(mut written) = checkpoint.written.try_lock()
            && written.elapsed() >= checkpoint.interval
        {
            if let Err(error) = checkpoint.write(run, frontier()) {
                tracing::warn!(%error, "the checkpoint was not saved");
            }
            *written = Instant::now();
        }
    }
}

fn unwritable(cause: &std::io::Error) -> String {
    format!("cannot write the checkpoint: {cause}")
}
