//! The forms of a solution, each written and read back.

mod dimacs;
mod graphml;
mod json;
mod pace;
mod table;

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::path::Path;
use std::time::Duration;

use prizecut_core::text::{quoted, read_to_string};

use super::failure::Failure;
use crate::{Decimal, EdgeId, Input, Options, Progress, ReadError, Solution, TreeError, VertexId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum Format {
    /// Everything about the run (.json)
    Json,
    /// The solution file of the 11th DIMACS Challenge (.sol, .dimacs)
    Dimacs,
    /// VALUE and the edges, as in PACE 2018 (.ost, .pace)
    Pace,
    /// A table of the edges (.csv)
    Csv,
    /// The same with tabs (.tsv)
    Tsv,
    /// For Cytoscape and the like (.graphml)
    Graphml,
}

/// A finished run.
pub(super) struct Outcome<'a> {
    pub input: &'a Input,
    pub source: &'a Path,
    pub solution: &'a Solution,
    pub elapsed: Duration,
    pub options: &'a Options,
    pub history: Option<Vec<Progress>>,
}

impl Format {
    pub fn of(path: &Path) -> Result<Self, Failure> {
        match path.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
            "json" => Ok(Self::Json),
            "sol" | "dimacs" | "stplog" => Ok(Self::Dimacs),
            "ost" | "pace" => Ok(Self::Pace),
            "csv" => Ok(Self::Csv),
            "tsv" => Ok(Self::Tsv),
            "graphml" => Ok(Self::Graphml),
            _ => Err(Failure::Usage(format!(
                "{}: end the name in .json, .sol, .ost, .csv, .tsv or .graphml, or give --format",
                path.display()
            ))),
        }
    }

    /// Refuses, before the solve, names that the format cannot hold.
    pub fn check(self, input: &Input) -> Result<(), Failure> {
        let unfit = input.names.iter().flatten().find(|name| name.contains(char::is_whitespace));
        match (self, unfit) {
            (Self::Dimacs | Self::Pace, Some(name)) => Err(Failure::Usage(format!(
                "this format cannot hold the name {}; use JSON, CSV or GraphML",
                quoted(name)
            ))),
            _ => Ok(()),
        }
    }

    pub fn write(self, out: &mut dyn Write, outcome: &Outcome<'_>) -> io::Result<()> {
        match self {
            Self::Json => json::write(out, outcome),
            Self::Dimacs => dimacs::write(out, outcome),
            Self::Pace => pace::write(out, outcome),
            Self::Csv => table::write(out, outcome, b','),
            Self::Tsv => table::write(out, outcome, b'\t'),
            Self::Graphml => graphml::write(out, outcome),
        }
    }
}

/// What a solution file says: names, each with its line, or 0.
#[derive(Default)]
struct Listing {
    objective: Option<Decimal>,
    vertices: Vec<(usize, String)>,
    edges: Vec<(usize, [String; 2])>,
    /// Whether the format has no way to list a vertex without an edge.
    edges_only: bool,
}

/// A line and a cause.
type Fault = (usize, String);

/// A solution from a file, not yet checked.
pub(super) struct Claim {
    pub objective: Option<Decimal>,
    pub vertices: Vec<VertexId>,
    pub pairs: Vec<[VertexId; 2]>,
}

impl Claim {
    /// Reads any of the formats, told by their contents.
    pub fn read(path: &Path, input: &Input) -> Result<Self, ReadError> {
        let text = read_to_string(path)?;
        let starts_line = |word: &str| {
            text.lines().any(|line| {
                line.split_whitespace().next().is_some_and(|w| w.eq_ignore_ascii_case(word))
            })
        };
        let listing = match text.trim_start().chars().next() {
            Some('{') => json::read(&text),
            Some('<') => graphml::read(&text),
            _ if table::has_header(&text) => table::read(&text),
            _ if starts_line("SECTION") => dimacs::read(&text),
            _ if starts_line("VALUE") => pace::read(&text),
            _ => Err((0, "this is no solution in JSON, DIMACS, PACE, CSV or GraphML form".into())),
        };
        listing
            .and_then(|listing| Self::resolve(listing, input))
            .map_err(|(line, cause)| ReadError::new(path, line, cause))
    }

    fn resolve(listing: Listing, input: &Input) -> Result<Self, Fault> {
        let (by_name, instance) = (input.by_name(), &input.instance);
        let find = |line: usize, name: &String| {
            by_name(name)
                .ok_or_else(|| (line, format!("the instance has no vertex {}", quoted(name))))
        };
        let pairs =
            listing.edges.iter().map(|(line, [u, v])| Ok([find(*line, u)?, find(*line, v)?]));
        let pairs: Vec<[VertexId; 2]> = pairs.collect::<Result<_, Fault>>()?;
        let mut vertices: BTreeSet<VertexId> = listing
            .vertices
            .iter()
            .map(|(line, name)| find(*line, name))
            .collect::<Result<_, _>>()?;
        vertices.extend(pairs.iter().flatten());
        let listed: Vec<VertexId> = vertices.iter().copied().collect();
        let as_listed =
            || instance.edges_between(&pairs).and_then(|edges| instance.evaluate(&listed, &edges));
        if listing.edges_only && !as_listed().is_ok_and(|value| Some(value) == listing.objective) {
            // What it cannot list is taken at its best: the vertices that are worth having alone.
            let gain = |v| {
                [
                    instance.prize(v),
                    -instance.vertex_cost(v),
                    -instance.tree_cost().unwrap_or_default(),
                ]
                .into_iter()
                .sum::<Decimal>()
            };
            let alone =
                instance.vertices().filter(|&v| instance.is_fixed(v) || gain(v) > Decimal::ZERO);
            if instance.tree_cost().is_some() {
                vertices.extend(alone.filter(|&v| instance.can_be_root(v)));
            } else if vertices.is_empty() {
                vertices.extend(alone.max_by_key(|&v| (instance.is_fixed(v), gain(v))));
            }
        }
        Ok(Self { objective: listing.objective, vertices: vertices.into_iter().collect(), pairs })
    }

    /// Its edges and its true objective, or why it is no solution.
    pub fn verify(&self, input: &Input) -> Result<(Vec<EdgeId>, Decimal), String> {
        let instance = &input.instance;
        let checked = instance.edges_between(&self.pairs).and_then(|edges| {
            instance.evaluate(&self.vertices, &edges).map(|objective| (edges, objective))
        });
        checked.map_err(|error| {
            let is_forest =
                matches!(error, TreeError::Disconnected(_)) && instance.tree_cost().is_none();
            error.describe(|v| quoted(&*input.name(v)))
                + if is_forest { "; a forest needs --tree-cost" } else { "" }
        })
    }
}

/// The vertices and edges of a feasible solution in a file.
pub(super) fn read_solution(
    path: &Path,
    input: &Input,
) -> Result<(Vec<VertexId>, Vec<EdgeId>), ReadError> {
    let claim = Claim::read(path, input)?;
    let (edges, _) = claim.verify(input).map_err(|cause| ReadError::new(path, 0, cause))?;
    Ok((claim.vertices, edges))
}

/// The words of each line that has any, and its number.
fn lines(text: &str) -> impl Iterator<Item = (usize, Vec<&str>)> {
    (1..)
        .zip(text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>()))
        .filter(|line| !line.1.is_empty())
}

fn objective(line: usize, text: &str) -> Result<Option<Decimal>, Fault> {
    text.parse()
        .map(Some)
        .map_err(|error| (line, format!("the objective {} {error}", quoted(text))))
}
