//! Networks in users' formats. Each becomes a table of edges, so that every option applies to all.

pub(crate) mod graphml;
mod networkx;
mod nodes;
mod recognise;
mod sif;
mod workbook;

use std::fs::File;
use std::io::{Cursor, Read};
use std::path::{Path, PathBuf};

use prizecut_core::tables::Layout;
use prizecut_core::tables::parts::{Kind, Table, decode};
use prizecut_core::text::{ReadError, Row};

use crate::network::Columns;
use crate::{Description, InputFormat};

/// So much of a file is read to tell its format, unless less is enough.
const BEGINNING: usize = 1 << 14;

/// A file, and its first bytes.
pub(crate) struct Opened {
    /// For messages.
    pub name: PathBuf,
    /// From the first byte on.
    pub source: Box<dyn Read + Send>,
    beginning: Vec<u8>,
}

/// A file that holds one table.
pub(crate) enum Contents {
    Text(String),
    Rows(Vec<Row>),
}

/// A network as tables.
pub(crate) struct Tabulated {
    pub edges: Table,
    /// The vertices that the format lists, with or without an edge.
    pub vertices: Vec<String>,
    pub prizes: Option<Table>,
    /// Both empty, or in the order of `vertices`.
    pub attributes: Columns,
    pub coordinates: Vec<Option<[f64; 2]>>,
}

/// Edges whose first two cells are their ends.
#[derive(Default)]
struct EdgeList {
    /// Those of the other cells.
    attributes: Vec<String>,
    rows: Vec<Row>,
    vertices: Vec<String>,
}

fn unreadable(path: &Path, error: &std::io::Error) -> ReadError {
    ReadError::new(path, 0, format!("cannot read the file: {error}"))
}

impl Opened {
    /// `-` is standard input.
    pub fn new(path: &Path) -> Result<Self, ReadError> {
        let (name, mut source): (&Path, Box<dyn Read + Send>) = match path == Path::new("-") {
            true => (Path::new("standard input"), Box::new(std::io::stdin())),
            false => (path, Box::new(File::open(path).map_err(|e| unreadable(path, &e))?)),
        };
        let (mut beginning, mut length) = (vec![0; BEGINNING], 0);
        // A pipe may have a whole STP file, and yet stay open.
        while length < BEGINNING
            && !beginning[..length].trim_ascii_end().to_ascii_uppercase().ends_with(b"EOF")
        {
            match source.read(&mut beginning[length..]) {
                Ok(0) => break,
                Ok(count) => length += count,
                Err(error) if error.kind() == std::io::ErrorKind::Interrupted => {}
                Err(error) => return Err(unreadable(name, &error)),
            }
        }
        beginning.truncate(length);
        let source = Box::new(Cursor::new(beginning.clone()).chain(source));
        Ok(Self { name: name.into(), source, beginning })
    }

    /// The format of a description's network.
    pub fn format(&self, description: &Description) -> Result<InputFormat, ReadError> {
        match description.input_format {
            Some(format) => Ok(format),
            None => recognise::network(&self.beginning, description)
                .map_err(|e| ReadError::new(&self.name, 0, e)),
        }
    }

    /// The text of a table, or a sheet of a workbook.
    pub fn into_table(
        self,
        kind: Kind,
        sheet: Option<&str>,
        warnings: &mut Vec<String>,
    ) -> Result<Contents, ReadError> {
        match recognise::table(&self.beginning).map_err(|e| ReadError::new(&self.name, 0, e))? {
            InputFormat::Xlsx => self.into_sheet(kind, sheet, warnings),
            _ => self.into_text(false, warnings).map(Contents::Text),
        }
    }

    fn into_sheet(
        mut self,
        kind: Kind,
        sheet: Option<&str>,
        warnings: &mut Vec<String>,
    ) -> Result<Contents, ReadError> {
        let mut bytes = Vec::new();
        self.source.read_to_end(&mut bytes).map_err(|error| unreadable(&self.name, &error))?;
        let sheet = workbook::read(&bytes, kind, sheet)
            .map_err(|cause| ReadError::new(&self.name, 0, cause))?;
        warnings.extend(
            sheet.warnings.iter().map(|warning| format!("{}: {warning}", self.name.display())),
        );
        Ok(Contents::Rows(sheet.rows))
    }

    pub fn into_text(
        self,
        long_lines: bool,
        warnings: &mut Vec<String>,
    ) -> Result<String, ReadError> {
        let (text, warning) = decode(self.source, &self.name, long_lines)?;
        warnings.extend(warning);
        Ok(text)
    }
}

