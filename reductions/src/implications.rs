//! Implications from the left-rooted distance (Rehfeldt and Koch, Proposition 5).
//!
//! If a terminal's prize pays for its way to a vertex, then a tree with that vertex may as well
//! have the terminal. So a terminal that can pay its way to a fixed vertex is fixed too; and on the
//! side of a branching that deletes a terminal, every vertex that implies it goes with it.

use prizecut_core::algorithms::LeftRooted;
use prizecut_core::prelude::*;

/// The terminals are tested in about so many batches, and each profits from those fixed before it.
const BATCHES: usize = 16;
const TASK: usize = 32;
/// A search usually scans about so many arcs.
const SEARCH_WORK: usize = 200;

component! {
    /// Fixes a terminal whose prize pays for its way to a fixed vertex.
    pub struct Implications("implications") {
        /// The most arcs that one search scans.
        max_arcs: usize = 1500, in 1..=100_000_000;
    }
    scratch { search: LeftRooted, searches: Scratch<LeftRooted> }
    supports { witnesses: true, districts: true }
}

impl ReductionTest for Implications {
    fn reduce(&mut self, graph: &mut Graph, context: &mut Context<'_>) {
        if !graph.is_rooted() {
            return;
        }
        let hopeful = |&t: &VertexId| !graph.is_fixed(t) && graph.can_be_leaf(t);
        let mut open: Vec<VertexId> = graph.terminals().filter(hopeful).collect();
        open.sort_by_key(|&t| -graph.prize(t));
        loop {
            let before = open.len();
            for batch in open.chunks(before.div_ceil(BATCHES).max(1)) {
                for t in self.implied(graph, batch, context) {
                    graph.because(|graph| self.way_to_fixed(graph, t)).fix(t);
                }
            }
            open.retain(|&t| !graph.is_fixed(t));
            // Each fixing can lead to others, but a pass for a few is left to the next round.
            if 10 * (before - open.len()) <= open.len() {
                break;
            }
        }
    }

    fn propagates(&self) -> bool {
        true
    }

    fn propagate(&mut self, graph: &mut Graph, decision: Decision, context: &mut Context<'_>) {
        let v = decision.vertex;
        if decision.include {
            graph.fix(v);
            self.reduce(graph, context);
        } else if graph.is_terminal(v) && !graph.is_fixed(v) {
            for &other in self.search.implying(graph, v, false, self.max_arcs) {
                graph.delete_vertex(other);
            }
            context.add_work(self.search.take_work());
        }
    }
}

impl Implications {
    /// The search that has found it before ends no later now.
    fn way_to_fixed(&mut self, graph: &Graph, t: VertexId) -> Witness {
        self.search.implying(graph, t, false, self.max_arcs);
        self.search.witness(|v| graph.is_fixed(v))
    }

    /// A terminal's way to a fixed vertex stays one if others on it are fixed, so all can be.
    fn implied(
        &self,
        graph: &Graph,
        open: &[VertexId],
        context: &mut Context<'_>,
    ) -> Vec<VertexId> {
        let (max_arcs, control) = (self.max_arcs, context.control());
        let (tasks, work) = (open.len().div_ceil(TASK), open.len() * SEARCH_WORK);
        let found = context.tasks().map(tasks, work, &self.searches, |search, i| {
            let task = open.iter().copied().skip(i * TASK).take(TASK);
            let is_implied = |&t: &VertexId| {
                !control.should_stop()
                    && search
                        .implying(graph, t, false, max_arcs)
                        .last()
                        .is_some_and(|&v| graph.is_fixed(v))
            };
            (task.filter(is_implied).collect::<Vec<_>>(), search.take_work())
        });
        context.add_work(found.iter().map(|task| task.1).sum());
        found.into_iter().flat_map(|task| task.0).collect()
    }
}

#[cfg(test)]
mod tests {
    use prizecut_core::conformance::after;

    use super::*;

    #[test]
    fn prizes_along_the_way_help_to_pay() {
        assert_eq!(after::<Implications>("0-1:3 1-2:3 0! 1=2 2=4"), "0-1:3 1-2:3 0! 1=2 2!");
    }

    #[test]
    fn no_prize_counts_twice() {
        let graph = "0-1:1 1-2:1 2-3:5 0=3 1=3 3!";
        assert_eq!(after::<Implications>(graph), graph);
    }
}
