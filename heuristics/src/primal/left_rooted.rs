//! The construction by left-rooted distance (Rehfeldt and Koch, section 4.1).
//!
//! It attaches a terminal only if its prize, with those along the way, pays for its path.

use prizecut_core::algorithms::Dijkstra;
use prizecut_core::prelude::*;

use super::growth::{best_of, grow, starts};

component! {
    /// Grows a tree by attaching the terminals whose prizes pay for their way to it.
    pub struct LeftRootedConstruction("left-rooted") {
        /// How many starts are tried.
        starts: usize = 2, in 1..=10_000;
    }
    scratch { searches: Scratch<Dijkstra> }
}

impl PrimalHeuristic for LeftRootedConstruction {
    fn find(&mut self, graph: &Graph, _: Option<&Tree>, context: &mut Context<'_>) -> Option<Tree> {
        let starts = starts(graph, self.starts, context);
        let pays = |v, distance| graph.is_terminal(v) && distance <= graph.prize(v);
        let control = context.control();
        best_of(graph, &starts, &self.searches, context, |paths, start| {
            grow(graph, paths, &[start], Cost::LIMIT, control, |link| link.cost, pays)
        })
    }
}
