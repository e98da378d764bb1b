//! Key-path exchange (Verhoeven, Severens and Aarts).

use prizecut_core::component::LocalSearch;
use prizecut_core::prelude::*;

use super::passes::Passes;

component! {
    /// Replaces a path between two key vertices of a tree by a cheaper connection.
    pub struct KeyPath("key-path") {
        /// The most passes over the tree.
        max_passes: usize = 3, in 1..=10_000;
        /// A path is skipped if both its sides have more vertices than this.
        max_piece: usize = 200, in 1..=100_000_000;
    }
    scratch { passes: Passes }
}

impl LocalSearch for KeyPath {
    fn improve(&mut self, graph: &Graph, start: &Tree, context: &mut Context<'_>) -> Option<Tree> {
        let max_piece = self.max_piece;
        self.passes.run(graph, start, self.max_passes, context, |tree, v| {
            let mut improved = false;
            for link in tree.links(v).to_vec() {
                // Each path is tried from its lower end, unless an earlier move took it.
                if tree.is_key(v) && tree.has_link(v, link) && tree.far_end(link) > v {
                    improved |= tree.exchange(graph, v, &[link], max_piece);
                }
            }
            improved
        })
    }
}
