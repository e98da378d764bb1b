//! Large-neighbourhood search for graphs that are like maps or pictures.
//!
//! There, what is best in one place hardly depends on what happens far away, but a tree has to be
//! right in hundreds of places at once. So the tree keeps its edges, gains all those of a small
//! ball, and is solved again. The reductions make short work of what lies outside the ball.

use prizecut_core::algorithms::{Ball, Dijkstra};
use prizecut_core::prelude::*;
use prizecut_core::spanning_forest;

use super::growth::{improve_within, rejoined_best};

component! {
    /// Solves one small part of the graph after another, with the rest of the best tree kept.
    pub struct Window("window") {
        /// The vertices in the first window.
        size: usize = 250, in 1..=1_000_000_000;
        /// Each sweep over the tree has windows so many times as large as the last.
        growth: f64 = 1.5, in 1.0..=100.0;
        /// The most search nodes for one window.
        max_nodes: usize = 5, in 1..=1_000_000;
        /// It does not run where more than this share of a first window's links lead out of it.
        max_boundary: f64 = 0.2, in 0.0..=1.0;
        /// A run starts from the union of so many of the best trees, so that runs add up.
        parents: usize = 4, in 1..=1000;
    }
    scratch { paths: Dijkstra }
    supports { arcs: true }
}

impl PrimalHeuristic for Window {
    fn role(&self) -> Role {
        Role::Persevere
    }

    fn find(&mut self, graph: &Graph, _: Option<&Tree>, context: &mut Context<'_>) -> Option<Tree> {
        context.add_work(
            10 * self.size.min(graph.vertex_count()) * (1 + graph.mean_degree() as usize),
        );
        if Ball::typical_boundary(graph, self.size, context.rng()) > self.max_boundary {
            return None;
        }
        let mut tree = rejoined_best(graph, &mut self.paths, context)?;
        context.add_work(self.paths.take_work());
        let pool = context.hints().trees();
        let forests = pool
            .iter()
            .take(self.parents)
            .flat_map(|known| spanning_forest(graph, known.vertices_in(graph)));
        let edges =
            forests.filter(|branch| branch.arc != ArcId::NONE).map(|branch| branch.arc.edge());
        improve_within(graph, &mut tree, edges.collect(), self.max_nodes, context);

        let mut size = self.size;
        while 2 * size < graph.vertex_count() {
            let mut centres = tree.vertices().to_vec();
            context.rng().shuffle(&mut centres);
            let mut is_covered = vec![false; graph.vertex_slots()];
            for centre in centres {
                if context.is_out_of_work() || context.should_stop() {
                    return Some(tree);
                } else if !is_covered[centre] {
                    let Ball { vertices, edges, .. } = Ball::new(graph, centre, size);
                    vertices[..vertices.len().div_ceil(2)]
                        .iter()
                        .for_each(|&v| is_covered[v] = true);
                    improve_within(graph, &mut tree, edges, self.max_nodes, context);
                }
            }
            size = (size as f64 * self.growth) as usize + 1;
        }
        Some(tree)
    }
}
