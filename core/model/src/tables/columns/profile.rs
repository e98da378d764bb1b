//! What the first rows show of a column.

use std::borrow::Cow;
use std::collections::HashSet;

use super::super::numbers::{is_missing, is_number, parse};
use super::headings::Heading;
use crate::text::plain_spelling;
use crate::text::{Row, quoted};

pub(in super::super) struct Column<'a> {
    pub index: usize,
    /// Empty if there is none.
    pub heading: Heading<'a>,
    has_header: bool,
    /// Its different cells that are not empty.
    pub names: HashSet<Cow<'a, str>>,
    rows: usize,
    /// The cells that are numbers, and those that are neither that nor missing.
    numbers: usize,
    texts: usize,
    /// The texts that are a number with a currency's sign.
    amounts: usize,
    pub has_fractions: bool,
    /// Whether each cell is a larger number than the one above.
    pub ascends: bool,
    /// Whether it counts the rows, from 0 or from 1.
    pub is_counter: bool,
}

impl<'a> Column<'a> {
    pub fn all(header: Option<&'a Row>, data: &[&'a Row]) -> Vec<Self> {
        let width = data.iter().copied().chain(header).map(|row| row.cells.len()).max();
        let mut columns: Vec<Self> = (0..width.unwrap_or(0))
            .map(|index| Self {
                index,
                heading: Heading::new(header.map_or("", |row| row.cell(index))),
                has_header: header.is_some(),
                names: HashSet::new(),
                rows: data.len(),
                numbers: 0,
                texts: 0,
                amounts: 0,
                has_fractions: false,
                ascends: data.len() > 1,
                is_counter: data.len() > 1,
            })
            .collect();
        let mut above = vec![None; columns.len()];
        for row in data {
            for ((column, cell), above) in columns.iter_mut().zip(&row.cells).zip(&mut above) {
                column.note(cell, above);
            }
        }
        for column in &mut columns {
            column.ascends &= column.numbers == column.rows;
            column.is_counter &= column.ascends && !column.has_fractions;
        }
        columns
    }

    fn note(&mut self, cell: &'a str, above: &mut Option<f64>) {
        if !cell.is_empty() {
            self.names.insert(plain_spelling(cell));
        }
        let Ok(number) = parse(cell, false).or_else(|_| parse(cell, true)) else {
            self.texts += usize::from(!is_missing(cell));
            self.amounts += usize::from(is_number(cell.trim_matches(['$', '€', '£', ' '])));
            return;
        };
        self.numbers += 1;
        self.has_fractions |= number.last_place().is_some_and(|place| place < 0);
        let value = number.roughly()[0];
        self.ascends &= above.replace(value).is_none_or(|above| above < value);
        let count = number.count_of(0) - self.numbers as i64;
        self.is_counter &= count == 0 || count == -1;
    }

    pub fn is_numeric(&self) -> bool {
        self.numbers > self.texts
    }

    pub fn has_amounts(&self) -> bool {
        2 * self.amounts > self.texts
    }

    pub fn may_be_numeric(&self) -> bool {
        self.numbers > 0 || self.texts == 0
    }

    pub fn is_distinct(&self) -> bool {
        self.names.len() == self.rows
    }

    /// Whether it seems to number or name the rows themselves.
    pub fn is_row_id(&self) -> bool {
        match self.heading.simplified.as_str() {
            "" | "x" | "1" if self.index == 0 && self.is_counter => {
                self.has_header || self.rows > 2
            }
            "" => self.index == 0 && self.has_header,
            _ => self.heading.names_rows(),
        }
    }

    /// The share of the names of two columns that both have.
    pub fn shares_with(&self, other: &Self) -> f64 {
        let common = self.names.intersection(&other.names).count();
        common as f64 / (self.names.len() + other.names.len() - common).max(1) as f64
    }

    /// Its heading, or else "column 3".
    pub fn title(&self) -> String {
        match self.heading.text {
            "" => format!("column {}", self.index + 1),
            text => text.into(),
        }
    }

    /// The same for a message.
    pub fn label(&self) -> String {
        if self.heading.text.is_empty() { self.title() } else { quoted(self.heading.text) }
    }
}
