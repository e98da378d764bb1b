//! Problems from files, and solutions into them.

use std::path::PathBuf;

use prizecut::formats::{Answer, Description, Error, Format, Network};
use prizecut::{Decimal, EdgeId, Input, VertexId};
use prizecut_core::AtomicFile;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use serde_json::value::RawValue;

use crate::invalid;
use crate::problem::{Instance, to_bytes};

fn refused(error: Error) -> PyErr {
    invalid(Description::in_keys(&error.to_string()))
}

/// The problem in a network, a prize table, and lists of required vertices and of roots. `options`
/// has the other keys of a description, with their values as JSON.
#[pyfunction]
pub fn read<'py>(
    py: Python<'py>,
    paths: [Option<PathBuf>; 4],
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
    let file;
    [file, description.prizes, description.require_file, description.tree_root_file] = paths;
    description.file = file.unwrap_or_default();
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
    fields.set_item("tree_cost", instance.tree_cost().map(Decimal::to_f64))?;
    fields.set_item(
        "tree_roots",
        instance.tree_roots().map(|roots| Vec::from_iter(roots.iter().map(|v| v.index()))),
    )?;
    fields.set_item("maximise", instance.maximises())?;
    fields.set_item("offset", instance.offset().to_f64())?;
    fields.set_item("names", &input.names)?;
    fields.set_item(
        "warnings",
        Vec::from_iter(input.warnings.iter().map(|w| Description::in_keys(w))),
    )?;
    fields.set_item("summary", network.summary().join("\n"))?;
    fields.set_item("origin", serde_json::to_string(&network.origin).map_err(invalid)?)?;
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

/// The names, the origin as JSON, and the warnings of a problem.
type Labels = (Option<Vec<String>>, Option<String>, Vec<String>);

/// Writes a solution. Returns a warning if the format leaves out a part of it.
#[pyfunction]
pub fn write(
    path: PathBuf,
    format: Option<String>,
    instance: &Instance,
    labels: Labels,
    found: Found,
) -> PyResult<Option<String>> {
    let format = match format {
        Some(name) => serde_json::from_value(name.into())
            .map_err(|error| invalid(format!("format: {error}")))?,
        None => Format::of(&path).map_err(refused)?,
    };
    let (mut input, (names, origin, warnings)) = (Input::default(), labels);
    (input.instance, input.names, input.warnings) = (instance.0.clone(), names, warnings);
    format.check(&input).map_err(refused)?;
    let mut network = Network::from(input);
    network.origin =
        origin.and_then(|origin| serde_json::from_str(&origin).ok()).unwrap_or_default();
    let answer = found.into_answer(&instance.0)?;
    AtomicFile::new(&path)?.write(|out| format.write(out, &network, &answer))?;
    Ok(format.omission(&network, &answer))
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
