//! `prizecut experiment`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use indicatif::{ProgressBar, ProgressStyle};
use prizecut_experiments::{Build, Plan, Slurm, Store, Tally, report, run_locally};

use super::arguments::interrupt_on_signals;
use super::failure::Failure;
use super::output::{print, say};
use crate::Options;
use crate::component::Registry;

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
    /// Also run again what crashed, overstayed its limit or ran out of memory
    #[arg(long)]
    retry_failed: bool,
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
    if arguments.retry_failed {
        say(format!("{} failed runs are run again", store.retry_failed()?));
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
        let progress = |left| bar.set_position(missing.saturating_sub(left) as u64);
        Slurm::new(&store).wait(&interrupt, &|line| bar.suspend(|| say(line)), &progress)?;
    } else {
        return submit(&store);
    }
    bar.finish_and_clear();
    let left @ 1.. = store.missing_count() else { return conclude(&store) };
    if !interrupt.is_raised() {
        let slurm = Slurm::new(&store);
        let queue = if arguments.slurm { slurm.queue()? } else { Default::default() };
        slurm.losses(&queue).iter().for_each(say);
    }
    Err(Failure::Unfinished(format!(
        "{left} runs have no result; the same command does just those"
    )))
}

fn submit(store: &Store) -> Result<(), Failure> {
    let done = Slurm::new(store).submit_portion()?;
    let (runs, arrays) = (done.runs(), &done.arrays);
    print(|out| {
        writeln!(out, "submitted {runs} runs in {} job arrays {}", arrays.len(), arrays.join(" "))
    })?;
    let Some((left, obstacle)) = &done.deferred else { return Ok(()) };
    let advice = format!(
        "{left} runs are not submitted: {obstacle}. Run the command again later, or add --wait"
    );
    if runs == 0 {
        return Err(Failure::Unfinished(advice));
    }
    say(format!("warning: {advice}"));
    Ok(())
}

fn status(store: &Store) -> Result<(), Failure> {
    let queue = Slurm::new(store).queue()?;
    let reasons = Vec::from_iter(queue.reasons()).join(", ");
    let reasons = if reasons.is_empty() { reasons } else { format!(" ({reasons})") };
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
            "running  {}\nqueued   {}{reasons}\nmissing  {missing}",
            queue.running(),
            queue.waiting()
        )
    })?;
    Slurm::new(store).losses(&queue).iter().for_each(say);
    judge(&tally)
}

fn conclude(store: &Store) -> Result<(), Failure> {
    let (page, tally) = report(store)?;
    let Tally { planned, done, solved, failed, certified, .. } = tally;
    let certified = if certified > 0 {
        format!(", {certified} verified by their proofs")
    } else {
        String::new()
    };
    print(|out| {
        writeln!(
            out,
            "{done} of {planned} runs done: {solved} solved{certified}, {failed} failed\nreport: {}",
            page.display()
        )
    })?;
    judge(&tally)
}

fn judge(tally: &Tally) -> Result<(), Failure> {
    tally.failures.iter().for_each(say);
    let lines: Vec<String> =
        tally.contradictions.iter().map(|line| line.replace(char::is_control, " ")).collect();
    if !lines.is_empty() {
        Err(Failure::Refuted(format!(
            "the results contradict each other:\n  {}",
            lines.join("\n  ")
        )))
    } else if tally.failed == tally.planned {
        Err(Failure::Unfinished("every run has failed; --retry-failed runs them again".into()))
    } else {
        Ok(())
    }
}
