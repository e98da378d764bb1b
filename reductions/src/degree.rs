//! The tests that look at one vertex and its edges.
//!
//! A vertex that is not a proper terminal is never needed as a leaf: with one edge it goes, with
//! two it becomes an edge. A vertex whose prize covers its cheapest edge is merged with that
//! neighbour if the neighbour's prize covers the edge too, or if the vertex has no other way to
//! pay for itself. All of this ignores trees of one vertex, which the graph records by itself.

use std::collections::VecDeque;

use prizecut_core::prelude::*;

component! {
    /// Removes vertices with up to two edges, and merges adjacent terminals.
    pub struct Degree("degree") {}
    scratch { queue: VecDeque<VertexId>, queued: Vec<bool> }
    supports { witnesses: true, districts: true }
}

impl ReductionTest for Degree {
    fn timing(&self) -> Timing {
        Timing::Eager
    }

    fn reduce(&mut self, graph: &mut Graph, context: &mut Context<'_>) {
        self.queue.clear();
        self.queued.clear();
        self.queued.resize(graph.vertex_slots(), false);
        let candidates = context.fresh_vertices(graph, |v| rule(graph, v).is_some());
        candidates.into_iter().for_each(|v| self.enqueue(v));
        context.add_work(graph.vertex_slots());
        let mut watch = context.control().watch();
        while let Some(v) = self.queue.pop_front() {
            self.queued[v] = false;
            if graph.is_closed() || watch.should_stop() {
                break;
            }
            if graph.has_vertex(v) {
                context.add_work(16 + graph.degree(v));
                self.test(graph, v);
            }
        }
    }
}

enum Rule {
    Delete,
    Bypass,
    Merge(Link),
}

#[inline]
fn rule(graph: &Graph, v: VertexId) -> Option<Rule> {
    let (prize, degree) = (graph.prize(v), graph.degree(v));
    if graph.is_border(v) || (degree > 2 && !graph.is_terminal(v) && graph.is_frozen()) {
        return None;
    }
    let Some((cheapest, second)) = graph.cheapest_links(v) else { return Some(Rule::Delete) };
    if degree <= 2 && prize <= cheapest.cost {
        if degree == 1 { Some(Rule::Delete) } else { (!graph.is_frozen()).then_some(Rule::Bypass) }
    } else if degree == 1 || (degree == 2 && prize <= second) {
        Some(Rule::Merge(cheapest))
    } else if prize >= cheapest.cost {
        let covered =
            |link: &&Link| link.cost == cheapest.cost && graph.prize(link.head) >= link.cost;
        graph.links(v).iter().find(covered).copied().map(Rule::Merge)
    } else {
        None
    }
}

impl Degree {
    fn test(&mut self, graph: &mut Graph, v: VertexId) {
        match rule(graph, v) {
            Some(Rule::Delete) => {
                self.enqueue_neighbours(graph, v);
                graph.because(|_| Witness::Evident).delete_vertex(v);
            }
            Some(Rule::Bypass) => {
                self.enqueue_neighbours(graph, v);
                graph.because(|_| Witness::Evident).replace_vertex(v, |_, _| true);
            }
            Some(Rule::Merge(link)) => self.merge(graph, v, link),
            None => {}
        }
    }

    /// Some optimal tree has both ends of the link or neither.
    fn merge(&mut self, graph: &mut Graph, v: VertexId, link: Link) {
        if !graph.is_frozen() {
            let smaller = if graph.degree(v) <= graph.degree(link.head) { v } else { link.head };
            self.enqueue_neighbours(graph, smaller);
            let merged = graph.because(|_| Witness::walk(v, [link.edge()])).contract(link.edge());
            merged.into_iter().for_each(|merged| self.enqueue(merged));
        } else if graph.is_fixed(v) != graph.is_fixed(link.head) {
            let free = if graph.is_fixed(v) { link.head } else { v };
            // That a fixed leaf needs its neighbour has no witness. The LP knows it too.
            if graph.prize(free) >= link.cost || !graph.wants_witnesses() {
                graph.because(|_| Witness::walk(free, [link.edge()])).fix(free);
                [v, link.head].into_iter().for_each(|end| self.enqueue(end));
            }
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
    fn a_poor_leaf_goes_and_a_rich_one_merges() {
        assert_eq!(
            after::<Degree>("0-1:5 0-2:5 0-3:5 1-2:5 1-3:5 2-3:5 0-4:2 1-5:2 4=1 5=9"),
            "0-2:5 0-3:5 0-5:5 2-3:5 2-5:5 3-5:5 5=7"
        );
    }

    #[test]
    fn a_path_becomes_an_edge_less_its_prize() {
        assert_eq!(
            after::<Degree>("0-1:5 0-2:5 0-3:5 1-2:5 1-3:5 2-3:5 0-4:2 4-1:3 4=1"),
            "0-1:4 0-2:5 0-3:5 1-2:5 1-3:5 2-3:5"
        );
    }
}
