//! Problems from files, and solutions into them.

use std::path::{Path, PathBuf};

use prizecut::formats::{Answer, Description, Error, Format, Network, Origin};
use prizecut::{Decimal, EdgeId, Input, VertexId};
use prizecut_core::AtomicFile;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use serde_json::value::RawValue;

use crate::invalid;
use crate::problem::{Instance, to_bytes};

/// The most vertices that a notebook shows as a picture.
const MOST_DRAWN: usize = 60;
const MOST_DRAWN_ON_MAP: usize = 5000;

pub fn refused(error: Error) -> PyErr {
    invalid(Description::in_keys(&error.to_string()))
}

/// The problem in a network, its prizes, its plants, and lists of required vertices, excluded ones and
/// roots. `options` has the other keys of a description, with their values as JSON.
#[pyfunction]
pub fn read<'py>(
    py: Python<'py>,
    files: [Option<PathBuf>; 3],
    lists: [Vec<PathBuf>; 3],
    options: Vec<(String, String)>,
) -> PyResult<Bound<'py, PyDict>> {
    let parse = |options: &[(String, String)]| {
        let entries =
            options.iter().map(|(key, value)| Ok((key.clone(), serde_json::from_str(value)?)));
        serde_json::from_value::<Description>(serde_json::Value::Object(
            entries.collect::<Result<_, _>>()?,
        ))
    };
    // One at a time, so that an error can name its option.
    for option in options.chunks(1) {
        parse(option).map_err(|error| invalid(format!("{}: {error}", option[0].0)))?;
    }
    let mut description = parse(&options).map_err(invalid)?;
    let [network, prizes, plants] = files;
    (description.file, description.prizes, description.plants) =
        (network.unwrap_or_default(), prizes, plants);
    let [required, excluded, roots] = lists;
    description.require_files.extend(required);
    description.exclude_files.extend(excluded);
    description.tree_root_files.extend(roots);
    let network = py.detach(|| description.load()).map_err(refused)?;

    let (input, instance, fields) = (&network.input, &network.input.instance, PyDict::new(py));
    let float = |value: Decimal| value.to_f64().to_ne_bytes();
    let ends = instance.edges().flat_map(|edge| instance.ends(edge));
    fields.set_item("edges", to_bytes(py, ends.map(|v| (v.index() as u64).to_ne_bytes())))?;
    fields
        .set_item("costs", to_bytes(py, instance.edges().map(|edge| float(instance.cost(edge)))))?;
    fields
        .set_item("prizes", to_bytes(py, instance.vertices().map(|v| float(instance.prize(v)))))?;
    fields.set_item(
        "vertex_costs",
        to_bytes(py, instance.vertices().map(|v| float(instance.vertex_cost(v)))),
    )?;
    let fixed = instance.vertices().filter(|&v| instance.is_fixed(v));
    fields.set_item("required", fixed.map(VertexId::index).collect::<Vec<_>>())?;
    let excluded = instance.vertices().filter(|&v| instance.is_excluded(v));
    fields.set_item("excluded", excluded.map(VertexId::index).collect::<Vec<_>>())?;
    fields.set_item("tree_cost", instance.tree_cost().map(Decimal::to_f64))?;
    fields.set_item(
        "tree_roots",
        instance.tree_roots().map(|roots| Vec::from_iter(roots.iter().map(|v| v.index()))),
    )?;
    fields.set_item("maximise", instance.maximises())?;
    fields.set_item("offset", instance.offset().to_f64())?;
    crate::limits::describe(instance, &fields)?;
    fields.set_item("names", &input.names)?;
    fields.set_item(
        "warnings",
        Vec::from_iter(input.warnings.iter().map(|w| Description::in_keys(w))),
    )?;
    fields.set_item("summary", network.summary().join("\n"))?;
    let positions = Vec::from_iter(input.coordinates.iter().map(|&(v, point)| (v.index(), point)));
    fields.set_item(
        "origin",
        serde_json::to_string(&(&network.origin, positions)).map_err(invalid)?,
    )?;
    Ok(fields)
}

