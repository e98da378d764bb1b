//! The LP bound without cuts: one unit of flow from the root to each terminal.
//!
//! An arc is paid for as far as any one flow uses it. That is as strong as all directed cuts
//! together, and nothing has to be separated. Its dual gives each terminal a *potential* at each
//! vertex, the sum of its cuts around there. On any arc, the rises of all potentials add up to no
//! more than its cost.
//!
//! The terminals have an order, and a flow may also start at any fixed one before its own. That
//! loses no cut, since a cut with several fixed terminals belongs to the first. So most potentials
//! are zero but near their terminal, and only there are they kept.
//!
//! A call takes some hundred primal-dual steps in floats, and then makes the potentials fit in
//! exact arithmetic. So the steps can only make the bound weak, never wrong.

mod kernel;
mod layout;
mod moats;
mod network;
mod state;
mod team;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use prizecut_core::component::Start;
use prizecut_core::prelude::*;
use prizecut_core::relaxation::{Legacy, Outlook};

use crate::lanes::LANES;
use kernel::{Kernel, Steps};
use layout::Layout;
use moats::Moats;
use network::Network;
use state::State;
use team::Board;

component! {
    /// Bounds the optimum of a rooted graph by a flow to each terminal, with a first-order method.
    pub struct Flows("flows") {
        /// Iterations in one call.
        iterations: usize = 240, in 1..=1_000_000;
        /// The same below the root.
        node_iterations: usize = 60, in 1..=1_000_000;
        /// A directed graph gets so many times the iterations, with potentials that take so many times
        /// longer steps. Its tests leave longer paths.
        directed_factor: f64 = 2.5, in 1.0..=1000.0;
        /// The factor on the flows' step sizes and, inverted, on the potentials'.
        weight: f64 = 0.16, in 1e-6..=1e6;
        /// An edge without flow takes steps as if it had this much.
        idle_flow: f64 = 0.02, in 1e-6..=1.0;
        /// A terminal's region exceeds the part that is in use by this share.
        margin: f64 = 0.3, in 0.0..=1e6;
        /// A call at the root stalls if it closes less than this share of the gap.
        root_gain: f64 = 0.05, in 1e-3..=1.0;
        /// The root ends after so many stalled calls in a row.
        root_patience: usize = 4, in 1..=1_000_000;
        /// Any other node ends with the first call that closes less than this share.
        node_gain: f64 = 0.3, in 1e-3..=1.0;
        /// The most memory for flows and potentials. A graph that needs more gets no bound.
        megabytes: usize = 1000, in 1..=1_000_000;
        /// The steps get one idle thread for so many edges and flows. A smaller part would spend more
        /// time on its border than it saves.
        part_size: usize = 1000, in 1..=1_000_000_000_000;
    }
    scratch { kernel: Kernel, layout: Layout, moats: Moats, board: Board }
    supports { arcs: true, limits: true, witnesses: true }
}

/// An iteration takes about so much work for each edge and bundle.
const ITERATION_WORK: f64 = 3.0;
/// The root starts anew once less than this share of the terminals is left. Where they have merged,
/// the old flows take longer to mend than new ones to find.
const INTACT: f64 = 0.9;
/// A first call is given up if its steps would take more than so many times its allowance.
const OVERRUN: u64 = 3;

impl Flows {
    /// Takes the steps, and makes their result exact.
    fn iterate(
        &mut self,
        graph: &Graph,
        network: &Network,
        state: &mut State,
        context: &mut Context<'_>,
    ) -> Option<Dual> {
        // The further the potentials have to go, the longer their steps.
        let gap = graph.slack(state.bound).min(state.bound - network.offset).as_f64() / state.scale;
        let distance = (gap / state.commodities.len() as f64).clamp(0.1, 100.0);
        let factor = if graph.is_directed() { self.directed_factor } else { 1.0 };
        let (weight, idle_flow) =
            ((self.weight / factor / distance.sqrt()) as f32, self.idle_flow as f32);
        let count = if context.depth() == 0 { self.iterations } else { self.node_iterations };
        let count = (factor * count as f64) as usize;

        self.layout.load(graph, network, state, &mut self.kernel);
        let steps = (count, Steps { weight, idle_flow });
        self.kernel.run_shared(graph, steps, (&mut self.board, self.part_size), context);
        let loads = self.layout.store(graph, &self.kernel, state, context.tasks());
        self.moats.fit(graph, network, state, &loads, context)
    }
}

