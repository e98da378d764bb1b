//! Lists of vertices: required ones, roots, and those with an equal prize.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use prizecut_core::tables::Layout;
use prizecut_core::text::{ReadError, Row, quoted, rows};
use prizecut_core::{Input, VertexId};
use prizecut_model::internal::tables::{Kind, Table, UNCALCULATED, is_name_heading, listed_names};
use prizecut_model::internal::{CellType, TypedCells, first_few, is_comment};

use crate::maps::junction_at;
use crate::networks::{Contents, Opened, Wanted};
use crate::{Error, Network};

/// Names, each with its line.
type Names = Vec<(usize, String)>;

/// A file that names vertices: one a line, several a line, or in a column of a table.
pub(crate) struct List {
    path: PathBuf,
    contents: Contents,
    /// Each line as one name, and each cell as one.
    lines: Names,
    cells: Vec<Row>,
    skips_inactive: Option<bool>,
}

impl List {
    pub fn read(
        path: &Path,
        sheet: Option<&str>,
        skips_inactive: Option<bool>,
        warnings: &mut Vec<String>,
    ) -> Result<Self, ReadError> {
        Self::of(Opened::new(path)?, sheet, skips_inactive, warnings)
    }

    pub fn of(
        file: Opened,
        sheet: Option<&str>,
        skips_inactive: Option<bool>,
        warnings: &mut Vec<String>,
    ) -> Result<Self, ReadError> {
        let path = file.name.clone();
        let contents = file.into_table(
            Wanted { kind: Kind::Names, sheet, skips_hidden: skips_inactive },
            warnings,
        )?;
        let (lines, cells) = match &contents {
            Contents::Text(text) => {
                let text = text.replace("\r\n", "\n").replace('\r', "\n");
                let lines =
                    (1..).zip(text.lines().map(str::trim)).filter(|line| !line.1.is_empty());
                (
                    lines.map(|(line, name)| (line, name.into())).collect(),
                    rows(&text).unwrap_or_default(),
                )
            }
            Contents::Rows(rows) => (Vec::new(), rows.clone()),
        };
        if let Some(row) = cells.iter().find(|row| row.type_of(0) == CellType::Uncalculated) {
            return Err(ReadError::new(path, row.line, format!("the name is {UNCALCULATED}")));
        }
        Ok(Self { path, contents, lines, cells, skips_inactive })
    }

    /// Its rows but the comments.
    pub fn rows(&self) -> impl Iterator<Item = &Row> {
        self.cells.iter().filter(|row| !row.marked)
    }

    /// A line as it was written, if the file is text.
    pub fn line(&self, number: usize) -> Option<&str> {
        let place = self.lines.binary_search_by_key(&number, |line| line.0).ok()?;
        Some(&self.lines[place].1)
    }

    pub fn has_ending(&self, ending: &str) -> bool {
        self.path.to_string_lossy().to_lowercase().trim_end_matches(".gz").ends_with(ending)
    }

    pub fn error(&self, line: usize, cause: String) -> ReadError {
        ReadError::new(&self.path, line, cause)
    }

    /// Whatever may be a name.
    pub fn words(&self) -> impl Iterator<Item = &String> {
        self.lines.iter().map(|line| &line.1).chain(self.cells.iter().flat_map(|row| &row.cells))
    }

    /// The names, whether they are vertices or not. `layout` is that of a prize table.
    pub fn names(self, input: &mut Input, layout: Option<&Layout>) -> Result<Names, ReadError> {
        let (by_name, mut warnings) = (input.by_name(), Vec::new());
        let names = self.among(&|name| by_name(name).is_some(), layout, &mut warnings);
        drop(by_name);
        input.warnings.append(&mut warnings);
        names
    }

    fn among(
        self,
        is_vertex: &dyn Fn(&str) -> bool,
        layout: Option<&Layout>,
        warnings: &mut Vec<String>,
    ) -> Result<Names, ReadError> {
        let known = |names: &Names| names.iter().filter(|name| is_vertex(&name.1)).count();
        let rows: Vec<&Row> = self.rows().collect();
        let cells =
            rows.iter().flat_map(|row| row.cells.iter().map(|cell| (row.line, cell.clone())));
        let cells: Names = cells.filter(|cell| !cell.1.is_empty()).collect();
        let mut lines = self.lines.clone();
        lines.retain(|line| !is_comment(&line.1) || is_vertex(&line.1));

        let may_skip = self.skips_inactive == Some(true);
        let is_one_column = cells.len() == rows.len();
        let is_told = layout.is_some_and(|l| l.name_column.is_some() || l.delimiter.is_some());
        let has_only_names = rows.len() == 1 && known(&cells) > 1
            || cells.iter().all(|cell| is_vertex(&cell.1) && cell.1.parse::<f64>().is_err());
        let mut names = match known(&lines) {
            _ if is_told => return self.column(layout, is_vertex, warnings),
            whole if whole == lines.len() && !lines.is_empty() => lines,
            whole if whole > 0 && whole >= known(&cells) => lines,
            _ if is_one_column || has_only_names || known(&cells) == 0 && rows.len() < 2 => cells,
            // Names with spaces in them, some of whose words are vertices.
            1.. => lines,
            _ => {
                let (path, names) = (self.path.clone(), self.column(layout, is_vertex, warnings)?);
                let (lines, taken): (HashSet<usize>, HashSet<&String>) =
                    names.iter().map(|name| (name.0, &name.1)).unzip();
                let is_further = |(line, cell): &&(usize, String)| {
                    (lines.contains(line) || !may_skip)
                        && is_vertex(cell)
                        && !taken.contains(cell)
                        && cell.parse::<f64>().is_err()
                };
                return match cells.iter().find(is_further) {
                    Some((line, name)) => {
                        let cause = format!(
                            "{} is a vertex in a second column: list one name a line",
                            quoted(name)
                        );
                        Err(ReadError::new(path, *line, cause))
                    }
                    None => Ok(names),
                };
            }
        };
        let is_heading = |name: &str| !is_vertex(name) && is_name_heading(name);
        let header = layout.and_then(|layout| layout.header);
        if names.first().is_some_and(|first| header.unwrap_or_else(|| is_heading(&first.1))) {
            names.remove(0);
        }
        Ok(names)
    }

