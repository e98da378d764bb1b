//! Recombination: the union of a few good trees is small, reduces well, and often has a better one.

use prizecut_core::prelude::*;
use prizecut_core::spanning_forest;

component! {
    /// Unites trees from the pool, and searches their union.
    pub struct Recombination("recombination") {
        /// How many unions are tried in one call.
        attempts: usize = 2, in 1..=1000;
        /// The most pool trees in one union, besides the last tree built.
        max_trees: usize = 4, in 1..=1000;
        /// All edges between the united vertices are used if there are at most so many a vertex.
        max_density: f64 = 4.0, in 0.0..=1e6;
        /// The most search nodes for one union.
        max_nodes: usize = 5, in 1..=1_000_000;
    }
    supports { arcs: true, limits: true }
}

impl PrimalHeuristic for Recombination {
    fn role(&self) -> Role {
        Role::Intensify
    }

    fn find(&mut self, graph: &Graph, _: Option<&Tree>, context: &mut Context<'_>) -> Option<Tree> {
        let mut pool = context.hints().trees();
        let mut parents = vec![context.hints().recent_vertices(graph)];
        let mut best: Option<Tree> = None;
        for _ in 0..self.attempts {
            // The best tree always takes part.
            context.rng().shuffle(pool.get_mut(1..).filter(|others| !others.is_empty())?);
            parents.truncate(1);
            parents.extend(pool.iter().take(self.max_trees).map(|tree| tree.vertices_in(graph)));
            let edges = self.union(graph, &parents);
            context.add_work(graph.edge_count());
            let child = context
                .subsolver()
                .explore(graph, &edges, |part, inner| inner.subsolver().dive(part, self.max_nodes));
            best = best.into_iter().chain(child).min_by_key(Tree::cost);
            parents[0] = best.as_ref()?.vertices().to_vec();
            if pool.len() <= self.max_trees || context.should_stop() {
                break;
            }
        }
        best
    }
}

impl Recombination {
    fn union(&self, graph: &Graph, parents: &[Vec<VertexId>]) -> Vec<EdgeId> {
        let mut inside = vec![false; graph.vertex_slots()];
        parents
            .iter()
            .flatten()
            .copied()
            .chain(graph.fixed_vertices())
            .for_each(|v| inside[v] = true);
        let induced: Vec<EdgeId> =
            graph.edges().filter(|&edge| graph.ends(edge).iter().all(|&v| inside[v])).collect();
        let vertices = inside.iter().filter(|&&inside| inside).count();
        if induced.len() as f64 <= self.max_density * vertices as f64 {
            return induced;
        }
        let all = graph.vertices().filter(|&v| inside[v]).collect();
        let forests = parents
            .iter()
            .chain([&all])
            .flat_map(|own| spanning_forest(graph, own.iter().copied()));
        let mut edges: Vec<EdgeId> = forests
            .filter(|branch| branch.arc != ArcId::NONE)
            .map(|branch| branch.arc.edge())
            .collect();
        edges.sort_unstable();
        edges.dedup();
        edges
    }
}