impl BoundHeuristic for Flows {
    fn bound(
        &mut self,
        graph: &Graph,
        request: &BoundRequest,
        context: &mut Context<'_>,
    ) -> Option<Dual> {
        let priced = graph.priced();
        let graph = priced.as_ref().unwrap_or(graph);
        let (from, start) = (request.start::<State>(graph), context.work());
        // A first call may turn out far dearer than its quote, and is then given up.
        let is_cold = matches!(from, Start::Cold);
        let allowance = context.allowance().filter(|_| is_cold).unwrap_or(u64::MAX);
        let mut state = match from {
            Start::Warm(old) | Start::Stale(old) => old.restated(graph, context)?,
            Start::Cold => State::new(graph)?,
        };
        if context.depth() == 0
            && (state.commodities.len() as f64) < INTACT * state.first_count as f64
        {
            state = State::new(graph)?;
        }
        let network = Network::new(graph, &state);
        context.add_work(4 * graph.edge_count());
        if state.calls == 0 {
            let limit = start.saturating_add(allowance);
            let dual = self.moats.ascend(graph, &network, &mut state, limit, context)?;
            if graph.slack(dual.lower) < Cost::ZERO {
                return Some(dual);
            }
            state.bound = dual.lower;
        }
        let room = context.memory_for(self.megabytes);
        let arcs = self.layout.arrange(graph, &state, self.margin, room, context)?;
        // Only now does it show how far the regions overlap.
        let needed = (ITERATION_WORK / 2.0 * (self.iterations * arcs) as f64) as u64;
        if state.calls == 0 && needed / OVERRUN > allowance {
            return None;
        }
        if state.depth != context.depth() {
            (state.depth, state.bound, state.stalled) = (context.depth(), context.lower_bound(), 0);
        }
        let mut dual = self.iterate(graph, &network, &mut state, context)?;

        let (least, patience) = match context.depth() {
            0 => (self.root_gain, self.root_patience),
            _ => (self.node_gain, 1),
        };
        let has_gained = dual.lower - state.bound > graph.slack(state.bound).scaled(least);
        state.stalled = if has_gained { 0 } else { state.stalled + 1 };
        (state.bound, state.calls) = (state.bound.max(dual.lower), state.calls + 1);
        state.work_by_edge = (context.work() - start) as f64 / graph.edge_count() as f64;
        if dual.has_reduced_costs() {
            dual.point = Some(state.point(graph));
            dual.set_outlook(Outlook::promising_if(request.persistent || state.stalled < patience));
            dual.memory_bytes = state.bytes();
            dual.bequeath(Legacy::Portable(Arc::new(state)));
        }
        Some(dual)
    }

    fn quote(&self, graph: &Graph, request: &BoundRequest) -> Option<u64> {
        let by_edge = match request.start::<State>(graph) {
            Start::Warm(old) | Start::Stale(old) => old.work_by_edge,
            Start::Cold => {
                // The denser a graph, the more regions overlap.
                let bundles = (graph.proper_terminals().len() / LANES) as f64;
                let overlap = 1.0 + bundles.min(graph.mean_degree() / 2.0);
                ITERATION_WORK * self.iterations as f64 * overlap
            }
        };
        graph.is_rooted().then(|| (by_edge * graph.edge_count() as f64) as u64)
    }

    /// Its cuts are too many and too large to be of use as rows.
    fn cuts(&mut self, _: &Graph, _: &BoundRequest, _: &mut Context<'_>) -> Vec<Cut> {
        Vec::new()
    }
}
