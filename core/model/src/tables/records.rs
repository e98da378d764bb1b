//! A table's rows as names and a value, once its columns are chosen.

use std::fmt::Display;

use super::columns::headings::has_usual_headings;
use super::columns::{Column, named};
use super::conversion::{Cell, Conversion, Failure, Operands};
use super::edges::Rules;
use super::numbers::{is_missing, is_number, number};
use super::switches::Switch;
use super::table::{Kind, Table};
use crate::Decimal;
use crate::text::{CellType, ReadError, Row, first_few, quoted};

/// Of the cells beyond a table's columns, so many are kept to be looked up.
const MAX_STRAYS: usize = 1000;
/// What a cell of the type [`CellType::Uncalculated`] is, in a message.
pub const UNCALCULATED: &str = "a formula that was never calculated: open the workbook in a \
    spreadsheet, recalculate it and save it, or store values in place of the formulas";

/// How a table was used.
#[derive(Clone, Debug, Default)]
pub struct Usage {
    /// What separates its cells, if it is text.
    pub delimiter: Option<char>,
    /// Whether it has headings.
    pub has_header: bool,
    /// The columns of the names, that of the value, and the others: by heading, or by number.
    pub names: Vec<String>,
    /// See `names`.
    pub value: Option<String>,
    /// See `names`.
    pub unused: Vec<String>,
    /// The rows of data, and those that a threshold or a missing cell has left out.
    pub rows: usize,
    /// See `rows`.
    pub skipped: usize,
    /// The line of each edge's row.
    pub lines: Vec<usize>,
    /// If they are kept, the headings of the unused columns and of a converted one.
    pub kept_headings: Vec<String>,
    /// Their cells, by edge or by vertex.
    pub kept: Vec<Vec<String>>,
}

/// A row that counts.
pub(super) struct Record<'a> {
    pub row: &'a Row,
    pub names: [&'a str; 2],
    /// The value before its conversion, and after.
    pub given: Option<Decimal>,
    pub value: Option<Decimal>,
    /// Those of the conversion's operands.
    pub cells: Vec<Cell>,
    /// The cells for [`Usage::kept`].
    pub kept: Option<Vec<String>>,
}

/// A table and the columns to read.
pub(super) struct Records<'a> {
    table: &'a Table,
    columns: &'a [Column<'a>],
    names: Vec<usize>,
    value: Option<usize>,
    /// The columns of the conversion's operands.
    pub operands: Vec<usize>,
    /// What messages call the value.
    pub noun: &'static str,
    /// Whether the row of a name counts even if it has no value, or fails the threshold.
    pub is_exempt: &'a dyn Fn(&str) -> bool,
    /// The lines and contents of cells that belong to no column.
    strays: Vec<(usize, String)>,
    pub warnings: Vec<String>,
}

