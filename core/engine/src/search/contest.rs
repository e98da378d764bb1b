//! The contest between the root and at most one search below a copy of it.

use std::sync::atomic::Ordering::Relaxed;

use prizecut_graph::internal::Bookkeeping;
use prizecut_graph::{Cost, Graph};
use prizecut_model::internal::{Stop, Switchboard, lock};

use super::accounts::Books;
use super::persevere::Turns;
use super::{Frontier, Helpers, Keeper, OpenNodes, Search, Setting, Strategy};
use crate::run::{Activity, Knowledge, Run, StageKind};
use crate::stage::{Context, Errands, NodeState, Tactic};

/// A root that has less than this share of an uncommitted search's first graph is saved in its place.
const WORTH_SAVING: f64 = 0.9;

/// What a [`Strategy`] conducts: the root's graph, and at most one search below a copy of it.
///
/// The two are separate proofs, which share the best tree and nothing else. The run is over as soon
/// as either is complete.
pub struct Contest<'a> {
    pub(super) run: &'a Run<'a>,
    knowledge: &'a Knowledge,
    keeper: &'a dyn Keeper,
    pub(super) helpers: Helpers<'a>,
    pub(super) root: &'a mut Graph,
    pub(super) state: NodeState,
    root_work: u64,
    pub(super) search: Option<Search<'a>>,
    /// The work of the searches that were given up.
    spent: u64,
    turns: Turns,
    /// Whether the search goes on during the root's turns.
    is_side_by_side: bool,
    pub(super) books: Books,
}

/// How far the root or the search has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Standing {
    /// Its lower bound, which may lie between two costs that a tree can have.
    pub bound: Cost,
    /// Its work so far. The root's includes presolve.
    pub work: u64,
    /// The edges and free vertices of the root; for the search, when it began.
    pub size: usize,
    /// The nodes that the search has worked on, and those that wait. The root has none.
    pub nodes: u64,
    /// See `nodes`.
    pub open_nodes: u64,
    /// What runs there.
    pub tactic: Tactic,
    /// Whether this is a search that the strategy has [settled](Contest::commit) on.
    pub is_committed: bool,
}

/// See [`Contest::gap`].
pub(super) fn gap(best: Cost, bound: Cost) -> f64 {
    (best.min(Cost::LIMIT) - bound).as_f64().max(1.0)
}

impl<'a> Contest<'a> {
    /// `state` and `work` are those that presolve has left.
    pub(crate) fn new(
        (run, knowledge, keeper): Setting<'a>,
        helpers: Helpers<'a>,
        root: &'a mut Graph,
        (state, root_work): (NodeState, u64),
    ) -> Self {
        let turns = Turns::new(run);
        Self {
            books: Books::new(run, state.lower),
            run,
            knowledge,
            keeper,
            helpers,
            root,
            state,
            root_work,
            search: None,
            spent: 0,
            turns,
            is_side_by_side: true,
        }
    }

    /// Takes up a search that an earlier run has left.
    pub(crate) fn resume(&mut self, open: OpenNodes) {
        if open.is_committed {
            self.turns.expect_little(self.run);
        }
        let team = (self.run, self.knowledge, self.keeper);
        self.search = Search::resume(team, &mut self.root.copy(), open);
    }

    /// Lets the strategy conduct, for as long as it likes.
    pub(crate) fn follow_strategy(&mut self) {
        if let Some(slot) = self.run.plan.strategy.filter(|_| !self.is_over()) {
            let run = self.run;
            run.guard(slot, || run.pipeline.create::<Box<dyn Strategy>>(slot).conduct(self));
        }
        if self.is_complete() {
            self.run.control.stop(Stop::Done);
        }
        self.finish_all_turns();
        self.books.publish(self.run);
    }

    /// Searches until the proof is complete or the run stops.
    pub(crate) fn complete(&mut self) {
        if self.search.is_none() && !self.is_over() {
            // Nothing needs the root any more, so it is not copied.
            let state = NodeState { tactic: Tactic::default(), ..self.state.clone() };
            self.search =
                Search::start((self.run, self.knowledge, self.keeper), self.root, state, false);
        }
        if !self.is_over() {
            self.commit();
        }
        if let Some(search) = self.search.as_ref().filter(|_| !self.root.is_closed()) {
            search.advance(&mut self.turns, u64::MAX);
        }
    }

