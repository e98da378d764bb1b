//! Instances, from arrays and from files.

use std::fs::File;
use std::io::Read;
use std::path::PathBuf;

use prizecut::{Decimal, InstanceError, tables};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};

use crate::invalid;

/// Whether the numbers are integers rather than floats, and eight bytes for each.
type Numbers<'a> = (bool, &'a [u8]);

fn words(bytes: &[u8]) -> impl Iterator<Item = [u8; 8]> {
    bytes.as_chunks().0.iter().copied()
}

fn decimals<'a>(
    name: &'a str,
    (integers, bytes): Numbers<'a>,
) -> impl Iterator<Item = PyResult<Decimal>> {
    words(bytes).enumerate().map(move |(i, word)| match (integers, f64::from_ne_bytes(word)) {
        (true, _) => Ok(i64::from_ne_bytes(word).into()),
        (false, value) => {
            value.try_into().map_err(|error| invalid(format!("{name}[{i}] = {value} {error}")))
        }
    })
}

fn at(name: &'static str, index: usize) -> impl Fn(InstanceError) -> PyErr {
    move |error| invalid(format!("{name}[{index}]: {error}"))
}

pub fn to_bytes(py: Python<'_>, words: impl Iterator<Item = [u8; 8]>) -> Bound<'_, PyBytes> {
    PyBytes::new(py, words.collect::<Vec<_>>().as_flattened())
}

#[pyclass(frozen)]
pub struct Instance(pub prizecut::Instance);

#[pymethods]
impl Instance {
    /// The caller has checked shapes and lengths, and that no index is negative.
    #[new]
    fn new(
        ends: &[u8],
        costs: Numbers<'_>,
        prizes: Numbers<'_>,
        vertex_costs: Numbers<'_>,
        required: Vec<usize>,
        forest: Option<(f64, Option<Vec<usize>>)>,
        maximise: bool,
    ) -> PyResult<Self> {
        let mut instance = prizecut::Instance::new(prizes.1.len() / 8).map_err(invalid)?;
        let mut ends = words(ends).map(|word| u64::from_ne_bytes(word) as usize);
        for (i, cost) in decimals("costs", costs).enumerate() {
            let [u, v] = [(); 2].map(|()| ends.next().unwrap_or(usize::MAX));
            instance.add_edge(u, v, cost?).map_err(at("costs", i))?;
        }
        for (v, prize) in decimals("prizes", prizes).enumerate() {
            instance.set_prize(v, prize?).map_err(at("prizes", v))?;
        }
        for (v, cost) in decimals("vertex_costs", vertex_costs).enumerate() {
            instance.set_vertex_cost(v, cost?).map_err(at("vertex_costs", v))?;
        }
        required.into_iter().try_for_each(|v| instance.fix(v)).map_err(invalid)?;
        if let Some((cost, roots)) = forest {
            let cost =
                Decimal::try_from(cost).map_err(|error| invalid(format!("tree_cost {error}")))?;
            instance.set_tree_cost(cost, roots.as_deref()).map_err(invalid)?;
        }
        if maximise {
            instance.maximise();
        }
        Ok(Self(instance))
    }
}

/// The contents of an STP file, or of an edge table and perhaps a prize table.
#[pyfunction]
pub fn read(py: Python<'_>, path: PathBuf, prizes: Option<PathBuf>) -> PyResult<Bound<'_, PyDict>> {
    let (mut file, mut prize_file) =
        (File::open(&path)?, prizes.as_ref().map(File::open).transpose()?);
    let input = py.detach(|| {
        if !tables::is_table(&path, prizes.is_some()) {
            return prizecut::stp::load(&mut file, &path);
        }
        let prizes =
            prize_file.as_mut().map(|file| file as &mut (dyn Read + Send)).zip(prizes.as_deref());
        tables::read((&mut file, &path), prizes, &tables::Layout::default())
    });
    let input = input.map_err(invalid)?;
    if prizes.is_some() && input.names.is_none() {
        return Err(invalid("a prize table does not apply to an STP file"));
    }
    let (instance, fields) = (&input.instance, PyDict::new(py));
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
    fields.set_item("required", fixed.map(|v| v.index()).collect::<Vec<_>>())?;
    fields.set_item("maximise", instance.maximises())?;
    fields.set_item("names", &input.names)?;
    fields.set_item("warnings", &input.warnings)?;
    Ok(fields)
}
