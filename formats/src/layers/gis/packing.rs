//! Writes a GeoPackage of version 1.2, without a spatial index.

use std::collections::HashMap;
use std::io::{self, Write};

use rusqlite::types::Value;
use rusqlite::{Connection, MAIN_DB, params, params_from_iter};

use super::geopackage::identifier;
use crate::layers::{Point, Written};
use crate::systems::System;

/// The id of a system that EPSG does not have.
const OWN_SYSTEM: i32 = 100_000;

const SCHEMA: &str = "
PRAGMA application_id = 0x47504B47;
PRAGMA user_version = 10200;
BEGIN;
CREATE TABLE gpkg_spatial_ref_sys (
    srs_name TEXT NOT NULL, srs_id INTEGER NOT NULL PRIMARY KEY, organization TEXT NOT NULL,
    organization_coordsys_id INTEGER NOT NULL, definition TEXT NOT NULL, description TEXT);
INSERT INTO gpkg_spatial_ref_sys VALUES
    ('Undefined Cartesian SRS', -1, 'NONE', -1, 'undefined', NULL),
    ('Undefined geographic SRS', 0, 'NONE', 0, 'undefined', NULL);
CREATE TABLE gpkg_contents (
    table_name TEXT NOT NULL PRIMARY KEY, data_type TEXT NOT NULL, identifier TEXT UNIQUE,
    description TEXT DEFAULT '',
    last_change DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')),
    min_x DOUBLE, min_y DOUBLE, max_x DOUBLE, max_y DOUBLE,
    srs_id INTEGER REFERENCES gpkg_spatial_ref_sys (srs_id));
CREATE TABLE gpkg_geometry_columns (
    table_name TEXT NOT NULL UNIQUE REFERENCES gpkg_contents (table_name), column_name TEXT NOT NULL,
    geometry_type_name TEXT NOT NULL, srs_id INTEGER NOT NULL REFERENCES gpkg_spatial_ref_sys (srs_id),
    z TINYINT NOT NULL, m TINYINT NOT NULL, PRIMARY KEY (table_name, column_name));";

/// Each layer has its title and its type of geometry: `POINT`, `LINESTRING`, or none. No property
/// may be named `fid` or `geom`.
pub(crate) fn write(
    out: &mut dyn Write,
    system: &System,
    layers: &[(&str, &str, Vec<Written>)],
) -> io::Result<()> {
    let mut database = build(system, layers).map_err(io::Error::other)?;
    out.write_all(&database.serialize(MAIN_DB).map_err(io::Error::other)?)
}

fn build(system: &System, layers: &[(&str, &str, Vec<Written>)]) -> rusqlite::Result<Connection> {
    let database = Connection::open_in_memory()?;
    database.execute_batch(SCHEMA)?;
    let id_of = |own: &System| own.code().and_then(|code| i32::try_from(code).ok());
    for own in [&System::degrees(), system] {
        let (owner, id) = id_of(own).map_or(("NONE", OWN_SYSTEM), |code| ("EPSG", code));
        let insert = "INSERT OR IGNORE INTO gpkg_spatial_ref_sys VALUES (?1, ?2, ?3, ?2, ?4, NULL)";
        database.execute(
            insert,
            params![own.to_string(), id, owner, own.wkt().unwrap_or("undefined".into())],
        )?;
    }
    for layer in layers {
        add(&database, layer, id_of(system).unwrap_or(OWN_SYSTEM))?;
    }
    database.execute_batch("COMMIT").map(|()| database)
}

/// The type of a column that can hold a value of JSON, and whatever the column held before.
fn widened(old: Option<&'static str>, json: &str) -> Option<&'static str> {
    let own = match json {
        "null" => return old,
        "true" | "false" => "BOOLEAN",
        _ if json.parse::<i64>().is_ok() => "INTEGER",
        // A whole number that is too long for that is an id.
        _ if json.parse::<f64>().is_ok() && json.contains(['.', 'e', 'E']) => "REAL",
        _ => "TEXT",
    };
    Some(match (old.unwrap_or(own), own) {
        (old, own) if old == own => own,
        ("INTEGER" | "REAL", "INTEGER" | "REAL") => "REAL",
        _ => "TEXT",
    })
}

fn stored(json: &str, kind: &str) -> Value {
    match kind {
        _ if json == "null" => Value::Null,
        "BOOLEAN" => (json == "true").into(),
        "INTEGER" => json.parse::<i64>().ok().into(),
        "REAL" => json.parse::<f64>().ok().into(),
        _ => serde_json::from_str::<String>(json).unwrap_or_else(|_| json.into()).into(),
    }
}

/// The header, which is little-endian and has no envelope, and the well-known binary.
fn blob(points: &[Point], system: i32) -> Vec<u8> {
    let kind = if points.len() == 1 { vec![1] } else { vec![2, points.len() as u32] };
    let head = [b'G', b'P', 0, 1].into_iter().chain(system.to_le_bytes()).chain([1]);
    let numbers = points.iter().flatten().flat_map(|x| x.to_le_bytes());
    head.chain(kind.into_iter().flat_map(u32::to_le_bytes)).chain(numbers).collect()
}

fn add(
    database: &Connection,
    (title, geometry, features): &(&str, &str, Vec<Written>),
    system: i32,
) -> rusqlite::Result<()> {
    // SQL does not tell letter cases apart.
    let (mut places, mut columns) = (HashMap::new(), Vec::new());
    for (name, json) in features.iter().flat_map(|own| &own.properties) {
        let place = *places.entry(name.to_lowercase()).or_insert(columns.len());
        columns.extend((place == columns.len()).then(|| (name.replace('\0', " "), None)));
        columns[place].1 = widened(columns[place].1, json);
    }
    let kind = |place: usize| columns[place].1.unwrap_or("REAL");
    let has_shapes = !geometry.is_empty();
    let declared =
        (0..columns.len()).map(|i| format!(", {} {}", identifier(&columns[i].0), kind(i)));
    let declared: String =
        declared.chain(has_shapes.then(|| format!(", geom {geometry}"))).collect();
    let create =
        format!("CREATE TABLE {title} (fid INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL{declared})");
    database.execute(&create, [])?;

    let reach = |axis: usize, pick| {
        features.iter().flat_map(|own| &own.points).map(|p| p[axis]).reduce(pick)
    };
    let [low, high] = [f64::min as fn(f64, f64) -> f64, f64::max]
        .map(|pick| [0, 1].map(|axis| reach(axis, pick)));
    database.execute(
        "INSERT INTO gpkg_contents (table_name, identifier, data_type, min_x, min_y, max_x, max_y, srs_id) \
         VALUES (?1, ?1, ?2, ?3, ?4, ?5, ?6, ?7)",
        params![title, if has_shapes { "features" } else { "attributes" }, low[0], low[1], high[0], high[1], has_shapes.then_some(system)],
    )?;
    if has_shapes {
        let insert = "INSERT INTO gpkg_geometry_columns VALUES (?, 'geom', ?, ?, 0, 0)";
        database.execute(insert, params![title, geometry, system])?;
    }

    let marks = ", ?".repeat(columns.len() + usize::from(has_shapes));
    let mut insert = database.prepare(&format!("INSERT INTO {title} VALUES (NULL{marks})"))?;
    for Written { properties, points } in features {
        let mut values = vec![Value::Null; columns.len()];
        for (name, json) in properties {
            let place = places[&name.to_lowercase()];
            values[place] = stored(json, kind(place));
        }
        values.extend(has_shapes.then(|| blob(points, system).into()));
        insert.execute(params_from_iter(values))?;
    }
    Ok(())
}
