//! What all workers of one solve have in common.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicI64, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Instant;

use super::plan::Plan;
use super::tree_pool::TreePool;
use super::{Control, Finding, Knowledge, KnownTree, StageKind, Statistics, Stop, Toolbox, lock};
use crate::audit::Auditor;
use crate::certificate::{Book, Ending, Place};
use crate::instance::Objectives;
use crate::normalise::Scale;
use crate::parallel::Threads;
use crate::pipeline::Pipeline;
use crate::search::Forecast;
use crate::{Cost, Decimal, Graph, Options, Phase, Progress, SearchStatistics, Status};

pub(crate) struct Run<'a> {
    pub pipeline: &'a Pipeline,
    pub options: &'a Options,
    pub plan: Plan,
    pub control: Control,
    pub scale: Scale,
    /// How the observer, the gap limit and the answer see a loss.
    pub objectives: Objectives,
    pub start: Instant,
    pub team: Arc<Threads>,
    /// The best tree of any worker, whatever the workers share among themselves.
    pub best: TreePool,
    /// The nodes processed, and those of them that an earlier run left in its checkpoint.
    pub nodes: AtomicU64,
    pub nodes_before: u64,
    /// The work so far, that of earlier runs included; and the thread time of those.
    pub work: AtomicU64,
    pub seconds_before: f64,
    /// The most that this run can prove, if other nodes are searched elsewhere.
    pub ceiling: Cost,
    pub open_nodes: AtomicUsize,
    /// How the nodes of the present search have fared. It outlasts the search, for a merge to use.
    pub forecast: Mutex<Forecast>,
    pub search_statistics: Mutex<SearchStatistics>,
    /// The pages of the proof, if this run writes one.
    pub book: Option<&'a Book>,
    /// Who watches each call, if this run is audited.
    pub auditor: Option<&'a Auditor<'a>>,
    bound: AtomicI64,
    /// With what presolve has left.
    phase: Mutex<(Phase, Option<[usize; 2]>)>,
    panic: OnceLock<Stop>,

    toolboxes: Mutex<Vec<Toolbox>>,
}

impl<'a> Run<'a> {
    pub fn new(
        pipeline: &'a Pipeline,
        options: &'a Options,
        team: Arc<Threads>,
        scale: Scale,
        start: Instant,
    ) -> Self {
        Self {
            pipeline,
            options,
            plan: Plan::new(pipeline),
            control: Control::new(options, start),
            nodes_before: 0,
            work: AtomicU64::new(0),
            seconds_before: 0.0,
            ceiling: Cost::INFINITE,
            scale,
            objectives: Objectives::default(),
            start,
            best: TreePool::new(1),
            nodes: AtomicU64::new(0),
            open_nodes: AtomicUsize::new(0),
            forecast: Mutex::default(),
            search_statistics: Mutex::default(),
            book: None,
            auditor: None,
            bound: AtomicI64::new(0),
            phase: Mutex::new((Phase::Presolve, None)),
            panic: OnceLock::new(),
            team,
            toolboxes: Mutex::default(),
        }
    }

    pub fn objective(&self, cost: Cost) -> Decimal {
        self.objectives.bound(&self.scale.loss(cost.min(Cost::LIMIT)))
    }

    pub fn new_knowledge(&self) -> Knowledge {
        Knowledge::new(self.plan.sharing.max_trees, self.plan.sharing.max_cuts)
    }

    /// Ends a page of the graph's proof, if one is being written, and returns the place after it.
    pub fn seal(&self, graph: &mut Graph, ending: Ending) -> Option<Place> {
        let book = self.book?;
        let place = book.seal(graph, ending);
        if book.has_failed() {
            self.control.stop(Stop::Done);
        }
        place
    }

    pub fn has_panicked(&self) -> bool {
        self.panic.get().is_some()
    }

    pub fn threads(&self) -> usize {
        self.team.count()
    }

    /// The threads for data-parallel work at the root, started when first needed.
    pub fn thread_pool(&self) -> Option<&rayon::ThreadPool> {
        self.team.pool()
    }

    /// Lends a toolbox to `work`. If a component panics, the run stops and there is no result.
    pub fn with_toolbox<R>(&self, work: impl FnOnce(&mut Toolbox) -> R) -> Option<R> {
        let spare = lock(&self.toolboxes).pop();
        let mut toolbox = spare.unwrap_or_else(|| Toolbox::new(self.pipeline));
        let result = catch_unwind(AssertUnwindSafe(|| work(&mut toolbox)));
        if let Err(payload) = &result {
            self.fail(toolbox.running.take(), &**payload);
        }
        self.count_work(&mut toolbox);
        lock(&self.toolboxes).push(toolbox);
        result.ok()
    }

    /// Adds what a toolbox has done since it was last counted.
    pub fn count_work(&self, toolbox: &mut Toolbox) {
        let work: u64 = toolbox.statistics.iter().map(|own| own.work).sum();
        self.work.fetch_add(work - std::mem::replace(&mut toolbox.counted, work), Relaxed);
    }

    /// Wall time times threads, that of earlier runs included.
    pub fn thread_seconds(&self) -> f64 {
        self.seconds_before + self.start.elapsed().as_secs_f64() * self.threads() as f64
    }