    fn column(
        self,
        layout: Option<&Layout>,
        is_vertex: &dyn Fn(&str) -> bool,
        warnings: &mut Vec<String>,
    ) -> Result<Names, ReadError> {
        let table: Result<Table, _> =
            self.contents.into_table(&self.path, Kind::Names, layout.unwrap_or(&Layout::default()));
        let names = |table| listed_names(&table, is_vertex, self.skips_inactive, warnings);
        table.and_then(names).map_err(|mut error| {
            // The flags that settle a table's layout are for the prizes.
            if layout.is_none() && error.cause.replace("--inactive-rows", "").contains("--") {
                error.cause =
                    "it is unclear which cells are the names: list one name a line".into();
            }
            error
        })
    }
}

/// What to do about names that the network lacks.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Unknown {
    Refuse,
    /// Go on without them, provided that some name is left.
    SkipSome,
    SkipAll,
}

/// The indices of the vertices that an option and some lists name.
pub(crate) fn vertices(
    network: &mut Network,
    named: &[String],
    lists: Vec<List>,
    policy: Unknown,
) -> Result<Vec<usize>, Error> {
    if named.is_empty() && lists.is_empty() {
        return Ok(Vec::new());
    }
    let (input, map) = (&mut network.input, network.origin.map.as_ref());
    let (by_name, mut warnings) = (input.by_name(), Vec::new());
    // On a map, coordinates name a vertex. Otherwise a comma separates names, unless it is part of one.
    let whole = |name: &str| match by_name(name) {
        Some(_) => Some(name.to_owned()),
        None => {
            let (map, place) = map.zip(junction_at(name))?;
            let alias = map.aliases.iter().find(|own| own.0 == place);
            Some(
                input.name(by_name(&place).or(alias.map(|own| VertexId::new(own.1)))?).into_owned(),
            )
        }
    };
    let parts = named.iter().flat_map(|name| match whole(name) {
        Some(name) => vec![name],
        None => name.split(',').map(|part| part.trim().into()).collect(),
    });
    // Each name with its list and its line there.
    let paths: Vec<PathBuf> = lists.iter().map(|list| list.path.clone()).collect();
    let mut names: Vec<(Option<(&PathBuf, usize)>, String)> =
        parts.map(|name| (None, name)).collect();
    for (mut list, path) in lists.into_iter().zip(&paths) {
        for line in &mut list.lines {
            if let Some(name) = whole(&line.1) {
                line.1 = name;
            }
        }
        let listed = list.among(&|name| by_name(name).is_some(), None, &mut warnings)?;
        if listed.is_empty() {
            return Err(ReadError::new(path, 0, "the file names no vertex").into());
        }
        if listed.len() > 1 && listed[0] == (1, "0".into()) {
            let cause = "`0` is taken as a vertex; if it is pandas' heading, remove that line";
            warnings.push(format!("{}:1: {cause}", path.display()));
        }
        names.extend(listed.into_iter().map(|(line, name)| (Some((path, line)), name)));
    }
    let found: Vec<usize> =
        names.iter().filter_map(|name| Some(by_name(&name.1)?.index())).collect();
    let (total, mut unknown) = (names.len(), names);
    unknown.retain(|name| by_name(&name.1).is_none());
    drop(by_name);
    input.warnings.append(&mut warnings);
    let Some(&(place, _)) = unknown.first() else { return Ok(found) };

    let examples = first_few(&unknown.iter().map(|name| &name.1).collect::<Vec<_>>());
    let mut cause = format!("there is no vertex {examples}");
    if total > 1 {
        cause += &format!(" ({} of {total} names)", unknown.len());
    }
    if policy == Unknown::SkipAll || (policy == Unknown::SkipSome && !found.is_empty()) {
        input.warnings.push(format!("{cause}; going on without"));
        return Ok(found);
    } else if !found.is_empty() {
        cause += "; --skip-unknown goes on without";
    }
    Err(match place {
        Some((path, line)) => ReadError::new(path, line, cause).into(),
        None => Error::Usage(cause),
    })
}
