//! One table: its headings, and its rows of data.

use std::path::{Path, PathBuf};

use super::columns::{Column, named};
use super::header::Head;
use super::numbers::{Evidence, is_missing, is_number, number};
use super::{Layout, Source, shapes};
use crate::Decimal;
use crate::text::{CellType, Delimiter, ReadError, Row, decode, for_each_row, quoted};

/// Columns are judged by the first rows, up to so many cells.
const SAMPLE_CELLS: usize = 30_000;
const MIN_SAMPLE_ROWS: usize = 500;

/// What a table lists.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Two ends, and perhaps a cost.
    Edges,
    /// A name and a prize.
    Prizes,
    /// A name.
    Names,
}

impl Kind {
    /// The flag that sets something for this table alone.
    pub(super) fn flag(self, what: &str) -> String {
        format!("--{}-{what}", if self == Self::Edges { "edge" } else { "prize" })
    }
}

enum Cells {
    Text(String, Delimiter),
    /// With the delimiter of the text that they were made from, if any.
    Rows(Vec<Row>, Option<Delimiter>),
}

/// A table whose header has been found.
pub struct Table {
    cells: Cells,
    pub(super) path: PathBuf,
    pub(super) kind: Kind,
    pub(super) layout: Layout,
    /// With an empty heading for row names.
    pub(super) header: Option<Row>,
    /// Whether the header is no guess.
    pub(super) is_declared: bool,
    /// Whether a comment above it says so, as in the SNAP collection.
    pub(super) is_called_directed: bool,
    /// Whether its form says that an edge without a mark goes both ways.
    pub(super) is_two_way: bool,
    /// The line of the first row of data.
    start: usize,
    /// The first rows of data.
    pub(super) sample: Vec<Row>,
    /// Vertices that it names besides those in its rows.
    pub(super) lone_names: Vec<String>,
    /// If its rows are features, and numbered as those: the line of each, or 0.
    feature_lines: Option<Vec<usize>>,
    /// What was odd so far.
    pub warnings: Vec<String>,
}

impl Table {
    /// A delimited file.
    pub fn read(
        (source, path): Source<'_>,
        kind: Kind,
        layout: &Layout,
    ) -> Result<Self, ReadError> {
        let (text, warning) = decode(source, path, false)?;
        let mut table = Self::of_text(text, path, kind, layout)?;
        table.warnings.splice(..0, warning);
        Ok(table)
    }

    /// Delimited text.
    pub fn of_text(
        text: String,
        path: &Path,
        kind: Kind,
        layout: &Layout,
    ) -> Result<Self, ReadError> {
        let delimiter = layout.delimiter.map_or_else(|| Delimiter::of(&text), Delimiter);
        Self::new(Cells::Text(text, delimiter), path, kind, layout, None)
    }

    /// Rows that are split already. Without `headings`, a header is looked for among them.
    pub fn of_rows(
        headings: Option<Vec<String>>,
        rows: Vec<Row>,
        path: &Path,
        kind: Kind,
        layout: &Layout,
    ) -> Result<Self, ReadError> {
        let header = headings.map(|cells| Row::new(0, cells));
        Self::new(Cells::Rows(rows, None), path, kind, layout, header)
    }

    /// Some properties of a map's features. They come from text with a `delimiter`, or from features
    /// that begin on some `lines`, whose numbers the rows then have for their lines.
    pub fn of_features(
        (headings, rows): (Vec<String>, Vec<Row>),
        (path, layout): (&Path, &Layout),
        delimiter: Option<char>,
        lines: Option<Vec<usize>>,
    ) -> Result<Self, ReadError> {
        let (cells, header) = (Cells::Rows(rows, delimiter.map(Delimiter)), Row::new(0, headings));
        Ok(Self {
            feature_lines: lines,
            ..Self::new(cells, path, Kind::Prizes, layout, Some(header))?
        })
    }

