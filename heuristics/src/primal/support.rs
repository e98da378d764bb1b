//! Solves the part of a map that the LP likes.
//!
//! There a tree has to be right in hundreds of places, and the LP knows the few choices in each.
//! The best tree and the edges of the highest values form a narrow graph, which the `subproblem`
//! stage solves outright if it has the width programme.

use prizecut_core::algorithms::Dijkstra;
use prizecut_core::prelude::*;

use super::growth::rejoined_best;

component! {
    /// Searches the union of the best tree and the edges that the LP's solution uses most.
    pub struct Support("support") {
        /// An edge needs this value.
        min_value: f64 = 0.05, in 0.0..=1.0;
        /// The most edges besides the tree's, for each of the tree's.
        max_share: f64 = 0.8, in 0.0..=1e6;
        /// It runs only where vertices have at most so many edges on average.
        max_degree: f64 = 4.5, in 0.0..=1e6;
        /// The most search nodes.
        max_nodes: usize = 3, in 1..=1_000_000;
    }
    scratch { paths: Dijkstra }
    supports { arcs: true }
}

impl PrimalHeuristic for Support {
    fn role(&self) -> Role {
        Role::Intensify
    }

    fn find(&mut self, graph: &Graph, _: Option<&Tree>, context: &mut Context<'_>) -> Option<Tree> {
        let dual = context.dual(graph).filter(|_| graph.mean_degree() <= self.max_degree)?;
        let point = dual.point.as_ref()?;
        let tree = rejoined_best(graph, &mut self.paths, context)?;
        context.add_work(self.paths.take_work() + 4 * graph.edge_count());

        let mut values: Vec<f64> = point.arcs.chunks(2).map(|arcs| arcs.iter().sum()).collect();
        tree.edges().iter().for_each(|&edge| values[edge] = f64::INFINITY);
        let mut edges: Vec<EdgeId> =
            graph.edges().filter(|&edge| values[edge] >= self.min_value).collect();
        edges.sort_by(|&a, &b| values[b].total_cmp(&values[a]));
        edges.truncate(((1.0 + self.max_share) * (1 + tree.edges().len()) as f64) as usize);
        context
            .subsolver()
            .explore(graph, &edges, |part, inner| inner.subsolver().dive(part, self.max_nodes))
    }
}
