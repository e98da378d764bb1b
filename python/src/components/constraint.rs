//! A Python object as a constraint.

use std::fmt;
use std::panic::AssertUnwindSafe;

use prizecut::constraint::{Candidate, Constraint, Row, SafeEdits, Term};
use prizecut::{EdgeId, Instance, VertexId};
use pyo3::prelude::*;

use super::raised::in_python;
use crate::invalid;
use crate::limits::Amount;
use crate::problem::to_bytes;

/// The weights of vertices and of edges, and the most that they may add up to.
type Inequality = (Vec<(usize, Amount)>, Vec<(usize, Amount)>, Amount);

fn function(own: &Bound<'_, PyAny>) -> PyResult<AssertUnwindSafe<Py<PyAny>>> {
    super::raised::expect_calls();
    Ok(AssertUnwindSafe(own.clone().unbind()))
}

fn optional(own: &Bound<'_, PyAny>) -> PyResult<Option<AssertUnwindSafe<Py<PyAny>>>> {
    (!own.is_none()).then(|| function(own)).transpose()
}

/// Its functions take arrays as bytes.
#[derive(FromPyObject)]
pub struct Foreign {
    #[pyo3(item)]
    description: String,
    #[pyo3(item)]
    allows_pruning: bool,
    #[pyo3(item, from_py_with = function)]
    accepts: AssertUnwindSafe<Py<PyAny>>,
    #[pyo3(item, from_py_with = function)]
    rows: AssertUnwindSafe<Py<PyAny>>,
    #[pyo3(item, from_py_with = optional)]
    separate: Option<AssertUnwindSafe<Py<PyAny>>>,
}

/// Instances are compared by this, so it tells two objects of one description apart.
impl fmt::Debug for Foreign {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} at {:p}", self.description, self.accepts.as_ptr())
    }
}

fn rows(instance: &Instance, inequalities: Vec<Inequality>) -> PyResult<Vec<Row>> {
    let row = |(vertices, edges, most): Inequality| {
        let vertices = vertices.into_iter().map(|(v, weight)| match v < instance.vertex_count() {
            true => Ok((Term::Vertex(VertexId::new(v)), weight.exact("a weight")?)),
            false => Err(invalid(format!("a row has the vertex {v}, which the problem lacks"))),
        });
        let edges = edges.into_iter().map(|(e, weight)| match e < instance.edge_count() {
            true => Ok((Term::Edge(EdgeId::new(e)), weight.exact("a weight")?)),
            false => Err(invalid(format!("a row has the edge {e}, which the problem lacks"))),
        });
        let terms = vertices.chain(edges).collect::<PyResult<Vec<_>>>()?;
        Ok(Row::at_most(terms, most.exact("a row's limit")?))
    };
    inequalities.into_iter().map(row).collect()
}

impl Constraint for Foreign {
    fn describe(&self) -> String {
        self.description.clone()
    }

    fn accepts(&self, _: &Instance, tree: &Candidate) -> bool {
        let word = |index: usize| (index as u64).to_ne_bytes();
        in_python(|py| {
            let vertices = to_bytes(py, tree.vertices().map(|v| word(v.index())));
            let edges = to_bytes(py, tree.arcs().map(|arc| word(arc.edge().index())));
            let depths = to_bytes(py, tree.places().iter().map(|place| word(place.depth)));
            self.accepts.call1(py, (vertices, edges, depths))?.extract(py)
        })
    }

    fn rows(&self, instance: &Instance) -> Vec<Row> {
        in_python(|py| rows(instance, self.rows.call0(py)?.extract(py)?))
    }

    fn separate(&self, instance: &Instance, value: &dyn Fn(Term) -> f64, found: &mut Vec<Row>) {
        let Some(separate) = &self.separate else { return };
        let word = |term| value(term).to_ne_bytes();
        found.extend(in_python(|py| {
            let vertices = to_bytes(py, instance.vertices().map(Term::Vertex).map(word));
            let edges = to_bytes(py, instance.edges().map(Term::Edge).map(word));
            rows(instance, separate.call1(py, (vertices, edges))?.extract(py)?)
        }));
    }

    fn safe_edits(&self, _: &Instance) -> SafeEdits {
        let mut edits = SafeEdits::default();
        edits.pruning = self.allows_pruning;
        edits
    }
}