    /// The same table in another shape.
    pub(super) fn reshaped(
        &self,
        headings: Option<Vec<String>>,
        rows: Vec<Row>,
        layout: &Layout,
    ) -> Result<Self, ReadError> {
        let cells = Cells::Rows(rows, self.delimiter().map(Delimiter));
        let header = headings.map(|cells| Row::new(0, cells));
        Self::new(cells, &self.path, self.kind, layout, header)
    }

    fn new(
        cells: Cells,
        path: &Path,
        kind: Kind,
        layout: &Layout,
        header: Option<Row>,
    ) -> Result<Self, ReadError> {
        let mut table = Self {
            cells,
            path: path.into(),
            kind,
            layout: layout.clone(),
            is_declared: header.is_some(),
            header,
            is_called_directed: false,
            is_two_way: false,
            start: 0,
            sample: Vec::new(),
            lone_names: Vec::new(),
            feature_lines: None,
            warnings: Vec::new(),
        };
        let (mut rows, mut size) = (Vec::new(), 0);
        let read = table.all_rows(|row| {
            rows.push(row.clone());
            size += if row.marked { 0 } else { row.cells.len() };
            let goes_on = rows.len() < MIN_SAMPLE_ROWS || size < SAMPLE_CELLS;
            if goes_on { Ok(()) } else { Err((0, String::new())) }
        });
        if let Err((line @ 1.., cause)) = read {
            return Err(table.error(line, cause));
        }
        if !table.is_declared {
            if let Some(edges) = shapes::matrix_edges(&table, &rows)? {
                return Ok(edges);
            }
            let Head { header, first, warnings } =
                Head::find(&table, &rows).map_err(|(line, cause)| table.error(line, cause))?;
            table.start = rows.get(first).map_or(usize::MAX, |row| row.line);
            (table.header, table.warnings) = (header, warnings);
            table.is_called_directed = rows.drain(..first).filter(|row| row.marked).any(|row| {
                let text = row.cells.join(" ").to_lowercase();
                text.trim_start_matches(['#', ' ']).starts_with("directed ")
            });
        }
        rows.retain(|row| !table.is_comment(row));
        table.sample = rows;
        Ok(table)
    }

    /// Whether there may be more rows than these first ones.
    pub(super) fn is_full_sample(top: &[Row]) -> bool {
        top.len() >= MIN_SAMPLE_ROWS
    }

    /// What separates its cells, if it is text.
    pub fn delimiter(&self) -> Option<char> {
        match self.cells {
            Cells::Text(_, delimiter) => Some(delimiter.0),
            Cells::Rows(_, delimiter) => delimiter.map(|own| own.0),
        }
    }

    /// Its first rows of data.
    pub fn sample(&self) -> &[Row] {
        &self.sample
    }

    /// The words in its first rows, whichever columns they are in.
    pub fn words(&self) -> impl Iterator<Item = &str> {
        self.sample.iter().flat_map(|row| &row.cells).map(String::as_str)
    }

