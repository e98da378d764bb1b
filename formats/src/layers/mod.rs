//! Features, which are shapes with properties, from any kind of file that holds them.

pub(crate) mod geojson;
#[cfg_attr(not(feature = "gis"), path = "absent.rs")]
pub(crate) mod gis;
mod record;
mod shape;
pub(crate) mod table;
mod tags;

use std::path::{Path, PathBuf};

use prizecut_core::text::{ReadError, quoted};

pub(crate) use record::{Headings, Record};
pub(crate) use shape::{Point, Shape};

use crate::InputFormat;
use crate::networks::Opened;
use crate::systems::System;

pub(crate) struct Feature {
    /// Where it begins in a text, or 0.
    pub line: usize,
    pub record: Record,
    pub shape: Shape,
}

/// A feature to be written: its properties' names and their values as JSON, and a line, a point or none.
pub(crate) struct Written {
    pub properties: Vec<(String, String)>,
    pub points: Vec<Point>,
}

/// Where some features are from.
#[derive(Default)]
pub(crate) struct Source {
    pub path: PathBuf,
    /// Its name in a file that can hold several, and the names of the others.
    pub title: Option<String>,
    pub siblings: Vec<String>,
    /// What the file says of its coordinates.
    pub system: Option<System>,
    pub headings: Headings,
    /// Whether it is a table, whose rows are numbered by their lines; and that's delimiter.
    pub is_table: bool,
    pub delimiter: Option<char>,
}

#[derive(Default)]
pub(crate) struct Layer {
    pub source: Source,
    pub features: Vec<Feature>,
}

impl Source {
    /// For messages.
    pub fn label(&self) -> PathBuf {
        match self.title.as_ref().filter(|_| !self.siblings.is_empty()) {
            Some(title) => format!("{}, layer {}", self.path.display(), quoted(title)).into(),
            None => self.path.clone(),
        }
    }

    pub fn error(&self, cause: impl Into<String>) -> ReadError {
        ReadError::new(self.label(), 0, cause)
    }

    /// An error in the feature that begins on a line.
    pub fn fault(&self, line: usize, record: &Record, cause: impl std::fmt::Display) -> ReadError {
        let place =
            if self.is_table { String::new() } else { format!("feature {}: ", record.number) };
        ReadError::new(self.label(), line, format!("{place}{cause}"))
    }
}

/// Which layer of a file is wanted.
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "gis"), expect(dead_code))]
pub(crate) struct Request<'a> {
    /// Whether it has lines, rather than points or areas.
    pub has_lines: bool,
    pub title: Option<&'a str>,
    /// How the user can give the title.
    pub flag: &'a str,
    /// Those that serve another purpose.
    pub taken: &'a [&'a str],
}

impl Layer {
    /// From a file of a format that [has shapes](InputFormat::has_shapes).
    pub fn read(
        file: Opened,
        format: InputFormat,
        request: Request<'_>,
        warnings: &mut Vec<String>,
    ) -> Result<Self, ReadError> {
        let path = file.name.clone();
        let layer = match format {
            InputFormat::Geopackage => gis::read_geopackage(file, request),
            InputFormat::Shapefile => gis::read_shapefile(file, request, warnings),
            _ => {
                refuse_title(&path, request)?;
                geojson::parse(&file.into_text(true, warnings)?)
            }
        };
        let mut layer = layer.map_err(|(line, cause)| ReadError::new(&path, line, cause))?;
        layer.source.path = path;
        Ok(layer)
    }
}

/// For a file that cannot have several layers.
pub(crate) fn refuse_title(path: &Path, request: Request<'_>) -> Result<(), ReadError> {
    let cause =
        format!("{} applies only to a GeoPackage or an archive of shapefiles", request.flag);
    request.title.map_or(Ok(()), |_| Err(ReadError::new(path, 0, cause)))
}
