//! A problem as it was read, and the account of how.

use std::path::{Path, PathBuf};

use prizecut_core::text::quoted;
use prizecut_core::{Decimal, Input};
use prizecut_model::internal::tables::Usage;
use serde::{Deserialize, Serialize};

use crate::maps::Map;
use crate::systems::System;
use crate::{Condition, Expression, InputFormat, counted};

/// The summary names so many unused columns.
const MAX_UNUSED: usize = 5;

/// A problem, and where it came from.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Network {
    /// The instance, its names and the warnings.
    pub input: Input,
    /// How its files were read.
    pub origin: Origin,
}

/// How a problem's files were read, and the cells that go into its solution. Its serialised form is
/// for the release that wrote it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Origin {
    pub(crate) file: String,
    pub(crate) format: Option<InputFormat>,
    pub(crate) edge_table: Option<TableReading>,
    pub(crate) prize_table: Option<TableReading>,
    /// The line of each edge's row. Empty for an STP file.
    pub(crate) lines: Vec<usize>,
    /// The other columns of the edges and of the vertices, if they are to be kept.
    pub(crate) kept: Option<[Columns; 2]>,
    pub(crate) map: Option<Map>,
    /// That of the coordinates, if it is known.
    pub(crate) system: Option<System>,
}

/// Headings, and cells by edge or by vertex. Those at the end may be lacking.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Columns {
    pub headings: Vec<String>,
    pub rows: Vec<Vec<String>>,
}

impl Columns {
    pub fn cells(&self, index: usize) -> impl Iterator<Item = &str> {
        let row = self.rows.get(index).map_or(&[][..], Vec::as_slice);
        (0..self.headings.len()).map(|column| row.get(column).map_or("", String::as_str))
    }

    /// These columns and then some others, for so many rows.
    pub fn beside(&self, other: &Self, count: usize) -> Self {
        let row = |i| self.cells(i).chain(other.cells(i)).map(String::from).collect();
        Self {
            headings: [&self.headings[..], &other.headings].concat(),
            rows: (0..count).map(row).collect(),
        }
    }
}

/// Part of the JSON.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct TableReading {
    pub file: String,
    pub delimiter: Option<char>,
    pub header: bool,
    pub name_columns: Vec<String>,
    pub value_column: Option<String>,
    pub unused_columns: Vec<String>,
    pub conversion: Option<Expression>,
    pub condition: Option<Condition>,
    pub rows: usize,
    pub skipped_rows: usize,
}

impl TableReading {
    pub fn new(
        file: &Path,
        usage: &Usage,
        changes: (&Option<Expression>, &Option<Condition>),
    ) -> Self {
        Self {
            file: file.display().to_string(),
            delimiter: usage.delimiter,
            header: usage.has_header,
            name_columns: usage.names.clone(),
            value_column: usage.value.clone(),
            unused_columns: usage.unused.clone(),
            conversion: changes.0.clone(),
            condition: changes.1.clone(),
            rows: usage.rows,
            skipped_rows: usage.skipped,
        }
    }

    /// The words that follow a count in the summary.
    fn describe(&self, noun: &str, range: Option<[f64; 2]>) -> String {
        let list = |titles: &[String]| {
            let is_number = |title: &str| {
                title.strip_prefix("column ").is_some_and(|n| n.parse::<u32>().is_ok())
            };
            let shown = titles.iter().map(|t| if is_number(t) { t.clone() } else { quoted(t) });
            shown.take(MAX_UNUSED).collect::<Vec<_>>().join(", ")
        };
        let mut text = match &self.name_columns[..] {
            [] => String::new(),
            names => format!(" by {}", list(names)),
        };
        text += &format!("; {noun}");
        if let (None, Some(formula)) = (&self.value_column, &self.conversion) {
            text += &format!(" = {formula},");
        } else if let Some(column) = &self.value_column {
            let column = list(std::slice::from_ref(column));
            text += &match &self.conversion {
                Some(conversion) => format!(" = {conversion} of {column},"),
                None => format!(" = {column},"),
            };
        }
        text += &in_words(range);
        if self.skipped_rows > 0 {
            text += &format!("; {} of {} rows left out", self.skipped_rows, self.rows);
        }
        if !self.unused_columns.is_empty() {
            let more = if self.unused_columns.len() > MAX_UNUSED { ", …" } else { "" };
            text += &format!("; unused: {}{more}", list(&self.unused_columns));
        }
        text
    }
}

/// A number to so many digits, but with all of its whole part.
pub(crate) fn short(x: f64, digits: usize) -> String {
    match format!("{x:.*e}", digits - 1).parse::<f64>() {
        Ok(x) if x != 0.0 && !(1e-6..1e15).contains(&x.abs()) => format!("{x:e}"),
        Ok(rounded) if x.abs() < 10f64.powi(digits as i32) => rounded.to_string(),
        _ => x.round().to_string(),
    }
}

