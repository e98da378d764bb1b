//! Keeps the open nodes within their memory.
//!
//! A node that waits holds its parent's graph and what the bounds remember, such as an LP. Once
//! there are too many, those furthest from their turn give that up, and keep their place in the
//! order. Such a node is only its path and its bound, as in a checkpoint, and starts again from
//! the root's graph and LP.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use prizecut_graph::Cost;
use prizecut_model::internal::{Switchboard, lock};

use super::{Node, Path, Search};
use crate::run::Toolbox;

/// About the most that a node with an LP takes, for each edge of the root.
const BYTES_PER_EDGE: u64 = 30;
/// A node without one counts as so many times smaller.
const PLAIN_RATIO: usize = 8;
/// The share of a memory limit that whole nodes may fill.
const MEMORY_SHARE: f64 = 0.5;
/// The share of the whole nodes that are stripped at a time.
const STRIPPED_SHARE: f64 = 0.25;

/// A node in the pool.
#[derive(Clone)]
pub(super) struct Waiting {
    pub path: Path,
    pub bound: Cost,
    /// `None` once it is stripped.
    whole: Option<Arc<Node>>,
}

impl Waiting {
    pub fn stripped(path: Path, bound: Cost) -> Self {
        Self { path, bound, whole: None }
    }
}

impl Search<'_> {
    /// A node as the pool takes it, with its rank and bound.
    pub(super) fn shelve(&self, toolbox: &mut Toolbox, node: Node) -> (i64, Cost, Waiting) {
        let (path, bound) = (node.path.clone(), node.state.lower);
        self.load.fetch_add(self.weight(&node), Relaxed);
        let rank = self.rank(toolbox, &path, bound, node.state.depth);
        (rank, bound, Waiting { path, bound, whole: Some(Arc::new(node)) })
    }

    /// A node that has left the pool, ready to be processed. `None` if its bound closes it.
    pub(super) fn unshelve(&self, waiting: Waiting, best: Cost) -> Option<Node> {
        let Waiting { path, bound, whole } = waiting;
        self.load.fetch_sub(whole.as_ref().map_or(0, |node| self.weight(node)), Relaxed);
        (!self.is_hopeless(bound, best)).then(|| match whole {
            Some(node) => Arc::unwrap_or_clone(node),
            None => self.root_node().descendant(path, bound),
        })
    }

    /// Whether there are too many whole nodes.
    pub(super) fn is_overloaded(&self) -> bool {
        let room = |bytes: u64| ((bytes / BYTES_PER_EDGE) as f64 * MEMORY_SHARE) as usize;
        let limit = self.run.control.memory_limit().map_or(usize::MAX, room);
        self.load.load(Relaxed) > limit.min(self.run.plan.search.max_pool)
    }

    /// Strips some nodes if need be, unless another worker is at it.
    pub(super) fn make_room(&self) {
        if self.run.plan.shortcuts.stripping
            && self.is_overloaded()
            && let Ok(_only) = self.stripping.try_lock()
        {
            let is_whole = |waiting: &Waiting| waiting.whole.is_some();
            let nodes = self.pool.edit_last(STRIPPED_SHARE, is_whole, |own| own.whole.take());
            self.load.fetch_sub(nodes.iter().flatten().map(|n| self.weight(n)).sum(), Relaxed);
            lock(&self.run.effort.search).nodes_stripped += nodes.len() as u64;
        }
    }

    /// In the unit of `max_pool`.
    fn weight(&self, node: &Node) -> usize {
        let usual = self.root_edges.div_ceil(if node.state.has_memory() { 1 } else { PLAIN_RATIO });
        usual.max(node.state.memory_bytes / BYTES_PER_EDGE as usize)
    }
}
