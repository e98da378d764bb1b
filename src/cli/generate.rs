//! `prizecut generate`.

use std::io::Write;
use std::path::PathBuf;

use super::failure::Failure;
use super::output::{OutputFile, print};
use crate::generate::{Shape, generate};
use crate::stp;

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Kind {
    /// A square grid; SIZE is the number of vertices on a side
    Grid,
    /// Random points joined to their nearest; SIZE is their number
    Geometric,
    /// A hypercube, hard from 7 on; SIZE is the dimension
    Hypercube,
    /// A random graph whose costs defeat detour tests; SIZE is the number of vertices
    Incidence,
}

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The kind of graph
    kind: Kind,
    /// How large, in the kind's own measure
    size: usize,
    /// The seed
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Write to this STP file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub(super) fn run(arguments: &Arguments) -> Result<(), Failure> {
    let Arguments { kind, size, seed, ref output } = *arguments;
    let output = output.as_ref().map(|path| OutputFile::prepare(path, None)).transpose()?;
    let shape = match kind {
        Kind::Grid => Shape::Grid(size),
        Kind::Geometric => Shape::Geometric(size),
        Kind::Hypercube => Shape::Hypercube(size),
        Kind::Incidence => Shape::Incidence(size),
    };
    let instance = generate(shape, seed)?;
    let remark = format!("prizecut generate {kind:?} {size} --seed {seed}").to_lowercase();
    let write = |out: &mut dyn Write| stp::write(&instance, &remark, out);
    output.map_or_else(|| print(write), |file| file.write(write))
}
