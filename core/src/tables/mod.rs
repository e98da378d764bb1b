//! Edge and prize tables: CSV, TSV and the like, with names for vertices.
//!
//! What a file marks or shows is detected. What it leaves truly open is an error that names the
//! [`Layout`] setting, and so the command-line flag, that settles it.

mod columns;
mod numbers;
mod table;

use std::collections::{HashMap, HashSet};
use std::io::Read;
use std::path::Path;

use crate::text::{ReadError, quoted};
use crate::{Decimal, Input, Instance, VertexId};
use columns::{EDGES, PRIZES};
use table::Table;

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
    let mut input = Input::default();
    let mut ids: HashMap<String, usize> = HashMap::new();
    let choices = [&layout.end_columns[0], &layout.end_columns[1], &layout.cost_column];
    let width = if layout.edge_cost.is_some() { 2 } else { 3 };
    let table = Table::open(edges, layout, &EDGES[..width], &choices[..width], &mut input)?;
    table.for_each(|names, cost| {
        let mut ends = [0; 2];
        for (end, &name) in ends.iter_mut().zip(names) {
            *end = match ids.get(name) {
                Some(&id) => id,
                None => *ids
                    .entry(name.into())
                    .or_insert(input.instance.add_vertex().map_err(|e| e.to_string())?.index()),
            };
        }
        let cost = cost.or(layout.edge_cost).unwrap_or_default();
        input.instance.add_edge(ends[0], ends[1], cost).map(drop).map_err(|error| error.to_string())
    })?;
    table.check_header(|name| ids.contains_key(name))?;
    drop(table);
    input.warn_of_loops_and_duplicates();
    let caseless: HashSet<String> = ids.keys().map(|name| name.to_lowercase()).collect();
    let ending = "from another only in case, and";
    input.warn(
        ids.len() - caseless.len(),
        [
            &format!("name differs {ending} is a vertex of its own"),
            &format!("names differ {ending} are vertices of their own"),
        ],
    );

    if let Some(prizes) = prizes {
        let table = Table::open(
            prizes,
            layout,
            &PRIZES,
            &[&layout.name_column, &layout.prize_column],
            &mut input,
        )?;
        table.check_header(|name| ids.contains_key(name))?;
        read_prizes(&table, &ids, &mut input)?;
    }
    let mut names = vec![String::new(); ids.len()];
    ids.into_iter().for_each(|(name, id)| names[id] = name);
    input.names = Some(names);
    Ok(input)
}

fn read_prizes(
    table: &Table<'_>,
    ids: &HashMap<String, usize>,
    input: &mut Input,
) -> Result<(), ReadError> {
    let instance: &mut Instance = &mut input.instance;
    let (mut given, mut repeated, mut unknown) = (vec![false; ids.len()], 0, Vec::new());
    table.for_each(|names, prize| {
        let Some(&id) = ids.get(names[0]) else {
            unknown.push(quoted(names[0]));
            return Ok(());
        };
        repeated += usize::from(std::mem::replace(&mut given[VertexId::new(id)], true));
        instance.set_prize(id, prize.unwrap_or_default()).map_err(|error| error.to_string())
    })?;
    let examples =
        unknown[..unknown.len().min(3)].join(", ") + if unknown.len() > 3 { ", …" } else { "" };
    if !unknown.is_empty() && !given.contains(&true) {
        return Err(table
            .error(0, format!("none of its names ({examples}) is in an edge; see --name-column")));
    }
    input.warn_of_repeated_prizes(repeated);
    let ending = format!("that no edge has, ignored: {examples}");
    input.warn(
        unknown.len(),
        [&format!("prize on a name {ending}"), &format!("prizes on names {ending}")],
    );
    Ok(())
}
