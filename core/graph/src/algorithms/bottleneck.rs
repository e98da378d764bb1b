//! The costliest edge on any path of a minimum spanning forest, in constant time.

use prizecut_model::VertexId;
use prizecut_model::parallel::tabulate;

use super::UnionFind;
use crate::Cost;

/// Lines up vertices in the order in which Kruskal's algorithm concatenates their sets. The
/// bottleneck between two vertices is then the largest of the joints between their places.
#[derive(Clone, Debug)]
pub struct Bottlenecks {
    places: Vec<u32>,
    /// `maxima[k][i]` is the largest of the 2^k joints from place `i` on.
    maxima: Vec<Vec<Cost>>,
}

impl Bottlenecks {
    /// For the given vertices, all below `slots`, and edges between them.
    pub fn new(slots: usize, vertices: &[VertexId], mut edges: Vec<(Cost, [VertexId; 2])>) -> Self {
        edges.sort_unstable_by_key(|edge| edge.0);
        let mut sets = UnionFind::new(slots);
        let mut first_and_last = tabulate(slots, |v| [VertexId::new(v); 2]);
        let mut next = tabulate(slots, |_| (VertexId::NONE, Cost::INFINITE));
        for (cost, [u, v]) in edges {
            let (front, back) = (first_and_last[sets.find(u)], first_and_last[sets.find(v)]);
            if sets.unite(u, v) {
                next[front[1]] = (back[0], cost);
                first_and_last[sets.find(u)] = [front[0], back[1]];
            }
        }
        let mut places = vec![0; slots];
        let mut joints = Vec::with_capacity(vertices.len());
        for &representative in vertices.iter().filter(|&&v| sets.find(v) == v) {
            let mut v = first_and_last[representative][0];
            while v != VertexId::NONE {
                places[v] = joints.len() as u32;
                joints.push(next[v].1);
                v = next[v].0;
            }
        }
        let mut maxima = vec![joints];
        for level in 0..vertices.len().max(1).ilog2() as usize {
            let below = &maxima[level];
            maxima.push(below.iter().zip(&below[1 << level..]).map(|(a, b)| *a.max(b)).collect());
        }
        Self { places, maxima }
    }

    /// The place of a vertex in the line. For any vertices sorted by place, the bottlenecks
    /// between neighbours form a minimum spanning tree of the bottleneck distances among them.
    #[inline]
    pub fn place(&self, v: VertexId) -> usize {
        self.places[v] as usize
    }

    /// The least cost such that edges up to it connect two vertices; infinite if none do.
    #[inline]
    pub fn between(&self, u: VertexId, v: VertexId) -> Cost {
        let (from, to) = (self.place(u).min(self.place(v)), self.place(u).max(self.place(v)));
        let Some(level) = (to - from).checked_ilog2() else { return Cost::ZERO };
        let maxima = &self.maxima[level as usize];
        maxima[from].max(maxima[to - (1 << level)])
    }
}
