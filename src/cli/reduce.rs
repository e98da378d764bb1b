//! `prizecut reduce`.

use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Instant;

use super::arguments::Method;
use super::failure::Failure;
use super::output::{OutputFile, print};
use super::problem::Problem;
use super::progress::ProgressLine;
use super::summary;
use crate::component::Registry;
use crate::{Instance, Reduced, stp};

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    problem: Problem,
    /// Write the reduced instance to this STP file
    #[arg(short, long, value_name = "REDUCED", help_heading = None)]
    output: Option<PathBuf>,
    #[command(flatten)]
    method: Method,
}

pub(super) fn run(arguments: &Arguments, registry: &Registry) -> Result<(), Failure> {
    let start = Instant::now();
    let pipeline = arguments.method.pipeline(registry)?;
    let prepare = |path: &PathBuf| OutputFile::prepare(path, &arguments.problem.paths());
    let output = arguments.output.as_ref().map(prepare).transpose()?;
    let instance = arguments.problem.load(arguments.method.threads)?.instance;

    let mut options = arguments.method.options(start);
    let progress = ProgressLine::attach(&mut options);
    let reduced = crate::reduce(&instance, &pipeline, &options)?;
    drop(progress);

    let verdict = verdict(&reduced, instance.maximises());
    let saved = output
        .map_or(Ok(()), |file| file.write(|out| stp::write(&reduced.instance, &verdict, out)));
    print(|out| report(out, &instance, &reduced, &verdict))?;
    saved
}

/// How the reduced instance relates to the input.
fn verdict(reduced: &Reduced, maximise: bool) -> String {
    let caveat = if reduced.solution.rounded {
        " That is after rounding, since the input has more digits than fit."
    } else {
        ""
    };
    let relation: String = match reduced.solution.objective {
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
    input: &Instance,
    reduced: &Reduced,
    verdict: &str,
) -> io::Result<()> {
    summary::write_components(out, &reduced.solution)?;
    let size = |instance: &Instance| summary::size(instance.vertex_count(), instance.edge_count());
    writeln!(out, "\ninput    {}\nreduced  {}\n{verdict}", size(input), size(&reduced.instance))
}
