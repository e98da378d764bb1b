//! A shapefile: a `.shp` and the files of the same name beside it, in a folder or in a zip archive.

use std::io::{Cursor, Read};
use std::path::Path;

use prizecut_model::internal::most_expanded;
use shapefile::record::traits::HasXY;
use shapefile::{PolygonRing, ShapeReader};
use zip::ZipArchive;

use super::{attributes, choose, printable};
use crate::Fault;
use crate::layers::shape::Parts;
use crate::layers::{Feature, Layer, Point, Record, Request, Shape, Source};
use crate::networks::Opened;
use crate::systems::System;

/// The index, the properties, the system and the encoding.
const COMPANIONS: [&str; 4] = ["shx", "dbf", "prj", "cpg"];
/// The bytes of the head of a `.shp` and a `.shx`, and the place in it of the type of its shapes.
const HEAD: usize = 100;
const TYPE: usize = 32;

type Companions = [Option<Vec<u8>>; 4];

pub(crate) fn read(
    mut file: Opened,
    request: Request<'_>,
    warnings: &mut Vec<String>,
) -> Result<Layer, Fault> {
    let (mut bytes, mut doubts) = (Vec::new(), Vec::new());
    file.source
        .read_to_end(&mut bytes)
        .map_err(|error| (0, format!("cannot read the file: {error}")))?;
    let files = if bytes.starts_with(b"PK") {
        unpack(&bytes, request)
    } else {
        gather(&file.name, bytes, request)
    };
    let layer =
        files.and_then(|(source, shapes, others)| assemble(source, &shapes, others, &mut doubts));
    warnings.extend(doubts.iter().map(|doubt| format!("{}: {doubt}", file.name.display())));
    layer.map_err(|cause| (0, cause))
}

fn gather(
    path: &Path,
    shapes: Vec<u8>,
    request: Request<'_>,
) -> Result<(Source, Vec<u8>, Companions), String> {
    if path.extension().is_some_and(|own| own.eq_ignore_ascii_case("shx")) {
        return Err("this is a shapefile's index: give its .shp file".into());
    }
    let title = path.file_stem().unwrap_or_default().to_string_lossy();
    let mut others = Companions::default();
    for (other, ending) in others.iter_mut().zip(COMPANIONS) {
        let spellings = [ending.into(), ending.to_uppercase()].map(|own| path.with_extension(own));
        let read = |own: &_| {
            std::fs::read(own).map_err(|error| format!("cannot read its .{ending} file: {error}"))
        };
        *other = spellings.iter().find(|own| own.exists()).map(read).transpose()?;
    }
    Ok((choose(&[(title.into(), None)], request)?.1, shapes, others))
}

fn unpack(bytes: &[u8], request: Request<'_>) -> Result<(Source, Vec<u8>, Companions), String> {
    fn damaged(error: impl std::fmt::Display) -> String {
        format!("the archive cannot be read: {}", printable(error))
    }
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let names: Vec<String> = archive
        .file_names()
        .map(|own| own.map(String::from))
        .collect::<Result<_, _>>()
        .map_err(damaged)?;
    let mut room = most_expanded(bytes.len() as u64);
    let mut extract = |name: &str, most: u64| {
        let (part, mut bytes) = (archive.by_name(name).map_err(damaged)?, Vec::new());
        part.take(most.min(room + 1)).read_to_end(&mut bytes).map_err(damaged)?;
        room = room
            .checked_sub(bytes.len() as u64)
            .ok_or("it expands more than 100-fold; if that is right, unpack it first")?;
        Ok::<_, String>(bytes)
    };
    // macOS adds a file of its own for each, whose name begins so.
    let title = |stem: &'_ str| stem.rsplit(['/', '\\']).next().unwrap_or_default().to_owned();
    let mut stems = Vec::from_iter(names.iter().filter_map(|name| name.rsplit_once('.')));
    stems.retain(|own| own.1.eq_ignore_ascii_case("shp") && !title(own.0).starts_with("._"));
    stems.truncate(1000);
    if stems.is_empty() {
        return Err(
            "this is a zip archive without a shapefile, which is not read: unpack it".into()
        );
    }
    let mut entries = Vec::new();
    for (stem, ending) in &stems {
        let head = extract(&format!("{stem}.{ending}"), HEAD as u64)?;
        let is_repeated = stems.iter().filter(|other| title(other.0) == title(stem)).count() > 1;
        // The types of lines are 3, 13 and 23.
        entries.push((
            if is_repeated { (*stem).into() } else { title(stem) },
            head.get(TYPE).map(|kind| kind % 10 == 3),
        ));
    }
    let (place, source) = choose(&entries, request)?;
    let mut part = |ending: &str| {
        let wanted = format!("{}.{ending}", stems[place].0);
        let found = names.iter().find(|name| name.eq_ignore_ascii_case(&wanted));
        found.map(|name| extract(name, u64::MAX)).transpose()
    };
    let [index, table, system, encoding] = COMPANIONS.map(&mut part);
    Ok((source, part("shp")?.unwrap_or_default(), [index?, table?, system?, encoding?]))
}

