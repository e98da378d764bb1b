//! Key-vertex removal (Uchoa and Werneck).

use prizecut_core::component::LocalSearch;
use prizecut_core::prelude::*;

use super::passes::Passes;

component! {
    /// Removes a branching vertex of a tree with its key paths, and joins the pieces more cheaply.
    pub struct KeyVertex("key-vertex") {
        /// The most passes over the tree.
        max_passes: usize = 3, in 1..=10_000;
        /// A vertex is skipped if two of its pieces have more vertices than this.
        max_piece: usize = 200, in 1..=100_000_000;
    }
    scratch { passes: Passes }
}

impl LocalSearch for KeyVertex {
    fn improve(&mut self, graph: &Graph, start: &Tree, context: &mut Context<'_>) -> Option<Tree> {
        let max_piece = self.max_piece;
        self.passes.run(graph, start, self.max_passes, context, |tree, v| {
            let removable = tree.links(v).len() >= 2 && tree.is_key(v) && !graph.is_fixed(v);
            removable && {
                let links = tree.links(v).to_vec();
                tree.exchange(graph, v, &links, max_piece)
            }
        })
    }
}
