//! Nearest vertex, with left-rooted walks.
//!
//! Let the prize of t cover its cheapest edge tv, so that a tree with v may as well have t. Suppose
//! that a walk from t through v ends in profit, and that its balance never exceeds t's second
//! cheapest edge. A tree with t but not v then either meets the walk, and can trade an edge at t
//! for it, or does not, and can add it. So the edge can be contracted.

use std::ops::ControlFlow;

use prizecut_core::algorithms::LeftRooted;
use prizecut_core::prelude::*;

component! {
    /// Contracts a terminal's cheapest edge if it leads on to a prize that pays for the way.
    pub struct NearestVertex("nearest-vertex") {
        /// The most arcs that one search scans.
        max_arcs: usize = 200, in 1..=100_000_000;
    }
    scratch { search: LeftRooted }
    supports { witnesses: true, districts: true }
}

impl ReductionTest for NearestVertex {
    fn reduce(&mut self, graph: &mut Graph, context: &mut Context<'_>) {
        if graph.is_frozen() {
            return;
        }
        let terminals: Vec<VertexId> = graph.terminals().filter(|&t| graph.is_proper(t)).collect();
        for terminal in terminals {
            if context.should_stop() {
                break;
            }
            let mut next = Some(terminal);
            while let Some(t) = next.take().filter(|&t| !graph.is_border(t))
                && let Some((link, second)) = graph.cheapest_links(t)
                && link.cost <= graph.prize(t)
            {
                context.add_work(4 + graph.degree(t));
                let mut end = t;
                let profit = |v, balance: Cost| {
                    end = v;
                    if balance <= Cost::ZERO {
                        ControlFlow::Break(())
                    } else {
                        ControlFlow::Continue(())
                    }
                };
                if self.search.run(graph, (t, &[link]), second, self.max_arcs, profit) {
                    let merged =
                        graph.because(|_| self.search.witness(|v| v == end)).contract(link.edge());
                    // A hub is left for the next round: scanning it again and again is quadratic.
                    next = merged.filter(|&v| graph.degree(v) <= self.max_arcs);
                }
            }
        }
        context.add_work(self.search.take_work());
    }
}

#[cfg(test)]
mod tests {
    use prizecut_core::conformance::after;

    use super::*;

    #[test]
    fn the_way_on_must_cost_no_more_than_the_second_edge() {
        let graph = "0-1:2 0-3:4 1-2:2 2-3:2 0! 2=3";
        assert_eq!(after::<NearestVertex>(graph), graph);
    }

    #[test]
    fn an_edge_towards_a_prize_that_pays_is_contracted() {
        assert_eq!(after::<NearestVertex>("0-1:1 0-3:4 1-2:2 2-3:2 0! 2=3"), "0-3:2 0!");
    }
}