/// A `Result`, by its attributes.
#[derive(FromPyObject)]
pub struct Found {
    status: String,
    objective: Option<f64>,
    bound: Option<f64>,
    gap: Option<f64>,
    rounded: bool,
    warning: Option<String>,
    vertices: Vec<u32>,
    edges: Vec<u32>,
    unconnected: Vec<Vec<u32>>,
    nodes: u64,
    seconds: f64,
    threads: usize,
    #[pyo3(attribute("_components"))]
    components: String,
    #[pyo3(attribute("_search"))]
    search: String,
}

/// The names, the origin and the positions as JSON, and the warnings of a problem.
pub type Labels = (Option<Vec<String>>, Option<String>, Vec<String>);

pub fn network(instance: &Instance, (names, stored, warnings): Labels) -> Network {
    let stored = stored.and_then(|stored| serde_json::from_str(&stored).ok());
    let (origin, positions): (Origin, Vec<(usize, [f64; 2])>) = stored.unwrap_or_default();
    let mut input = Input::default();
    (input.instance, input.names, input.warnings) = (instance.0.clone(), names, warnings);
    let known = positions.into_iter().filter(|own| own.0 < instance.0.vertex_count());
    input.coordinates = known.map(|(v, point)| (VertexId::new(v), point)).collect();
    let mut network = Network::from(input);
    network.origin = origin;
    network
}

/// Returns a warning if the format leaves out a part of the solution.
pub fn write_answer(
    path: &Path,
    format: Option<String>,
    network: &Network,
    answer: &Answer,
) -> PyResult<Option<String>> {
    let format = match format {
        Some(name) => serde_json::from_value(name.into())
            .map_err(|error| invalid(format!("format: {error}")))?,
        None => Format::of(path).map_err(refused)?,
    };
    format.check(&network.input).map_err(refused)?;
    AtomicFile::new(path)?.write(|out| format.write(out, network, answer))?;
    Ok(format.omission(network, answer))
}

/// As [`write_answer`].
#[pyfunction]
pub fn write(
    path: PathBuf,
    format: Option<String>,
    instance: &Instance,
    labels: Labels,
    found: Found,
) -> PyResult<Option<String>> {
    write_answer(&path, format, &network(instance, labels), &found.into_answer(&instance.0)?)
}

/// A solution as SVG; nothing if there is none, or if it is too large to take in without a map.
#[pyfunction]
pub fn draw(instance: &Instance, labels: Labels, found: Found) -> PyResult<String> {
    let (network, answer) = (network(instance, labels), found.into_answer(&instance.0)?);
    let most = if network.input.coordinates.is_empty() { MOST_DRAWN } else { MOST_DRAWN_ON_MAP };
    let (tree, mut svg) = ((&answer.vertices[..], &answer.edges[..]), Vec::new());
    if let Some(objective) = answer.objective.filter(|_| (1..=most).contains(&tree.0.len())) {
        prizecut::formats::draw(&mut svg, &network, tree, objective)?;
    }
    String::from_utf8(svg).map_err(invalid)
}

impl Found {
    fn into_answer(self, instance: &prizecut::Instance) -> PyResult<Answer> {
        let vertices =
            |indices: &Vec<u32>| Vec::from_iter(indices.iter().map(|&v| VertexId::new(v as usize)));
        let mut answer = Answer::default();
        answer.vertices = vertices(&self.vertices);
        answer.edges = self.edges.iter().map(|&edge| EdgeId::new(edge as usize)).collect();
        answer.unconnected = self.unconnected.iter().map(vertices).collect();
        // With all its digits, which also shows that the result is this problem's.
        answer.objective =
            self.objective.and_then(|_| instance.evaluate(&answer.vertices, &answer.edges).ok());
        let is_inside =
            self.unconnected.iter().flatten().all(|&v| (v as usize) < instance.vertex_count());
        if answer.objective.map(Decimal::to_f64) != self.objective || !is_inside {
            return Err(invalid(
                "the result is not a solution of this problem: its arrays have changed since",
            ));
        }
        answer.bound = if self.bound == self.objective {
            answer.objective
        } else {
            self.bound.and_then(|x| x.try_into().ok())
        };
        (answer.status, answer.gap) = (self.status, self.gap);
        (answer.rounded, answer.warning) = (self.rounded, self.warning);
        (answer.nodes, answer.seconds, answer.threads) = (self.nodes, self.seconds, self.threads);
        [answer.components, answer.search] =
            [self.components, self.search].map(|json| RawValue::from_string(json).ok());
        Ok(answer)
    }
}
