use prizecut::prelude::*;

component! {
    /// Spans the terminals and a random sample of the other vertices.
    pub struct Sample("sample") {
        /// The chance of each of those.
        share: f64 = 0.8, in 0.0..=1.0, try 0.5..=1.0;
    }
}

impl PrimalHeuristic for Sample {
    fn find(&mut self, graph: &Graph, _: Option<&Tree>, context: &mut Context<'_>) -> Option<Tree> {
        context.add_work(graph.edge_count());
        let is_chosen = |v: &VertexId| graph.is_terminal(*v) || context.rng().chance(self.share);
        Tree::spanning(graph, graph.vertices().filter(is_chosen))
    }
}
