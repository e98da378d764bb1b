//! Splits a table into rows and cells.

use std::collections::BTreeMap;

/// The delimiter is told from so many lines.
const SAMPLE: usize = 200;

/// A row of a table that is not blank.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Row {
    /// Where it starts, counted from 1.
    pub line: usize,
    /// Trimmed, and without the empty ones at the end.
    pub cells: Vec<String>,
    /// Whether its line starts with `#` outside of quotes.
    pub marked: bool,
    /// The number of its cells, with the empty ones at the end.
    pub width: usize,
    /// By cell. Those at the end that are text may be lacking.
    types: Vec<CellType>,
}

/// What a file has stored a cell as.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum CellType {
    /// It may spell a number, in any country's way.
    #[default]
    Text,
    /// The cell spells it with a decimal point.
    Number,
    /// A spreadsheet's error.
    Error,
    /// A formula without a result. The cell is `0`.
    Uncalculated,
}

/// What spreadsheets show for a formula that has failed, in English, German, French and Spanish.
const ERRORS: &str = "#REF! #N/A #NAME? #VALUE! #DIV/0! #NULL! #NUM! #SPILL! #CALC! #ERROR! \
    #BEZUG! #NV #WERT! #ZAHL! #NOM? #VALEUR! #NOMBRE! #¡REF! #N/D #¡VALOR! #¿NOMBRE? #¡DIV/0!";

/// Whether a text begins with the mark of a comment, as opposed to a spreadsheet's error.
pub fn is_comment(text: &str) -> bool {
    text.starts_with('#')
        && !text.split([',', ';', '|', ' ', '\t', '\r', '\n']).next().is_some_and(is_error)
}

fn is_error(cell: &str) -> bool {
    cell.starts_with('#') && ERRORS.split(' ').any(|error| error == cell)
}

impl Row {
    /// A row that is no comment.
    pub fn new(line: usize, mut cells: Vec<String>) -> Self {
        let width = cells.len();
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        Self { line, cells, marked: false, width, types: Vec::new() }
    }

    /// The same for cells that have types.
    pub(crate) fn typed(line: usize, cells: impl IntoIterator<Item = (String, CellType)>) -> Self {
        let (cells, mut types): (_, Vec<_>) = cells.into_iter().unzip();
        while types.pop_if(|own| *own == CellType::Text).is_some() {}
        types.shrink_to_fit();
        Self { types, ..Self::new(line, cells) }
    }

    /// What a cell was stored as. An error that was saved as text is still an error.
    pub(crate) fn type_of(&self, column: usize) -> CellType {
        match self.types.get(column).copied().unwrap_or_default() {
            CellType::Text if is_error(self.cell(column)) => CellType::Error,
            own => own,
        }
    }

    /// A copy of a cell, for another row.
    pub(crate) fn typed_cell(&self, column: usize) -> (String, CellType) {
        (self.cell(column).into(), self.type_of(column))
    }

    /// A cell, which is empty beyond the last.
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }
}

/// What separates cells. A space stands for any run of spaces and tabs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Delimiter(pub char);

impl Delimiter {
    /// The one that splits the most lines into the same number of cells. Of equals the least usual
    /// in names and numbers wins.
    pub fn of(text: &str) -> Self {
        if let Some(declared) = declared(text) {
            return declared;
        }
        let agreeing = |delimiter: &Self| {
            let (mut widths, mut seen) = (BTreeMap::new(), 0);
            let _ = for_each_row(text, *delimiter, |row| {
                if !row.marked {
                    seen += 1;
                    *widths.entry(row.cells.len()).or_insert(0) += 1;
                }
                if seen < SAMPLE { Ok(()) } else { Err((0, String::new())) }
            });
            // Spaces also split titles and names, so they win only where nothing else comes near.
            let most = widths.range(2..).map(|entry| *entry.1).max().unwrap_or(0);
            let any: usize = widths.range(2..).map(|entry| *entry.1).sum();
            if delimiter.0 == ' ' { most } else { most + 2 * any }
        };
        [' ', '|', ',', ';', '\t'].map(Self).into_iter().max_by_key(agreeing).unwrap_or(Self(','))
    }

