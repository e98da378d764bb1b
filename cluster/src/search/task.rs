//! One job's share of a round.

use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use prizecut_core::checkpoint::Checkpoint;
use prizecut_core::component::Registry;
use prizecut_core::pipeline::Pipeline;
use prizecut_core::{Interrupt, Options, Rng, Solution, Status, stp};

use super::layout::Orders;
use super::proof::run_share;
use crate::{Error, Folder};

/// The pause between two looks for the driver's stop is this share of the task's time so far,
/// within these limits.
const WATCH_SHARE: f64 = 0.02;
const WATCH_PAUSES: [Duration; 2] = [Duration::from_millis(50), Duration::from_secs(5)];

/// Works on the part that a key names, until it is finished or the round is over. `None` if the
/// round was over already, or is one of a proof.
pub fn run_part(
    folder: &Path,
    key: &str,
    registry: &Registry,
    interrupt: &Interrupt,
) -> Result<Option<Solution>, Error> {
    let mut options = Options::default();
    options.interrupt = interrupt.clone();
    run_part_with(folder, key, registry, options)
}

/// As [`run_part`], with the interrupt and the observers of some options.
pub fn run_part_with(
    folder: &Path,
    key: &str,
    registry: &Registry,
    mut options: Options,
) -> Result<Option<Solution>, Error> {
    let unknown = || Error::input(folder, "this is not the folder of a search");
    let folder = &Folder::open(folder)?;
    let orders = Orders::read(folder)?.ok_or_else(unknown)?;
    let round = orders.round;
    let Some(part) = round.part_of(key).filter(|_| !round.is_stopping(folder)) else {
        return Ok(None);
    };
    let unusable = |error: &dyn std::fmt::Display| Error::Input(error.to_string());
    let instance = stp::read(folder.path(&orders.instance)).map_err(|e| unusable(&e))?;
    let pipeline = folder.path(&orders.pipeline);
    let text = std::fs::read_to_string(&pipeline).map_err(|e| Error::input(&pipeline, e))?;
    let pipeline = Pipeline::parse(registry, &text).map_err(|e| unusable(&e))?;
    // This also keeps a missing file from starting the whole search afresh.
    let path = round.checkpoint(folder, part);
    let saved = (!round.is_proof).then(|| Checkpoint::read(&path)).transpose()?;
    let spent = saved.map_or(0.0, |own| own.summary().seconds / orders.threads as f64);

    let seconds = |time: f64| Duration::try_from_secs_f64(time.max(0.0)).unwrap_or(Duration::MAX);
    options.threads = NonZeroUsize::new(orders.threads);
    // With one seed, all parts would find the same trees.
    options.seed = orders.seed ^ Rng::new(round.number << 32 | part as u64).bits();
    options.time_limit = Some(seconds(orders.round_seconds - spent));
    options.memory_limit = orders.memory_limit;
    options.checkpoint = Some(path);
    options.checkpoint_interval = seconds(orders.checkpoint_seconds);
    let interrupt = &options.interrupt;

    let (start, (alive, ended)) = (Instant::now(), mpsc::channel::<()>());
    let solution = std::thread::scope(|scope| {
        scope.spawn(move || {
            let pause =
                || start.elapsed().mul_f64(WATCH_SHARE).clamp(WATCH_PAUSES[0], WATCH_PAUSES[1]);
            while ended.recv_timeout(pause()) == Err(RecvTimeoutError::Timeout) {
                if round.is_stopping(folder) {
                    interrupt.raise();
                }
            }
        });
        let _alive = alive;
        match round.is_proof {
            true => run_share((folder, round, part), &pipeline, &options).map(|()| None),
            false => {
                Ok(Some(prizecut_core::solve(&instance, &pipeline, &options).map_err(Box::new)?))
            }
        }
    })?;
    // A task that was pre-empted has more to do.
    let is_cut =
        solution.as_ref().map_or(interrupt.is_raised(), |own| own.status == Status::Interrupted);
    if !is_cut || round.is_stopping(folder) {
        let mark = round.end_mark(folder, part);
        std::fs::write(&mark, "").map_err(|error| Error::system(&mark, error))?;
    }
    Ok(solution)
}
