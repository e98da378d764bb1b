//! The neighbourhood test of the maximum-weight connected subgraph problem.
//!
//! Let v not be a proper terminal, and let u have at least its prize and reach each of its other
//! neighbours by an edge that costs no more. A tree without u can take it in place of v. A tree
//! with both can hang v's other branches from u, which saves an edge and so at least v's prize.

use prizecut_core::algorithms::VertexTable;
use prizecut_core::prelude::*;

component! {
    /// Deletes a vertex if another has at least its prize and all its neighbours, no farther away.
    pub struct Domination("domination") {
        /// The largest degree tested.
        max_degree: usize = 30, in 2..=1_000_000;
        /// The most arcs scanned for one vertex.
        max_arcs: usize = 500, in 1..=100_000_000;
    }
    scratch { costs: VertexTable<Cost> }
    supports { witnesses: false }
}

impl ReductionTest for Domination {
    fn reduce(&mut self, graph: &mut Graph, context: &mut Context<'_>) {
        for v in (0..graph.vertex_slots()).map(VertexId::new) {
            if v.index().is_multiple_of(256) && context.should_stop() {
                break;
            }
            let eligible = (2..=self.max_degree).contains(&graph.degree(v)) && !graph.is_proper(v);
            if eligible && context.is_fresh(graph, v) && self.is_dominated(graph, v, context) {
                graph.delete_vertex(v);
            }
        }
    }
}

impl Domination {
    fn is_dominated(&mut self, graph: &Graph, v: VertexId, context: &mut Context<'_>) -> bool {
        let links = graph.links(v);
        self.costs.reset(graph, -Cost::INFINITE);
        links.iter().for_each(|link| *self.costs.entry(link.head) = link.cost);
        // Whoever dominates v is next to each of its neighbours, or is one: look around the poorest.
        let Some(pivot) = links.iter().min_by_key(|link| graph.degree(link.head)) else {
            return false;
        };
        let around = graph
            .links(pivot.head)
            .iter()
            .filter(|link| link.cost <= pivot.cost)
            .map(|link| link.head);
        let mut work = links.len() + graph.degree(pivot.head);
        let mut rivals =
            around.chain([pivot.head]).filter(|&u| u != v && graph.prize(u) >= graph.prize(v));
        let found = rivals.any(|u| {
            let needed = links.len() - usize::from(self.costs[u] >= Cost::ZERO);
            work < self.max_arcs && graph.degree(u) >= needed && {
                work += graph.degree(u);
                graph.links(u).iter().filter(|link| link.cost <= self.costs[link.head]).count()
                    == needed
            }
        });
        context.add_work(work);
        found
    }
}

#[cfg(test)]
mod tests {
    use prizecut_core::conformance::after;

    use super::*;

    #[test]
    fn of_two_twins_one_stays() {
        let left = after::<Domination>("0-2:1 0-3:1 0-4:1 1-2:1 1-3:1 1-4:1 2! 3! 4!");
        assert_eq!(left, "1-2:1 1-3:1 1-4:1 2! 3! 4!");
    }
}
