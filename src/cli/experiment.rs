//! `prizecut experiment`.

use std::io::Write;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use prizecut_experiments::{Build, Plan, Slurm, Store, Tally, report, run_locally};

use super::arguments::interrupt_on_signals;
use super::failure::Failure;
use super::output::print;
use crate::component::Registry;
use crate::{Interrupt, Options};

/// How often --wait submits what is still missing before it gives up.
const MAX_SUBMISSIONS: usize = 5;

#[derive(clap::Subcommand)]
pub(super) enum Command {
    /// Carry out the runs of a study that have no result yet, and write its report
    Run(RunArguments),
    /// Count the runs that are done, queued and missing
    Status {
        /// The study's folder
        dir: PathBuf,
    },
    /// Write the page, tables and figures for the results so far
    Report {
        /// The study's folder
        dir: PathBuf,
    },
    /// One task of a Slurm job array
    #[command(hide = true)]
    Task { dir: PathBuf, array: String, task: usize },
}

#[derive(clap::Args)]
pub(super) struct RunArguments {
    /// The study file
    study: PathBuf,
    /// The folder for its results
    #[arg(long, value_name = "DIR", required_unless_present = "dry_run")]
    out: Option<PathBuf>,
    /// The folder that the study's instance paths start from
    #[arg(long, value_name = "DIR")]
    data: Option<PathBuf>,
    /// List the runs and their worst-case time, and run nothing
    #[arg(long)]
    dry_run: bool,
    /// The most cores to keep busy [default: all that this process may use]
    #[arg(long, value_name = "N", conflicts_with = "slurm")]
    cores: Option<NonZeroUsize>,
    /// Submit the runs to Slurm, as job arrays
    #[arg(long)]
    slurm: bool,
    /// Wait for the jobs, submit again what was pre-empted, and write the report
    #[arg(long, requires = "slurm")]
    wait: bool,
}

pub(super) fn run(command: &Command, registry: &Registry) -> Result<(), Failure> {
    match command {
        Command::Run(arguments) => run_study(arguments, registry),
        Command::Status { dir } => status(&Store::open(dir)?),
        Command::Report { dir } => conclude(&Store::open(dir)?),
        Command::Task { dir, array, task } => {
            Ok(Slurm::new(&Store::open(dir)?).run_task(array, *task, &interrupt_on_signals())?)
        }
    }
}

fn say(message: impl std::fmt::Display) {
    let _ = writeln!(std::io::stderr(), "{message}");
}

fn run_study(arguments: &RunArguments, registry: &Registry) -> Result<(), Failure> {
    let build = Build::current(env!("CARGO_PKG_VERSION"), option_env!("PRIZECUT_COMMIT"))?;
    let plan = Plan::new(&arguments.study, arguments.data.as_deref(), registry, build)?;
    plan.notes().iter().for_each(say);
    let Some(out) = arguments.out.as_ref().filter(|_| !arguments.dry_run) else {
        return print(|out| write!(out, "{plan}"));
    };
    let store = Store::create(out, plan, || {
        say("waiting for the runs that are still going in this folder")
    })?;
    if let count @ 1.. = store.results_of_other_builds() {
        say(format!(
            "note: {count} results here are from another build; they are kept, but not used"
        ));
    }
    let interrupt = interrupt_on_signals();
    let missing = store.missing_count();
    say(format!("{missing} runs to do"));
    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} runs, about {eta} left");
    let bar = ProgressBar::new(missing as u64)
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    if !arguments.slurm {
        let mut options = Options::default();
        options.threads = arguments.cores;
        run_locally(&store, options.thread_count(), &interrupt, || bar.inc(1))?;
    } else if arguments.wait {
        await_jobs(&store, &interrupt, &bar)?;
    } else {
        return submit(&store);
    }
    bar.finish_and_clear();
    match store.missing_count() {
        0 => conclude(&store),
        left => Err(Failure::Unfinished(format!(
            "{left} runs have no result; the same command does just those"
        ))),
    }
}

fn submit(store: &Store) -> Result<(), Failure> {
    let (runs, jobs) = Slurm::new(store).submit()?;
    print(|out| {
        writeln!(out, "submitted {runs} runs in {} job arrays {}", jobs.len(), jobs.join(" "))
    })
}

fn await_jobs(store: &Store, interrupt: &Interrupt, bar: &ProgressBar) -> Result<(), Failure> {
    let (total, mut submissions, mut pause) = (store.missing_count(), 0, 2);
    while !interrupt.is_raised() {
        let queue = Slurm::new(store).queue()?;
        let (missing, queued) = (store.missing_count(), queue.running() + queue.waiting());
        bar.set_position(total.saturating_sub(missing) as u64);
        if missing == 0 || (queued == 0 && submissions == MAX_SUBMISSIONS) {
            break;
        } else if queued == 0 || submissions == 0 {
            bar.suspend(|| submit(store))?;
            submissions += 1;
        }
        // The controller is asked less and less often, down to twice a minute.
        pause = (pause + 1).min(300);
        (0..pause)
            .take_while(|_| !interrupt.is_raised())
            .for_each(|_| std::thread::sleep(Duration::from_millis(100)));
    }
    Ok(())
}

fn status(store: &Store) -> Result<(), Failure> {
    let queue = Slurm::new(store).queue()?;
    let tally = Tally::of(store)?;
    let missing = (tally.planned - tally.done).saturating_sub(queue.running() + queue.waiting());
    print(|out| {
        writeln!(
            out,
            "planned  {}\ndone     {} ({} solved, {} failed)",
            tally.planned, tally.done, tally.solved, tally.failed
        )?;
        writeln!(
            out,
            "running  {}\nqueued   {}\nmissing  {missing}",
            queue.running(),
            queue.waiting()
        )
    })?;
    judge(&tally)
}

fn conclude(store: &Store) -> Result<(), Failure> {
    let (page, tally) = report(store)?;
    let Tally { planned, done, solved, failed, .. } = tally;
    print(|out| {
        writeln!(
            out,
            "{done} of {planned} runs done: {solved} solved, {failed} failed\nreport: {}",
            page.display()
        )
    })?;
    judge(&tally)
}

fn judge(tally: &Tally) -> Result<(), Failure> {
    let lines: Vec<String> =
        tally.contradictions.iter().map(|line| line.replace(char::is_control, " ")).collect();
    if lines.is_empty() {
        Ok(())
    } else {
        Err(Failure::Refuted(format!(
            "the results contradict each other:\n  {}",
            lines.join("\n  ")
        )))
    }
}
