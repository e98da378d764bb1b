//! Decisions, and the graphs that components make for themselves: probes and subproblems.

use std::sync::Arc;

use super::context::Scope;
use super::{Context, Finding, Knowledge, KnownTree, NodeState, Scratch, Stage, StageKind};
use crate::graph::Expansion;
use crate::{Cost, EdgeId, Graph, Tree, VertexId};

/// Trees in a subproblem's own pool.
const SUBPROBLEM_TREES: usize = 1;

/// One side of a branching.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Decision {
    /// The vertex.
    pub vertex: VertexId,
    /// Whether it is fixed, as opposed to deleted.
    pub include: bool,
}

impl Decision {
    /// The decision to fix a vertex, or to delete it.
    pub const fn new(vertex: VertexId, include: bool) -> Self {
        Self { vertex, include }
    }

    /// The other side.
    pub const fn opposite(self) -> Self {
        Self::new(self.vertex, !self.include)
    }

    pub(crate) fn by_origin(self, graph: &Graph) -> Self {
        Self::new(graph.origin(self.vertex), self.include)
    }

    pub(crate) fn apply(self, graph: &mut Graph) {
        if self.include { graph.fix(self.vertex) } else { graph.delete_vertex(self.vertex) }
    }
}

/// What follows from a decision. Between them, its two sides keep an optimal tree.
#[derive(Clone, Debug)]
pub struct Probe {
    lower: Cost,
    /// `None` if nothing is left.
    remains: Option<Expansion>,
}

impl Probe {
    /// Whether this side has no tree below the cutoff.
    pub fn is_closed(&self) -> bool {
        self.remains.is_none()
    }

    /// The bound on this side; infinite if it is closed.
    pub fn lower_bound(&self) -> Cost {
        self.lower
    }

    /// Whether the trees that this side keeps may use a vertex.
    pub fn keeps_vertex(&self, v: VertexId) -> bool {
        self.remains.as_ref().is_some_and(|remains| remains.vertices[v])
    }

    /// Whether the trees that this side keeps may use an edge.
    pub fn keeps_edge(&self, edge: EdgeId) -> bool {
        self.remains.as_ref().is_some_and(|remains| remains.edges[edge])
    }
}

