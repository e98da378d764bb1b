//! Wong's dual ascent on the directed cut formulation.
//!
//! Any order of raising the cuts gives a valid bound, and different orders give different reduced
//! costs. So it is tried several times: from different roots, and guided by different good trees.
//! The tail of the penalty arcs, the second terminal of Transformation 2, is always the root. Any
//! other fixed vertex gives the same ascent, since a cut that contains it is never raised.

use prizecut_core::prelude::*;
use prizecut_core::relaxation::Outlook;
use prizecut_core::spanning_forest;

use super::ascent::{Ascent, Settings};

/// The cuts for an LP never take more than 128 MB.
const MAX_VOLUME: usize = 1 << 25;

component! {
    /// Bounds the optimum by raising directed cuts greedily, without an LP.
    pub struct DualAscent("dual-ascent") {
        /// Ascents in one round of presolve or at the root.
        attempts: usize = 4, in 1..=1000;
        /// Ascents in one round at a node, in a probe or in a subproblem.
        node_attempts: usize = 2, in 1..=1000;
        /// A cut grows until it has this many times the arcs of the next smallest.
        growth: f64 = 1.25, in 1.0..=100.0;
        /// Whether ascents after the first prefer the cuts that a good tree crosses once.
        guided: bool = true, in [false, true];
        /// The most vertices, per edge of the graph, in all the cuts handed to an LP.
        cut_volume: usize = 50, in 0..=1_000_000;
    }
    scratch { ascent: Ascent }
    supports { arcs: true, limits: true, witnesses: true }
}

impl BoundHeuristic for DualAscent {
    fn has_independent_attempts(&self) -> bool {
        true
    }

    fn bound(
        &mut self,
        graph: &Graph,
        request: &BoundRequest,
        context: &mut Context<'_>,
    ) -> Option<Dual> {
        let priced = graph.priced();
        let graph = priced.as_ref().unwrap_or(graph);
        let below_root = context.depth() > 0 || context.is_nested();
        // An LP that has run has most use for the cuts that the best tree crosses once.
        let has_point = || context.hints().dual().is_some_and(|dual| dual.point.is_some());
        let refines_lp = request.wants_cuts && has_point();
        let guide = match (request.attempt + request.round + context.depth()) % 4 {
            _ if !self.guided => Vec::new(),
            0 if context.depth() == 0 && !refines_lp => Vec::new(),
            1 | 3 => context.hints().recent_vertices(graph),
            _ => match context.hints().trees().first() {
                Some(best) if !context.is_nested() => best.vertices_in(graph),
                _ => context.hints().recent_vertices(graph),
            },
        };
        let Some(start) = request.root.or_else(|| choose_start(graph, request, context)) else {
            // With no proper terminal, no tree beats the best single vertex.
            let mut dual = Dual::new(Cost::INFINITE);
            dual.multipliers = Some(Multipliers::default());
            return Some(dual);
        };
        let arborescence = Arborescence::new(graph, graph.is_rooted().then_some(start));
        if context.should_stop() {
            return None;
        }
        let settings = Settings {
            start,
            growth: self.growth,
            guide: parents(graph, start, guide),
            cut_volume: if request.wants_cuts {
                (self.cut_volume * graph.edge_count()).min(MAX_VOLUME)
            } else {
                0
            },
        };
        let mut dual = self.ascent.run(graph, &arborescence, &settings, context);
        let attempts = if below_root { self.node_attempts } else { self.attempts };
        dual.set_outlook(Outlook::promising_if(request.attempt + 1 < attempts));
        Some(dual)
    }
}

/// A fixed vertex; or, in an unrooted graph, a terminal that is likely to be in the best tree.
fn choose_start(
    graph: &Graph,
    request: &BoundRequest,
    context: &mut Context<'_>,
) -> Option<VertexId> {
    let turn = request.attempt + request.round + context.depth();
    if graph.is_directed() {
        return graph.root();
    } else if graph.is_rooted() {
        return match turn {
            0 => graph.fixed_vertices().max_by_key(|&v| graph.degree(v)),
            _ => graph.fixed_vertices().nth(context.rng().below(graph.fixed_count())),
        };
    }
    let mut terminals = graph.proper_terminals();
    let rank = request.attempt.checked_rem(terminals.len())?;
    Some(*terminals.select_nth_unstable_by_key(rank, |&v| (-graph.prize(v), v)).1)
}

/// Each vertex's parent in a spanning tree of the guide from `root`. Empty if there is no guide.
fn parents(graph: &Graph, root: VertexId, guide: Vec<VertexId>) -> Vec<VertexId> {
    if guide.is_empty() {
        return Vec::new();
    }
    let mut parents = vec![VertexId::NONE; graph.vertex_slots()];
    for branch in spanning_forest(graph, std::iter::once(root).chain(guide)) {
        if branch.arc != ArcId::NONE {
            parents[branch.vertex] = graph.tail(branch.arc);
        }
    }
    parents
}