fn in_words(range: Option<[f64; 2]>) -> String {
    match range {
        None => " none".into(),
        Some([least, most]) if least == most => format!(" all {}", short(least, 6)),
        Some([least, most]) => format!(" {} to {}", short(least, 6), short(most, 6)),
    }
}

/// The JSON's `input`.
#[derive(Serialize)]
pub(crate) struct Reading<'a> {
    format: Option<InputFormat>,
    vertices: usize,
    edges: usize,
    required: usize,
    excluded: usize,
    prized: usize,
    cost_range: Option<[f64; 2]>,
    prize_range: Option<[f64; 2]>,
    edge_table: &'a Option<TableReading>,
    prize_table: &'a Option<TableReading>,
    #[serde(flatten)]
    variant: VariantReading,
}

#[derive(Serialize)]
struct VariantReading {
    one_way: usize,
    limits: Vec<String>,
}

fn range(mut values: impl Iterator<Item = Decimal>) -> Option<[f64; 2]> {
    let first = values.next()?;
    // Many networks repeat one value, and equality is quick to tell.
    let widen = |[least, most]: [Decimal; 2], x| {
        if x == most { [least, most] } else { [least.min(x), most.max(x)] }
    };
    Some(values.fold([first; 2], widen).map(Decimal::to_f64))
}

/// A problem that was not read from files.
impl From<Input> for Network {
    fn from(input: Input) -> Self {
        Self { input, origin: Origin::default() }
    }
}

impl Network {
    /// The format of the file that it was read from.
    pub fn format(&self) -> Option<InputFormat> {
        self.origin.format
    }

    /// How the input was read, for people: a line each for edges, prizes and the like.
    /// An STP file, about which nothing is guessed, has only those on its arcs and limits.
    pub fn summary(&self) -> Vec<String> {
        let Origin { edge_table, prize_table, map, .. } = &self.origin;
        if edge_table.is_none() && map.is_none() {
            return self.demands();
        }
        let (reading, mut lines) = (self.reading(), Vec::new());
        let size =
            format!("{} on {}", reading.edges, counted(reading.vertices, ["vertex", "vertices"]));
        if let Some(Map { summary: [streets, points], notes, .. }) = map {
            lines.extend(notes.iter().cloned());
            lines.push(format!("streets    {streets}"));
            lines.push(format!("points     {points},{}", in_words(reading.prize_range)));
            lines.push(format!("edges      {size}; cost{}", in_words(reading.cost_range)));
        }
        let edges = edge_table.iter().map(|table| table.describe("cost", reading.cost_range));
        lines.extend(edges.map(|edges| format!("edges      {size}{edges}")));
        let prizes = prize_table.iter().map(|table| table.describe("prize", reading.prize_range));
        lines.extend(prizes.map(|prizes| format!("prizes     {}{prizes}", reading.prized)));
        lines.extend((reading.required > 0).then(|| format!("required   {}", reading.required)));
        lines.extend((reading.excluded > 0).then(|| format!("excluded   {}", reading.excluded)));
        [lines, self.demands()].concat()
    }

    fn demands(&self) -> Vec<String> {
        let (instance, reading) = (&self.input.instance, self.variant());
        let root = instance
            .root()
            .filter(|_| instance.tree_cost().is_none())
            .map_or(String::new(), |v| format!(", from {}", quoted(&*self.input.name(v))));
        let arcs = (reading.one_way > 0)
            .then(|| format!("one-way    {} of the edges{root}", reading.one_way));
        arcs.into_iter()
            .chain(reading.limits.iter().map(|limit| format!("limit      {limit}")))
            .collect()
    }

    fn variant(&self) -> VariantReading {
        let instance = &self.input.instance;
        let arcs = instance.edges().take(if instance.is_directed() { usize::MAX } else { 0 });
        VariantReading {
            one_way: arcs.filter(|&edge| instance.is_one_way(edge)).count(),
            limits: instance.constraints().map(|own| own.describe()).collect(),
        }
    }

    pub(crate) fn reading(&self) -> Reading<'_> {
        let (instance, origin) = (&self.input.instance, &self.origin);
        let prizes = instance.vertices().map(|v| instance.prize(v)).filter(|&p| p != Decimal::ZERO);
        Reading {
            format: origin.format,
            vertices: instance.vertex_count(),
            edges: instance.edge_count(),
            required: instance.vertices().filter(|&v| instance.is_fixed(v)).count(),
            excluded: instance.vertices().filter(|&v| instance.is_excluded(v)).count(),
            prized: prizes.clone().count(),
            cost_range: range(instance.edges().map(|edge| instance.cost(edge))),
            prize_range: range(prizes),
            edge_table: &origin.edge_table,
            prize_table: &origin.prize_table,
            variant: self.variant(),
        }
    }

    pub(crate) fn file_name(&self) -> PathBuf {
        Path::new(&self.origin.file).file_name().unwrap_or_default().into()
    }
}
