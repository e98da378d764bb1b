//! GeoJSON: a line for each edge and a point for each vertex of note, with the input's properties.
//! Ours begin with `tree_`, so that those keep their names.

use std::collections::HashSet;
use std::io::{self, Write};

use prizecut_core::text::quoted;
use prizecut_core::{Decimal, EdgeId, Input, VertexId};
use serde_json::{Value, json};

use super::json::{FORMAT_VERSION, stated_objective};
use super::kept::{Kept, distinct, is_number};
use super::{Answer, Listing};
use crate::maps::Stretch;
use crate::maps::document::{Point, Record, parse};
use crate::{Error, Fault, Network};

/// Names, and values as JSON.
type Properties = Vec<(String, String)>;

fn positions(input: &Input) -> Vec<Option<Point>> {
    let mut positions = vec![None; input.instance.vertex_count()];
    input.coordinates.iter().for_each(|&(v, point)| positions[v] = Some(point));
    positions
}

pub(super) fn check(input: &Input) -> Result<(), Error> {
    match positions(input).iter().position(Option::is_none) {
        Some(v) => Err(Error::Usage(format!(
            "GeoJSON needs coordinates, and the vertex {} has none",
            quoted(&*input.name(VertexId::new(v)))
        ))),
        None => Ok(()),
    }
}

fn text(value: &str) -> String {
    json!(value).to_string()
}

/// With a point, so that a reader does not take the whole column for integers.
fn real(value: Option<Decimal>) -> String {
    let shown = value.map_or("null".into(), |value| value.to_string());
    if shown.contains(['.', 'e', 'n']) { shown } else { shown + ".0" }
}

/// The input's properties: a map's as they were, or else the kept columns.
fn inherited(record: Option<&Record>, headings: Vec<String>, cells: Vec<String>) -> Properties {
    if let Some(Record { number, id, properties }) = record {
        let id = text(&id.clone().unwrap_or_else(|| number.to_string()));
        return [("tree_feature".into(), id)]
            .into_iter()
            .chain(properties.iter().cloned())
            .collect();
    }
    let is_json = |cell: &str| is_number(cell) && serde_json::from_str::<f64>(cell).is_ok();
    let filled = headings.into_iter().zip(cells).filter(|own| !own.1.is_empty());
    filled.map(|(name, cell)| (name, if is_json(&cell) { cell } else { text(&cell) })).collect()
}

fn feature(ours: Vec<(&str, String)>, theirs: Properties, geometry: &Value) -> String {
    let (names, values): (Vec<String>, Vec<String>) = theirs.into_iter().unzip();
    let names = distinct(&Vec::from_iter(ours.iter().map(|own| own.0)), names);
    let all = ours
        .iter()
        .map(|(name, value)| (*name, value))
        .chain(names.iter().map(|name| &**name).zip(&values));
    let members: Vec<String> = all.map(|(name, value)| format!("{}:{value}", text(name))).collect();
    format!(r#"{{"type":"Feature","properties":{{{}}},"geometry":{geometry}}}"#, members.join(","))
}

pub(super) fn write(out: &mut dyn Write, network: &Network, answer: &Answer) -> io::Result<()> {
    let (input, instance, kept) = (&network.input, &network.input.instance, Kept(network));
    let (map, positions) = (network.origin.map.as_ref(), positions(input));
    let name = |v: VertexId| text(&input.name(v));
    let line = |(&edge, ends): (&EdgeId, [VertexId; 2])| {
        let stretch = map.and_then(|map| map.stretches.get(edge.index()));
        let record =
            map.zip(stretch.and_then(|own| own.street)).map(|(map, street)| &map.streets[street]);
        let kind = stretch
            .map_or("edge", |own| if own.street.is_some() { "street" } else { "connection" });
        let mut ours = vec![
            ("tree_kind", text(kind)),
            ("tree_source", name(ends[0])),
            ("tree_target", name(ends[1])),
            ("tree_cost", real(Some(instance.cost(edge)))),
        ];
        ours.extend(stretch.map(|own| ("tree_length", json!(own.length).to_string())));
        let drawn = |own: &Stretch| match ends == instance.ends(edge) {
            true => json!(own.points),
            false => json!(Vec::from_iter(own.points.iter().rev())),
        };
        let points = stretch.map_or_else(|| json!(ends.map(|v| positions[v])), drawn);
        let theirs = inherited(record, kept.edge_headings(), kept.of_edge(Some(edge)));
        feature(ours, theirs, &json!({"type": "LineString", "coordinates": points}))
    };
    let joined: HashSet<_> = answer.edges.iter().flat_map(|&edge| instance.ends(edge)).collect();
    let point = |(v, verdict): (VertexId, Option<&prizecut_analysis::Verdict>)| {
        let record = map.and_then(|map| map.customers.get(v.index()));
        let is_plain =
            instance.prize(v) == Decimal::ZERO && !instance.is_fixed(v) && joined.contains(&v);
        (record.is_some() || verdict.is_some() || !is_plain).then_some(())?;
        let kind = if record.is_some() { "customer" } else { map.map_or("vertex", |_| "junction") };
        let mut ours = vec![
            ("tree_kind", text(kind)),
            ("tree_vertex", name(v)),
            ("tree_prize", real(Some(instance.prize(v)))),
            ("tree_required", instance.is_fixed(v).to_string()),
        ];
        if let Some(verdict) = verdict {
            ours.extend([
                ("tree_chosen", verdict.chosen.to_string()),
                ("tree_margin", real(verdict.margin)),
                ("tree_least_margin", real(verdict.least_margin)),
                ("tree_proved", verdict.proved.to_string()),
            ]);
            ours.extend(
                verdict.frequency.map(|share| ("tree_frequency", json!(share).to_string())),
            );
        }
        let theirs = inherited(record, kept.vertex_headings(), kept.of_vertex(Some(v)));
        Some(feature(ours, theirs, &json!({"type": "Point", "coordinates": positions[v]})))
    };

    write!(out, r#"{{"type":"FeatureCollection","format_version":{FORMAT_VERSION}"#)?;
    write!(out, r#","status":{}"#, text(&answer.status))?;
    write!(out, r#","objective":{},"bound":{}"#, real(answer.objective), real(answer.bound))?;
    answer.warning.iter().try_for_each(|warning| write!(out, r#","warning":{}"#, text(warning)))?;
    map.and_then(|map| map.crs.as_ref())
        .iter()
        .try_for_each(|crs| write!(out, r#","crs":{crs}"#))?;
    let features: Vec<String> = answer
        .edges
        .iter()
        .zip(instance.pairs(&answer.vertices, &answer.edges))
        .map(line)
        .chain(answer.listed().filter_map(point))
        .collect();
    writeln!(out, ",\"features\":[\n{}\n]}}", features.join(",\n"))
}

pub(super) fn read(text: &str) -> Result<Listing, Fault> {
    let mut listing = Listing { objective: stated_objective(text)?, ..Listing::default() };
    for feature in parse(text)?.features {
        let [vertex, source, target, chosen] =
            ["tree_vertex", "tree_source", "tree_target", "tree_chosen"]
                .map(|name| feature.record.get(name));
        match (vertex, source.zip(target)) {
            (Some(_), _) if chosen.as_deref() == Some("false") => {}
            (Some(vertex), _) => listing.vertices.push((feature.line, vertex)),
            (None, Some(ends)) => listing.edges.push((feature.line, ends.into())),
            (None, None) => {
                let cause = "has neither `tree_vertex` nor `tree_source` and `tree_target`";
                return Err((feature.line, format!("feature {} {cause}", feature.record.number)));
            }
        }
    }
    Ok(listing)
}
