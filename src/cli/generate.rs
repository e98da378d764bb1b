//! `prizecut generate`.

use std::path::PathBuf;

use clap::builder::PossibleValuesParser;

use super::failure::Failure;
use super::output::{OutputFile, print};
use crate::generate::{Shape, generate};
use crate::stp;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The kind of graph
    #[arg(value_parser = PossibleValuesParser::new(Shape::NAMES))]
    kind: String,
    /// The side of a grid or an image, the dimension of a cube (hard from 7 on), or else the number of vertices
    size: usize,
    /// The seed
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Write to this STP file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub(super) fn run(arguments: &Arguments) -> Result<(), Failure> {
    let Arguments { ref kind, size, seed, ref output } = *arguments;
    let output = output.as_ref().map(|path| OutputFile::prepare_stp(path, &[])).transpose()?;
    let shape = Shape::named(kind, size)
        .ok_or_else(|| Failure::Usage(format!("there is no kind {kind}")))?;
    let instance = generate(shape, seed)?;
    let remark = format!("prizecut generate {kind} {size} --seed {seed}");
    match output {
        Some(file) => file.write_stp(&instance, &remark),
        None => print(|out| stp::write(&instance, &remark, out)),
    }
}
