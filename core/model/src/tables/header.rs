//! Where a table's data begins, and which row above it has the headings.

use super::columns::Column;
use super::columns::headings::{Heading, has_usual_headings};
use super::numbers::{is_failed_number, is_number};
use super::table::{Kind, Table};
use crate::text::{Row, quoted};

/// A line and a cause.
type Fault = (usize, String);

pub(super) struct Head {
    pub header: Option<Row>,
    /// The position of the first row of data.
    pub first: usize,
    pub warnings: Vec<String>,
}

/// The first rows of a table.
struct Top<'a> {
    table: &'a Table,
    rows: &'a [Row],
    /// The positions of those that are no comments.
    body: Vec<usize>,
    /// The usual number of cells, and the fewest that a header or a row of data can have.
    width: usize,
    least: usize,
    has_value: bool,
    /// The columns in which most of the last rows have a number.
    numeric: Vec<usize>,
}

impl Head {
    pub fn find(table: &Table, rows: &[Row]) -> Result<Self, Fault> {
        let (top, mut warnings) = (Top::new(table, rows)?, Vec::new());
        let (header, first) = match top.numbered_header(&mut warnings)? {
            Some(place) => (Some(&rows[place]), place + 1),
            None => top.locate()?,
        };
        let above = rows[..first].iter().filter(|row| !row.marked).count();
        if let titles @ 1.. = above - usize::from(header.is_some_and(|row| !row.marked)) {
            let (path, noun) = (table.path.display(), if titles == 1 { "line" } else { "lines" });
            warnings.push(format!("{titles} {noun} above the table in {path}, skipped"));
        }

        let mut header = header.cloned();
        if let Some(Row { cells, marked: true, .. }) = &mut header {
            cells[0] = cells[0].trim_start_matches(['#', ' ']).into();
            if cells[0].is_empty() && table.delimiter() == Some(' ') {
                cells.remove(0);
            }
        }
        let data: Vec<&Row> = rows[first..].iter().filter(|row| !table.is_comment(row)).collect();
        if let Some(header) = header.as_mut().filter(|header| top.lacks_row_names(header, &data)) {
            header.cells.insert(0, String::new());
            header.width += 1;
        }
        Ok(Self { header, first, warnings })
    }
}

impl<'a> Top<'a> {
    fn new(table: &'a Table, rows: &'a [Row]) -> Result<Self, Fault> {
        let body: Vec<usize> = (0..rows.len()).filter(|&i| !table.is_comment(&rows[i])).collect();
        let mut widths: Vec<usize> = body.iter().map(|&i| rows[i].cells.len()).collect();
        widths.sort_unstable();
        let width = *widths.get(widths.len() / 2).ok_or((0, "the table is empty".into()))?;
        let (names, has_value) = match table.kind {
            Kind::Edges => (2, table.layout.edge_cost.is_none()),
            kind => (1, kind == Kind::Prizes),
        };
        let last = &body[body.len() / 2..];
        let is_numeric = |&column: &usize| {
            2 * last.iter().filter(|&&i| is_number(rows[i].cell(column))).count() >= last.len()
        };
        let numeric = (0..width).filter(is_numeric).collect();
        let least = width.min(names + usize::from(has_value));
        Ok(Self { table, rows, body, width, least, has_value, numeric })
    }

    /// Whether a row has the usual headings, or one by which the user has named a column.
    fn is_header(&self, row: &Row) -> bool {
        let (layout, kind) = (&self.table.layout, self.table.kind);
        let [source, target] = &layout.end_columns;
        let chosen = match kind {
            Kind::Edges => [source, target, &layout.cost_column],
            _ => [&layout.name_column, &layout.prize_column, &None],
        };
        has_usual_headings(row, kind, self.has_value)
            || chosen.into_iter().flatten().any(|name| !is_number(name) && row.cells.contains(name))
    }

    /// A row of data has a number, or a failed one, wherever most of the last rows have one.
    fn is_data(&self, row: &Row) -> bool {
        let valued = |&column: &usize| {
            let cell = row.cell(column);
            is_number(cell) || (!cell.is_empty() && is_failed_number(cell))
        };
        row.cells.len() >= self.least
            && !self.is_header(row)
            && (self.numeric.last().is_none_or(valued)
                || self.numeric.iter().filter(|column| valued(column)).count() > 1)
    }

