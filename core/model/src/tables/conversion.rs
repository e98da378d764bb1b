//! What a formula is given of a row, and what it makes of that.

use super::numbers::{is_missing, lone_number, number};
use super::switches::truth;
use super::table::Table;
use crate::Decimal;
use crate::text::{ReadError, Row, first_few, plain_spelling, quoted};

/// What is done to each value of a column.
#[derive(Clone, Copy)]
pub struct Conversion<'a> {
    /// From the value and the cells of `operands`: the value to use, or `None` to leave the row out.
    #[allow(clippy::type_complexity)]
    pub apply: &'a dyn Fn(Option<Decimal>, &[Cell]) -> Result<Option<Decimal>, Failure>,
    /// The other columns that it reads.
    pub operands: &'a [Operand],
    /// Whether it is more than a threshold.
    pub changes_values: bool,
    /// Whether it needs a column of values besides those.
    pub needs_value: bool,
}

/// A column that a formula names.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Operand {
    /// Its heading.
    pub name: String,
    /// Whether that was in quotes, and so means nothing else.
    pub is_quoted: bool,
    /// Whether the formula calculates with it.
    pub is_number: bool,
    /// The texts that the formula compares it with.
    pub texts: Vec<String>,
}

/// A row's cell in such a column.
#[derive(Clone, Debug, Default)]
pub struct Cell {
    /// As it is written.
    pub text: String,
    /// Its value, if it is a number.
    pub number: Option<Decimal>,
}

impl Cell {
    /// Whether it stands for no value.
    pub fn is_missing(&self) -> bool {
        is_missing(&self.text)
    }

    /// Whether it is a text, or the same number.
    pub fn is(&self, text: &str) -> bool {
        plain_spelling(&self.text) == plain_spelling(text)
    }

    /// Whether it has anything but a zero, a no or nothing.
    pub fn is_true(&self) -> bool {
        let is_other = || truth(&self.text).unwrap_or(!self.is_missing());
        self.number.map_or_else(is_other, |number| number != Decimal::ZERO)
    }

    /// The number, where a yes is 1 and a no is 0.
    pub fn value(&self, column: &Operand) -> Result<Decimal, Failure> {
        match self.number.or_else(|| Some(i32::from(truth(&self.text)?).into())) {
            Some(number) => Ok(number),
            None if self.is_missing() => Err(Failure::Missing(column.name.clone())),
            None => Err(Failure::Other(format!(
                "needs {}, which is {} and not a number",
                quoted(&column.name),
                quoted(&self.text)
            ))),
        }
    }
}

impl From<Decimal> for Cell {
    fn from(number: Decimal) -> Self {
        Self { text: number.to_string(), number: Some(number) }
    }
}

/// Why a formula has no value. As text, it completes "the cost `7` …".
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Failure {
    /// The cell in the column of this name is missing.
    #[error("needs {}, which is missing; `coalesce(…, 0)` gives a default", quoted(.0))]
    Missing(String),
    /// Anything else.
    #[error("{0}")]
    Other(String),
}

/// Reads the operands' cells of one table.
pub(super) struct Operands<'a>(Vec<Reader<'a>>);

struct Reader<'a> {
    operand: &'a Operand,
    column: usize,
    /// Whether it has decimal commas, if it is a column of numbers.
    comma: Option<bool>,
    /// Whether it has had one of the operand's texts.
    is_met: bool,
}

impl<'a> Operands<'a> {
    pub fn new(table: &Table, columns: &[usize], all: &'a [Operand]) -> Result<Self, ReadError> {
        let reader = |(&column, operand): (&usize, &'a Operand)| {
            let comma = operand.is_number.then(|| table.has_decimal_commas(column)).transpose()?;
            Ok(Reader { operand, column, comma, is_met: operand.texts.is_empty() })
        };
        columns.iter().zip(all).map(reader).collect::<Result<_, _>>().map(Self)
    }

    pub fn cells(&mut self, row: &Row) -> Vec<Cell> {
        let cell = |own: &mut Reader<'_>| {
            let text = row.cell(own.column);
            let read = |comma| number(row, own.column, comma).ok();
            let cell = Cell {
                text: text.into(),
                number: own.comma.map_or_else(|| lone_number(text), read),
            };
            own.is_met = own.is_met || own.operand.texts.iter().any(|text| cell.is(text));
            cell
        };
        self.0.iter_mut().map(cell).collect()
    }

    /// A warning for each column that never had a text that it was compared with.
    pub fn doubts(self, table: &Table) -> impl Iterator<Item = String> {
        self.0.into_iter().filter(|own| !own.is_met).map(|Reader { operand, .. }| {
            let (name, texts) = (quoted(&operand.name), first_few(&operand.texts));
            format!("{}: {name} is never {texts}, which a formula asks for", table.path.display())
        })
    }
}
