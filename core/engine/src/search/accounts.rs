//! Turns for one activity at a time, and the accounts of what they buy.

use std::sync::Arc;

use prizecut_graph::Cost;
use prizecut_graph::internal::Bookkeeping;
use prizecut_graph::relaxation::Dual;
use prizecut_model::internal::lock;

use super::contest::gap;
use super::{Contest, Standing};
use crate::run::{Account, ActivityKind, PlannedBound, Run, Task};
use crate::stage::{BoundHeuristic, BoundRequest, Stage, Tactic};

pub(super) struct Books {
    /// The search has the last account, and no task.
    tasks: Vec<Task>,
    accounts: Vec<Account>,
    /// The root's last dual, and the shape that it holds for.
    dual: Option<(Arc<Dual>, u32)>,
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
        Self { tasks, accounts, dual: None }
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
            return self.give_search_turn(work);
        };
        let (before, best) = (self.root(), self.best());
        let (round, searched) = (self.books.accounts[activity].turns as usize, self.search());
        let persistent = self.books.accounts[activity].has_stalled;
        let (mut dual, mut reached) = (self.books.dual.take(), None);
        let tactic = Tactic { intensive: false, persistent, ..Tactic::default() };
        let has_stalled = self.on_root(tactic, work, |root, context| {
            (context.dual, context.is_dealt) = (dual.take(), true);
            reached = Stage::new(context).take_turn(root, task, round + 1);
            dual = context.dual.take();
        });
        // A proof follows one dual at a time, and the search has its own.
        self.books.dual = dual.filter(|_| self.run.plan.shortcuts.side_duals);

        let after = self.root();
        self.book(activity, best, [before, after]);
        let account = &mut self.books.accounts[activity];
        account.graph_gain += halvings(before.size as f64, after.size as f64, 1.0);
        (account.bound, account.has_stalled) = (account.bound.max(reached), has_stalled);
        // The search may have gone on beside it.
        if let Some((before, after)) = searched.zip(self.search()) {
            self.book_progress(self.books.tasks.len(), [before, after]);
        }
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
    /// at the price of one such call. A proof has no room for that.
    pub fn appraise(&mut self, bound: usize) {
        let Some(&Task::Bound(own)) = self.books.tasks.get(bound) else { return };
        let mut work = 0;
        if self.run.plan.shortcuts.side_duals {
            self.on_root(Tactic::default(), u64::MAX, |root, context| {
                work = Stage::new(context).appraise(root, own.slot);
            });
        }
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

    fn give_search_turn(&mut self, work: u64) {
        let (before, best) = (self.search(), self.best());
        self.explore(work);
        if let Some((before, after)) = before.zip(self.search()) {
            self.book(self.books.tasks.len(), best, [before, after]);
        }
    }

    /// Enters a turn, before which the best tree had this cost.
    fn book(&mut self, activity: usize, best: Cost, standings: [Standing; 2]) {
        self.book_progress(activity, standings);
        let bound = self.search().map_or(Cost::ZERO, |search| search.bound).max(self.root().bound);
        let gaps = [best, self.best()].map(|best| gap(best, bound));
        let account = &mut self.books.accounts[activity];
        account.turns += 1;
        account.tree_gain += halvings(gaps[0], gaps[1], self.root.unit().as_f64());
    }

    fn book_progress(&mut self, activity: usize, [before, after]: [Standing; 2]) {
        let gaps = [before, after].map(|own| self.gap(own.bound));
        let account = &mut self.books.accounts[activity];
        account.work += after.work - before.work;
        account.bound_gain += halvings(gaps[0], gaps[1], self.root.unit().as_f64());
        if account.kind == ActivityKind::Search {
            account.bound = Some(after.bound);
        }
    }
}
