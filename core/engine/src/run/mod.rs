//! What all workers of one solve have in common.

mod account;
mod cut_pool;
mod decision;
mod effort;
mod forecast;
mod knowledge;
mod nested;
mod node_log;
mod observer;
mod options;
mod plan;
mod score;
mod setup;
mod statistics;
mod toolbox;
mod trace;
mod tree_pool;
pub(crate) mod waits;
mod workshop;

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

pub use account::{Account, ActivityKind};
pub use decision::Decision;
pub use knowledge::{BranchRecord, Knowledge};
pub use node_log::{NodeBranch, NodeEnd, NodeRecord};
pub use observer::{Activity, Bookmark, Call, Needs, Observer, Reception, SolvedPart, Token};
pub use options::{Options, Phase, Progress};
pub use plan::{LeftOut, StageKind};
pub use setup::{Setup, Units};
pub use statistics::{SearchStatistics, Statistics};
pub use toolbox::Toolbox;
pub use tree_pool::KnownTree;

pub(crate) use cut_pool::PooledCut;
pub(crate) use forecast::Forecast;
pub(crate) use knowledge::Finding;
pub(crate) use nested::Solver;
pub(crate) use plan::{PlannedBound, PlannedTest, StagePlan, Task};
pub(crate) use setup::Past;
pub(crate) use trace::Tracer;
pub(crate) use tree_pool::Bits;
pub(crate) use workshop::Borrower;

use effort::Effort;
use observer::Observers;
use plan::Plan;
use score::Score;
use waits::Waits;
use workshop::Workshop;

use prizecut_graph::Graph;
use prizecut_graph::internal::Bookkeeping;
use prizecut_model::Control;
use prizecut_model::internal::Threads;

use crate::pipeline::Pipeline;

/// A persevering heuristic achieves little in runs of less work than this.
const LEAST_RUN: u64 = 30_000_000;

/// One solve. It is complete when it is made, and from then on only shared.
pub struct Run<'a> {
    pub(crate) pipeline: &'a Pipeline,
    pub(crate) options: &'a Options,
    pub(crate) plan: Plan,
    pub(crate) observers: Observers<'a>,
    pub(crate) effort: Effort,
    /// What its costs stand for.
    pub units: Units,
    /// Its threads.
    pub team: Arc<Threads>,
    /// Its stop signal.
    pub control: Control,
    /// Whether it is part of the work of another.
    pub(crate) is_inner: bool,
    /// See [`Past::closed`].
    pub(crate) closed_before: BTreeMap<&'static str, u64>,
    score: Score,
    waits: Mutex<Waits>,
    workshop: Workshop,
    solver: Solver,
}

impl<'a> Run<'a> {
    /// Compiles the plan.
    pub fn new(setup: Setup<'a>) -> Self {
        let Setup { pipeline, options, units, team, start, observer, past, solver } = setup;
        Self {
            pipeline,
            options,
            plan: Plan::new(
                pipeline,
                observer.map(Observer::needs).unwrap_or_default(),
                units.variant,
            ),
            observers: Observers::new(observer),
            is_inner: false,
            closed_before: past.closed.clone(),
            score: Score::new(past.ceiling),
            effort: Effort::new(start, past),
            units,
            waits: Mutex::new(Waits::since(team.idle_time())),
            team,
            control: options.control_since(start),
            workshop: Workshop::default(),
            solver,
        }
    }

    /// Empty pools, of the pipeline's sizes.
    pub fn new_knowledge(&self) -> Knowledge {
        Knowledge::new(self.plan.sharing.max_trees, self.plan.sharing.max_cuts)
    }

    /// The components of the pipeline that take no part, and why.
    pub fn left_out(&self) -> &[(&'static str, LeftOut)] {
        &self.plan.left_out
    }

    pub(crate) fn threads(&self) -> usize {
        self.team.count()
    }

    /// Among how many runs, side by side, a persevering heuristic divides this much work. In a
    /// deterministic run that must not depend on the threads.
    pub(crate) fn persevering_runs(&self, work: u64) -> usize {
        let most = if self.options.deterministic { 2 } else { self.threads() };
        (work / LEAST_RUN).clamp(1, most as u64) as usize
    }

    /// Asks for the memory of so many copies of a graph. If there is not so much, the run stops.
    pub(crate) fn grants_copies(&self, count: usize, graph: &Graph) -> bool {
        self.control.grants(count * graph.bytes())
    }
}
