//! What a build without the feature `gis` says to the formats that need it.

use std::io::{self, Write};
use std::path::Path;

use super::{Layer, Request, Shape};
use crate::Fault;
use crate::networks::Opened;
use crate::systems::System;

fn lacking(what: &str) -> String {
    format!("this build lacks the feature `gis`, which {what} needs: use GeoJSON, or build with it")
}

pub(crate) fn check() -> Result<(), String> {
    Err(lacking("a GeoPackage"))
}

pub(crate) fn read_geopackage(_: Opened, _: Request<'_>) -> Result<Layer, Fault> {
    Err((0, lacking("a GeoPackage")))
}

pub(crate) fn read_row(_: &Path, _: &str, _: &[&str]) -> Result<Vec<Option<String>>, Fault> {
    Err((0, lacking("a GeoPackage")))
}

pub(crate) fn read_shapefile(_: Opened, _: Request<'_>, _: &mut [String]) -> Result<Layer, Fault> {
    Err((0, lacking("a shapefile")))
}

pub(crate) fn read_wkt(_: &str) -> Result<Shape, String> {
    Err(lacking("a column of WKT"))
}

pub(crate) fn write_geopackage(
    _: &mut dyn Write,
    _: &System,
    _: &[(&str, &str, Vec<super::Written>)],
) -> io::Result<()> {
    check().map_err(io::Error::other)
}
