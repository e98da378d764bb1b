//! Columns that switch some rows off, as `in_service` does.

use super::columns::Column;
use super::columns::headings::Heading;
use super::table::Kind;
use crate::text::quoted;

/// Whole headings, less an `is` in front. Under the first of each pair a row is on if it says yes.
/// Under the second it is off.
const SURE: [&str; 2] = [
    "inservice inoperation inbetrieb operational enabled usable",
    "outofservice disabled inactive deleted decommissioned",
];
const POSSIBLE: [&str; 2] = [
    "active aktiv status brstatus state use inuse include included keep valid available allowed open",
    "closed blocked exclude excluded removed ignore skip forbidden",
];
const YES: [&str; 12] =
    ["1", "1.0", "true", "t", "yes", "y", "x", "on", "wahr", "ja", "vrai", "oui"];
const NO: [&str; 11] =
    ["0", "0.0", "false", "f", "no", "n", "off", "falsch", "nein", "faux", "non"];
/// These switch a row off under any of those headings.
const OFF: [&str; 9] = [
    "inactive",
    "disabled",
    "closed",
    "out of service",
    "out_of_service",
    "decommissioned",
    "abandoned",
    "removed",
    "deleted",
];

fn is_among(words: &[&str], cell: &str) -> bool {
    words.iter().any(|word| word.eq_ignore_ascii_case(cell))
}

/// Whether a cell says yes or no, if either.
pub(super) fn truth(cell: &str) -> Option<bool> {
    (is_among(&YES, cell) || is_among(&NO, cell)).then(|| is_among(&YES, cell))
}

/// A column or property that may say which rows count.
#[derive(Clone, Debug)]
pub struct Switch {
    label: String,
    /// Whether a yes switches a row off; and whether a blank does.
    is_negative: bool,
    needs_yes: bool,
    /// Whether to ask rather than warn.
    is_sure: bool,
}

impl Switch {
    /// The switch that a heading stands for, if any.
    pub fn headed(text: &str) -> Option<Self> {
        let heading = Heading::new(text).simplified;
        let word = heading.strip_prefix("is").unwrap_or(&heading);
        let side =
            |lists: [&str; 2]| lists.iter().position(|own| own.split(' ').any(|w| w == word));
        let is_negative = side(SURE).or(side(POSSIBLE))? == 1;
        Some(Self {
            label: quoted(text),
            is_negative,
            needs_yes: false,
            is_sure: side(SURE).is_some(),
        })
    }

    /// In a list, which has nothing to say but who is in it, any column of yes and no is a switch.
    pub(super) fn of(column: &Column<'_>, kind: Kind) -> Option<Self> {
        let headed = Self::headed(column.heading.text);
        let selects = kind == Kind::Names
            && column.names.iter().all(|cell| truth(cell).is_some())
            && !(column.index == 0 && column.is_counter);
        if !selects || headed.as_ref().is_some_and(|own| own.is_sure) {
            return headed;
        }
        Some(Self { label: column.label(), is_negative: false, needs_yes: true, is_sure: true })
    }

    /// Whether a cell switches its row off.
    pub fn is_off(&self, cell: &str) -> bool {
        let words: &[&str] = if self.is_negative { &YES } else { &NO };
        is_among(words, cell) || is_among(&OFF, cell) || (self.needs_yes && cell.is_empty())
    }

    /// Whether it is a switch at all, if so many of so many rows are off.
    pub fn selects(&self, off: usize, rows: usize) -> bool {
        off > 0 && (off < rows || (self.is_sure && !self.needs_yes))
    }

    /// What to tell a user who has not said whether the rows count that are off: a warning, or
    /// an error. `cell` is that of the first, and `rows` is such as "2 of 5 rows".
    pub fn doubt(&self, cell: &str, rows: &str) -> Result<String, String> {
        let cell = if cell.is_empty() { "blank".into() } else { quoted(cell) };
        let finding = format!("{} is {cell} in {rows}, which may switch them off", self.label);
        match self.is_sure {
            true => Err(format!("{finding}: say --inactive-rows skip or --inactive-rows keep")),
            false => Ok(format!(
                "{finding}, but they are used; --inactive-rows skip leaves them out, and \
                 --inactive-rows keep confirms that"
            )),
        }
    }
}
