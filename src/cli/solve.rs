//! `prizecut solve`.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use super::arguments::{Method, bytes, seconds, share};
use super::certificate::{self, Destination};
use super::cluster::Spread;
use super::failure::Failure;
use super::output::{OutputFile, print, say, warn};
use super::problem::load;
use super::progress::{History, ProgressLine};
use super::summary;
use super::trace::Timeline;
use super::views::{self, Views};
use crate::Status;
use crate::component::Registry;
use crate::formats::{Answer, Description, Format, read_solution};

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("saved").args(["checkpoint", "slurm"]))]
pub(super) struct Arguments {
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    /// Write the solution to this file, in the format that its name ends in
    #[arg(short, long, value_name = "SOLUTION")]
    output: Option<PathBuf>,
    /// The format of that file; or, without one, of what is printed
    #[arg(long)]
    format: Option<Format>,
    /// Also print what each component cost and achieved, and the strategy's accounts
    #[arg(long, conflicts_with = "json")]
    statistics: bool,
    /// Put the best tree's objective and the bound over time into the JSON
    #[arg(long)]
    history: bool,
    /// Start from this solution, in any of the formats
    #[arg(long, value_name = "SOLUTION")]
    start: Option<PathBuf>,
    /// Also write a proof that prizecut-verify can check. The solve gets half of the time limit
    #[arg(long, value_name = "PROOF")]
    certificate: Option<PathBuf>,
    #[command(flatten)]
    problem: Description,
    #[command(flatten)]
    method: Method,
    /// Stop after so many search nodes
    #[arg(long, value_name = "N", help_heading = "Limits")]
    node_limit: Option<u64>,
    /// Stop once so many nodes are open, and the checkpoint is ripe for a split
    #[arg(long, value_name = "N", conflicts_with = "slurm", help_heading = "Limits")]
    open_limit: Option<usize>,
    /// Stop once the bound is within this share of the objective: 0.01 or 1%
    #[arg(long, value_name = "SHARE", value_parser = share, help_heading = "Limits")]
    gap_limit: Option<f64>,
    /// Search depth-first near this much memory, then stop: 500M, 16G [default: the cgroup's limit]
    #[arg(long, value_name = "SIZE", value_parser = bytes, help_heading = "Limits")]
    memory_limit: Option<u64>,
    /// Resume from this file if it exists, and save the search to it; and a proof to FILE.draft
    #[arg(long, value_name = "FILE", help_heading = "Running")]
    checkpoint: Option<PathBuf>,
    /// How often to save the search, besides when the run ends [default: 300, or 60 with --slurm]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, requires = "saved", help_heading = "Running")]
    checkpoint_interval: Option<Duration>,
    /// Write a timeline of each thread, for Perfetto
    #[arg(long, value_name = "FILE", help_heading = "Running")]
    trace: Option<PathBuf>,
    #[command(flatten)]
    views: views::Arguments,
    #[command(flatten)]
    spread: Spread,
}

impl Arguments {
    /// The files that it reads or writes besides the problem's and the proof.
    fn other_files(&self) -> Vec<&PathBuf> {
        [
            &self.output,
            &self.start,
            &self.checkpoint,
            &self.trace,
            &self.views.node_log,
            &self.views.report,
        ]
        .into_iter()
        .flatten()
        .collect()
    }

    /// The folder in which a proof is saved as it goes.
    fn draft(&self) -> Option<PathBuf> {
        let name = |own: &PathBuf| [own.as_os_str(), ".draft".as_ref()].join("".as_ref()).into();
        self.checkpoint.as_ref().map(name)
    }
}

const NO_SIMPLEX: &str = "this build has no simplex method, which can close the last of a small gap; \
    the feature `highs` adds one";

