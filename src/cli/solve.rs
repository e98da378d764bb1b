//! `prizecut solve`.

use std::io::Write;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use super::arguments::{Method, bytes, seconds, share};
use super::failure::Failure;
use super::output::{OutputFile, print};
use super::progress::ProgressLine;
use super::trace::Timeline;
use super::{json, summary};
use crate::component::Registry;
use crate::stp;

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
    /// Search depth-first near this much memory, then stop: 500M, 16G
    #[arg(long, value_name = "SIZE", value_parser = bytes, help_heading = "Limits")]
    memory_limit: Option<u64>,
    /// Resume from this file if it exists, and save the search to it
    #[arg(long, value_name = "FILE", help_heading = "Running")]
    checkpoint: Option<PathBuf>,
    /// How often to save the checkpoint, besides when the run ends
    #[arg(long, value_name = "SECONDS", value_parser = seconds, default_value = "300", requires = "checkpoint", help_heading = "Running")]
    checkpoint_interval: Duration,
    /// Write a timeline of each thread, for Perfetto
    #[arg(long, value_name = "FILE", help_heading = "Running")]
    trace: Option<PathBuf>,
}

pub(super) fn run(arguments: &Arguments, registry: &Registry) -> Result<(), Failure> {
    let start = Instant::now();
    let pipeline = arguments.method.pipeline(registry)?;
    let prepare = |path: &PathBuf| OutputFile::prepare(path, Some(&arguments.file));
    let output = arguments.output.as_ref().map(prepare).transpose()?;
    let trace =
        arguments.trace.as_ref().map(prepare).transpose()?.map(|file| (file, Timeline::install()));
    let instance =
        tracing::info_span!("phase", name = "read").in_scope(|| stp::read(&arguments.file))?;

    let mut options = arguments.method.options(start);
    options.node_limit = arguments.node_limit;
    options.gap_limit = arguments.gap_limit.unwrap_or(0.0);
    options.memory_limit = arguments.memory_limit;
    options.checkpoint.clone_from(&arguments.checkpoint);
    options.checkpoint_interval = arguments.checkpoint_interval;
    let progress = ProgressLine::attach(&mut options);
    let result = crate::solve(&instance, &pipeline, &options);
    drop(progress);

    let Some(solution) = result.as_ref().map_or_else(|error| error.best(), Some) else {
        return result.map(drop).map_err(Failure::from);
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
    let traced =
        trace.map_or(Ok(()), |(file, timeline)| file.write(|out| timeline.write(out, solution)));
    result?;
    saved.and(traced)
}
