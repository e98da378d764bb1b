//! `prizecut config`.

use super::arguments::Overrides;
use super::failure::Failure;
use super::output::print;
use crate::component::Registry;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The pipeline: default, paper, dual-ascent, clarabel, heuristic, or a TOML file
    #[arg(value_name = "NAME|PATH", default_value = "default")]
    pipeline: String,
    #[command(flatten)]
    overrides: Overrides,
}

pub(super) fn run(arguments: &Arguments, registry: &Registry) -> Result<(), Failure> {
    let pipeline = arguments.overrides.load(registry, &arguments.pipeline)?;
    print(|out| out.write_all(pipeline.to_toml().as_bytes()))
}
