//! A sheet's cells as rows, each with the type that it is stored as.

use std::collections::HashSet;

use calamine::{DataRef, Dimensions};
use prizecut_core::text::Row;
use prizecut_model::internal::{CellType, TypedCells};

use super::archive::{damaged, too_large};
use super::{Book, Sheet};
use crate::counted;

/// Excel's own limit.
const MAX_COLUMNS: usize = 1 << 14;

type Cell = (String, CellType);
/// Rows, each with its line.
type Grid = Vec<(usize, Vec<Cell>)>;

fn typed(value: &DataRef<'_>) -> Option<Cell> {
    Some(match value {
        DataRef::Empty => return None,
        DataRef::Int(number) => (number.to_string(), CellType::Number),
        DataRef::Float(number) if (1e-9..1e21).contains(&number.abs()) || *number == 0.0 => {
            (number.to_string(), CellType::Number)
        }
        DataRef::Float(number) => (format!("{number:e}"), CellType::Number),
        DataRef::Bool(truth) => (truth.to_string(), CellType::Text),
        DataRef::Error(error) => (error.to_string(), CellType::Error),
        DataRef::SharedString(text) => (text.trim().into(), CellType::Text),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            (text.trim().into(), CellType::Text)
        }
        DataRef::DateTime(date) => {
            let (year, month, day, ..) = date.to_ymd_hms_milli();
            (format!("{year:04}-{month:02}-{day:02}"), CellType::Text)
        }
    })
}

/// The cells may take `most` bytes. In a workbook that `awaits_calculation`, a formula's 0 is no
/// result, unless other formulas of its column have one.
pub(super) fn read(
    book: &mut Book<'_>,
    name: &str,
    most: u64,
    awaits_calculation: bool,
) -> Result<Sheet, String> {
    let mut reader = book.worksheet_cells_reader(name).map_err(damaged)?;
    let (mut rows, mut dates, mut size) = (Grid::new(), Vec::new(), 0);
    let (mut zeros, mut calculated) = (Vec::new(), HashSet::new());
    while let Some(record) = reader.next_cell_with_formula_metadata().map_err(damaged)? {
        let (line, column) = (record.pos.0 as usize + 1, record.pos.1 as usize);
        let is_formula = record.formula.is_some();
        let cell = match typed(&record.value) {
            Some(cell) if !(is_formula && awaits_calculation && cell.0.is_empty()) => cell,
            _ if is_formula => ("0".into(), CellType::Uncalculated),
            _ => continue,
        };
        dates.extend(matches!(record.value, DataRef::DateTime(_)).then_some(line));
        if rows.last().is_none_or(|last| last.0 != line) {
            rows.push((line, Vec::new()));
        }
        if is_formula && cell.0 != "0" {
            calculated.insert(column);
        } else if is_formula && awaits_calculation && cell.1 != CellType::Uncalculated {
            zeros.push((rows.len() - 1, column));
        }
        let Some((_, cells)) = rows.last_mut().filter(|_| column < MAX_COLUMNS) else {
            return Err(damaged("a cell is beyond the last column"));
        };
        size += place(cells, column, cell);
        if size > most {
            return Err(too_large());
        }
    }
    drop(reader);
    let mut doubtful = Vec::new();
    for (row, column) in zeros {
        match calculated.contains(&column) {
            true => doubtful.push(rows[row].0),
            false => rows[row].1[column].1 = CellType::Uncalculated,
        }
    }
    for merged in book.merge_cells_by_sheet_name(name).map_err(damaged)? {
        size += fill_down(&mut rows, merged);
        if size > most {
            return Err(too_large());
        }
    }

    let findings = [
        (dates, ["cell is a date", "cells are dates"], "Excel makes dates of names such as SEPT7"),
        (doubtful, ["formula gives 0", "formulas give 0"], "that may never have been calculated"),
    ];
    let warning = |(lines, nouns, remark): (Vec<usize>, _, _)| {
        Some(format!("{}, from row {} on; {remark}", counted(lines.len(), nouns), lines.first()?))
    };
    Ok(Sheet {
        rows: into_rows(rows),
        warnings: findings.into_iter().filter_map(warning).collect(),
    })
}

/// Puts a cell in a row, and returns the bytes that this takes.
fn place(cells: &mut Vec<Cell>, column: usize, cell: Cell) -> u64 {
    let size = 1 + cell.0.len() + column.saturating_sub(cells.len()) * size_of::<String>();
    cells.resize(cells.len().max(column + 1), Cell::default());
    cells[column] = cell;
    size as u64
}

/// A table need not begin in the first column.
fn into_rows(rows: Grid) -> Vec<Row> {
    let margins = rows.iter().filter_map(|row| row.1.iter().position(|cell| !cell.0.is_empty()));
    let margin = margins.min().unwrap_or(0);
    let width = rows.iter().map(|row| row.1.len()).max().unwrap_or(0).saturating_sub(margin);
    let row = |(line, cells): (usize, Vec<Cell>)| {
        let mut row = Row::typed(line, cells.into_iter().skip(margin));
        (row.width, row.marked) = (width, row.cell(0).starts_with("# "));
        row
    };
    rows.into_iter().map(row).collect()
}

/// Gives each row of a merged cell the value that the file has in the first alone. Returns the bytes
/// that this takes.
fn fill_down(rows: &mut Grid, merged: Dimensions) -> u64 {
    let lines = merged.start.0 as usize + 1..=merged.end.0 as usize + 1;
    let (first, column) =
        (rows.partition_point(|row| row.0 < *lines.start()), merged.start.1 as usize);
    let mut within = rows[first..].iter_mut().take_while(|row| lines.contains(&row.0));
    let top = within.next().filter(|row| row.0 == *lines.start());
    let Some(cell) = top.and_then(|row| row.1.get(column).cloned()) else { return 0 };
    within.map(|(_, cells)| place(cells, column, cell.clone())).sum()
}
