//! Reads a layer of a GeoPackage (OGC 12-128). A layer may be a view, which is a program, so the
//! database is given no more work and no more room than its size explains.

use std::path::Path;

use prizecut_model::internal::most_expanded;
use rusqlite::config::DbConfig;
use rusqlite::limits::Limit;
use rusqlite::types::ValueRef;
use rusqlite::{Connection, ErrorCode, OpenFlags, OptionalExtension};
use serde_json::Value;

use super::geometry::read_blob;
use super::{choose, printable};
use crate::Fault;
use crate::layers::{Feature, Layer, Record, Request, Shape};
use crate::networks::Opened;
use crate::systems::System;

/// The database reports after so many of its steps.
const STEPS: i32 = 1000;
/// What a feature and a property take in memory, besides the text.
const OVERHEAD: [usize; 2] = [128, 48];
const TOO_LARGE: &str = "the layer takes far more work or memory than the file's size explains; if it is a view, save it as a table";

struct Failed(String);

impl From<rusqlite::Error> for Failed {
    fn from(error: rusqlite::Error) -> Self {
        Self(match error.sqlite_error_code() {
            Some(ErrorCode::OperationInterrupted | ErrorCode::TooBig) => TOO_LARGE.into(),
            _ => format!("the GeoPackage cannot be read: {}", printable(error)),
        })
    }
}

impl From<std::io::Error> for Failed {
    fn from(error: std::io::Error) -> Self {
        Self(format!("cannot read the file: {error}"))
    }
}