impl Contents {
    pub fn into_table(self, path: &Path, kind: Kind, layout: &Layout) -> Result<Table, ReadError> {
        match self {
            Self::Text(text) => Table::of_text(text, path, kind, layout),
            Self::Rows(rows) => Table::of_rows(None, rows, path, kind, layout),
        }
    }
}

impl EdgeList {
    /// The place in a row of an attribute, which is added if it is new.
    fn column(&mut self, attribute: &str) -> Result<usize, String> {
        const MAX_ATTRIBUTES: usize = 500;
        let known = self.attributes.iter().position(|own| own == attribute);
        if known.is_none() && self.attributes.len() == MAX_ATTRIBUTES {
            return Err(format!("the edges have more than {MAX_ATTRIBUTES} different attributes"));
        }
        self.attributes.extend(known.is_none().then(|| attribute.into()));
        Ok(2 + known.unwrap_or(self.attributes.len() - 1))
    }

    fn push(
        &mut self,
        line: usize,
        ends: [&str; 2],
        attributes: Vec<(impl AsRef<str>, String)>,
    ) -> Result<(), String> {
        let mut cells: Vec<String> = ends.map(String::from).into();
        for (attribute, value) in attributes {
            let column = self.column(attribute.as_ref())?;
            cells.resize(cells.len().max(column + 1), String::new());
            cells[column] = value;
        }
        self.rows.push(Row::new(line, cells));
        Ok(())
    }

    fn tabulate(self, path: &Path, mut layout: Layout) -> Result<Tabulated, ReadError> {
        let ends = ["source", "target"].map(String::from);
        layout.end_columns = ends.clone().map(Some);
        let headings = Some([&ends[..], &self.attributes].concat());
        let edges = Table::of_rows(headings, self.rows, path, Kind::Edges, &layout)?;
        Ok(Tabulated { vertices: self.vertices, ..edges.into() })
    }
}

impl From<Table> for Tabulated {
    fn from(edges: Table) -> Self {
        let (vertices, prizes, attributes, coordinates) = Default::default();
        Self { edges, vertices, prizes, attributes, coordinates }
    }
}

/// Reads a network that is neither STP nor a map. `expected` has words from the other files.
pub(crate) fn tabulate(
    file: Opened,
    format: InputFormat,
    description: &Description,
    layout: Layout,
    expected: &[String],
    warnings: &mut Vec<String>,
) -> Result<Tabulated, ReadError> {
    let path = &file.name.clone();
    let located = |(line, cause)| ReadError::new(path, line, cause);
    let lists: fn(&str, Option<char>) -> _ = match format {
        InputFormat::Graphml => {
            let document = graphml::parse(&file.into_text(true, warnings)?).map_err(located)?;
            return nodes::tabulate(document, path, description, layout, expected, warnings);
        }
        InputFormat::Sif => sif::read,
        InputFormat::Edgelist => networkx::read_edges,
        InputFormat::Adjlist => networkx::read_adjacencies,
        InputFormat::Xlsx => {
            let sheet =
                file.into_sheet(Kind::Edges, description.edge_sheet.as_deref(), warnings)?;
            return Ok(sheet.into_table(path, Kind::Edges, &layout)?.into());
        }
        InputFormat::Table | InputFormat::Stp | InputFormat::Geojson => {
            return Ok(Table::of_text(
                file.into_text(false, warnings)?,
                path,
                Kind::Edges,
                &layout,
            )?
            .into());
        }
    };
    lists(&file.into_text(false, warnings)?, layout.delimiter)
        .map_err(located)?
        .tabulate(path, layout)
}

/// The lines that are neither blank nor comments, trimmed, with their numbers.
fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    let end = if text.contains('\n') { '\n' } else { '\r' };
    (1..)
        .zip(text.split(end).map(str::trim))
        .filter(|(_, line)| !line.is_empty() && !line.starts_with('#'))
}

/// The words of a line, without quotes around them. A space stands for any run of white space.
fn words(line: &str, delimiter: char) -> Vec<&str> {
    let words = line.split(|c: char| c == delimiter || (delimiter == ' ' && c.is_whitespace()));
    let unquoted = words
        .map(str::trim)
        .map(|word| word.strip_prefix('"').and_then(|w| w.strip_suffix('"')).unwrap_or(word));
    unquoted.filter(|word| !word.is_empty()).collect()
}
