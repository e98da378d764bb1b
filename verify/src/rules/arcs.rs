//! The two directions of every edge, with a cost for each, and shortest paths over them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use crate::graph::{Cost, Graph, INFINITE};

/// The arcs are numbered so that those which enter one vertex are together.
pub struct Arcs {
    starts: Vec<usize>,
    tails: Vec<u32>,
    pub costs: Vec<Cost>,
    /// By edge: its two arcs.
    of_edge: Vec<[u32; 2]>,
    /// By arc: its edge.
    edges: Vec<u32>,
}

impl Arcs {
    /// Each arc costs as much as its edge.
    pub fn new(graph: &Graph) -> Self {
        let (mut starts, most) = (vec![0], 2 * graph.edge_slots());
        let (mut tails, mut costs, mut edges) =
            (Vec::with_capacity(most), Vec::with_capacity(most), Vec::with_capacity(most));
        let mut of_edge = vec![[0; 2]; graph.edge_slots()];
        for v in 0..graph.vertex_slots() {
            for (edge, tail) in graph.links(v) {
                of_edge[edge][usize::from(v > tail)] = tails.len() as u32;
                tails.push(tail as u32);
                costs.push(graph.cost(edge));
                edges.push(edge as u32);
            }
            starts.push(tails.len());
        }
        Self { starts, tails, costs, of_edge, edges }
    }

    pub fn entering(&self, v: usize) -> Range<usize> {
        self.starts[v]..self.starts[v + 1]
    }

    pub fn tail(&self, arc: usize) -> usize {
        self.tails[arc] as usize
    }

    pub fn edge(&self, arc: usize) -> usize {
        self.edges[arc] as usize
    }

    pub fn of_edge(&self, edge: usize) -> [usize; 2] {
        self.of_edge[edge].map(|arc| arc as usize)
    }

    pub fn reverse(&self, arc: usize) -> usize {
        let [first, second] = self.of_edge(self.edge(arc));
        first + second - arc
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
        let distances = vec![INFINITE; graph.vertex_slots()];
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
                for arc in arcs.entering(v) {
                    self.offer(arcs.tail(arc), here + length(arc), here, limit);
                }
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
