//! Turns that other threads take while the strategy goes on: the search's, and errands.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use prizecut_graph::Cost;

use super::{Contest, Nodes, Search, Setting, Standing};
use crate::run::{Activity, Task, waits};
use crate::stage::{Errands, Job, Report, Stage, Tactic};

/// The means to send work to other threads.
#[derive(Clone, Copy, Default)]
pub(crate) struct Helpers<'a> {
    pub errands: Option<&'a Errands<'a>>,
    /// Has a search go on until its work reaches a budget.
    search: Option<&'a (dyn Fn(Arc<Nodes>, u64) + Sync)>,
}

/// Calls `work` on one of the run's threads, and waits for what it sends to the others. A
/// deterministic run sends nothing.
pub(crate) fn with_helpers<R: Send>(
    (run, knowledge, keeper): Setting<'_>,
    work: impl FnOnce(Helpers<'_>) -> R + Send,
) -> R {
    run.team.host(usize::MAX, || {
        run.team.with_courier(|courier| {
            let Some(courier) = courier.filter(|_| !run.options.deterministic) else {
                return work(Helpers::default());
            };
            let errand = |job: Job| courier.send(false, move || job(run, knowledge));
            let search = |nodes, budget| {
                courier.send(false, move || {
                    let _span = run.observers.begin(Activity::Errand);
                    Search { run, knowledge, keeper, nodes }.search_until(budget);
                });
            };
            let errands = Errands::new(&errand);
            let errands = run.plan.shortcuts.errands.then_some(&errands);
            work(Helpers { errands, search: Some(&search) })
        })
    })
}

impl Search<'_> {
    fn is_away(&self) -> bool {
        Arc::strong_count(&self.nodes) > 1
    }

    fn await_return(&self) {
        if self.is_away() {
            let _wait = (self.run.blame(waits::NODES), self.run.observers.begin(Activity::Wait));
            self.run.team.help_until(|| !self.is_away());
        }
    }

    /// Ends a turn that it has beside the root.
    pub(super) fn recall(&self) {
        if self.is_away() {
            self.pool.abort();
            self.await_return();
        }
    }
}

/// How things stood when a turn began.
#[derive(Clone, Copy)]
pub(super) struct Departure {
    best: Cost,
    standing: Standing,
}

impl Contest<'_> {
    /// As [`give_turn`](Self::give_turn), but another thread takes the turn, on a copy of the root,
    /// and this returns at once. Its helpers are the threads that the other turns leave idle. It is
    /// entered in its account by [`finish_turn`](Self::finish_turn).
    ///
    /// Returns false, with no turn given, if no thread is free, if the activity is a test or a
    /// decomposition, if its last turn is not finished, or if the run is deterministic.
    pub fn start_turn(&mut self, activity: usize, work: u64) -> bool {
        let Some(None) = self.books.departures.get(activity) else { return false };
        let (best, standing) = match self.books.tasks.get(activity) {
            _ if self.is_over() || self.run.team.room() == 0 => return false,
            Some(Task::Test(_) | Task::Decomposition(_)) => return false,
            Some(&task) => {
                let (round, mut is_sent) = (self.accounts()[activity].turns as usize + 1, false);
                let Some(errands) = self.helpers.errands else { return false };
                self.deal(activity, work, |root, context| {
                    is_sent = Stage::new(context).send_turn(errands, root, (task, round));
                });
                (self.best(), is_sent.then(|| self.root()))
            }
            None => (self.best(), self.search().filter(|_| self.send_search(work))),
        };
        self.books.departures[activity] = standing.map(|standing| Departure { best, standing });
        standing.inspect(|_| self.count_turn()).is_some()
    }

    /// Lets the search do about so much more work on other threads, if it can.
    pub(super) fn send_search(&self, work: u64) -> bool {
        let idle =
            self.search.as_ref().filter(|search| !search.is_away() && self.run.team.room() > 0);
        let Some((search, send)) = idle.zip(self.helpers.search) else { return false };
        search.pool.reopen();
        send(Arc::clone(&search.nodes), search.work.load(Relaxed).saturating_add(work));
        true
    }

    /// Enters one of the [started](Self::start_turn) turns that has ended, gives the root what it has
    /// found, and returns its activity. `None` if none has ended.
    pub fn finish_turn(&mut self) -> Option<usize> {
        let search = self.books.tasks.len();
        if !self.search.as_ref().is_some_and(Search::is_away)
            && let Some(Departure { best, standing }) = self.books.departures[search].take()
        {
            self.book_search(best, standing);
            return Some(search);
        }
        let errands = self.helpers.errands?;
        std::iter::from_fn(|| errands.take_report()).find_map(|report| self.absorb(&report))
    }

    /// Waits until an activity's started turn has ended, and helps meanwhile.
    pub fn await_turn(&mut self, activity: usize) {
        match self.books.tasks.get(activity) {
            Some(task) => self.await_errands(Some(task.slot())),
            None => self.search.iter().for_each(Search::await_return),
        }
    }

    fn await_errands(&self, slot: Option<usize>) {
        if let Some(errands) = self.helpers.errands {
            let _wait = (self.run.blame(waits::ERRANDS), self.run.observers.begin(Activity::Wait));
            self.run.team.help_until(|| !errands.is_away(slot));
        }
    }

    /// Waits for all that was started, and enters it.
    pub(super) fn finish_all_turns(&mut self) {
        self.search.iter().for_each(Search::recall);
        self.await_errands(None);
        while self.finish_turn().is_some() {}
    }

    /// Returns the activity, unless presolve has sent the errand.
    fn absorb(&mut self, report: &Report) -> Option<usize> {
        let (before, mut dual) = (self.root(), self.books.dual.take());
        let tactic = Tactic { intensive: false, ..self.state.tactic };
        self.on_root(tactic, u64::MAX, |root, context| {
            context.dual = dual.take();
            Stage::new(context).absorb(root, report);
            dual = context.dual.take();
        });
        self.books.dual = dual;
        let activity = self.books.tasks.iter().position(|task| task.slot() == report.slot)?;
        if !report.is_dealt {
            self.books.note_bound(activity, report.reached);
            return None;
        }
        let best = self.books.departures[activity].take()?.best;
        self.book_turn(
            activity,
            [best, report.found],
            before,
            (report.reached, report.has_stalled),
        );
        Some(activity)
    }
}
