//! Runs a study on this machine, as many processes at once as there are cores for.

use std::sync::mpsc;

use prizecut_core::Interrupt;

use super::single::execute;
use crate::plan::Run;
use crate::{Error, Store};

/// Carries out the runs that have no result, on at most `cores`, and calls `on_done` after each.
/// Returns early, with the runs under way killed, if `interrupt` is raised.
pub fn run_locally(
    store: &Store,
    cores: usize,
    interrupt: &Interrupt,
    mut on_done: impl FnMut(),
) -> Result<(), Error> {
    let runs = store.missing();
    if let Some(run) = runs.iter().find(|run| run.variant.threads > cores) {
        let (name, threads) = (&run.variant.name, run.variant.threads);
        return Err(Error::Input(format!(
            "`{name}` needs {threads} cores, and there are {cores}; see --cores"
        )));
    }
    let needs = |run: &Run<'_>| if store.plan.limits.alone { cores } else { run.variant.threads };
    let (sender, receiver) = mpsc::channel();
    std::thread::scope(|scope| {
        let (mut runs, mut free, mut outcome) = (runs.into_iter().peekable(), cores, Ok(()));
        loop {
            let fits =
                |run: &Run<'_>| needs(run) <= free && outcome.is_ok() && !interrupt.is_raised();
            if let Some(run) = runs.next_if(fits) {
                let taken = needs(&run);
                free -= taken;
                let sender = sender.clone();
                scope.spawn(move || sender.send((taken, execute(store, run, interrupt))));
            } else if free < cores
                && let Ok((threads, result)) = receiver.recv()
            {
                free += threads;
                outcome = outcome.and(result);
                on_done();
            } else {
                return outcome;
            }
        }
    })
}
