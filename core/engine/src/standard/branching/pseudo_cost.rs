//! Branching by what each vertex has achieved elsewhere in the search.

use prizecut_graph::Graph;

use super::candidates::{product_score, ranked, root_first};
use crate::component;
use crate::run::Decision;
use crate::stage::{BranchingRule, Context};

component! {
    /// Branches on the candidate whose earlier branchings closed most of their gaps.
    pub(super) struct PseudoCost("pseudo-cost") {
        /// How many of the most promising vertices are compared.
        candidates: usize = 10, in 1..=1_000_000;
        /// The share of the gap that an untried decision is assumed to close.
        optimism: f64 = 0.5, in 0.0..=1.0;
    }
}

impl BranchingRule for PseudoCost {
    fn branch(&mut self, graph: &Graph, context: &mut Context<'_>) -> Option<Decision> {
        root_first(graph).or_else(|| {
            let candidates = ranked(graph, context).into_iter().take(self.candidates);
            let scored = candidates.map(|(v, weight)| {
                let gains = [true, false].map(|include| {
                    let record = context.hints().branch_record(graph, Decision::new(v, include));
                    let count = record.count() as f64;
                    (record.mean_gain().unwrap_or(0.0) * count + self.optimism) / (count + 1.0)
                });
                (v, weight * product_score(gains))
            });
            Some(Decision::new(scored.min_by(|a, b| b.1.total_cmp(&a.1))?.0, true))
        })
    }
}
