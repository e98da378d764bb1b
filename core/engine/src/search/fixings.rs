//! Repeats the root's reduced-cost tests whenever the incumbent improves, for all open nodes.
//!
//! A node has made choices of its own among equally good trees. So only conclusions that hold for
//! *every* optimal tree better than the incumbent may reach it.

use std::sync::atomic::{AtomicI64, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use prizecut_graph::internal::Bookkeeping;
use prizecut_graph::relaxation::Dual;
use prizecut_graph::{Cost, Graph};
use prizecut_model::internal::lock;

use crate::run::Bits;
use crate::stage::{Context, Stage};

/// What the root has left: origins and edge labels.
#[derive(Debug, Default)]
struct Verdict {
    closed: bool,
    deleted_vertices: Bits,
    fixed_vertices: Bits,
    deleted_edges: Bits,
}

struct Root {
    original: Graph,
    /// Frozen, so that it keeps its ids.
    reduced: Graph,
    dual: Arc<Dual>,
}

pub(super) struct Fixings {
    root: Option<Mutex<Root>>,
    /// The cutoff at which the tests last ran.
    cutoff: AtomicI64,
    verdict: Mutex<Arc<Verdict>>,
    version: AtomicUsize,
}

impl Fixings {
    pub fn new(graph: &Graph, dual: Option<Arc<Dual>>) -> Self {
        let root = dual.map(|dual| {
            let mut reduced = graph.copy();
            reduced.set_frozen(true);
            Mutex::new(Root { original: graph.copy(), reduced, dual })
        });
        let cutoff = AtomicI64::new(graph.cutoff().ticks());
        Self { root, cutoff, verdict: Mutex::default(), version: AtomicUsize::new(0) }
    }

    /// Whether the tests have yet to run for this cutoff.
    pub fn are_behind(&self, cutoff: Cost) -> bool {
        self.root.is_some() && cutoff.ticks() < self.cutoff.load(Ordering::Relaxed)
    }

    /// Runs the tests unless another worker is at it, and returns how much they removed.
    pub fn update(&self, context: &mut Context<'_>) -> usize {
        let Some(Ok(mut root)) = self.root.as_ref().map(Mutex::try_lock) else { return 0 };
        let Root { original, reduced, dual } = &mut *root;
        let size = reduced.size();
        context.state.lower = dual.lower;
        context.synchronise(reduced);
        self.cutoff.store(reduced.cutoff().ticks(), Ordering::Relaxed);
        Stage::new(context).run_global_tests(reduced, Arc::clone(dual));
        if reduced.size() < size || reduced.is_closed() {
            let origin = |v| original.origin(v).index();
            let gone = original.vertices().filter(|&v| !reduced.has_vertex(v));
            let edges = original.edges().filter(|&edge| !reduced.has_edge(edge));
            *lock(&self.verdict) = Arc::new(Verdict {
                closed: reduced.is_closed(),
                deleted_vertices: gone.map(origin).collect(),
                fixed_vertices: reduced.fixed_vertices().map(origin).collect(),
                deleted_edges: edges.map(|edge| edge.index()).collect(),
            });
            self.version.fetch_add(1, Ordering::Release);
        }
        size - reduced.size()
    }

    /// Brings a node's graph up to date, given the version that it has `seen`. Returns how much
    /// that removed.
    pub fn apply(&self, graph: &mut Graph, seen: &mut usize) -> usize {
        let version = self.version.load(Ordering::Acquire);
        if std::mem::replace(seen, version) == version {
            return 0;
        }
        let (verdict, size) = (Arc::clone(&lock(&self.verdict)), graph.size());
        if verdict.closed {
            graph.close();
        }
        for v in verdict.deleted_vertices.project(graph) {
            graph.delete_vertex(v);
        }
        for v in verdict.fixed_vertices.project(graph) {
            graph.fix(v);
        }
        let deleted = |&edge: &_| verdict.deleted_edges.contains(graph.label(edge).index());
        for edge in graph.edges().filter(deleted).collect::<Vec<_>>() {
            graph.delete_edge(edge);
        }
        size - graph.size()
    }
}
