//! Splits a graph at its cut vertices.
//!
//! The blocks form a tree. One block stays: the centre of that tree, where no branch has more than
//! half of the edges. All that hangs from one of its vertices by one block is a part. The engine
//! splits each part in its turn, so parts nest only logarithmically deep.

use prizecut_core::algorithms::Blocks;
use prizecut_core::component::Decomposition;
use prizecut_core::prelude::*;

component! {
    /// Splits off whatever hangs from the central block by a cut vertex.
    pub struct CutVertices("cut-vertices") {}
    supports { witnesses: true }
}

/// The blocks around a root, and the edges in each block and below it.
pub(crate) struct BlockTree {
    pub blocks: Blocks,
    pub weights: Vec<usize>,
}

impl BlockTree {
    /// For the graph without the vertex `avoid`.
    pub fn new(graph: &Graph, root: VertexId, avoid: Option<VertexId>) -> Self {
        let heads = |v| graph.links(v).iter().map(|link| link.head).filter(|&u| Some(u) != avoid);
        let blocks = Blocks::new(graph.vertex_slots(), root, heads);
        let mut tree = Self { weights: vec![0; blocks.heads.len()], blocks };
        for edge in graph.edges() {
            tree.blocks
                .between(graph.ends(edge))
                .into_iter()
                .for_each(|own| tree.weights[own] += 1);
        }
        for block in (0..tree.weights.len()).rev() {
            tree.parent(block)
                .into_iter()
                .for_each(|above| tree.weights[above] += tree.weights[block]);
        }
        tree
    }

    pub fn parent(&self, block: usize) -> Option<usize> {
        self.blocks.of(self.blocks.heads[block])
    }

    /// The edges in and below each of some blocks, none of which is below another.
    pub fn branches(&self, graph: &Graph, tops: &[usize]) -> Vec<Vec<EdgeId>> {
        let (mut owners, mut parts) =
            (vec![None; self.weights.len()], vec![Vec::new(); tops.len()]);
        tops.iter().enumerate().for_each(|(part, &top)| owners[top] = Some(part));
        for block in 0..owners.len() {
            owners[block] = owners[block].or_else(|| owners[self.parent(block)?]);
        }
        for edge in graph.edges() {
            let owner = self.blocks.between(graph.ends(edge)).and_then(|block| owners[block]);
            owner.into_iter().for_each(|part| parts[part].push(edge));
        }
        parts
    }
}

impl Decomposition for CutVertices {
    fn parts(&mut self, graph: &Graph, context: &mut Context<'_>) -> Vec<Vec<EdgeId>> {
        let Some(start) = graph.vertices().max_by_key(|&v| graph.degree(v)) else {
            return Vec::new();
        };
        context.add_work(8 * graph.edge_count());
        let tree = BlockTree::new(graph, start, None);
        if tree.weights.len() < 2 {
            return Vec::new();
        }
        // The deepest block with more than half below it; or else the heaviest at the start.
        let half =
            (graph.edge_count() / 2).min(tree.weights.iter().max().map_or(0, |most| most - 1));
        let centre = tree.weights.iter().rposition(|&weight| weight > half).unwrap_or(0);
        let member = tree.blocks.order.iter().find(|&&v| tree.blocks.of(v) == Some(centre));
        let ends = [tree.blocks.heads[centre], *member.unwrap_or(&start)];

        let tree = BlockTree::new(graph, ends[0], None);
        let centre = tree.blocks.between(ends);
        let is_top =
            |&block: &usize| Some(block) != centre && [None, centre].contains(&tree.parent(block));
        tree.branches(graph, &(0..tree.weights.len()).filter(is_top).collect::<Vec<_>>())
    }
}

#[cfg(test)]
pub(crate) mod tests {
    use prizecut_core::component::Component;
    use prizecut_core::conformance::{inspect, sketch};
    use prizecut_core::pipeline::Pipeline;

    use super::*;

    /// The number of edges in each part, sorted.
    pub fn sizes<D: Component + Decomposition>(graph: &str) -> Vec<usize> {
        inspect(&sketch(graph), &Pipeline::empty(&Registry::default()), |graph, context| {
            let mut sizes: Vec<_> =
                D::with_defaults().parts(graph, context).iter().map(Vec::len).collect();
            sizes.sort_unstable();
            sizes
        })
    }

    #[test]
    fn the_middle_of_a_chain_of_triangles_stays() {
        let triangle = |v| format!("{v}-{}:1 {v}-{}:1 {}-{}:1 ", v + 1, v + 2, v + 1, v + 2);
        let chain: String = [0, 2, 4, 6, 8].map(triangle).concat();
        assert_eq!(sizes::<CutVertices>(&format!("{chain}0! 10!")), [6, 6]);
    }
}
