//! Unites the best tree with [rough ones](super::rough), again and again.

use prizecut_core::algorithms::Dijkstra;
use prizecut_core::prelude::*;

use super::growth::rejoined_best;
use super::rough::Union;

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
    scratch { paths: Dijkstra, searches: Scratch<Dijkstra> }
    supports { arcs: true }
}

impl PrimalHeuristic for Multistart {
    fn role(&self) -> Role {
        Role::Persevere
    }

    fn find(&mut self, graph: &Graph, _: Option<&Tree>, context: &mut Context<'_>) -> Option<Tree> {
        let start = rejoined_best(graph, &mut self.paths, context)?;
        let Self { trees, noise, keep, max_nodes, patience, .. } = *self;
        let union = Union { trees, noise, keep, max_nodes, min_gain: 0.0, patience };
        context.add_work(self.paths.take_work());
        Some(union.improve(graph, start, &self.searches, context))
    }
}
