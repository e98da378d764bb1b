//! One search, shared among many jobs.
//!
//! The driver searches alone until enough nodes are open. Then it splits its checkpoint, has a task
//! work on each part, merges them, and starts over with what is left. Such a *round* ends when its
//! tasks have used their time, or too many have run out of nodes.

mod crew;
mod layout;
mod proof;
mod round;
mod task;

use std::path::PathBuf;
use std::time::{Duration, Instant};

use prizecut_core::checkpoint::{Checkpoint, Summary};
use prizecut_core::pipeline::Pipeline;
use prizecut_core::{Instance, Options, Solution, Status, stp};

use crate::slurm::{Job, Slurm};
use crate::{Error, Folder, Listener, digest};
use crew::{Cluster, Crew, Processes};
use layout::{CHECKPOINT, Orders, Round};
pub use proof::prove;
pub use task::{run_part, run_part_with};

/// With fewer open nodes than this for each job the driver searches alone, until it has the second
/// number. More would make the parts more alike, but each node that is handed on loses its LP.
const NODES_PER_JOB: [usize; 2] = [2, 4];
/// It does so for at most this share of a round. Beyond that, fewer jobs are the quicker way.
const ALONE_SHARE: f64 = 0.1;
/// A search that is still being chosen gets a whole round, but only to open so many nodes.
const FIRST_NODES: usize = 512;
/// A task asks Slurm for this much time beyond its round's, to read and save; but for no more than
/// this share of what the partition allows.
const MARGIN: (Duration, f64) = (Duration::from_secs(180), 0.25);

/// Where and how widely to search.
#[derive(Clone, Debug)]
pub struct Setup {
    /// The folder that holds the search.
    pub folder: PathBuf,
    /// The number of parts in a round.
    pub jobs: usize,
    /// The most time that a part gets in one round.
    pub round_time: Duration,
    /// Arguments for `sbatch`; or `None` for processes on this machine.
    pub sbatch: Option<Vec<String>>,
}

/// How a search stands. Its tasks count as of their last checkpoints.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Standing<'a> {
    /// The whole search.
    pub summary: &'a Summary,
    /// The latest round, from 1.
    pub round: u64,
    /// That round's parts that are being worked on.
    pub running: usize,
    /// Those that are yet to be.
    pub waiting: usize,
    /// Those that have had their turn.
    pub ended: usize,
}

struct Driver<'a> {
    instance: &'a Instance,
    pipeline: &'a Pipeline,
    options: &'a Options,
    folder: &'a Folder,
    orders: Orders,
    crew: Box<dyn Crew + 'a>,
    listener: Listener<'a>,
    observer: &'a dyn Fn(&Standing<'_>),
    start: Instant,
    /// The nodes that earlier commands have processed.
    nodes_before: u64,
}

