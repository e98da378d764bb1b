//! The JSON form of a result.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::time::Duration;

use serde::Serialize;
use serde_json::value::RawValue;

use crate::{Decimal, Instance, SearchStatistics, Solution, Statistics};

/// Raised only if a key changes its meaning or goes. New keys may come at any time.
const FORMAT_VERSION: u32 = 1;

#[derive(Serialize)]
struct Report<'a> {
    format_version: u32,
    status: String,
    objective: Option<Box<RawValue>>,
    bound: Option<Box<RawValue>>,
    gap: Option<f64>,
    rounded: bool,
    vertices: Vec<usize>,
    edges: Vec<[usize; 2]>,
    nodes: u64,
    seconds: f64,
    components: &'a BTreeMap<&'static str, Statistics>,
    search: &'a SearchStatistics,
}

pub(super) fn write(
    out: &mut dyn Write,
    instance: &Instance,
    solution: &Solution,
    elapsed: Duration,
) -> io::Result<()> {
    // With all their digits, which a float would not keep.
    let exact =
        |value: Option<Decimal>| value.map(|v| RawValue::from_string(v.to_string())).transpose();
    let report = Report {
        format_version: FORMAT_VERSION,
        status: solution.status.to_string(),
        objective: exact(solution.objective)?,
        bound: exact(solution.bound)?,
        gap: solution.gap(),
        rounded: solution.rounded,
        vertices: solution.vertices.iter().map(|v| v.index() + 1).collect(),
        edges: solution.edges.iter().map(|&e| instance.ends(e).map(|v| v.index() + 1)).collect(),
        nodes: solution.nodes,
        seconds: elapsed.as_secs_f64(),
        components: &solution.components,
        search: &solution.search,
    };
    serde_json::to_writer(&mut *out, &report)?;
    writeln!(out)
}
