//! `prizecut sweep`.

use std::path::PathBuf;

use super::arguments::{amount, share};
use super::failure::Failure;
use super::inquiry::{self, Files, require_number};
use crate::Decimal;
use crate::analysis::{Limit, Parameter, SweepRequest};
use crate::component::Registry;
use crate::formats::{Report, ReportFormat};

#[derive(Clone, Copy, clap::ValueEnum)]
enum Varied {
    /// A factor on all prizes
    Prizes,
    /// The cost of each tree of a forest
    TreeCost,
}

#[derive(clap::Args)]
#[group(id = "sweep")]
pub(super) struct Arguments {
    /// What to vary
    #[arg(long, value_name = "WHAT", default_value = "prizes")]
    vary: Varied,
    /// Its least value
    #[arg(long, value_name = "X", default_value = "0", value_parser = amount, allow_negative_numbers = true)]
    from: Decimal,
    /// Its greatest value [default: beyond the last breakpoint]
    #[arg(long, value_name = "X", value_parser = amount, allow_negative_numbers = true)]
    to: Option<Decimal>,
    /// Leave out the trees that improve the objective by no more than this share: 0.001 or 0.1%
    #[arg(long, value_name = "SHARE", default_value = "0", value_parser = share)]
    tolerance: f64,
    /// Pick the solution that collects most with at most so many vertices
    #[arg(long, value_name = "N", conflicts_with = "budget")]
    size: Option<usize>,
    /// Pick the solution that collects most for at most this cost
    #[arg(long, value_name = "COST", value_parser = amount, allow_negative_numbers = true)]
    budget: Option<Decimal>,
    /// Write the curve to a .csv, .tsv, .json or .svg file; may be repeated
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    /// Write the picked solution to this file; or each solution, if the name has {} for its number
    #[arg(long, value_name = "FILE")]
    solution: Option<String>,
    #[command(flatten)]
    inquiry: inquiry::Arguments,
}

pub(super) fn run(arguments: &Arguments, registry: &Registry) -> Result<(), Failure> {
    let (mut request, mut problem) = (SweepRequest::default(), arguments.inquiry.problem.clone());
    (request.from, request.to, request.tolerance) =
        (arguments.from, arguments.to, arguments.tolerance);
    if let Varied::TreeCost = arguments.vary {
        if problem.tree_cost.replace(Decimal::ZERO).is_some_and(|cost| cost != Decimal::ZERO) {
            let cause = "--vary tree-cost takes the place of --tree-cost: give --from and --to";
            return Err(Failure::Usage(cause.into()));
        }
        request.parameter = Parameter::TreeCost;
    }
    let limit = arguments.size.map(Limit::Size).or(arguments.budget.map(Limit::Budget));
    let solutions = arguments.solution.as_deref();
    require_number(solutions.filter(|_| limit.is_none()), ", or --size or --budget to pick one")?;

    let files = Files { reports: &arguments.output, forms: ReportFormat::OF_SWEEP, solutions };
    let inquiry = arguments.inquiry.prepare(&problem, &files, registry)?;
    let sweep = inquiry.ask("breakpoints", |analyst| analyst.sweep(&request))?;
    let picked = limit.and_then(|limit| sweep.pick(limit));
    let lines = Vec::from_iter(picked.map(|place| format!("picked     number {}", place + 1)));
    inquiry.deliver(Report::Sweep(&sweep, limit), &lines)
}
