//! An arc goes if another path from its tail, or from the root, to its head costs no more.
//!
//! A tree with that arc can take the path instead. Its tail does not lie below the arc, so the root
//! still reaches every vertex, and some of these arcs are a tree that costs no more. Prizes count
//! through [`arc-degree`](crate::arc_degree), which takes them off the arcs into their vertices.

use prizecut_core::algorithms::{Dijkstra, VertexTable};
use prizecut_core::prelude::*;

component! {
    /// Deletes an arc that a path from its tail or from the root can replace.
    pub struct Detour("detour") {
        /// The most arcs that one search scans.
        max_arcs: usize = 200, in 1..=100_000_000;
    }
    scratch {
        paths: Dijkstra,
        /// By vertex, until it is settled: the arc to it from the start.
        direct: VertexTable<Option<Link>>,
    }
    supports { plain: false, arcs: true, witnesses: false }
}

impl ReductionTest for Detour {
    fn reduce(&mut self, graph: &mut Graph, context: &mut Context<'_>) {
        let mut watch = context.control().watch();
        for v in context.fresh_vertices(graph, |_| true) {
            if watch.should_stop() {
                return;
            }
            self.undercut_from(graph, v).into_iter().for_each(|arc| graph.delete_arc(arc));
        }
        self.paths.reset(graph);
        graph.root().into_iter().for_each(|root| self.paths.add_source(root, Cost::ZERO));
        let exits = || graph.vertices().flat_map(|v| graph.exits(v));
        let dearest = exits().map(|exit| exit.cost).max().unwrap_or_default();
        if self.paths.run(graph, dearest, context.control(), |link| link.cost) {
            let is_undercut = |exit: &Link| self.paths.distance(exit.head) < exit.cost;
            let doomed: Vec<Link> = exits().filter(is_undercut).collect();
            doomed.into_iter().for_each(|exit| graph.delete_arc(exit.arc));
        }
        context.add_work(self.paths.take_work() + 4 * graph.edge_count());
    }
}

impl Detour {
    /// Each path is through vertices that were settled earlier, so all of them can go together.
    fn undercut_from(&mut self, graph: &Graph, start: VertexId) -> Vec<ArcId> {
        let (Self { paths, direct, max_arcs }, mut doomed) = (&mut *self, Vec::new());
        let Some(limit) = graph.exits(start).map(|exit| exit.cost).max() else { return doomed };
        direct.reset(graph, None);
        graph.exits(start).for_each(|exit| *direct.entry(exit.head) = Some(exit));
        paths.reset(graph);
        paths.add_source(start, Cost::ZERO);
        let mut scanned = 0;
        while let Some((v, distance)) = paths.settle().filter(|_| scanned <= *max_arcs) {
            *direct.entry(v) = None;
            scanned += if v == start { 0 } else { graph.some_links(v).len() };
            paths.scan_links(v, graph.some_links(v), limit, |link| {
                if v != start
                    && direct[link.head].is_some_and(|own| distance + link.cost <= own.cost)
                {
                    doomed.extend(direct.entry(link.head).take().map(|own| own.arc));
                }
                link.cost
            });
        }
        doomed
    }
}

#[cfg(test)]
mod tests {
    use prizecut_core::conformance::after;

    use super::*;

    #[test]
    fn a_path_counts_only_in_its_direction_and_of_equal_ones_one_stays() {
        assert_eq!(after::<Detour>("0>1:1 1>2:1 0>2:2 2! 0^"), "0>1:1 1>2:1 0! 2!");
        assert_eq!(after::<Detour>("0>1:1 2>1:1 0>2:2 2! 0^"), "0>1:1 0>2:2 2>1:1 0! 2!");
        assert_eq!(after::<Detour>("0>1:1 0>2:1 1-2:0 2! 0^").matches("0>").count(), 1);
    }
}
