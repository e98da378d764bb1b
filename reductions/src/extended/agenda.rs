//! The vertices still to be tested, the least effort first.

use std::collections::VecDeque;

use prizecut_core::prelude::*;

/// A vertex with more edges does not bring its neighbours close to each other.
const HUB: usize = 12;

pub(super) struct Agenda {
    /// By level of effort.
    queues: Vec<VecDeque<VertexId>>,
    /// By vertex: the level at which it waits, if that is one. Its other entries are void.
    levels: Vec<usize>,
    /// By vertex: the last batch that had a vertex close to it.
    crowded: Vec<usize>,
    batches: usize,
}

impl Agenda {
    pub fn new(graph: &Graph, levels: usize) -> Self {
        let (queues, slots) = (vec![VecDeque::new(); levels], graph.vertex_slots());
        Self { queues, levels: vec![levels; slots], crowded: vec![0; slots], batches: 0 }
    }

    /// Does nothing beyond the last level, or if the vertex waits at this one or a lower.
    pub fn put(&mut self, v: VertexId, level: usize) {
        if level < self.levels[v] {
            self.levels[v] = level;
            self.queues[level].push_back(v);
        }
    }

    /// The first vertices of the lowest levels, each with its level. No two are within `spacing`
    /// edges, since an edit at one would outdate the test of the other.
    pub fn take(&mut self, graph: &Graph, most: usize, spacing: usize) -> Vec<(VertexId, usize)> {
        self.batches += 1;
        let (mut batch, mut passed, none) = (Vec::new(), Vec::new(), self.queues.len());
        for level in 0..none {
            while batch.len() < most
                && let Some(v) = self.queues[level].pop_front()
            {
                if self.levels[v] != level {
                    continue;
                } else if self.crowded[v] == self.batches {
                    passed.push(v);
                } else {
                    self.levels[v] = none;
                    self.crowd(graph, v, spacing);
                    batch.push((v, level));
                }
            }
            passed.drain(..).rev().for_each(|v| self.queues[level].push_front(v));
        }
        batch
    }

    fn crowd(&mut self, graph: &Graph, v: VertexId, spacing: usize) {
        self.crowded[v] = self.batches;
        if spacing > 0 && graph.degree(v) <= HUB {
            graph.links(v).iter().for_each(|link| self.crowd(graph, link.head, spacing - 1));
        }
    }
}
