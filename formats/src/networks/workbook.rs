//! One sheet of an Excel workbook.
//!
//! The older `.xls` is not read: its reader lays out every sheet in full before any limit applies.

use std::io::{Cursor, Read};

use calamine::{DataRef, Dimensions, Reader, SheetType, SheetVisible, Xlsx};
use prizecut_core::tables::parts::{Kind, most_expanded};
use prizecut_core::text::{Row, quoted};

use crate::counted;

/// Excel's own limit.
const MAX_COLUMNS: usize = 1 << 14;

pub(super) struct Sheet {
    pub rows: Vec<Row>,
    pub warnings: Vec<String>,
}

fn damaged(error: impl std::fmt::Display) -> String {
    format!("the workbook is damaged: {error}").replace(char::is_control, " ")
}

/// `chosen` is a sheet's name or its number from 1.
pub(super) fn read(bytes: &[u8], kind: Kind, chosen: Option<&str>) -> Result<Sheet, String> {
    let most = most_expanded(bytes.len() as u64);
    check_archive(bytes, most)?;
    let mut book = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let sheets = book.sheets_metadata().to_vec();
    let list = sheets.iter().map(|sheet| quoted(&sheet.name)).collect::<Vec<_>>().join(", ");
    if let Some(chosen) = chosen {
        let sheet = (sheets.iter().find(|sheet| sheet.name.eq_ignore_ascii_case(chosen)))
            .or_else(|| sheets.get(chosen.parse::<usize>().ok()?.checked_sub(1)?))
            .ok_or_else(|| format!("there is no sheet {} among {list}", quoted(chosen)))?;
        return cells(&mut book, &sheet.name, most);
    }

    let mut filled = Vec::new();
    for sheet in sheets
        .iter()
        .filter(|s| s.typ == SheetType::WorkSheet && s.visible == SheetVisible::Visible)
    {
        let mut reader = book.worksheet_cells_reader(&sheet.name).map_err(damaged)?;
        let mut cells = std::iter::from_fn(|| reader.next_cell().transpose());
        filled.extend(
            cells
                .any(|cell| !cell.is_ok_and(|cell| *cell.get_value() == DataRef::Empty))
                .then_some(&sheet.name),
        );
    }
    let (words, remedy): (&[&str], _) = match kind {
        Kind::Edges => (&["edge", "link", "network", "interaction"], "choose with --edge-sheet"),
        Kind::Prizes => (&["prize", "node", "vertices", "terminal"], "choose with --prize-sheet"),
        Kind::Names => (&["seed", "required", "root"], "save the list by itself"),
    };
    let mut named = filled.clone();
    named.retain(|name| words.iter().any(|word| name.to_lowercase().contains(word)));
    match (&filled[..], &named[..]) {
        ([], _) => Err("the workbook is empty".into()),
        ([only], _) => cells(&mut book, only, most),
        (_, [name]) => {
            let mut sheet = cells(&mut book, name, most)?;
            sheet.warnings.push(format!(
                "of the sheets {list}, {} is read; to confirm or change that, {remedy}",
                quoted(name)
            ));
            Ok(sheet)
        }
        _ => Err(format!("the workbook has the sheets {list}: {remedy}")),
    }
}

/// Refuses an archive that is no workbook, or whose parts have more than `most` bytes.
fn check_archive(bytes: &[u8], most: u64) -> Result<(), String> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let has = |name: &str| archive.index_for_name(name).is_some();
    if !has("xl/workbook.xml") {
        let name = match () {
            () if has("xl/workbook.bin") => "a binary workbook (.xlsb)",
            () if has("content.xml") => "an OpenDocument file (.ods)",
            () => return Err("this is a zip archive, which is not read: unpack it".into()),
        };
        return Err(format!("this is {name}, which is not read: save it as .xlsx or CSV"));
    }
    let mut left = most;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        let size =
            std::io::copy(&mut part.take(left + 1), &mut std::io::sink()).map_err(damaged)?;
        left = left.checked_sub(size).ok_or_else(too_large)?;
    }
    Ok(())
}

