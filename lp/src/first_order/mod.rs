//! The LP bound without a simplex.
//!
//! The relaxation is that of the `lp` bound, with the cuts on the two ends of every edge built in.
//! A round takes some dozens of cheap primal-dual steps on the arcs in play, prices the others, and
//! separates. The point need not be optimal or even feasible: any multipliers give an exact bound,
//! and a child goes on from where its parent left off. So a node is given up as soon as its bound
//! no longer looks like reaching the cutoff.

mod kernel;
mod pricing;
mod separation;
mod state;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use prizecut_core::component::Start;
use prizecut_core::prelude::*;
use prizecut_core::relaxation::{Legacy, Outlook};

use crate::formulation::Range;
use crate::safe_bound::dual_of;
use kernel::Kernel;
use pricing::{Prices, Selection};
use state::State;

/// The cuts of another bound make an iteration take about so much work for each edge.
const CUT_WORK: usize = 30;

component! {
    /// Bounds the optimum by the directed cut relaxation, solved roughly by a first-order method.
    pub struct FirstOrder("first-order") {
        /// Iterations in one round.
        iterations: usize = 15, in 1..=1_000_000;
        /// A round has so many more for each unit of the square root of the edges in play, since a
        /// larger graph takes longer to settle.
        size_iterations: f64 = 1.4, in 0.0..=1000.0;
        /// At the root, each round has so many more than the last; at most one on a sparse graph.
        growth: usize = 3, in 0..=1000;
        /// Rounds between two turns of the heuristics and reduced-cost tests.
        rounds: usize = 10, in 1..=1_000_000;
        /// The factor on the dual step sizes and, inverted, on the primal ones.
        weight: f64 = 0.3, in 1e-6..=1e6;
        /// At the root, the threads share an iteration of at least this much work, which is about half
        /// the edges in play. In a smaller one they lose more by passing its vectors between their caches.
        shared_size: usize = 100_000, in 1..=1_000_000_000_000;
        /// An arc comes into play when its reduced cost is within this share of a typical edge
        /// of lowering the bound.
        margin: f64 = 0.02, in 0.0..=1e6;
        /// The most arcs into one vertex that come into play in one round.
        max_arcs: usize = 5, in 1..=1_000_000;
        /// No cut is added while the weak cuts have more terms than this for each edge in play.
        density: f64 = 2.0, in 0.0..=1e6;
        /// A directed cut is weak if its multiplier is less than this share of a typical edge for each term.
        weak: f64 = 3e-4, in 0.0..=1e6;
        /// Whether cuts that earn a multiplier go to the pool, and nodes look there.
        pool: bool = false, in [false, true];
        /// A cut with more vertices stays out of the pool.
        max_pooled: usize = 30, in 0..=1_000_000;
        /// A cut must be violated by this much.
        min_violation: f64 = 0.01, in 1e-9..=1.0;
        /// A cut is dropped after more than so many separations without a multiplier.
        max_age: usize = 1, in 0..=254;
        /// Below the root, separation gets about this much work for each unit of the iterations'.
        separation_share: f64 = 0.5, in 0.0..=1e6;
        /// The same at the root of a sparse graph.
        sparse_share: f64 = 1.0, in 0.0..=1e6;
        /// The density there.
        sparse_density: f64 = 10.0, in 0.0..=1e6;
        /// A graph is sparse if its vertices have at most so many edges on average. Its root then
        /// begins with the cuts of the bound listed before this one, since separation takes very
        /// many rounds to find cuts as good.
        sparse_degree: f64 = 4.5, in 0.0..=1e6;
        /// It asks that bound again after so many stalled rounds in a row.
        recall_after: usize = 5, in 0..=1_000_000;
        /// It does so only while the gap exceeds so many typical edges. New rows delay the last digits.
        recall_gap: f64 = 1.5, in 0.0..=1e18;
        /// A round at the root stalls if it closes less than this share of the gap. It cannot be
        /// zero, since the method may creep on for ever.
        root_gain: f64 = 0.015, in 1e-3..=1.0;
        /// The root ends after so many stalled rounds in a row.
        root_patience: usize = 5, in 1..=1_000_000;
        /// The same on a sparse graph, whose bound may stand still for a while.
        sparse_patience: usize = 20, in 1..=1_000_000;
        /// Any other node ends with the first round that gains less than this share of the gap left.
        node_gain: f64 = 0.3, in 1e-3..=1e6;
    }
    scratch { kernel: Kernel, prices: Prices, best: Prices, selection: Selection, inside: Vec<bool> }
    supports { arcs: true, limits: true, witnesses: true }
}

