//! Walks that go from one fixed vertex to the next, over any distance.
//!
//! Fixed vertices are in every tree, so a walk is only as long as its longest stretch between two
//! of them. From each end go to a near fixed vertex, and between those two follow the minimum
//! spanning tree of the Voronoi regions.

use prizecut_model::{Control, VertexId};

use super::{Bottlenecks, Near, nearest_sources};
use crate::{Cost, Graph};

/// Upper bounds on the bottleneck Steiner distance between any two vertices.
#[derive(Clone, Debug)]
pub struct Relays {
    nearest: Vec<[Near; 2]>,
    bottlenecks: Bottlenecks,
}

impl Relays {
    /// For walks that are shorter than `limit`. `None` if the run is stopped first.
    pub fn new(graph: &Graph, limit: Cost, control: &Control) -> Option<Self> {
        let fixed: Vec<VertexId> = graph.fixed_vertices().collect();
        let sources = fixed.iter().copied();
        let nearest = nearest_sources(graph, sources, limit, control, |link| link.cost)?;
        let bridges = graph.edges().filter_map(|edge| {
            let [a, b]: [Near; 2] = graph.ends(edge).map(|v| nearest[v][0]);
            let length = a.distance + graph.cost(edge) + b.distance;
            (a.source != b.source && length < limit).then_some((length, [a.source, b.source]))
        });
        let bottlenecks = Bottlenecks::new(graph.vertex_slots(), &fixed, bridges.collect());
        Some(Self { nearest, bottlenecks })
    }

    /// The work of making them.
    pub fn work(graph: &Graph) -> usize {
        6 * graph.edge_count() + 20 * graph.vertex_count()
    }

    /// The length of the shortest such walk between two vertices, or `known` if that is less.
    #[inline]
    pub fn shorten(&self, [u, v]: [VertexId; 2], known: Cost) -> Cost {
        let mut best = known;
        for a in &self.nearest[u] {
            for b in &self.nearest[v] {
                let ends = a.distance.max(b.distance);
                if ends < best {
                    best = best.min(ends.max(self.bottlenecks.between(a.source, b.source)));
                }
            }
        }
        best
    }
}