fn too_large() -> String {
    "the workbook expands more than 100-fold; if that is right, save the sheet as CSV".into()
}

/// The cells of a sheet, which may take `most` bytes as text.
fn cells(book: &mut Xlsx<Cursor<&[u8]>>, name: &str, most: u64) -> Result<Sheet, String> {
    let mut reader = book.worksheet_cells_reader(name).map_err(damaged)?;
    let (mut rows, mut dates, mut size) = (Vec::<(usize, Vec<String>)>::new(), Vec::new(), 0);
    while let Some(cell) = reader.next_cell().map_err(damaged)? {
        let (row, column) = cell.get_position();
        let (line, column) = (row as usize + 1, column as usize);
        let text = match cell.get_value() {
            DataRef::Empty => continue,
            DataRef::Int(number) => number.to_string(),
            DataRef::Float(number) if (1e-9..1e21).contains(&number.abs()) || *number == 0.0 => {
                number.to_string()
            }
            DataRef::Float(number) => format!("{number:e}"),
            DataRef::Bool(truth) => truth.to_string(),
            DataRef::Error(error) => error.to_string(),
            DataRef::SharedString(text) => text.trim().into(),
            DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
                text.trim().into()
            }
            DataRef::DateTime(date) => {
                dates.push(line);
                let (year, month, day, ..) = date.to_ymd_hms_milli();
                format!("{year:04}-{month:02}-{day:02}")
            }
        };
        if rows.last().is_none_or(|last| last.0 != line) {
            rows.push((line, Vec::new()));
        }
        let Some((_, cells)) = rows.last_mut().filter(|_| column < MAX_COLUMNS) else {
            return Err(damaged("a cell is beyond the last column"));
        };
        size += (text.len() + column.saturating_sub(cells.len()) * size_of::<String>()) as u64;
        if size > most {
            return Err(too_large());
        }
        cells.resize(cells.len().max(column + 1), String::new());
        cells[column] = text;
    }

    drop(reader);
    for merged in book.merge_cells_by_sheet_name(name).map_err(damaged)? {
        size += fill_down(&mut rows, merged);
        if size > most {
            return Err(too_large());
        }
    }

    // A table need not begin in the first column.
    let margin = rows
        .iter()
        .filter_map(|row| row.1.iter().position(|cell| !cell.is_empty()))
        .min()
        .unwrap_or(0);
    let width = rows.iter().map(|row| row.1.len()).max().unwrap_or(0).saturating_sub(margin);
    let row = |(line, mut cells): (usize, Vec<String>)| {
        let mut row = Row::new(line, cells.split_off(margin.min(cells.len())));
        (row.width, row.marked) = (width, row.cell(0).starts_with("# "));
        row
    };
    let warning = dates.first().map(|line| {
        let count = counted(dates.len(), ["cell is a date", "cells are dates"]);
        format!("{count}, from row {line} on; Excel makes dates of names such as SEPT7")
    });
    Ok(Sheet { rows: rows.into_iter().map(row).collect(), warnings: Vec::from_iter(warning) })
}

/// Gives each row of a merged cell the text that the file has in the first alone. Returns the bytes
/// that this takes.
fn fill_down(rows: &mut [(usize, Vec<String>)], merged: Dimensions) -> u64 {
    let (lines, column) = (merged.start.0 as usize + 1..=merged.end.0 as usize + 1, merged.start.1);
    let first = rows.partition_point(|row| row.0 < *lines.start());
    let mut within = rows[first..].iter_mut().take_while(|row| lines.contains(&row.0));
    let top = within.next().filter(|row| row.0 == *lines.start());
    let Some(text) = top.and_then(|row| row.1.get(column as usize).cloned()) else { return 0 };
    let fill = |(_, cells): &mut (usize, Vec<String>)| {
        let added = (column as usize + 1).saturating_sub(cells.len());
        cells.resize(cells.len() + added, String::new());
        cells[column as usize].clone_from(&text);
        (1 + text.len() + added * size_of::<String>()) as u64
    };
    within.map(fill).sum()
}
