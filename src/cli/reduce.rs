//! `prizecut reduce`.

use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Instant;

use serde_json::value::{RawValue, to_raw_value};

use super::arguments::Method;
use super::failure::Failure;
use super::output::{OutputFile, print, warn};
use super::problem::load;
use super::progress::{History, ProgressLine};
use super::summary;
use crate::component::Registry;
use crate::formats::{Answer, Description, Format, Network};
use crate::{Instance, Reduced};

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    problem: Description,
    /// Write the reduced instance to this STP file
    #[arg(short, long, value_name = "REDUCED", help_heading = None)]
    output: Option<PathBuf>,
    /// Print the best tree as `solve` does, and under `reduced` what is left
    #[arg(long, help_heading = None)]
    json: bool,
    #[command(flatten)]
    method: Method,
}

pub(super) fn run(arguments: &Arguments, registry: &Registry) -> Result<(), Failure> {
    let start = Instant::now();
    let pipeline = arguments.method.pipeline(registry)?;
    let prepare = |path: &PathBuf| OutputFile::prepare_stp(path, &arguments.problem.paths());
    let output = arguments.output.as_ref().map(prepare).transpose()?;
    let network = load(&arguments.problem, &arguments.method.for_reading(start, None))?;
    let instance = &network.input.instance;

    let mut options = arguments.method.options(start);
    let progress = ProgressLine::attach(&mut options, "");
    let history = arguments.json.then(|| History::attach(&mut options));
    let reduced = crate::reduce(instance, &pipeline, &options)?;
    drop(progress);
    arguments.method.warn_of_idle(&pipeline, |name| reduced.solution.has_called(name));
    reduced.solution.warning().inspect(|warning| warn(warning));

    let verdict = verdict(&reduced, instance.maximises());
    let saved = output.map_or(Ok(()), |file| file.write_stp(&reduced.instance, &verdict));
    print(|out| match history {
        Some(history) => write_json(out, &network, &reduced, history, start),
        None => report(out, &network, &reduced, &verdict),
    })?;
    saved
}

/// How the reduced instance relates to the input.
fn verdict(reduced: &Reduced, maximise: bool) -> String {
    if let Some(warning) = reduced.solution.warning() {
        let [best, bound] =
            [reduced.solution.objective, reduced.solution.bound].map(Option::unwrap_or_default);
        return format!(
            "The best tree has {best} and the bound is {bound}. The reduced instance says no more \
             about the optimum, since {warning}."
        );
    }
    let caveat = if reduced.solution.rounded {
        " That is after rounding, since the input has more digits than fit."
    } else {
        ""
    };
    let relation: String = match reduced.solution.objective {
        None if reduced.instance.vertex_count() > 0 => {
            let sign = if maximise { "minus" } else { "plus" };
            format!(
                "Presolve found no tree. Any optimum of the input is {} {sign} the reduced one.",
                reduced.offset
            )
        }
        None => "The input is infeasible.".into(),
        Some(best) if reduced.instance.vertex_count() == 0 => {
            format!("Presolve solved the input. Its optimum is {best}.")
        }
        Some(best) => {
            let (better, sign) = if maximise { ("larger", "minus") } else { ("smaller", "plus") };
            format!(
                "The input's optimum is the {better} of {best} and {} {sign} the reduced optimum.",
                reduced.offset
            )
        }
    };
    relation + caveat
}

fn report(
    out: &mut dyn Write,
    network: &Network,
    reduced: &Reduced,
    verdict: &str,
) -> io::Result<()> {
    super::statistics::write(out, &reduced.solution)?;
    let size = |instance: &Instance| summary::size(instance.vertex_count(), instance.edge_count());
    writeln!(out)?;
    network.summary().iter().try_for_each(|line| writeln!(out, "{line}"))?;
    let (before, after) = (size(&network.input.instance), size(&reduced.instance));
    writeln!(out, "input    {before}\nreduced  {after}\n{verdict}")
}

fn write_json(
    out: &mut dyn Write,
    network: &Network,
    reduced: &Reduced,
    history: History,
    start: Instant,
) -> io::Result<()> {
    #[derive(serde::Serialize)]
    struct Left {
        vertices: usize,
        edges: usize,
        offset: Box<RawValue>,
        history: Vec<(f64, usize, usize)>,
    }
    let (vertices, edges) = (reduced.instance.vertex_count(), reduced.instance.edge_count());
    let points = history.finish().into_iter().filter_map(|now| Some((now.elapsed, now.size?)));
    let mut points: Vec<_> =
        points.chain([(reduced.solution.elapsed, [vertices, edges])]).collect();
    points.dedup_by_key(|point| point.1);
    let history = points
        .into_iter()
        .map(|(time, [vertices, edges])| (time.as_secs_f64(), vertices, edges))
        .collect();
    let offset = RawValue::from_string(reduced.offset.to_string())?;
    let mut answer = Answer::new(&reduced.solution, 0).timed(start.elapsed(), None);
    answer.reduced = Some(to_raw_value(&Left { vertices, edges, offset, history })?);
    Format::Json.write(out, network, &answer)
}
