//! The vertices still to be tested, the least effort first.

use std::collections::VecDeque;

use prizecut_core::prelude::*;

pub(super) struct Agenda {
    /// By level of effort.
    queues: Vec<VecDeque<VertexId>>,
    /// By vertex: the level at which it waits, if that is one. Its other entries are void.
    levels: Vec<usize>,
}

impl Agenda {
    pub fn new(graph: &Graph, levels: usize) -> Self {
        Self { queues: vec![VecDeque::new(); levels], levels: vec![levels; graph.vertex_slots()] }
    }

    /// Does nothing beyond the last level, or if the vertex waits at this one or a lower.
    pub fn put(&mut self, v: VertexId, level: usize) {
        if level < self.levels[v] {
            self.levels[v] = level;
            self.queues[level].push_back(v);
        }
    }

    pub fn take(&mut self) -> Option<(VertexId, usize)> {
        let none = self.queues.len();
        for (level, queue) in self.queues.iter_mut().enumerate() {
            if let Some(v) =
                std::iter::from_fn(|| queue.pop_front()).find(|&v| self.levels[v] == level)
            {
                self.levels[v] = none;
                return Some((v, level));
            }
        }
        None
    }
}
