//! Dynamic programming over a tree decomposition, which may stop short of the whole graph.
//!
//! A *region* is a set of edges, and its *gates* are its vertices that have edges elsewhere. A tree
//! passes through a region as a forest. The rest of the tree sees only the forest's *pattern*: which
//! gates it touches, and which of those it joins. So a region needs one *way* for each pattern, the
//! cheapest forest. Regions begin as single edges and are joined in pairs, at one vertex after
//! another. A vertex that ceases to be a gate earns its prize if it is touched, and must be touched
//! if it is fixed. A component that loses its last gate must be the whole tree, and is a candidate.
//!
//! Most ways are then dropped, because a cheaper one can stand in: see [`dominance`].
//!
//! Take an optimal tree that is not a candidate. By induction over the joins, it can trade its
//! forests for ways that stay, in all regions at once: they share no edge, and a trade changes
//! nothing outside its region. Hence an edge that no way of its region uses is deleted, and one that
//! every way uses is contracted. If the regions have no gate left, the best candidate is optimal.
//!
//! A trade may close a cycle, at no cost only if an edge costs nothing. So ways may have cycles in
//! a graph with such an edge, and "tree" above means a connected subgraph.

mod dominance;
mod join;
mod order;
mod regions;
mod table;

use prizecut_core::algorithms::Distances;
use prizecut_core::prelude::*;

pub(crate) use order::Order;
use regions::Regions;
pub(crate) use table::MAX_GATES;

/// What one pass may do. A join beyond these is left out.
#[derive(Clone, Copy)]
pub(crate) struct Limits {
    /// The most gates and ways of one region.
    pub gates: usize,
    pub ways: usize,
    /// The most pairs of ways in one join.
    pub pairs: usize,
    /// Whether the pass ends at the first join that is left out.
    pub all_or_nothing: bool,
    /// The most work.
    pub work: usize,
    /// The most memory for all ways.
    pub bytes: usize,
    /// The most arcs in a search for walks between gates.
    pub arcs: usize,
}

/// Eliminates what it can of some vertices, in order, and edits the graph by what that shows.
pub(crate) fn pass(
    graph: &mut Graph,
    vertices: &[VertexId],
    limits: Limits,
    context: &mut Context<'_>,
) {
    if vertices.is_empty() {
        return;
    }
    let Some(distances) = Distances::new(graph, limits.arcs, context) else { return };
    let mut regions = Regions::new(graph, distances, limits, context.control());
    let mut watch = context.control().watch();
    for &v in vertices {
        let has_failed = !regions.eliminate(v) && limits.all_or_nothing;
        if has_failed || regions.work() >= limits.work || watch.should_stop() {
            break;
        }
    }
    context.add_work(regions.work());
    if context.should_stop() {
        return;
    }
    let (tree, uses, is_solved) = (regions.best_tree(), regions.uses(), regions.is_whole());
    tree.into_iter().for_each(|tree| context.offer(graph, &tree));
    if is_solved {
        return graph.close();
    }
    let edges: Vec<EdgeId> = graph.edges().collect();
    edges.iter().filter(|&&edge| !uses[edge][1]).for_each(|&edge| graph.delete_edge(edge));
    for edge in edges {
        // A contraction may have dropped it for a parallel edge that is as cheap.
        if !uses[edge][0] && graph.has_edge(edge) {
            graph.ends(edge).into_iter().for_each(|v| graph.fix(v));
            graph.contract(edge);
        }
    }
}
