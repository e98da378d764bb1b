//! The width programme on the whole graph. [`crate::programme`] has the rule and its proof.

use prizecut_core::component::ExactMethod;
use prizecut_core::prelude::*;

use crate::programme::{Limits, MAX_GATES, Order, pass};

component! {
    /// Solves a graph of small width by dynamic programming over a tree decomposition.
    pub struct Width("width") {
        /// The largest width.
        max_width: usize = 20, in 1..=MAX_GATES;
        /// One more gate is expected to multiply the work of a region by this.
        growth: f64 = 2.5, in 1.0..=100.0;
        /// The most orders that are tried. They take no more than a tenth of the expected work.
        max_orders: usize = 100, in 1..=1_000_000;
        /// The most memory for the ways through regions.
        megabytes: usize = 400, in 1..=1_000_000;
        /// The most arcs in a search for walks between gates.
        max_arcs: usize = 100, in 1..=100_000_000;
    }
}

/// The work at a vertex without neighbours.
const UNIT_WORK: f64 = 150.0;

impl Width {
    /// The width at which a few regions take all the work that is left.
    fn affordable_width(&self, context: &Context<'_>) -> usize {
        let works = std::iter::successors(Some(4.0 * UNIT_WORK), |work| Some(work * self.growth));
        works.take(self.max_width).take_while(|&work| work <= context.work_left() as f64).count()
    }

    fn expected_work(&self, graph: &Graph, order: &Order) -> f64 {
        match order.len() == graph.vertex_count() {
            true => UNIT_WORK * order.weight(self.growth),
            false => f64::INFINITY,
        }
    }
}

impl ExactMethod for Width {
    fn estimate(&mut self, graph: &Graph, context: &mut Context<'_>) -> Option<u64> {
        let widest = self.affordable_width(context);
        if graph.edge_count() > widest * graph.vertex_count() / 2 {
            return None;
        }
        let work = self.expected_work(graph, &Order::new(graph, widest, 0.5, context));
        work.is_finite().then_some(work as u64)
    }

    fn solve(&mut self, graph: &mut Graph, context: &mut Context<'_>) {
        let (start, budget) = (context.work(), context.work_left() as f64);
        let mut best = Order::new(graph, self.max_width, 0.0, context);
        for _ in 1..self.max_orders {
            let work = self.expected_work(graph, &best);
            if 10.0 * (context.work() - start) as f64 > work.min(budget) || context.should_stop() {
                break;
            }
            let other = Order::new(graph, self.max_width, 0.0, context);
            if self.expected_work(graph, &other) < work {
                best = other;
            }
        }
        let work = context.work_left().try_into().unwrap_or(usize::MAX);
        let (gates, bytes) = (MAX_GATES, self.megabytes << 20);
        let limits = Limits {
            gates,
            ways: usize::MAX,
            pairs: work / 4,
            all_or_nothing: true,
            work,
            bytes,
            arcs: self.max_arcs,
        };
        pass(graph, &best.within_enclaves(0.0), limits, context);
    }
}
