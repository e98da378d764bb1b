//! Turns for one activity at a time, and the accounts of what they buy.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use prizecut_graph::internal::Bookkeeping;
use prizecut_graph::relaxation::Dual;
use prizecut_graph::{Cost, Graph};
use prizecut_model::internal::lock;

use super::aside::Departure;
use super::contest::gap;
use super::{Contest, Standing};
use crate::run::{Account, ActivityKind, PlannedBound, Run, Task};
use crate::stage::{BoundHeuristic, BoundRequest, Context, Stage, Tactic};

pub(super) struct Books {
    /// The search has the last account, and no task.
    pub tasks: Vec<Task>,
    accounts: Vec<Account>,
    /// By account: the turn that is started and not finished.
    pub departures: Vec<Option<Departure>>,
    /// The root's last dual, and the shape that it holds for.
    pub dual: Option<(Arc<Dual>, u32)>,
}

impl Books {
    /// Presolve's `bound` is put down to the first.
    pub fn new(run: &Run<'_>, bound: Cost) -> Self {
        let kind = |task: Task| match task {
            Task::Test(_) => ActivityKind::Test,
            Task::Bound(bound) if bound.is_reserve => ActivityKind::ReserveBound,
            Task::Bound(_) => ActivityKind::Bound,
            Task::Heuristic(..) => ActivityKind::Heuristic,
            Task::Exact(_) | Task::Decomposition(_) => ActivityKind::Exact,
        };
        let (tasks, entries) = (run.plan.tasks(), run.pipeline.entries());
        let accounts =
            tasks.iter().map(|&task| Account::new(entries[task.slot()].name, kind(task)));
        let mut accounts: Vec<_> =
            accounts.chain([Account::new("search", ActivityKind::Search)]).collect();
        accounts[0].bound = (accounts[0].kind == ActivityKind::Bound).then_some(bound);
        Self { tasks, departures: vec![None; accounts.len()], accounts, dual: None }
    }

    pub fn note_bound(&mut self, activity: usize, reached: Option<Cost>) {
        self.accounts[activity].bound = self.accounts[activity].bound.max(reached);
    }

    pub fn publish(&self, run: &Run<'_>) {
        let used = self.accounts.iter().filter(|account| account.turns > 0);
        lock(&run.effort.search).accounts = used.cloned().collect();
    }
}

/// How often something has been halved. Nothing is less than `least`.
fn halvings(before: f64, after: f64, least: f64) -> f64 {
    (before.max(least) / after.max(least)).log2().max(0.0)
}

