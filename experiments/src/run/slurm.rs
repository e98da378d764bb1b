//! Runs a study as Slurm job arrays.
//!
//! Each array task carries out a *pack* of runs in turn, and skips those that have a result. So a
//! task that Slurm requeues goes on where it was; and whatever has neither a result nor a place in
//! the queue, because it was pre-empted or cancelled, is simply submitted again.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Instant;

use prizecut_cluster::slurm::{self, Job, State, Task};
use prizecut_cluster::{Attempts, Listener, Review};
use prizecut_core::Interrupt;

use super::single::execute;
use crate::plan::Run;
use crate::{Error, Store};

/// Unless the study says otherwise, a pack takes at most about this long.
const PACK_SECONDS: f64 = 1800.0;
/// What a run may need beyond its own limit, to prepare its instance and check its tree.
const MARGIN_SECONDS: f64 = 10.0;

/// The runs without a result that are in Slurm's queue.
#[derive(Clone, Debug, Default)]
pub struct Queue {
    /// By key: why its task waits, unless that is running.
    runs: BTreeMap<String, Option<String>>,
    tasks: Vec<Task>,
}

impl Queue {
    /// The number of runs whose task is running.
    pub fn running(&self) -> usize {
        self.runs.values().filter(|reason| reason.is_none()).count()
    }

    /// The number of runs whose task is waiting.
    pub fn waiting(&self) -> usize {
        self.runs.len() - self.running()
    }

    /// Why they wait, in Slurm's words.
    pub fn reasons(&self) -> BTreeSet<&str> {
        self.runs.values().flatten().map(String::as_str).filter(|&own| own != "None").collect()
    }
}

/// What came of a submission.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Submitted {
    /// The keys of the runs that were accepted.
    keys: Vec<String>,
    /// The ids of their job arrays.
    pub arrays: Vec<String>,
    /// How many runs the queue did not take for now, and why.
    pub deferred: Option<(usize, String)>,
}

impl Submitted {
    /// The number of runs that were accepted.
    pub fn runs(&self) -> usize {
        self.keys.len()
    }
}

/// A study's dealings with Slurm.
#[derive(Clone, Copy, Debug)]
pub struct Slurm<'a>(&'a Store);

impl<'a> Slurm<'a> {
    /// For a folder that the compute nodes see under the same path.
    pub fn new(store: &'a Store) -> Self {
        Self(store)
    }

    /// Asks the queue, if anything was ever submitted from this folder.
    pub fn queue(self) -> Result<Queue, Error> {
        self.quietly(|site| self.ask(site))
    }

    /// As [`Self::submit_portion`], with only the number of runs and the ids of the arrays.
    pub fn submit(self) -> Result<(usize, Vec<String>), Error> {
        self.submit_portion().map(|done| (done.runs(), done.arrays))
    }

    /// Submits the runs that have neither a result nor a place in the queue, as far as that has room.
    pub fn submit_portion(self) -> Result<Submitted, Error> {
        self.quietly(|site| self.submit_runs(site, self.absent(&self.ask(site)?)))
    }

    /// Submits runs until all have a result, or have been lost five times. `remark` gets lines for
    /// people, and `progress` the number of runs without a result.
    pub fn wait(
        self,
        interrupt: &Interrupt,
        remark: &dyn Fn(&str),
        progress: &dyn Fn(usize),
    ) -> Result<(), Error> {
        let (listener, start) = (Listener { interrupt, remark }, Instant::now());
        let site = &slurm::Slurm::new(&self.0.folder, &self.0.plan.slurm.options, listener);
        let mut attempts = Attempts::default();
        while !interrupt.is_raised() {
            let queue = self.ask(site)?;
            site.explain_waiting(&queue.tasks);
            let mut runs = self.absent(&queue);
            progress(runs.len() + queue.runs.len());
            let Review { lost, due, .. } =
                attempts.review(runs.iter().map(|run| run.key.into()).collect());
            for cause in
                site.causes(&queue.tasks, lost.iter().map(String::as_str).collect()).iter().take(1)
            {
                site.say_once(&format!("some runs were lost: {cause}"));
            }
            let due = BTreeSet::from_iter(due);
            runs.retain(|run| due.contains(run.key));
            if runs.is_empty() && queue.runs.is_empty() {
                break;
            }
            let done = self.submit_runs(site, runs)?;
            if let count @ 1.. = done.runs() {
                remark(&format!("submitted {count} runs as {}", done.arrays.join(" ")));
            }
            if let Some((_, obstacle)) = done.deferred {
                site.say_once(&format!("the other runs follow when there is room: {obstacle}"));
            }
            attempts.note(&done.keys);
            listener.sleep(slurm::Slurm::pause(start.elapsed()));
        }
        Ok(())
    }

