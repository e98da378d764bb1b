//! The tests that look at one vertex of a directed graph, and its arcs.
//!
//! A vertex that cannot be entered goes. So does one that leads nowhere and does not pay for its
//! entry, if the graph allows pruning. A vertex with one entry has that arc's tail for its parent, and
//! never for a child. All this holds under any limits.
//!
//! The rest are the graph's own edits, each of which keeps the optimum by itself: a prize pays for the
//! cheapest entry in advance, free arcs are contracted, and a vertex with one way on is bypassed.

use std::collections::VecDeque;

use prizecut_core::prelude::*;

component! {
    /// Removes the vertices of a directed graph that have one way in or on, and merges free pairs.
    pub struct ArcDegree("arc-degree") {}
    scratch { queue: VecDeque<VertexId>, queued: Vec<bool> }
    supports { plain: false, arcs: true, limits: true, witnesses: false }
}

impl ReductionTest for ArcDegree {
    fn timing(&self) -> Timing {
        Timing::Eager
    }

    fn reduce(&mut self, graph: &mut Graph, context: &mut Context<'_>) {
        self.queue.clear();
        self.queued.clear();
        self.queued.resize(graph.vertex_slots(), false);
        context.fresh_vertices(graph, |_| true).into_iter().for_each(|v| self.enqueue(v));
        context.add_work(graph.vertex_slots());
        let mut watch = context.control().watch();
        while let Some(v) = self.queue.pop_front() {
            self.queued[v] = false;
            if graph.is_closed() || watch.should_stop() {
                break;
            } else if graph.has_vertex(v) && Some(v) != graph.root() {
                context.add_work(16 + 4 * graph.degree(v));
                self.test(graph, v);
            }
        }
    }
}

impl ArcDegree {
    fn test(&mut self, graph: &mut Graph, v: VertexId) {
        let first = graph.entries(v).next();
        let is_only = graph.entries(v).nth(1).is_none();
        if let Some(Link { arc, .. }) = first.filter(|_| is_only) {
            let parent = graph.tail(arc);
            if graph.has_arc(arc.reversed()) || (graph.is_fixed(v) && !graph.is_fixed(parent)) {
                graph.delete_arc(arc.reversed());
                self.enqueue(parent);
            }
            if graph.is_fixed(v) {
                graph.fix(parent);
            }
        }
        let is_dead_end = graph.exits(v).next().is_none() && !graph.is_proper(v);
        if first.is_none() || (is_dead_end && graph.allows_pruning()) {
            self.enqueue_neighbours(graph, v);
            return graph.delete_vertex(v);
        } else if !graph.is_pliable() {
            return;
        }
        graph.lower_entries(v);
        let free = graph.entries(v).map(|entry| entry.arc).find(|&arc| graph.is_contractible(arc));
        if let Some(arc) = free {
            let tail = graph.tail(arc);
            let is_kept = Some(tail) == graph.root() || graph.degree(tail) >= graph.degree(v);
            self.enqueue_neighbours(graph, if is_kept { v } else { tail });
            graph.contract_arc(arc).into_iter().for_each(|merged| self.enqueue(merged));
        } else if graph.can_bypass(v) {
            self.enqueue_neighbours(graph, v);
            graph.bypass(v);
        }
    }

    fn enqueue_neighbours(&mut self, graph: &Graph, v: VertexId) {
        graph.links(v).iter().for_each(|link| self.enqueue(link.head));
    }

    fn enqueue(&mut self, v: VertexId) {
        if !std::mem::replace(&mut self.queued[v], true) {
            self.queue.push_back(v);
        }
    }
}

#[cfg(test)]
mod tests {
    use prizecut_core::conformance::after;

    use super::*;

    #[test]
    fn a_path_becomes_an_arc_and_a_dead_end_goes() {
        let core = "0>1:5 1>2:4 1>3:4 0>2:7 0>3:7 2! 3! 0^";
        let left = after::<ArcDegree>(&format!("{core} 2>4:3 4>3:2 3>5:1"));
        assert_eq!(left, "0>1:5 0>2:3 0>3:3 1>2:0 1>3:0 2>3:1 0! 2! 3!");
    }
}
