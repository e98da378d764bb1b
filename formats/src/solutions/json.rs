//! The JSON form: everything about a run.

use std::io::{self, Write};

use prizecut_core::{Decimal, Input, VertexId};
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::{Answer, Listing};
use crate::maps::supply::Totals;
use crate::network::Reading;
use crate::{Fault, Network};

/// Raised only if a key changes its meaning or goes. New keys may come at any time.
pub(crate) const FORMAT_VERSION: u32 = 1;

/// A vertex as the input has it.
#[derive(Serialize, Deserialize)]
#[serde(untagged)]
pub(crate) enum Name {
    Number(usize),
    Text(String),
}

impl Name {
    pub fn of(input: &Input, v: VertexId) -> Self {
        input
            .names
            .as_ref()
            .map_or(Self::Number(v.index() + 1), |names| Self::Text(names[v].clone()))
    }
}

/// A number with all its digits, which a float would not keep.
pub(crate) struct Digits(pub Decimal);

impl Serialize for Digits {
    fn serialize<S: serde::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        RawValue::from_string(self.0.to_string()).map_err(serde::ser::Error::custom)?.serialize(to)
    }
}

#[derive(Serialize)]
struct Report<'a> {
    format_version: u32,
    status: &'a str,
    objective: Option<Digits>,
    bound: Option<Digits>,
    gap: Option<f64>,
    rounded: bool,
    imprecise: bool,
    vertices: Vec<Name>,
    edges: Vec<[Name; 2]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    edge_lines: Option<Vec<usize>>,
    unconnected: Vec<Vec<Name>>,
    nodes: u64,
    seconds: f64,
    warnings: Vec<&'a String>,
    input: Reading<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    network: Option<Totals>,
    components: &'a Option<Box<RawValue>>,
    #[serde(skip_serializing_if = "<[String]>::is_empty")]
    left_out: &'a [String],
    search: &'a Option<Box<RawValue>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    history: &'a Option<Vec<(f64, Option<f64>, f64)>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    certificate: &'a Option<Box<RawValue>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reduced: &'a Option<Box<RawValue>>,
}

pub(super) fn write(out: &mut dyn Write, network: &Network, answer: &Answer) -> io::Result<()> {
    let (input, lines) = (&network.input, &network.origin.lines);
    let name = |v| Name::of(input, v);
    let names = |vertices: &Vec<VertexId>| vertices.iter().copied().map(name).collect();
    let edge_lines = answer.edges.iter().map(|edge| lines.get(edge.index()).copied());
    let map = network.origin.map.as_ref().filter(|_| answer.objective.is_some());
    let report = Report {
        format_version: FORMAT_VERSION,
        status: &answer.status,
        objective: answer.objective.map(Digits),
        bound: answer.bound.map(Digits),
        gap: answer.gap,
        rounded: answer.rounded,
        imprecise: answer.warning.is_some(),
        vertices: names(&answer.vertices),
        edges: answer.pairs(&input.instance).into_iter().map(|ends| ends.map(name)).collect(),
        edge_lines: network.origin.edge_table.as_ref().and_then(|_| edge_lines.collect()),
        unconnected: answer.unconnected.iter().map(names).collect(),
        nodes: answer.nodes,
        seconds: answer.seconds,
        warnings: input.warnings.iter().chain(&answer.warning).collect(),
        input: network.reading(),
        network: map.map(|own| Totals::of(own, input, (&answer.vertices, &answer.edges))),
        components: &answer.components,
        left_out: &answer.left_out,
        search: &answer.search,
        history: &answer.history,
        certificate: &answer.certificate,
        reduced: &answer.reduced,
    };
    serde_json::to_writer(&mut *out, &report)?;
    writeln!(out)
}

/// What JSON and GeoJSON have in common.
#[derive(Deserialize)]
struct Head {
    #[serde(rename = "type")]
    kind: Option<String>,
    format_version: Option<u32>,
    objective: Option<Box<RawValue>>,
}

#[derive(Deserialize)]
struct Saved {
    #[serde(default)]
    vertices: Vec<Name>,
    edges: Vec<[Name; 2]>,
}

fn parse<T: serde::de::DeserializeOwned>(text: &str) -> Result<T, Fault> {
    serde_json::from_str(text).map_err(|error| (error.line(), error.to_string()))
}

pub(super) fn is_collection(text: &str) -> bool {
    parse(text).is_ok_and(|head: Head| head.kind.as_deref() == Some("FeatureCollection"))
}

/// Refuses a format from the future.
pub(super) fn stated_objective(text: &str) -> Result<Option<Decimal>, Fault> {
    let head: Head = parse(text)?;
    if let Some(version) = head.format_version.filter(|&version| version > FORMAT_VERSION) {
        return Err((
            0,
            format!("the solution has format {version}, and this build reads {FORMAT_VERSION}"),
        ));
    }
    head.objective.map_or(Ok(None), |raw| super::objective(0, raw.get()))
}

pub(super) fn read(text: &str) -> Result<Listing, Fault> {
    let (objective, saved) = (stated_objective(text)?, parse::<Saved>(text)?);
    let text = |name| match name {
        Name::Number(number) => number.to_string(),
        Name::Text(text) => text,
    };
    Ok(Listing {
        objective,
        vertices: saved.vertices.into_iter().map(|name| (0, text(name))).collect(),
        edges: saved.edges.into_iter().map(|ends| (0, ends.map(text))).collect(),
        edges_only: false,
    })
}
