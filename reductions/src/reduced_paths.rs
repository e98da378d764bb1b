//! What a tree must pay, in reduced costs, to reach a vertex and to go on from it.

use prizecut_core::algorithms::Dijkstra;
use prizecut_core::prelude::*;

#[derive(Default)]
pub(crate) struct ReducedPaths {
    pub from_root: Dijkstra,
    pub to_leaf: Dijkstra,
}

impl ReducedPaths {
    /// Finds the distances that a tree below the cutoff can afford; the others are too large in any
    /// case. Returns false if the run is stopped first.
    pub fn find(&mut self, graph: &Graph, dual: &Dual, context: &mut Context<'_>) -> bool {
        let Self { from_root, to_leaf } = self;
        let slack = graph.slack(dual.lower);
        if !dual.search_from_root(graph, slack, context.control(), from_root) {
            return false;
        }

        let keep_ties = context.must_keep_all_optima() || !graph.allows_pruning();
        let is_leaf = |v| if keep_ties { graph.can_be_leaf(v) } else { graph.is_proper(v) };
        to_leaf.reset(graph);
        for v in graph.vertices().filter(|&v| Some(v) != dual.root && is_leaf(v)) {
            to_leaf.add_source(v, Cost::ZERO);
        }
        let mut watch = context.control().watch();
        while let Some((v, distance)) = to_leaf.settle() {
            if watch.should_stop() {
                return false;
            }
            if from_root.distance(v) + distance <= slack {
                to_leaf.scan(graph, v, slack, |link| dual.arcs[link.arc.reversed()]);
            }
        }
        context.add_work(from_root.take_work() + to_leaf.take_work() + graph.edge_count());
        true
    }
}
