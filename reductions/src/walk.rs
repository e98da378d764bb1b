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
}

impl ReductionTest for Walk {
    fn reduce(&mut self, graph: &mut Graph, context: &mut Context<'_>) {
        let rule = Rule { max_arcs: self.max_arcs, ties: self.ties, revisit: true };
        delete_undercut_edges(graph, context, &self.searchers, rule);
    }
}