fn assemble(
    mut source: Source,
    bytes: &[u8],
    others: Companions,
    warnings: &mut Vec<String>,
) -> Result<Layer, String> {
    let [index, table, system, encoding] = others;
    let text = |own: Option<Vec<u8>>| {
        let text = String::from_utf8_lossy(&own?)
            .trim_matches(|c: char| c.is_whitespace() || "\0\u{feff}".contains(c))
            .to_owned();
        Some(text).filter(|own| !own.is_empty())
    };
    source.system = text(system).map(|text| System::new(&text));
    let shapes = shapes(bytes, index.as_deref())?;
    let records = match table {
        Some(table) => {
            attributes::read(&table, text(encoding).as_deref(), &mut source.headings, warnings)?
        }
        None => {
            warnings
                .push("there is no .dbf file beside it, so its features have no properties".into());
            (1..=shapes.len()).map(|number| Some(Record { number, ..Record::default() })).collect()
        }
    };
    if records.len() != shapes.len() {
        return Err(format!(
            "it has {} shapes, but its .dbf file has {} rows",
            shapes.len(),
            records.len()
        ));
    }
    let feature =
        |(record, shape): (Option<Record>, _)| Some(Feature { line: 0, record: record?, shape });
    Ok(Layer { source, features: records.into_iter().zip(shapes).filter_map(feature).collect() })
}

fn shapes(bytes: &[u8], index: Option<&[u8]>) -> Result<Vec<Shape>, String> {
    let damaged = |error| format!("the shapefile is damaged: {}", printable(error));
    // The crate makes room for as many shapes as the index claims, and counts in 16-bit words.
    let claimed =
        |own: &[u8]| Some(2 * u32::from_be_bytes(own.get(24..28)?.try_into().ok()?) as usize);
    let is_whole = |own: &[u8]| {
        claimed(own).is_some_and(|size| (HEAD..=own.len().min(i32::MAX as usize)).contains(&size))
    };
    if !is_whole(bytes) || !index.is_none_or(is_whole) {
        return Err("the shapefile is cut short".into());
    }
    let (mut all, mut room) = (Vec::new(), bytes.len() / size_of::<Point>());
    let mut add = |shape: Result<shapefile::Shape, _>| {
        let parts = parts(shape.map_err(damaged)?);
        let lists =
            parts.lines.iter().chain(parts.rings.iter().map(|ring| &ring.0)).chain([&parts.points]);
        let size = lists.map(Vec::len).sum();
        room =
            room.checked_sub(size).ok_or("the shapefile is damaged: its index repeats shapes")?;
        all.push(
            parts.into_shape().map_err(|cause| format!("feature {}: {cause}", all.len() + 1))?,
        );
        Ok::<_, String>(())
    };
    match index {
        // After an edit, the shapes may be in another order.
        Some(index) => {
            let mut reader =
                ShapeReader::with_shx(Cursor::new(bytes), Cursor::new(index)).map_err(damaged)?;
            (0..).map_while(|place| reader.read_nth_shape(place)).try_for_each(&mut add)?;
        }
        None => ShapeReader::new(Cursor::new(bytes))
            .map_err(damaged)?
            .iter_shapes()
            .try_for_each(&mut add)?,
    }
    Ok(all)
}

fn parts(shape: shapefile::Shape) -> Parts {
    use shapefile::Shape::*;
    fn flat<P: HasXY>(points: &[P]) -> Vec<[f64; 2]> {
        points.iter().map(|point| [point.x(), point.y()]).collect()
    }
    fn points<P: HasXY>(own: &[P]) -> Parts {
        Parts { points: flat(own), ..Parts::default() }
    }
    fn lines<P: HasXY>(own: &[Vec<P>]) -> Parts {
        Parts { lines: own.iter().map(|line| flat(line)).collect(), ..Parts::default() }
    }
    fn rings<P: HasXY>(own: &[PolygonRing<P>]) -> Parts {
        let ring =
            |ring: &PolygonRing<P>| (flat(ring.points()), matches!(ring, PolygonRing::Inner(_)));
        Parts { rings: own.iter().map(ring).collect(), ..Parts::default() }
    }
    match shape {
        NullShape => Parts::default(),
        Point(own) => points(&[own]),
        PointM(own) => points(&[own]),
        PointZ(own) => points(&[own]),
        Multipoint(own) => points(own.points()),
        MultipointM(own) => points(own.points()),
        MultipointZ(own) => points(own.points()),
        Polyline(own) => lines(own.parts()),
        PolylineM(own) => lines(own.parts()),
        PolylineZ(own) => lines(own.parts()),
        Polygon(own) => rings(own.rings()),
        PolygonM(own) => rings(own.rings()),
        PolygonZ(own) => rings(own.rings()),
        // The faces of a solid are no outline.
        Multipatch(own) => {
            points(&Vec::from_iter(own.patches().iter().flat_map(|face| face.points().to_vec())))
        }
    }
}
