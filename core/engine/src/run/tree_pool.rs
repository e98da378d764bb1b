//! The good trees found so far.

use std::sync::atomic::{AtomicI64, Ordering};
use std::sync::{Arc, Mutex};

use prizecut_graph::algorithms::bits;
use prizecut_graph::internal::{Bookkeeping, Expansion};
use prizecut_graph::{Cost, Graph};
use prizecut_model::internal::lock;
use prizecut_model::{EdgeId, VertexId};

/// A set of small numbers.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Bits(Vec<u64>);

impl Bits {
    fn from_flags(flags: &[bool]) -> Self {
        let word = |chunk: &[bool]| match chunk.iter().fold(false, |any, &bit| any | bit) {
            true => chunk.iter().rev().fold(0, |word, &bit| word << 1 | u64::from(bit)),
            false => 0,
        };
        Self(flags.chunks(64).map(word).collect())
    }

    #[inline]
    pub fn contains(&self, index: usize) -> bool {
        self.0.get(index / 64).is_some_and(|word| word >> (index % 64) & 1 == 1)
    }

    pub fn iter(&self) -> impl Iterator<Item = usize> {
        self.0.iter().enumerate().flat_map(|(i, &word)| bits(word).map(move |bit| 64 * i + bit))
    }

    /// The vertices of a graph whose origin is in the set.
    pub fn project(&self, graph: &Graph) -> Vec<VertexId> {
        graph.vertices().filter(|&v| self.contains(graph.origin(v).index())).collect()
    }
}

impl FromIterator<usize> for Bits {
    fn from_iter<I: IntoIterator<Item = usize>>(indices: I) -> Self {
        let mut words = Vec::new();
        for index in indices {
            if words.len() <= index / 64 {
                words.resize(index / 64 + 1, 0);
            }
            words[index / 64] |= 1 << (index % 64);
        }
        Self(words)
    }
}

/// A tree found earlier, on any worker and at any node, in terms of the input.
#[derive(Clone, Debug)]
pub struct KnownTree {
    pub(crate) cost: Cost,
    pub(crate) vertices: Bits,
    /// These connect the vertices, but may have cycles.
    pub(crate) edges: Bits,
}

impl KnownTree {
    pub(crate) fn new(cost: Cost, expansion: &Expansion) -> Self {
        let [vertices, edges] =
            [&expansion.vertices, &expansion.edges].map(|f| Bits::from_flags(f));
        Self { cost, vertices, edges }
    }

    /// No tree, but only a cost to beat.
    pub(crate) fn bare(cost: Cost) -> Self {
        Self { cost, vertices: Bits::default(), edges: Bits::default() }
    }

    pub(crate) fn edge_ids(&self) -> Vec<EdgeId> {
        self.edges.iter().map(EdgeId::new).collect()
    }

    /// Its objective.
    pub fn cost(&self) -> Cost {
        self.cost
    }

    /// Its vertices that the graph still has. Reductions keep only better trees, so these need
    /// not be connected, nor include the fixed vertices.
    pub fn vertices_in(&self, graph: &Graph) -> Vec<VertexId> {
        self.vertices.project(graph)
    }

    /// Its edges that the graph still has as they were. Under limits, the vertices do not tell these.
    pub fn edges_in(&self, graph: &Graph) -> Vec<EdgeId> {
        let ids = graph.first_edge_ids();
        graph.edges().filter(|&edge| self.edges.contains(ids[edge].index())).collect()
    }
}

/// The best few trees with distinct vertices. Of equal ones the earlier comes first.
#[derive(Debug)]
pub(crate) struct TreePool {
    trees: Mutex<Vec<Arc<KnownTree>>>,
    capacity: usize,
    /// The cost of the best tree, and the cost to beat for a place, readable without the lock.
    best: AtomicI64,
    admission: AtomicI64,
}

impl TreePool {
    pub fn new(capacity: usize) -> Self {
        let [best, admission] = [Cost::INFINITE.ticks(); 2].map(AtomicI64::new);
        Self { trees: Mutex::default(), capacity, best, admission }
    }

    pub fn duplicate(&self) -> Self {
        let copy = Self::new(self.capacity);
        for tree in self.trees() {
            copy.add(&tree);
        }
        copy
    }

    pub fn best_cost(&self) -> Cost {
        Cost::new(self.best.load(Ordering::Acquire))
    }

    pub fn admits(&self, cost: Cost) -> bool {
        cost.ticks() < self.admission.load(Ordering::Relaxed)
    }

    /// Returns whether the tree is the new best.
    pub fn add(&self, tree: &Arc<KnownTree>) -> bool {
        if !self.admits(tree.cost) {
            return false;
        }
        let mut trees = lock(&self.trees);
        if let Some(twin) = trees.iter().position(|other| other.vertices == tree.vertices) {
            if trees[twin].cost <= tree.cost {
                return false;
            }
            trees.remove(twin);
        }
        let place = trees.partition_point(|other| other.cost <= tree.cost);
        trees.insert(place, Arc::clone(tree));
        trees.truncate(self.capacity);
        self.best.store(trees[0].cost.ticks(), Ordering::Release);
        if let Some(worst) = trees.get(self.capacity - 1) {
            self.admission.store(worst.cost.ticks(), Ordering::Relaxed);
        }
        place == 0
    }

    pub fn best(&self) -> Option<Arc<KnownTree>> {
        lock(&self.trees).first().cloned()
    }

    pub fn trees(&self) -> Vec<Arc<KnownTree>> {
        lock(&self.trees).clone()
    }
}
