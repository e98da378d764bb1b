//! What `sweep`, `best` and `explain` share: their arguments, and the way from a problem to files.

use std::path::{Path, PathBuf};
use std::time::Instant;

use super::arguments::{Method, bytes};
use super::failure::Failure;
use super::output::{OutputFile, print, warn};
use super::problem::load;
use super::progress::ProgressLine;
use super::summary::why_infeasible;
use crate::analysis::{self, Analyst, Standing};
use crate::component::Registry;
use crate::formats::{Description, Format, Network, Report, ReportFormat, read_solution};
use crate::{Options, Pipeline, Status};

/// Stands for a solution's number in the name of its file.
const NUMBER: &str = "{}";

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    /// Start from this solution, in any of the formats
    #[arg(long, value_name = "SOLUTION")]
    start: Option<PathBuf>,
    #[command(flatten)]
    pub problem: Description,
    #[command(flatten)]
    method: Method,
    /// Stop near this much memory: 500M, 16G [default: the cgroup's limit]
    #[arg(long, value_name = "SIZE", value_parser = bytes, help_heading = "Limits")]
    memory_limit: Option<u64>,
}

/// The files that a subcommand is to write.
pub(super) struct Files<'a> {
    pub reports: &'a [PathBuf],
    pub forms: &'a [ReportFormat],
    /// The name of each solution's file, or of the picked one's.
    pub solutions: Option<&'a str>,
}

/// A problem that has been read, and files that have been found writable.
pub(super) struct Inquiry<'a> {
    network: Network,
    method: &'a Method,
    pipeline: Pipeline,
    options: Options,
    start: Instant,
    json: bool,
    inputs: Vec<&'a Path>,
    reports: Vec<(OutputFile, ReportFormat)>,
    solutions: Option<(&'a str, Format)>,
}

/// Refuses one name for the files of several solutions.
pub(super) fn require_number(name: Option<&str>, remedy: &str) -> Result<(), Failure> {
    match name.is_none_or(|name| name.contains(NUMBER)) {
        true => Ok(()),
        false => Err(Failure::Usage(format!(
            "--solution needs {NUMBER} for each solution's number{remedy}"
        ))),
    }
}

impl Arguments {
    pub fn prepare<'a>(
        &'a self,
        problem: &'a Description,
        files: &Files<'a>,
        registry: &Registry,
    ) -> Result<Inquiry<'a>, Failure> {
        let (start, pipeline) = (Instant::now(), self.method.pipeline(registry)?);
        let inputs: Vec<&Path> = problem.paths().into_iter().chain(self.start.as_deref()).collect();
        let report = |path: &PathBuf| {
            Ok((OutputFile::prepare(path, &inputs)?, ReportFormat::of(path, files.forms)?))
        };
        let reports: Vec<_> = files.reports.iter().map(report).collect::<Result<_, Failure>>()?;
        let solution = |name: &'a str| {
            let first = PathBuf::from(name.replace(NUMBER, "1"));
            if files.reports.contains(&first) {
                return Err(Failure::Usage(format!(
                    "{} is named for two purposes",
                    first.display()
                )));
            }
            OutputFile::prepare(&first, &inputs)?;
            Ok((name, Format::of(&first)?))
        };
        let solutions = files.solutions.map(solution).transpose()?;

        let network = load(problem, &self.method.for_reading(start, self.memory_limit))?;
        reports.iter().try_for_each(|report| report.1.check(&network.input))?;
        solutions.iter().try_for_each(|own| own.1.check(&network.input))?;
        let first =
            self.start.as_ref().map(|path| read_solution(path, &network.input)).transpose()?;
        let mut options = self.method.options(start);
        (options.start, options.memory_limit) = (first, self.memory_limit);
        Ok(Inquiry {
            network,
            method: &self.method,
            pipeline,
            options,
            start,
            json: self.json,
            inputs,
            reports,
            solutions,
        })
    }
}

impl Inquiry<'_> {
    /// Asks a question, and meanwhile shows how many of the things that `noun` names are done.
    pub fn ask<T>(
        &self,
        noun: &str,
        question: impl FnOnce(Analyst<'_>) -> Result<T, analysis::Error>,
    ) -> Result<T, Failure> {
        let line = ProgressLine::new("", "the first solve");
        let show = |&Standing { solves, done, total, .. }: &Standing| {
            line.iter()
                .for_each(|line| line.show(format!("{done} of {total} {noun} | {solves} solves")));
        };
        Ok(question(
            Analyst::new(&self.network.input.instance, &self.pipeline, &self.options)
                .watched_by(&show),
        )?)
    }

    /// Writes the files, and prints the report. `lines` go below its table.
    pub fn deliver(&self, report: Report<'_>, lines: &[String]) -> Result<(), Failure> {
        let (network, account) = (&self.network, report.account());
        self.method.warn_of_idle(&self.pipeline, |name| account.called.contains(name));
        // No destination loses the result because another failed.
        let written = self
            .reports
            .iter()
            .map(|(file, form)| file.write(|out| report.write(out, *form, network)));
        let written: Vec<_> = written.chain([self.write_solutions(report)]).collect();
        if self.json {
            report.caveats().iter().for_each(warn);
            print(|out| report.write(out, ReportFormat::Like(Format::Json), network))?;
        } else {
            print(|out| {
                if account.status == Status::Infeasible {
                    let reason = why_infeasible(&network.input, &account.unconnected);
                    writeln!(out, "status     {}\nreason     {reason}", account.status)?;
                } else {
                    report.write(out, ReportFormat::Text, network)?;
                    writeln!(out, "\nstatus     {}", account.status)?;
                    lines.iter().try_for_each(|line| writeln!(out, "{line}"))?;
                    report
                        .caveats()
                        .iter()
                        .try_for_each(|caveat| writeln!(out, "note       {caveat}"))?;
                }
                writeln!(out, "solves     {}", account.solves)?;
                writeln!(out, "time       {:.3} s", self.start.elapsed().as_secs_f64())?;
                network.summary().iter().try_for_each(|line| writeln!(out, "{line}"))
            })?;
        }
        written.into_iter().collect()
    }

    fn write_solutions(&self, report: Report<'_>) -> Result<(), Failure> {
        let Some((name, format)) = self.solutions else { return Ok(()) };
        let only = match report {
            Report::Sweep(sweep, Some(limit)) if !name.contains(NUMBER) => Some(sweep.pick(limit)),
            _ => None,
        };
        if only == Some(None) {
            return Err(Failure::Output(format!(
                "no solution was picked, so {name} was not written"
            )));
        }
        let answers = report.answers().into_iter().enumerate();
        for (place, answer) in answers.filter(|own| only.is_none_or(|only| only == Some(own.0))) {
            let path = PathBuf::from(name.replace(NUMBER, &(place + 1).to_string()));
            format.omission(&self.network, &answer).inspect(|omission| warn(omission));
            OutputFile::prepare(&path, &self.inputs)?
                .write(|out| format.write(out, &self.network, &answer))?;
        }
        Ok(())
    }
}
