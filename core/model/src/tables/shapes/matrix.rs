//! An adjacency matrix: a square table whose columns are named as its rows are.

use std::collections::HashMap;

use super::super::columns::headings::has_usual_headings;
use super::super::numbers::{is_missing, is_number, lone_number};
use super::super::table::{Kind, Table};
use crate::Decimal;
use crate::text::plain_spelling;
use crate::text::source::most_expanded;
use crate::text::{CellType, ReadError, Row, quoted};

const HEADINGS: [&str; 4] = ["matrix row", "matrix column", "matrix entry", "directed"];

fn is_zero(cell: &str) -> bool {
    cell == "0" || lone_number(cell) == Some(Decimal::ZERO)
}

fn is_blank(cell: &str) -> bool {
    is_missing(cell) || ["inf", "infinity", "∞"].iter().any(|word| word.eq_ignore_ascii_case(cell))
}

/// Where a matrix has its names.
struct Frame<'a> {
    /// The line of the columns' names.
    line: usize,
    names: &'a [String],
    /// 1 if each row begins with its name, and 0 if the rows come in the columns' order.
    margin: usize,
}

/// Whether the first rows of a square of numbers mirror each other, around a diagonal of zeros.
fn is_symmetric(rows: &[&Row], margin: usize) -> bool {
    let entry = |i: usize, j: usize| rows[i].cell(margin + j);
    (0..rows.len()).all(|i| {
        (is_zero(entry(i, i)) || is_blank(entry(i, i)))
            && (0..i).all(|j| entry(i, j) == entry(j, i))
    })
}

impl<'a> Frame<'a> {
    /// `top` has the table's first rows, and `is_whole` says that there are no more.
    fn find(top: &[&'a Row], is_whole: bool) -> Result<Option<Self>, (usize, String)> {
        let [first, rows @ ..] = top else { return Ok(None) };
        let has_entries = |margin: usize, size: usize, rows: &[&Row]| {
            let is_entry =
                |cell: &String| is_number(cell) || is_blank(cell) || cell.starts_with('#');
            (if is_whole { rows.len() == size } else { rows.len() <= size })
                && rows.iter().all(|row| {
                    row.cells.len() <= margin + size && row.cells[margin..].iter().all(is_entry)
                })
        };
        // R leaves the corner out.
        for names in [&first.cells[1..], &first.cells] {
            let places: HashMap<_, _> =
                names.iter().map(|name| plain_spelling(name)).zip(0..).collect();
            let place = |row: &Row| places.get(&plain_spelling(row.cell(0))).copied();
            // A misspelt name is an error of the matrix, and no reason to read it as edges.
            let misspelt =
                if names.iter().any(|name| is_number(name)) { 0 } else { rows.len() / 3 };
            let is_square = places.len() == names.len().max(2)
                && rows.iter().filter(|row| place(row).is_none()).count() <= misspelt
                && has_entries(1, names.len(), rows);
            // A few edges between numbered vertices can look like that.
            let has_corner = names.len() < first.cells.len();
            let is_clear = || {
                let has_no_loop = |row: &&Row| {
                    place(row)
                        .map(|i: usize| row.cell(i + 1))
                        .is_some_and(|own| is_zero(own) || is_blank(own))
                };
                !names.iter().all(|name| is_number(name))
                    || (!(has_corner && is_number(first.cell(0)))
                        && (names.len() > 3 || rows.iter().all(has_no_loop)))
            };
            if is_square && is_clear() {
                return Ok(Some(Self { line: first.line, names, margin: 1 }));
            }
        }
        let size = first.cells.len();
        if size < 3 || has_usual_headings(first, Kind::Edges, false) {
            Ok(None)
        } else if has_entries(0, size, rows) && is_symmetric(rows, 0) {
            Ok(Some(Self { line: first.line, names: &first.cells, margin: 0 }))
        } else if has_entries(0, size, top) && is_symmetric(top, 0) {
            let cause = "this looks like an adjacency matrix without names: add a first row that \
                names the vertices. If each row is an edge, say --source-column 1 --target-column 2";
            Err((first.line, cause.into()))
        } else {
            Ok(None)
        }
    }
}

/// The entries that are edges, and what stands in the other places off the diagonal.
#[derive(Default)]
struct Entries {
    /// Each with its row and column.
    edges: Vec<([usize; 2], Row)>,
    /// Above the diagonal, and below it.
    has_numbers: [bool; 2],
    has_zeros: bool,
    has_blanks: [bool; 2],
}

impl Entries {
    fn read(table: &Table, frame: &Frame<'_>) -> Result<Self, (usize, String)> {
        let Frame { names, margin, .. } = *frame;
        let mut unseen: HashMap<_, _> =
            names.iter().map(|name| plain_spelling(name).into_owned()).zip(0..).collect();
        let (mut own, mut size, mut copied) = (Self::default(), 0, 0);
        table.all_rows(|row| {
            if row.line <= frame.line || table.is_comment(row) {
                return Ok(());
            }
            let next = names.get(names.len() - unseen.len()).map_or("", String::as_str);
            let name = if margin == 0 { next } else { row.cell(0) };
            let i: usize = (unseen.remove(&*plain_spelling(name)))
                .filter(|_| row.cells.len() <= margin + names.len())
                .ok_or((row.line, "this row of the matrix is repeated, too long, or named like no column".into()))?;
            size += row.cells.iter().map(|cell| 1 + cell.len() as u64).sum::<u64>();
            let last = row.cells.len() - margin;
            own.has_blanks[0] |= last.max(i + 1) < names.len();
            own.has_blanks[1] |= last < i;
            for j in (0..last).filter(|&j| j != i) {
                let (cell, side) = (row.cell(margin + j), usize::from(j < i));
                let is_plain = matches!(row.type_of(margin + j), CellType::Text | CellType::Number);
                if is_plain && is_blank(cell) {
                    own.has_blanks[side] = true;
                    continue;
                }
                own.has_numbers[side] = true;
                if is_plain && is_zero(cell) {
                    own.has_zeros = true;
                    continue;
                }
                copied += (names[i].len() + names[j].len()) as u64;
                if copied > most_expanded(size) {
                    return Err((row.line, "as edges, the matrix exceeds the limit of 100 times its size: shorten its names".into()));
                }
                let ends = [i, j].map(|end| (names[end].clone(), CellType::Text));
                own.edges.push(([i, j], Row::typed(row.line, ends.into_iter().chain([row.typed_cell(margin + j)]))));
            }
            Ok(())
        })?;
        match unseen.into_values().min() {
            Some(i) => {
                Err((frame.line, format!("the matrix has no row for {}", quoted(&names[i]))))
            }
            None => Ok(own),
        }
    }

