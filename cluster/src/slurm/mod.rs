//! Job arrays, on a site that may be slow, full or strict.
//!
//! A task of an array is a list of *keys*, which mean something to the caller. The folder's `slurm/`
//! has a file with the keys of each array, and each task's log. A job is named after that file, so
//! the queue tells what is submitted even if the submitter died at once.

mod options;
mod queue;
mod site;
mod submit;
mod tool;

use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, BTreeSet};
use std::process::Command;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use crate::{Error, Folder, Listener};
use options::Options;
pub use queue::{State, Task};
pub use submit::{Job, Submission};
use tool::Refusal;

/// For how long a question is repeated: until Slurm has answered once, and from then on.
const PATIENCE: [Duration; 2] = [Duration::from_secs(6), Duration::from_secs(3600)];
/// The pause before each repetition doubles, within these limits.
const RETRY_PAUSES: [Duration; 2] = [Duration::from_millis(250), Duration::from_secs(60)];
/// The pause between two looks at the queue is this share of the wait so far, within these limits.
const POLL_SHARE: f64 = 0.05;
const POLL_PAUSES: [Duration; 2] = [Duration::from_millis(300), Duration::from_secs(30)];
const JOB_PREFIX: &str = "prizecut-";
/// Lists the `--clusters` that were ever used.
const CLUSTERS: &str = "slurm/clusters";

/// One job array: the keys of each task.
#[derive(Serialize, Deserialize)]
struct Array {
    tasks: Vec<Vec<String>>,
}

impl Array {
    fn file(name: &str) -> String {
        format!("slurm/{name}.json")
    }
}

/// The keys of a task, for the process that carries it out.
pub fn keys(folder: &Folder, array: &str, task: usize) -> Result<Vec<String>, Error> {
    let tasks = folder.read_json::<Array>(Array::file(array))?.map(|array| array.tasks);
    let keys = tasks.and_then(|tasks| tasks.into_iter().nth(task));
    keys.ok_or_else(|| Error::Input(format!("the array {array} has no task {task}")))
}

/// Whether this machine has Slurm's commands.
pub fn is_installed() -> bool {
    let path = std::env::var_os("PATH").unwrap_or_default();
    std::env::split_paths(&path).any(|folder| folder.join("sbatch").is_file())
}

/// A folder's dealings with Slurm.
pub struct Slurm<'a> {
    folder: &'a Folder,
    options: Options<'a>,
    listener: Listener<'a>,
    has_answered: Cell<bool>,
    /// The remarks that are not made again.
    said: RefCell<BTreeSet<String>>,
    /// The arrays that this has submitted, and when it first saw each of their tasks completed.
    submitted: RefCell<BTreeMap<String, BTreeMap<String, Instant>>>,
}

impl<'a> Slurm<'a> {
    /// `options` are the user's arguments for `sbatch`.
    pub fn new(folder: &'a Folder, options: &'a [String], listener: Listener<'a>) -> Self {
        let (options, said) = (Options(options), RefCell::default());
        Self {
            folder,
            options,
            listener,
            has_answered: false.into(),
            said,
            submitted: RefCell::default(),
        }
    }

    /// How long to leave the controller alone, in a wait that has lasted so long.
    pub fn pause(waited: Duration) -> Duration {
        waited.mul_f64(POLL_SHARE).clamp(POLL_PAUSES[0], POLL_PAUSES[1])
    }

    /// Makes a remark, unless it was made before.
    pub fn say_once(&self, remark: &str) {
        if self.said.borrow_mut().insert(remark.into()) {
            (self.listener.remark)(remark);
        }
    }

    /// Runs a command that changes nothing, again and again if it fails.
    fn ask(&self, command: &mut Command) -> Result<String, Error> {
        let answer = self.insist(command, |refusal| refusal != Refusal::Absent);
        answer.map_err(|(_, words)| Error::System(words))
    }

    /// Runs a command again and again while it fails in a way that `may_pass`.
    fn insist(
        &self,
        command: &mut Command,
        may_pass: fn(Refusal) -> bool,
    ) -> Result<String, (Refusal, String)> {
        let patience = PATIENCE[usize::from(self.has_answered.get())];
        let (start, mut pause) = (Instant::now(), RETRY_PAUSES[0]);
        loop {
            let (refusal, words) = match tool::run(command, self.listener.interrupt) {
                Ok(output) => {
                    self.has_answered.set(true);
                    return Ok(output);
                }
                Err(failure) => failure,
            };
            let is_over = start.elapsed() > patience || self.listener.interrupt.is_raised();
            // One slow failure does not use up the patience.
            if !may_pass(refusal) || (is_over && pause > RETRY_PAUSES[0]) {
                return Err((refusal, words));
            }
            (self.listener.remark)(&format!("{words}; asking again in {} s", pause.as_secs_f64()));
            self.listener.sleep(pause);
            pause = (2 * pause).min(RETRY_PAUSES[1]);
        }
    }
}

/// Directs a command to these clusters, or to this one if there are none.
fn on<'c>(command: &'c mut Command, clusters: &str) -> &'c mut Command {
    let option = (!clusters.is_empty()).then(|| format!("--clusters={clusters}"));
    command.env_remove("SLURM_CLUSTERS").args(option)
}
