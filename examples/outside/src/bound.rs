use prizecut::prelude::*;

component! {
    /// Each terminal but the root pays for the edge that leads to it, or else its prize.
    pub struct Entries("entries") {}
}

impl BoundHeuristic for Entries {
    fn bound(
        &mut self,
        graph: &Graph,
        _: &BoundRequest,
        context: &mut Context<'_>,
    ) -> Option<Dual> {
        let root = graph.fixed_vertices().next()?;
        context.add_work(graph.edge_count());
        let entry = |v| Some(graph.cheapest_links(v)?.0.cost.min(graph.prize(v)));
        let entries: Cost = graph.terminals().filter(|&v| v != root).filter_map(entry).sum();
        Some(Dual::new(graph.offset() + entries))
    }
}
