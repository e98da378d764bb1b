//! Numbers in cells, with either decimal mark and perhaps with their thousands grouped.

use crate::text::{CellType, Row, quoted};
use crate::{Decimal, ParseDecimalError};

/// The value of a cell, given the decimal mark.
pub(super) fn parse(cell: &str, comma: bool) -> Result<Decimal, ParseDecimalError> {
    if !comma && let Ok(value) = cell.parse() {
        return Ok(value);
    }
    let (mark, other) = if comma { (',', '.') } else { ('.', ',') };
    let cell = cell.replace('\u{2212}', "-");
    let (whole, fraction) = cell.split_at(cell.find([mark, 'e', 'E']).unwrap_or(cell.len()));
    let groups: Vec<&str> = whole.split([other, ' ', '\u{a0}', '\u{202f}', '\'']).collect();
    if let [first, rest @ ..] = &groups[..]
        && !rest.is_empty()
    {
        let first = first.trim_start_matches(['+', '-']);
        if !(1..=3).contains(&first.len())
            || first.starts_with('0')
            || rest.iter().any(|group| group.len() != 3)
        {
            return Err(ParseDecimalError::Syntax);
        }
    }
    if fraction.contains(other) {
        return Err(ParseDecimalError::Syntax);
    }
    (groups.concat() + &fraction.replace(mark, ".")).parse()
}

/// The value of a row's cell, given the decimal mark of the column's text.
pub(super) fn number(row: &Row, column: usize, comma: bool) -> Result<Decimal, ParseDecimalError> {
    parse(row.cell(column), comma && row.type_of(column) == CellType::Text)
}

/// The value of a cell that has no column to go by: with a decimal point, or else with a decimal
/// comma. `None` if it is no number, or has a comma that may be either mark.
pub fn lone_number(cell: &str) -> Option<Decimal> {
    match [false, true].map(|comma| parse(cell, comma).ok()) {
        [Some(_), Some(_)] if cell.contains(',') => None,
        [point, comma] => point.or(comma),
    }
}

pub(super) fn is_number(cell: &str) -> bool {
    parse(cell, false).is_ok() || parse(cell, true).is_ok()
}

/// Whether a cell stands for no value, as R, pandas, databases and Excel write that.
pub fn is_missing(cell: &str) -> bool {
    const BLANKS: [&str; 12] =
        ["", "nan", "na", "n/a", "#n/a", "<na>", "null", "none", "?", "-", "\\n", "#nv"];
    cell.len() <= 4 && BLANKS.iter().any(|blank| blank.eq_ignore_ascii_case(cell))
}

/// Whether a cell that is no number was still meant as a value, rather than as a heading.
pub(super) fn is_failed_number(cell: &str) -> bool {
    let word = cell.trim_start_matches(['+', '-', '#']).to_lowercase();
    let missing = is_missing(cell) || is_missing(&word) || word == "inf" || word == "infinity";
    missing
        || cell.starts_with(|c: char| c.is_numeric() || "+-.,$€£".contains(c))
        || cell.ends_with('!')
}

/// What the cells of a column say about its decimal mark.
#[derive(Default)]
pub(super) struct Evidence {
    /// The first cell that can only have a point, and the first that can only have a comma.
    certain: [Option<(usize, String)>; 2],
    /// The first cell such as `1.234`, and the first such as `1,234`.
    open: [Option<(usize, String)>; 2],
}

impl Evidence {
    pub fn note(&mut self, line: usize, cell: &str) {
        let comma = cell.contains(',');
        if !comma && (self.certain[0].is_some() || !cell.contains('.')) {
            return;
        }
        let place = match [false, true].map(|comma| parse(cell, comma).is_ok()) {
            [true, true] => &mut self.open[usize::from(comma)],
            [false, false] => return,
            [_, comma] => &mut self.certain[usize::from(comma)],
        };
        place.get_or_insert_with(|| (line, cell.into()));
    }

    /// Whether the mark is a comma. It is the custom where semicolons separate cells, and a point
    /// elsewhere; a cell that goes against the custom must be backed by one that is certain.
    pub fn verdict(self, semicolons: bool) -> Result<bool, (usize, String)> {
        let remedy = "say which with --decimal point or --decimal comma";
        match self.certain {
            [Some((first, point)), Some((second, comma))] => {
                let (point, comma) = (quoted(point), quoted(comma));
                Err((
                    first.max(second),
                    format!("{point} has a decimal point, but {comma} a decimal comma"),
                ))
            }
            [None, None] => match &self.open[usize::from(!semicolons)] {
                Some((line, cell)) => Err((
                    *line,
                    format!("{} may have decimals or thousands: {remedy}", quoted(cell)),
                )),
                None => Ok(semicolons),
            },
            [_, comma] => Ok(comma.is_some()),
        }
    }
}