    /// Each edge once. One whose mirror image differs is marked as directed, unless only one half
    /// of the matrix is filled in.
    fn into_rows(self) -> Vec<Row> {
        let values: HashMap<[usize; 2], &str> =
            self.edges.iter().map(|(ends, row)| (*ends, row.cell(2))).collect();
        let is_mirrored = |([i, j], row): &([usize; 2], Row)| {
            let same = |other: &&str| {
                *other == row.cell(2)
                    || lone_number(other).is_some_and(|x| Some(x) == lone_number(row.cell(2)))
            };
            values.get(&[*j, *i]).is_some_and(same)
        };
        let mirrored: Vec<bool> = self.edges.iter().map(is_mirrored).collect();
        let is_whole = self.has_numbers == [true; 2];
        let edges = self
            .edges
            .into_iter()
            .zip(mirrored)
            .filter(|(([i, j], _), mirrored)| i < j || !mirrored);
        let marked = |((_, mut row), mirrored): ((_, Row), bool)| {
            row.cells.extend((is_whole && !mirrored).then(|| "true".into()));
            row
        };
        edges.map(marked).collect()
    }
}

/// The table of edges that a matrix stands for, if the table is one. `top` has its first rows.
pub(in super::super) fn matrix_edges(
    table: &Table,
    top: &[Row],
) -> Result<Option<Table>, ReadError> {
    let layout = &table.layout;
    if table.kind != Kind::Edges
        || layout.end_columns != [None, None]
        || layout.cost_column.is_some()
    {
        return Ok(None);
    }
    let located = |(line, cause)| table.error(line, cause);
    let body =
        top.iter().filter(|row| !table.is_comment(row)).skip_while(|row| row.cells.len() < 2);
    let found = Frame::find(&body.collect::<Vec<_>>(), !Table::is_full_sample(top));
    let Some(frame) = found.map_err(located)? else { return Ok(None) };
    let entries = Entries::read(table, &frame).map_err(located)?;
    let has_both = entries.has_zeros
        && (0..2).any(|side| entries.has_numbers[side] && entries.has_blanks[side]);
    let is_whole = entries.has_numbers == [true; 2];
    let rows = entries.into_rows();

    let mut layout = layout.clone();
    layout.end_columns = [0, 1].map(|end| Some(HEADINGS[end].into()));
    layout.cost_column = layout.edge_cost.is_none().then(|| HEADINGS[2].into());
    let width = rows.iter().map(|row| row.cells.len()).fold(3, usize::max);
    let headings = HEADINGS[..width].iter().map(|&heading| heading.into()).collect();
    let mut edges = table.reshaped(Some(headings), rows, &layout)?;
    (edges.lone_names, edges.is_two_way) = (frame.names.into(), is_whole);
    edges.warnings.extend(has_both.then(|| {
        format!(
            "{}: the matrix has both zeros and blanks, and neither is taken for an edge; list \
             the edges one a row if some cost nothing",
            table.path.display()
        )
    }));
    Ok(Some(edges))
}
