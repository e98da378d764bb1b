//! What a run has spent, and whether it may spend more.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, AtomicUsize};
use std::time::Instant;

use prizecut_model::Status;
use prizecut_model::internal::{Stop, Switchboard};

use super::{Forecast, Past, Run, SearchStatistics};

pub(crate) struct Effort {
    pub start: Instant,
    /// The nodes processed and the work so far, those of earlier runs included.
    pub nodes: AtomicU64,
    pub work: AtomicU64,
    pub open_nodes: AtomicUsize,
    /// How the nodes of the present search have fared. It outlasts the search, for a merge to use.
    pub forecast: Mutex<Forecast>,
    pub search: Mutex<SearchStatistics>,
    nodes_before: u64,
    seconds_before: f64,
}

impl Effort {
    pub(super) fn new(start: Instant, past: Past) -> Self {
        Self {
            start,
            nodes: past.nodes.into(),
            work: past.work.into(),
            open_nodes: 0.into(),
            forecast: past.forecast.into(),
            search: Mutex::default(),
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
