//! The reduced-cost tests, on the duals of any bound.
//!
//! A tree that uses an arc has a path to it from the root and a path from it to a leaf. It costs at
//! least the bound plus the reduced costs of all three. An edge goes if that reaches the cutoff in
//! both directions, and a vertex likewise. In a directed graph an arc goes by itself. A vertex is fixed if leaving it out would.

use prizecut_core::prelude::*;

use crate::reduced_paths::ReducedPaths;

component! {
    /// Deletes and fixes whatever the last bound's reduced costs show a better tree cannot afford.
    pub struct ReducedCost("reduced-cost") {}
    scratch { paths: ReducedPaths, doomed: Vec<EdgeId> }
    supports { arcs: true, limits: true, witnesses: true }
}

impl ReductionTest for ReducedCost {
    fn timing(&self) -> Timing {
        Timing::Dual
    }

    fn can_keep_all_optima(&self) -> bool {
        true
    }

    fn reduce(&mut self, graph: &mut Graph, context: &mut Context<'_>) {
        let Some(dual) = context.dual(graph) else { return };
        if !self.paths.find(graph, &dual, context) {
            return;
        }
        let Self { paths: ReducedPaths { from_root, to_leaf }, doomed } = self;
        let slack = graph.slack(dual.lower);
        let graph = &mut *graph.because(|_| Witness::ReducedCosts);
        for v in (0..graph.vertex_slots()).map(VertexId::new) {
            if graph.has_vertex(v) && from_root.distance(v) + to_leaf.distance(v) > slack {
                graph.delete_vertex(v);
            }
        }
        let through = |tail, arc: ArcId, head| {
            from_root.distance(tail) + dual.arcs[arc] + to_leaf.distance(head)
        };
        doomed.extend(graph.edges().filter(|&edge| {
            let ([u, v], [forward, backward]) = (graph.ends(edge), edge.arcs());
            through(u, forward, v).min(through(v, backward, u)) > slack
        }));
        doomed.drain(..).for_each(|edge| graph.delete_edge(edge));
        for arc in (0..graph.arc_slots()).map(ArcId::new).take(if graph.is_directed() {
            usize::MAX
        } else {
            0
        }) {
            if graph.has_arc(arc) && through(graph.tail(arc), arc, graph.head(arc)) > slack {
                graph.delete_arc(arc);
            }
        }

        for v in (0..graph.vertex_slots()).map(VertexId::new) {
            if dual.absences[v] > slack && graph.has_vertex(v) {
                graph.fix(v);
            }
        }
    }
}
