//! Local search for a tree of long paths, by unions with [rough trees](super::rough).

use prizecut_core::algorithms::Dijkstra;
use prizecut_core::component::LocalSearch;
use prizecut_core::prelude::*;

use super::rough::Union;

component! {
    /// Searches the union of a tree and some that are grown on randomly changed costs.
    pub struct Reroute("reroute") {
        /// The new trees in one union.
        trees: usize = 5, in 1..=1000;
        /// A cost rises by up to this share.
        noise: f64 = 0.5, in 0.0..=1000.0;
        /// The chance that a new tree has to visit a vertex at which the old one forks.
        keep: f64 = 0.5, in 0.0..=1.0;
        /// The most search nodes for one union.
        max_nodes: usize = 1, in 1..=1_000_000;
        /// A tree needs so many edges for each of its terminals. Exchanges do better on shorter paths.
        min_length: f64 = 0.0, in 0.0..=1e6;
        /// Whether it must be the best so far. A union costs as much as several constructions.
        best_only: bool = false, in [false, true];
        /// A union pays if it closes this share of the gap.
        min_gain: f64 = 0.01, in 0.0..=1.0;
        /// It ends after so many unions in a row that do not.
        patience: usize = 1, in 1..=1_000_000;
    }
    scratch { searches: Scratch<Dijkstra> }
    supports { arcs: true }
}

impl LocalSearch for Reroute {
    fn improve(&mut self, graph: &Graph, start: &Tree, context: &mut Context<'_>) -> Option<Tree> {
        let terminals = start.vertices().iter().filter(|&&v| graph.is_terminal(v)).count();
        let is_worthy = !self.best_only || start.cost() < graph.cutoff();
        if !is_worthy || (start.edges().len() as f64) < self.min_length * terminals as f64 {
            return None;
        }
        let Self { trees, noise, keep, max_nodes, min_gain, patience, .. } = *self;
        let union = Union { trees, noise, keep, max_nodes, min_gain, patience };
        Some(union.improve(graph, start.clone(), &self.searches, context))
    }
}
