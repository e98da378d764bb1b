//! The arguments that state a problem: its files, their layout, and what is asked of the tree.

use std::fs::File;
use std::io::{Read, Write};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use clap::builder::BoolishValueParser;
use prizecut_core::text::{quoted, read_to_string};

use super::failure::Failure;
use crate::tables::{self, Layout};
use crate::{Decimal, Input, ReadError, parallel, stp};

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum InputFormat {
    Stp,
    Table,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Mark {
    Point,
    Comma,
}

#[derive(clap::Args)]
pub(super) struct Problem {
    /// An STP file, or a table of edges; plain or gzipped. - is standard input
    pub file: PathBuf,
    /// A table of names and prizes, for a table of edges
    #[arg(long, value_name = "TABLE", help_heading = "Problem")]
    prizes: Option<PathBuf>,
    /// A vertex that the solution must contain; may be repeated
    #[arg(
        long,
        visible_alias = "root",
        value_name = "NAME",
        allow_hyphen_values = true,
        help_heading = "Problem"
    )]
    require: Vec<String>,
    /// A file of such vertices, one a line
    #[arg(long, value_name = "FILE", help_heading = "Problem")]
    require_file: Option<PathBuf>,
    /// Allow a forest, and charge this for each of its trees
    #[arg(long, value_name = "W", value_parser = number, allow_negative_numbers = true, help_heading = "Problem")]
    tree_cost: Option<Decimal>,
    /// Each tree of the forest must contain one of these vertices; may be repeated
    #[arg(
        long,
        value_name = "NAME",
        requires = "tree_cost",
        allow_hyphen_values = true,
        help_heading = "Problem"
    )]
    tree_root: Vec<String>,
    /// A file of such vertices, one a line
    #[arg(long, value_name = "FILE", requires = "tree_cost", help_heading = "Problem")]
    tree_root_file: Option<PathBuf>,
    /// Report the prizes less the costs, maximised. With --edge-cost 0: a maximum-weight connected subgraph
    #[arg(long, alias = "maximize", help_heading = "Problem")]
    maximise: bool,
    /// [default: a table if --prizes is given or the name ends in .csv or .tsv]
    #[arg(long, value_name = "FORMAT", help_heading = "Tables")]
    input_format: Option<InputFormat>,
    #[command(flatten)]
    tables: Tables,
}

/// Each of these is detected unless it is given.
#[derive(clap::Args)]
#[command(next_help_heading = "Tables")]
struct Tables {
    /// The column of one end of an edge, by heading or by number from 1
    #[arg(long, value_name = "COLUMN")]
    source_column: Option<String>,
    /// The column of the other end
    #[arg(long, value_name = "COLUMN")]
    target_column: Option<String>,
    /// The column of edge costs
    #[arg(long, value_name = "COLUMN")]
    cost_column: Option<String>,
    /// The cost of every edge, for a table without costs
    #[arg(long, value_name = "COST", value_parser = number, conflicts_with = "cost_column")]
    edge_cost: Option<Decimal>,
    /// The prize table's column of names
    #[arg(long, value_name = "COLUMN")]
    name_column: Option<String>,
    /// The prize table's column of prizes
    #[arg(long, value_name = "COLUMN")]
    prize_column: Option<String>,
    /// What separates cells: a character, tab or space
    #[arg(long, value_name = "CHARACTER", value_parser = delimiter)]
    delimiter: Option<char>,
    /// The decimal mark
    #[arg(long, value_name = "MARK")]
    decimal: Option<Mark>,
    /// Whether the tables have a row of headings
    #[arg(long, value_name = "yes|no", value_parser = BoolishValueParser::new(), hide_possible_values = true)]
    header: Option<bool>,
    /// Whether lines that start with # are comments
    #[arg(long, value_name = "yes|no", value_parser = BoolishValueParser::new(), hide_possible_values = true)]
    comments: Option<bool>,
}

impl Problem {
    /// The files that this reads, which no output may replace.
    pub fn paths(&self) -> Vec<&Path> {
        let others = [&self.prizes, &self.require_file, &self.tree_root_file].into_iter().flatten();
        others.chain([&self.file]).map(PathBuf::as_path).collect()
    }

