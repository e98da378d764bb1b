//! Branching by trying both children of a few candidates.

use prizecut_graph::Graph;

use super::candidates::{product_score, ranked};
use crate::component;
use crate::run::Decision;
use crate::stage::{BranchingRule, Context};

component! {
    /// Probes both children of a few candidates, and branches where the bounds rise most.
    pub(super) struct Strong("strong") {
        /// How many of the most promising vertices are probed.
        candidates: usize = 4, in 1..=10_000;
    }
}

impl BranchingRule for Strong {
    fn branch(&mut self, graph: &Graph, context: &mut Context<'_>) -> Option<Decision> {
        let candidates = ranked(graph, context).into_iter().take(self.candidates);
        let sides: Vec<Decision> = candidates
            .flat_map(|(v, _)| [true, false].map(|side| Decision::new(v, side)))
            .collect();
        let lower = context.lower_bound();
        let gap = (graph.cutoff() - lower).as_f64();
        let probes = context.subsolver().probe(graph, &sides);
        let scored = sides.chunks_exact(2).zip(probes.chunks_exact(2)).map(|(sides, probes)| {
            let gains = [0, 1].map(|i| (probes[i].lower_bound() - lower).as_f64() / gap);
            (sides[usize::from(gains[1] < gains[0])], product_score(gains))
        });
        Some(scored.min_by(|a, b| b.1.total_cmp(&a.1))?.0)
    }
}
