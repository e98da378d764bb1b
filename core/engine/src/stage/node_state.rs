//! What a node hands down to its children, besides its graph.

use std::sync::Arc;

use prizecut_graph::internal::Bookkeeping;
use prizecut_graph::relaxation::Memory;
use prizecut_graph::{Cost, Graph};

use super::Tactic;
use crate::run::Bits;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct BackOff {
    /// Calls in a row that achieved nothing.
    misses: u8,
    /// Calls still to be skipped.
    skips: u16,
}

/// The last turn of an exact method or a decomposition.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Turn {
    pub slot: usize,
    pub budget: u64,
    /// The graph's size after it.
    pub size: usize,
    /// The work on this graph whose share is spent.
    pub paid_until: u64,
}

/// What a bound has left to its next call.
#[derive(Clone, Debug)]
pub(crate) struct Kept {
    slot: usize,
    memory: Memory,
    is_by_id: bool,
}

impl Kept {
    pub fn is_by_id(&self) -> bool {
        self.is_by_id
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct NodeState {
    /// At most the optimum, if this node holds an optimal tree that beats the incumbent.
    pub lower: Cost,
    pub depth: usize,
    /// The origins of the vertices of the last tree built here or above.
    pub recent: Option<Arc<Bits>>,
    /// The graph's size when it was frozen, and whether it was rooted.
    pub frozen_at: (usize, bool),
    /// The version of the global fixings that the graph reflects.
    pub fixings_seen: usize,
    /// The work of the last turn of the intensive heuristics, here or above.
    pub intensive_work: u64,
    /// What runs here.
    pub tactic: Tactic,
    pub memories: Vec<Kept>,
    /// The size of the last, as far as its bound has said.
    pub memory_bytes: usize,
    pub turns: Vec<Turn>,
    /// By slot.
    pub back_offs: Vec<BackOff>,
}

impl NodeState {
    pub fn with_bound(lower: Cost, depth: usize) -> Self {
        Self { lower, depth, ..Self::default() }
    }

    /// The state of a node so many branchings further down.
    pub fn handed_down(mut self, branchings: usize) -> Self {
        // A node counts its work from zero.
        self.turns.iter_mut().for_each(|turn| turn.paid_until = 0);
        self.depth += branchings;
        self
    }

    /// What other bounds remember by id is about the graph before it was frozen, and they could not tell.
    pub fn note_freezing(&mut self, graph: &Graph) {
        self.frozen_at = (graph.size(), graph.is_rooted());
        self.memories.retain(|kept| !kept.is_by_id);
    }

    pub fn memory(&self, slot: usize) -> Option<Memory> {
        self.kept(slot).map(|kept| kept.memory)
    }

    pub fn has_memory(&self) -> bool {
        !self.memories.is_empty()
    }

    pub fn has_memory_by_id(&self, slot: usize) -> bool {
        self.memories.iter().any(|kept| kept.slot == slot && kept.is_by_id)
    }

    pub fn remember(&mut self, slot: usize, memory: Memory, is_by_id: bool) {
        self.keep(Kept { slot, memory, is_by_id });
    }

    pub fn kept(&self, slot: usize) -> Option<Kept> {
        self.memories.iter().find(|kept| kept.slot == slot).cloned()
    }

    pub fn keep(&mut self, kept: Kept) {
        self.memories.retain(|old| old.slot != kept.slot);
        self.memories.push(kept);
    }

    pub fn last_turn(&self, slot: usize) -> Option<Turn> {
        self.turns.iter().find(|turn| turn.slot == slot).copied()
    }

    pub fn note_turn(&mut self, turn: Turn) {
        self.turns.retain(|old| old.slot != turn.slot);
        self.turns.push(turn);
    }

    /// Whether a component is to be called, as opposed to sitting this call out.
    pub fn takes_turn(&mut self, slot: usize) -> bool {
        match self.back_offs.get_mut(slot) {
            Some(BackOff { skips: skips @ 1.., .. }) => {
                *skips -= 1;
                false
            }
            _ => true,
        }
    }

    /// Gives a component its next turn.
    pub fn forget_misses(&mut self, slot: usize) {
        self.judge(slot, true, 0);
    }

    /// Notes whether a call achieved anything.
    pub fn judge(&mut self, slot: usize, useful: bool, max_misses: usize) {
        if self.back_offs.len() <= slot {
            self.back_offs.resize(slot + 1, BackOff::default());
        }
        let misses =
            if useful { 0 } else { (self.back_offs[slot].misses + 1).min(max_misses as u8) };
        self.back_offs[slot] = BackOff { misses, skips: (1 << misses) - 1 };
    }
}
