//! The width programme as a reduction test. [`crate::programme`] has the rule and its proof.
//!
//! A street network is wide as a whole, but most of it lies in regions with a handful of gates.
//! Each pass settles much of their insides, which makes larger regions narrow for the next.

use prizecut_core::prelude::*;

use crate::programme::{Guide, Limits, MAX_GATES, Order, can_run, pass, prepare};

component! {
    /// Solves regions with few gates for every way through them, and keeps the edges that some way needs.
    pub struct Enclaves("enclaves") {
        /// The most gates of a region: its vertices that have edges elsewhere.
        max_gates: usize = 9, in 1..=MAX_GATES;
        /// The most ways through a region.
        max_ways: usize = 80, in 1..=1_000_000;
        /// A region needs so many inner vertices for each gate. Smaller ones have little to settle.
        min_inner: f64 = 1.5, in 0.0..=1e6;
        /// A smaller graph is left to the bounds, which are quicker there.
        min_edges: usize = 0, in 0..=1_000_000_000;
        /// It runs only if such regions hold this share of the vertices.
        min_share: f64 = 0.3, in 0.0..=1.0;
        /// The most arcs in a search for walks between gates.
        max_arcs: usize = 25, in 1..=100_000_000;
        /// A large graph is cut into districts of about so many vertices, which no region leaves.
        district: usize = 2000, in 1..=1_000_000_000;
    }
    supports { witnesses: true, districts: true, arcs: true }
}

/// The limits for regions with so many gates and ways.
fn limits(gates: usize, ways: usize) -> Limits {
    // A join of more pairs seldom leaves so few ways.
    let pairs = ways * (ways.isqrt() * 3 / 4).max(4);
    Limits { gates, ways, pairs, all_or_nothing: false, work: usize::MAX, bytes: 1 << 28 }
}

/// What a pass over the regions with `min_inner` inner vertices for each gate needs. `None` if they
/// hold less than `min_share` of the vertices, or the run is stopped.
fn find_enclaves(
    graph: &Graph,
    (gates, district): (usize, usize),
    (min_inner, min_share): (f64, f64),
    max_arcs: usize,
    context: &mut Context<'_>,
) -> Option<(Order, Guide)> {
    // A gate has more states if it can be entered or left.
    let gates = if graph.is_directed() { (2 * gates).div_ceil(3) } else { gates };
    if !can_run(graph) || !Order::is_promising(graph, gates, min_share, context) {
        return None;
    }
    let (order, guide) = prepare(graph, (gates, district), max_arcs, context)?;
    let order = order.within_enclaves(min_inner);
    (order.len() as f64 >= min_share * graph.vertex_count() as f64).then_some((order, guide))
}

impl ReductionTest for Enclaves {
    fn prefers_districts(&self) -> bool {
        true
    }

    fn reduce(&mut self, graph: &mut Graph, context: &mut Context<'_>) {
        let (sizes, least) = ((self.max_gates, self.district), (self.min_inner, self.min_share));
        if graph.edge_count() >= self.min_edges
            && let Some((order, guide)) = find_enclaves(graph, sizes, least, self.max_arcs, context)
        {
            pass(graph, (&order, guide), limits(self.max_gates, self.max_ways), context);
        }
    }
}

component! {
    /// As `enclaves`, with ever larger regions, for as long as its share of the run's work lasts.
    pub struct WideEnclaves("wide-enclaves") {
        /// The most ways through a region in the first pass. Each pass allows three times as many.
        first_ways: usize = 120, in 1..=1_000_000;
        /// The most in any pass. A way takes about 200 bytes while it is made.
        max_ways: usize = 100_000, in 1..=100_000_000;
        /// The most work in one call, for each unit of the work so far.
        share: f64 = 0.4, in 0.0..=1000.0;
        /// At the root, a call may do so much work besides.
        first_work: usize = 300_000, in 0..=1_000_000_000_000;
        /// It ends once this share of the edges is gone, since cheaper tests may then go on.
        enough: f64 = 0.12, in 0.0..=1.0;
        /// It runs only if regions with twice as many inner vertices as gates hold this share of the vertices.
        min_share: f64 = 0.6, in 0.0..=1.0;
        /// The most arcs in a search for walks between gates.
        max_arcs: usize = 100, in 1..=100_000_000;
        /// A large graph is cut into districts of about so many vertices, which no region leaves.
        district: usize = 20_000, in 1..=1_000_000_000;
    }
    supports { witnesses: true, districts: true, arcs: true }
}

/// A pass takes about so many times the work of the last.
const GROWTH: u64 = 3;
/// The first takes about so much for each vertex and way.
const FIRST_WORK: usize = 60;

impl ReductionTest for WideEnclaves {
    fn timing(&self) -> Timing {
        Timing::Stalled
    }

    fn reduce(&mut self, graph: &mut Graph, context: &mut Context<'_>) {
        let goal = (1.0 - self.enough) * graph.edge_count() as f64;
        let (mut ways, start) = (self.first_ways, context.work());
        let granted = if context.depth() == 0 { self.first_work as u64 } else { 0 };
        let (budget, mut expected) = (
            context.allowance().unwrap_or(granted + (start as f64 * self.share) as u64),
            (FIRST_WORK * ways * graph.vertex_count()) as u64,
        );
        while ways <= self.max_ways && context.work() - start + expected <= budget {
            let (gates, before) =
                ((2 * ways.ilog2() as usize).clamp(4, MAX_GATES + 2) - 2, context.work());
            // Much of a district may lie too near its border, however narrow the rest is.
            let min_share = if graph.is_district() { 0.0 } else { self.min_share };
            let (sizes, least) = ((gates, self.district), (2.0, min_share));
            let found = find_enclaves(graph, sizes, least, self.max_arcs, context);
            let Some((order, guide)) = found else { return };
            let work = (budget - (before - start)).try_into().unwrap_or(usize::MAX);
            pass(graph, (&order, guide), Limits { work, ..limits(gates, ways) }, context);
            if graph.is_closed() || (graph.edge_count() as f64) < goal || context.should_stop() {
                return;
            }
            (ways, expected) = (3 * ways, GROWTH * (context.work() - before));
        }
    }
}

#[cfg(test)]
mod tests {
    use prizecut_core::conformance::after;

    use super::*;

    #[test]
    fn a_ring_behind_a_cut_vertex_keeps_its_best_tree() {
        let clique = (0..11).flat_map(|u| (0..u).map(move |v| format!("{v}-{u}:9 ")));
        let ring = "0-11:1 11-12:1 12-13:5 13-14:1 14-15:1 0-15:3 1! 12! 13=2";
        let left = after::<Enclaves>(&format!("{}{ring}", String::from_iter(clique)));
        assert!(left.matches('-').count() == 55 && left.matches('!').count() == 2, "{left}");
    }
}
