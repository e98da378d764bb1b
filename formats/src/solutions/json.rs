//! The JSON form: everything about a run.

use std::collections::BTreeMap;
use std::io::{self, Write};

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::{Fault, Listing, Outcome};
use crate::{Decimal, SearchStatistics, Statistics, VertexId};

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
    status: String,
    objective: Option<Box<RawValue>>,
    bound: Option<Box<RawValue>>,
    gap: Option<f64>,
    rounded: bool,
    vertices: Vec<Name>,
    edges: Vec<[Name; 2]>,
    unconnected: Vec<Vec<Name>>,
    nodes: u64,
    seconds: f64,
    warnings: &'a [String],
    components: &'a BTreeMap<&'static str, Statistics>,
    search: &'a SearchStatistics,
    #[serde(skip_serializing_if = "Option::is_none")]
    history: Option<Vec<(f64, Option<f64>, f64)>>,
}

pub(super) fn write(out: &mut dyn Write, outcome: &Outcome<'_>) -> io::Result<()> {
    let Outcome { input, solution, .. } = *outcome;
    // With all their digits, which a float would not keep.
    let exact =
        |value: Option<Decimal>| value.map(|v| RawValue::from_string(v.to_string())).transpose();
    let name = |v: VertexId| {
        input
            .names
            .as_ref()
            .map_or(Name::Number(v.index() + 1), |names| Name::Text(names[v].clone()))
    };
    let reading = outcome.elapsed.saturating_sub(solution.elapsed);
    let history = outcome.history.as_ref().map(|history| {
        let points = history
            .iter()
            .map(|point| (reading + point.elapsed, point.objective, Some(point.bound)));
        let points = points.chain([(outcome.elapsed, solution.objective, solution.bound)]);
        points
            .filter_map(|(time, tree, bound)| {
                Some((time.as_secs_f64(), tree.map(Decimal::to_f64), bound?.to_f64()))
            })
            .collect()
    });
    let report = Report {
        format_version: FORMAT_VERSION,
        status: solution.status.to_string(),
        objective: exact(solution.objective)?,
        bound: exact(solution.bound)?,
        gap: solution.gap(),
        rounded: solution.rounded,
        vertices: solution.vertices.iter().copied().map(name).collect(),
        edges: solution.edges.iter().map(|&edge| input.instance.ends(edge).map(name)).collect(),
        unconnected: solution
            .unconnected
            .iter()
            .map(|group| group.iter().copied().map(name).collect())
            .collect(),
        nodes: solution.nodes,
        seconds: outcome.elapsed.as_secs_f64(),
        warnings: &input.warnings,
        components: &solution.components,
        search: &solution.search,
        history,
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
