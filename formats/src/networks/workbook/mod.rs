//! One sheet of an Excel workbook.
//!
//! The older `.xls` is not read: its reader lays out every sheet in full before any limit applies.

mod archive;
mod cells;

use std::io::Cursor;

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};
use prizecut_core::text::{Row, quoted};
use prizecut_model::internal::most_expanded;
use prizecut_model::internal::tables::{Heading, Kind};

use crate::counted;
use archive::{Archive, damaged};

/// Words in the names of sheets that are about the data.
const REMARKS: &str = "readme read liesmich note notes about info information legend help cover \
    instructions description documentation metadata licence license changelog contents";
/// A sheet is told from a text by so many cells.
const FIRST_CELLS: usize = 200;
const MAX_SHOWN: usize = 10;

type Book<'a> = Xlsx<Cursor<&'a [u8]>>;

/// The table that is looked for.
#[derive(Clone, Copy)]
pub(crate) struct Wanted<'a> {
    pub kind: Kind,
    /// A sheet's name, or its number from 1.
    pub sheet: Option<&'a str>,
    /// Whether to leave out hidden rows, if the user has said.
    pub skips_hidden: Option<bool>,
}

pub(super) struct Sheet {
    pub rows: Vec<Row>,
    pub warnings: Vec<String>,
}

pub(super) fn read(bytes: &[u8], wanted: Wanted<'_>) -> Result<Sheet, String> {
    let most = most_expanded(bytes.len() as u64);
    let mut archive = Archive::open(bytes, most)?;
    let mut book = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let (name, doubt) = choose(&mut book, wanted)?;
    let mut sheet = cells::read(&mut book, &name, most, archive.awaits_calculation)?;
    sheet.warnings.extend(doubt);
    if wanted.skips_hidden == Some(false) {
        return Ok(sheet);
    }
    let hidden = archive.hidden_rows(&name)?;
    let mut lines = sheet.rows.iter().map(|row| row.line).filter(|line| hidden.contains(line));
    match (wanted.skips_hidden, lines.next()) {
        (_, None) => {}
        (Some(_), _) => sheet.rows.retain(|row| !hidden.contains(&row.line)),
        (None, Some(first)) => sheet.warnings.push(format!(
            "{} hidden or filtered out, from row {first} on, but used; --inactive-rows skip \
             leaves such rows out, and --inactive-rows keep confirms that",
            counted(1 + lines.count(), ["row is", "rows are"])
        )),
    }
    Ok(sheet)
}

/// The sheet's name, and a warning if another is less likely but possible.
fn choose(book: &mut Book<'_>, wanted: Wanted<'_>) -> Result<(String, Option<String>), String> {
    let sheets = book.sheets_metadata().to_vec();
    let shown = sheets.iter().take(MAX_SHOWN).map(|sheet| quoted(&sheet.name));
    let list =
        Vec::from_iter(shown.chain((sheets.len() > MAX_SHOWN).then(|| "…".into()))).join(", ");
    if let Some(chosen) = wanted.sheet {
        let sheet = (sheets.iter().find(|sheet| sheet.name.eq_ignore_ascii_case(chosen)))
            .or_else(|| sheets.get(chosen.parse::<usize>().ok()?.checked_sub(1)?))
            .ok_or_else(|| format!("there is no sheet {} among {list}", quoted(chosen)))?;
        return Ok((sheet.name.clone(), None));
    }

    let (words, remedy): (&[&str], _) = match wanted.kind {
        Kind::Edges => (&["edge", "link", "network", "interaction"], "choose with --edge-sheet"),
        Kind::Prizes => (&["prize", "node", "vertices", "terminal"], "choose with --prize-sheet"),
        Kind::Names => (&["seed", "required", "root"], "save the list by itself"),
    };
    let is_named = |name: &str| words.iter().any(|word| name.to_lowercase().contains(word));
    // Each with whether it is a table, as opposed to remarks.
    let mut filled: Vec<(&String, bool)> = Vec::new();
    for sheet in sheets
        .iter()
        .filter(|s| s.typ == SheetType::WorkSheet && s.visible == SheetVisible::Visible)
    {
        if let Some(has_columns) = has_columns(book, &sheet.name)? {
            let is_remark = Heading::new(&sheet.name).has_any(REMARKS) && !is_named(&sheet.name);
            filled.push((&sheet.name, !is_remark && (has_columns || wanted.kind == Kind::Names)));
        }
    }
    let has_tables = filled.iter().any(|sheet| sheet.1);
    let possible =
        Vec::from_iter(filled.iter().filter(|own| own.1 || !has_tables).map(|own| own.0));
    let named = Vec::from_iter(possible.iter().copied().filter(|name| is_named(name)));
    match (&possible[..], &named[..]) {
        ([], _) => Err("the workbook is empty".into()),
        (&[only], _) if filled.len() == 1 => Ok((only.clone(), None)),
        (&[name], _) | (_, &[name]) => {
            let read = quoted(name);
            let doubt = format!(
                "of the sheets {list}, {read} is read; to confirm or change that, {remedy}"
            );
            Ok((name.clone(), Some(doubt)))
        }
        _ => Err(format!("the workbook has the sheets {list}: {remedy}")),
    }
}

/// Whether a sheet has two cells in one of its first rows. `None` if it is empty.
fn has_columns(book: &mut Book<'_>, name: &str) -> Result<Option<bool>, String> {
    let (mut reader, mut lines) = (book.worksheet_cells_reader(name).map_err(damaged)?, Vec::new());
    while lines.len() < FIRST_CELLS
        && let Some(cell) = reader.next_cell().map_err(damaged)?
    {
        lines.extend((*cell.get_value() != DataRef::Empty).then(|| cell.get_position().0));
    }
    Ok((!lines.is_empty()).then(|| lines.windows(2).any(|pair| pair[0] == pair[1])))
}
