//! How to run a pipeline: threads, limits and observers.

use std::fmt;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use prizecut_model::internal::{Switchboard, thread_count};
use prizecut_model::{Control, Decimal, EdgeId, Interrupt, VertexId};

use super::NodeRecord;

type Observer = Arc<dyn Fn(&Progress) + Send + Sync>;
type OnNode = Arc<dyn Fn(&NodeRecord) + Send + Sync>;
type OnWarning = Arc<dyn Fn(&str) + Send + Sync>;

/// The settings of one solve that are not part of the method. Start from the default.
#[derive(Clone)]
#[non_exhaustive]
pub struct Options {
    /// The most threads to keep busy. By default, the cores that the process may use.
    pub threads: Option<NonZeroUsize>,
    /// Seeds all random choices.
    pub seed: u64,
    /// Whether the tree, bound and node count must not depend on the number or timing of threads.
    pub deterministic: bool,
    /// The vertices and edges of a solution to start from. The result is at least as good.
    pub start: Option<(Vec<VertexId>, Vec<EdgeId>)>,
    /// Stop after this long.
    pub time_limit: Option<Duration>,
    /// Stop after so many nodes.
    pub node_limit: Option<u64>,
    /// Stop once so many nodes are open in the search that the strategy has
    /// [settled](crate::Contest::commit) on, so that its checkpoint can be split.
    pub open_limit: Option<usize>,
    /// Stop once [`Solution::gap`](crate::Solution::gap) is at most this.
    pub gap_limit: f64,
    /// Search depth-first once the process holds 80% of so many bytes, and stop at 95%. With
    /// `None`, the limit is what the control group leaves the process, if it has one.
    pub memory_limit: Option<u64>,
    /// Resume from this file if it exists, and save the search to it.
    pub checkpoint: Option<PathBuf>,
    /// How often to save it, besides when the solve ends. Five minutes by default.
    pub checkpoint_interval: Duration,
    /// Stop when this is raised.
    pub interrupt: Interrupt,
    /// Called on every new tree, bound and phase, every edit of presolve's, and every few nodes.
    /// It holds up the solver.
    pub observer: Option<Observer>,
    /// Called at once with what has gone wrong without ending the solve, such as a periodic save.
    pub on_warning: Option<OnWarning>,
    /// Called when a node of the search ends, by the thread that has processed it. A node whose
    /// inherited bound rules it out is never processed.
    pub on_node: Option<OnNode>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            threads: None,
            seed: 0,
            deterministic: false,
            start: None,
            time_limit: None,
            node_limit: None,
            open_limit: None,
            gap_limit: 0.0,
            memory_limit: None,
            checkpoint: None,
            checkpoint_interval: Duration::from_secs(300),
            interrupt: Interrupt::default(),
            observer: None,
            on_warning: None,
            on_node: None,
        }
    }
}

impl Options {
    /// A stop signal for these limits and this interrupt, from now on and apart from any solve.
    pub fn control(&self) -> Control {
        self.control_since(Instant::now())
    }

    pub(super) fn control_since(&self, start: Instant) -> Control {
        Control::new(start, self.time_limit, self.memory_limit, self.interrupt.clone())
    }

    /// The number of threads that these options stand for.
    pub fn thread_count(&self) -> usize {
        thread_count(self.threads)
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Options")
            .field("threads", &self.threads)
            .field("seed", &self.seed)
            .field("deterministic", &self.deterministic)
            .field("time_limit", &self.time_limit)
            .field("node_limit", &self.node_limit)
            .field("open_limit", &self.open_limit)
            .field("gap_limit", &self.gap_limit)
            .field("memory_limit", &self.memory_limit)
            .field("checkpoint", &self.checkpoint)
            .finish_non_exhaustive()
    }
}

/// What a solve is doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Phase {
    /// Reducing the instance.
    Presolve,
    /// Bounding the root of the search.
    Root,
    /// Branching.
    Search,
}

/// How a solve stands.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// What it is doing.
    pub phase: Phase,
    /// The time since it began.
    pub elapsed: Duration,
    /// The objective of the best tree, once there is one.
    pub objective: Option<Decimal>,
    /// No tree has a better objective.
    pub bound: Decimal,
    /// The nodes processed.
    pub nodes: u64,
    /// The nodes waiting.
    pub open_nodes: usize,
    /// The vertices and edges that presolve has left so far.
    pub size: Option<[usize; 2]>,
}

impl Progress {
    /// As [`Solution::gap`](crate::Solution::gap).
    pub fn gap(&self) -> Option<f64> {
        Some(self.objective?.relative_distance(self.bound))
    }
}