    fn matches(self, c: char) -> bool {
        c == self.0 || (self.0 == ' ' && c == '\t')
    }
}

/// The delimiter of a first line such as `sep=;`, which Excel reads.
fn declared(text: &str) -> Option<Delimiter> {
    let mut rest = text.strip_prefix("sep=")?.chars();
    rest.next().filter(|_| matches!(rest.next(), Some('\r' | '\n'))).map(Delimiter)
}

/// The rows of a table, with its delimiter told from the text; or the line at fault and the cause.
pub fn rows(text: &str) -> Result<Vec<Row>, (usize, String)> {
    rows_by(text, None)
}

/// The same, with a delimiter if one is known.
pub fn rows_by(text: &str, delimiter: Option<char>) -> Result<Vec<Row>, (usize, String)> {
    let mut rows = Vec::new();
    for_each_row(text, delimiter.map_or_else(|| Delimiter::of(text), Delimiter), |row| {
        rows.push(row.clone());
        Ok(())
    })?;
    Ok(rows)
}

/// Quoting is that of RFC 4180. It is done here, not by the `csv` crate, for two things that would
/// otherwise lose rows in silence: a quote that is never closed is an error, and a quote in a
/// comment opens nothing.
pub(crate) fn for_each_row(
    text: &str,
    delimiter: Delimiter,
    mut visit: impl FnMut(&Row) -> Result<(), (usize, String)>,
) -> Result<(), (usize, String)> {
    let is_end = |c: char| c == '\n' || c == '\r';
    let is_padding =
        |c: char| c.is_whitespace() && !is_end(c) && (delimiter.0 == ' ' || c != delimiter.0);
    let (mut rest, mut line, mut row) = (text, 1, Row::default());
    let mut spare: Vec<String> = Vec::new();
    while !rest.is_empty() {
        spare.append(&mut row.cells);
        (row.line, row.marked) = (line, is_comment(rest.trim_start_matches(is_padding)));
        loop {
            rest = rest.trim_start_matches(is_padding);
            let mut cell = spare.pop().unwrap_or_default();
            cell.clear();
            if let Some(inside) = rest.strip_prefix('"').filter(|_| !row.marked) {
                rest = unquote(inside, &mut cell)
                    .ok_or((line, "a quote is never closed".to_owned()))?;
                line += cell.matches('\n').count();
            }
            let length = rest.find(|c| is_end(c) || delimiter.matches(c)).unwrap_or(rest.len());
            cell += rest[..length].trim_end();
            cell.truncate(cell.trim_end().len());
            cell.drain(..cell.len() - cell.trim_start().len());
            row.cells.push(cell);
            match rest[length..].strip_prefix(|c| delimiter.matches(c)) {
                Some(next) => rest = next,
                None => break rest = &rest[length..],
            }
        }
        rest = rest.strip_prefix("\r\n").or_else(|| rest.get(1..)).unwrap_or("");
        line += 1;
        row.width = row.cells.len();
        while let Some(empty) = row.cells.pop_if(|cell| cell.is_empty()) {
            spare.push(empty);
        }
        // Spaces at the end of a line are no cell.
        row.width = if delimiter.0 == ' ' { row.cells.len() } else { row.width };
        if !row.cells.is_empty() && (row.line > 1 || declared(text).is_none()) {
            visit(&row)?;
        }
    }
    Ok(())
}

/// Moves what stands before the closing quote into `cell`, and returns what follows it.
fn unquote<'a>(mut inside: &'a str, cell: &mut String) -> Option<&'a str> {
    loop {
        let (piece, rest) = inside.split_once('"')?;
        *cell += piece;
        match rest.strip_prefix('"') {
            Some(more) => inside = more,
            None => return Some(rest),
        }
        cell.push('"');
    }
}
