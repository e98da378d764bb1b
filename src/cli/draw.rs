//! `prizecut draw`.

use std::io::Write;
use std::path::PathBuf;
use std::time::Instant;

use super::arguments::Method;
use super::failure::Failure;
use super::output::{OutputFile, print, warn};

use super::problem::load;
use super::progress::ProgressLine;
use crate::component::Registry;
use crate::formats::{Description, draw, read_solution};

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    problem: Description,
    /// The solution to draw. Without one, the problem is solved first
    #[arg(help_heading = None)]
    solution: Option<PathBuf>,
    /// Write to this SVG file instead of standard output
    #[arg(short, long, value_name = "SVG", help_heading = None)]
    output: Option<PathBuf>,
    #[command(flatten)]
    method: Method,
}

pub(super) fn run(arguments: &Arguments, registry: &Registry) -> Result<(), Failure> {
    let start = Instant::now();
    let mut inputs = arguments.problem.paths();
    inputs.extend(arguments.solution.as_deref());
    let output =
        arguments.output.as_ref().map(|path| OutputFile::prepare(path, &inputs)).transpose()?;
    let pipeline = arguments.method.pipeline(registry)?;
    let network = load(&arguments.problem, &arguments.method.for_reading(start, None))?;
    let input = &network.input;
    let (vertices, edges) = match &arguments.solution {
        Some(path) => read_solution(path, input)?,
        None => {
            let mut options = arguments.method.options(start);
            let _progress = ProgressLine::attach(&mut options, "");
            let solution = crate::solve(&input.instance, &pipeline, &options)?;
            arguments.method.warn_of_idle(&pipeline, |name| solution.has_called(name));
            solution.warning().inspect(|warning| warn(warning));
            (solution.vertices, solution.edges)
        }
    };
    let objective = input
        .instance
        .evaluate(&vertices, &edges)
        .map_err(|_| Failure::Usage("the problem is infeasible".into()))?;
    let write = |out: &mut dyn Write| draw(out, &network, (&vertices, &edges), objective);
    output.map_or_else(|| print(write), |file| file.write(write))
}
