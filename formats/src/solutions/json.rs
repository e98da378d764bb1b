//! The JSON form: everything about a run.

use std::io::{self, Write};

use prizecut_core::{Decimal, VertexId};
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::{Answer, Listing};
use crate::network::Reading;
use crate::{Fault, Network};

/// Raised only if a key changes its meaning or goes. New keys may come at any time.
const FORMAT_VERSION: u32 = 1;

/// A vertex as the input has it.
#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum Name {
    Number(usize),
    Text(String),
}

#[derive(Serialize)]
struct Report<'a> {
    format_version: u32,
    status: &'a str,
    objective: Option<Box<RawValue>>,
    bound: Option<Box<RawValue>>,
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
    components: &'a Option<Box<RawValue>>,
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
    // With all their digits, which a float would not keep.
    let exact =
        |value: Option<Decimal>| value.map(|v| RawValue::from_string(v.to_string())).transpose();
    let name = |v: VertexId| {
        input
            .names
            .as_ref()
            .map_or(Name::Number(v.index() + 1), |names| Name::Text(names[v].clone()))
    };
    let names = |vertices: &Vec<VertexId>| vertices.iter().copied().map(name).collect();
    let edge_lines = answer.edges.iter().map(|edge| lines.get(edge.index()).copied());
    let report = Report {
        format_version: FORMAT_VERSION,
        status: &answer.status,
        objective: exact(answer.objective)?,
        bound: exact(answer.bound)?,
        gap: answer.gap,
        rounded: answer.rounded,
        imprecise: answer.warning.is_some(),
        vertices: names(&answer.vertices),
        edges: answer.edges.iter().map(|&edge| input.instance.ends(edge).map(name)).collect(),
        edge_lines: network.origin.edge_table.as_ref().and_then(|_| edge_lines.collect()),
        unconnected: answer.unconnected.iter().map(names).collect(),
        nodes: answer.nodes,
        seconds: answer.seconds,
        warnings: input.warnings.iter().chain(&answer.warning).collect(),
        input: network.reading(),
        components: &answer.components,
        search: &answer.search,
        history: &answer.history,
        certificate: &answer.certificate,
        reduced: &answer.reduced,
    };
    serde_json::to_writer(&mut *out, &report)?;
    writeln!(out)
}

#[derive(Deserialize)]
struct Saved {
    format_version: Option<u32>,
    objective: Option<Box<RawValue>>,
    #[serde(default)]
    vertices: Vec<Name>,
    edges: Vec<[Name; 2]>,
}

pub(super) fn read(text: &str) -> Result<Listing, Fault> {
    let saved: Saved =
        serde_json::from_str(text).map_err(|error| (error.line(), error.to_string()))?;
    if let Some(version) = saved.format_version.filter(|&version| version > FORMAT_VERSION) {
        return Err((
            0,
            format!("the solution has format {version}, and this build reads {FORMAT_VERSION}"),
        ));
    }
    let text = |name| match name {
        Name::Number(number) => number.to_string(),
        Name::Text(text) => text,
    };
    Ok(Listing {
        objective: saved.objective.map_or(Ok(None), |raw| super::objective(0, raw.get()))?,
        vertices: saved.vertices.into_iter().map(|name| (0, text(name))).collect(),
        edges: saved.edges.into_iter().map(|ends| (0, ends.map(text))).collect(),
        edges_only: false,
    })
}