/// A name in SQL.
pub(super) fn identifier(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

pub(crate) fn read(file: Opened, request: Request<'_>) -> Result<Layer, Fault> {
    from_file(file, request).map_err(|Failed(cause)| (0, cause))
}

/// Some cells of a table's first row, as text. Nothing if there is no such table.
pub(crate) fn read_row(
    path: &Path,
    table: &str,
    columns: &[&str],
) -> Result<Vec<Option<String>>, Fault> {
    let read = || -> Result<_, Failed> {
        let database = open(path)?.0;
        if !database.table_exists(None, table)? {
            return Ok(Vec::new());
        }
        let cells =
            Vec::from_iter(columns.iter().map(|own| format!("CAST({own} AS TEXT)"))).join(", ");
        let row = |row: &rusqlite::Row<'_>| (0..columns.len()).map(|i| row.get(i)).collect();
        Ok(database.query_row(&format!("SELECT {cells} FROM {table}"), [], row)?)
    };
    read().map_err(|Failed(cause)| (0, cause))
}

fn from_file(mut file: Opened, request: Request<'_>) -> Result<Layer, Failed> {
    if file.is_regular {
        return from_path(&file.name, request);
    }
    let mut copy = tempfile::NamedTempFile::new()?;
    std::io::copy(&mut file.source, &mut copy)?;
    from_path(copy.path(), request)
}

/// The database, and the most bytes and steps that it may take.
fn open(path: &Path) -> Result<(Connection, u64), Failed> {
    let path = path.canonicalize()?;
    // An editor keeps its latest changes in a log beside the file. If there is none, SQLite must
    // not make one.
    let mut log = path.clone().into_os_string();
    log.push("-wal");
    let logged = std::fs::metadata(log).map_or(0, |own| own.len());
    let escaped = path.as_os_str().as_encoded_bytes().iter().map(|byte| format!("%{byte:02x}"));
    let address =
        format!("file:{}?immutable={}", escaped.collect::<String>(), u8::from(logged == 0));
    let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI;
    let (mut database, size) =
        (Connection::open_with_flags(address, flags)?, path.metadata()?.len() + logged);

    let (most, mut steps) = (most_expanded(size), 0);
    database.set_db_config(DbConfig::SQLITE_DBCONFIG_TRUSTED_SCHEMA, false)?;
    database.set_limit(Limit::SQLITE_LIMIT_LENGTH, size.clamp(1 << 16, 1 << 29) as i32)?;
    let is_spent = move || {
        steps += STEPS as u64;
        steps > most
    };
    database.progress_handler(STEPS, Some(is_spent))?;
    Ok((database, most))
}

fn system(database: &Connection, id: i64) -> Result<Option<System>, Failed> {
    let query = "SELECT organization, organization_coordsys_id, definition FROM gpkg_spatial_ref_sys WHERE srs_id = ?";
    let row = database.query_row(query, [id], |row| Ok((row.get(0)?, row.get(1)?, row.get(2)?)));
    let Some((owner, code, text)): Option<(String, i64, String)> = row.optional()? else {
        return Ok(None);
    };
    // The ids 0 and -1 stand for no system, and so does GDAL's "Undefined SRS".
    let is_defined = id > 0 && text.contains('[') && !text.contains("\"Undefined ");
    let code =
        u32::try_from(code).ok().filter(|&code| code > 0 && owner.eq_ignore_ascii_case("epsg"));
    Ok(match is_defined {
        true => Some(System::new(&text).with_code(code)),
        false => code.map(|code| System::new(&code.to_string())),
    })
}

/// For a layer that may have any shapes: whether its first ones are all lines, or none are.
fn begins_with_lines(
    database: &Connection,
    title: &str,
    geometry: &str,
) -> rusqlite::Result<Option<bool>> {
    let query = format!(
        "SELECT layer.{} FROM {} AS layer LIMIT 100",
        identifier(geometry),
        identifier(title)
    );
    let (mut statement, mut seen) = (database.prepare(&query)?, [false; 2]);
    let mut rows = statement.query([])?;
    while let Some(row) = rows.next()? {
        match read_blob(row.get_ref(0)?.as_bytes().unwrap_or_default()) {
            Ok(Shape::Missing) | Err(_) => {}
            Ok(shape) => seen[usize::from(matches!(shape, Shape::Lines(_)))] = true,
        }
    }
    Ok((seen[0] != seen[1]).then_some(seen[1]))
}

fn from_path(path: &Path, request: Request<'_>) -> Result<Layer, Failed> {
    let (database, most) = open(path)?;
    if !database.table_exists(None, "gpkg_geometry_columns")? {
        return Err(Failed("this is an SQLite database, but no GeoPackage with features".into()));
    }
    let query = "SELECT table_name, column_name, upper(geometry_type_name), srs_id FROM gpkg_geometry_columns LIMIT 10000";
    let mut statement = database.prepare(query)?;
    let tables = statement.query_map([], |row| row.try_into())?;
    let tables: Vec<(String, String, String, i64)> = tables.collect::<Result<_, _>>()?;
    let has_lines = |(title, geometry, kind, _): &(String, String, String, i64)| match kind
        .starts_with("GEOM")
    {
        true => begins_with_lines(&database, title, geometry).ok().flatten(),
        false => Some(kind.ends_with("STRING") || kind.ends_with("CURVE")),
    };
    let entries = Vec::from_iter(tables.iter().map(|own| (own.0.clone(), has_lines(own))));
    let (place, mut source) = choose(&entries, request).map_err(Failed)?;
    let (title, geometry, _, system_id) = &tables[place];
    source.system = system(&database, *system_id)?;

    let mut statement =
        database.prepare("SELECT name, upper(type), pk FROM pragma_table_info(?)")?;
    let columns = statement.query_map([title], |row| row.try_into())?;
    let mut columns: Vec<(String, String, i64)> = columns.collect::<Result<_, _>>()?;
    columns.retain(|own| !own.0.eq_ignore_ascii_case(geometry));
    let key = columns.iter().position(|own| own.2 == 1);
    let names = Vec::from_iter(columns.iter().map(|own| source.headings.enter(&own.0)));
    let selected = [geometry].into_iter().chain(columns.iter().map(|own| &own.0));
    let selected =
        Vec::from_iter(selected.map(|name| format!("layer.{}", identifier(name)))).join(", ");

    let mut statement =
        database.prepare(&format!("SELECT {selected} FROM {} AS layer", identifier(title)))?;
    let (mut rows, mut features, mut room) = (statement.query([])?, Vec::new(), most as usize);
    while let Some(row) = rows.next()? {
        let mut record = Record { number: features.len() + 1, ..Record::default() };
        let shape = match row.get_ref(0)? {
            ValueRef::Null => Ok(Shape::Missing),
            other => read_blob(other.as_bytes().unwrap_or_default()),
        };
        let shape = shape.map_err(|cause| Failed(format!("feature {}: {cause}", record.number)))?;
        let mut size = OVERHEAD[0] + size_of::<[f64; 2]>() * shape.points().count();
        for (i, name) in names.iter().enumerate() {
            let Some(value) = json(row.get_ref(i + 1)?, columns[i].1 == "BOOLEAN") else {
                continue;
            };
            size += OVERHEAD[1] + value.len();
            if key == Some(i) {
                record.id = Some(value.clone());
            }
            record.properties.push((name.clone(), value.into()));
        }
        room = room.checked_sub(size).ok_or_else(|| Failed(TOO_LARGE.into()))?;
        features.push(Feature { line: 0, record, shape });
    }
    Ok(Layer { source, features })
}

/// `None` for no value, and for bytes.
fn json(value: ValueRef<'_>, is_truth: bool) -> Option<String> {
    let value = match value {
        ValueRef::Integer(number) if is_truth => Value::from(number != 0),
        ValueRef::Integer(number) => number.into(),
        ValueRef::Real(number) if number.is_finite() => number.into(),
        ValueRef::Real(number) => number.to_string().into(),
        ValueRef::Text(text) => String::from_utf8_lossy(text).into(),
        ValueRef::Null | ValueRef::Blob(_) => return None,
    };
    Some(value.to_string())
}
