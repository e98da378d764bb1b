//! The properties of a map's features, read as the columns of a table.

use super::conversion::{Cell, Conversion};
use super::edges::Rules;
use super::records::Records;
use super::table::Table;
use crate::Decimal;
use crate::text::ReadError;

/// What to read of a table whose first column counts its rows from 0. Any column of values comes
/// next, and then those of the conversion's operands. The rest may switch rows off.
pub struct Reading<'a> {
    /// What messages call the value.
    pub noun: &'static str,
    /// What is done to it.
    pub conversion: Conversion<'a>,
    /// Whether the row at a place counts even if it has no value, or fails the threshold.
    pub is_exempt: &'a dyn Fn(usize) -> bool,
}

/// What a row that counts has.
#[derive(Clone, Debug, Default)]
pub struct Values {
    /// Its value as it is written.
    pub given: Option<Decimal>,
    /// The converted one.
    pub value: Option<Decimal>,
    /// The cells of the operands.
    pub cells: Vec<Cell>,
}

/// The places and the values of the rows that count.
pub fn read_values(
    table: &Table,
    Reading { noun, conversion, is_exempt }: Reading<'_>,
    rules: &Rules<'_>,
    warnings: &mut Vec<String>,
) -> Result<Vec<(usize, Values)>, ReadError> {
    let (columns, mut rows) = (table.columns(), Vec::new());
    let mut records = Records::new(table, &columns, &[0], conversion.needs_value.then_some(1));
    let first = 1 + usize::from(conversion.needs_value);
    let place = |cell: &str| cell.parse().unwrap_or_default();
    let is_exempt = |cell: &str| is_exempt(place(cell));
    records.operands = (first..first + conversion.operands.len()).collect();
    (records.noun, records.is_exempt) = (noun, &is_exempt);
    records.read(rules, Some(conversion), |record| {
        let values = Values { given: record.given, value: record.value, cells: record.cells };
        rows.push((place(record.names[0]), values));
        Ok(())
    })?;
    warnings.append(&mut records.warnings);
    Ok(rows)
}