pub(super) fn run(arguments: &Arguments, registry: &Registry) -> Result<(), Failure> {
    let start = Instant::now();
    let pipeline = arguments.method.pipeline(registry)?;
    let prepare = |path: &PathBuf| OutputFile::prepare(path, &arguments.problem.paths());
    let with_format = |path| {
        Ok::<_, Failure>((prepare(path)?, arguments.format.map_or_else(|| Format::of(path), Ok)?))
    };
    let output = arguments.output.as_ref().map(with_format).transpose()?;
    if arguments.json && output.is_none() && arguments.format.is_some_and(|f| f != Format::Json) {
        return Err(Failure::Usage("--json and --format both say what to print: drop one".into()));
    }
    let printed = if arguments.json {
        Some(Format::Json)
    } else {
        arguments.format.filter(|_| output.is_none())
    };
    let trace =
        arguments.trace.as_ref().map(prepare).transpose()?.map(|file| (file, Timeline::install()));
    // A view must not take the place of another file of this command.
    let is_taken =
        |view: &&PathBuf| arguments.other_files().iter().filter(|own| own == &view).count() > 1;
    if let Some(path) =
        arguments.views.node_log.iter().chain(&arguments.views.report).find(is_taken)
    {
        return Err(Failure::Usage(format!("{} is named for two purposes", path.display())));
    }
    let mut views = Views::prepare(&arguments.views, &arguments.problem.paths())?;
    let network =
        load(&arguments.problem, &arguments.method.for_reading(start, arguments.memory_limit))?;
    let formats: Vec<Format> = output.iter().map(|output| output.1).chain(printed).collect();
    formats.iter().try_for_each(|format| format.check(&network.input))?;
    let proof = arguments
        .certificate
        .as_ref()
        .map(|path| {
            Destination::prepare(path, &arguments.problem, &network, &arguments.other_files())
        })
        .transpose()?;
    let first =
        arguments.start.as_ref().map(|path| read_solution(path, &network.input)).transpose()?;

    let mut options = arguments.method.options(start);
    options.start = first;
    options.time_limit =
        options.time_limit.map(|left| if proof.is_some() { left / 2 } else { left });
    options.node_limit = arguments.node_limit;
    options.open_limit = arguments.open_limit;
    options.gap_limit = arguments.gap_limit.unwrap_or(0.0);
    options.memory_limit = arguments.memory_limit;
    options.checkpoint.clone_from(&arguments.checkpoint);
    let interval = arguments.checkpoint_interval.or(arguments.spread.checkpoint_interval());
    options.checkpoint_interval = interval.unwrap_or(options.checkpoint_interval);
    let (instance, setup) = (&network.input.instance, arguments.spread.setup());
    let progress = setup.is_none().then(|| ProgressLine::attach(&mut options, ""));
    let history = arguments.history.then(|| History::attach(&mut options));
    views.attach(&mut options);
    let result = match &setup {
        Some(setup) => super::cluster::solve((instance, &pipeline, &options), setup),
        None => crate::solve(instance, &pipeline, &options).map_err(Failure::from),
    };
    drop(progress);

    let Some(solution) = result.as_ref().map_or_else(Failure::best, Some) else {
        return result.map(drop);
    };
    // The jobs of a cluster keep their statistics to themselves.
    arguments.method.warn_of_idle(&pipeline, |name| setup.is_some() || solution.has_called(name));
    if let Some(part) = solution.part.as_ref().filter(|_| solution.status != Status::Optimal) {
        let (number, count) = (part.number, part.count);
        say(format!(
            "note: this is part {number} of {count}; `checkpoint merge` gives the result of all"
        ));
    }
    let title = arguments.problem.file.file_name().unwrap_or_default().to_string_lossy();
    let threads = if arguments.views.report.is_some() { options.thread_count() } else { 0 };
    let viewed = views.write(&title, &network, solution, threads);
    let mut rest = options.clone();
    (rest.time_limit, rest.observer) = (arguments.method.time_left(start), None);
    let proof = proof.filter(|_| result.is_ok());
    let prove = |own: Destination| {
        let (task, mut draft) = ((instance, &pipeline, solution), arguments.draft());
        if let Some(setup) = &setup {
            draft = Some(super::cluster::prove(task, own.is_restated(), &rest, setup)?);
            rest.time_limit = arguments.method.time_left(start);
        }
        own.write(task, rest, draft.as_deref())
    };
    let (proved, unproved) = match proof.map(prove) {
        Some(Err(failure @ Failure::Refuted(_))) => return Err(failure),
        Some(Err(failure)) => (None, Err(failure)),
        other => (other.transpose()?, Ok(())),
    };
    let (elapsed, history) = (start.elapsed(), history.map(History::finish));
    // Only the DIMACS format states the threads, and counting them takes time.
    let threads = if formats.contains(&Format::Dimacs) { options.thread_count() } else { 0 };
    let mut answer = Answer::new(solution, threads).timed(elapsed, history.as_deref());
    answer.certificate = proved.as_ref().and_then(certificate::Written::json);
    let omissions = formats.iter().filter_map(|format| format.omission(&network, &answer));
    answer.warning.iter().cloned().chain(omissions).for_each(warn);
    if !cfg!(feature = "highs") && solution.status == Status::TimeLimit && pipeline.uses("lp") {
        warn(NO_SIMPLEX);
    }
    // Neither destination loses the result because the other failed.
    let saved = output
        .map_or(Ok(()), |(file, format)| file.write(|out| format.write(out, &network, &answer)));
    print(|out| match printed {
        Some(format) => format.write(out, &network, &answer),
        None => {
            summary::write(out, &network, solution, elapsed)?;
            proved.iter().try_for_each(|proof| writeln!(out, "{proof}"))?;
            if arguments.statistics {
                writeln!(out)?;
                super::statistics::write(out, solution)?;
            }
            Ok(())
        }
    })?;
    // These formats have no place for the status, and would pass for a proof.
    if solution.status != Status::Optimal && printed.is_some_and(|format| format != Format::Json) {
        let _ = summary::write(&mut std::io::stderr(), &network, solution, elapsed);
    }
    let traced = trace.map_or(Ok(()), |(file, timeline)| {
        file.write(|out| timeline.write(out, solution, options.thread_count()))
    });
    result?;
    saved.and(traced).and(viewed).and(unproved)
}
