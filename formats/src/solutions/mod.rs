//! The forms of a solution, each written and read back.

mod answer;
mod claim;
mod dimacs;
mod features;
mod geojson;
mod geopackage;
mod graphml;
pub(crate) mod json;
pub(crate) mod kept;
mod pace;
mod table;

use std::io::{self, Write};
use std::path::Path;

use prizecut_core::text::quoted;
use prizecut_core::{Decimal, Input};
use serde::{Deserialize, Serialize};

pub use answer::Answer;
pub use claim::{Claim, read_solution};

use crate::layers::gis;
use crate::{Error, Fault, Network};

/// The format of a solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Format {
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
    /// For a map, with the input's properties (.geojson)
    Geojson,
    /// The same as a GeoPackage, with layers of pipes and of points (.gpkg)
    #[serde(alias = "gpkg")]
    #[cfg_attr(feature = "clap", value(alias = "gpkg"))]
    Geopackage,
}

/// The endings of file names. A format's first is its usual one.
const ENDINGS: [(&str, Format); 11] = [
    ("json", Format::Json),
    ("sol", Format::Dimacs),
    ("dimacs", Format::Dimacs),
    ("stplog", Format::Dimacs),
    ("ost", Format::Pace),
    ("pace", Format::Pace),
    ("csv", Format::Csv),
    ("tsv", Format::Tsv),
    ("graphml", Format::Graphml),
    ("geojson", Format::Geojson),
    ("gpkg", Format::Geopackage),
];

impl Format {
    /// The format that a file's name ends in.
    pub fn of(path: &Path) -> Result<Self, Error> {
        let ending = path.extension().unwrap_or_default();
        let found = ENDINGS.iter().find(|entry| ending.eq_ignore_ascii_case(entry.0));
        found.map(|entry| entry.1).ok_or_else(|| {
            Error::Usage(format!(
                "{}: end the name in .json, .sol, .ost, .csv, .tsv, .graphml, .geojson or .gpkg, or give the format",
                path.display()
            ))
        })
    }

    /// What the name of such a file usually ends in, without the dot.
    pub fn ending(self) -> &'static str {
        ENDINGS.iter().find(|entry| entry.1 == self).map_or("", |entry| entry.0)
    }

    /// Refuses, before the solve, names that the format cannot hold, or a lack of coordinates.
    pub fn check(self, input: &Input) -> Result<(), Error> {
        let unfit = input.names.iter().flatten().find(|name| name.contains(char::is_whitespace));
        match (self, unfit) {
            (Self::Dimacs | Self::Pace, Some(name)) => Err(Error::Usage(format!(
                "this format cannot hold the name {}; use JSON, CSV or GraphML",
                quoted(name)
            ))),
            (Self::Geojson, _) => features::check(input),
            (Self::Geopackage, _) => gis::check().map_err(Error::Usage).and(features::check(input)),
            _ => Ok(()),
        }
    }

    /// A warning if the format leaves out a part of a solution.
    pub fn omission(self, network: &Network, answer: &Answer) -> Option<String> {
        (self == Self::Pace).then(|| pace::omission(network, answer))?
    }

    /// Writes the answer to a network's problem.
    pub fn write(self, out: &mut dyn Write, network: &Network, answer: &Answer) -> io::Result<()> {
        match self {
            Self::Json => json::write(out, network, answer),
            Self::Dimacs => dimacs::write(out, network, answer),
            Self::Pace => pace::write(out, network, answer),
            Self::Csv => table::write(out, network, answer, b','),
            Self::Tsv => table::write(out, network, answer, b'\t'),
            Self::Graphml => graphml::write(out, network, answer),
            Self::Geojson => geojson::write(out, network, answer),
            Self::Geopackage => geopackage::write(out, network, answer),
        }
    }
}

/// What a solution file says: names, each with its line, or 0.
#[derive(Default)]
pub(crate) struct Listing {
    objective: Option<Decimal>,
    pub vertices: Vec<(usize, String)>,
    pub edges: Vec<(usize, [String; 2])>,
    /// Whether the format has no way to list a vertex without an edge.
    edges_only: bool,
}

/// A name with a picture, such as ␛, for each control character that XML cannot hold.
fn legible(name: &str) -> String {
    let picture = |c: char| match c {
        '\t' | '\n' | '\r' => c,
        '\0'..='\x1f' => char::from_u32(0x2400 + u32::from(c)).unwrap_or(c),
        '\u{fffe}' | '\u{ffff}' => '\u{fffd}',
        _ => c,
    };
    name.chars().map(picture).collect()
}

/// The words of each line that has any, and its number.
pub(crate) fn lines(text: &str) -> impl Iterator<Item = (usize, Vec<&str>)> {
    (1..)
        .zip(text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>()))
        .filter(|line| !line.1.is_empty())
}

fn objective(line: usize, text: &str) -> Result<Option<Decimal>, Fault> {
    text.parse()
        .map(Some)
        .map_err(|error| (line, format!("the objective {} {error}", quoted(text))))
}