    /// Calls a component that has no context, and so needs no toolbox meanwhile.
    pub fn guard(&self, slot: usize, call: impl FnOnce()) {
        if let Err(payload) = catch_unwind(AssertUnwindSafe(call)) {
            self.fail(Some(slot), &*payload);
        }
        self.with_toolbox(|toolbox| toolbox.statistics[slot].calls += 1);
    }

    fn fail(&self, slot: Option<usize>, payload: &(dyn Any + Send)) {
        let component = slot.map_or("engine", |slot| self.pipeline.entries()[slot].name);
        let text = payload.downcast_ref::<&str>().copied();
        let message = text.or(payload.downcast_ref::<String>().map(String::as_str));
        let stop = Stop::Panic { component, message: message.unwrap_or_default().into() };
        let _ = self.panic.set(stop.clone());
        self.control.stop(stop);
    }

    /// In a deterministic run, drops what bounds have loaded. Which toolbox a task gets is chance,
    /// and an LP left in it would round differently from one loaded afresh.
    pub fn forget_history(&self, toolbox: &mut Toolbox) {
        if self.options.deterministic {
            let bounds = &self.plan.stage(StageKind::Search).bounds;
            toolbox.forget(bounds.iter().filter(|b| !b.is_independent).map(|bound| bound.slot));
        }
    }

    /// Why the run stopped, if it did. A panic outranks whatever came first.
    pub fn stop_reason(&self) -> Option<&Stop> {
        self.panic.get().or(self.control.reason())
    }

    /// The accounts of all toolboxes that are not lent out, by slot.
    pub fn statistics(&self) -> Vec<Statistics> {
        let mut totals = vec![Statistics::default(); self.pipeline.entries().len()];
        for toolbox in lock(&self.toolboxes).iter() {
            totals.iter_mut().zip(&toolbox.statistics).for_each(|(total, own)| total.absorb(own));
        }
        totals
    }

    /// The components, with all their memory. Their accounts stay.
    pub fn take_scratch(&self) -> Vec<Box<dyn Any + Send>> {
        lock(&self.toolboxes).iter_mut().flat_map(Toolbox::take_all).collect()
    }

    /// Starts with a tree that comes from outside the run.
    pub fn assume(&self, knowledge: &Knowledge, tree: Arc<KnownTree>) {
        self.record_tree(&tree);
        knowledge.add(&Finding::Tree(tree), 0);
    }

    pub fn record_tree(&self, tree: &Arc<KnownTree>) {
        if self.best.add(tree) {
            self.report();
        }
    }

    /// The best lower bound on the optimum.
    pub fn bound(&self) -> Cost {
        Cost::new(self.bound.load(Relaxed)).min(self.best.best_cost())
    }

    /// Takes note of a bound on all trees that are cheaper than the best.
    pub fn raise_bound(&self, bound: Cost) {
        let bound = self.scale.round_up(bound.min(self.ceiling)).ticks();
        if bound > self.bound.load(Relaxed) && bound > self.bound.fetch_max(bound, Relaxed) {
            self.report();
        }
    }

    pub fn enter(&self, phase: Phase) {
        lock(&self.phase).0 = phase;
        self.report();
    }

    /// Takes note of what presolve has left.
    pub fn note_size(&self, graph: &Graph) {
        let size =
            if graph.is_closed() { [0; 2] } else { [graph.vertex_count(), graph.edge_count()] };
        if self.options.observer.is_some() && lock(&self.phase).1.replace(size) != Some(size) {
            self.report();
        }
    }

    /// Tells the observer how things stand.
    pub fn report(&self) {
        let Some(observer) = &self.options.observer else { return };
        // Under the lock, so that the observer never sees time or the bounds go back.
        let phase = lock(&self.phase);
        let (best, bound) = (self.best.best_cost(), self.bound());
        observer(&Progress {
            phase: phase.0,
            size: phase.1,
            elapsed: self.start.elapsed(),
            objective: best.is_finite().then(|| self.objective(best)),
            bound: self.objective(bound),
            nodes: self.nodes.load(Relaxed),
            open_nodes: self.open_nodes.load(Relaxed),
        });
    }

    /// How many nodes the limit allows after so many.
    pub fn nodes_left(&self, count: u64) -> u64 {
        self.options
            .node_limit
            .map_or(u64::MAX, |limit| limit.saturating_sub(count - self.nodes_before))
    }

    /// Whether another node may follow so many. If not, the run is stopping.
    pub fn allows_node(&self, count: u64) -> bool {
        if self.nodes_left(count) == 0 {
            self.control.stop(Stop::Limit(Status::NodeLimit));
        }
        !self.control.should_stop()
    }

    /// Stops the run if the gap limit is reached.
    pub fn check_limits(&self) {
        let (best, limit) = (self.best.best_cost(), self.options.gap_limit);
        let gap = || self.objective(best).relative_distance(self.objective(self.bound()));
        if limit > 0.0 && best.is_finite() && self.bound() < best && gap() <= limit {
            self.control.stop(Stop::Limit(Status::Feasible));
        }
    }
}
