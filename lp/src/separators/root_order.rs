//! Breaks the symmetry of PrizeCut, where any terminal of a tree could be its root.
//!
//! The root is taken to be the tree's first terminal in the arborescence's order. So a terminal is
//! in the tree only if the root is that terminal or an earlier one.

use prizecut_core::prelude::*;

use super::TOLERANCE;

component! {
    /// Finds the terminals of an unrooted graph whose value exceeds the root arcs up to theirs.
    pub struct RootOrder("root-order") {
        /// The most cuts in one round.
        max_cuts: usize = 20, in 1..=1_000_000;
    }
    supports { witnesses: true }
}

impl Separator for RootOrder {
    fn separate(
        &mut self,
        graph: &Graph,
        arborescence: &Arborescence,
        point: &Point,
        cuts: &mut Vec<Cut>,
        context: &mut Context<'_>,
    ) {
        if arborescence.root().is_some() {
            return;
        }
        let (terminals, limit) = (arborescence.terminals(), cuts.len() + self.max_cuts);
        context.add_work(terminals.len());
        let mut earlier = 0.0;
        for (i, &t) in terminals.iter().enumerate().filter(|entry| graph.has_vertex(*entry.1)) {
            earlier += point.root_arcs[t];
            if point.vertices[t] > earlier + TOLERANCE && cuts.len() < limit {
                let roots = terminals[..=i].iter().map(|&s| (Variable::RootArc(s), 1));
                let terms = roots.chain([(Variable::Vertex(t), -1)]).collect();
                cuts.push(Cut::Linear { terms, at_least: 0 });
            }
        }
    }
}