    /// Why some runs that were begun or submitted have neither a result nor a place in the queue:
    /// a few lines for people.
    pub fn losses(self, queue: &Queue) -> Vec<String> {
        let absent = self.absent(queue);
        let keys = absent.iter().map(|run| run.key).collect();
        let noted =
            absent.iter().filter_map(|run| Some(format!("{run}: {}", self.0.loss(run.key)?)));
        noted.take(3).chain(self.quietly(|site| site.causes(&queue.tasks, keys))).collect()
    }

    /// Carries out one task of an array, as its batch script asks.
    pub fn run_task(self, array: &str, task: usize, interrupt: &Interrupt) -> Result<(), Error> {
        let keys = slurm::keys(&self.0.folder, array, task)?;
        // A key that the plan has since dropped is no longer wanted.
        for run in self.0.missing().into_iter().filter(|run| keys.iter().any(|key| key == run.key))
        {
            if !interrupt.is_raised() {
                execute(self.0, run, interrupt)?;
            }
        }
        Ok(())
    }

    fn quietly<R>(self, action: impl FnOnce(&slurm::Slurm<'_>) -> R) -> R {
        let listener = Listener { interrupt: &Interrupt::default(), remark: &|_| {} };
        action(&slurm::Slurm::new(&self.0.folder, &self.0.plan.slurm.options, listener))
    }

    fn ask(self, site: &slurm::Slurm<'_>) -> Result<Queue, Error> {
        let (tasks, mut runs) = (site.queue()?, BTreeMap::new());
        let planned: BTreeSet<&str> = self.0.plan.runs().map(|run| run.key).collect();
        let finished = self.0.finished();
        for task in tasks.iter().filter(|task| task.state != State::Ended) {
            let is_open =
                |key: &&String| planned.contains(key.as_str()) && !finished.contains(*key);
            let reason = (task.state != State::Running).then(|| task.reason.clone());
            runs.extend(task.keys.iter().filter(is_open).map(|key| (key.clone(), reason.clone())));
        }
        Ok(Queue { runs, tasks })
    }

    /// The queue is asked first: a run that ends in between then has its result.
    fn absent(self, queue: &Queue) -> Vec<Run<'a>> {
        self.0.missing().into_iter().filter(|run| !queue.runs.contains_key(run.key)).collect()
    }

    fn submit_runs(self, site: &slurm::Slurm<'_>, runs: Vec<Run<'_>>) -> Result<Submitted, Error> {
        let (mut done, mut by_threads) = (Submitted::default(), BTreeMap::<_, Vec<String>>::new());
        if runs.is_empty() {
            return Ok(done);
        }
        runs.iter().for_each(|run| {
            by_threads.entry(run.variant.threads).or_default().push(run.key.into())
        });
        let (limits, max_minutes) = (&self.0.plan.limits, site.max_minutes()?);
        let pack = self.pack(max_minutes)?;
        for (threads, keys) in by_threads {
            let seconds = pack.min(keys.len()) as f64 * (limits.hard_seconds() + MARGIN_SECONDS);
            let job = Job {
                executable: self.0.executable(),
                subcommand: "experiment task",
                threads,
                minutes: ((seconds / 60.0).ceil() as u64).min(max_minutes.unwrap_or(u64::MAX)),
                megabytes: limits.megabytes,
            };
            let packs: Vec<Vec<String>> = keys.chunks(pack).map(Vec::from).collect();
            let submission = site.submit(&job, &packs)?;
            done.keys.extend(packs[..submission.tasks].concat());
            done.arrays.extend(submission.ids);
            if let Some(obstacle) = submission.obstacle {
                done.deferred = Some((runs.len() - done.runs(), obstacle));
                break;
            }
        }
        Ok(done)
    }

    /// The number of runs in a task.
    fn pack(self, max_minutes: Option<u64>) -> Result<usize, Error> {
        let (limits, settings) = (&self.0.plan.limits, &self.0.plan.slurm);
        let usual = (PACK_SECONDS / limits.hard_seconds()).clamp(1.0, 100.0) as usize;
        let most = max_minutes.map_or(f64::INFINITY, |minutes| 60.0 * minutes as f64);
        if limits.seconds >= most {
            return Err(Error::Input(format!(
                "a run may take {} s, and a job here at most {most} s; choose another partition \
                 or time in `slurm.options`",
                limits.seconds
            )));
        }
        let fitting = (most / (limits.hard_seconds() + MARGIN_SECONDS)) as usize;
        Ok(settings.pack.unwrap_or(usual).min(fitting.max(1)))
    }
}
