//! Walks that go from one fixed vertex to the next, over any distance.
//!
//! Fixed vertices are in every tree, so a walk is only as long as its longest stretch between two
//! of them. From each end go to a near fixed vertex, and between those two follow the minimum
//! spanning tree of the Voronoi regions.

use prizecut_model::{Control, EdgeId, VertexId};

use super::{Bottlenecks, Near, UnionFind, nearest_sources};
use crate::{Cost, Graph, Walk};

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
        let bridges =
            bridges(graph, &nearest).filter(|own| own.0 < limit).map(|own| (own.0, own.1));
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

    /// The walks that those from some vertices are made of, in the graph that this was made for.
    pub(super) fn walks(&self, graph: &Graph, vertices: &[VertexId]) -> Vec<Walk> {
        let mut bridges =
            Vec::from_iter(bridges(graph, &self.nearest).filter(|_| !vertices.is_empty()));
        bridges.sort_unstable();
        let mut sets = UnionFind::new(graph.vertex_slots());
        let across = |(_, [first, second], edge): (Cost, [VertexId; 2], EdgeId)| {
            let [u, v] = graph.ends(edge);
            let mut edges = self.path(graph, u, first);
            edges.reverse();
            path(graph, first, edges.into_iter().chain([edge]).chain(self.path(graph, v, second)))
        };
        let spanning = bridges.into_iter().filter(|own| sets.unite(own.1[0], own.1[1])).map(across);
        let nearest = vertices.iter().flat_map(|&v| self.nearest[v].map(|near| (v, near)));
        let nearest = nearest.filter(|own| own.1.edge != EdgeId::NONE);
        spanning
            .chain(nearest.map(|(v, near)| Walk::new(v, self.path(graph, v, near.source))))
            .collect()
    }

    /// From a vertex to one of its nearest sources.
    fn path(&self, graph: &Graph, mut v: VertexId, source: VertexId) -> Vec<EdgeId> {
        let next = || {
            let near = self.nearest[v].iter().find(|near| near.source == source && v != source)?;
            v = across(graph, v, near.edge);
            Some(near.edge)
        };
        std::iter::from_fn(next).collect()
    }
}

/// The edges between two regions, each after the length and the ends of its path from source to source.
fn bridges(
    graph: &Graph,
    nearest: &[[Near; 2]],
) -> impl Iterator<Item = (Cost, [VertexId; 2], EdgeId)> {
    graph.edges().filter_map(|edge| {
        let [a, b]: [Near; 2] = graph.ends(edge).map(|v| nearest[v][0]);
        let length = a.distance + graph.cost(edge) + b.distance;
        (a.source != b.source && length.is_finite()).then_some((length, [a.source, b.source], edge))
    })
}

fn across(graph: &Graph, v: VertexId, edge: EdgeId) -> VertexId {
    let [first, second] = graph.ends(edge);
    if first == v { second } else { first }
}

/// A walk without its loops through a terminal, which ties between two sources can leave.
fn path(graph: &Graph, start: VertexId, walk: impl Iterator<Item = EdgeId>) -> Walk {
    let (mut vertices, mut edges) = (vec![start], Vec::new());
    for edge in walk {
        let next = across(graph, vertices[edges.len()], edge);
        vertices.push(next);
        edges.push(edge);
        if graph.is_terminal(next)
            && let Some(place) = vertices.iter().position(|&v| v == next)
        {
            vertices.truncate(place + 1);
            edges.truncate(place);
        }
    }
    Walk::new(start, edges)
}
