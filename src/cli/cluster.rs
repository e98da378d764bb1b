//! `prizecut solve --slurm`.

use std::cell::RefCell;
use std::path::PathBuf;
use std::time::Duration;

use prizecut_cluster::search::{self, Setup, Standing};
use prizecut_cluster::slurm;

use super::arguments::seconds;
use super::checkpoint::{MAX_PARTS, estimate};
use super::failure::Failure;
use super::output::{say, warn};
use crate::{Instance, Options, Pipeline, Solution};

const CHECKPOINT_INTERVAL: Duration = Duration::from_secs(60);
const ROUND_TIME: Duration = Duration::from_secs(1800);

/// How to spread a search over many jobs.
#[derive(clap::Args)]
pub(super) struct Spread {
    /// Search with many jobs, through this folder; the same command resumes
    #[arg(long, value_name = "DIR", requires = "jobs", conflicts_with_all = ["deterministic", "history", "trace"], help_heading = "Many jobs")]
    slurm: Option<PathBuf>,
    /// The number of jobs. Each has --threads, by default one
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=MAX_PARTS), requires = "slurm", help_heading = "Many jobs")]
    jobs: Option<u32>,
    /// The longest that a job runs before the search is split anew [default: 1800]
    #[arg(long, value_name = "SECONDS", value_parser = positive, requires = "slurm", help_heading = "Many jobs")]
    round_time: Option<Duration>,
    /// An argument for sbatch, as in --sbatch=--partition=long
    #[arg(
        long,
        value_name = "OPTION",
        allow_hyphen_values = true,
        requires = "slurm",
        help_heading = "Many jobs"
    )]
    sbatch: Vec<String>,
    /// Run the jobs as processes on this machine, as happens where there is no Slurm
    #[arg(long, requires = "slurm", conflicts_with = "sbatch", help_heading = "Many jobs")]
    local: bool,
}

fn positive(text: &str) -> Result<Duration, &'static str> {
    seconds(text).ok().filter(|time| !time.is_zero()).ok_or("expected a positive number of seconds")
}

impl Spread {
    /// The default, if there are jobs.
    pub fn checkpoint_interval(&self) -> Option<Duration> {
        self.slurm.as_ref().map(|_| CHECKPOINT_INTERVAL)
    }

    /// `None` for a solve in this process alone.
    pub fn setup(&self) -> Option<Setup> {
        let (folder, jobs) = (self.slurm.clone()?, self.jobs? as usize);
        // Options for sbatch show that Slurm is meant, and then its absence is an error.
        let is_local = self.local || (self.sbatch.is_empty() && !slurm::is_installed());
        if is_local && !self.local {
            warn("there is no sbatch on the PATH, so the jobs run on this machine");
        }
        let (round_time, sbatch) = (self.round_time.unwrap_or(ROUND_TIME), self.sbatch.clone());
        Some(Setup { folder, jobs, round_time, sbatch: (!is_local).then_some(sbatch) })
    }
}

/// Solves with many jobs, and prints a line whenever there is news.
pub(super) fn solve(
    task: (&Instance, &Pipeline, &Options),
    setup: &Setup,
) -> Result<Solution, Failure> {
    let last = RefCell::new(String::new());
    let show = |standing: &Standing<'_>| {
        let line = describe(standing);
        if last.replace(line.clone()) != line {
            say(line);
        }
    };
    Ok(search::solve(task, setup, &|remark| say(remark), &show)?)
}

/// Works on a proof with many jobs, and returns the folder of its draft.
pub(super) fn prove(
    (instance, pipeline, solution): (&Instance, &Pipeline, &Solution),
    is_restated: bool,
    options: &Options,
    setup: &Setup,
) -> Result<PathBuf, Failure> {
    let task = (instance, pipeline, options);
    Ok(search::prove(task, (solution, is_restated), setup, &|remark| say(remark))?)
}

fn describe(standing: &Standing<'_>) -> String {
    let Standing { summary, round, running, waiting, ended, .. } = standing;
    let items = [
        Some(format!("round {round}: {running} running, {waiting} waiting, {ended} ended")),
        summary.objective.map(|objective| format!("best {objective}")),
        summary.bound.map(|bound| format!("bound {bound}")),
        summary.gap().map(|gap| format!("gap {:.3}%", 100.0 * gap)),
        Some(format!("{} nodes, {} open", summary.nodes, summary.open_nodes)),
        estimate(summary).map(|time| format!("{time} left")),
    ];
    items.into_iter().flatten().collect::<Vec<_>>().join(" | ")
}
