//! Probing (Rehfeldt and Koch, section 4.1).
//!
//! Fix a terminal on one copy of the graph and delete it on another, and reduce both. One of them
//! keeps an optimal tree. So if one is closed the other's decision stands, and whatever neither
//! keeps can go.

use prizecut_core::prelude::*;

component! {
    /// Tries a terminal both fixed and deleted, and keeps what follows either way.
    pub struct Probing("probing") {
        /// The most terminals tried in one call, by falling prize.
        max_terminals: usize = 10, in 1..=1_000_000;
        /// The call ends after so many terminals in a row led to nothing.
        max_failures: usize = 2, in 1..=1_000_000;
    }
    supports { arcs: true, limits: true, witnesses: false }
}

impl ReductionTest for Probing {
    fn timing(&self) -> Timing {
        Timing::Stalled
    }

    fn reduce(&mut self, graph: &mut Graph, context: &mut Context<'_>) {
        let mut open: Vec<VertexId> = graph.terminals().filter(|&t| !graph.is_fixed(t)).collect();
        open.sort_by_key(|&t| -graph.prize(t));
        let (mut failures, rooted) = (0, graph.is_rooted());
        for t in open.into_iter().take(self.max_terminals) {
            // A first root lets cheaper tests do better than more probing.
            if failures == self.max_failures || graph.is_rooted() != rooted || graph.is_closed() {
                break;
            }
            if graph.has_vertex(t) {
                failures = if probe(graph, t, context) { 0 } else { failures + 1 };
            }
        }
    }
}

/// Returns whether anything followed.
fn probe(graph: &mut Graph, t: VertexId, context: &mut Context<'_>) -> bool {
    let sides =
        context.subsolver().probe(graph, &[true, false].map(|include| Decision::new(t, include)));
    let [with, without] = sides.as_slice() else { return false };
    let size = (graph.edge_count(), graph.fixed_count());
    if without.is_closed() {
        graph.fix(t);
    }
    let lost = |&v: &VertexId| !with.keeps_vertex(v) && !without.keeps_vertex(v);
    for v in graph.vertices().filter(lost).collect::<Vec<_>>() {
        graph.delete_vertex(v);
    }
    let lost = |&edge: &EdgeId| !with.keeps_edge(edge) && !without.keeps_edge(edge);
    for edge in graph.edges().filter(lost).collect::<Vec<_>>() {
        graph.delete_edge(edge);
    }
    size != (graph.edge_count(), graph.fixed_count())
}
