//! Fixing terminals from reduced costs and implications (Rehfeldt and Koch, Proposition 6).
//!
//! An optimal tree without a terminal also lacks every terminal that implies it, and pays the
//! reduced costs of all their penalty arcs. If that reaches the cutoff, the terminal is fixed. Once
//! one is, the rooted formulation takes over, and those that can reach it follow.

use prizecut_core::algorithms::LeftRooted;
use prizecut_core::prelude::*;

component! {
    /// Fixes a terminal if a better tree cannot afford to lose it and all that imply it.
    pub struct Rooting("rooting") {
        /// The most arcs that one search scans.
        max_arcs: usize = 1500, in 1..=100_000_000;
        /// The search ends after so many terminals in a row, by falling prize, were not fixed.
        max_failures: usize = 10, in 1..=100_000_000;
    }
    scratch { search: LeftRooted }
    supports { witnesses: true }
}

impl ReductionTest for Rooting {
    fn timing(&self) -> Timing {
        Timing::Dual
    }

    fn can_keep_all_optima(&self) -> bool {
        true
    }

    fn reduce(&mut self, graph: &mut Graph, context: &mut Context<'_>) {
        let Some(dual) = context.dual(graph) else { return };
        let (slack, strict) = (graph.slack(dual.lower), context.must_keep_all_optima());
        let mut open: Vec<VertexId> =
            graph.terminals().filter(|&t| !graph.is_fixed(t) && graph.is_proper(t)).collect();
        if !graph.is_rooted() && open.iter().map(|&t| dual.absences[t]).sum::<Cost>() <= slack {
            return;
        }
        open.sort_by_key(|&t| -graph.prize(t));
        let mut failures = 0;
        for t in open {
            if failures == self.max_failures || context.should_stop() {
                break;
            }
            let implying = self.search.implying(graph, t, strict, self.max_arcs);
            let loss =
                |&v: &VertexId| if graph.is_fixed(v) { Cost::INFINITE } else { dual.absences[v] };
            if implying.iter().map(loss).sum::<Cost>() > slack {
                let walks = |graph: &Graph| {
                    self.search.witness(|v| graph.is_fixed(v) || dual.absences[v] > Cost::ZERO)
                };
                graph.because(walks).fix(t);
                failures = 0;
            } else {
                failures += 1;
            }
        }
        context.add_work(self.search.take_work());
    }
}
