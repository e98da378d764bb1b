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
use crate::search::OpenNode;
use crate::{AtomicFile, Graph, Instance};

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

/// How far a run has got.
pub(crate) enum Frontier<'a> {
    /// It has not branched yet.
    Whole(&'a Graph),
    /// These nodes below this root are open.
    Open(&'a Graph, Vec<OpenNode>),
    /// The best tree is optimal.
    Solved,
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

    /// Replaces the file if the interval has passed and no other worker is at it. A failure is not
    /// worth ending the search for: the old file stays, and the last save reports it if it lasts.
    pub fn save_if_due<'a>(&self, run: &Run<'_>, frontier: impl FnOnce() -> Frontier<'a>) {
        if let Ok(mut written) = self.written.try_lock()
            && written.elapsed() >= self.interval
        {
            if let Err(error) = self.write(run, frontier()) {
                tracing::warn!(%error, "the checkpoint was not saved");
            }
            *written = Instant::now();
        }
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

fn unwritable(cause: &std::io::Error) -> String {
    format!("cannot write the checkpoint: {cause}")
}