    /// The position of a first row such as `0,1,2` or `,0`, if it holds pandas' default headings.
    fn numbered_header(&self, warnings: &mut Vec<String>) -> Result<Option<usize>, Fault> {
        let (place, rest) = (self.body[0], self.body[1..].iter().map(|&i| &self.rows[i]));
        let (row, told) = (&self.rows[place], self.table.layout.header);
        let has_index = row.cells[0].is_empty();
        let mut numbers = row.cells[usize::from(has_index)..].iter().zip(0..);
        let is_numbered = numbers.all(|(cell, number): (_, usize)| *cell == number.to_string());
        if !is_numbered || row.cells.len() < self.width || told == Some(false) {
            return Ok(None);
        }
        let has_text = self.numeric.len() < self.width && self.body.len() > 1;
        if told == Some(true) || has_index || (has_text && !self.numeric.contains(&0)) {
            return Ok(Some(place));
        }
        let flag = self.table.kind.flag("header");
        let doubt = format!(
            "{} may be a row or a header of column numbers: say {flag} no or {flag} yes",
            quoted(row.cells.join(","))
        );
        // A program that wrote the row as data would have given its value a point like the others.
        let mut values = rest.map(|other| other.cell(row.cells.len() - 1)).peekable();
        if values.peek().is_some() && values.all(|cell| cell.contains('.')) {
            return Err((row.line, doubt));
        }
        if self.table.delimiter() != Some(' ') && self.table.kind != Kind::Names {
            warnings.push(format!("{}: {doubt}; it is taken as a row", self.table.path.display()));
        }
        Ok(None)
    }

    /// The header, and the position of the first row of data. Narrower rows above are a title.
    fn locate(&self) -> Result<(Option<&'a Row>, usize), Fault> {
        let Self { rows, ref body, least, .. } = *self;
        let wide = body.iter().position(|&i| rows[i].cells.len() >= least).unwrap_or(0);
        let data = body.iter().position(|&i| self.is_data(&rows[i]));
        let first = match self.table.layout.header {
            Some(false) => return Ok((None, body[wide])),
            Some(true) => data.unwrap_or(0).max(wide + 1),
            None => data.unwrap_or(if self.has_value { wide + 1 } else { body.len() }),
        };
        // Whatever follows a header is data, however bad.
        let above = || body[..first.min(body.len())].iter().enumerate().rev();
        let usual = above().find(|&(_, &i)| self.is_header(&rows[i]));
        if let Some((place, &i)) =
            usual.or_else(|| above().find(|&(_, &i)| rows[i].cells.len() >= least))
        {
            return Ok((Some(&rows[i]), body.get(place + 1).copied().unwrap_or(rows.len())));
        }
        let is_unclear = |row: &&Row| row.cells.len() > 1 && self.table.delimiter() != Some(' ');
        if let Some(row) = above().next().map(|(_, &i)| &rows[i]).filter(is_unclear) {
            let flag = self.table.kind.flag("header");
            let cause = "a cell is missing from this row; if it is a title, remove it or say";
            return Err((row.line, format!("{cause} {flag} no")));
        }
        let start = body.get(first).copied().unwrap_or(rows.len());
        // A comment right above the data is a header if it fits.
        let comment = rows[..start].last().filter(|row| {
            let fits = (self.width..=self.width + 1).contains(&row.cells.len());
            row.marked && fits && !self.is_data(row)
        });
        Ok((comment, start))
    }

    /// Whether each row begins with a name of its own that has no heading, as R writes them.
    fn lacks_row_names(&self, header: &Row, data: &[&Row]) -> bool {
        let width = header.width + 1;
        let is_one_short = !data.is_empty() && data.iter().all(|row| row.width == width);
        let is_digits = |cell: &str| cell.bytes().all(|byte| byte.is_ascii_digit());
        let has_split_numbers = self.table.delimiter() == Some(',')
            && data.iter().all(|row| (width - 2..width).all(|i| is_digits(row.cell(i))));
        if !is_one_short || header.marked || has_split_numbers {
            return false;
        }
        // The other reading is that the last column has no heading.
        let columns = Column::all(None, data);
        let Some(first) = columns.first().filter(|first| first.is_distinct()) else { return false };
        let fits = |(heading, column): (&String, &Column<'_>)| {
            let heading = Heading::new(heading);
            let names_vertices = heading.names_vertices() || heading.names_an_end();
            match column.is_numeric() {
                true => !names_vertices || (first.is_numeric() && !column.has_fractions),
                false => heading.value_rank(self.table.kind).is_none(),
            }
        };
        let is_an_end = self.table.kind == Kind::Edges
            && !first.is_numeric()
            && columns.get(1).is_some_and(|second| first.shares_with(second) > 0.0);
        !is_an_end && header.cells.iter().zip(&columns[1..]).all(fits)
    }
}
