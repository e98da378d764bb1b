//! Vertex insertion: adds a vertex whose edges let the spanning tree drop costlier ones.

use std::ops::Range;

use prizecut_core::algorithms::Bottlenecks;
use prizecut_core::component::LocalSearch;
use prizecut_core::parallel::in_parts;
use prizecut_core::prelude::*;

component! {
    /// Adds the vertices that make a tree's minimum spanning tree cheaper.
    pub struct VertexInsertion("vertex-insertion") {
        /// The most passes over the vertices.
        max_passes: usize = 5, in 1..=10_000;
    }
}

impl LocalSearch for VertexInsertion {
    fn improve(&mut self, graph: &Graph, start: &Tree, context: &mut Context<'_>) -> Option<Tree> {
        let mut best = None;
        for _ in 0..self.max_passes {
            let tree = best.as_ref().unwrap_or(start);
            let candidates = profitable(graph, tree);
            context.add_work(2 * graph.edge_count() + 20 * tree.vertices().len());
            // Each gain assumes that no other vertex is added. If they clash, fewer are tried.
            let counts = std::iter::successors(Some(candidates.len()), |count| Some(count / 4));
            let better = counts.take_while(|&count| count > 0).chain([1]).find_map(|count| {
                let added = candidates.get(..count)?.iter().map(|candidate| candidate.1);
                Tree::spanning(graph, tree.vertices().iter().copied().chain(added))
                    .filter(|new| new.cost() < tree.cost())
            });
            if better.is_none() || context.should_stop() {
                return better.or(best);
            }
            best = better;
        }
        best
    }
}

/// The vertices whose insertion alone lowers the cost, and the change; the best first.
fn profitable(graph: &Graph, tree: &Tree) -> Vec<(Cost, VertexId)> {
    let edges = tree.edges().iter().map(|&edge| (graph.cost(edge), graph.ends(edge))).collect();
    let bottlenecks = Bottlenecks::new(graph.vertex_slots(), tree.vertices(), edges);
    let mut inside = vec![false; graph.vertex_slots()];
    tree.vertices().iter().for_each(|&v| inside[v] = true);
    let costliest = tree.edges().iter().map(|&edge| graph.cost(edge)).max().unwrap_or_default();

    let insertion = |v: VertexId, links: &mut Vec<Link>| {
        links.clear();
        let useful = |link: &&Link| inside[link.head] && link.cost < costliest.max(graph.prize(v));
        links.extend(graph.links(v).iter().filter(useful));
        links.sort_unstable_by_key(|link| bottlenecks.place(link.head));
        let first = links.first()?;
        // In this order the tree acts as a path. Each further link closes one cycle with the last.
        let (mut change, mut way_back) = (first.cost - graph.prize(v), first.cost);
        for pair in links.windows(2) {
            let around = way_back.max(bottlenecks.between(pair[0].head, pair[1].head));
            change += pair[1].cost - around.max(pair[1].cost);
            way_back = around.min(pair[1].cost);
        }
        (change < Cost::ZERO).then_some((change, v))
    };
    let part = |ids: Range<usize>| -> Vec<_> {
        let (outside, mut links) = (ids.map(VertexId::new).filter(|&v| !inside[v]), Vec::new());
        outside.filter_map(|v| insertion(v, &mut links)).collect()
    };
    let mut candidates = in_parts(graph.vertex_slots(), part).concat();
    candidates.sort_unstable();
    candidates
}
