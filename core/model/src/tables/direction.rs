//! Columns that mark edges as directed. The user says whether to follow them.

use std::collections::HashSet;

use super::columns::Column;
use super::numbers::{is_missing, lone_number};
use crate::text::Row;
use crate::{Decimal, EdgeId, Instance};

/// Under a heading about direction, any other cell marks its edge.
const UNDIRECTED: [&str; 18] = [
    "0",
    "0.0",
    "false",
    "f",
    "no",
    "n",
    "u",
    "undirected",
    "both",
    "b",
    "bidirectional",
    "mutual",
    "<->",
    "--",
    "-",
    "nein",
    "positive",
    "negative",
];
/// These mark an edge under any heading.
const DIRECTED: [&str; 7] = ["d", "directed", "->", "-->", "=>", "<-", "<--"];

fn is_among(words: &[&str], cell: &str) -> bool {
    words.iter().any(|word| word.eq_ignore_ascii_case(cell))
}

/// Whether a column has nothing but marks of direction.
pub(super) fn has_only_marks(column: &Column<'_>) -> bool {
    let is_mark = |cell: &str| {
        is_among(&DIRECTED, cell) || is_among(&["u", "undirected", "mutual", "<->", "--"], cell)
    };
    !column.names.is_empty() && column.names.iter().all(|cell| is_mark(cell))
}

/// How a row says that its edge may be used.
#[derive(Clone, Copy)]
pub(super) enum Way {
    Forward,
    Backward,
    /// Both ways, and backwards at this value.
    Uneven(Decimal),
}

/// What a cell says, given the cell of its edge's cost. `None` for both ways alike.
type Marks = fn(&str, &str) -> Option<Way>;

fn arrow(cell: &str) -> Way {
    if cell.starts_with("<-") { Way::Backward } else { Way::Forward }
}

/// Finds the edges that a table marks as directed.
pub(super) struct Directions {
    /// Each column that may, and its label.
    columns: Vec<(usize, String, Marks)>,
    cost: Option<usize>,
    /// Each marked edge, its line, and its place in `columns`.
    marked: Vec<(EdgeId, usize, usize)>,
}

impl Directions {
    pub fn new<'a>(unused: impl Iterator<Item = &'a Column<'a>>, cost: Option<usize>) -> Self {
        fn mark(cell: &str, _: &str) -> Option<Way> {
            (!is_missing(cell) && !is_among(&UNDIRECTED, cell)).then(|| arrow(cell))
        }
        let columns = unused.filter_map(|column| {
            let marks: Marks = match column.heading.says_directed() {
                // OpenStreetMap's words for a street that is one-way against its drawing.
                Some(true) if column.heading.says_one_way() => |cell, cost| {
                    if is_among(&["-1", "reverse"], cell) {
                        Some(Way::Backward)
                    } else {
                        mark(cell, cost)
                    }
                },
                Some(true) => mark,
                Some(false) => |cell, _| {
                    is_among(&["0", "false", "f", "no", "n"], cell).then_some(Way::Forward)
                },
                None if has_only_marks(column) => {
                    |cell, _| is_among(&DIRECTED, cell).then(|| arrow(cell))
                }
                None if column.heading.is_reverse_cost() => |cell, cost| match lone_number(cell)? {
                    back if back.is_negative() => Some(Way::Forward),
                    back => (lone_number(cost)? != back).then_some(Way::Uneven(back)),
                },
                None => return None,
            };
            Some((column.index, column.label(), marks))
        });
        Self { columns: columns.collect(), cost, marked: Vec::new() }
    }

    /// What the first column that marks a row says of it. Its edge is about to get this id.
    pub fn note(&mut self, edge: EdgeId, row: &Row) -> Option<Way> {
        let cost = self.cost.map_or("", |column| row.cell(column));
        let way = |(place, (column, _, marks)): (usize, &(usize, String, Marks))| {
            Some((place, marks(row.cell(*column), cost)?))
        };
        let (place, way) = self.columns.iter().enumerate().find_map(way)?;
        self.marked.push((edge, row.line, place));
        Some(way)
    }

    /// A line and a cause, unless each marked edge has a reverse of the same cost.
    pub fn objection(&self, instance: &Instance) -> Option<(usize, String)> {
        let arc = |edge| (instance.ends(edge), instance.cost(edge));
        let arcs: HashSet<_> = self.marked.iter().map(|marked| arc(marked.0)).collect();
        let mut one_way = self.marked.iter().filter(|marked| {
            let ([u, v], cost) = arc(marked.0);
            !arcs.contains(&([v, u], cost))
        });
        let &(_, line, place) = one_way.next()?;
        let edges = match one_way.count() {
            0 => "this edge".into(),
            more => format!("this edge and {more} more"),
        };
        let cause = format!(
            "{} marks {edges} as directed: --directed keeps to that, and --undirected lets each \
             be used both ways",
            self.columns[place].1
        );
        Some((line, cause))
    }
}
