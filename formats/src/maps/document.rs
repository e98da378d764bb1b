//! A GeoJSON document (RFC 7946): its features, with their properties as they were written.

use std::fmt;

use prizecut_core::text::quoted;
use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::value::RawValue;

use crate::Fault;

pub(crate) type Point = [f64; 2];

pub(crate) struct Document {
    /// The member `crs` of GeoJSON's first edition, as JSON.
    pub crs: Option<String>,
    pub features: Vec<Feature>,
}

pub(crate) struct Feature {
    pub line: usize,
    pub record: Record,
    pub shape: Shape,
}

pub(crate) enum Shape {
    Missing,
    Point(Point),
    Lines(Vec<Vec<Point>>),
    /// With the name of its type.
    Other(String),
}

/// What a feature says besides its shape.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Record {
    /// Its place in its file, from 1.
    pub number: usize,
    pub id: Option<String>,
    /// Names, and values as JSON.
    pub properties: Vec<(String, String)>,
}

/// A value of JSON as a table's cell would have it. `None` for null and for blank text.
fn cell(json: &str) -> Option<String> {
    let text = serde_json::from_str::<String>(json).map_or(json.into(), |text| text.trim().into());
    Some(text).filter(|text: &String| json != "null" && !text.is_empty())
}

impl Record {
    /// A property's value. Its name may be in another letter case.
    pub fn get(&self, name: &str) -> Option<String> {
        let exact = self.properties.iter().find(|own| own.0 == name);
        cell(
            &exact
                .or_else(|| self.properties.iter().find(|own| own.0.eq_ignore_ascii_case(name)))?
                .1,
        )
    }
}

#[derive(Default)]
struct Properties(Vec<(String, String)>);

impl<'de> Deserialize<'de> for Properties {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        from.deserialize_map(Self::default())
    }
}

impl<'de> Visitor<'de> for Properties {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object of properties")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some((name, value)) = map.next_entry::<String, &RawValue>()? {
            self.0.push((name, value.get().into()));
        }
        Ok(self)
    }
}

/// A collection, a feature or a geometry.
#[derive(Deserialize)]
#[serde(expecting = "a GeoJSON object")]
struct Object<'a> {
    #[serde(rename = "type")]
    kind: String,
    #[serde(borrow)]
    crs: Option<&'a RawValue>,
    #[serde(borrow)]
    features: Option<Vec<&'a RawValue>>,
    #[serde(borrow)]
    id: Option<&'a RawValue>,
    properties: Option<Properties>,
    #[serde(borrow)]
    geometry: Option<Box<Object<'a>>>,
    #[serde(borrow)]
    coordinates: Option<&'a RawValue>,
}

/// serde's message without its position, which is relative to a part of the file.
fn cause(error: &serde_json::Error) -> String {
    let text = error.to_string();
    text.rsplit_once(" at line ").map_or(&*text, |parts| parts.0).replace(char::is_control, " ")
}

fn refusal(text: &str, error: &serde_json::Error) -> Fault {
    let line = text.lines().nth(error.line().saturating_sub(1)).unwrap_or_default();
    let rest = line.get(error.column().saturating_sub(1)..).unwrap_or_default();
    let cause = match rest.starts_with("NaN") || rest.starts_with("Infinity") {
        true => "JSON has no NaN or Infinity; write null for a missing value".into(),
        false if error.is_eof() => "the file is cut short".into(),
        false => cause(error),
    };
    (error.line(), format!("this is not valid GeoJSON at column {}: {cause}", error.column()))
}

pub(crate) fn parse(text: &str) -> Result<Document, Fault> {
    let top: Object<'_> = serde_json::from_str(text).map_err(|error| refusal(text, &error))?;
    let parts = match (top.kind.as_str(), top.features) {
        ("FeatureCollection", Some(features)) => features.into_iter().map(RawValue::get).collect(),
        ("Feature", _) => vec![text],
        _ => return Err((0, "a map must be a FeatureCollection with `features`".into())),
    };
    let (mut line, mut counted, mut features) = (1, 0, Vec::new());
    for (number, part) in (1..).zip(parts) {
        let place = part.as_ptr().addr() - text.as_ptr().addr();
        line += text.as_bytes()[counted..place].iter().filter(|&&byte| byte == b'\n').count();
        counted = place;
        let feature = feature(part, number, line);
        features.push(feature.map_err(|cause| (line, format!("feature {number}: {cause}")))?);
    }
    Ok(Document { crs: top.crs.map(|crs| crs.get().into()), features })
}

fn feature(text: &str, number: usize, line: usize) -> Result<Feature, String> {
    let own: Object<'_> = serde_json::from_str(text).map_err(|error| cause(&error))?;
    if own.kind != "Feature" {
        return Err(format!("its type is {}, not `Feature`", quoted(&own.kind)));
    }
    let id = own.id.and_then(|id| cell(id.get()));
    let record = Record { number, id, properties: own.properties.unwrap_or_default().0 };
    Ok(Feature { line, record, shape: own.geometry.map_or(Ok(Shape::Missing), |own| shape(&own))? })
}

fn shape(geometry: &Object<'_>) -> Result<Shape, String> {
    let text = geometry.coordinates.map_or("null", RawValue::get);
    let lists: Result<Vec<Vec<Vec<f64>>>, _> = match geometry.kind.as_str() {
        "Point" => serde_json::from_str(text).map(|point| vec![vec![point]]),
        "MultiPoint" | "LineString" => serde_json::from_str(text).map(|points| vec![points]),
        "MultiLineString" => serde_json::from_str(text),
        other => return Ok(Shape::Other(other.into())),
    };
    let mut lists =
        lists.map_err(|error| format!("its coordinates are amiss: {}", cause(&error)))?;
    lists.retain(|list| list.iter().any(|position| !position.is_empty()));
    // Adding zero gives -0 the bits of 0. A height is dropped.
    let point = |position: &Vec<f64>| match position[..] {
        [x, y, ..] if x.abs().max(y.abs()) < 1e12 => Ok([x + 0.0, y + 0.0]),
        _ => Err("a position needs two numbers, each below 1e12"),
    };
    let lines = lists.iter().map(|list| list.iter().map(point).collect());
    let lines: Vec<Vec<Point>> = lines.collect::<Result<_, _>>()?;
    Ok(match (geometry.kind.ends_with("Point"), &lines[..]) {
        (_, []) => Shape::Missing,
        (true, [points]) if points.len() == 1 => Shape::Point(points[0]),
        (true, _) => Shape::Other(geometry.kind.clone()),
        (false, _) => Shape::Lines(lines),
    })
}