    /// What is left to do. `None` if a panic has left nothing that can be trusted.
    pub(crate) fn frontier(&self) -> Option<Frontier<'_>> {
        let root = (!self.run.has_panicked()).then_some(&*self.root);
        let is_worth_saving = |size| root.is_some_and(|r| (r.size() as f64) < WORTH_SAVING * size);
        match &self.search {
            _ if self.is_complete() => Some(Frontier::Solved),
            Some(search)
                if search.is_committed
                    || !is_worth_saving(search.root.ancestor().size() as f64) =>
            {
                Some(search.frontier())
            }
            _ => root.map(Frontier::Whole),
        }
    }

    pub(crate) fn is_complete(&self) -> bool {
        (self.root.is_closed() && !self.run.has_panicked())
            || self.helpers.errands.is_some_and(Errands::have_proof)
            || self.search.as_ref().is_some_and(|search| search.bound().is_none())
    }

    /// Whether the proof is complete or the run is stopping. Nothing has an effect from then on.
    pub fn is_over(&self) -> bool {
        self.is_complete() || self.run.control.should_stop()
    }

    /// The cost of the best tree.
    pub fn best(&self) -> Cost {
        self.knowledge.incumbent.best_cost()
    }

    /// How far a bound lies below the best tree, in ticks; at least one.
    pub fn gap(&self, bound: Cost) -> f64 {
        gap(self.best(), bound)
    }

    /// The least cost that a tree can have, given a lower bound.
    pub fn round_up(&self, bound: Cost) -> Cost {
        self.run.units.scale.round_up(bound)
    }

    /// How many bounds the `search` stage has, besides those in reserve.
    pub fn bound_count(&self) -> usize {
        let bounds = &self.run.plan.stage(StageKind::Search).bounds;
        bounds.iter().filter(|bound| !bound.is_reserve).count()
    }

    /// Whether it has any in reserve.
    pub fn has_reserve(&self) -> bool {
        self.run.plan.stage(StageKind::Search).bounds.iter().any(|bound| bound.is_reserve)
    }

    /// How many edges the root's vertices have on average.
    pub fn mean_degree(&self) -> f64 {
        self.root.mean_degree()
    }

    /// How the root stands.
    pub fn root(&self) -> Standing {
        Standing {
            bound: self.state.lower.min(self.best()),
            work: self.root_work,
            size: self.root.size(),
            nodes: 0,
            open_nodes: 0,
            tactic: self.state.tactic,
            is_committed: false,
        }
    }

    /// How the search stands, if there is one. A resumed run may begin with one.
    pub fn search(&self) -> Option<Standing> {
        self.search.as_ref().map(|search| Standing {
            bound: search.bound().unwrap_or(Cost::LIMIT).min(self.best()),
            work: search.work.load(Relaxed),
            size: search.root.ancestor().size(),
            nodes: self.run.effort.nodes.load(Relaxed) - search.earlier_nodes,
            open_nodes: search.pool.status().open as u64,
            tactic: search.root_state.tactic,
            is_committed: search.is_committed,
        })
    }

    pub(super) fn count_turn(&self) {
        lock(&self.run.effort.search).turns += 1;
    }

    /// Branches on a copy of the root, and gives up any earlier search for that one.
    pub fn start_search(&mut self, tactic: Tactic) {
        self.branch(tactic, false);
    }

    pub(super) fn branch(&mut self, tactic: Tactic, is_tightened: bool) {
        if self.is_over() || !self.run.grants_copies(1, self.root) {
            return;
        }
        self.count_turn();
        self.search.iter().for_each(Search::recall);
        // A node has no end to its turn.
        let tactic = Tactic { persistent: false, ..tactic };
        let (mut copy, state) = (self.root.copy(), NodeState { tactic, ..self.state.clone() });
        let bookmark = self.run.observers.leave(self.run, self.root, None);
        self.run.observers.resume(&mut copy, bookmark, false);
        match Search::start((self.run, self.knowledge, self.keeper), &mut copy, state, is_tightened)
        {
            Some(search) => {
                self.spent += self.search().map_or(0, |old| old.work);
                (self.search, self.turns.searched) = (Some(search), 0);
            }
            None => *self.root = copy,
        }
    }

    /// Settles on the present search as the proof that is expected to end first, as returning from
    /// [`Strategy::conduct`] does. From then on a checkpoint keeps its nodes whatever the root
    /// achieves, and [`Options::open_limit`](crate::Options::open_limit) may stop the run to split it.
    pub fn commit(&mut self) {
        self.search.iter_mut().for_each(|search| search.edit(|nodes| nodes.is_committed = true));
    }

    /// Changes what runs at the search's nodes from now on.
    pub fn set_search_tactic(&mut self, tactic: Tactic) {
        if let Some(search) = &mut self.search {
            search.edit(|nodes| nodes.root_state.tactic = Tactic { persistent: false, ..tactic });
        }
    }

    /// Lets the search do about so much more work.
    pub fn explore(&mut self, work: u64) {
        if let Some(search) = self.search.as_ref().filter(|_| !self.is_over()) {
            self.count_turn();
            search.explore(search.work.load(Relaxed).saturating_add(work));
        }
    }

    /// As [`Self::explore`], and the persevering heuristics get a turn whenever the search's work
    /// has doubled.
    pub fn advance(&mut self, work: u64) {
        if let Some(search) = self.search.as_ref().filter(|_| !self.is_over()) {
            self.count_turn();
            search.advance(&mut self.turns, search.work.load(Relaxed).saturating_add(work));
        }
    }

    /// Gives the [persevering](crate::declare::Role::Persevere) heuristics their share of so
    /// much work on the proof. They need a search.
    pub fn persevere(&mut self, work: u64) {
        if let Some(search) = self.search.as_ref().filter(|_| !self.is_over()) {
            search.persevere(&mut self.turns, work);
        }
    }

    /// Sets whether the search goes on during [`Self::tighten_root`], as it does at first. It then
    /// has one thread, and whichever others the root leaves idle.
    pub fn set_side_by_side(&mut self, is_side_by_side: bool) {
        self.is_side_by_side = is_side_by_side;
    }

    /// Works on the root for about so much more, and returns whether it stalled before that.
    pub fn tighten_root(&mut self, tactic: Tactic, work: u64) -> bool {
        self.count_turn();
        let is_beside = self.is_side_by_side && !self.is_over() && self.send_search(u64::MAX);
        let stalled = self.on_root(tactic, work, |root, context| context.subsolver().tighten(root));
        self.search.iter().filter(|_| is_beside).for_each(Search::recall);
        stalled
    }

    /// The same for any action.
    pub(super) fn on_root(
        &mut self,
        tactic: Tactic,
        work: u64,
        action: impl FnOnce(&mut Graph, &mut Context<'_>),
    ) -> bool {
        if self.is_over() || !self.run.allows_node(self.run.effort.nodes.load(Relaxed)) {
            return true;
        }
        let before = self.root_work + self.spent + self.search().map_or(0, |search| search.work);
        let Self { run, knowledge, root, state, root_work, .. } = self;
        let _span = run.observers.begin(Activity::Phase("root"));
        let turn = |toolbox: &mut _| {
            run.forget_history(toolbox);
            let seed = run.options.seed ^ *root_work;
            let mut context =
                Context::new(run, toolbox, knowledge, StageKind::Search, seed).at_root();
            context.state = NodeState { tactic, ..state.clone() };
            (context.work, context.work_limit) = (before, before.saturating_add(work));
            action(root, &mut context);
            if root.is_closed() {
                run.control.stop(Stop::Done);
            }
            let stalled = !context.is_out_of_work();
            *root_work += context.work - before;
            *state = context.state;
            stalled
        };
        run.with_toolbox(turn).unwrap_or(true)
    }
}
