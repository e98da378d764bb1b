use prizecut::prelude::*;

component! {
    /// Branches on the free vertex with the largest prize, and takes it first.
    pub struct Richest("richest") {}
}

impl BranchingRule for Richest {
    fn branch(&mut self, graph: &Graph, _: &mut Context<'_>) -> Option<Decision> {
        let free = graph.vertices().filter(|&v| !graph.is_fixed(v));
        let richest = free.max_by_key(|&v| (graph.prize(v), graph.degree(v)))?;
        Some(Decision::new(richest, true))
    }
}
