//! The answers of an [`Analyst`](prizecut_analysis::Analyst), as tables, JSON, pictures and networks.

mod json;
mod table;

use std::io::{self, Write};
use std::path::Path;

use prizecut_analysis::{Account, Explanation, Limit, Ranking, Sweep};
use prizecut_core::{Input, Status};

use crate::network::short;
use crate::{Answer, Error, Format, Network, pictures};
use table::Table;

/// An answer that took many solves.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Report<'a> {
    /// A curve, and perhaps a limit by which to pick one of its trees.
    Sweep(&'a Sweep, Option<Limit>),
    /// The best solutions.
    Ranking(&'a Ranking),
    /// The margins of vertices.
    Explanation(&'a Explanation),
}

/// A form of a [`Report`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ReportFormat {
    /// The table, aligned for a terminal.
    Text,
    /// A sweep's curve.
    Svg,
    /// JSON, or the table as CSV or TSV; or an explained tree as GraphML or GeoJSON.
    Like(Format),
}

impl ReportFormat {
    const JSON: Self = Self::Like(Format::Json);
    const CSV: Self = Self::Like(Format::Csv);
    const TSV: Self = Self::Like(Format::Tsv);
    /// The forms in which a sweep is stored.
    pub const OF_SWEEP: &[Self] = &[Self::CSV, Self::TSV, Self::JSON, Self::Svg];
    /// Those of a ranking.
    pub const OF_RANKING: &[Self] = &[Self::CSV, Self::TSV, Self::JSON];
    /// Those of an explanation.
    pub const OF_EXPLANATION: &[Self] = &[
        Self::CSV,
        Self::TSV,
        Self::JSON,
        Self::Like(Format::Graphml),
        Self::Like(Format::Geojson),
        Self::Like(Format::Geopackage),
    ];

    fn ending(self) -> &'static str {
        match self {
            Self::Text => "txt",
            Self::Svg => "svg",
            Self::Like(format) => format.ending(),
        }
    }

    /// The one of some forms that a file's name ends in.
    pub fn of(path: &Path, forms: &[Self]) -> Result<Self, Error> {
        let ending = path.extension().unwrap_or_default();
        forms.iter().copied().find(|form| ending.eq_ignore_ascii_case(form.ending())).ok_or_else(
            || {
                let endings: Vec<&str> = forms.iter().map(|form| form.ending()).collect();
                Error::Usage(format!(
                    "{}: end the name in one of .{}",
                    path.display(),
                    endings.join(", .")
                ))
            },
        )
    }

    /// Refuses, before the solves, a problem that this form cannot hold.
    pub fn check(self, input: &Input) -> Result<(), Error> {
        if let Self::Like(format) = self { format.check(input) } else { Ok(()) }
    }
}

impl<'a> Report<'a> {
    /// What it took.
    pub fn account(self) -> &'a Account {
        match self {
            Self::Sweep(sweep, _) => &sweep.account,
            Self::Ranking(ranking) => &ranking.account,
            Self::Explanation(explanation) => &explanation.account,
        }
    }

    /// Its trees, in order, to be written in a solution's [`Format`]. Objectives are those of the
    /// problem as it was stated, so no tree of a sweep is `optimal`, and of a ranking only the best.
    pub fn answers(self) -> Vec<Answer> {
        let account = self.account();
        match self {
            Self::Sweep(sweep, _) => sweep
                .pieces
                .iter()
                .map(|own| Answer::of_choice(&own.choice, None, account))
                .collect(),
            Self::Ranking(Ranking { solutions, .. }) => {
                let bound = solutions.first().map(|first| first.bound);
                solutions.iter().map(|own| Answer::of_choice(&own.choice, bound, account)).collect()
            }
            Self::Explanation(own) => Vec::from_iter(own.best.iter().map(|best| Answer {
                verdicts: own.verdicts.clone(),
                ..Answer::of_choice(best, own.bound, account)
            })),
        }
    }

    /// What a reader must know before relying on it: a sentence each.
    pub fn caveats(self) -> Vec<String> {
        let open = |proved: Vec<bool>, noun: &str| {
            let count = proved.iter().filter(|&&proved| !proved).count();
            (count > 0).then(|| format!("{count} of {} {noun} not proved", proved.len()))
        };
        let is_stopped = !matches!(self.account().status, Status::Optimal | Status::Infeasible);
        let caveats = match self {
            Self::Sweep(sweep, limit) => {
                let mut gaps = sweep.pieces.iter().map(|piece| piece.gap);
                let extent = match gaps.try_fold(0f64, |most, gap| Some(most.max(gap?))) {
                    Some(gap) => format!(
                        "each is within {}% of the optimum in its range",
                        short(100.0 * gap, 3)
                    ),
                    None => "for some there is no bound yet".into(),
                };
                let open = open(sweep.pieces.iter().map(|own| own.proved).collect(), "solutions");
                [
                    open.map(|open| format!("{open}; {extent}")),
                    limit.and_then(|limit| sweep.caveat(limit)),
                ]
            }
            Self::Ranking(Ranking { solutions, .. }) => {
                let open = open(solutions.iter().map(|own| own.proved).collect(), "solutions");
                [
                    open.or(
                        is_stopped.then(|| "there may be more solutions than were found".into())
                    ),
                    None,
                ]
            }
            Self::Explanation(Explanation { verdicts, samples, .. }) => {
                let open = open(verdicts.iter().map(|own| own.proved).collect(), "margins");
                let of_samples = format!(
                    "the frequencies rest on {samples} samples, some missing or not proved"
                );
                let of_samples =
                    (is_stopped && open.is_none() && !verdicts.is_empty()).then_some(of_samples);
                [
                    open.map(|open| {
                        format!("{open}; each lies between `least_margin` and `margin`")
                    }),
                    of_samples,
                ]
            }
        };
        caveats.into_iter().flatten().collect()
    }

    /// Writes it in one of its forms.
    pub fn write(
        self,
        out: &mut dyn Write,
        form: ReportFormat,
        network: &Network,
    ) -> io::Result<()> {
        let table = || match self {
            Self::Sweep(sweep, _) => Table::of_sweep(sweep, &network.input),
            Self::Ranking(ranking) => Table::of_ranking(ranking, &network.input),
            Self::Explanation(explanation) => Table::of_explanation(explanation, &network.input),
        };
        match (form, self) {
            (ReportFormat::Text, _) => table().write_aligned(out),
            (ReportFormat::JSON, _) => json::write(out, network, self),
            (ReportFormat::CSV, _) => table().write_delimited(out, b','),
            (ReportFormat::TSV, _) => table().write_delimited(out, b'\t'),
            (ReportFormat::Svg, Self::Sweep(sweep, limit)) => out.write_all(
                pictures::curve(sweep, limit.and_then(|limit| sweep.pick(limit))).as_bytes(),
            ),
            (ReportFormat::Like(format), Self::Explanation(_)) => {
                let none =
                    || Answer { status: self.account().status.to_string(), ..Answer::default() };
                format.write(out, network, &self.answers().pop().unwrap_or_else(none))
            }
            _ => Err(io::Error::other(format!("this report has no form .{}", form.ending()))),
        }
    }
}
