//! `prizecut check`.

use std::path::PathBuf;

use super::failure::Failure;
use super::output::print;
use super::problem::load;
use super::summary;
use crate::Options;
use crate::formats::{Claim, Description};

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    problem: Description,
    /// A solution in JSON, DIMACS, PACE, CSV, GraphML or GeoJSON form, dapcstp's, or one of an exported model
    #[arg(help_heading = None)]
    solution: PathBuf,
}

pub(super) fn run(arguments: &Arguments) -> Result<(), Failure> {
    let input = load(&arguments.problem, &Options::default())?.input;
    let claim = Claim::read(&arguments.solution, &input)?;
    let invalid = |cause| Failure::Refuted(format!("{}: {cause}", arguments.solution.display()));
    let (edges, objective) = claim.verify(&input).map_err(invalid)?;
    // Solvers print about six decimals.
    let close = |claimed: f64| (claimed - objective.to_f64()).abs() <= 2e-6 + 1e-9 * claimed.abs();
    if let Some(claimed) = claim.objective.filter(|claimed| !close(claimed.to_f64())) {
        return Err(invalid(format!(
            "it is feasible, but its objective is {objective}, not {claimed}"
        )));
    }
    let shape = summary::shape(&input.instance, claim.vertices.len(), edges.len());
    print(|out| writeln!(out, "status     valid\nobjective  {objective}\n{shape}"))
}
