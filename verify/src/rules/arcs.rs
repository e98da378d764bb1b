//! The arcs of a graph, with a price for each, and shortest paths over them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::graph::{Cost, Graph, INFINITE};

pub struct Arcs {
    /// By vertex: where the arcs into it begin in `entries`, each with its tail.
    starts: Vec<usize>,
    entries: Vec<[u32; 2]>,
}

impl Arcs {
    pub fn new(graph: &Graph) -> Self {
        let (mut starts, mut entries) = (vec![0], Vec::with_capacity(2 * graph.edges.len()));
        for v in 0..graph.vertices.len() {
            let entry = |(edge, tail)| [2 * edge as u32 + u32::from(v > tail), tail as u32];
            entries.extend(graph.links(v).map(entry));
            starts.push(entries.len());
        }
        Self { starts, entries }
    }

    /// The arcs into a vertex, each with its tail.
    pub fn entering(&self, v: usize) -> impl Iterator<Item = [usize; 2]> {
        self.entries[self.starts[v]..self.starts[v + 1]].iter().map(|own| own.map(|x| x as usize))
    }
}

/// Dijkstra's algorithm, with memory that can be used again.
pub struct Paths {
    /// By vertex; infinite for those that are not reached.
    pub distances: Vec<Cost>,
    pub reached: Vec<usize>,
    heap: BinaryHeap<Reverse<(Cost, usize)>>,
    /// Vertices no farther than the last, which need not go through the heap.
    level: Vec<(Cost, usize)>,
}

impl Paths {
    pub fn new(graph: &Graph) -> Self {
        let distances = vec![INFINITE; graph.vertices.len()];
        Self { distances, reached: Vec::new(), heap: BinaryHeap::new(), level: Vec::new() }
    }

    /// Finds the distances up to `limit`, going from the sources against the arcs. No `length` of
    /// an arc may be negative.
    pub fn find(
        &mut self,
        arcs: &Arcs,
        sources: impl IntoIterator<Item = (usize, Cost)>,
        limit: Cost,
        length: impl Fn(usize) -> Cost,
    ) {
        self.reached.drain(..).for_each(|v| self.distances[v] = INFINITE);
        sources.into_iter().for_each(|(v, distance)| self.offer(v, distance, 0, limit));
        while let Some((here, v)) = self.level.pop().or_else(|| Some(self.heap.pop()?.0)) {
            if here == self.distances[v] {
                self.reached.push(v);
                arcs.entering(v)
                    .for_each(|[arc, u]| self.offer(u, here + length(arc), here, limit));
            }
        }
    }

    #[inline]
    fn offer(&mut self, v: usize, distance: Cost, here: Cost, limit: Cost) {
        if distance <= limit && distance < self.distances[v] {
            self.distances[v] = distance;
            match distance == here {
                true => self.level.push((distance, v)),
                false => self.heap.push(Reverse((distance, v))),
            }
        }
    }
}