    /// Reads the problem on so many threads, and prints its warnings.
    pub fn load(&self, threads: Option<NonZeroUsize>) -> Result<Input, Failure> {
        let _span = tracing::info_span!("phase", name = "read").entered();
        let mut input = parallel::with_threads(threads, || self.read())?;
        for warning in &input.warnings {
            let _ = writeln!(std::io::stderr(), "warning: {warning}");
        }
        let required = vertices(&input, &self.require, self.require_file.as_deref())?;
        let roots = vertices(&input, &self.tree_root, self.tree_root_file.as_deref())?;
        if input.names.is_some() && self.prizes.is_none() && required.is_empty() {
            let _ = writeln!(
                std::io::stderr(),
                "warning: without --prizes or --require, the best tree is empty"
            );
        }
        let instance = &mut input.instance;
        required.into_iter().try_for_each(|v| instance.fix(v))?;
        if let Some(cost) = self.tree_cost {
            let listed = !self.tree_root.is_empty() || self.tree_root_file.is_some();
            instance.set_tree_cost(cost, listed.then_some(&roots))?;
        }
        if self.maximise {
            instance.maximise();
        }
        Ok(input)
    }

    fn read(&self) -> Result<Input, Failure> {
        let is_table = match self.input_format {
            Some(format) => format == InputFormat::Table,
            None => tables::is_table(&self.file, self.prizes.is_some()),
        };
        let (mut file, path) = open(&self.file)?;
        if is_table {
            let mut prizes = self.prizes.as_deref().map(open).transpose()?;
            let prizes =
                prizes.as_mut().map(|(file, path)| (&mut **file as &mut (dyn Read + Send), *path));
            return Ok(tables::read((&mut file, path), prizes, &self.tables.layout())?);
        }
        if self.prizes.is_some() || self.tables.layout() != Layout::default() {
            return Err(Failure::Usage(
                "--prizes and the table options do not apply to an STP file".into(),
            ));
        }
        Ok(stp::load(&mut file, path)?)
    }
}

impl Tables {
    fn layout(&self) -> Layout {
        let mut layout = Layout::default();
        layout.end_columns = [self.source_column.clone(), self.target_column.clone()];
        (layout.cost_column, layout.edge_cost) = (self.cost_column.clone(), self.edge_cost);
        (layout.name_column, layout.prize_column) =
            (self.name_column.clone(), self.prize_column.clone());
        (layout.delimiter, layout.decimal_comma) =
            (self.delimiter, self.decimal.map(|mark| mark == Mark::Comma));
        (layout.header, layout.comments) = (self.header, self.comments);
        layout
    }
}

fn open(path: &Path) -> Result<(Box<dyn Read + Send>, &Path), ReadError> {
    if path == Path::new("-") {
        return Ok((Box::new(std::io::stdin()), Path::new("standard input")));
    }
    let file = File::open(path)
        .map_err(|error| ReadError::new(path, 0, format!("cannot read the file: {error}")))?;
    Ok((Box::new(file), path))
}

/// The indices of the vertices that flags and a file name.
fn vertices(input: &Input, names: &[String], file: Option<&Path>) -> Result<Vec<usize>, Failure> {
    if names.is_empty() && file.is_none() {
        return Ok(Vec::new());
    }
    let by_name = input.by_name();
    let find = |name: &str| {
        by_name(name)
            .map(|v| v.index())
            .ok_or_else(|| format!("there is no vertex {}", quoted(name)))
    };
    let mut found = Vec::new();
    for name in names {
        // A comma separates names, unless it is part of one.
        let several = |_| name.split(',').map(|part| find(part.trim())).collect();
        found.extend(find(name).map(|v| vec![v]).or_else(several).map_err(Failure::Usage)?);
    }
    if let Some(path) = file {
        let before = found.len();
        for (line, name) in (1..).zip(read_to_string(path)?.lines().map(str::trim)) {
            match find(name) {
                Ok(v) => found.push(v),
                Err(_) if name.is_empty() || name.starts_with('#') => {}
                Err(cause) => return Err(ReadError::new(path, line, cause).into()),
            }
        }
        if found.len() == before {
            return Err(ReadError::new(path, 0, "the file names no vertex").into());
        }
    }
    Ok(found)
}

fn number(text: &str) -> Result<Decimal, String> {
    text.parse().map_err(|error| format!("it {error}"))
}

fn delimiter(text: &str) -> Result<char, &'static str> {
    match text {
        "tab" | "\\t" => Ok('\t'),
        "space" => Ok(' '),
        _ => text
            .parse()
            .ok()
            .filter(|c| !matches!(c, '"' | '\n' | '\r'))
            .ok_or("expected one character, tab or space"),
    }
}
