//! Branch-and-cut over a pool of open nodes.
//!
//! One thread leads the work on the root, with the others helping inside the components or running
//! errands. Below it, each worker takes a node from the pool and dives from it, leaving the siblings
//! behind.

mod accounts;
mod aside;
mod backlog;
mod contest;
mod dive;
mod epochs;
mod fixings;
mod frontier;
mod node;
mod persevere;
mod pool;
mod record;
mod traits;
mod workers;

mod sync {
    pub(super) use std::sync::{Mutex, MutexGuard};
}

use std::sync::atomic::{AtomicI64, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

pub(crate) use aside::{Helpers, with_helpers};
pub use contest::{Contest, Standing};
pub(crate) use frontier::{Frontier, Keeper, OpenNodes};
pub(crate) use node::{Path, Step};
pub use traits::{NodeSelection, NodeSummary, Strategy};

use prizecut_graph::algorithms::UnionFind;
use prizecut_graph::internal::{Bookkeeping, Snapshot};
use prizecut_graph::relaxation::Dual;
use prizecut_graph::{Cost, Graph};
use prizecut_model::internal::{CachePadded, Stop, Switchboard, lock};
use prizecut_model::{Status, VertexId};

use crate::run::{Activity, Bookmark, Forecast, Knowledge, Phase, Run, StageKind, Toolbox, waits};
use crate::stage::{Context, NodeState, Stage, Whereabouts};
use backlog::Waiting;
use fixings::Fixings;
use node::Node;
use pool::Pool;
use record::Outset;
use workers::Idling;

const MANY_NODES: usize = 10_000;
/// A search keeps one copy of its root for the nodes, and two for the fixings.
const ROOT_COPIES: usize = 3;

/// What all searches of a run have in common.
pub(crate) type Setting<'a> = (&'a Run<'a>, &'a Knowledge, &'a dyn Keeper);

/// A search below a reduced root.
struct Search<'a> {
    run: &'a Run<'a>,
    knowledge: &'a Knowledge,
    keeper: &'a dyn Keeper,
    /// Another thread has it too while the search runs beside the root.
    nodes: Arc<Nodes>,
}

impl std::ops::Deref for Search<'_> {
    type Target = Nodes;

    fn deref(&self) -> &Nodes {
        &self.nodes
    }
}

/// All that is a search's own. What changes at every node lies on cache lines of its own.
struct Nodes {
    /// Which of the run's searches it is, from 1.
    number: u64,
    /// The graph that the paths of all nodes start from.
    root: Snapshot,
    root_state: NodeState,
    root_edges: usize,
    /// See [`Contest::commit`].
    is_committed: bool,
    pool: CachePadded<Pool<Cost, Waiting>>,
    /// The weight of the whole nodes in the pool, and a lock that is held while some are stripped.
    load: CachePadded<AtomicUsize>,
    stripping: Mutex<()>,
    fixings: Fixings,
    /// The work of its root, and that of all other nodes so far.
    root_work: u64,
    work: CachePadded<AtomicU64>,
    /// The run's nodes before the first below its root.
    earlier_nodes: u64,
    /// The least bound of any node when the pool last reported, in ticks.
    least: CachePadded<AtomicI64>,
    /// The cost of the best tree that its nodes have offered, in ticks.
    found: AtomicI64,
    idling: Idling,
}

impl<'a> Search<'a> {
    /// Processes the root node. `None` if that settles the problem or the run stops. A graph that
    /// `is_tightened` needs only a bound to branch by.
    fn start(
        setting @ (run, knowledge, _): Setting<'a>,
        graph: &mut Graph,
        state: NodeState,
        is_tightened: bool,
    ) -> Option<Self> {
        let _span = run.observers.begin(Activity::Phase("root"));
        run.enter(Phase::Root);
        run.with_toolbox(|toolbox| {
            run.forget_history(toolbox);
            let seed = run.options.seed.wrapping_add(1);
            let mut context =
                Context::new(run, toolbox, knowledge, StageKind::Search, seed).at_root();
            context.state = state;
            if !run.allows_node(run.effort.nodes.load(Relaxed)) {
                return None;
            }
            run.effort.nodes.fetch_add(1, Relaxed);
            let number = run.effort.searches.fetch_add(1, Relaxed) + 1;
            context.whereabouts = Some(Whereabouts::of(number, 0, None));
            let outset = Outset::of(&context);
            let branching = Self::branch_root(graph, &mut context, is_tightened);
            outset
                .into_iter()
                .for_each(|own| own.record(&mut context, graph, None, branching.is_some()));
            let (steps, bookmark) = branching?;
            let dual = run
                .plan
                .shortcuts
                .side_duals
                .then(|| Stage::new(&mut context).lasting_dual(graph))
                .flatten();
            let mut search = Self::new(setting, graph, context.state.clone(), dual);
            search.edit(|nodes| nodes.root_work = context.work);
            *lock(&run.effort.forecast) = Forecast::default();
            for step in steps {
                let node =
                    search.root_node().child(search.root.clone(), &search.root_state, step, graph);
                let (rank, bound, waiting) = search.shelve(toolbox, Node { bookmark, ..node });
                search.pool.push(rank, bound, waiting);
            }
            Some(search)
        })?
    }

