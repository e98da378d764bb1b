//! Implication cuts (Rehfeldt and Koch, section 4.1): y(v) ≤ y(t) if every optimal tree with v has
//! the terminal t, because t's prize exceeds its left-rooted distance to v.

use prizecut_core::algorithms::LeftRooted;
use prizecut_core::prelude::*;

use super::TOLERANCE;

component! {
    /// Finds the terminals that have a lower value than some vertex that implies them.
    pub struct ImplicationCut("implication-cut") {
        /// The most arcs that one search scans.
        max_arcs: usize = 500, in 1..=100_000_000;
    }
    scratch { search: LeftRooted }
    supports { witnesses: false }
}

impl Separator for ImplicationCut {
    fn separate(
        &mut self,
        graph: &Graph,
        _: &Arborescence,
        point: &Point,
        cuts: &mut Vec<Cut>,
        context: &mut Context<'_>,
    ) {
        let values = &point.vertices;
        for t in graph.terminals().filter(|&t| values[t] < 1.0 - TOLERANCE && !graph.is_fixed(t)) {
            if !graph.is_proper(t) || context.should_stop() {
                continue;
            }
            let implying = self.search.implying(graph, t, true, self.max_arcs).iter();
            let highest = implying.max_by(|&&u, &&v| values[u].total_cmp(&values[v]));
            if let Some(&v) = highest.filter(|&&v| values[v] > values[t] + TOLERANCE) {
                let terms = vec![(Variable::Vertex(t), 1), (Variable::Vertex(v), -1)];
                cuts.push(Cut::Linear { terms, at_least: 0 });
            }
        }
        context.add_work(self.search.take_work());
    }
}
