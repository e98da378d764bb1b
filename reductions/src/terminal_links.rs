//! The spanning tree contraction test (Duin and Volgenant).
//!
//! An edge between two fixed vertices that lies in a minimum spanning tree of the whole graph is
//! the cheapest across some cut that separates them. Every tree crosses that cut on its path
//! between the two, and can trade the crossing for this edge. So it can be contracted.

use prizecut_core::algorithms::UnionFind;
use prizecut_core::prelude::*;

component! {
    /// Contracts the edges of a minimum spanning tree that join two fixed vertices.
    pub struct TerminalLinks("terminal-links") {}
    supports { witnesses: false, districts: true }
}

impl ReductionTest for TerminalLinks {
    fn reduce(&mut self, graph: &mut Graph, context: &mut Context<'_>) {
        let joins_fixed = |graph: &Graph, edge| graph.ends(edge).iter().all(|&v| graph.is_fixed(v));
        let links = graph.edges().filter(|&edge| joins_fixed(graph, edge));
        let Some(costliest) = links.map(|edge| graph.cost(edge)).max() else { return };
        let mut edges: Vec<EdgeId> =
            graph.edges().filter(|&e| graph.cost(e) <= costliest).collect();
        edges.sort_by_key(|&edge| (graph.cost(edge), !joins_fixed(graph, edge)));
        context.add_work(2 * graph.edge_count() + 16 * edges.len());

        let mut parts = UnionFind::new(graph.vertex_slots());
        // For all that is known, a district's border is joined for nothing.
        let border = graph.vertices().filter(|&v| graph.is_border(v));
        border.clone().zip(border.skip(1)).for_each(|(u, v)| _ = parts.unite(u, v));
        edges.retain(|&edge| {
            let [u, v] = graph.ends(edge);
            parts.unite(u, v) && joins_fixed(graph, edge)
        });
        for edge in edges {
            // A contraction may have dropped it for a parallel edge of equal cost.
            if graph.has_edge(edge) {
                graph.contract(edge);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use prizecut_core::conformance::after;

    use super::*;

    #[test]
    fn only_spanning_tree_edges_between_fixed_vertices_are_contracted() {
        let graph = "0-1:3 0-2:1 1-2:2 0! 1!";
        assert_eq!(after::<TerminalLinks>(graph), graph);
        assert_eq!(after::<TerminalLinks>("0-1:2 0-2:1 1-2:3 0! 1!"), "0-2:1 0!");
    }
}
