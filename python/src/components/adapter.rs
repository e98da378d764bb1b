//! The solver's traits, for an instance of a Python class.

use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use prizecut::component::{BranchingRule, PrimalHeuristic, ReductionTest, Role, Timing, Value};
use prizecut::{Context, Decision, Graph, Tree};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

use super::call::{Access, Call, vertex};
use super::raised::in_python;

/// What a call is charged, beside the arrays that it asks for. It takes about as long as so many arcs.
const CALL_WORK: usize = 500;

pub(super) type Maker = Arc<AssertUnwindSafe<Py<PyAny>>>;

/// `W` says when it wants to be called.
pub(super) struct Adapter<W> {
    maker: Maker,
    values: Vec<Value>,
    when: W,
    /// Made at the first call, where an exception has somewhere to go.
    function: Option<Py<PyAny>>,
}

impl<W> Adapter<W> {
    pub fn new(maker: &Maker, values: &[Value], when: W) -> Self {
        Self { maker: Arc::clone(maker), values: values.into(), when, function: None }
    }

    fn call<R>(
        &mut self,
        (graph, start): (Access<'_>, Option<&Tree>),
        context: &mut Context<'_>,
        read: impl FnOnce(&Bound<'_, PyAny>) -> PyResult<R>,
    ) -> R {
        context.add_work(CALL_WORK);
        in_python(|py| {
            let function = match &self.function {
                Some(function) => function,
                None => {
                    let values = self.values.iter().map(|value| match value {
                        Value::Count(count) => count.into_py_any(py),
                        Value::Real(real) => real.into_py_any(py),
                        Value::Switch(on) => on.into_py_any(py),
                        Value::Name(text) => text.into_py_any(py),
                        other => other.to_string().into_py_any(py),
                    });
                    let values = values.collect::<PyResult<Vec<_>>>()?;
                    self.function.insert(self.maker.call1(py, (values,))?)
                }
            };
            read(&Call::lend(graph, start, context, |call| function.bind(py).call1((call,)))?)
        })
    }
}

impl ReductionTest for Adapter<Timing> {
    fn reduce(&mut self, graph: &mut Graph, context: &mut Context<'_>) {
        self.call((Access::Editable(graph), None), context, |_| Ok(()));
    }

    fn timing(&self) -> Timing {
        self.when
    }
}

impl PrimalHeuristic for Adapter<Role> {
    fn find(
        &mut self,
        graph: &Graph,
        start: Option<&Tree>,
        context: &mut Context<'_>,
    ) -> Option<Tree> {
        let vertices = self.call((Access::Shared(graph), start), context, |answer| {
            let known = |ids: Vec<i64>| ids.into_iter().map(|id| vertex(graph, id)).collect();
            answer.extract::<Option<_>>()?.map(known).transpose() as PyResult<Option<Vec<_>>>
        })?;
        context.add_work(graph.edge_count());
        Tree::spanning(graph, graph.fixed_vertices().chain(vertices))
    }

    fn role(&self) -> Role {
        self.when
    }
}

impl BranchingRule for Adapter<()> {
    fn branch(&mut self, graph: &Graph, context: &mut Context<'_>) -> Option<Decision> {
        self.call((Access::Shared(graph), None), context, |answer| {
            let decision = |(id, include)| Ok(Decision::new(vertex(graph, id)?, include));
            answer.extract::<Option<(i64, bool)>>()?.map(decision).transpose()
        })
    }
}
