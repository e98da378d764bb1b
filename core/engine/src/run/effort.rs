//! What a run has spent, and whether it may spend more.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, AtomicUsize};
use std::time::Instant;

use prizecut_model::Status;
use prizecut_model::internal::{CachePadded, Stop, Switchboard};

use super::{Forecast, Past, Run, SearchStatistics};

/// What changes at every node lies on cache lines of its own.
pub(crate) struct Effort {
    pub start: Instant,
    /// The nodes processed and the work so far, those of earlier runs included.
    pub nodes: CachePadded<AtomicU64>,
    pub work: CachePadded<AtomicU64>,
    pub open_nodes: CachePadded<AtomicUsize>,
    /// The searches that this run has begun.
    pub searches: AtomicU64,
    /// How the nodes of the present search have fared. It outlasts the search, for a merge to use.
    pub forecast: CachePadded<Mutex<Forecast>>,
    pub search: CachePadded<Mutex<SearchStatistics>>,
    nodes_before: u64,
    seconds_before: f64,
}

impl Effort {
    pub(super) fn new(start: Instant, past: Past) -> Self {
        Self {
            start,
            nodes: CachePadded::new(past.nodes.into()),
            work: CachePadded::new(past.work.into()),
            open_nodes: CachePadded::default(),
            searches: AtomicU64::default(),
            forecast: CachePadded::new(past.forecast.into()),
            search: CachePadded::default(),
            nodes_before: past.nodes,
            seconds_before: past.seconds,
        }
    }
}

impl Run<'_> {
    /// Wall time times threads, that of earlier runs included.
    pub(crate) fn thread_seconds(&self) -> f64 {
        self.effort.seconds_before
            + self.effort.start.elapsed().as_secs_f64() * self.threads() as f64
    }

    /// How many nodes the limit allows after so many.
    pub(crate) fn nodes_left(&self, count: u64) -> u64 {
        self.options
            .node_limit
            .map_or(u64::MAX, |limit| limit.saturating_sub(count - self.effort.nodes_before))
    }

    /// Whether another node may follow so many. If not, the run is stopping.
    pub(crate) fn allows_node(&self, count: u64) -> bool {
        if self.nodes_left(count) == 0 {
            self.control.stop(Stop::Limit(Status::NodeLimit));
        }
        !self.control.should_stop()
    }
}
