//! `prizecut best`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use super::failure::Failure;
use super::inquiry::{self, Files, require_number};
use crate::Status;
use crate::analysis::BestRequest;
use crate::component::Registry;
use crate::formats::{Report, ReportFormat};

#[derive(clap::Args)]
#[group(id = "best")]
pub(super) struct Arguments {
    /// How many solutions to find
    #[arg(long, value_name = "K", default_value = "10")]
    count: NonZeroUsize,
    /// Each must differ from all better ones in at least so many prized vertices
    #[arg(long, value_name = "N", default_value = "1")]
    differ_by: NonZeroUsize,
    /// Write the list to a .csv, .tsv or .json file; may be repeated
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    /// Write each solution to a file of this name, with its number for {}
    #[arg(long, value_name = "FILE")]
    solution: Option<String>,
    #[command(flatten)]
    inquiry: inquiry::Arguments,
}

pub(super) fn run(arguments: &Arguments, registry: &Registry) -> Result<(), Failure> {
    let mut request = BestRequest::new(arguments.count.get());
    request.differ_by = arguments.differ_by.get();
    let solutions = arguments.solution.as_deref();
    require_number(solutions, "")?;
    let files = Files { reports: &arguments.output, forms: ReportFormat::OF_RANKING, solutions };
    let inquiry = arguments.inquiry.prepare(&arguments.inquiry.problem, &files, registry)?;
    let ranking = inquiry.ask("solutions", |analyst| analyst.best(&request))?;
    let found = ranking.solutions.len();
    let is_all = found < request.count && ranking.account.status == Status::Optimal;
    let lines = Vec::from_iter(is_all.then(|| format!("solutions  {found}; there are no more")));
    inquiry.deliver(Report::Ranking(&ranking), &lines)
}
