//! Puts the time in which threads have nothing to do down to what the run was waiting for.

use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use prizecut_model::internal::lock;

use super::{Run, SearchStatistics};

/// What is blamed unless something else is.
const ENGINE: &str = "(engine)";
pub(crate) const NODES: &str = "(nodes)";
pub(crate) const ERRANDS: &str = "(errands)";

pub(super) struct Waits {
    culprit: &'static str,
    /// The threads' idle time when it was last entered.
    entered: Duration,
}

impl Waits {
    pub fn since(entered: Duration) -> Self {
        Self { culprit: ENGINE, entered }
    }
}

/// Gives the blame back to whatever had it before.
pub(crate) struct Blame<'a>(&'a Run<'a>, &'static str);

impl Run<'_> {
    /// Blames `culprit` until the result is dropped. Only the thread that leads the run calls this.
    pub(crate) fn blame(&self, culprit: &'static str) -> Blame<'_> {
        Blame(self, self.pass_blame(culprit))
    }

    /// Those of the run so far.
    pub(crate) fn search_statistics(&self) -> SearchStatistics {
        drop(self.blame(ENGINE));
        let own = lock(&self.effort.search).clone();
        let idle_seconds = own.waits.get(NODES).copied().unwrap_or(0.0);
        SearchStatistics { total_work: self.effort.work.load(Relaxed), idle_seconds, ..own }
    }

    /// Returns who had it.
    fn pass_blame(&self, culprit: &'static str) -> &'static str {
        let (now, mut waits) = (self.team.idle_time(), lock(&self.waits));
        if let Some(idle) = now.checked_sub(waits.entered).filter(|idle| !idle.is_zero()) {
            *lock(&self.effort.search).waits.entry(waits.culprit).or_default() +=
                idle.as_secs_f64();
            waits.entered = now;
        }
        std::mem::replace(&mut waits.culprit, culprit)
    }
}

impl Drop for Blame<'_> {
    fn drop(&mut self) {
        self.0.pass_blame(self.1);
    }
}
