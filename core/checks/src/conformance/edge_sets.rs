//! Every tree, for problems in which the vertices do not determine the best edges.

use prizecut_graph::internal::Bookkeeping;
use prizecut_graph::{Cost, Graph};
use prizecut_model::{ArcId, EdgeId, Instance, UnionFind, VertexId};

use super::brute_force::Candidate;

const MAX_ITEMS: usize = 20;

/// Every tree of an instance, or every forest if it allows them, whether it is feasible or not.
pub(super) fn solutions(instance: &Instance) -> Vec<(Vec<VertexId>, Vec<EdgeId>)> {
    let (size, mut all) = (instance.vertex_count().max(instance.edge_count()), Vec::new());
    assert!(size <= MAX_ITEMS, "too many vertices or edges for brute force");
    for set in 0..1u32 << instance.edge_count() {
        let edges: Vec<EdgeId> =
            instance.edges().filter(|edge| set >> edge.index() & 1 == 1).collect();
        let mut parts = UnionFind::new(instance.vertex_count());
        if !edges.iter().map(|&edge| instance.ends(edge)).all(|[u, v]| parts.unite(u, v)) {
            continue;
        }
        let ends = edges
            .iter()
            .flat_map(|&edge| instance.ends(edge))
            .fold(0, |all, v| all | 1 << v.index());
        let is_whole = |set: &u32| {
            instance.tree_cost().is_some() || set.count_ones() as usize <= edges.len() + 1
        };
        for set in
            (0..1u32 << instance.vertex_count()).filter(|set| set & ends == ends).filter(is_whole)
        {
            all.push((
                instance.vertices().filter(|v| set >> v.index() & 1 == 1).collect(),
                edges.clone(),
            ));
        }
    }
    all
}

/// Every feasible tree of a directed graph.
pub(super) fn arborescences(graph: &Graph) -> Vec<Candidate<Cost>> {
    let (vertices, mut trees) = (Vec::from_iter(graph.root()), Vec::new());
    let frontier: Vec<ArcId> =
        vertices.iter().flat_map(|&v| graph.exits(v)).map(|exit| exit.arc).collect();
    extend(graph, &mut (vertices, Vec::new()), &frontier, &mut trees);
    trees
}

/// Lists a tree, and all that grow from it by arcs of the frontier and beyond.
fn extend(
    graph: &Graph,
    tree: &mut (Vec<VertexId>, Vec<ArcId>),
    frontier: &[ArcId],
    trees: &mut Vec<Candidate<Cost>>,
) {
    let (vertices, arcs) = &*tree;
    let forgone = graph.vertices().filter(|v| !vertices.contains(v)).map(|v| graph.prize(v));
    let cost = graph.offset() + arcs.iter().map(|&arc| graph.arc_cost(arc)).chain(forgone).sum();
    if cost < graph.ceiling() && graph.accepts(arcs.iter().copied()) {
        let edges = arcs.iter().map(|arc| arc.edge()).collect();
        trees.push(Candidate { cost, vertices: vertices.clone(), edges });
    }
    for (place, &arc) in frontier.iter().enumerate() {
        tree.0.push(graph.head(arc));
        tree.1.push(arc);
        let onward = frontier[place + 1..]
            .iter()
            .copied()
            .chain(graph.exits(graph.head(arc)).map(|exit| exit.arc));
        let onward: Vec<ArcId> = onward.filter(|&arc| !tree.0.contains(&graph.head(arc))).collect();
        extend(graph, tree, &onward, trees);
        tree.0.pop();
        tree.1.pop();
    }
}