    pub(super) fn columns(&self) -> Vec<Column<'_>> {
        Column::all(self.header.as_ref(), &self.sample.iter().collect::<Vec<_>>())
    }

    pub(super) fn error(&self, line: usize, cause: impl Into<String>) -> ReadError {
        match self.feature_lines.as_ref().and_then(|lines| lines.get(line.checked_sub(1)?)) {
            Some(&own) => {
                ReadError::new(&self.path, own, format!("feature {line}: {}", cause.into()))
            }
            None => ReadError::new(&self.path, line, cause),
        }
    }

    /// What messages call its rows, and the number of one.
    pub(super) fn nouns(&self) -> [&'static str; 2] {
        if self.feature_lines.is_some() { ["feature", "number"] } else { ["row", "line"] }
    }

    /// The same table, with its first row for a header.
    pub fn with_header(mut self) -> Result<Self, ReadError> {
        self.layout.header.get_or_insert(true);
        Self::new(self.cells, &self.path, self.kind, &self.layout, None)
    }

    /// Empty if it has no header.
    pub fn headings(&self) -> &[String] {
        self.header.as_ref().map_or(&[], |header| &header.cells)
    }

    /// The place of a column, by its heading or its number from 1.
    pub fn column(&self, name: &str) -> Result<usize, ReadError> {
        named(self, &self.columns(), name).map_err(|cause| self.doubt(cause))
    }

    /// Visits the rows of data, each with its values in some columns of numbers.
    pub fn visit(
        &self,
        numbers: &[usize],
        mut visit: impl FnMut(&Row, &[Option<Decimal>]) -> Result<(), String>,
    ) -> Result<(), ReadError> {
        let commas = numbers.iter().map(|&column| self.has_decimal_commas(column));
        let commas = commas.collect::<Result<Vec<_>, _>>()?;
        self.data_rows(numbers, None, |row| {
            let value = |(&column, &comma): (&usize, &bool)| match row.cell(column) {
                cell if is_missing(cell) => Ok(None),
                cell => number(row, column, comma)
                    .map(Some)
                    .map_err(|e| format!("{} {e}", quoted(cell))),
            };
            visit(row, &numbers.iter().zip(&commas).map(value).collect::<Result<Vec<_>, _>>()?)
        })
    }

    /// An error about the columns.
    pub(super) fn doubt(&self, cause: String) -> ReadError {
        self.error(self.header.as_ref().or(self.sample.first()).map_or(0, |row| row.line), cause)
    }

    pub(super) fn is_comment(&self, row: &Row) -> bool {
        row.marked && self.layout.comments != Some(false)
    }

    /// Whether the numbers that a column has as text have decimal commas.
    pub(super) fn has_decimal_commas(&self, column: usize) -> Result<bool, ReadError> {
        if let Some(comma) = self.layout.decimal_comma {
            return Ok(comma);
        }
        let semicolons = self.delimiter() == Some(';');
        if let Cells::Text(text, delimiter) = &self.cells
            && !semicolons
            && !text.contains(if delimiter.0 == ',' { '"' } else { ',' })
        {
            return Ok(false);
        }
        let mut evidence = Evidence::default();
        self.data_rows(&[], None, |row| {
            if row.type_of(column) == CellType::Text {
                evidence.note(row.line, row.cell(column));
            }
            Ok(())
        })?;
        evidence.verdict(semicolons).map_err(|(line, cause)| self.error(line, cause))
    }

    /// Visits the data. A comment with something in the columns of `names`, and a number in that
    /// of the `value`, may be data too, and is an error.
    pub(super) fn data_rows(
        &self,
        names: &[usize],
        value: Option<usize>,
        mut visit: impl FnMut(&Row) -> Result<(), String>,
    ) -> Result<(), ReadError> {
        let could_be_data = |row: &Row| {
            !row.cells[0].trim_start_matches('#').starts_with(' ')
                && row.cells[0].len() > 1
                && !names.is_empty()
                && names.iter().all(|&column| !row.cell(column).is_empty())
                && value.is_none_or(|column| is_number(row.cell(column)))
                && self.header.as_ref().is_none_or(|header| header.line < row.line)
        };
        let mut checked = |row: &Row| match self.is_comment(row) {
            true if self.layout.comments.is_none() && could_be_data(row) => Err(format!(
                "{} may be a name or begin a comment: say --comments no or --comments yes",
                quoted(&row.cells[0])
            )),
            false if row.line >= self.start => visit(row),
            _ => Ok(()),
        };
        self.all_rows(|row| checked(row).map_err(|cause| (row.line, cause)))
            .map_err(|(line, cause)| self.error(line, cause))
    }

    pub(super) fn all_rows(
        &self,
        visit: impl FnMut(&Row) -> Result<(), (usize, String)>,
    ) -> Result<(), (usize, String)> {
        match &self.cells {
            Cells::Text(text, delimiter) => for_each_row(text, *delimiter, visit),
            Cells::Rows(rows, _) => {
                rows.iter().filter(|row| !row.cells.is_empty()).try_for_each(visit)
            }
        }
    }
}
