//! What a search learns that outlasts the node where it was learnt.

use std::sync::Arc;

use dashmap::DashMap;
use prizecut_model::VertexId;

use super::cut_pool::{CutPool, PooledCut};
use super::tree_pool::TreePool;
use super::{Decision, KnownTree};
use crate::pipeline::Sharing;

/// Shares of a gap are summed as integers, so that the order of summing does not matter.
const WHOLE_GAP: f64 = 1e6;

/// What a decision has achieved in the past.
#[derive(Clone, Copy, Debug, Default)]
pub struct BranchRecord {
    count: u64,
    gains: u64,
}

impl BranchRecord {
    /// How often it was taken.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// The mean share of the parent's gap that it closed, where a pruned child closes all.
    pub fn mean_gain(&self) -> Option<f64> {
        (self.count > 0).then(|| self.gains as f64 / WHOLE_GAP / self.count as f64)
    }
}

/// An addition to the knowledge.
#[derive(Clone, Debug)]
pub(crate) enum Finding {
    Tree(Arc<KnownTree>),
    Cut(Arc<PooledCut>),
    /// A decision on an origin closed this share of the gap.
    Gain(Decision, f64),
}

/// The pools of one problem.
#[derive(Clone, Debug)]
pub struct Knowledge {
    pub(crate) incumbent: Arc<TreePool>,
    pub(crate) trees: Arc<TreePool>,
    pub(crate) cuts: Arc<CutPool>,
    gains: Arc<DashMap<(VertexId, bool), BranchRecord>>,
}

impl Knowledge {
    pub(crate) fn new(max_trees: usize, max_cuts: usize) -> Self {
        Self {
            incumbent: Arc::new(TreePool::new(1)),
            trees: Arc::new(TreePool::new(max_trees)),
            cuts: Arc::new(CutPool::new(max_cuts)),
            gains: Arc::new(DashMap::with_shard_amount(32)),
        }
    }

    /// A worker's view: what is shared stays shared, and the rest is its own copy.
    pub(crate) fn for_worker(&self, sharing: &Sharing) -> Self {
        let mut own = self.clone();
        if !sharing.incumbent {
            own.incumbent = Arc::new(self.incumbent.duplicate());
        }
        if !sharing.trees {
            own.trees = Arc::new(self.trees.duplicate());
        }
        if !sharing.cuts {
            own.cuts = Arc::new(self.cuts.duplicate());
        }
        own
    }

    pub(crate) fn add(&self, finding: &Finding, worker: usize) {
        match finding {
            Finding::Tree(tree) => {
                self.incumbent.add(tree);
                self.trees.add(tree);
            }
            Finding::Cut(cut) => self.cuts.add(cut, worker),
            Finding::Gain(decision, share) => {
                let mut record = self.gains.entry((decision.vertex, decision.include)).or_default();
                record.count += 1;
                record.gains += (share.clamp(0.0, 1.0) * WHOLE_GAP) as u64;
            }
        }
    }

    pub(crate) fn record(&self, decision: Decision) -> BranchRecord {
        self.gains.get(&(decision.vertex, decision.include)).map(|r| *r).unwrap_or_default()
    }
}
