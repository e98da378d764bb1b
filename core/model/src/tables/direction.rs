//! Columns that mark edges as directed, where the user has not said whether to follow them.

use std::collections::HashSet;

use super::columns::Column;
use super::numbers::{is_missing, lone_number};
use crate::text::Row;
use crate::{EdgeId, Instance};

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

/// Whether a cell marks its edge, given the cell of its cost.
type Marks = fn(&str, &str) -> bool;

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
        let columns = unused.filter_map(|column| {
            let marks: Marks = match column.heading.says_directed() {
                Some(true) => |cell, _| !is_missing(cell) && !is_among(&UNDIRECTED, cell),
                Some(false) => |cell, _| is_among(&["0", "false", "f", "no", "n"], cell),
                None if has_only_marks(column) => |cell, _| is_among(&DIRECTED, cell),
                None if column.heading.is_reverse_cost() => |cell, cost| {
                    let (back, forth) = (lone_number(cell), lone_number(cost));
                    back.is_some_and(|back| back.is_negative() || forth.is_some_and(|f| f != back))
                },
                None => return None,
            };
            Some((column.index, column.label(), marks))
        });
        Self { columns: columns.collect(), cost, marked: Vec::new() }
    }

    pub fn note(&mut self, edge: EdgeId, row: &Row) {
        let cost = self.cost.map_or("", |column| row.cell(column));
        let place =
            self.columns.iter().position(|(column, _, marks)| marks(row.cell(*column), cost));
        self.marked.extend(place.map(|place| (edge, row.line, place)));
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
