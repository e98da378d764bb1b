//! The checkpoint of a run in progress.

use std::path::PathBuf;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use prizecut_model::Instance;
use prizecut_model::internal::lock;

use super::format::{Resumed, Stored, StoredPart};
use super::trade::Market;
use super::{CheckpointError, Part, file};
use crate::run::{Activity, Knowledge, Options, Run};
use crate::search::{Frontier, Keeper};

/// Where and when a run is saved.
pub(crate) struct Destination {
    path: PathBuf,
    fingerprint: String,
    interval: Duration,
    part: Option<StoredPart>,
    market: Option<Market>,
    /// When it was last written. Held while writing.
    written: Mutex<Instant>,
    is_failing: AtomicBool,
}

impl Destination {
    /// Checks that the options' checkpoint can be written, and reads it if it exists.
    pub fn open(
        options: &Options,
        instance: &Instance,
    ) -> Result<(Option<Self>, Option<Resumed>), CheckpointError> {
        let Some(path) = &options.checkpoint else { return Ok((None, None)) };
        file::prepare::<Stored>(path)?;
        let fingerprint = file::fingerprint(instance);
        let (header, stored) = file::read::<Stored>(path)?.unzip();
        if header.is_some_and(|header| header.instance != fingerprint) {
            return Err(CheckpointError::new(path, "the checkpoint belongs to another instance"));
        }
        let part = stored.as_ref().and_then(|stored| stored.part.clone());
        let resume =
            |stored: Stored| stored.resume(instance).ok_or_else(|| file::damaged::<Stored>(path));
        let own = Self {
            path: path.clone(),
            market: part
                .as_ref()
                .and_then(|part| Market::beside(path, part, &fingerprint, instance)),
            fingerprint,
            interval: options.checkpoint_interval,
            part,
            written: Mutex::new(Instant::now()),
            is_failing: false.into(),
        };
        Ok((Some(own), stored.map(resume).transpose()?))
    }

    fn write(&self, run: &Run<'_>, frontier: Frontier<'_>) -> Result<(), CheckpointError> {
        let _span = run.observers.begin(Activity::Checkpoint);
        file::write(&self.path, &self.fingerprint, &Stored::new(run, frontier, self.part.clone()))
    }
}

/// Saves a run's search from time to time, if it has a checkpoint.
pub(crate) struct Saver<'a>(pub Option<&'a Destination>, pub &'a Run<'a>);

impl Saver<'_> {
    /// Which part of a split the run has, if not the whole search.
    pub fn part(&self) -> Option<Part> {
        self.0?.part.as_ref().map(Part::new)
    }

    /// Replaces the file, and leaves the best tree to the other parts.
    pub fn save(&self, frontier: Frontier<'_>) -> Result<(), CheckpointError> {
        let Self(Some(destination), run) = self else { return Ok(()) };
        let _writing = lock(&destination.written);
        destination.market.iter().for_each(|market| market.close(run));
        destination.write(run, frontier)
    }

    /// Exchanges trees with the other parts, if it is time to.
    pub fn trade(&self, knowledge: &Knowledge) {
        if let Some(market) = self.0.and_then(|destination| destination.market.as_ref()) {
            market.trade(self.1, knowledge);
        }
    }
}

impl Keeper for Saver<'_> {
    /// Replaces the file if the interval has passed and no other worker is at it. A failure is not
    /// worth ending the search for: the old file stays, and the user is told when the failures begin.
    fn offer<'a>(&self, knowledge: &Knowledge, frontier: &dyn Fn() -> Frontier<'a>) {
        self.trade(knowledge);
        if let Self(Some(destination), run) = self
            && let Ok(mut written) = destination.written.try_lock()
            && written.elapsed() >= destination.interval
        {
            let saved = destination.write(run, frontier());
            let was_failing = destination.is_failing.swap(saved.is_err(), Relaxed);
            if let (Err(error), false) = (saved, was_failing) {
                tracing::warn!(%error, "the checkpoint was not saved");
                let warning = format!(
                    "{error}; the search goes on unsaved, and tries again at each interval"
                );
                run.options.on_warning.iter().for_each(|warn| warn(&warning));
            }
            *written = Instant::now();
        }
    }
}