    /// The steps to the root's children, and where an observer has left it.
    fn branch_root(
        graph: &mut Graph,
        context: &mut Context<'_>,
        is_tightened: bool,
    ) -> Option<(Vec<Step>, Option<Bookmark>)> {
        let run = context.run;
        let is_whole = graph.is_rooted() || !run.plan.shortcuts.confinement;
        let parts = if is_whole { Vec::new() } else { components(graph) };
        if parts.len() > 1 {
            return Some((parts.into_iter().map(Step::Confine).collect(), None));
        }
        match is_tightened {
            true => Stage::new(context).glance(graph),
            false => context.subsolver().tighten(graph),
        }
        if context.should_stop() || !run.grants_copies(ROOT_COPIES, graph) {
            return None;
        }
        let decision = Stage::new(context).choose_branch(graph)?;
        let bookmark = run.observers.leave(run, graph, Some(decision));
        Some(([decision.opposite(), decision].map(Step::Decide).into(), bookmark))
    }

    /// Takes up the open nodes of a checkpoint. `None` only if a component panics.
    fn resume(
        setting @ (run, knowledge, _): Setting<'a>,
        graph: &mut Graph,
        open: OpenNodes,
    ) -> Option<Self> {
        run.with_toolbox(|toolbox| {
            let seed = run.options.seed;
            let mut context =
                Context::new(run, toolbox, knowledge, StageKind::Search, seed).at_root();
            context.state.tactic = open.tactic;
            run.effort.searches.fetch_add(1, Relaxed);
            context.synchronise(graph);
            if open.is_committed && run.nodes_left(run.effort.nodes.load(Relaxed)) > 0 {
                Stage::new(&mut context).warm_up(graph);
            }
            let (dual, state) =
                (Stage::new(&mut context).lasting_dual(graph), context.state.clone());
            let mut search = Self::new(setting, graph, state, dual);
            search.edit(|nodes| nodes.is_committed = open.is_committed);
            for (path, bound) in open.nodes {
                let rank = search.rank(toolbox, &path, bound, path.depth());
                search.pool.push(rank, bound, Waiting::stripped(path, bound));
            }
            search
        })
    }

    fn new(
        (run, knowledge, keeper): Setting<'a>,
        graph: &mut Graph,
        root_state: NodeState,
        dual: Option<Arc<Dual>>,
    ) -> Self {
        graph.label_edges();
        let fixings = Fixings::new(graph, dual.filter(|_| run.plan.sharing.fixings));
        let root = Snapshot::new(graph);
        let places = if run.options.deterministic { run.plan.search.batch } else { run.threads() };
        let nodes = Nodes {
            number: run.effort.searches.load(Relaxed),
            root,
            least: AtomicI64::new(root_state.lower.ticks()).into(),
            root_state,
            root_edges: graph.edge_count(),
            is_committed: false,
            pool: Pool::new(places).into(),
            load: Default::default(),
            stripping: Mutex::default(),
            fixings,
            earlier_nodes: run.effort.nodes.load(Relaxed),
            root_work: 0,
            work: Default::default(),
            found: Cost::INFINITE.ticks().into(),
            idling: Idling::default(),
        };
        Self { run, knowledge, keeper, nodes: Arc::new(nodes) }
    }

    /// Changes it, once it no longer runs beside the root.
    fn edit(&mut self, edit: impl FnOnce(&mut Nodes)) {
        self.recall();
        Arc::get_mut(&mut self.nodes).map(edit);
    }

    fn root_node(&self) -> Node {
        Node::root(self.root.clone(), self.root_state.clone())
    }

    /// Searches until the pool is empty, the run stops or the work of all nodes reaches `budget`.
    /// Returns whether the pool is empty.
    fn explore(&self, budget: u64) -> bool {
        self.recall();
        let _wait = self.run.blame(waits::NODES);
        self.pool.reopen();
        self.search_until(budget)
    }

    /// The same on any thread, unless the pool has been aborted.
    fn search_until(&self, budget: u64) -> bool {
        if self.bound().is_none() {
            return true;
        }
        let _span = self.run.observers.begin(Activity::Phase("search"));
        self.run.enter(Phase::Search);
        if self.run.options.deterministic {
            self.run_epochs(budget);
        } else {
            self.run_workers(budget);
        }
        self.report_pool(self.pool.status());
        lock(&self.run.effort.search).max_open_nodes = self.pool.status().max_open as u64;
        self.bound().is_none()
    }

