//! A solution as features: a line for each edge and a point for each vertex of note, with the
//! input's properties. Ours begin with `tree_`, so that those keep their names.

use std::collections::{HashMap, HashSet};

use prizecut_analysis::Verdict;
use prizecut_core::text::quoted;
use prizecut_core::{Decimal, EdgeId, Input, VertexId};
use serde_json::json;

use super::kept::{Kept, as_json, distinct};
use super::{Answer, Listing};
use crate::layers::{Feature, Point, Record, Written};
use crate::maps::supply::{Feed, Load};
use crate::maps::{Reach, Role};
use crate::systems::System;
use crate::{Error, Fault, InputFormat, Network};

/// A GeoPackage needs these for columns of its own, and in the first no two rows may agree.
const RESERVED: [&str; 3] = ["fid", "geom", "geometry"];

/// Names, and values as JSON.
type Ours = Vec<(&'static str, String)>;

fn positions(input: &Input) -> Vec<Option<Point>> {
    let mut positions = vec![None; input.instance.vertex_count()];
    input.coordinates.iter().for_each(|&(v, point)| positions[v] = Some(point));
    positions
}

pub(super) fn check(input: &Input) -> Result<(), Error> {
    match positions(input).iter().position(Option::is_none) {
        Some(v) => Err(Error::Usage(format!(
            "a map needs coordinates, and the vertex {} has none",
            quoted(&*input.name(VertexId::new(v)))
        ))),
        None => Ok(()),
    }
}

/// The input's. If it states none, coordinates that may be degrees are taken for those, but an STP
/// file's never are.
pub(super) fn system(network: &Network) -> System {
    let fits = || Reach::of(network.input.coordinates.iter().map(|own| own.1)).fits_degrees();
    let guess = || {
        if fits() && network.format() != Some(InputFormat::Stp) {
            System::degrees()
        } else {
            System::plane()
        }
    };
    network.origin.system.clone().unwrap_or_else(guess)
}

pub(super) fn text(value: &str) -> String {
    json!(value).to_string()
}

/// With a point, so that a reader does not take the whole column for integers.
pub(super) fn real(value: Option<Decimal>) -> String {
    let shown = value.map_or("null".into(), |value| value.to_string());
    if shown.contains(['.', 'e', 'n']) { shown } else { shown + ".0" }
}

fn of_load(load: Load) -> [(&'static str, String); 2] {
    [("tree_demand", real(Some(load.demand))), ("tree_customers", load.customers.to_string())]
}

/// With the input's properties: a map's as they were, or else the kept columns.
fn written(
    mut ours: Ours,
    record: Option<&Record>,
    kept: [Vec<String>; 2],
    points: Vec<Point>,
) -> Written {
    let (names, values): (Vec<String>, Vec<String>) = match (record, kept) {
        (Some(Record { number, id, properties }), _) => {
            ours.push(("tree_feature", text(&id.clone().unwrap_or_else(|| number.to_string()))));
            properties.iter().map(|(name, json)| (name.to_string(), json.to_string())).unzip()
        }
        (None, [headings, cells]) => {
            let filled = headings.into_iter().zip(cells).filter(|own| !own.1.is_empty());
            filled.map(|(name, cell)| (name, as_json(&cell))).unzip()
        }
    };
    let names = distinct(&Vec::from_iter(ours.iter().map(|own| own.0).chain(RESERVED)), names);
    let ours = ours.into_iter().map(|(name, json)| (name.to_owned(), json));
    Written { properties: ours.chain(names.into_iter().zip(values)).collect(), points }
}

struct Writer<'a> {
    network: &'a Network,
    positions: Vec<Option<Point>>,
    feeds: HashMap<VertexId, Feed>,
}

/// The lines, and the points.
pub(super) fn features(network: &Network, answer: &Answer) -> [Vec<Written>; 2] {
    let (instance, map) = (&network.input.instance, network.origin.map.as_ref());
    let feeds =
        map.map(|own| own.feeds(instance, (&answer.vertices, &answer.edges))).unwrap_or_default();
    let writer = Writer { network, positions: positions(&network.input), feeds };
    let lines = answer
        .edges
        .iter()
        .zip(answer.pairs(instance))
        .map(|(&edge, ends)| writer.line(edge, ends));

    let joined: HashSet<_> = answer.edges.iter().flat_map(|&edge| instance.ends(edge)).collect();
    let is_of_note = |&(v, verdict): &(VertexId, Option<&Verdict>)| {
        let is_site = map.is_some_and(|own| v.index() < own.sites.len());
        let is_plain =
            instance.prize(v) == Decimal::ZERO && !instance.is_fixed(v) && joined.contains(&v);
        is_site || verdict.is_some() || !is_plain
    };
    [
        lines.collect(),
        answer.listed().filter(is_of_note).map(|(v, verdict)| writer.point(v, verdict)).collect(),
    ]
}

impl Writer<'_> {
    fn name(&self, v: VertexId) -> String {
        text(&self.network.input.name(v))
    }

    /// It leads away from its plant, if it has one.
    fn line(&self, edge: EdgeId, mut ends: [VertexId; 2]) -> Written {
        let (instance, map, kept) =
            (&self.network.input.instance, self.network.origin.map.as_ref(), Kept(self.network));
        let feed = |v| self.feeds.get(&v).filter(|own| own.edge == Some(edge));
        if feed(ends[0]).is_some() {
            ends.reverse();
        }
        let stretch = map.and_then(|map| map.stretches.get(edge.index()));
        let record =
            map.zip(stretch.and_then(|own| own.street)).map(|(map, street)| &map.streets[street]);
        let kind = stretch
            .map_or("edge", |own| if own.street.is_some() { "street" } else { "connection" });
        let mut ours = vec![
            ("tree_kind", text(kind)),
            ("tree_source", self.name(ends[0])),
            ("tree_target", self.name(ends[1])),
            ("tree_cost", real(Some(instance.cost(edge)))),
        ];
        ours.extend(stretch.map(|own| ("tree_length", json!(own.length).to_string())));
        if let Some(own) = self.feeds.get(&ends[1]) {
            ours.extend(of_load(feed(ends[1]).map_or_else(Load::default, |own| own.load)));
            ours.push(("tree_plant", self.name(own.plant)));
        }
        let mut points = stretch.map_or_else(
            || ends.iter().filter_map(|&v| self.positions[v]).collect(),
            |own| own.points.clone(),
        );
        if stretch.is_some() && ends != instance.ends(edge) {
            points.reverse();
        }
        written(ours, record, [kept.edge_headings(), kept.of_edge(Some(edge))], points)
    }

    fn point(&self, v: VertexId, verdict: Option<&Verdict>) -> Written {
        let (instance, map, kept) =
            (&self.network.input.instance, self.network.origin.map.as_ref(), Kept(self.network));
        let site = map.and_then(|map| map.sites.get(v.index()));
        let kind = match site.map(|own| own.role) {
            Some(Role::Customer) => "customer",
            Some(Role::Plant) => "plant",
            Some(Role::Place) => "place",
            None => map.map_or("vertex", |_| "junction"),
        };
        let mut ours = vec![
            ("tree_kind", text(kind)),
            ("tree_vertex", self.name(v)),
            ("tree_prize", real(Some(instance.prize(v)))),
            ("tree_required", instance.is_fixed(v).to_string()),
        ];
        ours.extend((kind == "plant").then(|| ("tree_cost", real(Some(instance.vertex_cost(v))))));
        if let Some(feed) = self.feeds.get(&v) {
            let own = site.and_then(|own| own.demand).filter(|_| feed.edge.is_some());
            ours.extend(of_load(own.map_or(feed.load, |demand| Load { customers: 1, demand })));
            ours.extend([
                ("tree_plant", self.name(feed.plant)),
                ("tree_distance", json!(feed.distance()).to_string()),
            ]);
        }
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
        let record = site.and_then(|own| own.record.as_ref());
        written(
            ours,
            record,
            [kept.vertex_headings(), kept.of_vertex(Some(v))],
            Vec::from_iter(self.positions[v]),
        )
    }
}

/// Enters features that were written so.
pub(super) fn list(features: &[Feature], listing: &mut Listing) -> Result<(), Fault> {
    for feature in features {
        let [vertex, source, target, chosen] =
            ["tree_vertex", "tree_source", "tree_target", "tree_chosen"]
                .map(|name| feature.record.get(name).map(String::from));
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
    Ok(())
}
