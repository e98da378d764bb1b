//! A table whose rows are points or lines: by columns of coordinates, or by one of WKT.

use std::collections::HashSet;
use std::path::Path;

use prizecut_core::text::{ReadError, Row, quoted};
use prizecut_model::internal::tables::{Heading, Table, UNCALCULATED};
use prizecut_model::internal::{CellType, TypedCells, first_few};

use super::shape::Parts;
use super::{Feature, Layer, Record, Shape, Source, gis};
use crate::solutions::kept::as_json;
use crate::systems::System;

/// The words for the two axes: in degrees, and in any system.
const AXES: [[&str; 2]; 2] = [
    ["lon long lng longitude längengrad laengengrad", "lat latitude breitengrad"],
    [
        "x xcoord coordx easting east rechtswert ostwert",
        "y ycoord coordy northing north hochwert nordwert",
    ],
];
const GEOMETRIES: &str = "wkt geometry geom thegeom wktgeom geomwkt shape";
/// The headings of a wider table are not paired up, and the cells of fewer are compared.
const MAX_COLUMNS: usize = 500;
const MAX_COMPARED: usize = 20;

/// The columns that hold a row's shape.
pub(crate) enum Geometry {
    /// The x and the y of each point, and whether their headings say that they are degrees.
    Coordinates(Vec<usize>, bool),
    Wkt(usize),
}

/// The columns whose headings differ only in the word for an axis, as `from_x` and `from_y` do.
fn pairs(headings: &[Heading<'_>], axes: [&str; 2]) -> Vec<usize> {
    let stem = |heading: &Heading<'_>, axis: &str| {
        let mut words = heading.words().to_vec();
        words.remove(words.iter().position(|own| axis.split(' ').any(|word| word == own))?);
        Some(words)
    };
    let [xs, ys] = axes.map(|axis| Vec::from_iter(headings.iter().map(|own| stem(own, axis))));
    let pair = |x: usize| Some([x, ys.iter().position(|y| y.is_some() && *y == xs[x])?]);
    (0..headings.len()).filter_map(pair).flatten().collect()
}

fn heads_wkt(heading: &Heading<'_>) -> bool {
    GEOMETRIES.split(' ').any(|word| word == heading.simplified)
}

fn is_wkt(cell: &str) -> bool {
    cell.ends_with(')') && cell.starts_with(char::is_alphabetic)
}

/// Finds the header of a table with WKT, in which no column of numbers shows it.
pub(crate) fn headed(table: Table) -> Result<Table, ReadError> {
    let before_wkt = || table.words().take(MAX_COLUMNS).take_while(|cell| !is_wkt(cell));
    let is_missed = table.headings().is_empty()
        && table.words().any(is_wkt)
        && before_wkt().any(|cell| heads_wkt(&Heading::new(cell)));
    if is_missed { table.with_header() } else { Ok(table) }
}

impl Geometry {
    /// The columns that an option names, or else those that the headings do, for so many points in a
    /// row; or why there are none.
    pub fn of(
        table: &Table,
        count: usize,
        (flag, given): (&str, Option<&str>),
    ) -> Result<Self, String> {
        let headings =
            Vec::from_iter(table.headings().iter().take(MAX_COLUMNS).map(|own| Heading::new(own)));
        let found = AXES.map(|axes| pairs(&headings, axes));
        let example = if count == 1 { "x,y" } else { "x1,y1,x2,y2" };
        if let Some(given) = given {
            let columns =
                given.split(',').map(|name| table.column(name.trim()).map_err(|e| e.cause));
            let columns: Vec<usize> = columns.collect::<Result<_, _>>()?;
            let is_degrees = columns.iter().all(|column| found[0].contains(column));
            return match columns[..] {
                [column] => Ok(Self::Wkt(column)),
                _ if columns.len() == 2 * count => Ok(Self::Coordinates(columns, is_degrees)),
                _ => Err(format!("{flag} needs columns as in `{example}`, or one of WKT")),
            };
        }
        let has_wkt = table.words().any(is_wkt);
        match (
            headings.iter().position(heads_wkt).filter(|_| has_wkt),
            found.iter().position(|own| own.len() == 2 * count),
        ) {
            (Some(column), _) => Ok(Self::Wkt(column)),
            (_, Some(kind)) => Ok(Self::Coordinates(found[kind].clone(), kind == 0)),
            _ if found.iter().any(|own| own.len() > 2 * count) => {
                let names = Vec::from_iter(found.iter().flatten().map(|&i| headings[i].text));
                Err(format!(
                    "it has several sets of coordinates, {}: choose with {flag}",
                    first_few(&names)
                ))
            }
            _ => Err(format!(
                "on a map, a table needs columns of coordinates, such as `{example}`, or one of WKT; \
                 {flag} names them"
            )),
        }
    }

