//! Tells every part of a run when to stop.

mod cgroup;
mod interrupt;
mod status;

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

pub use interrupt::Interrupt;
pub use status::Status;

/// The process's memory is looked at no more often than this.
const MEMORY_INTERVAL: Duration = Duration::from_millis(5);
/// A shorter run does not ask for its control group's limit.
const CGROUP_AFTER: Duration = Duration::from_millis(20);
/// The shares of the memory limit at which the search turns depth-first, and at which it stops.
const MEMORY_TIGHT: f64 = 0.8;
const MEMORY_FULL: f64 = 0.95;
/// Fewer bytes are granted without a look.
const LARGE: usize = 1 << 20;
/// A [`Watch`] reads the clock once in so many turns.
const WATCH_TURNS: u32 = 1024;

/// Why a run stops.
#[derive(Clone, Debug)]
pub enum Stop {
    /// A limit was reached, or the user asked.
    Limit(Status),
    /// A component panicked.
    #[allow(missing_docs)]
    Panic { component: &'static str, message: String },
    /// The search is complete, and whatever still runs is of no use.
    Done,
}

/// A run's stop signal. Clones share it.
#[derive(Clone, Debug)]
pub struct Control(Arc<Shared>);

#[derive(Debug)]
struct Shared {
    reason: OnceLock<Stop>,
    /// That of a run which this one is a part of.
    parent: Option<Control>,
    start: Instant,
    time_limit: Option<Duration>,
    interrupt: Interrupt,
    /// The user's, or else that of the control group once it is known.
    memory_limit: OnceLock<Option<u64>>,
    /// The number of intervals from the start to the last look at the memory.
    memory_checked: AtomicU64,
    memory_is_tight: AtomicBool,
}

/// The stop signal for a loop whose turns are too short to read the clock in each.
#[derive(Debug)]
pub struct Watch<'a> {
    control: &'a Control,
    turns: u32,
}

impl Watch<'_> {
    /// Counts a turn, and now and then asks [`Control::should_stop`].
    #[inline]
    pub fn should_stop(&mut self) -> bool {
        self.turns = self.turns.wrapping_add(1);
        self.turns.is_multiple_of(WATCH_TURNS) && self.control.should_stop()
    }
}

impl Control {
    /// The limit that has been reached, if any. It reads the clock.
    pub fn limit_reached(&self) -> Option<Status> {
        match self.should_stop().then(|| self.reason())?? {
            Stop::Limit(status) => Some(*status),
            _ => None,
        }
    }

    /// Without a memory limit, that of the control group applies.
    pub(crate) fn new(
        start: Instant,
        time_limit: Option<Duration>,
        memory_limit: Option<u64>,
        interrupt: Interrupt,
    ) -> Self {
        Self(Arc::new(Shared {
            reason: OnceLock::new(),
            parent: None,
            start,
            time_limit,
            interrupt,
            memory_limit: memory_limit.map_or_else(OnceLock::new, |own| Some(own).into()),
            memory_checked: AtomicU64::new(0),
            memory_is_tight: AtomicBool::new(false),
        }))
    }

    /// For a run within this one. It stops when this does, and may stop sooner.
    pub(crate) fn child(&self) -> Self {
        let mut child = Self::new(self.0.start, None, self.memory_limit(), Interrupt::default());
        Arc::get_mut(&mut child.0).into_iter().for_each(|own| own.parent = Some(self.clone()));
        child
    }

    /// Whether to return as soon as possible. It reads the clock: ask once a search, not once
    /// an arc.
    pub fn should_stop(&self) -> bool {
        let shared = &*self.0;
        if shared.reason.get().is_some() {
            return true;
        }
        if shared.interrupt.is_raised() || shared.parent.as_ref().is_some_and(Self::should_stop) {
            self.stop(Stop::Limit(Status::Interrupted));
        } else if shared.time_limit.is_some() || shared.memory_limit.get() != Some(&None) {
            let elapsed = shared.start.elapsed();
            if shared.time_limit.is_some_and(|limit| elapsed >= limit) {
                self.stop(Stop::Limit(Status::TimeLimit));
            } else if shared.memory_limit.get().map_or(elapsed >= CGROUP_AFTER, Option::is_some) {
                self.check_memory(elapsed);
            }
        }
        shared.reason.get().is_some()
    }

    /// How many more bytes the process may take before the memory limit stops the run. It asks the
    /// system, so a table that is sized by this need not look again as it grows.
    pub fn room(&self) -> usize {
        let left = |(own, limit): (u64, u64)| (MEMORY_FULL * limit as f64 - own as f64) as usize;
        self.memory_and_limit().map_or(usize::MAX, left)
    }

    /// Asks for memory that is about to be taken in one go, with no look at
    /// [`should_stop`](Self::should_stop) meanwhile. If there is not so much, the run stops.
    pub fn grants(&self, bytes: usize) -> bool {
        let is_granted = bytes < LARGE || bytes <= self.room();
        if !is_granted {
            self.stop(Stop::Limit(Status::MemoryLimit));
        }
        is_granted
    }

    /// What the process holds and may hold, if it has a limit.
    fn memory_and_limit(&self) -> Option<(u64, u64)> {
        (self.0.memory_limit.get() != Some(&None)).then_some(())?;
        let own = memory_stats::memory_stats()?.physical_mem as u64;
        Some((own, (*self.0.memory_limit.get_or_init(|| cgroup::memory_limit(own)))?))
    }

    /// The signal for one long loop.
    pub fn watch(&self) -> Watch<'_> {
        Watch { control: self, turns: 0 }
    }

    fn check_memory(&self, elapsed: Duration) {
        let (checked, now) =
            (&self.0.memory_checked, 1 + elapsed.div_duration_f64(MEMORY_INTERVAL) as u64);
        if checked.load(Relaxed) < now
            && checked.fetch_max(now, Relaxed) < now
            && let Some((own, limit)) = self.memory_and_limit()
        {
            let share = own as f64 / limit as f64;
            self.0.memory_is_tight.store(share >= MEMORY_TIGHT, Relaxed);
            if share >= MEMORY_FULL {
                self.stop(Stop::Limit(Status::MemoryLimit));
            }
        }
    }

    /// The user's, or else that of the control group once it is known.
    pub(crate) fn memory_limit(&self) -> Option<u64> {
        *self.0.memory_limit.get()?
    }

    /// Whether the pool of open nodes should stop growing.
    pub(crate) fn memory_is_tight(&self) -> bool {
        self.0.memory_is_tight.load(Relaxed)
    }

    /// Stops the run. The first reason stands.
    pub(crate) fn stop(&self, reason: Stop) {
        let _ = self.0.reason.set(reason);
    }

    pub(crate) fn reason(&self) -> Option<&Stop> {
        self.0.reason.get()
    }
}
