//! The few nearest sources of every vertex.

use prizecut_model::{Control, EdgeId, VertexId};

use super::MinHeap;
use crate::{Cost, Graph, Link};

/// A source, and its distance from some vertex.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Near {
    /// `NONE` if there are too few sources in reach.
    pub source: VertexId,
    /// Infinite if there are too few sources in reach.
    pub distance: Cost,
    /// The first edge on the way there.
    pub(super) edge: EdgeId,
}

const FAR: Near = Near { source: VertexId::NONE, distance: Cost::INFINITE, edge: EdgeId::NONE };

/// For each vertex its `K` nearest distinct sources within `limit`, nearest first, over paths
/// that pass through no other source. A source lists itself alone. `length` is given the links
/// that lead away from the source. `None` if the run is stopped first.
pub fn nearest_sources<const K: usize>(
    graph: &Graph,
    sources: impl Iterator<Item = VertexId>,
    limit: Cost,
    control: &Control,
    length: impl Fn(&Link) -> Cost,
) -> Option<Vec<[Near; K]>> {
    let mut nearest = vec![[FAR; K]; graph.vertex_slots()];
    let mut is_source = vec![false; graph.vertex_slots()];
    let mut heap = MinHeap::default();
    let mut level = Vec::new();
    for source in sources {
        is_source[source] = true;
        nearest[source][0] = Near { source, distance: Cost::ZERO, ..FAR };
        level.push((Cost::ZERO, (source, source)));
    }
    let mut watch = control.watch();
    while let Some((here, (v, source))) = level.pop().or_else(|| heap.pop()) {
        if watch.should_stop() {
            return None;
        }
        if !nearest[v].iter().any(|near| (near.source, near.distance) == (source, here)) {
            continue;
        }
        for link in graph.links(v).iter().filter(|link| !is_source[link.head]) {
            let (list, distance) = (&mut nearest[link.head], here + length(link));
            if distance > limit || distance >= list[K - 1].distance {
                continue;
            }
            let mut place = list.iter().position(|near| near.source == source).unwrap_or(K - 1);
            if distance < list[place].distance {
                while place > 0 && list[place - 1].distance > distance {
                    list[place] = list[place - 1];
                    place -= 1;
                }
                list[place] = Near { source, distance, edge: link.edge() };
                if distance == here {
                    level.push((distance, (link.head, source)));
                } else {
                    heap.push(distance, (link.head, source));
                }
            }
        }
    }
    Some(nearest)
}
