//! Edges with attributes by name, on their way to being a table.

use std::path::Path;

use prizecut_core::tables::Layout;
use prizecut_core::text::{ReadError, Row};
use prizecut_model::internal::tables::{Kind, Table};
use prizecut_model::internal::{CellType, TypedCells, most_expanded};

use super::Tabulated;

const MAX_ATTRIBUTES: usize = 500;

#[derive(Clone)]
pub(crate) struct Attribute {
    pub name: String,
    pub value: String,
    /// Whether the file declares it to be a number.
    pub is_number: bool,
}

impl Attribute {
    pub fn text(name: &str, value: impl Into<String>) -> Self {
        Self { name: name.into(), value: value.into(), is_number: false }
    }
}

/// Edges whose first two cells are their ends.
pub(super) struct EdgeList {
    /// Those of the other cells.
    pub attributes: Vec<String>,
    pub rows: Vec<Row>,
    pub vertices: Vec<String>,
    /// The bytes that further rows may take. A file names a source once, and each row repeats it.
    room: u64,
}

impl EdgeList {
    /// For a file of so many bytes.
    pub fn new(size: usize) -> Self {
        let (attributes, rows, vertices) = Default::default();
        Self { attributes, rows, vertices, room: most_expanded(size as u64) }
    }

    /// The place in a row of an attribute, which is added if it is new.
    fn column(&mut self, attribute: String) -> Result<usize, String> {
        let known = self.attributes.iter().position(|own| *own == attribute);
        if known.is_none() && self.attributes.len() == MAX_ATTRIBUTES {
            return Err(format!("the edges have more than {MAX_ATTRIBUTES} different attributes"));
        }
        self.attributes.extend(known.is_none().then_some(attribute));
        Ok(2 + known.unwrap_or(self.attributes.len() - 1))
    }

    pub fn push(
        &mut self,
        line: usize,
        ends: [&str; 2],
        attributes: Vec<Attribute>,
    ) -> Result<(), String> {
        let mut cells = Vec::from(ends.map(|end| (end.to_owned(), CellType::Text)));
        for Attribute { name, value, is_number } in attributes {
            let column = self.column(name)?;
            cells.resize(cells.len().max(column + 1), Default::default());
            // Some programs declare a number, and then write it in their country's way.
            let is_number = is_number && value.parse::<f64>().is_ok();
            cells[column] = (value, if is_number { CellType::Number } else { CellType::Text });
        }
        let size: usize = cells.iter().map(|cell| 1 + cell.0.len()).sum();
        self.room = self.room.checked_sub(size as u64).ok_or(
            "with one row for each edge, the network exceeds the limit of 100 times the file's \
             size: shorten its names",
        )?;
        self.rows.push(Row::typed(line, cells));
        Ok(())
    }

    pub fn tabulate(self, path: &Path, mut layout: Layout) -> Result<Tabulated, ReadError> {
        let ends = ["source", "target"].map(String::from);
        layout.end_columns = ends.clone().map(Some);
        let headings = Some([&ends[..], &self.attributes].concat());
        let edges = Table::of_rows(headings, self.rows, path, Kind::Edges, &layout)?;
        Ok(Tabulated { vertices: self.vertices, ..edges.into() })
    }
}
