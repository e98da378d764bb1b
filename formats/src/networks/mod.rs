//! Networks in users' formats. Each becomes a table of edges, so that every option applies to all.

mod edge_list;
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
use prizecut_core::text::{ReadError, Row};
use prizecut_model::internal::tables::{Kind, Table, prized_names};
use prizecut_model::internal::{decode, is_comment};

pub(crate) use workbook::Wanted;

use crate::network::Columns;
use crate::systems::System;
use crate::{Description, InputFormat};

/// So much of a file is read to tell its format, unless less is enough.
const BEGINNING: usize = 1 << 14;

/// A file, and its first bytes.
pub(crate) struct Opened {
    /// For messages.
    pub name: PathBuf,
    /// From the first byte on.
    pub source: Box<dyn Read + Send>,
    /// Whether it can be opened again by its name.
    #[cfg_attr(not(feature = "gis"), expect(dead_code))]
    pub is_regular: bool,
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
    pub system: Option<System>,
}

/// What the other files and the flags say of the network's vertices.
#[derive(Clone, Copy)]
pub(crate) struct Mentions<'a> {
    /// Words from lists and flags.
    pub listed: &'a [String],
    pub prizes: Option<&'a Table>,
}

impl Mentions<'_> {
    /// Whatever may be a name.
    pub fn words(self) -> Vec<String> {
        let prizes = self.prizes.into_iter().flat_map(Table::words);
        self.listed.iter().cloned().chain(prizes.map(String::from)).collect()
    }

    /// The same without the prizes' values, given which names may be vertices.
    fn names(self, is_vertex: &dyn Fn(&str) -> bool) -> Vec<String> {
        let prized = self.prizes.into_iter().flat_map(|table| prized_names(table, is_vertex));
        self.listed.iter().cloned().chain(prized).collect()
    }
}

fn unreadable(path: &Path, error: &std::io::Error) -> ReadError {
    ReadError::new(path, 0, format!("cannot read the file: {error}"))
}

impl Opened {
    /// `-` is standard input.
    pub fn new(path: &Path) -> Result<Self, ReadError> {
        let (name, mut source): (&Path, Box<dyn Read + Send>) = match path == Path::new("-") {
            true => (Path::new("standard input"), Box::new(std::io::stdin())),
            false if path.is_dir() => {
                return Err(ReadError::new(path, 0, "cannot read the file: it is a folder"));
            }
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
        Ok(Self {
            name: name.into(),
            source,
            is_regular: name == path && path.is_file(),
            beginning,
        })
    }

    /// The format of a description's network.
    pub fn format(&self, description: &Description) -> Result<InputFormat, ReadError> {
        match description.input_format {
            Some(format) => Ok(format),
            None => recognise::network(&self.beginning, description)
                .map_err(|e| ReadError::new(&self.name, 0, e)),
        }
    }

    /// Its format, if that has shapes.
    pub fn format_of_shapes(&self) -> Result<Option<InputFormat>, ReadError> {
        recognise::shapes(&self.beginning, &self.name).map_err(|e| ReadError::new(&self.name, 0, e))
    }

    /// The table of edges in a file of the format `Table` or `Xlsx`.
    pub fn into_edges(
        self,
        format: InputFormat,
        description: &Description,
        warnings: &mut Vec<String>,
    ) -> Result<Table, ReadError> {
        let (path, sheet) = (self.name.clone(), description.edge_sheet.as_deref());
        let contents = match format {
            InputFormat::Xlsx => self.into_sheet(
                Wanted { kind: Kind::Edges, sheet, skips_hidden: description.skips_inactive() },
                warnings,
            )?,
            _ => Contents::Text(self.into_text(false, warnings)?),
        };
        contents.into_table(&path, Kind::Edges, &description.layouts()[0])
    }

    /// The text of a table, or a sheet of a workbook.
    pub fn into_table(
        self,
        wanted: Wanted<'_>,
        warnings: &mut Vec<String>,
    ) -> Result<Contents, ReadError> {
        match recognise::table(&self.beginning, &self.name)
            .map_err(|e| ReadError::new(&self.name, 0, e))?
        {
            InputFormat::Xlsx => self.into_sheet(wanted, warnings),
            _ => self.into_text(false, warnings).map(Contents::Text),
        }
    }

    fn into_sheet(
        mut self,
        wanted: Wanted<'_>,
        warnings: &mut Vec<String>,
    ) -> Result<Contents, ReadError> {
        let mut bytes = Vec::new();
        self.source.read_to_end(&mut bytes).map_err(|error| unreadable(&self.name, &error))?;
        let sheet =
            workbook::read(&bytes, wanted).map_err(|cause| ReadError::new(&self.name, 0, cause))?;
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

impl From<Table> for Tabulated {
    fn from(edges: Table) -> Self {
        let (vertices, prizes, attributes, coordinates, system) = Default::default();
        Self { edges, vertices, prizes, attributes, coordinates, system }
    }
}

/// Reads a network that is not STP, a table or a map, and returns the format that it turned out to have.
pub(crate) fn tabulate(
    file: Opened,
    mut format: InputFormat,
    description: &Description,
    layout: Layout,
    mentions: Mentions<'_>,
    warnings: &mut Vec<String>,
) -> Result<(InputFormat, Tabulated), ReadError> {
    let path = &file.name.clone();
    let located = |(line, cause)| ReadError::new(path, line, cause);
    let text = file.into_text(format == InputFormat::Graphml, warnings)?;
    if format == InputFormat::Sif && description.input_format.is_none() {
        format = sif::or_table(&text, &layout, mentions).map_err(located)?;
    }
    let list = match format {
        InputFormat::Graphml => {
            let document = graphml::parse(&text).map_err(located)?;
            drop(text);
            let tables =
                nodes::tabulate(document, path, description, layout, &mentions.words(), warnings);
            return Ok((format, tables?));
        }
        InputFormat::Sif => sif::read(&text, layout.delimiter),
        InputFormat::Edgelist => networkx::read_edges(&text, layout.delimiter),
        InputFormat::Adjlist => networkx::read_adjacencies(&text, layout.delimiter),
        _ => return Ok((format, Table::of_text(text, path, Kind::Edges, &layout)?.into())),
    };
    Ok((format, list.map_err(located)?.tabulate(path, layout)?))
}

/// The lines that are neither blank nor comments, trimmed, with their numbers.
fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    let end = if text.contains('\n') { '\n' } else { '\r' };
    (1..)
        .zip(text.split(end).map(str::trim))
        .filter(|(_, line)| !line.is_empty() && !is_comment(line))
}

/// The words of a line, without quotes around them. A space stands for any run of white space.
fn words(line: &str, delimiter: char) -> Vec<&str> {
    let words = line.split(|c: char| c == delimiter || (delimiter == ' ' && c.is_whitespace()));
    let unquoted = words
        .map(str::trim)
        .map(|word| word.strip_prefix('"').and_then(|w| w.strip_suffix('"')).unwrap_or(word));
    unquoted.filter(|word| !word.is_empty()).collect()
}