    fn columns(&self) -> &[usize] {
        match self {
            Self::Coordinates(columns, _) => columns,
            Self::Wkt(column) => std::slice::from_ref(column),
        }
    }

    /// Whether two other columns of a table of edges seem to name their ends.
    pub fn has_named_ends(&self, table: &Table) -> bool {
        let others = table.headings().iter().take(MAX_COLUMNS).enumerate();
        let others = others.filter(|own| !self.columns().contains(&own.0));
        let others = Vec::from_iter(others.map(|(i, own)| (i, Heading::new(own))));
        let rows = table.sample();
        let names = Vec::from_iter(others.iter().take(MAX_COMPARED).map(|own| {
            (own.0, HashSet::<&str>::from_iter(rows.iter().map(|row| row.cell(own.0))))
        }));
        // Ends have many names, share some, and differ in each row.
        let share = |(a, first): &(usize, HashSet<&str>), (b, second): &(usize, HashSet<&str>)| {
            4 * second.len() >= rows.len()
                && 4 * first.intersection(second).count() >= first.len().min(second.len())
                && rows.iter().all(|row| row.cell(*a) != row.cell(*b))
        };
        others.iter().any(|a| others.iter().any(|b| a.1.may_pair_with(&b.1)))
            || names.iter().any(|a| names.iter().any(|b| share(a, b)))
    }
}

pub(crate) fn read(table: &Table, geometry: &Geometry, path: &Path) -> Result<Layer, ReadError> {
    let (numbers, is_degrees) = match geometry {
        Geometry::Coordinates(columns, is_degrees) => (&columns[..], *is_degrees),
        Geometry::Wkt(_) => (&[][..], false),
    };
    let (system, delimiter) = (is_degrees.then(System::degrees), table.delimiter());
    let mut source =
        Source { path: path.into(), system, is_table: true, delimiter, ..Source::default() };
    let is_property = |own: &(usize, &String)| {
        !own.1.is_empty() && !matches!(*geometry, Geometry::Wkt(column) if column == own.0)
    };
    let named = table.headings().iter().enumerate().filter(is_property);
    let named = Vec::from_iter(named.map(|(i, name)| (i, source.headings.enter(name))));
    let (mut features, width) = (Vec::new(), table.headings().len());
    table.visit(numbers, |row, values| {
        if width > 0 && row.cells.len() > width {
            let cell = quoted(row.cell(row.cells.len() - 1));
            return Err(format!(
                "{cell} is beyond the table's columns: is a cell with a delimiter in it not quoted?"
            ));
        } else if (0..row.cells.len()).any(|i| row.type_of(i) == CellType::Uncalculated) {
            return Err(format!("a cell is {UNCALCULATED}"));
        }
        let values: Option<Vec<f64>> = values.iter().map(|own| Some((*own)?.to_f64())).collect();
        let points =
            Vec::from_iter(values.unwrap_or_default().chunks(2).map(|own| [own[0], own[1]]));
        let shape = match *geometry {
            Geometry::Wkt(column) if row.cell(column).is_empty() => Shape::Missing,
            Geometry::Wkt(column) => gis::read_wkt(row.cell(column))?,
            _ if points.len() == 1 => Parts { points, ..Parts::default() }.into_shape()?,
            _ => Parts { lines: vec![points], ..Parts::default() }.into_shape()?,
        };
        let filled = named.iter().filter(|own| !row.cell(own.0).is_empty());
        let properties =
            filled.map(|(i, name)| (name.clone(), json(row, *i, delimiter).into())).collect();
        features.push(Feature {
            line: row.line,
            record: Record { number: features.len() + 1, id: None, properties },
            shape,
        });
        Ok(())
    })?;
    Ok(Layer { source, features })
}

/// A workbook's text stays text.
fn json(row: &Row, column: usize, delimiter: Option<char>) -> String {
    match delimiter.is_none() && row.type_of(column) != CellType::Number {
        true => serde_json::Value::from(row.cell(column)).to_string(),
        false => as_json(row.cell(column)),
    }
}
