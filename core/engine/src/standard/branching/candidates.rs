//! Ranks the free vertices by how much the last bound and the last tree depend on them.

use prizecut_graph::{Cost, Graph};
use prizecut_model::{ArcId, VertexId};

use crate::run::Decision;
use crate::stage::Context;

/// The free vertices, most promising first, each with a weight that is larger if it is more so.
///
/// A fractional solution weighs a vertex by its distance from 0 and 1. Without one, the weight is
/// its degree in the last tree, with ties broken by its degree in the arcs of no reduced cost.
pub(super) fn ranked(graph: &Graph, context: &mut Context<'_>) -> Vec<(VertexId, f64)> {
    let mut tree_degree = vec![0.0; graph.vertex_slots()];
    for branch in prizecut_graph::spanning_forest(graph, context.hints().recent_vertices(graph)) {
        if branch.arc != ArcId::NONE {
            graph.ends(branch.arc.edge()).into_iter().for_each(|v| tree_degree[v] += 1.0);
        }
    }
    let dual = context.hints().dual();
    let weight = |v: VertexId| {
        let Some(dual) = &dual else { return tree_degree[v] };
        if let Some(point) = &dual.point {
            let fractional = point.vertices[v].min(1.0 - point.vertices[v]);
            let leaving = graph.links(v).iter().filter_map(|link| point.arcs.get(link.arc.index()));
            return fractional * (1.0 + tree_degree[v] + leaving.sum::<f64>());
        }
        let arcs = graph.links(v).iter().flat_map(|link| link.edge().arcs());
        let tight = arcs.filter(|arc| dual.arcs.get(arc.index()) == Some(&Cost::ZERO)).count();
        tree_degree[v] + tight as f64 / 4.0
    };
    let free = graph.vertices().filter(|&v| !graph.is_fixed(v));
    let mut candidates: Vec<_> = free.map(|v| (v, weight(v))).collect();
    candidates.sort_by(|a, b| b.1.total_cmp(&a.1));
    context.add_work(2 * graph.edge_count());
    candidates
}

/// In an unrooted graph, the terminal of the largest prize: one child gains a root, and the other
/// loses the most.
pub(super) fn root_first(graph: &Graph) -> Option<Decision> {
    let best = || graph.terminals().max_by_key(|&v| graph.prize(v));
    (!graph.is_rooted()).then(best)?.map(|v| Decision::new(v, true))
}

/// Rewards a branching whose children *both* close some share of the gap.
pub(super) fn product_score(gains: [f64; 2]) -> f64 {
    gains.into_iter().map(|gain| gain.clamp(1e-3, 1.0)).product()
}
