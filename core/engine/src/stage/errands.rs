//! Work on a copy of the root, which another thread does while the root's goes on.
//!
//! An errand's trees reach everyone at once. Its bound holds for the optimum, whatever the root has
//! become. Of its deletions and fixings, the root takes only those that keep *every* optimal tree:
//! it has made choices of its own meanwhile.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use prizecut_graph::internal::{Bookkeeping, Expansion, Position};
use prizecut_graph::relaxation::Outlook;
use prizecut_graph::{Cost, Graph, Moment};
use prizecut_model::internal::{Stop, Switchboard, lock};
use prizecut_model::{EdgeId, VertexId};

use super::node_state::Kept;
use super::primal::Found;
use super::{BoundRequest, Context, Mark, Stage};
use crate::declare::Timing;
use crate::run::{Activity, Borrower, Knowledge, PlannedBound, Run, Task};

/// An errand is sent only if so many copies of the graph fit in memory.
const COPIES: usize = 16;

/// Something for another thread to do.
pub(crate) type Job = Box<dyn FnOnce(&Run<'_>, &Knowledge) + Send>;

/// What an errand does.
pub(super) enum Errand {
    /// A task, after so many rounds.
    Turn(Task, usize),
    /// The constructions.
    Build,
    /// Local search from a tree.
    Improve(Found),
}

/// What it brings back.
pub(crate) struct Report {
    pub slot: usize,
    /// Whether a strategy has sent it.
    pub is_dealt: bool,
    pub work: u64,
    pub has_stalled: bool,
    /// The best that its bound has given, and the cost of its best tree.
    pub reached: Option<Cost>,
    pub found: Cost,
    /// Those of its graph, if a bound has run there.
    prices: Option<Arc<[f64]>>,
    memory: Option<Kept>,
    verdict: Option<Verdict>,
}

/// What no optimal tree below the cutoff has, and what each has, in the ids of a moment.
struct Verdict {
    moment: (Moment, Position),
    doomed: Expansion,
    needed: Vec<VertexId>,
}

#[derive(Default)]
struct Register {
    /// By the slot of each errand's component: its report, once it is back.
    reports: Mutex<BTreeMap<usize, Option<Report>>>,
    has_proof: AtomicBool,
}

/// The errands of a run: at most one for each component.
pub(crate) struct Errands<'a> {
    send: &'a (dyn Fn(Job) + Sync),
    register: Arc<Register>,
}

impl<'a> Errands<'a> {
    pub fn new(send: &'a (dyn Fn(Job) + Sync)) -> Self {
        Self { send, register: Arc::default() }
    }

    /// Whether one of them has shown that there is no better tree.
    pub fn have_proof(&self) -> bool {
        self.register.has_proof.load(Relaxed)
    }

    /// Whether one is still at work, for a component or for any.
    pub fn is_away(&self, slot: Option<usize>) -> bool {
        let is_meant = |own: usize| slot.is_none_or(|slot| slot == own);
        lock(&self.register.reports).iter().any(|own| is_meant(*own.0) && own.1.is_none())
    }

    /// That of one which is back.
    pub fn take_report(&self) -> Option<Report> {
        let mut reports = lock(&self.register.reports);
        let slot = *reports.iter().find(|own| own.1.is_some())?.0;
        reports.remove(&slot)?
    }
}

impl Stage<'_, '_> {
    /// Has another thread take a turn that [`Self::take_turn`] would. Returns false if none can.
    pub(crate) fn send_turn(
        &mut self,
        errands: &Errands<'_>,
        graph: &mut Graph,
        (task, round): (Task, usize),
    ) -> bool {
        self.context.synchronise(graph);
        self.thaw(graph);
        self.tidy(graph);
        self.send_by(errands, graph, task.slot(), || Errand::Turn(task, round))
    }

    /// Sends an errand, if this stage may.
    pub(super) fn send(
        &mut self,
        graph: &Graph,
        slot: usize,
        errand: impl FnOnce() -> Errand,
    ) -> bool {
        self.context.errands.is_some_and(|errands| self.send_by(errands, graph, slot, errand))
    }

    /// Returns false if there is no thread or memory for it, or the component has an errand already.
    fn send_by(
        &mut self,
        errands: &Errands<'_>,
        graph: &Graph,
        slot: usize,
        errand: impl FnOnce() -> Errand,
    ) -> bool {
        let Context { run, stage, work, work_limit, is_dealt, .. } = *self.context;
        if self.is_over(graph)
            || run.team.room() == 0
            || lock(&errands.register.reports).contains_key(&slot)
            || run.control.room() < COPIES * graph.bytes()
        {
            return false;
        }
        lock(&errands.register.reports).insert(slot, None);
        let (state, dual) = (self.context.state.clone(), self.context.dual.clone());
        let (mut graph, errand, seed) = (graph.copy(), errand(), self.context.rng.bits());
        let register = Arc::clone(&errands.register);
        (errands.send)(Box::new(move |run, knowledge| {
            let _span = run.observers.begin(Activity::Errand);
            let report = run.lend_toolbox(Borrower::Errand(slot), |toolbox| {
                let mut context = Context::new(run, toolbox, knowledge, stage, seed);
                (context.state, context.dual, context.may_share) = (state, dual, true);
                (context.work, context.work_limit, context.is_dealt) = (work, work_limit, is_dealt);
                Stage::new(&mut context).run_errand(&mut graph, slot, errand)
            });
            if report.is_some() && (graph.is_closed() || run.bound() >= run.best_cost()) {
                register.has_proof.store(true, Relaxed);
                run.control.stop(Stop::Done);
            }
            match report {
                Some(report) => lock(&register.reports).insert(slot, Some(report)),
                None => lock(&register.reports).remove(&slot),
            };
        }));
        true
    }

