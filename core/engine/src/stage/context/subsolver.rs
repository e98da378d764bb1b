//! The graphs that components make for themselves: probes and subproblems.

use prizecut_graph::internal::{Bookkeeping, Expansion, Relaxed};
use prizecut_graph::{Cost, Graph, Tree};
use prizecut_model::{ArcId, EdgeId, VertexId};

use super::{Context, Scope};
use crate::run::{Decision, StageKind};
use crate::stage::{NodeState, Stage};

/// The work for each edge of making a subgraph, and of taking its tree back.
const COPY_WORK: usize = 30;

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

/// What [`Subsolver::relax`] has found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Relaxation {
    /// A bound on the trees within the limits.
    pub lower: Cost,
    /// What its best tree costs at those prices.
    pub cost: Cost,
    /// That tree. It may break the limits, and use an arc whose direction has been closed.
    pub arcs: Vec<ArcId>,
}

/// Runs the pipeline on graphs of a component's own. From [`Context::subsolver`].
pub struct Subsolver<'c, 'a>(pub(super) &'c mut Context<'a>);

impl Subsolver<'_, '_> {
    /// Runs this stage of the pipeline on a graph until it is closed or nothing makes progress.
    pub fn tighten(&mut self, graph: &mut Graph) {
        Stage::new(self.0).tighten(graph);
    }

    /// Tries each decision on its own copy of the graph, with the pipeline's `subproblem` stage.
    /// At the root they run side by side. Stops short of the last only if the run is stopping.
    pub fn probe(&mut self, graph: &Graph, decisions: &[Decision]) -> Vec<Probe> {
        self.0.fork(decisions.len(), graph.edge_count() * 50, |context, i| {
            let mut copy = graph.copy();
            let mut state = NodeState::with_bound(context.state.lower, context.state.depth);
            state.recent = context.state.recent.take();
            context.scope = context.scope.max_nesting(Scope::Probe);
            (context.stage, context.dual) = (StageKind::Subproblem, None);
            context.state = state;
            copy.set_frozen(false);
            Stage::new(context).decide(&mut copy, decisions[i]);
            Stage::new(context).tighten(&mut copy);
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
        self.0.add_work(graph.vertex_count() + COPY_WORK * edges.len());
        let best = self.0.nest(part, StageKind::Subproblem, solve)?;
        match graph.limits() {
            Some(_) => Tree::of_arcs(graph, best.edges.iter().flat_map(|edge| edges[edge].arcs())),
            None => Tree::spanning(graph, best.vertices.iter().map(|v| vertices[v])),
        }
    }

    /// Solves a limited graph as if it had no limits but paid for its totals, at these
    /// [prices](prizecut_graph::Limits::prices). That is a run of its own, with all of the pipeline
    /// that suits it. It ends after `max_nodes`, or once its gap is this share of the bound that follows.
    ///
    /// `None` if it found no tree, or the prices are too large.
    pub fn relax(
        &mut self,
        graph: &Graph,
        prices: &[f64],
        max_nodes: u64,
        gap: f64,
    ) -> Option<Relaxation> {
        let (mut relaxed, context) = (Relaxed::new(graph, prices)?, &mut *self.0);
        let seed = context.rng.bits();
        let (run, constant) = (context.run, relaxed.bound(Cost::ZERO));
        let (lower, best, work) = run.solve_within(
            (&mut relaxed.graph, constant),
            (max_nodes, gap),
            seed,
            context.may_share,
        );
        context.add_work(work as usize + COPY_WORK * graph.edge_count());
        let best = best?;
        let arcs =
            relaxed.arcs(graph, |v| best.vertices.contains(v), |edge| best.edges.contains(edge));
        Some(Relaxation { lower: relaxed.bound(lower), cost: relaxed.bound(best.cost), arcs })
    }

    /// Searches a subproblem depth-first for at most `max_nodes`, offering the trees it finds.
    pub fn dive(&mut self, graph: &Graph, max_nodes: usize) {
        Stage::new(self.0).dive(graph, max_nodes);
    }
}