/// Solves an instance, or goes on with the search in the folder.
///
/// The options' threads and memory are those of each job, and their other limits the whole
/// search's. The running program is copied, and must have prizecut's command line.
pub fn solve(
    task: (&Instance, &Pipeline, &Options),
    setup: &Setup,
    remark: &dyn Fn(&str),
    observer: &dyn Fn(&Standing<'_>),
) -> Result<Solution, Error> {
    drive(task, setup, remark, observer, |driver| driver.run(setup.jobs))
}

/// Takes the folder, and lets `action` direct its jobs.
fn drive<R>(
    (instance, pipeline, options): (&Instance, &Pipeline, &Options),
    setup: &Setup,
    remark: &dyn Fn(&str),
    observer: &dyn Fn(&Standing<'_>),
    action: impl FnOnce(Driver<'_>) -> Result<R, Error>,
) -> Result<R, Error> {
    let (start, listener) = (Instant::now(), Listener { interrupt: &options.interrupt, remark });
    let folder =
        &Folder::take(&setup.folder, || remark("waiting for the other driver of this folder"))?;
    let mut orders = prepare(folder, (instance, pipeline, options), setup)?;
    let executable = folder.executable(&orders.build);
    let crew: Box<dyn Crew> = match &setup.sbatch {
        Some(arguments) => {
            let slurm = Slurm::new(folder, arguments, listener);
            let minutes = fit(&mut orders.round_seconds, slurm.max_minutes()?);
            let megabytes = options.memory_limit.map(|bytes| bytes.div_ceil(1 << 20));
            let (subcommand, threads) = ("checkpoint task", orders.threads);
            let job = Job { executable, subcommand, threads, minutes, megabytes };
            Box::new(Cluster { slurm, job, queue: Vec::new() })
        }
        None => {
            let slots = Options::default().thread_count() / orders.threads;
            Box::new(Processes::new(folder, executable, slots.max(1)))
        }
    };
    orders.write(folder)?;
    let nodes_before = 0;
    action(Driver {
        instance,
        pipeline,
        options,
        folder,
        orders,
        crew,
        listener,
        observer,
        start,
        nodes_before,
    })
}

/// Puts the tasks' files in the folder, unless that belongs to another instance.
fn prepare(
    folder: &Folder,
    (instance, pipeline, options): (&Instance, &Pipeline, &Options),
    setup: &Setup,
) -> Result<Orders, Error> {
    let (old, checkpoint) = (Orders::read(folder)?, folder.path(CHECKPOINT));
    if checkpoint.exists() && !Checkpoint::read(&checkpoint)?.belongs_to(instance) {
        return Err(Error::input(
            &setup.folder,
            "this folder holds the search of another instance",
        ));
    }
    let system = |error: std::io::Error| Error::System(error.to_string());
    let mut text = Vec::new();
    stp::write(instance, "", &mut text).map_err(system)?;
    let keep = |kind: &str, ending: &str, bytes: &[u8]| {
        let name = format!("{kind}/{}.{ending}", digest(bytes));
        folder.provide(&name, bytes).map(|_| name)
    };
    Ok(Orders {
        instance: keep("instances", "stp", &text)?,
        pipeline: keep("pipelines", "toml", pipeline.to_toml().as_bytes())?,
        build: folder.keep_executable(&crate::this_program()?)?,
        threads: options.threads.map_or(1, usize::from),
        seed: options.seed,
        memory_limit: options.memory_limit,
        checkpoint_seconds: options.checkpoint_interval.as_secs_f64(),
        round_seconds: setup.round_time.as_secs_f64(),
        round: old.map(|old| old.round).unwrap_or_default(),
    })
}

/// Shortens a round to what the site allows, and returns the minutes to ask for.
fn fit(round_seconds: &mut f64, max_minutes: Option<u64>) -> u64 {
    let most = 60.0 * max_minutes.unwrap_or(365 * 24 * 60) as f64;
    let margin = MARGIN.0.as_secs_f64().min(MARGIN.1 * most);
    *round_seconds = round_seconds.min(most - margin);
    ((*round_seconds + margin).min(most) / 60.0).ceil() as u64
}

impl Driver<'_> {
    fn run(mut self, jobs: usize) -> Result<Solution, Error> {
        let (path, round) = (self.folder.path(CHECKPOINT), self.orders.round);
        let read = || path.exists().then(|| Checkpoint::read(&path)).transpose();
        let mut summary = read()?.map(|whole| whole.summary());
        self.nodes_before = summary.as_ref().map_or(0, |summary| summary.nodes);
        if round.folder(self.folder).exists() && !round.is_proof {
            summary = Some(self.see_through(round)?);
        }
        loop {
            let limit = self.limit_reached(summary.as_ref());
            if limit.is_some() || summary.as_ref().is_some_and(|summary| summary.is_finished) {
                return self.conclude(limit);
            }
            let [enough, plenty] = NODES_PER_JOB.map(|nodes| nodes * jobs);
            let was_committed = summary.as_ref().is_some_and(|own| own.is_committed);
            if !was_committed || summary.as_ref().is_some_and(|own| own.open_nodes < enough) {
                let solution = self.ramp_up(plenty, summary.as_ref())?;
                if !matches!(solution.status, Status::NodeLimit | Status::TimeLimit) {
                    return Ok(solution);
                }
            }
            let whole = Checkpoint::read(&path)?;
            let own = summary.insert(whole.summary());
            let is_early = own.is_committed && !was_committed && own.open_nodes < enough;
            if own.open_nodes > 1 && !is_early && self.limit_reached(Some(own)).is_none() {
                let round = self.announce(jobs.min(own.open_nodes), false)?;
                round.open(self.folder, whole)?;
                self.report(own, round, [0, round.parts, 0]);
                summary = Some(self.see_through(round)?);
            }
        }
    }

    /// Makes the next round the present one.
    fn announce(&mut self, parts: usize, is_proof: bool) -> Result<Round, Error> {
        self.orders.round = Round { number: self.orders.round.number + 1, parts, is_proof };
        self.orders.write(self.folder).map(|()| self.orders.round)
    }

    /// Searches alone until so many nodes are open. If the strategy has not settled on a search
    /// within a round's time, that does not wait either.
    fn ramp_up(&self, open_nodes: usize, from: Option<&Summary>) -> Result<Solution, Error> {
        let done = from.map_or(0, |summary| summary.nodes.saturating_sub(self.nodes_before));
        // A root that takes longer than a round gets longer each time, or it would never branch.
        let spent = from.filter(|own| own.open_nodes < 2).map_or(0.0, |own| own.seconds);
        let (share, most) = match from.is_some_and(|own| own.is_committed) {
            true => (ALONE_SHARE, open_nodes),
            false => (1.0, open_nodes.min(FIRST_NODES)),
        };
        let time = Duration::try_from_secs_f64((share * self.orders.round_seconds).max(spent));
        self.solve_alone(|options| {
            options.open_limit = Some(most);
            options.node_limit = options.node_limit.map(|limit| limit.saturating_sub(done));
            options.time_limit = Some(time.unwrap_or(Duration::MAX).min(self.time_left()));
        })
    }

    /// The checkpoint's tree and bound, checked against the instance.
    fn conclude(&self, limit: Option<Status>) -> Result<Solution, Error> {
        let mut solution = self.solve_alone(|options| {
            (options.node_limit, options.time_limit) = (Some(0), Some(self.time_left()));
        })?;
        if matches!(solution.status, Status::NodeLimit | Status::TimeLimit) {
            solution.status = limit.unwrap_or(solution.status);
        }
        Ok(solution)
    }

    fn solve_alone(&self, adjust: impl FnOnce(&mut Options)) -> Result<Solution, Error> {
        let mut options = self.options.clone();
        options.threads = self.orders.threads.try_into().ok();
        options.checkpoint = Some(self.folder.path(CHECKPOINT));
        adjust(&mut options);
        Ok(prizecut_core::solve(self.instance, self.pipeline, &options).map_err(Box::new)?)
    }

    fn time_left(&self) -> Duration {
        self.options.time_limit.unwrap_or(Duration::MAX).saturating_sub(self.start.elapsed())
    }

    fn limit_reached(&self, summary: Option<&Summary>) -> Option<Status> {
        let Options { interrupt, node_limit, gap_limit, .. } = self.options;
        let nodes = summary.map(|summary| summary.nodes.saturating_sub(self.nodes_before));
        let gap = summary.and_then(Summary::gap).filter(|_| *gap_limit > 0.0);
        let limits = [
            (interrupt.is_raised(), Status::Interrupted),
            (self.time_left().is_zero(), Status::TimeLimit),
            (nodes.zip(*node_limit).is_some_and(|(nodes, most)| nodes >= most), Status::NodeLimit),
            (gap.is_some_and(|gap| gap <= *gap_limit), Status::Feasible),
        ];
        limits.into_iter().find(|limit| limit.0).map(|limit| limit.1)
    }
}
