//! The star test with implied profits (Rehfeldt and Koch, 2023): one search tries all edges at a vertex.
//!
//! Let the cheapest edge of a terminal t lead to a vertex v without a prize. A tree that gains v can
//! then also take that edge. If it lacked t, it earns t's prize. If it had t, it drops another edge
//! at t, which costs at least the second cheapest. So v has an *implied profit*: the lesser of the
//! two, less the edge. No terminal serves two vertices, and a path that uses the edge gets nothing.
//!
//! Removing an edge splits a tree in two. A path between its ends has a stretch that joins the
//! halves and has only new vertices inside, whose prizes and profits are gained. If every stretch
//! costs less than the edge after those gains, no optimal tree has the edge. The search's distances
//! are at least that: each step is credited no more than its own cost and the distance so far.

use prizecut_core::algorithms::Dijkstra;
use prizecut_core::prelude::*;

component! {
    /// Deletes an edge that a path undercuts, counting what its vertices save the terminals beside it.
    pub struct Star("star") {
        /// The most arcs that one search scans.
        max_arcs: usize = 60, in 1..=100_000_000;
    }
    scratch {
        paths: Dijkstra,
        /// By vertex: its best implied profit, and the edge that gives it.
        profits: Vec<(Cost, EdgeId)>,
    }
    supports { witnesses: false }
}

impl ReductionTest for Star {
    fn reduce(&mut self, graph: &mut Graph, context: &mut Context<'_>) {
        self.find_profits(graph);
        context.add_work(graph.vertex_slots());
        let (mut doomed, mut watch) = (Vec::new(), context.control().watch());
        for v in context.fresh_vertices(graph, |v| (2..=self.max_arcs).contains(&graph.degree(v))) {
            if watch.should_stop() {
                break;
            }
            self.search(graph, v);
            let undercut = |link: &&Link| self.paths.distance(link.head) < link.cost;
            doomed.extend(graph.links(v).iter().filter(undercut).map(Link::edge));
        }
        context.add_work(self.paths.take_work());
        doomed.into_iter().for_each(|edge| graph.delete_edge(edge));
    }
}

impl Star {
    fn find_profits(&mut self, graph: &Graph) {
        self.profits.clear();
        self.profits.resize(graph.vertex_slots(), (Cost::ZERO, EdgeId::NONE));
        for t in graph.terminals() {
            if let Some((link, second)) =
                graph.cheapest_links(t).filter(|own| !graph.is_terminal(own.0.head))
            {
                let profit = (second.min(graph.prize(t)) - link.cost, link.edge());
                self.profits[link.head] = self.profits[link.head].max(profit);
            }
        }
    }

    fn search(&mut self, graph: &Graph, source: VertexId) {
        let limit = graph.links(source).iter().map(|link| link.cost).fold(Cost::ZERO, Cost::max);
        let mut arcs = 0;
        self.paths.reset(graph);
        self.paths.add_source(source, Cost::ZERO);
        while let Some((v, distance)) = self.paths.settle().filter(|next| next.1 < limit) {
            arcs += graph.degree(v);
            if arcs > self.max_arcs {
                break;
            }
            let (profit, edge) = self.profits[v];
            let is_free =
                self.paths.path_to(graph, v).next().is_none_or(|last| last.edge() != edge);
            self.paths.scan(graph, v, limit, |link| {
                let gain = if is_free && link.edge() != edge { profit } else { Cost::ZERO };
                link.cost - link.cost.min(distance).min(gain.max(graph.prize(v)))
            });
        }
    }
}

#[cfg(test)]
mod tests {
    use prizecut_core::conformance::after;

    use super::*;

    #[test]
    fn a_terminal_beside_the_path_pays_for_part_of_it() {
        let graph = "0-1:5 0-2:3 1-2:3 2-3:7 3-4:9 0! 1! 3! 4!";
        assert_eq!(after::<Star>(graph), graph.replace("0-1:5 ", ""));
        let tied = graph.replace("3-4:9", "3-4:8");
        assert_eq!(after::<Star>(&tied), tied);
    }
}
