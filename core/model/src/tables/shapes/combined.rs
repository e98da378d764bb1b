//! Cytoscape's edge table, which has both ends in one cell: `A (pp) B`.

use std::borrow::Cow;
use std::collections::HashSet;

use super::super::columns::headings::has_usual_headings;
use super::super::table::{Kind, Table};
use crate::text::{CellType, ReadError, Row, quoted};

/// The ends in a cell. Names may have brackets of their own, so the kind of interaction, which
/// another cell of the row usually has, decides if there are several.
fn ends(row: &Row, column: usize) -> Option<[&str; 2]> {
    let cell = row.cell(column);
    let split = |(place, _): (usize, &str)| {
        let (kind, target) = cell[place + 2..].split_once(") ")?;
        Some((kind, [cell[..place].trim(), target.trim()]))
    };
    const MAX_BRACKETS: usize = 20;
    let mut splits: Vec<_> =
        cell.match_indices(" (").take(MAX_BRACKETS).filter_map(split).collect();
    if splits.len() > 1 {
        splits.retain(|(kind, _)| row.cells.iter().any(|other| other == kind));
    }
    if let [(_, ends)] = splits[..] { Some(ends) } else { None }
}

/// The table with two columns for the ends in front, if it has them only in one.
pub(in super::super) fn split_ends(
    table: &Table,
    expected: &HashSet<Cow<'_, str>>,
) -> Result<Option<Table>, ReadError> {
    let (Some(first), [None, None]) = (table.sample.first(), &table.layout.end_columns) else {
        return Ok(None);
    };
    let has_ends = |&column: &usize| {
        let has_brackets = |row: &Row| row.cell(column).contains(") ");
        table.sample.iter().all(has_brackets)
            && table.sample.iter().any(|row| ends(row, column).is_some())
    };
    let Some(column) = (0..first.cells.len()).find(has_ends) else { return Ok(None) };
    // The ends may have columns of their own as well, or such a cell may be a name.
    let is_expected = |name: &str| name.parse::<f64>().is_err() && expected.contains(name);
    let is_named = |row: &Row| {
        ends(row, column).is_some_and(|ends| ends.iter().any(|&end| expected.contains(end)))
    };
    let is_headed =
        table.header.as_ref().is_some_and(|row| has_usual_headings(row, Kind::Edges, false));
    let has_own_columns = table.sample.iter().all(|row| {
        ends(row, column)
            .is_none_or(|ends| ends.iter().all(|end| row.cells.iter().any(|cell| cell == end)))
    });
    if has_own_columns
        || table.words().any(is_expected)
        || (is_headed && !table.sample.iter().any(is_named))
    {
        return Ok(None);
    }

    let mut rows = Vec::new();
    table.data_rows(&[column], None, |row| {
        let unclear =
            || format!("{} does not name two ends, as `A (pp) B` does", quoted(row.cell(column)));
        let ends = ends(row, column).ok_or_else(unclear)?.map(|end| (end.into(), CellType::Text));
        let cells = (0..row.width).map(|i| row.typed_cell(i));
        rows.push(Row::typed(row.line, ends.into_iter().chain(cells)));
        Ok(())
    })?;
    let mut layout = table.layout.clone();
    layout.end_columns = ["1", "2"].map(|number| Some(number.into()));
    layout.header = Some(false);
    if let Some(Ok(number)) = layout.cost_column.as_deref().map(str::parse::<u16>) {
        layout.cost_column = Some((u32::from(number) + 2).to_string());
    }
    let headings = table.header.as_ref().map(|header| {
        let ends = ["source", "target"].map(|end| format!("{end} in {}", header.cell(column)));
        [&ends[..], &header.cells].concat()
    });
    let mut split = table.reshaped(headings, rows, &layout)?;
    split.warnings.clone_from(&table.warnings);
    Ok(Some(split))
}
