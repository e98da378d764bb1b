//! Edge and prize tables: CSV, TSV and the like, with names for vertices.
//!
//! What a file marks or shows is detected. What it leaves truly open is an error that names the
//! command-line flag that settles it. The crate `prizecut-formats` has every such option, and reads
//! more formats.

pub(crate) mod columns;
pub(crate) mod conversion;
mod direction;
pub(crate) mod edges;
pub(crate) mod features;
mod header;
mod names;
pub(crate) mod numbers;
pub(crate) mod prizes;
pub(crate) mod records;
mod shapes;
pub(crate) mod switches;
pub(crate) mod table;
mod ways;

use std::io::Read;
use std::path::Path;

use crate::text::ReadError;
use crate::{Decimal, Input};
use edges::{Rules, join};
use table::{Kind, Table};

pub use numbers::lone_number;

/// How tables are laid out. Whatever is `None` is detected. Start from the default.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Layout {
    /// The edge table's two columns of names, each by its heading or its number from 1.
    pub end_columns: [Option<String>; 2],
    /// The edge table's column of costs.
    pub cost_column: Option<String>,
    /// The cost of every edge, for a table without costs.
    pub edge_cost: Option<Decimal>,
    /// The prize table's column of names.
    pub name_column: Option<String>,
    /// The prize table's column of prizes.
    pub prize_column: Option<String>,
    /// What separates cells. A space stands for any run of spaces and tabs.
    pub delimiter: Option<char>,
    /// Whether the decimal mark is a comma, as opposed to a point.
    pub decimal_comma: Option<bool>,
    /// Whether the tables have a row of headings.
    pub header: Option<bool>,
    /// Whether all lines that start with `#` are comments, as opposed to none.
    pub comments: Option<bool>,
}

/// A table's contents, plain or gzipped, and its name for messages.
pub type Source<'a> = (&'a mut (dyn Read + Send), &'a Path);

/// Whether a file is to be read as a table rather than as STP: by its name's ending, or failing
/// that by whether a prize table comes with it.
pub fn is_table(path: &Path, has_prizes: bool) -> bool {
    let name = path.to_string_lossy().to_lowercase();
    let ends_in = |endings: &[&str]| {
        endings.iter().any(|ending| name.trim_end_matches(".gz").ends_with(ending))
    };
    ends_in(&[".csv", ".tsv", ".tab"]) || (has_prizes && !ends_in(&[".stp", ".gr"]))
}

/// Reads an edge table and, if there is one, a prize table. Vertices are numbered in the order in
/// which the edges mention them.
pub fn read(
    edges: Source<'_>,
    prizes: Option<Source<'_>>,
    layout: &Layout,
) -> Result<Input, ReadError> {
    let edges = Table::read(edges, Kind::Edges, layout)?;
    let prizes = prizes.map(|prizes| Table::read(prizes, Kind::Prizes, layout)).transpose()?;
    let expected: Vec<String> = prizes.iter().flat_map(Table::words).map(String::from).collect();
    let rules = Rules { expected: &expected, ..Rules::default() };
    Ok(join(&edges, prizes.as_ref(), &rules)?.input)
}
