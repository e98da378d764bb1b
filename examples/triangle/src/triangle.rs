use prizecut::prelude::*;

component! {
    /// Deletes an edge that costs more than the other two sides of a triangle.
    pub struct Triangle("triangle") {
        /// Vertices with more edges than this are skipped.
        max_degree: usize = 20, in 2..=10_000, try 2..=100;
    }
}

impl ReductionTest for Triangle {
    fn reduce(&mut self, graph: &mut Graph, context: &mut Context<'_>) {
        let mut doomed = Vec::new();
        for v in graph.vertices().filter(|&v| graph.degree(v) <= self.max_degree) {
            let links = graph.links(v);
            context.add_work(links.len() * links.len());
            for (i, a) in links.iter().enumerate() {
                for b in &links[..i] {
                    let third = graph.edge_between(a.head, b.head);
                    let third = third.filter(|&edge| graph.cost(edge) > a.cost + b.cost);
                    doomed.extend(third.map(|edge| (edge, *a, *b)));
                }
            }
        }
        // The costliest go first, so that the other two sides are still there as the witness.
        doomed.sort_by_key(|&(edge, ..)| -graph.cost(edge));
        for (edge, a, b) in doomed {
            graph.because(|_| Witness::walk(a.head, [a.edge(), b.edge()])).delete_edge(edge);
        }
    }
}
