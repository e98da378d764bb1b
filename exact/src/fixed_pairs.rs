//! Splits a graph at two fixed vertices (Polzin and Vahdati Daneshmand).
//!
//! Without one fixed vertex, the other is a cut vertex. The smaller side is solved twice: for a
//! rest that joins the two, and for one that does not.

use prizecut_core::component::Decomposition;
use prizecut_core::prelude::*;

use crate::blocks::BlockTree;

component! {
    /// Splits off the largest part, up to half of the graph, that two fixed vertices separate.
    pub struct FixedPairs("fixed-pairs") {
        /// So many fixed vertices, those with most edges, are tried as the first of a pair.
        max_tried: usize = 60, in 1..=1_000_000;
        /// The least share of the edges in a part.
        min_share: f64 = 0.1, in 0.0..=0.5;
    }
    supports { witnesses: true }
}

impl Decomposition for FixedPairs {
    fn parts(&mut self, graph: &Graph, context: &mut Context<'_>) -> Vec<Vec<EdgeId>> {
        let mut fixed: Vec<VertexId> =
            graph.fixed_vertices().filter(|&v| graph.degree(v) > 1).collect();
        context.rng().shuffle(&mut fixed);
        fixed.sort_by_key(|&v| std::cmp::Reverse(graph.degree(v)));
        let (all, mut best) = (graph.edge_count(), Vec::new());
        // Most graphs have no such pair, so looking for one gets little of the budget.
        let end = context.work() + context.work_left() / 64;
        for &first in fixed.iter().take(if fixed.len() > 1 { self.max_tried } else { 0 }) {
            if context.should_stop() || context.work() + 8 * all as u64 > end {
                break;
            }
            context.add_work(8 * all);
            let tree = BlockTree::new(graph, graph.links(first)[0].head, Some(first));
            let smaller = |block: usize| tree.weights[block].min(all - tree.weights[block]);
            let blocks =
                (0..tree.weights.len()).filter(|&block| graph.is_fixed(tree.blocks.heads[block]));
            let Some(top) = blocks.max_by_key(|&block| smaller(block)) else { continue };
            if smaller(top) > best.len() && smaller(top) as f64 >= self.min_share * all as f64 {
                best = tree.branches(graph, &[top]).concat();
                if 2 * best.len() > all {
                    best = graph.edges().filter(|edge| best.binary_search(edge).is_err()).collect();
                }
            }
        }
        vec![best]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::blocks::tests::sizes;

    #[test]
    fn only_fixed_vertices_separate() {
        let sides = "0-2:1 0-3:1 2-3:1 1-2:1 1-3:1 0-4:1 0-5:1 4-5:1 4-6:1 5-6:1 1-6:1 1-5:1";
        assert_eq!(sizes::<FixedPairs>(&format!("{sides} 0! 1!")), [5]);
        assert_eq!(sizes::<FixedPairs>(&format!("{sides} 0! 5! 1=9")).iter().sum::<usize>(), 0);
    }
}
