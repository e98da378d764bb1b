//! One table: where its data begins, and its rows as names and a value.

use std::path::Path;

use super::Layout;
use super::columns::{Role, choose, doubt, has_usual_headings};
use super::numbers::{Evidence, is_failed_number, is_number, parse};
use crate::text::{Delimiter, ReadError, Row, decode, for_each_row, quoted};
use crate::{Decimal, Input};

/// The layout is told from so many rows.
const SAMPLE: usize = 500;

pub(super) struct Table<'a> {
    text: String,
    path: &'a Path,
    layout: &'a Layout,
    roles: &'a [Role],
    delimiter: Delimiter,
    header: Option<Row>,
    /// The line of the first row of data.
    start: usize,
    /// By role.
    columns: Vec<usize>,
    decimal_comma: bool,
}

impl<'a> Table<'a> {
    pub fn open(
        (source, path): (&mut (dyn std::io::Read + Send), &'a Path),
        layout: &'a Layout,
        roles: &'a [Role],
        choices: &[&Option<String>],
        input: &mut Input,
    ) -> Result<Self, ReadError> {
        let (text, legacy) = decode(source, path, false)?;
        if legacy {
            input
                .warnings
                .push(format!("{} is not UTF-8, and was read as Windows-1252", path.display()));
        }
        let delimiter = layout.delimiter.map_or_else(|| Delimiter::of(&text), Delimiter);
        let mut table = Self {
            text,
            path,
            layout,
            roles,
            delimiter,
            header: None,
            start: 0,
            columns: Vec::new(),
            decimal_comma: false,
        };

        let mut sample = Vec::new();
        let read = for_each_row(&table.text, delimiter, |row| {
            sample.push(row.clone());
            if sample.len() < SAMPLE || row.marked { Ok(()) } else { Err((0, String::new())) }
        });
        if let Err((line @ 1.., cause)) = read {
            return Err(table.error(line, cause));
        }
        let (header, first) = table.locate(&sample)?;
        let data: Vec<&Row> = sample[first..].iter().filter(|row| !table.is_comment(row)).collect();
        let titles = sample[..first].iter().filter(|row| !row.marked).count()
            - usize::from(header.is_some_and(|row| !row.marked));
        input.warn(
            titles,
            [
                &format!("line above the table in {}, skipped", path.display()),
                &format!("lines above the table in {}, skipped", path.display()),
            ],
        );

        table.start = sample.get(first).map_or(usize::MAX, |row| row.line);
        table.header = header.cloned();
        if let Some(Row { cells, marked: true, .. }) = &mut table.header {
            cells[0] = cells[0].trim_start_matches(['#', ' ']).into();
            if cells[0].is_empty() && delimiter.0 == ' ' {
                cells.remove(0);
            }
        }
        let line = header.or(data.first().copied()).map_or(0, |row| row.line);
        table.columns = choose(roles, choices, table.header.as_ref(), &data)
            .map_err(|cause| table.error(line, cause))?;
        input.warnings.extend(
            table.header.as_ref().and_then(|header| doubt(roles, choices, header, &table.columns)),
        );
        table.decimal_comma =
            layout.decimal_comma.map_or_else(|| table.has_decimal_commas(), Ok)?;
        Ok(table)
    }

    pub fn error(&self, line: usize, cause: impl Into<String>) -> ReadError {
        ReadError::new(self.path, line, cause)
    }

    fn is_comment(&self, row: &Row) -> bool {
        row.marked && self.layout.comments != Some(false)
    }

    /// The header, and the position of the first row of data. Narrower rows above are a title.
    fn locate<'r>(&self, rows: &'r [Row]) -> Result<(Option<&'r Row>, usize), ReadError> {
        let body: Vec<usize> = (0..rows.len()).filter(|&i| !self.is_comment(&rows[i])).collect();
        let mut widths: Vec<usize> = body.iter().map(|&i| rows[i].cells.len()).collect();
        widths.sort_unstable();
        let width =
            *widths.get(widths.len() / 2).ok_or_else(|| self.error(0, "the table is empty"))?;
        let least = self.roles.len().min(width);
        let has_value = self.roles.iter().any(|role| role.is_value);

        // A row of data has a number, or a failed one, wherever most of the last rows have one.
        let last = &body[body.len() / 2..];
        let is_numeric = |&column: &usize| {
            2 * last
                .iter()
                .filter(|&&i| rows[i].cells.get(column).is_some_and(|c| is_number(c)))
                .count()
                >= last.len()
        };
        let numeric: Vec<usize> = (0..width).filter(is_numeric).collect();
        let is_data = |row: &Row| {
            let valued = |&column: &usize| {
                row.cells.get(column).is_some_and(|cell| {
                    is_number(cell) || (!cell.is_empty() && is_failed_number(cell))
                })
            };
            row.cells.len() >= least
                && !has_usual_headings(row, self.roles)
                && (numeric.is_empty()
                    || numeric.last().is_some_and(valued)
                    || (numeric.len() > 1 && numeric.iter().filter(|c| valued(c)).count() > 1))
        };
        let wide = body.iter().position(|&i| rows[i].cells.len() >= least).unwrap_or(0);
        let first = match self.layout.header {
            Some(false) => return Ok((None, body[wide])),
            Some(true) => body.iter().position(|&i| is_data(&rows[i])).unwrap_or(0).max(wide + 1),
            None => body.iter().position(|&i| is_data(&rows[i])).unwrap_or(if has_value {
                wide + 1
            } else {
                body.len()
            }),
        };
        // Whatever follows a header is data, however bad.
        let above = || body[..first.min(body.len())].iter().enumerate().rev();
        let usual = above().find(|&(_, &i)| has_usual_headings(&rows[i], self.roles));
        if let Some((place, &i)) =
            usual.or_else(|| above().find(|&(_, &i)| rows[i].cells.len() >= least))
        {
            return Ok((Some(&rows[i]), body.get(place + 1).copied().unwrap_or(rows.len())));
        }
        let is_unclear = |row: &&Row| row.cells.len() > 1 && self.delimiter.0 != ' ';
        if let Some(row) = above().next().map(|(_, &i)| &rows[i]).filter(is_unclear) {
            let cause =
                "a cell is missing from this row; if it is a title, remove it or say --header no";
            return Err(self.error(row.line, cause));
        }
        let start = body.get(first).copied().unwrap_or(rows.len());
        // A comment right above the data is a header if it fits.
        let comment = rows[..start].last().filter(|row| {
            row.marked && (width..=width + 1).contains(&row.cells.len()) && !is_data(row)
        });
        Ok((comment, start))
    }

