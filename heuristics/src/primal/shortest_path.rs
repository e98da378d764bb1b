//! The shortest-path construction (Takahashi and Matsuyama), with strong pruning.
//!
//! It connects every proper terminal that it can reach, and leaves it to pruning to drop those
//! that do not pay. After a bound it keeps to the arcs without reduced cost, where optimal trees
//! mostly lie.

use prizecut_core::algorithms::Dijkstra;
use prizecut_core::parallel::in_parts;
use prizecut_core::prelude::*;

use super::growth::{best_of, grow, starts};

component! {
    /// Connects all terminals by shortest paths, over the last bound's tight arcs, and prunes.
    pub struct ShortestPath("shortest-path") {
        /// How many starts are tried when there is no bound to go by.
        starts: usize = 4, in 1..=10_000;
    }
    scratch { searches: Scratch<Dijkstra> }
    supports { arcs: true }
}

impl PrimalHeuristic for ShortestPath {
    fn find(&mut self, graph: &Graph, _: Option<&Tree>, context: &mut Context<'_>) -> Option<Tree> {
        let dual = context.dual(graph);
        let starts = match &dual {
            Some(dual) if dual.root.is_some() => dual.root.into_iter().collect(),
            Some(dual) => {
                let best = cheapest_root(graph, &dual.root_arcs);
                let mut both: Vec<_> = best.into_iter().chain(starts(graph, 1, context)).collect();
                both.dedup();
                both
            }
            None => starts(graph, self.starts, context),
        };
        // An LP's reduced costs are rounded, and seldom exactly zero.
        let tolerance = graph.unit().scaled(1e-3);
        let length = |link: &Link| match &dual {
            Some(dual) if dual.arcs[link.arc] > tolerance => Cost::INFINITE,
            _ => link.cost,
        };
        let control = context.control();
        best_of(graph, &starts, &self.searches, context, |paths, start| {
            grow(graph, paths, &[start], Cost::LIMIT, control, length, |v, _| graph.is_proper(v))
        })
    }
}

/// The terminal at which it costs least to start; among equals, that of the largest prize.
fn cheapest_root(graph: &Graph, root_arcs: &[Cost]) -> Option<VertexId> {
    let rank = |&t: &VertexId| (root_arcs[t], -graph.prize(t));
    let bests = in_parts(graph.vertex_slots(), |ids| {
        ids.map(VertexId::new).filter(|&v| graph.is_terminal(v)).min_by_key(rank)
    });
    bests.into_iter().flatten().min_by_key(rank)
}
