use prizecut::algorithms::UnionFind;
use prizecut::component::Decomposition;
use prizecut::prelude::*;

component! {
    /// The pieces that a graph falls into without its vertex of the highest degree.
    pub struct Hub("hub") {}
}

impl Decomposition for Hub {
    fn parts(&mut self, graph: &Graph, context: &mut Context<'_>) -> Vec<Vec<EdgeId>> {
        let Some(hub) = graph.vertices().max_by_key(|&v| graph.degree(v)) else {
            return Vec::new();
        };
        context.add_work(2 * graph.edge_count());
        let mut pieces = UnionFind::new(graph.vertex_slots());
        for [u, v] in graph.edges().map(|edge| graph.ends(edge)).filter(|ends| !ends.contains(&hub))
        {
            pieces.unite(u, v);
        }
        let mut parts = vec![Vec::new(); graph.vertex_slots()];
        for edge in graph.edges() {
            let [u, v] = graph.ends(edge);
            parts[pieces.find(if u == hub { v } else { u })].push(edge);
        }
        parts.retain(|part| !part.is_empty());
        // The largest stays with the graph.
        parts.sort_by_key(Vec::len);
        parts.pop();
        parts
    }
}
