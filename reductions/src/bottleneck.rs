//! The bottleneck Steiner distance test (Duin and Volgenant), through the fixed vertices.
//!
//! Fixed vertices are in every tree, so a walk is only as long as its longest stretch between two
//! of them. From each end of an edge go to a near fixed vertex, and between those two follow the
//! minimum spanning tree of the Voronoi regions. An edge that costs more than all these stretches
//! is in no optimal tree. Unlike `walk`, this sees the whole graph.

use prizecut_core::algorithms::{Bottlenecks, nearest_sources};
use prizecut_core::prelude::*;

component! {
    /// Deletes an edge that costs more than the bottleneck Steiner distance between its ends.
    pub struct Bottleneck("bottleneck") {}
}

impl ReductionTest for Bottleneck {
    fn reduce(&mut self, graph: &mut Graph, context: &mut Context<'_>) {
        let fixed: Vec<VertexId> = graph.fixed_vertices().collect();
        let costliest = graph.edges().map(|edge| graph.cost(edge)).max().unwrap_or_default();
        let nearest =
            nearest_sources::<2>(graph, fixed.iter().copied(), costliest, |link| link.cost);
        let bridges = graph.edges().filter_map(|edge| {
            let [a, b] = graph.ends(edge).map(|v| nearest[v][0]);
            let length = a.distance + graph.cost(edge) + b.distance;
            (a.source != b.source && length < costliest).then_some((length, [a.source, b.source]))
        });
        let bottlenecks = Bottlenecks::new(graph.vertex_slots(), &fixed, bridges.collect());
        context.add_work(6 * graph.edge_count());

        let undercut = |&edge: &EdgeId| {
            let cost = graph.cost(edge);
            let [from, to] = graph
                .ends(edge)
                .map(|v| nearest[v].iter().take_while(move |near| near.distance < cost));
            from.into_iter()
                .any(|a| to.clone().any(|b| bottlenecks.between(a.source, b.source) < cost))
        };
        for edge in graph.edges().filter(undercut).collect::<Vec<_>>() {
            graph.delete_edge(edge);
        }
    }
}

#[cfg(test)]
mod tests {
    use prizecut_core::conformance::after;

    use super::*;

    #[test]
    fn only_the_longest_stretch_counts() {
        assert_eq!(
            after::<Bottleneck>("0-1:2 1-2:2 2-3:2 0-3:3 0! 1! 2! 3!"),
            "0-1:2 1-2:2 2-3:2 0! 1! 2! 3!"
        );
        let graph = "0-1:2 0-3:3 1-2:2 2-3:2 0! 1! 3!";
        assert_eq!(after::<Bottleneck>(graph), graph);
    }
}
