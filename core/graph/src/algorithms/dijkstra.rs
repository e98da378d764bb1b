//! Shortest paths.

use prizecut_model::{ArcId, Control, VertexId};

use super::{MinHeap, VertexTable};
use crate::{Cost, Graph, Link};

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

    /// Adds a source at zero to a search that has none below that. It bypasses the heap, which pays
    /// where the sources are a whole tree.
    #[inline]
    pub fn add_seed(&mut self, v: VertexId) {
        *self.labels.entry(v) = Label { distance: Cost::ZERO, arc: ArcId::NONE, source: v };
        self.level.push((Cost::ZERO, v));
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
        length: impl FnMut(&Link) -> Cost,
    ) {
        self.scan_links(v, graph.links(v), limit, length);
    }

    /// The same for some of its edges.
    #[inline]
    pub fn scan_links(
        &mut self,
        v: VertexId,
        links: &[Link],
        limit: Cost,
        mut length: impl FnMut(&Link) -> Cost,
    ) {
        let Label { distance: here, source, .. } = self.labels[v];
        self.work += HEAP_WORK + links.len();
        for link in links {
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

    /// Settles every vertex within `limit` of the sources. Returns false if the run is stopped
    /// first, which leaves some distances too large.
    #[inline]
    #[must_use]
    pub fn run(
        &mut self,
        graph: &Graph,
        limit: Cost,
        control: &Control,
        mut length: impl FnMut(&Link) -> Cost,
    ) -> bool {
        let mut watch = control.watch();
        while let Some((v, _)) = self.settle() {
            if watch.should_stop() {
                return false;
            }
            self.scan(graph, v, limit, &mut length);
        }
        true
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

#[cfg(test)]
mod tests {
    use prizecut_model::Status;
    use prizecut_model::generate::{Shape, generate};
    use prizecut_model::internal::{Stop, Switchboard};

    use super::*;
    use crate::algorithms::nearest_sources;
    use crate::normalise::normalise;

    #[test]
    fn a_search_says_whether_a_stop_cut_it_short() {
        let grid = generate(Shape::Grid(50), 0).unwrap();
        let graph = &mut normalise(&grid).unwrap().0;
        let control = &Control::new(std::time::Instant::now(), None, None, Default::default());
        let mut paths = Dijkstra::default();
        for runs in [true, false] {
            paths.reset(graph);
            paths.add_source(VertexId::new(0), Cost::ZERO);
            assert_eq!(paths.run(graph, Cost::LIMIT, control, |link| link.cost), runs);
            assert_eq!(graph.vertices().all(|v| paths.distance(v).is_finite()), runs);
            let sources = graph.vertices().take(1);
            let nearest =
                nearest_sources::<2>(graph, sources, Cost::LIMIT, control, |link| link.cost);
            assert_eq!(nearest.is_some(), runs);
            control.stop(Stop::Limit(Status::Interrupted));
        }
    }
}