    /// Refuses a header that may be a row of data with a bad value: one whose names are in the data.
    pub fn check_header(&self, is_name: impl Fn(&str) -> bool) -> Result<(), ReadError> {
        let Some(header) =
            self.header.as_ref().filter(|row| self.layout.header.is_none() && !row.marked)
        else {
            return Ok(());
        };
        let names = self
            .roles
            .iter()
            .zip(&self.columns)
            .filter(|pair| !pair.0.is_value)
            .filter_map(|pair| header.cells.get(*pair.1));
        match names.into_iter().find(|name| is_name(name)) {
            Some(name) if !has_usual_headings(header, self.roles) => Err(self.error(
                header.line,
                format!("{} is also a vertex, so this may be a header or a row with a bad number; say --header yes if it is a header", quoted(name)),
            )),
            _ => Ok(()),
        }
    }

    fn value_column(&self) -> Option<usize> {
        self.roles.iter().zip(&self.columns).find(|pair| pair.0.is_value).map(|pair| *pair.1)
    }

    fn has_decimal_commas(&self) -> Result<bool, ReadError> {
        let (Some(column), mut evidence) = (self.value_column(), Evidence::default()) else {
            return Ok(false);
        };
        let semicolons = self.delimiter.0 == ';';
        if !semicolons && !self.text.contains(if self.delimiter.0 == ',' { '"' } else { ',' }) {
            return Ok(false);
        }
        self.data_rows(|row| {
            row.cells.get(column).into_iter().for_each(|cell| evidence.note(row.line, cell));
            Ok(())
        })?;
        evidence.verdict(semicolons).map_err(|(line, cause)| self.error(line, cause))
    }

    fn data_rows(
        &self,
        mut visit: impl FnMut(&Row) -> Result<(), String>,
    ) -> Result<(), ReadError> {
        let could_be_data = |row: &Row| {
            let cell = |column: usize| row.cells.get(column).map_or("", String::as_str);
            !row.cells[0].trim_start_matches('#').starts_with(' ')
                && row.cells[0].len() > 1
                && self.columns.iter().all(|&column| !cell(column).is_empty())
                && self.value_column().is_none_or(|column| is_number(cell(column)))
                && self.header.as_ref().is_none_or(|header| header.line < row.line)
        };
        let checked = |row: &Row| match self.is_comment(row) {
            true if self.layout.comments.is_none() && could_be_data(row) => Err(format!(
                "{} may be a name or begin a comment: say --comments no or --comments yes",
                quoted(&row.cells[0])
            )),
            false if row.line >= self.start => visit(row),
            _ => Ok(()),
        };
        let mut checked = checked;
        for_each_row(&self.text, self.delimiter, |row| {
            checked(row).map_err(|cause| (row.line, cause))
        })
        .map_err(|(line, cause)| self.error(line, cause))
    }

    /// Calls `visit` with each row's names, and its value if the table has one.
    pub fn for_each(
        &self,
        mut visit: impl FnMut(&[&str], Option<Decimal>) -> Result<(), String>,
    ) -> Result<(), ReadError> {
        let widest =
            self.header.as_ref().filter(|header| !header.marked).map(|header| header.cells.len());
        let mut narrowest = usize::MAX;
        self.data_rows(|row| {
            // Digits right behind the value, where other rows end, are the rest of a split number.
            narrowest = narrowest.min(row.cells.len());
            let beyond = row.cells.get(widest.unwrap_or(narrowest)).filter(|cell| is_number(cell));
            if let Some(cell) = beyond {
                return Err(format!("{} is beyond the table's columns: is a name or number with a delimiter in it not quoted?", quoted(cell)));
            }
            let (mut names, mut value) = ([""; 2], None);
            for (i, (role, &column)) in self.roles.iter().zip(&self.columns).enumerate() {
                let cell = row.cells.get(column).filter(|cell| !cell.is_empty());
                let cell = cell.ok_or_else(|| format!("the {} is missing", role.what))?;
                match role.is_value {
                    true => value = Some(parse(cell, self.decimal_comma).map_err(|e| format!("the {} {} {e}", role.what, quoted(cell)))?),
                    false => names[i] = cell,
                }
            }
            visit(&names, value)
        })
    }
}
