//! Uchoa's special distance test: the baseline that the `walk` test dominates.
//!
//! It is the same argument restricted to simple paths, which cannot make a side trip to collect a
//! prize.

use prizecut_core::prelude::*;

use crate::detours::{Rule, Searcher, delete_undercut_edges};

component! {
    /// Deletes an edge that costs at least the special distance between its ends, over simple paths.
    pub struct SpecialDistance("special-distance") {
        /// The most arcs that one search scans.
        max_arcs: usize = 200, in 1..=100_000_000;
        /// Whether an edge also goes if it costs exactly that distance.
        ties: bool = true, in [false, true];
    }
    scratch { searchers: Scratch<Searcher> }
    supports { witnesses: true }
}

impl ReductionTest for SpecialDistance {
    fn reduce(&mut self, graph: &mut Graph, context: &mut Context<'_>) {
        let rule = Rule { max_arcs: self.max_arcs, ties: self.ties, revisit: false };
        delete_undercut_edges(graph, context, &self.searchers, rule);
    }
}

#[cfg(test)]
mod tests {
    use prizecut_core::conformance::after;

    use super::*;

    #[test]
    fn a_prize_on_the_way_shortens_a_path() {
        assert_eq!(after::<SpecialDistance>("0-1:3 0-2:2 1-2:2 2=1"), "0-2:2 1-2:2 2=1");
    }

    #[test]
    fn a_side_trip_is_beyond_it() {
        let graph = "0-1:5 0-2:3 1-2:3 2-3:1 3=9";
        assert_eq!(after::<SpecialDistance>(graph), graph);
    }
}
