//! Instances from arrays.

use prizecut::{Decimal, InstanceError};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::invalid;
use crate::limits::Limits;

/// Whether the numbers are integers rather than floats, and eight bytes for each.
type Numbers<'a> = (bool, &'a [u8]);

fn words(bytes: &[u8]) -> impl Iterator<Item = [u8; 8]> {
    bytes.as_chunks().0.iter().copied()
}

pub fn decimal(name: &str, value: f64) -> PyResult<Decimal> {
    value.try_into().map_err(|error| invalid(format!("{name} {error}")))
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
        stakes: (Numbers<'_>, Numbers<'_>),
        sides: [Vec<usize>; 2],
        forest: Option<(f64, Option<Vec<usize>>)>,
        objective: (bool, f64, [f64; 2]),
        limits: Limits,
    ) -> PyResult<Self> {
        let (prizes, vertex_costs) = stakes;
        let ([required, excluded], (maximise, offset, [of_hubs, of_hub_edges])) =
            (sides, objective);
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
        excluded.into_iter().try_for_each(|v| instance.exclude(v)).map_err(invalid)?;
        if of_hubs != 0.0 {
            instance.penalise_hubs(decimal("hub_penalty", of_hubs)?).map_err(invalid)?;
        }
        if of_hub_edges != 0.0 {
            instance
                .penalise_hub_edges(decimal("hub_edge_penalty", of_hub_edges)?)
                .map_err(invalid)?;
        }
        if let Some((cost, roots)) = forest {
            instance
                .set_tree_cost(decimal("tree_cost", cost)?, roots.as_deref())
                .map_err(invalid)?;
        }
        if maximise {
            instance.maximise();
        }
        instance.set_offset(decimal("offset", offset)?);
        limits.apply(&mut instance)?;
        Ok(Self(instance))
    }
}
