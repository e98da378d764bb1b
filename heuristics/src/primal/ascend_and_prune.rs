//! Ascend-and-prune (Polzin and Vahdati Daneshmand).
//!
//! The arcs without reduced cost form a small graph with good trees in it. Reduce that graph as if
//! it were the problem; when that stalls, delete the edges with the worst bounds, and go on.

use prizecut_core::algorithms::Dijkstra;
use prizecut_core::prelude::*;

component! {
    /// Solves the subgraph of the last bound's tight arcs by reductions and forced deletions.
    pub struct AscendAndPrune("ascend-and-prune") {
        /// The most forced deletions.
        rounds: usize = 6, in 0..=1000;
        /// The share of the edges that each of them removes.
        share: f64 = 0.1, in 0.0..=1.0;
    }
    scratch { paths: Dijkstra }
    supports { arcs: true, limits: true }
}

impl PrimalHeuristic for AscendAndPrune {
    fn role(&self) -> Role {
        Role::Intensify
    }

    fn find(&mut self, graph: &Graph, _: Option<&Tree>, context: &mut Context<'_>) -> Option<Tree> {
        let dual = context.hints().dual()?;
        // Edges made since the bound stand for paths that it left.
        let tolerance = graph.unit().scaled(1e-3);
        let tight = |arc: &ArcId| dual.arcs.get(arc.index()).is_none_or(|&cost| cost <= tolerance);
        let edges: Vec<EdgeId> =
            graph.edges().filter(|edge| edge.arcs().iter().any(tight)).collect();
        context.subsolver().explore(graph, &edges, |part, inner| {
            inner.subsolver().tighten(part);
            for _ in 0..self.rounds {
                if part.is_closed() || inner.should_stop() {
                    break;
                }
                self.prune(part, inner);
                inner.subsolver().tighten(part);
            }
        })
    }
}

impl AscendAndPrune {
    /// Deletes the edges outside the last tree that are farthest from the root in reduced costs.
    fn prune(&mut self, part: &mut Graph, context: &mut Context<'_>) {
        let mut kept = vec![false; part.edge_slots()];
        for branch in prizecut_core::spanning_forest(part, context.hints().recent_vertices(part)) {
            if branch.arc != ArcId::NONE {
                kept[branch.arc.edge()] = true;
            }
        }
        let mut edges: Vec<EdgeId> = part.edges().filter(|&edge| !kept[edge]).collect();
        context.rng().shuffle(&mut edges);
        if let Some(dual) = context.dual(part)
            && dual.search_from_root(part, Cost::LIMIT, context.control(), &mut self.paths)
        {
            let through = |arc| self.paths.distance(part.tail(arc)) + dual.arcs[arc];
            edges.sort_by_cached_key(|edge| edge.arcs().map(|arc| -through(arc)).into_iter().max());
        } else if let Some(dual) = context.hints().dual() {
            let reduced = |arc: ArcId| dual.arcs.get(arc.index()).copied().unwrap_or_default();
            edges.sort_by_cached_key(|edge| edge.arcs().map(|arc| -reduced(arc)).into_iter().max());
        }
        let count = (part.edge_count() as f64 * self.share).ceil() as usize;
        edges.into_iter().take(count).for_each(|edge| part.delete_edge(edge));
        context.add_work(self.paths.take_work());
    }
}
