//! A component's window on the solver, and the one place where components are called.

mod atlas;
mod hints;
mod lp;
mod nesting;
mod short_forms;
mod subsolver;
mod tasks;

pub use atlas::Atlas;
pub use hints::Hints;
pub use lp::{Backend, LpServices};
pub use subsolver::{Probe, Relaxation, Subsolver};
pub use tasks::{Member, Scratch, Tasks};

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;
use std::time::{Duration, Instant};

use prizecut_graph::internal::Bookkeeping;
use prizecut_graph::relaxation::Dual;
use prizecut_graph::{Cost, Graph, Tree};
use prizecut_model::internal::lock;
use prizecut_model::parallel::in_parts;
use prizecut_model::{Control, Rng, VertexId};

use super::{Errands, NodeState};
use crate::run::{
    Activity, Call, Finding, Knowledge, KnownTree, Run, StageKind, StagePlan, Toolbox,
};

/// Stands for the worker until the search has any.
pub(crate) const NO_WORKER: usize = usize::MAX;

/// How a graph relates to the problem being solved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scope {
    /// It is the whole problem, so its bounds are the run's.
    Whole,
    /// It is a node of the search.
    Node,
    /// It is a trial copy of another graph.
    Probe,
    /// It is a problem of its own, whose trees only its maker can use.
    Subproblem,
}

/// Which node of which search a context belongs to.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Whereabouts {
    pub search: u64,
    pub id: u64,
    pub parent: Option<u64>,
}

/// What a component may ask of the solver.
///
/// A component that needs another asks here, and gets what the pipeline configured. So a component
/// that is switched off is off everywhere.
///
/// Its first methods are those that any component needs. The rest is divided by purpose:
///
/// | To | Ask |
/// | --- | --- |
/// | Share work among threads | [`tasks`](Self::tasks) |
/// | Be guided by earlier trees, duals and branchings | [`hints`](Self::hints) |
/// | Try a decision, or solve a subgraph | [`subsolver`](Self::subsolver) |
/// | Solve an LP and find its cuts | [`lp`](Self::lp) |
pub struct Context<'a> {
    pub(crate) run: &'a Run<'a>,
    pub(crate) toolbox: &'a mut Toolbox,
    pub(crate) knowledge: &'a Knowledge,
    pub(crate) stage: StageKind,
    pub(crate) scope: Scope,
    /// Findings wait here if the knowledge must not change under other workers.
    pub(crate) outbox: Option<Vec<Finding>>,
    pub(crate) state: NodeState,
    pub(crate) worker: usize,
    /// Whether idle threads may help.
    pub(crate) may_share: bool,
    /// Where the whole problem's side work goes, if it has threads for that.
    pub(crate) errands: Option<&'a Errands<'a>>,
    /// The cost of the best tree that was offered here.
    pub(crate) found: Cost,
    pub(crate) keep_all_optima: bool,
    /// The last dual, and the shape of the graph that it holds for.
    pub(crate) dual: Option<(Arc<Dual>, u32)>,
    pub(crate) rng: Rng,
    /// All work so far, and the part of it and of the time that some call has been charged for.
    pub(crate) work: u64,
    pub(crate) charged: (u64, Duration),
    /// The work at which a stage leaves off.
    pub(crate) work_limit: u64,
    /// Whether a strategy has set that for one component.
    pub(crate) is_dealt: bool,
    pub(crate) last_visit: u32,
    pub(crate) whereabouts: Option<Whereabouts>,
    /// For the node's record: the component that has closed its graph, and what components have added.
    pub(crate) closer: Option<&'static str>,
    pub(crate) features: Vec<(Cow<'static, str>, f64)>,
    /// The slots of the components that are being called, here and in the contexts around this one.
    callers: Vec<usize>,
}

impl<'a> Context<'a> {
    /// A context for a node of the search.
    pub(crate) fn new(
        run: &'a Run<'a>,
        toolbox: &'a mut Toolbox,
        knowledge: &'a Knowledge,
        stage: StageKind,
        seed: u64,
    ) -> Self {
        Self {
            run,
            toolbox,
            knowledge,
            stage,
            scope: Scope::Node,
            outbox: None,
            state: NodeState::default(),
            worker: NO_WORKER,
            may_share: false,
            errands: None,
            found: Cost::INFINITE,
            keep_all_optima: false,
            dual: None,
            rng: Rng::new(seed),
            work: 0,
            charged: (0, Duration::ZERO),
            work_limit: u64::MAX,
            is_dealt: false,
            last_visit: 0,
            whereabouts: None,
            closer: None,
            features: Vec::new(),
            callers: Vec::new(),
        }
    }

    /// Makes this the context of the whole problem, with all threads at its disposal.
    pub(crate) fn at_root(self) -> Self {
        Self { scope: Scope::Whole, may_share: true, ..self }
    }

