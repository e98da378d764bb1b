//! Rough trees, and the union of a few with a good one.
//!
//! On a wide mesh a tree is a few long paths, and exchanges are slow to move them. Rough trees on
//! randomly changed costs take other ways, and where those cross, the tree can fork. Their union is
//! sparse, so the reductions make short work of it.

use prizecut_core::algorithms::Dijkstra;
use prizecut_core::prelude::*;

use super::growth::{grow, improve_within, starts};

/// The parameters of the same names.
#[derive(Clone, Copy)]
pub(super) struct Union {
    pub trees: usize,
    pub noise: f64,
    pub keep: f64,
    pub max_nodes: usize,
    pub min_gain: f64,
    pub patience: usize,
}

impl Union {
    /// The best tree found by one union after another, until they no longer pay or the work is spent.
    pub fn improve(
        self,
        graph: &Graph,
        mut tree: Tree,
        searches: &Scratch<Dijkstra>,
        context: &mut Context<'_>,
    ) -> Tree {
        let mut misses = 0;
        while misses < self.patience && !context.is_out_of_work() && !context.should_stop() {
            let (forks, cost) = (forks(graph, &tree), tree.cost());
            let goal = cost - (cost - context.lower_bound()).scaled(self.min_gain);
            let rough = self.rough_trees(graph, &forks, searches, context);
            let edges = rough.iter().flat_map(Tree::edges).copied().collect();
            improve_within(graph, &mut tree, edges, self.max_nodes, context);
            misses = if tree.cost() < cost && tree.cost() <= goal { 0 } else { misses + 1 };
        }
        tree
    }

    /// They grow side by side.
    fn rough_trees(
        self,
        graph: &Graph,
        forks: &[VertexId],
        searches: &Scratch<Dijkstra>,
        context: &mut Context<'_>,
    ) -> Vec<Tree> {
        let draw = |_| {
            let (seed, rng) = (starts(graph, 1, context), context.rng());
            let factors: Vec<f64> =
                (0..graph.vertex_slots()).map(|_| 1.0 + self.noise * rng.fraction()).collect();
            let mut is_kept = vec![false; graph.vertex_slots()];
            forks.iter().for_each(|&v| is_kept[v] = rng.chance(self.keep));
            (seed, factors, is_kept)
        };
        let draws: Vec<_> = (0..self.trees).map(draw).collect();
        let (work, control) = (20 * self.trees * graph.edge_count(), context.control());
        let found = context.tasks().map(self.trees, work, searches, |paths, i| {
            let (seed, factors, is_kept) = &draws[i];
            let length = |link: &Link| link.cost.scaled(factors[link.head]).min(Cost::LIMIT);
            let wanted = |v, _| is_kept[v] || graph.is_proper(v);
            let tree = grow(graph, paths, seed, Cost::LIMIT, control, length, wanted);
            (tree, paths.take_work() + 2 * graph.vertex_slots())
        });
        context.add_work(found.iter().map(|own| own.1).sum());
        found.into_iter().filter_map(|own| own.0).collect()
    }
}

/// The vertices at which a tree has three edges or more.
fn forks(graph: &Graph, tree: &Tree) -> Vec<VertexId> {
    let mut ends: Vec<VertexId> = tree.edges().iter().flat_map(|&edge| graph.ends(edge)).collect();
    ends.sort_unstable();
    ends.chunk_by(|a, b| a == b).filter(|own| own.len() > 2).map(|own| own[0]).collect()
}
