//! Reads the problem that the arguments describe, within their limits.

use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Duration;

use super::failure::Failure;
use super::output::{say, warn};
use crate::formats::{Description, Network};
use crate::{Control, Options, Status, parallel};

/// Files of fewer bytes are read at once, whatever the limits.
const SMALL: u64 = 1 << 15;
/// Reading may take this long under any time limit, so that a limit of zero still gives a tree.
const LEAST_TIME: Duration = Duration::from_millis(500);
const POLL: Duration = Duration::from_millis(5);

/// Reads a problem on the options' threads, and prints its warnings. If it meets their limit on
/// time or memory, there is no tree to report yet, and the process ends.
pub(super) fn load(problem: &Description, options: &Options) -> Result<Network, Failure> {
    let _span = tracing::info_span!("phase", name = "read").entered();
    let is_small = |path: &&std::path::Path| {
        path.metadata().is_ok_and(|own| own.is_file() && own.len() < SMALL)
    };
    let (reading, ended) = channel::<()>();
    let watcher = (!problem.paths().iter().all(is_small)).then(|| {
        let mut limits = options.clone();
        limits.time_limit = limits.time_limit.map(|limit| limit.max(LEAST_TIME));
        std::thread::Builder::new().spawn(move || watch(&limits.control(), &ended))
    });
    let network = parallel::with_threads(options.threads, || problem.load());
    drop((reading, watcher));
    let network = network?;
    network.input.warnings.iter().for_each(warn);
    Ok(network)
}

fn watch(control: &Control, ended: &Receiver<()>) {
    while ended.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
        let Some(status) = control.limit_reached() else { continue };
        let limit = if status == Status::TimeLimit { "time" } else { "memory" };
        say(format!("error: the {limit} limit was reached while the problem was being read"));
        std::process::exit(1);
    }
}