    /// Counts effort, in arcs scanned or the like.
    #[inline]
    pub fn add_work(&mut self, work: usize) {
        self.work += work as u64;
    }

    /// The effort so far on this graph, that of the components called included. At the root it is
    /// that of the whole run.
    pub fn work(&self) -> u64 {
        self.work
    }

    /// The only source of chance that keeps runs repeatable.
    pub fn rng(&mut self) -> &mut Rng {
        &mut self.rng
    }

    /// The run's stop signal.
    pub fn control(&self) -> &'a Control {
        &self.run.control
    }

    /// Whether to return as soon as possible. See [`Control::should_stop`].
    pub fn should_stop(&self) -> bool {
        self.run.control.should_stop()
    }

    /// The bytes for a table that would like so many megabytes: fewer if all threads doing the same
    /// would come near the memory limit.
    pub fn memory_for(&self, megabytes: usize) -> usize {
        (megabytes << 20).min(self.run.control.room() / (2 * self.run.threads()))
    }

    /// Whether this graph has used up its turn. It may get another, with the same memory.
    pub fn is_out_of_work(&self) -> bool {
        self.work >= self.work_limit
    }

    /// How much work this graph's turn has left.
    pub fn work_left(&self) -> u64 {
        self.work_limit.saturating_sub(self.work)
    }

    /// The same, if a strategy has [given](crate::Contest::give_turn) the turn to this component
    /// alone. It then takes the place of any budget of the component's own. One that needs more to
    /// be of any use should return at once, and will be offered more.
    pub fn allowance(&self) -> Option<u64> {
        self.is_dealt.then(|| self.work_left())
    }

    /// The number of branchings above this graph.
    pub fn depth(&self) -> usize {
        self.state.depth
    }

    /// Whether this graph is part of a component's own work: a subproblem or a probe.
    pub fn is_nested(&self) -> bool {
        matches!(self.scope, Scope::Probe | Scope::Subproblem)
    }

    /// Whether this graph [is nested](Self::is_nested), or belongs to a whole search that a component has
    /// started for itself, as `lagrangian` does. Its bounds are then not the problem's.
    pub fn is_subproblem(&self) -> bool {
        self.is_nested() || self.run.is_inner
    }

    /// The id of the node of the search that this graph is, or is nested in. It is that of the node's
    /// [record](crate::NodeRecord), and follows from the branchings above it and the number of its search.
    ///
    /// `None` in presolve, in the root's turns beside the search, and within a component's own search.
    pub fn node_id(&self) -> Option<u64> {
        self.whereabouts.filter(|_| !self.run.is_inner).map(|own| own.id)
    }

    /// The id of that node's parent, if it has one.
    pub fn parent_id(&self) -> Option<u64> {
        self.whereabouts.filter(|_| !self.run.is_inner)?.parent
    }

    /// Whether a feature that is added now will be recorded.
    pub fn wants_features(&self) -> bool {
        self.run.options.on_node.is_some() && self.whereabouts.is_some() && !self.is_subproblem()
    }

    /// Adds a number to the node's [record](crate::NodeRecord), and so a column to `--node-log`, in which
    /// the last of a name stands. It does nothing unless [that is wanted](Self::wants_features).
    pub fn add_feature(&mut self, name: impl Into<Cow<'static, str>>, value: f64) {
        if self.wants_features() {
            self.features.push((name.into(), value));
        }
    }

    /// Notes that the component in a slot has closed the graph.
    pub(crate) fn note_closing(&mut self, slot: usize) {
        self.toolbox.statistics[slot].closed += 1;
        self.closer.get_or_insert(self.run.pipeline.entries()[slot].name);
    }

    /// The best lower bound on this graph so far.
    pub fn lower_bound(&self) -> Cost {
        self.state.lower
    }

    /// The result of the last bound, if it has reduced costs and they still hold.
    pub fn dual(&self, graph: &Graph) -> Option<Arc<Dual>> {
        self.dual.as_ref().filter(|dual| dual.1 == graph.shape()).map(|dual| Arc::clone(&dual.0))
    }

    /// See [`ReductionTest::can_keep_all_optima`](crate::ReductionTest).
    pub fn must_keep_all_optima(&self) -> bool {
        self.keep_all_optima
    }

    /// Whether a vertex or one of its edges has changed since the present reduction test last
    /// began on this graph.
    #[inline]
    pub fn is_fresh(&self, graph: &Graph, v: VertexId) -> bool {
        graph.changed_since(v, self.last_visit)
    }

    /// The [fresh](Self::is_fresh) vertices that `wanted` accepts, in order. Several threads may
    /// look for them.
    pub fn fresh_vertices(
        &self,
        graph: &Graph,
        wanted: impl Fn(VertexId) -> bool + Sync,
    ) -> Vec<VertexId> {
        let since = self.last_visit;
        let fits =
            |&v: &VertexId| graph.has_vertex(v) && graph.changed_since(v, since) && wanted(v);
        let part = |ids: Range<usize>| ids.map(VertexId::new).filter(fits).collect::<Vec<_>>();
        in_parts(graph.vertex_slots(), part).concat()
    }

    /// Offers a tree as a solution, and lowers the graph's cutoff if it is the best so far.
    pub fn offer(&mut self, graph: &mut Graph, tree: &Tree) {
        if tree.cost() < graph.cutoff() || self.knowledge.trees.admits(tree.cost()) {
            let expansion = graph.expand(tree.vertices(), tree.edges());
            self.publish(Finding::Tree(Arc::new(KnownTree::new(tree.cost(), &expansion))));
            graph.lower_cutoff(tree.cost());
        }
    }

    /// The threads.
    pub fn tasks(&self) -> Tasks<'a> {
        Tasks { run: self.run, may_share: self.may_share }
    }

    /// What the run has learnt so far.
    pub fn hints(&self) -> Hints<'_, 'a> {
        Hints(self)
    }

    /// The pipeline itself, for graphs of a component's own.
    pub fn subsolver(&mut self) -> Subsolver<'_, 'a> {
        Subsolver(self)
    }

    /// The LP backend, the separators and the pool of cuts.
    pub fn lp(&mut self) -> LpServices<'_, 'a> {
        LpServices(self)
    }

    /// A call of the component in a slot, as observers see it.
    pub(crate) fn call_of(&self, slot: usize) -> Call<'a> {
        Call {
            run: self.run,
            component: self.run.pipeline.entries()[slot].name,
            depth: self.depth(),
            is_nested: self.is_nested(),
            keeps_all_optima: self.keep_all_optima,
        }
    }

    pub(crate) fn plan(&self) -> &'a StagePlan {
        self.run.plan.stage(self.stage)
    }

    pub(crate) fn publish(&mut self, finding: Finding) {
        if let Finding::Tree(tree) = &finding
            && self.scope != Scope::Subproblem
        {
            self.run.record_tree(tree);
            self.found = self.found.min(tree.cost);
            lock(&self.run.effort.search).trees_pooled += 1;
        }
        match &mut self.outbox {
            Some(outbox) => outbox.push(finding),
            None => self.knowledge.add(&finding, self.worker),
        }
    }

    /// Exchanges best trees between the graph and the knowledge, and closes the graph if its bound
    /// has reached the cutoff.
    pub(crate) fn synchronise(&mut self, graph: &mut Graph) {
        if let Some((cost, expansion)) = graph.take_candidate() {
            self.publish(Finding::Tree(Arc::new(KnownTree::new(cost, &expansion))));
        }
        graph.lower_cutoff(self.knowledge.incumbent.best_cost());
        self.state.lower = self.state.lower.max(graph.offset());
        if graph.edge_count() == 0 || graph.slack(self.state.lower) < Cost::ZERO {
            graph.conclude();
        }
        if self.scope == Scope::Whole {
            self.run.raise_bound(self.state.lower);
            self.run.check_limits();
            if self.stage == StageKind::Presolve {
                self.run.note_size(graph);
            }
        }
    }

    /// Calls the component in a slot, which must be a `K`, and keeps its account. `None` if this
    /// call is part of that component's own work, which would never end.
    pub(crate) fn call<K: ?Sized + Send + 'static, R>(
        &mut self,
        slot: usize,
        action: impl FnOnce(&mut K, &mut Self) -> R,
    ) -> Option<R> {
        if self.callers.contains(&slot) {
            return None;
        }
        self.callers.push(slot);
        let mut instance = self.toolbox.take::<Box<K>>(self.run.pipeline, slot);
        let result = self.account(slot, |context| action(&mut **instance, context));
        self.toolbox.put_back(slot, instance);
        self.callers.pop();
        Some(result)
    }

    pub(crate) fn account<R>(&mut self, slot: usize, action: impl FnOnce(&mut Self) -> R) -> R {
        let name = self.run.pipeline.entries()[slot].name;
        let _span = self.run.observers.begin(Activity::Component(name));
        let _wait = (self.scope == Scope::Whole).then(|| self.run.blame(name));
        let caller = self.toolbox.running.replace(slot);
        let (start, work, charged) = (Instant::now(), self.work, self.charged);
        let result = action(self);
        let (time, work) = (start.elapsed(), self.work - work);

        let statistics = &mut self.toolbox.statistics[slot];
        statistics.calls += 1;
        statistics.work += work - (self.charged.0 - charged.0);
        statistics.seconds += time.saturating_sub(self.charged.1 - charged.1).as_secs_f64();
        self.charged = (charged.0 + work, charged.1 + time);
        self.toolbox.running = caller;
        result
    }
}
