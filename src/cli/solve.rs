//! `prizecut solve`.

use std::io::Write;
use std::path::PathBuf;
use std::time::Instant;

use super::arguments::Method;
use super::failure::Failure;
use super::output::{OutputFile, print};
use super::progress::ProgressLine;
use super::{json, summary};
use crate::component::Registry;
use crate::{SolveError, stp};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The instance: an STP file, plain or gzipped
    file: PathBuf,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    /// Also print what each component cost and achieved
    #[arg(long, conflicts_with = "json")]
    statistics: bool,
    /// Write the result to this file, as JSON
    #[arg(short, long, value_name = "SOLUTION")]
    output: Option<PathBuf>,
    #[command(flatten)]
    method: Method,
    /// Stop after so many search nodes
    #[arg(long, value_name = "N", help_heading = "Limits")]
    node_limit: Option<u64>,
    /// Stop once the bound is within this share of the objective: 0.01 or 1%
    #[arg(long, value_name = "SHARE", value_parser = share, help_heading = "Limits")]
    gap_limit: Option<f64>,
}

pub(super) fn run(arguments: &Arguments, registry: &Registry) -> Result<(), Failure> {
    let start = Instant::now();
    let pipeline = arguments.method.pipeline(registry)?;
    let prepare = |path: &PathBuf| OutputFile::prepare(path, Some(&arguments.file));
    let output = arguments.output.as_ref().map(prepare).transpose()?;
    let instance = stp::read(&arguments.file)?;

    let mut options = arguments.method.options(start);
    options.node_limit = arguments.node_limit;
    options.gap_limit = arguments.gap_limit.unwrap_or(0.0);
    let progress = ProgressLine::attach(&mut options);
    let result = crate::solve(&instance, &pipeline, &options);
    drop(progress);

    let solution = match &result {
        Ok(solution) => solution,
        Err(SolveError::Panic { best, .. }) => best,
        Err(_) => return result.map(drop).map_err(Failure::from),
    };
    let elapsed = start.elapsed();
    let as_json = |out: &mut dyn Write| json::write(out, &instance, solution, elapsed);
    // Neither destination loses the result because the other failed.
    let saved = output.map_or(Ok(()), |file| file.write(as_json));
    print(|out| {
        if arguments.json {
            return as_json(out);
        }
        summary::write(out, solution, elapsed)?;
        if arguments.statistics {
            writeln!(out)?;
            summary::write_components(out, solution)?;
        }
        Ok(())
    })?;
    result?;
    saved
}

fn share(text: &str) -> Result<f64, &'static str> {
    let (number, whole) = text.strip_suffix('%').map_or((text, 1.0), |number| (number, 100.0));
    let share = number.parse::<f64>().ok().map(|number| number / whole);
    share
        .filter(|share| (0.0..1.0).contains(share))
        .ok_or("expected a share below one, such as 0.01 or 1%")
}
