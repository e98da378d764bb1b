use prizecut::prelude::*;

component! {
    /// A tree that holds a vertex which cannot be a leaf has an arc that leaves it.
    pub struct NoLeaf("no-leaf") {}
}

impl Separator for NoLeaf {
    fn separate(
        &mut self,
        graph: &Graph,
        _: &Arborescence,
        point: &Point,
        cuts: &mut Vec<Cut>,
        context: &mut Context<'_>,
    ) {
        context.add_work(2 * graph.edge_count());
        for v in graph.vertices().filter(|&v| !graph.can_be_leaf(v)) {
            let leaving = graph.links(v).iter().map(|link| (Variable::Arc(link.arc), 1));
            let terms = leaving.chain([(Variable::Vertex(v), -1)]).collect();
            let cut = Cut::Linear { terms, at_least: 0 };
            if cut.violation(graph, point) > 1e-4 {
                cuts.push(cut);
            }
        }
    }
}