    /// The least bound of any node; `None` if there is none.
    fn bound(&self) -> Option<Cost> {
        self.pool.status().bound
    }

    fn frontier(&self) -> Frontier<'_> {
        let open = OpenNodes {
            tactic: self.root_state.tactic,
            is_committed: self.is_committed,
            nodes: self.pool.collect(|waiting| (waiting.path.clone(), waiting.bound)),
        };
        Frontier::Open(self.root.ancestor(), open)
    }

    fn offer_frontier(&self) {
        self.keeper.offer(self.knowledge, &|| self.frontier());
    }

    /// Whether so many open nodes are enough for the split that the run is to end in.
    fn is_ripe(&self, open: usize) -> bool {
        self.is_committed && self.run.options.open_limit.is_some_and(|limit| open >= limit)
    }

    fn report_pool(&self, status: pool::Status<Cost>) {
        if self.is_ripe(status.open) {
            self.run.control.stop(Stop::Limit(Status::NodeLimit));
        }
        self.make_room();
        self.run.effort.open_nodes.store(status.open, Relaxed);
        self.least.store(status.bound.unwrap_or_default().ticks(), Relaxed);
        self.run.raise_bound(status.bound.unwrap_or(Cost::INFINITE));
        self.run.check_limits();
    }

    fn summary(&self, path: &Path, bound: Cost, depth: usize) -> NodeSummary {
        let gain = path.last_decision().and_then(|d| self.knowledge.record(d).mean_gain());
        let gap = (self.knowledge.incumbent.best_cost() - bound).min(Cost::LIMIT);
        let least = Cost::new(self.least.load(Relaxed)).min(bound);
        NodeSummary {
            bound,
            estimate: bound + gap.scaled(gain.unwrap_or(0.0)),
            depth,
            processed: self.run.effort.nodes.load(Relaxed),
            rise: (bound - least).as_f64() / (bound - least + gap).max(Cost::new(1)).as_f64(),
        }
    }

    /// Whether the pool must stop growing, for which the search turns depth-first.
    fn is_cramped(&self) -> bool {
        self.run.control.memory_is_tight()
            || (!self.run.plan.shortcuts.stripping && self.is_overloaded())
    }
    fn rank(&self, toolbox: &mut Toolbox, path: &Path, bound: Cost, depth: usize) -> i64 {
        if self.is_cramped() {
            // Ahead of all older nodes, and the deepest first.
            return i64::MIN / 2 - depth as i64;
        }
        let summary = self.summary(path, bound, depth);
        self.select(toolbox, |selection| selection.rank(&summary)).unwrap_or(0)
    }

    /// Dives leave a few large subtrees among many small ones. So a search that is about to be split
    /// gets the second half of its nodes without them.
    fn dives_into(&self, toolbox: &mut Toolbox, child: &Node) -> bool {
        if self.is_ripe(self.run.effort.open_nodes.load(Relaxed).saturating_mul(2)) {
            return false;
        }
        let summary = self.summary(&child.path, child.state.lower, child.state.depth);
        self.is_cramped()
            || self.select(toolbox, |selection| selection.dives_into(&summary)).unwrap_or(true)
    }

    fn select<R>(
        &self,
        toolbox: &mut Toolbox,
        ask: impl FnOnce(&dyn NodeSelection) -> R,
    ) -> Option<R> {
        let mut context = Context::new(self.run, toolbox, self.knowledge, StageKind::Search, 0);
        let slot = self.run.plan.selection?;
        context.call::<dyn NodeSelection, _>(slot, |selection, _| ask(selection))
    }
}

impl Drop for Nodes {
    /// Freeing millions of open nodes takes seconds, which no result should wait for.
    fn drop(&mut self) {
        if self.pool.status().open > MANY_NODES {
            let pool = std::mem::replace(&mut *self.pool, Pool::new(0));
            let _ = std::thread::Builder::new().name("discard".into()).spawn(move || drop(pool));
        }
    }
}

pub(crate) fn connected_parts(graph: &Graph) -> UnionFind {
    let mut parts = UnionFind::new(graph.vertex_slots());
    for [u, v] in graph.edges().map(|edge| graph.ends(edge)) {
        parts.unite(u, v);
    }
    parts
}

/// One vertex of each component that has an edge.
fn components(graph: &Graph) -> Vec<VertexId> {
    let mut parts = connected_parts(graph);
    graph.vertices().filter(|&v| graph.degree(v) > 0 && parts.find(v) == v).collect()
}