impl Contest<'_> {
    /// One for each activity: first the bounds in their order, and last the search.
    pub fn accounts(&self) -> &[Account] {
        &self.books.accounts
    }

    /// Lets the activity at a place among the [accounts](Self::accounts) do about so much work.
    /// A search is started on the first bound if there is none.
    pub fn give_turn(&mut self, activity: usize, work: u64) {
        if self.is_over() || activity >= self.books.accounts.len() {
            return;
        }
        let Some(&task) = self.books.tasks.get(activity) else {
            if self.search.is_none() {
                self.search_on(0);
            }
            let (before, best) = (self.search(), self.best());
            self.explore(work);
            return before.into_iter().for_each(|before| self.book_search(best, before));
        };
        let (before, best) = (self.root(), self.best());
        let round = self.books.accounts[activity].turns as usize + 1;
        let (mut reached, mut found) = (None, Cost::INFINITE);
        self.count_turn();
        let has_stalled = self.deal(activity, work, |root, context| {
            reached = Stage::new(context).take_turn(root, task, round);
            found = context.found;
        });
        self.book_turn(activity, [best, found], before, (reached, has_stalled));
    }

    /// Does something on the root in the name of an activity, and returns whether that left work
    /// unspent.
    pub(super) fn deal(
        &mut self,
        activity: usize,
        work: u64,
        action: impl FnOnce(&mut Graph, &mut Context<'_>),
    ) -> bool {
        let (mut dual, persistent) =
            (self.books.dual.take(), self.books.accounts[activity].has_stalled);
        let tactic = Tactic { intensive: false, persistent, ..Tactic::default() };
        let has_stalled = self.on_root(tactic, work, |root, context| {
            (context.dual, context.is_dealt) = (dual.take(), true);
            action(root, context);
            dual = context.dual.take();
        });
        // A proof follows one dual at a time, and the search has its own.
        self.books.dual = dual.filter(|_| self.run.plan.shortcuts.side_duals);
        has_stalled
    }

    /// Roughly the least work that the activity at a place among the accounts can use. `None` if it
    /// has nothing to offer for the root as it is.
    pub fn quote(&self, activity: usize) -> Option<u64> {
        let Some(&Task::Bound(PlannedBound { slot, .. })) = self.books.tasks.get(activity) else {
            return Some(0);
        };
        let request = BoundRequest { memory: self.state.memory(slot), ..BoundRequest::default() };
        let quote = |bound: &(dyn BoundHeuristic + 'static)| bound.quote(self.root, &request);
        self.run.with_toolbox(|toolbox| toolbox.ask(self.run.pipeline, slot, quote))?
    }

    /// The place of the bound that closed the most nodes when this problem was solved before, if it was.
    pub(crate) fn last_winner(&self) -> Option<usize> {
        let bounds = self.books.accounts.iter().enumerate();
        let bounds = bounds.filter(|own| own.1.kind == ActivityKind::Bound);
        let closed =
            |(place, own): (usize, &Account)| Some((*self.run.closed_before.get(own.name)?, place));
        bounds.filter_map(closed).max().filter(|own| own.0 > 0).map(|own| own.1)
    }

    /// Branches on a copy of the root, with the bound at a place among the accounts. Any earlier
    /// search is given up.
    pub fn search_on(&mut self, bound: usize) {
        let tactic = match self.books.tasks.get(bound) {
            Some(Task::Bound(own)) if own.is_reserve => {
                Tactic { reserve: true, ..Tactic::default() }
            }
            _ if bound == 0 && self.bound_count() > 1 => Tactic::CHEAP,
            _ => Tactic { bounds: bound + 1, ..Tactic::default() },
        };
        self.favour(bound);
        self.branch(tactic, true);
        let started = self.search.as_ref().map(|search| search.root_work);
        let standing = self.search();
        if let Some(account) = self.books.accounts.last_mut() {
            account.work += started.unwrap_or(0);
            account.bound = standing.map(|search| search.bound);
        }
    }

    /// Measures the [`node_work`](Account::node_work) of the bound at a place among the accounts,
    /// at the price of one such call.
    pub fn appraise(&mut self, bound: usize) {
        let Some(&Task::Bound(own)) = self.books.tasks.get(bound) else { return };
        let mut work = 0;
        self.count_turn();
        self.on_root(Tactic::default(), u64::MAX, |root, context| {
            work = Stage::new(context).appraise(root, own.slot);
        });
        let account = &mut self.books.accounts[bound];
        (account.node_work, account.work) = (work, account.work + work);
    }

    /// Lets the root be contracted again, if it is frozen for another bound than the one at a place
    /// among the accounts.
    pub fn favour(&mut self, bound: usize) {
        let slot = self.books.tasks.get(bound).map(|task| task.slot());
        let is_its_own = slot.is_some_and(|slot| self.state.has_memory_by_id(slot));
        if !is_its_own && self.root.is_frozen() {
            self.root.set_frozen(false);
        }
    }

    /// Enters a turn of the search, before which the best tree had this cost.
    pub(super) fn book_search(&mut self, best: Cost, before: Standing) {
        if let Some((after, search)) = self.search().zip(self.search.as_ref()) {
            let (activity, found) = (self.books.tasks.len(), Cost::new(search.found.load(Relaxed)));
            self.book(activity, [best, found], [before, after]);
            self.books.accounts[activity].bound = Some(after.bound);
        }
    }

    /// Enters a turn at the root, with the best bound that it has reached and whether it stalled.
    pub(super) fn book_turn(
        &mut self,
        activity: usize,
        trees: [Cost; 2],
        before: Standing,
        (reached, has_stalled): (Option<Cost>, bool),
    ) {
        let after = self.root();
        self.book(activity, trees, [before, after]);
        self.books.note_bound(activity, reached);
        let account = &mut self.books.accounts[activity];
        account.graph_gain += halvings(before.size as f64, after.size as f64, 1.0);
        account.has_stalled = has_stalled;
    }

    /// `best` is the cost of the best tree before the turn, and `found` that of the turn's own.
    fn book(&mut self, activity: usize, [best, found]: [Cost; 2], [before, after]: [Standing; 2]) {
        let bound = self.search().map_or(Cost::ZERO, |search| search.bound).max(self.root().bound);
        let halvings = |gaps: [f64; 2]| halvings(gaps[0], gaps[1], self.root.unit().as_f64());
        let tree_gain = halvings([best, best.min(found)].map(|best| gap(best, bound)));
        let bound_gain = halvings([before, after].map(|own| self.gap(own.bound)));
        let account = &mut self.books.accounts[activity];
        account.turns += 1;
        account.work += after.work.saturating_sub(before.work);
        account.tree_gain += tree_gain;
        account.bound_gain += bound_gain;
    }
}
