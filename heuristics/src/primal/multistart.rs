//! Builds many rough trees, and solves their union with the best one.
//!
//! On a wide mesh a tree is a few long paths, and local search is slow to move them. Rough trees on
//! randomly changed costs take other ways, and where those cross, the tree can fork. Their union is
//! sparse, so the reductions make short work of it.

use prizecut_core::algorithms::Dijkstra;
use prizecut_core::prelude::*;

use super::growth::{grow, improve_within, rejoined_best, starts};

component! {
    /// Searches the union of the best tree and some that are grown on randomly changed costs.
    pub struct Multistart("multistart") {
        /// The new trees in one union.
        trees: usize = 3, in 1..=1000;
        /// A cost rises by up to this share.
        noise: f64 = 0.5, in 0.0..=1000.0;
        /// The chance that a new tree has to visit a vertex at which the best one forks.
        keep: f64 = 0.5, in 0.0..=1.0;
        /// The most search nodes for one union.
        max_nodes: usize = 3, in 1..=1_000_000;
        /// A run ends after so many unions in a row without a better tree.
        patience: usize = 100, in 1..=1_000_000_000;
    }
    scratch { paths: Dijkstra }
}

impl PrimalHeuristic for Multistart {
    fn role(&self) -> Role {
        Role::Persevere
    }

    fn find(&mut self, graph: &Graph, _: Option<&Tree>, context: &mut Context<'_>) -> Option<Tree> {
        let (mut best, mut misses) = (rejoined_best(graph, &mut self.paths, context)?, 0);
        while misses < self.patience && !context.is_out_of_work() && !context.should_stop() {
            let (forks, cost) = (forks(graph, &best), best.cost());
            let rough: Vec<Tree> =
                (0..self.trees).filter_map(|_| self.rough_tree(graph, &forks, context)).collect();
            let edges = rough.iter().flat_map(Tree::edges).copied().collect();
            improve_within(graph, &mut best, edges, self.max_nodes, context);
            misses = if best.cost() < cost { 0 } else { misses + 1 };
        }
        Some(best)
    }
}

impl Multistart {
    fn rough_tree(
        &mut self,
        graph: &Graph,
        forks: &[VertexId],
        context: &mut Context<'_>,
    ) -> Option<Tree> {
        let (seed, control, rng) = (starts(graph, 1, context), context.control(), context.rng());
        let factors: Vec<f64> =
            (0..graph.vertex_slots()).map(|_| 1.0 + self.noise * rng.fraction()).collect();
        let mut is_kept = vec![false; graph.vertex_slots()];
        forks.iter().for_each(|&v| is_kept[v] = rng.chance(self.keep));
        let length = |link: &Link| link.cost.scaled(factors[link.head]).min(Cost::LIMIT);
        let wanted = |v, _| is_kept[v] || graph.is_proper(v);
        let tree = grow(graph, &mut self.paths, &seed, Cost::LIMIT, control, length, wanted);
        context.add_work(self.paths.take_work() + 2 * graph.vertex_slots());
        tree
    }
}

/// The vertices at which a tree has three edges or more.
fn forks(graph: &Graph, tree: &Tree) -> Vec<VertexId> {
    let mut ends: Vec<VertexId> = tree.edges().iter().flat_map(|&edge| graph.ends(edge)).collect();
    ends.sort_unstable();
    ends.chunk_by(|a, b| a == b).filter(|own| own.len() > 2).map(|own| own[0]).collect()
}
