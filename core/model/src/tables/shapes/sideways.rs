//! Prizes in a row, below a row of names.

use std::collections::HashSet;

use super::super::columns::headings::is_name_heading;
use super::super::numbers::{is_failed_number, is_number};
use super::super::table::Table;
use crate::text::{ReadError, Row};

/// A table with more rows is upright.
const MAX_ROWS: usize = 20;

/// The table with its rows for columns, if it lies on its side. Its lines then count those columns.
pub(in super::super) fn upright_prizes(
    table: &Table,
    is_vertex: &dyn Fn(&str) -> bool,
) -> Result<Option<Table>, ReadError> {
    let mut rows: Vec<Row> = Vec::new();
    let is_short = table.all_rows(|row| {
        let is_title = rows.is_empty() && row.cells.len() < 2;
        rows.extend((!is_title && !table.is_comment(row)).then(|| row.clone()));
        if rows.len() > MAX_ROWS { Err((0, String::new())) } else { Ok(()) }
    });
    let (Ok(()), [names, values @ ..]) = (is_short, &rows[..]) else { return Ok(None) };
    let is_value = |cell: &String| is_number(cell) || is_failed_number(cell);
    let is_label = |cell: &str| is_number(cell) || !is_vertex(cell);
    let has_values = |row: &Row| row.cells[1..].iter().all(is_value) && is_label(row.cell(0));
    let vertices: HashSet<&String> = names.cells.iter().filter(|name| is_vertex(name)).collect();
    // Numbers are vertices by chance, so those need a heading or a long row.
    let is_clear = vertices.iter().filter(|name| !is_number(name)).count() >= 2
        || (vertices.len() >= 2 && is_name_heading(names.cell(0)) && !is_number(names.cell(0)))
        || (values.len() == 1 && vertices.len() == names.cells.len() && vertices.len() > 3);
    if values.is_empty() || !is_clear || !values.iter().all(has_values) {
        return Ok(None);
    }

    // R leaves the corner out, and pandas leaves it blank.
    let shift = usize::from(values.iter().all(|row| row.width == names.width + 1));
    let has_labels =
        shift == 1 || names.cell(0).is_empty() || values.iter().any(|row| !is_value(&row.cells[0]));
    let width = rows.iter().map(|row| row.cells.len()).max().unwrap_or(0);
    let column = |i: usize| {
        let cells = values.iter().map(|row| row.typed_cell(i));
        Row::typed(i + 1, [names.typed_cell(i - shift)].into_iter().chain(cells))
    };
    let label = |row: &Row| match has_labels && !is_value(&row.cells[0]) {
        true => row.cells[0].clone(),
        false if values.len() == 1 => "prize".into(),
        false => format!("line {}", row.line),
    };
    let headings = ["name".to_owned()].into_iter().chain(values.iter().map(label)).collect();
    let mut layout = table.layout.clone();
    layout.name_column = Some("name".into());
    let rows = (usize::from(has_labels)..width).map(column).collect();
    table.reshaped(Some(headings), rows, &layout).map(Some)
}
