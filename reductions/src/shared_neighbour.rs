//! The edge test of the maximum-weight connected subgraph problem.
//!
//! There, an edge is not needed if its ends share a neighbour that does no harm. In general: if a
//! vertex reaches both ends by edges that cost no more, and the two together, less its prize, cost
//! no more either. This is the shortest case of `walk`, without its limit on the search.

use prizecut_core::algorithms::VertexTable;
use prizecut_core::prelude::*;

component! {
    /// Deletes an edge whose ends share a terminal that joins them at no extra cost.
    pub struct SharedNeighbour("shared-neighbour") {
        /// The most arcs scanned in one call, for each edge of the graph.
        effort: usize = 20, in 1..=1_000_000;
    }
    scratch { costs: VertexTable<Cost>, doomed: Vec<(Link, Link)> }
    supports { witnesses: true }
}

impl ReductionTest for SharedNeighbour {
    fn reduce(&mut self, graph: &mut Graph, context: &mut Context<'_>) {
        let mut hubs: Vec<VertexId> = graph.terminals().filter(|&t| graph.can_be_leaf(t)).collect();
        hubs.sort_by_key(|&t| std::cmp::Reverse(graph.degree(t)));
        let (budget, mut work) = (self.effort * graph.edge_count(), 0);
        for hub in hubs {
            if work > budget || context.should_stop() {
                break;
            }
            self.costs.reset(graph, Cost::INFINITE);
            graph.links(hub).iter().for_each(|link| *self.costs.entry(link.head) = link.cost);
            for near in graph.links(hub) {
                work += graph.degree(near.head);
                let undercut = |link: &&Link| {
                    let far = self.costs[link.head];
                    link.cost >= near.cost.max(far).max(near.cost + far - graph.prize(hub))
                };
                self.doomed.extend(
                    graph.links(near.head).iter().filter(undercut).map(|link| (*near, *link)),
                );
            }
            // None of these is at the hub, so no detour is lost by deleting them together.
            for (near, link) in self.doomed.drain(..) {
                let far = |graph: &Graph| graph.edge_between(hub, link.head);
                let walk = |graph: &Graph| {
                    Witness::walk(near.head, [near.edge()].into_iter().chain(far(graph)))
                };
                graph.because(walk).delete_edge(link.edge());
            }
        }
        context.add_work(work);
    }
}

#[cfg(test)]
mod tests {
    use prizecut_core::conformance::after;

    use super::*;

    #[test]
    fn the_neighbours_prize_must_cover_the_extra_edge() {
        assert_eq!(
            after::<SharedNeighbour>("0-1:2 0-2:2 1-2:2 2=2 2-3:1"),
            "0-2:2 1-2:2 2-3:1 2=2"
        );
        assert_eq!(
            after::<SharedNeighbour>("0-1:2 0-2:2 1-2:2 2-3:1 2=1"),
            "0-1:2 0-2:2 1-2:2 2-3:1 2=1"
        );
    }
}