    fn run_errand(&mut self, graph: &mut Graph, slot: usize, errand: Errand) -> Report {
        let (start, mut verdict) = (self.context.work, None);
        match errand {
            Errand::Turn(Task::Bound(bound), round) => verdict = self.survey(graph, bound, round),
            Errand::Turn(task, round) => self.perform(graph, task, round),
            Errand::Build => self.build_plainly(graph),
            Errand::Improve(found) => {
                let found = self.improve(graph, found);
                self.accept(graph, Some(found));
            }
        }
        self.note_progress();
        let Context { work, is_dealt, found, .. } = *self.context;
        Report {
            slot,
            is_dealt,
            work: work - start,
            has_stalled: !self.context.is_out_of_work(),
            reached: self.reached,
            found,
            prices: self.reached.and(graph.limits()).map(|limits| limits.prices().into()),
            memory: self.context.state.kept(slot).filter(|_| self.reached.is_some()),
            verdict,
        }
    }

    /// No decision has been made on an errand's graph, so its bound is the run's.
    fn note_progress(&self) {
        self.context.run.raise_bound(self.context.state.lower);
        self.context.run.check_limits();
    }

    /// Runs a bound and its heuristics. The tests get a second copy, so that what the bound remembers
    /// is about a graph that the root has been.
    fn survey(&mut self, graph: &mut Graph, bound: PlannedBound, round: usize) -> Option<Verdict> {
        let (mut rest, persistent) = (graph.copy(), self.context.state.tactic.persistent);
        rest.set_frozen(true);
        for attempt in 0.. {
            let request = BoundRequest { attempt, round, persistent, ..Default::default() };
            let (dual, found) = self.attempt(graph, bound.slot, request);
            self.accept(graph, found);
            let Some(dual) = dual else { break };
            self.note_dual(graph, bound.slot, &dual);
            self.note_progress();
            self.context.synchronise(&mut rest);
            if dual.has_reduced_costs() {
                self.run_global_tests(&mut rest, Arc::clone(&dual));
                self.context.keep_all_optima = false;
            }
            let is_enough = Mark::of(graph).is_passed(&rest, self.plan.settings.restart_progress);
            if is_enough || dual.outlook() == Outlook::Stalled || self.is_over(&rest) {
                break;
            }
        }
        if rest.is_closed() {
            graph.conclude();
        }
        (rest.size() < graph.size()).then(|| Verdict::between(graph, &rest))
    }

    /// Takes in what the errands that are back have found.
    pub(super) fn absorb_reports(&mut self, graph: &mut Graph) {
        while let Some(report) = self.context.errands.and_then(Errands::take_report) {
            self.absorb(graph, &report);
        }
    }

    /// Takes in what an errand has found. Its work now counts as this graph's.
    pub(crate) fn absorb(&mut self, graph: &mut Graph, report: &Report) {
        let (context, cutoff) = (&mut *self.context, graph.cutoff());
        context.work += report.work;
        context.state.lower = context.state.lower.max(report.reached.unwrap_or(Cost::ZERO));
        if let Some(prices) =
            report.prices.clone().filter(|_| report.reached >= Some(context.state.lower))
        {
            graph.set_prices(prices);
        }
        if let Some(kept) = report.memory.clone() {
            // Its ids may no longer hold, which a bound can tell only on a graph that is not frozen.
            graph.set_frozen(graph.is_frozen() && !kept.is_by_id());
            context.state.keep(kept);
        }
        context.synchronise(graph);
        if let Some(verdict) = &report.verdict {
            self.credit(report.slot, graph, |_, graph| verdict.apply(graph));
        }
        self.follow_up(graph, cutoff);
    }

    /// Runs the tests that follow any turn, before which the graph had this cutoff.
    pub(super) fn follow_up(&mut self, graph: &mut Graph, cutoff: Cost) {
        if graph.cutoff() < cutoff && self.context.dual(graph).is_some() {
            self.run_tests(graph, Timing::Dual);
        }
        self.run_tests(graph, Timing::Eager);
        self.close_if_decided(graph);
    }
}

impl Verdict {
    /// What has been deleted and fixed in a frozen copy of a graph.
    fn between(graph: &Graph, rest: &Graph) -> Self {
        let vertices = (0..graph.vertex_slots()).map(VertexId::new);
        let edges = (0..graph.edge_slots()).map(EdgeId::new);
        Self {
            moment: (graph.moment(), graph.position()),
            doomed: Expansion::new(
                vertices.map(|v| graph.has_vertex(v) && !rest.has_vertex(v)).collect(),
                edges.map(|edge| graph.has_edge(edge) && !rest.has_edge(edge)).collect(),
            ),
            needed: rest.fixed_vertices().filter(|&v| !graph.is_fixed(v)).collect(),
        }
    }

    /// An optimal tree of the later graph expands to one of the earlier, for which the verdict holds.
    fn apply(&self, graph: &mut Graph) {
        let doomed = graph.successors(self.moment.1, self.doomed.clone());
        let heirs = graph.heirs(self.moment.0).unwrap_or_default();
        self.needed.iter().filter_map(|v| *heirs.get(v.index())?).for_each(|v| graph.fix(v));
        let vertices = (0..graph.vertex_slots()).map(VertexId::new);
        vertices.filter(|&v| doomed.vertices[v]).for_each(|v| graph.delete_vertex(v));
        let edges = (0..graph.edge_slots()).map(EdgeId::new);
        edges.filter(|&edge| doomed.edges[edge]).for_each(|edge| graph.delete_edge(edge));
    }
}
