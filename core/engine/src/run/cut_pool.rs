//! Directed cuts, kept by the origins of their vertices so that they fit any node.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use dashmap::DashMap;
use prizecut_model::VertexId;

/// A set of origins, sorted, and the one among them that must be reached.
#[derive(Debug, Hash)]
pub(crate) struct PooledCut {
    pub set: Box<[VertexId]>,
    pub target: VertexId,
}

/// Each cut has one place, given by its hash, and displaces whichever cut was there.
#[derive(Debug)]
pub(crate) struct CutPool {
    /// The cuts, and the workers that found them.
    places: DashMap<usize, (Arc<PooledCut>, usize)>,
    capacity: usize,
}

impl CutPool {
    pub fn new(capacity: usize) -> Self {
        // The default number of shards would ask the system for its number of cores.
        Self { places: DashMap::with_shard_amount(32), capacity }
    }

    pub fn duplicate(&self) -> Self {
        Self { places: self.places.clone(), capacity: self.capacity }
    }

    pub fn add(&self, cut: &Arc<PooledCut>, worker: usize) {
        let mut hasher = DefaultHasher::new();
        cut.hash(&mut hasher);
        if let Some(place) = (hasher.finish() as usize).checked_rem(self.capacity) {
            self.places.insert(place, (Arc::clone(cut), worker));
        }
    }

    /// The cuts that `keep` accepts and their finders, in an order that depends on them alone.
    pub fn select(&self, keep: impl Fn(&PooledCut) -> bool) -> Vec<(Arc<PooledCut>, usize)> {
        let kept = self.places.iter().filter(|entry| keep(&entry.0));
        let mut cuts: Vec<_> = kept.map(|entry| (*entry.key(), entry.value().clone())).collect();
        cuts.sort_unstable_by_key(|entry| entry.0);
        cuts.into_iter().map(|entry| entry.1).collect()
    }
}
