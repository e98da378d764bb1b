//! Text as people's files have it, and text as it must be written to stay text.

mod blocks;
mod escape;
pub(crate) mod rows;
pub(crate) mod source;
pub(crate) mod words;

pub use escape::{escape_xml, spreadsheet_text, without_spreadsheet_mark};
pub use rows::{Row, rows};
pub use source::read_to_string;

pub(crate) use blocks::{for_each_block, lines};
pub(crate) use rows::{CellType, Delimiter, for_each_row};
pub(crate) use source::{decode, unreadable};
pub(crate) use words::{first_few, plain_spelling};

use std::path::PathBuf;

/// Why a file could not be read.
#[derive(Debug, thiserror::Error)]
#[error("{}{}: {cause}", path.display(), line.map(|line| format!(":{line}")).unwrap_or_default())]
#[non_exhaustive]
pub struct ReadError {
    /// The file.
    pub path: PathBuf,
    /// The line at fault, counted from 1, if the fault lies in one.
    pub line: Option<usize>,
    /// What is wrong.
    pub cause: String,
}

impl ReadError {
    /// An error in a file, at a line counted from 1; or at no line if that is 0.
    pub fn new(path: impl Into<PathBuf>, line: usize, cause: impl Into<String>) -> Self {
        Self { path: path.into(), line: (line > 0).then_some(line), cause: cause.into() }
    }
}

/// A word of a file in backquotes, made safe and short enough for a terminal.
pub fn quoted(word: impl AsRef<[u8]>) -> String {
    let word = String::from_utf8_lossy(word.as_ref());
    let safe = |c: char| if c.is_control() { c.escape_debug().to_string() } else { c.into() };
    format!("`{}`", word.chars().take(60).map(safe).collect::<String>())
}