impl Context<'_> {
    /// Runs this stage of the pipeline on a graph until it is closed or nothing makes progress.
    pub fn tighten(&mut self, graph: &mut Graph) {
        Stage::new(self).tighten(graph);
    }

    /// Tries each decision on its own copy of the graph, with the pipeline's `subproblem` stage.
    /// At the root they run side by side. Stops short of the last only if the run is stopping.
    pub fn probe(&mut self, graph: &Graph, decisions: &[Decision]) -> Vec<Probe> {
        self.fork(decisions.len(), graph.edge_count() * 50, |context, i| {
            let mut copy = graph.copy();
            let mut state = NodeState::with_bound(context.state.lower, context.state.depth);
            state.recent = context.state.recent.take();
            context.scope = context.scope.max_nesting(Scope::Probe);
            (context.stage, context.dual) = (StageKind::Subproblem, None);
            context.state = state;
            copy.set_frozen(false);
            Stage::new(context).decide(&mut copy, decisions[i]);
            context.tighten(&mut copy);
            match copy.is_closed() {
                true => Probe { lower: Cost::INFINITE, remains: None },
                false => {
                    let remains = Some(copy.footprint(graph.position()));
                    Probe { lower: context.state.lower, remains }
                }
            }
        })
    }

    /// Lets `solve` work on the part of a graph that has only the given edges, and returns the
    /// best tree that turned up there. `solve` may edit its graph as it likes, soundly or not, and
    /// use [`tighten`](Self::tighten) and [`dive`](Self::dive) with the `subproblem` stage.
    pub fn explore(
        &mut self,
        graph: &Graph,
        edges: &[EdgeId],
        solve: impl FnOnce(&mut Graph, &mut Context<'_>),
    ) -> Option<Tree> {
        self.explore_below(graph, edges, Cost::INFINITE, solve)
    }

    /// As [`Self::explore`], where only trees that cost less than `cutoff` are of interest.
    pub fn explore_below(
        &mut self,
        graph: &Graph,
        edges: &[EdgeId],
        cutoff: Cost,
        solve: impl FnOnce(&mut Graph, &mut Context<'_>),
    ) -> Option<Tree> {
        let (mut part, vertices) = graph.subgraph(edges);
        part.lower_cutoff(cutoff);
        let best = self.nest(part, StageKind::Subproblem, solve)?;
        Tree::spanning(graph, best.vertices.iter().map(|v| vertices[v]))
    }

    /// Lets `solve` work on a problem of its own, and returns the best tree that turned up.
    pub(super) fn nest(
        &mut self,
        mut problem: Graph,
        stage: StageKind,
        solve: impl FnOnce(&mut Graph, &mut Context<'_>),
    ) -> Option<Arc<KnownTree>> {
        let knowledge = Knowledge::new(SUBPROBLEM_TREES, 0);
        let seed = self.rng.bits();
        let mut inner = Context::new(self.run, self.toolbox, &knowledge, stage, seed);
        (inner.scope, inner.max_threads) = (Scope::Subproblem, self.max_threads);
        inner.synchronise(&mut problem);
        solve(&mut problem, &mut inner);
        inner.synchronise(&mut problem);
        self.work += inner.work;
        self.charged = (self.charged.0 + inner.charged.0, self.charged.1 + inner.charged.1);
        knowledge.incumbent.best()
    }

    /// Searches a subproblem depth-first for at most `max_nodes`, offering the trees it finds.
    pub fn dive(&mut self, graph: &Graph, max_nodes: usize) {
        Stage::new(self).dive(graph, max_nodes);
    }

    /// Runs tasks that call components, each in a context like this one. The findings of each stay
    /// hidden from the others, so the results do not depend on the number of threads.
    ///
    /// A task whose component panics has no result, and neither have the tasks after it.
    pub(super) fn fork<R: Send>(
        &mut self,
        count: usize,
        work: usize,
        task: impl Fn(&mut Context<'_>, usize) -> R + Sync,
    ) -> Vec<R> {
        let seeds: Vec<u64> = (0..count).map(|_| self.rng.bits()).collect();
        // Tasks within tasks cannot be held to a part of the threads.
        let max_threads = if self.max_threads == usize::MAX { usize::MAX } else { 1 };
        let Self { run, knowledge, stage, scope, worker, ref state, ref dual, .. } = *self;
        let attempt = |toolbox: &mut _, i: usize| {
            let mut inner = Context::new(run, toolbox, knowledge, stage, seeds[i]);
            inner.scope = scope.max_nesting(Scope::Node);
            (inner.state, inner.dual) = (state.clone(), dual.clone());
            (inner.worker, inner.outbox) = (worker, Some(Vec::new()));
            inner.max_threads = max_threads;
            (task(&mut inner, i), inner.outbox.unwrap_or_default(), inner.work, inner.charged.0)
        };
        let start = std::time::Instant::now();
        let outcomes: Vec<_> = if self.would_share(count, work) {
            self.map(count, work, &Scratch::default(), |(), i| {
                run.with_toolbox(|own| attempt(own, i))
            })
        } else {
            (0..count).map(|i| Some(attempt(self.toolbox, i))).collect()
        };
        self.charged.1 += start.elapsed();

        let mut results = Vec::with_capacity(count);
        for (result, findings, work, charged) in outcomes.into_iter().map_while(|outcome| outcome) {
            self.work += work;
            self.charged.0 += charged;
            findings.into_iter().for_each(|finding: Finding| self.publish(finding));
            results.push(result);
        }
        results
    }
}

impl Scope {
    /// The scope of a graph of the kind `inner`, made inside this one.
    fn max_nesting(self, inner: Self) -> Self {
        if self as u8 > inner as u8 { self } else { inner }
    }
}