impl BoundHeuristic for FirstOrder {
    fn bound(
        &mut self,
        graph: &Graph,
        request: &BoundRequest,
        context: &mut Context<'_>,
    ) -> Option<Dual> {
        let is_sparse_root = context.depth() == 0 && graph.mean_degree() <= self.sparse_degree;
        let mut state = self.resume(graph, request, context);
        let ranges = state.formulation.ranges(graph);
        let gap = graph.slack(state.bound).as_f64() / state.scale;
        let is_stuck =
            request.attempt > 0 && state.stalled >= self.recall_after && gap > self.recall_gap;
        if (!std::mem::replace(&mut state.has_begun, true) || is_stuck) && is_sparse_root {
            let cuts =
                context.lp().cuts_of_earlier_bounds(graph, state.formulation.arborescence.root());
            context.add_work(state.add_cuts(graph, cuts, &mut self.inside));
        }
        let (min_gain, patience, growth) = match context.depth() {
            0 if request.persistent => (self.root_gain, usize::MAX, 0),
            0 if is_sparse_root => (self.root_gain, self.sparse_patience, self.growth.min(1)),
            0 => (self.root_gain, self.root_patience, self.growth),
            _ => (self.node_gain, 1, 0),
        };
        if state.depth != context.depth() {
            (state.depth, state.bound, state.stalled) = (context.depth(), Cost::ZERO, 0);
        }
        let mut lower = self.price(graph, &mut state, &ranges, context)?;
        std::mem::swap(&mut self.prices, &mut self.best);

        for _ in 0..self.rounds {
            if graph.slack(lower) < Cost::ZERO {
                break;
            }
            let iterations = self.iterations_for(state.active.len()) + growth * state.grown;
            state.grown += usize::from(!request.persistent);
            let work = self.iterate(&mut state, &ranges, iterations, context);
            let Some(bound) = self.price(graph, &mut state, &ranges, context) else {
                let mut dual = Dual::new(lower);
                dual.multipliers = self.best.witness(graph, &state);
                return Some(dual);
            };
            if bound > lower {
                lower = bound;
                std::mem::swap(&mut self.prices, &mut self.best);
            }
            let (gain, gap) =
                ((bound - state.bound).as_f64(), graph.slack(bound).min(bound).as_f64());
            state.stalled = if gain <= min_gain * gap { state.stalled + 1 } else { 0 };
            state.bound = state.bound.max(bound);
            if graph.slack(lower) < Cost::ZERO || context.should_stop() {
                break;
            }
            let (share, density) = match is_sparse_root {
                true => (self.sparse_share, self.sparse_density),
                false => (self.separation_share, self.density),
            };
            state.debt -= share * work as f64;
            if (context.depth() == 0 && !is_sparse_root) || state.debt <= 0.0 {
                let before = context.work();
                self.separate(graph, &mut state, density, context);
                state.debt = (context.work() - before) as f64;
            }
            if state.stalled >= patience || context.is_out_of_work() {
                break;
            }
        }

        self.best.complete(&state);
        let mut dual =
            dual_of(graph, &state.formulation, &ranges, self.best.constant, &self.best.reduced);
        dual.multipliers = self.best.witness(graph, &state);
        if graph.slack(dual.lower) >= Cost::ZERO {
            (dual.point, dual.prices) = (Some(state.point(graph)), state.prices(graph));
            dual.cuts = if request.wants_cuts { state.cuts_with_multipliers() } else { Vec::new() };
            dual.set_outlook(Outlook::promising_if(state.stalled < patience));
            dual.bequeath(Legacy::ById(Arc::new(state)));
        }
        Some(dual)
    }

    /// Once it has begun, it can make use of a single round.
    fn quote(&self, graph: &Graph, request: &BoundRequest) -> Option<u64> {
        let by_edge = match graph.mean_degree() <= self.sparse_degree {
            _ if request.memory.is_some() => 0,
            true => CUT_WORK * self.iterations_for(graph.edge_count()),
            false => self.iterations_for(graph.vertex_count()),
        };
        Some((by_edge * graph.edge_count()) as u64)
    }

    /// Those that have a multiplier at the point that it has reached.
    fn cuts(
        &mut self,
        graph: &Graph,
        request: &BoundRequest,
        context: &mut Context<'_>,
    ) -> Vec<Cut> {
        match request.start::<State>(graph) {
            Start::Cold => Vec::new(),
            _ => self.resume(graph, request, context).cuts_with_multipliers(),
        }
    }
}

impl FirstOrder {
    /// Those of one round with so many edges in play.
    fn iterations_for(&self, edges: usize) -> usize {
        self.iterations + (self.size_iterations * (edges as f64).sqrt()) as usize
    }

    fn resume(&mut self, graph: &Graph, request: &BoundRequest, context: &Context<'_>) -> State {
        match request.start::<State>(graph) {
            Start::Warm(old) => old.restricted(graph),
            Start::Stale(old) => old.restated(graph, request.root, &mut self.inside),
            Start::Cold => State::seeded(graph, request.root, context.hints().dual().as_deref()),
        }
    }

    /// Returns the work of the iterations.
    fn iterate(
        &mut self,
        state: &mut State,
        ranges: &[Range],
        iterations: usize,
        context: &mut Context<'_>,
    ) -> usize {
        context.add_work(self.kernel.load(state, ranges, self.weight as f32));
        self.kernel.run(iterations, self.shared_size, context);
        self.kernel.store(state);
        state.rounds += 1;
        iterations * self.kernel.size()
    }

    /// Returns the bound of the present multipliers, and brings the arcs into play that limit it.
    fn price(
        &mut self,
        graph: &Graph,
        state: &mut State,
        ranges: &[Range],
        context: &mut Context<'_>,
    ) -> Option<Cost> {
        let bound = self.prices.compute(graph, state, ranges, context)?;
        self.selection.update(graph, state, (&self.prices, ranges), (self.margin, self.max_arcs));
        Some(bound)
    }
}
