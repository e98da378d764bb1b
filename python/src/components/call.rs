//! What a component may read and change during one call.
//!
//! Python can keep an object for ever, and the graph is only lent. So a [`Call`] holds no reference,
//! but a number. The loan waits on the calling thread's stack, where only that number finds it.

use std::cell::RefCell;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use prizecut::{ArcId, Context, Cost, Decision, EdgeId, Graph, Link, Tree, VertexId};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyIndexError, PyRuntimeError};
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use scoped_tls_hkt::scoped_thread_local;

use crate::invalid;
use crate::problem::to_bytes;

pub(super) enum Access<'g> {
    Shared(&'g Graph),
    Editable(&'g mut Graph),
}

impl Access<'_> {
    fn graph(&self) -> &Graph {
        match self {
            Self::Shared(graph) => graph,
            Self::Editable(graph) => graph,
        }
    }
}

type Visitor<'v> = dyn FnMut(&mut Access<'_>, Option<&Tree>, &mut Context<'_>) + 'v;

// It lets a visitor see the loan, if that has the given number.
scoped_thread_local!(static LOAN: for<'a> &'a dyn Fn(u64, &mut Visitor<'_>));

fn index(what: &str, id: i64, slots: usize) -> PyResult<usize> {
    let known = usize::try_from(id).ok().filter(|&own| own < slots);
    known.ok_or_else(|| PyIndexError::new_err(format!("there is no {what} {id}, of {slots} ids")))
}

pub(super) fn vertex(graph: &Graph, id: i64) -> PyResult<VertexId> {
    index("vertex", id, graph.vertex_slots()).map(VertexId::new)
}

fn edge(graph: &Graph, id: i64) -> PyResult<EdgeId> {
    index("edge", id, graph.edge_slots()).map(EdgeId::new)
}

fn arc(graph: &Graph, id: i64) -> PyResult<ArcId> {
    index("arc", id, graph.arc_slots()).map(ArcId::new)
}

/// One of those three.
type Reader<I> = fn(&Graph, i64) -> PyResult<I>;

/// All of them are checked before any is used.
fn each<I>(graph: &Graph, ids: &[i64], id: Reader<I>) -> PyResult<Vec<I>> {
    ids.iter().map(|&own| id(graph, own)).collect()
}

/// The bits of an array's elements. `None` if there is no such array now.
fn array(
    name: &str,
    graph: &Graph,
    start: Option<&Tree>,
    context: &Context<'_>,
) -> Option<Vec<i64>> {
    let ids = |own: &[VertexId]| Vec::from_iter(own.iter().map(|v| v.index() as i64));
    let ticks = |own: &[Cost], length: usize| {
        Vec::from_iter((0..length).map(|i| own.get(i).map_or(0, |cost| cost.ticks())))
    };
    let bits = |own: &[f64], length: usize| {
        Vec::from_iter((0..length).map(|i| own.get(i).map_or(0, |x| x.to_bits() as i64)))
    };
    let vertices = (0..graph.vertex_slots()).map(VertexId::new);
    let arcs = (0..graph.arc_slots()).map(ArcId::new);
    let is_there = |arc: &ArcId| graph.has_edge(arc.edge());
    let (dual, hint) = (|| context.dual(graph), || context.hints().dual());
    Some(match name {
        "vertices" => graph.vertices().map(|v| v.index() as i64).collect(),
        "edges" => graph.edges().map(|edge| edge.index() as i64).collect(),
        "tails" => {
            arcs.map(|a| if is_there(&a) { graph.tail(a).index() as i64 } else { -1 }).collect()
        }
        "arc_costs" => {
            let cost = |a| if is_there(&a) { graph.arc_cost(a) } else { Cost::INFINITE };
            arcs.map(|a| cost(a).ticks()).collect()
        }
        "prizes" => vertices.map(|v| graph.prize(v).ticks()).collect(),
        "degrees" => vertices.map(|v| graph.degree(v) as i64).collect(),
        "start" => ids(start?.vertices()),
        "recent" => ids(&context.hints().recent_vertices(graph)),
        "reduced_arcs" => ticks(&dual()?.arcs, graph.arc_slots()),
        "reduced_absences" => ticks(&dual()?.absences, graph.vertex_slots()),
        "reduced_roots" => ticks(&dual()?.root_arcs, graph.vertex_slots()),
        "point_arcs" => bits(&hint()?.point.as_ref()?.arcs, graph.arc_slots()),
        "point_vertices" => bits(&hint()?.point.as_ref()?.vertices, graph.vertex_slots()),
        _ => return None,
    })
}

#[pyclass(frozen)]
pub struct Call(u64);

impl Call {
    /// Lends a graph and its context for as long as `borrower` runs.
    pub(super) fn lend<R>(
        graph: Access<'_>,
        start: Option<&Tree>,
        context: &mut Context<'_>,
        borrower: impl FnOnce(Self) -> R,
    ) -> R {
        static CALLS: AtomicU64 = AtomicU64::new(0);
        let (number, lent) = (CALLS.fetch_add(1, Relaxed), RefCell::new((graph, context)));
        let loan = |asked: u64, visitor: &mut Visitor<'_>| {
            if asked == number
                && let Ok(mut lent) = lent.try_borrow_mut()
            {
                let (graph, context) = &mut *lent;
                visitor(graph, start, context);
            }
        };
        LOAN.set(&loan, || borrower(Self(number)))
    }

    fn visit<R>(
        &self,
        action: impl FnOnce(&mut Access<'_>, Option<&Tree>, &mut Context<'_>) -> PyResult<R>,
    ) -> PyResult<R> {
        let (mut action, mut result) = (Some(action), None);
        if LOAN.is_set() {
            LOAN.with(|loan| {
                loan(self.0, &mut |graph, start, context| {
                    result = action.take().map(|action| action(graph, start, context));
                });
            });
        }
        let cause = "a graph and a context serve only during their call, and on its thread";
        result.unwrap_or_else(|| Err(PyRuntimeError::new_err(cause)))
    }

    fn edit<R>(&self, action: impl FnOnce(&mut Graph) -> PyResult<R>) -> PyResult<R> {
        self.visit(|graph, _, _| match graph {
            Access::Editable(graph) => action(graph),
            Access::Shared(_) => Err(PyRuntimeError::new_err("only a reduction test may edit")),
        })
    }

    fn edit_each<I>(&self, ids: &[i64], id: Reader<I>, edit: fn(&mut Graph, I)) -> PyResult<()> {
        self.edit(|graph| {
            each(graph, ids, id)?.into_iter().for_each(|own| edit(graph, own));
            Ok(())
        })
    }

    fn inform(&self, action: impl FnOnce(&mut Context<'_>)) -> PyResult<()> {
        self.visit(|_, _, context| {
            action(context);
            Ok(())
        })
    }
}

#[pymethods]
impl Call {
    fn array<'py>(&self, py: Python<'py>, name: &str) -> PyResult<Option<Bound<'py, PyBytes>>> {
        self.visit(|graph, start, context| {
            let own = array(name, graph.graph(), start, context);
            context.add_work(own.as_ref().map_or(0, Vec::len));
            Ok(own.map(|own| to_bytes(py, own.into_iter().map(i64::to_ne_bytes))))
        })
    }

    fn value(&self, py: Python<'_>, name: &str) -> PyResult<Py<PyAny>> {
        self.visit(|graph, _, context| {
            let graph = graph.graph();
            match name {
                "offset" => graph.offset().ticks().into_py_any(py),
                "cutoff" => graph.cutoff().ticks().into_py_any(py),
                "root" => graph.root().map(VertexId::index).into_py_any(py),
                "is_frozen" => graph.is_frozen().into_py_any(py),
                "is_closed" => graph.is_closed().into_py_any(py),
                "depth" => context.depth().into_py_any(py),
                "lower_bound" => context.lower_bound().ticks().into_py_any(py),
                "node_id" => context.node_id().into_py_any(py),
                "parent_id" => context.parent_id().into_py_any(py),
                "is_subproblem" => context.is_subproblem().into_py_any(py),
                "should_stop" => context.should_stop().into_py_any(py),
                "work_left" => context.work_left().into_py_any(py),
                "seed" => context.rng().bits().into_py_any(py),
                "dual" => (context.dual(graph))
                    .map(|own| (own.lower.ticks(), own.root.map(VertexId::index)))
                    .into_py_any(py),
                _ => Err(invalid(format!("there is no value {name:?}"))),
            }
        })
    }

    fn slack(&self, bound: i64) -> PyResult<i64> {
        let bound = Cost::new(bound).clamp(-Cost::INFINITE, Cost::INFINITE);
        self.visit(|graph, _, _| Ok(graph.graph().slack(bound).ticks()))
    }

    fn add_work(&self, work: u32) -> PyResult<()> {
        self.inform(|context| context.add_work(work as usize))
    }

    fn add_feature(&self, name: String, value: f64) -> PyResult<()> {
        self.inform(|context| context.add_feature(name, value))
    }

    /// The bounds with each vertex deleted and fixed. Other threads may run Python meanwhile.
    fn probe(&self, py: Python<'_>, ids: Vec<i64>) -> PyResult<Vec<i64>> {
        py.detach(|| {
            self.visit(|graph, _, context| {
                let (graph, mut sides) = (graph.graph(), Vec::new());
                for v in each(graph, &ids, vertex)? {
                    if !graph.has_vertex(v) || graph.is_fixed(v) {
                        return Err(invalid(format!("vertex {} is not free", v.index())));
                    }
                    sides.extend([false, true].map(|include| Decision::new(v, include)));
                }
                let probes = context.subsolver().probe(graph, &sides);
                let bound =
                    |i| probes.get(i).map_or(context.lower_bound(), prizecut::Probe::lower_bound);
                Ok((0..sides.len()).map(|i| bound(i).ticks()).collect())
            })
        })
    }

    fn delete_edges(&self, ids: Vec<i64>) -> PyResult<()> {
        self.edit_each(&ids, edge, Graph::delete_edge)
    }

    fn delete_arcs(&self, ids: Vec<i64>) -> PyResult<()> {
        self.edit_each(&ids, arc, Graph::delete_arc)
    }

    fn delete_vertices(&self, ids: Vec<i64>) -> PyResult<()> {
        self.edit_each(&ids, vertex, Graph::delete_vertex)
    }

    fn fix(&self, ids: Vec<i64>) -> PyResult<()> {
        self.edit_each(&ids, vertex, Graph::fix)
    }

    fn close(&self) -> PyResult<()> {
        self.edit(|graph| {
            graph.close();
            Ok(())
        })
    }

    fn contract(&self, id: i64) -> PyResult<Option<usize>> {
        self.edit(|graph| {
            let edge = Some(edge(graph, id)?).filter(|&own| graph.has_edge(own));
            Ok(edge.and_then(|own| graph.contract(own)).map(VertexId::index))
        })
    }

    fn replace_vertex(&self, id: i64, pairs: Option<Vec<[usize; 2]>>) -> PyResult<bool> {
        let join = |a: &Link, b: &Link| {
            let (a, b) = (a.head.index(), b.head.index());
            pairs.as_ref().is_none_or(|own| own.contains(&[a, b]) || own.contains(&[b, a]))
        };
        self.edit(|graph| {
            let v = vertex(graph, id)?;
            Ok(graph.has_vertex(v) && graph.replace_vertex(v, join))
        })
    }

    fn add_path(&self, ids: Vec<i64>) -> PyResult<Option<usize>> {
        self.edit(|graph| Ok(graph.add_path(&each(graph, &ids, arc)?).map(EdgeId::index)))
    }

    fn add_conflict(&self, first: i64, second: i64) -> PyResult<()> {
        self.edit(|graph| {
            graph.add_conflict(edge(graph, first)?, edge(graph, second)?);
            Ok(())
        })
    }
}
