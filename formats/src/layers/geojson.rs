//! GeoJSON (RFC 7946), and sequences of it, one after the other or as in RFC 8142.

use std::borrow::Cow;
use std::fmt;

use prizecut_core::text::quoted;
use serde::de::{IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::Value;
use serde_json::value::RawValue;

use super::record::cell;
use super::shape::Parts;
use super::{Feature, Headings, Layer, Point, Record};
use crate::Fault;
use crate::systems::System;

#[derive(Deserialize)]
struct Name<'a>(#[serde(borrow)] Cow<'a, str>);

#[derive(Default)]
struct Properties<'a>(Vec<(Name<'a>, &'a RawValue)>);

impl<'de: 'a, 'a> Deserialize<'de> for Properties<'a> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        from.deserialize_map(Self::default())
    }
}

impl<'de: 'a, 'a> Visitor<'de> for Properties<'a> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object of properties")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(entry) = map.next_entry()? {
            self.0.push(entry);
        }
        Ok(self)
    }
}

/// Without its height. `None` if it is empty; a number that it lacks is NaN.
struct Position(Option<Point>);

impl<'de> Deserialize<'de> for Position {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        from.deserialize_seq(Self(None))
    }
}

impl<'de> Visitor<'de> for Position {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a position")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut numbers: A) -> Result<Self, A::Error> {
        let Some(x) = numbers.next_element()? else { return Ok(self) };
        let Some(y) = numbers.next_element()? else { return Ok(Self(Some([x, f64::NAN]))) };
        while numbers.next_element::<IgnoredAny>()?.is_some() {}
        Ok(Self(Some([x, y])))
    }
}

/// A collection, a feature or a geometry.
#[derive(Deserialize)]
#[serde(expecting = "a GeoJSON object")]
struct Object<'a> {
    #[serde(rename = "type", borrow)]
    kind: Cow<'a, str>,
    crs: Option<Value>,
    #[serde(borrow)]
    features: Option<Vec<&'a RawValue>>,
    #[serde(borrow)]
    id: Option<&'a RawValue>,
    #[serde(borrow)]
    properties: Option<Properties<'a>>,
    #[serde(borrow)]
    geometry: Option<Box<Object<'a>>>,
    #[serde(borrow)]
    geometries: Option<Vec<Object<'a>>>,
    #[serde(borrow)]
    coordinates: Option<&'a RawValue>,
}

/// serde's message without its position, which may be relative to a part of the file.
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

/// That of the member `crs` of GeoJSON's first edition.
fn system(crs: &Value) -> Option<System> {
    match [&crs["properties"]["name"], &crs["properties"]["href"], crs] {
        [Value::String(name), ..] | [_, Value::String(name), _] | [.., Value::String(name)] => {
            Some(System::new(name))
        }
        _ => crs["properties"]["code"].as_u64().map(|code| System::new(&code.to_string())),
    }
}

pub(crate) fn parse(text: &str) -> Result<Layer, Fault> {
    let text: &str = &match text.trim_start().starts_with('\x1e') {
        true => text.replace('\x1e', " ").into(),
        false => Cow::Borrowed(text),
    };
    let (mut layer, mut line, mut counted) = (Layer::default(), 1, 0);
    let mut line_at = |place: usize| {
        line += text.as_bytes()[counted..place].iter().filter(|&&byte| byte == b'\n').count();
        counted = place;
        line
    };
    let mut objects = serde_json::Deserializer::from_str(text).into_iter::<Object<'_>>();
    loop {
        let start = text.len() - text[objects.byte_offset()..].trim_start().len();
        let Some(top) = objects.next() else { return Ok(layer) };
        let (top, line) = (top.map_err(|error| refusal(text, &error))?, line_at(start));
        if let Some(own) = top.crs.as_ref().and_then(system)
            && *layer.source.system.get_or_insert_with(|| own.clone()) != own
        {
            return Err((line, "the parts of this sequence have different systems".into()));
        }
        let mut add = |line: usize, own: Result<Object<'_>, String>| {
            let number = layer.features.len() + 1;
            let own = own.and_then(|own| feature(own, [number, line], &mut layer.source.headings));
            layer.features.push(own.map_err(|cause| (line, format!("feature {number}: {cause}")))?);
            Ok::<_, Fault>(())
        };
        match (&*top.kind, &top.features) {
            ("FeatureCollection", Some(parts)) => {
                for part in parts.iter().map(|part| part.get()) {
                    let line = line_at(part.as_ptr().addr() - text.as_ptr().addr());
                    add(line, serde_json::from_str(part).map_err(|error| cause(&error)))?;
                }
            }
            ("Feature", _) => add(line, Ok(top))?,
            _ => {
                return Err((
                    line,
                    "a map must be a FeatureCollection with `features`, or a sequence of features"
                        .into(),
                ));
            }
        }
    }
}

fn feature(
    own: Object<'_>,
    [number, line]: [usize; 2],
    headings: &mut Headings,
) -> Result<Feature, String> {
    if own.kind != "Feature" {
        return Err(format!("its type is {}, not `Feature`", quoted(&*own.kind)));
    }
    let id = own.id.and_then(|id| cell(id.get())).map(String::from);
    let properties = own.properties.unwrap_or_default().0.into_iter();
    let properties = properties.map(|(name, value)| (headings.enter(&name.0), value.get().into()));
    let mut parts = Parts::default();
    own.geometry.iter().try_for_each(|geometry| collect(geometry, &mut parts))?;
    Ok(Feature {
        line,
        record: Record { number, id, properties: properties.collect() },
        shape: parts.into_shape()?,
    })
}

fn collect(geometry: &Object<'_>, parts: &mut Parts) -> Result<(), String> {
    fn read<'a, T: Deserialize<'a>>(geometry: &Object<'a>) -> Result<T, String> {
        serde_json::from_str(geometry.coordinates.map_or("null", RawValue::get))
            .map_err(|error| format!("its coordinates are amiss: {}", cause(&error)))
    }
    let line = |own: Vec<Position>| match own.iter().all(|position| position.0.is_none()) {
        true => Vec::new(),
        false => Vec::from_iter(own.iter().map(|position| position.0.unwrap_or([f64::NAN; 2]))),
    };
    let rings =
        |own: Vec<Vec<Position>>| own.into_iter().enumerate().map(|(i, ring)| (line(ring), i > 0));
    match &*geometry.kind {
        "Point" => parts.points.extend(read::<Position>(geometry)?.0),
        "MultiPoint" => parts.points.extend(line(read(geometry)?)),
        "LineString" => parts.lines.push(line(read(geometry)?)),
        "MultiLineString" => parts.lines.extend(read::<Vec<_>>(geometry)?.into_iter().map(line)),
        "Polygon" => parts.rings.extend(rings(read(geometry)?)),
        "MultiPolygon" => parts.rings.extend(read::<Vec<_>>(geometry)?.into_iter().flat_map(rings)),
        "GeometryCollection" => {
            geometry.geometries.iter().flatten().try_for_each(|own| collect(own, parts))?;
        }
        other => return Err(format!("{} is no type of geometry", quoted(other))),
    }
    Ok(())
}
