//! Shortest paths.

use super::{MinHeap, VertexTable};
use crate::{ArcId, Cost, Graph, Link, VertexId};

#[derive(Clone, Copy, Debug, Default)]
struct Label {
    distance: Cost,
    arc: ArcId,
    source: VertexId,
}

/// Passing through the heap takes about as long as scanning so many arcs.
const HEAP_WORK: usize = 16;

const UNREACHED: Label =
    Label { distance: Cost::INFINITE, arc: ArcId::NONE, source: VertexId::NONE };

/// Dijkstra's algorithm from any number of sources, with the caller's arc lengths.
///
/// The cells of the vertices with one [`source`](Self::source) are its Voronoi region. Sources may
/// be added while the search runs: vertices that come closer are then settled again.
#[derive(Clone, Debug, Default)]
pub struct Dijkstra {
    labels: VertexTable<Label>,
    heap: MinHeap<Cost, VertexId>,
    /// Vertices as close as the one settled last, which need not go through the heap.
    level: Vec<(Cost, VertexId)>,
    work: usize,
}

impl Dijkstra {
    /// Forgets the last search.
    pub fn reset(&mut self, graph: &Graph) {
        self.labels.reset(graph, UNREACHED);
        self.heap.clear();
        self.level.clear();
    }

    /// Makes a vertex a source at the given distance, unless it is closer already.
    #[inline]
    pub fn add_source(&mut self, v: VertexId, distance: Cost) {
        if distance <= self.labels[v].distance {
            *self.labels.entry(v) = Label { distance, arc: ArcId::NONE, source: v };
            self.heap.push(distance, v);
        }
    }

    /// The nearest vertex whose edges are still to be scanned, and its distance.
    #[inline]
    pub fn settle(&mut self) -> Option<(VertexId, Cost)> {
        loop {
            let (distance, v) = self.level.pop().or_else(|| self.heap.pop())?;
            if distance == self.labels[v].distance {
                return Some((v, distance));
            }
        }
    }

    /// Extends the path to `v` by each of its edges, as far as `limit`.
    #[inline]
    pub fn scan(
        &mut self,
        graph: &Graph,
        v: VertexId,
        limit: Cost,
        mut length: impl FnMut(&Link) -> Cost,
    ) {
        let Label { distance: here, source, .. } = self.labels[v];
        self.work += HEAP_WORK + graph.degree(v);
        for link in graph.links(v) {
            let distance = here + length(link);
            if distance <= limit && distance < self.labels[link.head].distance {
                *self.labels.entry(link.head) = Label { distance, arc: link.arc, source };
                if distance == here {
                    self.level.push((distance, link.head));
                } else {
                    self.heap.push(distance, link.head);
                }
            }
        }
    }

    /// Settles every vertex within `limit` of the sources.
    #[inline]
    pub fn run(&mut self, graph: &Graph, limit: Cost, mut length: impl FnMut(&Link) -> Cost) {
        while let Some((v, _)) = self.settle() {
            self.scan(graph, v, limit, &mut length);
        }
    }

    /// The length of the shortest path found to a vertex; infinite if there is none.
    #[inline]
    pub fn distance(&self, v: VertexId) -> Cost {
        self.labels[v].distance
    }

    /// Where that path starts; `NONE` if there is none.
    #[inline]
    pub fn source(&self, v: VertexId) -> VertexId {
        self.labels[v].source
    }

    /// The arcs of that path, last first.
    pub fn path_to<'a>(&'a self, graph: &'a Graph, v: VertexId) -> impl Iterator<Item = ArcId> {
        let arc_into = |v: VertexId| Some(self.labels[v].arc).filter(|&arc| arc != ArcId::NONE);
        std::iter::successors(arc_into(v), move |&arc| arc_into(graph.tail(arc)))
    }

    /// The work since this was last asked, in arcs scanned.
    pub fn take_work(&mut self) -> usize {
        std::mem::take(&mut self.work)
    }
}
