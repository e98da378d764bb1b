//! Lends toolboxes to workers, and catches the panics of their components.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, OnceLock};

use prizecut_model::internal::{Stop, Switchboard, lock};

use super::{Run, StageKind, Statistics, Toolbox};

#[derive(Default)]
pub(super) struct Workshop {
    /// Those that are not lent out, each with whoever had it.
    toolboxes: Mutex<Vec<(Borrower, Toolbox)>>,
    panic: OnceLock<Stop>,
}

/// Each gets back the toolbox that it had.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Borrower {
    /// The work on the whole problem.
    Root,
    /// The errands for the component in a slot.
    Errand(usize),
    /// The nodes and tasks on one thread, whose socket then has their memory.
    Thread(Option<usize>),
}

impl Run<'_> {
    /// Lends a toolbox to `work`. If a component panics, the run stops and there is no result.
    pub fn with_toolbox<R>(&self, work: impl FnOnce(&mut Toolbox) -> R) -> Option<R> {
        self.lend_toolbox(Borrower::Root, work)
    }

    /// The same for a node or a task.
    pub(crate) fn with_own_toolbox<R>(&self, work: impl FnOnce(&mut Toolbox) -> R) -> Option<R> {
        let is_alone = self.threads() == 1;
        self.lend_toolbox(
            if is_alone { Borrower::Root } else { Borrower::Thread(self.team.place()) },
            work,
        )
    }

    pub(crate) fn lend_toolbox<R>(
        &self,
        borrower: Borrower,
        work: impl FnOnce(&mut Toolbox) -> R,
    ) -> Option<R> {
        let mut all = lock(&self.workshop.toolboxes);
        let spare = all.iter().rposition(|own| own.0 == borrower).map(|place| all.remove(place).1);
        drop(all);
        let mut toolbox = spare.unwrap_or_else(|| Toolbox::new(self.pipeline));
        let result = catch_unwind(AssertUnwindSafe(|| work(&mut toolbox)));
        if let Err(payload) = &result {
            self.fail(toolbox.running.take(), &**payload);
        }
        self.count_work(&mut toolbox);
        lock(&self.workshop.toolboxes).push((borrower, toolbox));
        result.ok()
    }

    /// Why the run stopped, if it did. A panic outranks whatever came first.
    pub fn stop_reason(&self) -> Option<&Stop> {
        self.workshop.panic.get().or(self.control.reason())
    }

    pub(crate) fn has_panicked(&self) -> bool {
        self.workshop.panic.get().is_some()
    }

    /// Adds what a toolbox has done since it was last counted.
    pub(crate) fn count_work(&self, toolbox: &mut Toolbox) {
        let work: u64 = toolbox.statistics.iter().map(|own| own.work).sum();
        self.effort.work.fetch_add(work - std::mem::replace(&mut toolbox.counted, work), Relaxed);
    }

    /// Calls a component that has no context, and so needs no toolbox meanwhile.
    pub(crate) fn guard(&self, slot: usize, call: impl FnOnce()) {
        if let Err(payload) = catch_unwind(AssertUnwindSafe(call)) {
            self.fail(Some(slot), &*payload);
        }
        self.with_toolbox(|toolbox| toolbox.statistics[slot].calls += 1);
    }

    fn fail(&self, slot: Option<usize>, payload: &(dyn Any + Send)) {
        let component = slot.map_or("engine", |slot| self.pipeline.entries()[slot].name);
        let text = payload.downcast_ref::<&str>().copied();
        let message = text.or(payload.downcast_ref::<String>().map(String::as_str));
        self.halt(Stop::Panic { component, message: message.unwrap_or_default().into() });
    }

    /// Stops the run for a panic.
    pub(super) fn halt(&self, stop: Stop) {
        let _ = self.workshop.panic.set(stop.clone());
        self.control.stop(stop);
    }

    /// In a deterministic run, drops what bounds have loaded. Which toolbox a task gets is chance,
    /// and an LP left in it would round differently from one loaded afresh.
    pub(crate) fn forget_history(&self, toolbox: &mut Toolbox) {
        if self.options.deterministic {
            let bounds = &self.plan.stage(StageKind::Search).bounds;
            toolbox.forget(bounds.iter().filter(|b| !b.is_independent).map(|bound| bound.slot));
        }
    }

    /// The accounts of all toolboxes that are not lent out, by slot.
    pub(crate) fn statistics(&self) -> Vec<Statistics> {
        let mut totals = vec![Statistics::default(); self.pipeline.entries().len()];
        for (_, toolbox) in lock(&self.workshop.toolboxes).iter() {
            totals.iter_mut().zip(&toolbox.statistics).for_each(|(total, own)| total.absorb(own));
        }
        totals
    }

    /// The components, with all their memory. Their accounts stay.
    pub(crate) fn take_scratch(&self) -> Vec<Box<dyn Any + Send>> {
        lock(&self.workshop.toolboxes).iter_mut().flat_map(|own| own.1.take_all()).collect()
    }
}
