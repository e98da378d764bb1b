//! `prizecut export`.

use std::path::PathBuf;
use std::time::Instant;

use super::arguments::Method;
use super::failure::Failure;
use super::output::{OutputFile, print, warn};
use super::problem::load;
use super::summary;
use crate::component::Registry;
use crate::formats::{Description, Model, ModelFormat, ModelOptions};

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    problem: Description,
    /// Write the model to this file, whose name ends in .mps or .lp
    #[arg(short, long, value_name = "MODEL", help_heading = None)]
    output: PathBuf,
    /// Leave out the vertices and edges that the pipeline's presolve rules out
    #[arg(long, help_heading = None)]
    presolve: bool,
    /// Give so many terminals a flow, which makes the model larger and its bound stronger [default: as many as take 250,000 variables]
    #[arg(long, value_name = "N", help_heading = None)]
    flows: Option<usize>,
    #[command(flatten)]
    method: Method,
}

pub(super) fn run(arguments: &Arguments, registry: &Registry) -> Result<(), Failure> {
    let (start, Arguments { problem, output, method, .. }) = (Instant::now(), arguments);
    let format = ModelFormat::of(output).ok_or_else(|| {
        Failure::Usage(format!("{}: end the name in .mps or .lp", output.display()))
    })?;
    let (pipeline, file) =
        (method.pipeline(registry)?, OutputFile::prepare(output, &problem.paths())?);
    let network = load(problem, &method.for_reading(start, None))?;
    let (instance, mut lines) = (&network.input.instance, network.summary());
    lines.push(format!(
        "input      {}",
        summary::size(instance.vertex_count(), instance.edge_count())
    ));

    let mut options = ModelOptions::default();
    options.flows = arguments.flows;
    if arguments.presolve {
        let left = crate::remains(instance, &pipeline, &method.options(start))?;
        left.solution.warning().inspect(|warning| warn(warning));
        lines.push(format!("presolved  {}", summary::size(left.vertices.len(), left.edges.len())));
        options.part = Some((left.vertices, left.edges));
    }
    let model = Model::new(&network.input, &options)?;
    file.write(|out| model.write(out, format))?;
    print(|out| writeln!(out, "{}\nmodel      {}", lines.join("\n"), model.describe()))
}
