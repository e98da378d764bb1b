//! The width programme on the whole graph. [`crate::programme`] has the rule and its proof.

use prizecut_core::component::ExactMethod;
use prizecut_core::prelude::*;

use crate::programme::{Guide, Limits, MAX_GATES, Order, UNIT_WORK, can_run, pass};

component! {
    /// Solves a graph of small width by dynamic programming over a tree decomposition.
    pub struct Width("width") {
        /// The largest width.
        max_width: usize = 20, in 1..=MAX_GATES;
        /// One more gate is expected to multiply the work of a region by this.
        growth: f64 = 2.5, in 1.0..=100.0;
        /// The most orders that are tried. They take no more than a tenth of the expected work.
        max_orders: usize = 100, in 1..=1_000_000;
        /// The most memory for the ways through regions, on each thread.
        megabytes: usize = 400, in 1..=1_000_000;
        /// The most arcs in a search for walks between gates.
        max_arcs: usize = 100, in 1..=100_000_000;
    }
    supports { witnesses: true, arcs: true }
}

impl Width {
    /// The width at which a few regions take all the work that is left.
    fn affordable_width(&self, context: &Context<'_>) -> usize {
        let works = std::iter::successors(Some(4.0 * UNIT_WORK), |work| Some(work * self.growth));
        works.take(self.max_width).take_while(|&work| work <= context.work_left() as f64).count()
    }

    fn expected_work(&self, graph: &Graph, order: &Order) -> f64 {
        // A directed graph's root is not eliminated, and its gates have more states.
        let (rest, power) = if graph.is_directed() { (1, 1.3) } else { (0, 1.0) };
        match order.len() + rest == graph.vertex_count() {
            true => UNIT_WORK * order.weight(self.growth.powf(power)),
            false => f64::INFINITY,
        }
    }
}

impl ExactMethod for Width {
    fn estimate(&mut self, graph: &Graph, context: &mut Context<'_>) -> Option<u64> {
        let widest = self.affordable_width(context);
        if !can_run(graph)
            || graph.edge_count() > widest * graph.vertex_count() / 2
            || !Order::is_promising(graph, widest, 0.5, context)
        {
            return None;
        }
        let work = self.expected_work(graph, &Order::several(graph, widest, 1, context).pop()?);
        work.is_finite().then_some(work as u64)
    }

    fn solve(&mut self, graph: &mut Graph, context: &mut Context<'_>) {
        let (start, budget) = (context.work(), context.work_left() as f64);
        let (mut best, mut tried) = ((f64::INFINITY, Order::default()), 0);
        loop {
            // They come in growing batches, since a better one lowers the work that they may take.
            let (spent, allowed) = ((context.work() - start) as f64, best.0.min(budget) / 10.0);
            let affordable = ((allowed - spent) * tried as f64 / spent).ceil() as usize;
            let count =
                if tried == 0 { 1 } else { affordable.min(3 * tried).min(self.max_orders - tried) };
            if count == 0 || context.should_stop() {
                break;
            }
            for order in Order::several(graph, self.max_width, count, context) {
                let work = self.expected_work(graph, &order);
                if work < best.0 || tried == 0 {
                    best = (work, order);
                }
                tried += 1;
            }
        }
        let Some(guide) = Guide::new(graph, self.max_arcs, context.control()) else {
            return;
        };
        let work = context.work_left().try_into().unwrap_or(usize::MAX);
        let (gates, bytes) = (MAX_GATES, context.memory_for(self.megabytes));
        let limits =
            Limits { gates, ways: usize::MAX, pairs: work / 4, all_or_nothing: true, work, bytes };
        pass(graph, (&best.1.within_enclaves(0.0), guide), limits, context);
    }
}
