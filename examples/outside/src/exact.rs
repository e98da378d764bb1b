use prizecut::component::ExactMethod;
use prizecut::prelude::*;

component! {
    /// Tries each set of free vertices. An optimal tree is a cheapest spanning tree of its own.
    pub struct Enumeration("enumeration") {
        /// The most free vertices.
        max_free: usize = 8, in 0..=20;
    }
}

impl ExactMethod for Enumeration {
    fn estimate(&mut self, graph: &Graph, context: &mut Context<'_>) -> Option<u64> {
        let free = graph.vertex_count() - graph.fixed_count();
        let work = (free <= self.max_free).then(|| (graph.edge_count() as u64) << free);
        work.filter(|&work| work <= context.work_left())
    }

    fn solve(&mut self, graph: &mut Graph, context: &mut Context<'_>) {
        let free: Vec<VertexId> = graph.vertices().filter(|&v| !graph.is_fixed(v)).collect();
        for set in 0..1u32 << free.len() {
            if context.should_stop() {
                return;
            }
            context.add_work(graph.edge_count());
            let chosen = (0..free.len()).filter(|i| set >> i & 1 == 1).map(|i| free[i]);
            if let Some(tree) = Tree::spanning(graph, graph.fixed_vertices().chain(chosen)) {
                context.offer(graph, &tree);
            }
        }
        graph.close();
    }
}
