//! `prizecut experiment tune`, `export` and `trial`.

use std::path::PathBuf;
use std::time::Duration;

use prizecut_experiments::{Exported, Store, Tuning};

use super::arguments::{interrupt_on_signals, seconds};
use super::experiment::{Site, judge, progress_bar, take_folder, this_build};
use super::failure::Failure;
use super::output::{print, say};
use crate::component::Registry;

#[derive(clap::Args)]
pub(super) struct ExportArguments {
    /// The study file
    study: PathBuf,
    /// The folder for all that is written
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// The folder that the study's instance paths start from
    #[arg(long, value_name = "DIR")]
    data: Option<PathBuf>,
    /// The core-seconds to spend, in place of the study's budget
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    budget: Option<Duration>,
}

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    study: ExportArguments,
    /// The seed of the tuner's own choices, in place of the study's
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    #[command(flatten)]
    site: Site,
}

#[derive(clap::Args)]
pub(super) struct TrialArguments {
    /// The folder of the export
    dir: PathBuf,
    /// Values for keys of its space.json
    #[arg(value_name = "KEY=VALUE")]
    values: Vec<String>,
    /// One of the problems that it lists. Without one, the pipeline file is printed
    #[arg(long)]
    problem: Option<String>,
    /// Stop the run before the study's limit
    #[arg(long, value_name = "SECONDS", value_parser = seconds, requires = "problem")]
    time_limit: Option<Duration>,
}

fn prepare(arguments: &ExportArguments, registry: &Registry) -> Result<(Tuning, Store), Failure> {
    let mut tuning =
        Tuning::new(&arguments.study, arguments.data.as_deref(), registry, this_build()?)?;
    arguments.budget.inspect(|budget| tuning.set_budget(budget.as_secs_f64()));
    let plan = tuning.plan();
    plan.notes().iter().for_each(say);
    Ok((tuning, take_folder(&arguments.out, plan)?))
}

pub(super) fn run(arguments: &Arguments, registry: &Registry) -> Result<(), Failure> {
    let (mut tuning, mut store) = prepare(&arguments.study, registry)?;
    arguments.seed.inspect(|&seed| tuning.set_seed(seed));
    let (interrupt, bar) =
        (interrupt_on_signals(), progress_bar(100, "{wide_bar} {pos}% of the budget"));
    let runner =
        &mut |store: &Store| arguments.site.carry_out(store, &interrupt, &bar, &|_| bar.tick());
    let tuned = tuning.run(&mut store, runner, &|share, line| {
        bar.set_position((100.0 * share) as u64);
        line.inspect(|line| bar.suspend(|| say(line)));
    });
    bar.finish_and_clear();
    let tuned = tuned?;
    print(|out| {
        writeln!(out, "verdict    {}", tuned.verdict)?;
        tuned.changes.iter().try_for_each(|change| writeln!(out, "change     {change}"))?;
        if let Some(file) = &tuned.unsupported {
            writeln!(out, "kept       the base; what training has found is in {}", file.display())?;
        }
        writeln!(
            out,
            "pipeline   {}\nreport     {}",
            tuned.pipeline.display(),
            tuned.page.display()
        )
    })?;
    judge(&tuned.tally)
}

pub(super) fn export(arguments: &ExportArguments, registry: &Registry) -> Result<(), Failure> {
    let (tuning, store) = prepare(arguments, registry)?;
    let scenario = tuning.export(&store)?;
    print(|out| {
        writeln!(
            out,
            "irace      {}\nothers     {}",
            scenario.display(),
            scenario.with_file_name("space.json").display()
        )
    })
}

pub(super) fn trial(arguments: &TrialArguments, registry: &Registry) -> Result<(), Failure> {
    let exported = Exported::open(&arguments.dir, registry)?;
    let text = match &arguments.problem {
        Some(problem) => {
            let limit = arguments.time_limit.map(|limit| limit.as_secs_f64());
            let [cost, seconds] =
                exported.trial(&arguments.values, problem, limit, &interrupt_on_signals())?;
            format!("{cost} {seconds}\n")
        }
        None => exported.pipeline_file(&arguments.values)?,
    };
    print(|out| out.write_all(text.as_bytes()))
}