impl<'a> Records<'a> {
    pub fn new(
        table: &'a Table,
        columns: &'a [Column<'a>],
        names: &[usize],
        value: Option<usize>,
    ) -> Self {
        let (names, warnings) = (names.to_vec(), table.warnings.clone());
        let noun = if table.kind == Kind::Edges { "cost" } else { "prize" };
        let (operands, strays) = Default::default();
        Self {
            table,
            columns,
            names,
            value,
            operands,
            noun,
            is_exempt: &|_| false,
            strays,
            warnings,
        }
    }

    /// Looks up the columns that a formula names.
    pub fn find_operands(&mut self, conversion: Option<Conversion<'_>>) -> Result<(), ReadError> {
        for operand in conversion.iter().flat_map(|own| own.operands) {
            let failed = |cause| self.table.doubt(format!("in the formula, {cause}"));
            self.operands.push(named(self.table, self.columns, &operand.name).map_err(failed)?);
        }
        Ok(())
    }

    /// The columns that neither this nor a formula reads.
    fn unread(&self) -> impl Iterator<Item = &'a Column<'a>> {
        self.unused().filter(|column| !self.operands.contains(&column.index))
    }

    pub fn unused(&self) -> impl Iterator<Item = &'a Column<'a>> {
        self.columns
            .iter()
            .filter(|c| !self.names.contains(&c.index) && self.value != Some(c.index))
    }

    /// What messages call the names and the value.
    fn nouns(&self) -> ([&'static str; 2], &'static str) {
        match self.table.kind {
            Kind::Edges => (["source", "target"], self.noun),
            _ => (["name"; 2], self.noun),
        }
    }

    /// The number of cells that a row may have.
    fn width(&self) -> usize {
        let used = self
            .names
            .iter()
            .chain(&self.value)
            .chain(&self.operands)
            .max()
            .map_or(0, |last| last + 1);
        match self.table.header.as_ref().filter(|header| !header.marked) {
            Some(header) => header.cells.len(),
            None => self.table.sample.iter().map(|row| row.width).min().unwrap_or(0),
        }
        .max(used)
    }

    /// What messages call the first cell of a type among those that are read, and its column.
    fn first_of_type(&self, row: &Row, wanted: CellType) -> Option<(&'static str, usize)> {
        let (names, value) = self.nouns();
        let names = names.into_iter().zip(self.names.iter().copied());
        names
            .chain(self.value.iter().chain(&self.operands).map(|&column| (value, column)))
            .find(|own| row.type_of(own.1) == wanted)
    }

    /// The columns by which rows are to be left out. Unless the user has said whether they are,
    /// there are none, and a warning or an error.
    fn switches(&mut self, skip: Option<bool>) -> Result<Vec<(usize, Switch)>, ReadError> {
        let (table, mut found) = (self.table, Vec::new());
        for column in Vec::from_iter(self.unread().filter(|_| skip != Some(false))) {
            let Some(switch) = Switch::of(column, table.kind) else { continue };
            let (mut rows, mut off, mut first) = (0, 0, None);
            table.data_rows(&[], None, |row| {
                rows += 1;
                if switch.is_off(row.cell(column.index)) {
                    off += 1;
                    first.get_or_insert_with(|| (row.line, row.cell(column.index).to_owned()));
                }
                Ok(())
            })?;
            let Some((line, cell)) = first.filter(|_| switch.selects(off, rows)) else { continue };
            if skip.is_some() {
                let (path, noun) = (table.path.display(), table.nouns()[0]);
                let finding = format!(
                    "{off} of {rows} {noun}s left out, which {} switches off",
                    column.label()
                );
                // A table's summary has the count.
                self.warnings.extend((noun != "row").then(|| format!("{path}: {finding}")));
                found.push((column.index, switch));
            } else {
                let doubt = switch.doubt(&cell, &format!("{off} of {rows} {}s", table.nouns()[0]));
                let doubt = doubt.map_err(|cause| table.error(line, cause))?;
                self.warnings.push(table.error(line, doubt).to_string());
            }
        }
        Ok(found)
    }

    /// Why a row cannot be used, if one of its cells is missing.
    fn gap(&self, row: &Row, skip_missing: bool) -> Option<String> {
        let (names, value) = self.nouns();
        // `NA` is a name like any other, unless the user says otherwise.
        let lacks = |&(_, &column): &(_, &usize)| {
            row.cell(column).is_empty() || (skip_missing && is_missing(row.cell(column)))
        };
        if let Some((noun, _)) = names.iter().zip(&self.names).find(lacks) {
            return Some(format!("the {noun} is missing"));
        } else if let Some((noun, column)) = self.first_of_type(row, CellType::Error) {
            return Some(format!("the {noun} is the error {}", quoted(row.cell(column))));
        }
        match row.cell(self.value?) {
            "" => Some(format!("the {value} is missing")),
            cell => {
                is_missing(cell).then(|| format!("the {value} {} is not a number", quoted(cell)))
            }
        }
    }

    /// Calls `visit` with each row that counts.
    pub fn read(
        &mut self,
        rules: &Rules<'_>,
        conversion: Option<Conversion<'_>>,
        mut visit: impl FnMut(Record<'_>) -> Result<(), String>,
    ) -> Result<Usage, ReadError> {
        let (table, width, noun) = (self.table, self.width(), self.noun);
        let mut operands =
            Operands::new(table, &self.operands, conversion.map_or(&[], |own| own.operands))?;
        let comma = self.value.map_or(Ok(false), |column| table.has_decimal_commas(column))?;
        let switches = self.switches(rules.skip_inactive)?;
        let converted = self.value.filter(|_| conversion.is_some_and(|c| c.changes_values));
        let kept: Vec<&Column<'_>> = converted
            .map(|column| &self.columns[column])
            .into_iter()
            .chain(self.unused())
            .collect();
        let (mut usage, mut gaps, mut strays) = (self.usage(), Vec::new(), Vec::new());
        table.data_rows(&self.names, self.value, |row| {
            usage.rows += 1;
            if switches.iter().any(|(column, switch)| switch.is_off(row.cell(*column))) {
                usage.skipped += 1;
                return Ok(());
            } else if let Some((noun, _)) = self.first_of_type(row, CellType::Uncalculated) {
                return Err(format!("the {noun} is {UNCALCULATED}"));
            }
            for cell in row.cells.iter().skip(width).filter(|cell| !cell.is_empty()) {
                // Digits right behind the last column may be the rest of a split number.
                if is_number(cell) && cell == row.cell(width) {
                    return Err(self.beyond(cell));
                }
                strays.extend((strays.len() < MAX_STRAYS).then(|| (row.line, cell.clone())));
            }
            let names = [0, self.names.len() - 1].map(|i| row.cell(self.names[i]));
            let (cells, is_exempt) = (operands.cells(row), (self.is_exempt)(names[0]));
            let (mut gap, mut given, mut value) = (self.gap(row, rules.skip_missing), None, None);
            let mut counts = gap.is_none();
            let fault = |cause: &dyn Display| match self.value {
                Some(column) => format!("the {noun} {} {cause}", quoted(row.cell(column))),
                None => format!("the {noun} {cause}"),
            };
            if counts {
                let read = self.value.map(|column| number(row, column, comma));
                given = read.transpose().map_err(|error| fault(&error))?;
                value = match conversion.map(|own| (own.apply)(given, &cells)) {
                    Some(Err(Failure::Other(cause))) => return Err(fault(&cause)),
                    Some(converted) => {
                        gap = converted.as_ref().err().map(|missing| fault(missing));
                        converted.unwrap_or_default()
                    }
                    None => given,
                };
                counts = value.is_some() || conversion.is_none();
            }
            if !counts && !is_exempt {
                if gap.is_some() {
                    gaps.push((row.line, gap.filter(|_| gaps.is_empty())));
                }
                usage.skipped += 1;
                return Ok(());
            }
            let shown = |column: usize| match row.type_of(column) {
                CellType::Uncalculated => String::new(),
                _ => row.cell(column).into(),
            };
            let others = || kept.iter().map(|column| shown(column.index)).collect();
            visit(Record { row, names, given, value, cells, kept: rules.keep_columns.then(others) })
        })?;
        if rules.keep_columns {
            usage.kept_headings = kept.iter().map(|column| column.title()).collect();
        }
        self.strays = strays;
        self.warnings.extend(operands.doubts(table));
        self.judge_gaps(&gaps, usage.rows, rules.skip_missing)?;
        Ok(usage)
    }

    fn usage(&self) -> Usage {
        let title = |&column: &usize| self.columns[column].title();
        Usage {
            delimiter: self.table.delimiter(),
            has_header: self.table.header.is_some(),
            names: self.names.iter().map(title).collect(),
            value: self.value.as_ref().map(title),
            unused: self.unread().map(Column::title).collect(),
            ..Usage::default()
        }
    }

    /// `gaps` has the lines with a missing cell, and the cause of the first.
    fn judge_gaps(
        &mut self,
        gaps: &[(usize, Option<String>)],
        rows: usize,
        skip: bool,
    ) -> Result<(), ReadError> {
        let Some((line, Some(cause))) = gaps.first() else { return Ok(()) };
        let mut lines: Vec<String> = gaps.iter().take(3).map(|gap| gap.0.to_string()).collect();
        lines.extend((gaps.len() > 3).then(|| "…".into()));
        let ([row, number], plural) = (self.table.nouns(), if gaps.len() == 1 { "" } else { "s" });
        let count =
            format!("{} of {rows} {row}s ({number}{plural} {})", gaps.len(), lines.join(", "));
        if gaps.len() == rows && rows > 1 {
            return Err(self.table.error(*line, format!("{cause}, and no other {row} is whole")));
        } else if !skip {
            let remedy = "--skip-missing goes on without";
            return Err(self.table.error(*line, format!("{cause}; {remedy} such {row}s: {count}")));
        }
        let path = self.table.path.display();
        self.warnings.push(format!("{path}: {count} left out for a missing cell"));
        Ok(())
    }

    fn beyond(&self, cell: &str) -> String {
        let lists = match self.table.kind {
            Kind::Edges => " For several targets on a line, see --input-format adjlist or sif",
            _ => "",
        };
        format!(
            "{} is beyond the table's columns: is a name or number with a delimiter in it not \
             quoted?{lists}",
            quoted(cell)
        )
    }

    /// Refuses a header that may be a row of data, and vertices in cells that belong to no column.
    pub fn check_leftovers(&mut self, is_vertex: impl Fn(&str) -> bool) -> Result<(), ReadError> {
        let table = self.table;
        if let Some((line, cell)) = self.strays.iter().find(|stray| is_vertex(&stray.1)) {
            return Err(table.error(*line, self.beyond(cell)));
        } else if let Some((line, _)) = self.strays.first() {
            let cells = first_few(&self.strays.iter().map(|stray| &stray.1).collect::<Vec<_>>());
            let path = table.path.display();
            self.warnings
                .push(format!("{path}:{line}: cells beyond the columns, ignored: {cells}"));
        }

        let header = table.header.as_ref().filter(|row| !row.marked && !table.is_declared);
        let Some(header) = header else { return Ok(()) };
        let mut names = self.names.iter().map(|&column| header.cell(column));
        let Some(name) = names.find(|name| is_vertex(name)).map(quoted) else { return Ok(()) };
        let flag = table.kind.flag("header");
        if table.layout.header.is_some() {
            let is_numbered = header.cell(0) == "0" && header.cell(1) == "1";
            if !is_numbered && self.value.is_some_and(|column| is_number(header.cell(column))) {
                let path = table.path.display();
                let cause = format!("the header looks like a row for {name}; {flag} no reads it");
                self.warnings.push(format!("{path}: {cause}"));
            }
        } else if self.value.is_none() || !has_usual_headings(header, table.kind, true) {
            let has_index = header.cell(0).is_empty();
            let cause = format!(
                "{name} is also a vertex, so this may be a header or a row{}; say {flag} yes if it \
                 is a header",
                if self.value.is_some() { " with a bad number" } else { "" }
            );
            return if has_index { Ok(()) } else { Err(table.error(header.line, cause)) };
        }
        Ok(())
    }
}
