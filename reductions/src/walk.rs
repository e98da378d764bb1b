//! The prize-constrained distance test (Rehfeldt and Koch, Proposition 1).
//!
//! Removing an edge splits a tree in two. Any other walk between the edge's ends joins the halves
//! again for no more than its prize-constrained length. So an edge that costs at least that much
//! is not needed.

use prizecut_core::prelude::*;

use crate::detours::{Rule, Searcher, delete_undercut_edges};

component! {
    /// Deletes an edge that costs at least the prize-constrained distance between its ends.
    pub struct Walk("walk") {
        /// The most arcs that one search scans.
        max_arcs: usize = 200, in 1..=100_000_000;
        /// Whether an edge also goes if it costs exactly that distance.
        ties: bool = true, in [false, true];
    }
    scratch { searchers: Scratch<Searcher> }
    supports { witnesses: true, districts: true }
}

impl ReductionTest for Walk {
    fn reduce(&mut self, graph: &mut Graph, context: &mut Context<'_>) {
        let rule = Rule { max_arcs: self.max_arcs, ties: self.ties, revisit: true };
        delete_undercut_edges(graph, context, &self.searchers, rule);
    }
}

#[cfg(test)]
mod tests {
    use prizecut_core::conformance::after;

    use super::*;

    #[test]
    fn a_prize_on_the_way_shortens_a_walk() {
        assert_eq!(after::<Walk>("0-1:3 0-2:2 1-2:2 2=1"), "0-2:2 1-2:2 2=1");
    }

    #[test]
    fn a_side_trip_collects_a_prize() {
        // 0 to 1 by way of 2, 3 and 2 again: no stretch costs more than 4.
        assert_eq!(after::<Walk>("0-1:5 0-2:3 1-2:3 2-3:1 3=9"), "0-2:3 1-2:3 2-3:1 3=9");
    }

    #[test]
    fn the_far_prize_does_not_pay_for_reaching_it() {
        assert_eq!(after::<Walk>("0-1:2 0-2:1 1-2:3 0=5 1=7 2=3"), "0-1:2 0-2:1 0=5 1=7 2=3");
    }

    #[test]
    fn a_tied_triangle_loses_one_edge() {
        assert_eq!(after::<Walk>("0-1:1 0-2:1 1-2:1 0=5 1=5 2=5").matches('-').count(), 2);
    }
}
