//! `prizecut experiment`.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use indicatif::{ProgressBar, ProgressStyle};
use prizecut_experiments::{
    Build, Measure, Plan, Slurm, Store, Tally, report, run_locally, slowdowns,
};

use super::arguments::{interrupt_on_signals, share};
use super::failure::Failure;
use super::output::{print, say};
use super::tune;
use crate::component::Registry;
use crate::{Interrupt, Options};

#[derive(clap::Subcommand)]
pub(super) enum Command {
    /// Carry out the runs of a study that have no result yet, and write its report
    Run(RunArguments),
    /// Find a better pipeline on half of a study's instances, and judge it on the other half
    Tune(tune::Arguments),
    /// Write what `tune` would vary, for irace and other tuners
    Export(tune::ExportArguments),
    /// Run one configuration of an export, and print its cost and its seconds
    Trial(tune::TrialArguments),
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
    #[command(flatten)]
    site: Site,
    /// Wait for the jobs, submit again what was pre-empted, and write the report
    #[arg(long, requires = "slurm")]
    wait: bool,
    /// Fail if this build is significantly slower than one that a variant names, or another variant than the base
    #[arg(long, value_name = "MEASURE", num_args = 0..=1, default_missing_value = "time", value_parser = ["time", "work"])]
    fail_on_slowdown: Option<String>,
    /// A slowdown up to this share does not fail
    #[arg(long, value_name = "SHARE", value_parser = share, default_value = "5%", requires = "fail_on_slowdown")]
    tolerance: f64,
}

/// Where runs are carried out.
#[derive(clap::Args)]
pub(super) struct Site {
    /// The most cores to keep busy [default: all that this process may use]
    #[arg(long, value_name = "N", conflicts_with = "slurm")]
    cores: Option<NonZeroUsize>,
    /// Submit the runs to Slurm, as job arrays
    #[arg(long)]
    slurm: bool,
}

impl Site {
    /// Sees to the runs that have no result. `progress` gets the number that are left.
    pub fn carry_out(
        &self,
        store: &Store,
        interrupt: &Interrupt,
        bar: &ProgressBar,
        progress: &dyn Fn(usize),
    ) -> Result<(), prizecut_experiments::Error> {
        let (remark, mut left) = (|line: &str| bar.suspend(|| say(line)), store.missing_count());
        if self.slurm {
            Slurm::new(store).wait(interrupt, &remark, progress)?;
        } else {
            let mut options = Options::default();
            options.threads = self.cores;
            run_locally(store, options.thread_count(), interrupt, || {
                left = left.saturating_sub(1);
                progress(left);
            })?;
        }
        if store.missing_count() > 0 && !interrupt.is_raised() {
            let queue = if self.slurm { Slurm::new(store).queue()? } else { Default::default() };
            Slurm::new(store).losses(&queue).iter().for_each(|line| remark(line));
        }
        Ok(())
    }
}

pub(super) fn this_build() -> Result<Build, prizecut_experiments::Error> {
    Build::current(env!("CARGO_PKG_VERSION"), option_env!("PRIZECUT_COMMIT"))
}

pub(super) fn take_folder(out: &Path, plan: Plan) -> Result<Store, Failure> {
    let store = Store::create(out, plan, || {
        say("waiting for the runs that are still going in this folder")
    })?;
    if let count @ 1.. = store.results_of_other_builds() {
        say(format!(
            "note: {count} results here are from another build; they are kept, but not used"
        ));
    }
    Ok(store)
}

pub(super) fn progress_bar(length: usize, template: &str) -> ProgressBar {
    let style =
        ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::new(length as u64).with_style(style)
}

pub(super) fn run(command: &Command, registry: &Registry) -> Result<(), Failure> {
    match command {
        Command::Run(arguments) => run_study(arguments, registry),
        Command::Tune(arguments) => tune::run(arguments, registry),
        Command::Export(arguments) => tune::export(arguments, registry),
        Command::Trial(arguments) => tune::trial(arguments, registry),
        Command::Status { dir } => status(&Store::open(dir)?),
        Command::Report { dir } => conclude(&Store::open(dir)?),
        Command::Task { dir, array, task } => {
            Ok(Slurm::new(&Store::open(dir)?).run_task(array, *task, &interrupt_on_signals())?)
        }
    }
}

fn run_study(arguments: &RunArguments, registry: &Registry) -> Result<(), Failure> {
    if arguments.fail_on_slowdown.is_some() && arguments.site.slurm && !arguments.wait {
        return Err(Failure::Usage("--fail-on-slowdown needs the results: add --wait".into()));
    }
    let plan = Plan::new(&arguments.study, arguments.data.as_deref(), registry, this_build()?)?;
    plan.notes().iter().for_each(say);
    let Some(out) = arguments.out.as_ref().filter(|_| !arguments.dry_run) else {
        return print(|out| write!(out, "{plan}"));
    };
    let store = take_folder(out, plan)?;
    if arguments.retry_failed {
        say(format!("{} failed runs are run again", store.retry_failed()?));
    }
    let interrupt = interrupt_on_signals();
    let missing = store.missing_count();
    say(format!("{missing} runs to do"));
    if arguments.site.slurm && !arguments.wait {
        return submit(&store);
    }
    let bar = progress_bar(missing, "{wide_bar} {pos}/{len} runs, about {eta} left");
    let progress = |left| bar.set_position(missing.saturating_sub(left) as u64);
    arguments.site.carry_out(&store, &interrupt, &bar, &progress)?;
    bar.finish_and_clear();
    if let left @ 1.. = store.missing_count() {
        return Err(Failure::Unfinished(format!(
            "{left} runs have no result; the same command does just those"
        )));
    }
    conclude(&store)?;
    let Some(measure) = &arguments.fail_on_slowdown else { return Ok(()) };
    let measure = if measure == "work" { Measure::Work } else { Measure::Time };
    match slowdowns(&store, measure, arguments.tolerance)?
        .join("\n  ")
        .replace(|c: char| c.is_control() && c != '\n', " ")
    {
        found if found.is_empty() => {
            print(|out| writeln!(out, "no significant slowdown in {measure}"))
        }
        found => Err(Failure::Refuted(format!("there is a slowdown:\n  {found}"))),
    }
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

pub(super) fn judge(tally: &Tally) -> Result<(), Failure> {
    tally.failures.iter().for_each(say);
    tally.warnings.iter().for_each(|warning| say(format!("warning: {warning}")));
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
