//! The slow and obvious solver: a minimum spanning tree on every set of vertices. Arcs and
//! constraints take every set of [edges](super::edge_sets) instead.

use std::iter::Sum;

use prizecut_graph::{Cost, Graph};
use prizecut_model::internal::Losses;
use prizecut_model::{Decimal, EdgeId, Instance, Rng, VertexId};

use super::edge_sets;

const MAX_VERTICES: usize = 20;

/// A feasible tree, without the graph's offset.
#[derive(Clone, Debug)]
pub(super) struct Candidate<C> {
    pub cost: C,
    pub vertices: Vec<VertexId>,
    pub edges: Vec<EdgeId>,
}

/// The optimum of an instance, by trying every set of vertices; `None` if it is infeasible.
///
/// # Panics
///
/// If the instance has more than twenty vertices; or, with arcs or constraints, edges.
pub fn optimum(instance: &Instance) -> Option<Decimal> {
    if !instance.is_plain() {
        let all = edge_sets::solutions(instance).into_iter();
        let objectives =
            all.filter_map(|(vertices, edges)| instance.evaluate(&vertices, &edges).ok());
        return if instance.maximises() { objectives.max() } else { objectives.min() };
    }
    let single = instance.as_single_tree();
    let vertices = single.vertices().map(|v| (v, Decimal::ZERO, single.is_fixed(v)));
    let edges = single.edges().map(|edge| (single.cost(edge), edge, single.ends(edge)));
    let objectives =
        enumerate(vertices.collect(), edges.collect()).into_iter().filter_map(|mut tree| {
            tree.vertices.retain(|v| v.index() < instance.vertex_count());
            tree.edges.retain(|edge| edge.index() < instance.edge_count());
            instance.evaluate(&tree.vertices, &tree.edges).ok()
        });
    if instance.maximises() { objectives.max() } else { objectives.min() }
}

/// A minimum spanning tree on each feasible set of vertices, with ties broken by chance. In a
/// directed graph, every feasible tree.
pub(super) fn trees(graph: &Graph, rng: &mut Rng) -> Vec<Candidate<Cost>> {
    if graph.is_directed() {
        return edge_sets::arborescences(graph);
    }
    let vertices = graph.vertices().map(|v| (v, graph.prize(v), graph.is_fixed(v)));
    let mut edges: Vec<_> = graph.edges().map(|e| (graph.cost(e), e, graph.ends(e))).collect();
    rng.shuffle(&mut edges);
    let mut trees = enumerate(vertices.collect(), edges);
    trees.iter_mut().for_each(|tree| tree.cost += graph.offset());
    trees
}

fn enumerate<C: Ord + Copy + Sum>(
    vertices: Vec<(VertexId, C, bool)>,
    mut edges: Vec<(C, EdgeId, [VertexId; 2])>,
) -> Vec<Candidate<C>> {
    assert!(vertices.len() <= MAX_VERTICES, "too many vertices for brute force");
    edges.sort_by_key(|edge| edge.0);
    let place = |v| vertices.iter().position(|vertex| vertex.0 == v).unwrap_or_default();
    let ends: Vec<[usize; 2]> = edges.iter().map(|edge| edge.2.map(place)).collect();
    let fixed: u32 = vertices.iter().enumerate().map(|(i, vertex)| u32::from(vertex.2) << i).sum();

    let (mut trees, mut chosen) = (Vec::new(), Vec::new());
    for set in (0..1u32 << vertices.len()).filter(|set| set & fixed == fixed) {
        let has = |i: usize| set >> i & 1 == 1;
        let mut colours: [u8; MAX_VERTICES] = std::array::from_fn(|i| i as u8);
        chosen.clear();
        for (edge, &[u, v]) in edges.iter().zip(&ends) {
            let (old, new) = (colours[u], colours[v]);
            if has(u) && has(v) && old != new {
                colours = colours.map(|colour| if colour == old { new } else { colour });
                chosen.push(edge);
            }
        }
        if chosen.len() + 1 >= set.count_ones() as usize {
            let side = |inside| vertices.iter().enumerate().filter(move |(i, _)| has(*i) == inside);
            trees.push(Candidate {
                cost: chosen.iter().map(|edge| edge.0).chain(side(false).map(|(_, v)| v.1)).sum(),
                vertices: side(true).map(|(_, vertex)| vertex.0).collect(),
                edges: chosen.iter().map(|edge| edge.1).collect(),
            });
        }
    }
    trees
}
