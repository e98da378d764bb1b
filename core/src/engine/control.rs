//! Tells every part of a run when to stop.

use std::sync::{Arc, OnceLock};
use std::time::Instant;

use crate::{Interrupt, Status};

/// Why a run stops.
#[derive(Clone, Debug)]
pub(crate) enum Stop {
    /// A limit was reached, or the user asked.
    Limit(Status),
    /// A component panicked.
    Panic { component: &'static str, message: String },
    /// The search is complete, and whatever still runs is of no use.
    Done,
}

/// A run's stop signal. Clones share it.
#[derive(Clone, Debug, Default)]
pub struct Control {
    reason: Arc<OnceLock<Stop>>,
    deadline: Option<Instant>,
    interrupt: Interrupt,
}

impl Control {
    pub(crate) fn new(deadline: Option<Instant>, interrupt: Interrupt) -> Self {
        Self { reason: Arc::default(), deadline, interrupt }
    }

    /// Whether to return as soon as possible. It reads the clock: ask once a search, not once
    /// an arc.
    pub fn should_stop(&self) -> bool {
        if self.reason.get().is_none() {
            if self.interrupt.is_raised() {
                self.stop(Stop::Limit(Status::Interrupted));
            } else if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
                self.stop(Stop::Limit(Status::TimeLimit));
            }
        }
        self.reason.get().is_some()
    }

    /// Stops the run. The first reason stands.
    pub(crate) fn stop(&self, reason: Stop) {
        let _ = self.reason.set(reason);
    }

    pub(crate) fn reason(&self) -> Option<&Stop> {
        self.reason.get()
    }
}
