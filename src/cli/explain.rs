//! `prizecut explain`.

use std::path::PathBuf;

use super::arguments::share;
use super::failure::Failure;
use super::inquiry::{self, Files};
use crate::analysis::ExplainRequest;
use crate::component::Registry;
use crate::formats::{Report, ReportFormat};

#[derive(clap::Args)]
#[group(id = "explain")]
pub(super) struct Arguments {
    /// Also count how often each vertex is chosen if every cost changes at random by up to this share [default with --samples: 10%]
    #[arg(long, value_name = "SHARE", value_parser = share)]
    noise: Option<f64>,
    /// The number of solves under noise [default with --noise: 100]
    #[arg(long, value_name = "N")]
    samples: Option<usize>,
    /// Write the vertices to a .csv, .tsv or .json file, or with the tree to .graphml or .geojson; may be repeated
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    #[command(flatten)]
    inquiry: inquiry::Arguments,
}

pub(super) fn run(arguments: &Arguments, registry: &Registry) -> Result<(), Failure> {
    let request = ExplainRequest::new(arguments.noise, arguments.samples);
    let files =
        Files { reports: &arguments.output, forms: ReportFormat::OF_EXPLANATION, solutions: None };
    let inquiry = arguments.inquiry.prepare(&arguments.inquiry.problem, &files, registry)?;
    let noun = if request.samples > 0 { "margins and samples" } else { "margins" };
    let explanation = inquiry.ask(noun, |analyst| analyst.explain(&request))?;
    let mut lines = Vec::from_iter(
        explanation.best.iter().map(|best| format!("objective  {}", best.objective)),
    );
    lines.extend(explanation.bound.map(|bound| format!("bound      {bound}")));
    if request.samples > 0 {
        lines.push(format!("samples    {} of {}", explanation.samples, request.samples));
    }
    inquiry.deliver(Report::Explanation(&explanation), &lines)
}
