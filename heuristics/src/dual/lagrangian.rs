//! Prices the totals, such as a budget, and solves the problem that is left.
//!
//! At any prices that gives a bound. As a function of the prices it is concave, and each tree gives a
//! line above it. The search keeps one tree that exceeds the totals and one that does not, and next
//! tries the prices at which their lines cross. With several totals it raises the prices of all that
//! are exceeded together, and then turns towards those that still are.
//!
//! The trees are trimmed to the limits and offered. The best prices stay with the graph, where dual
//! ascent, `flows` and the heuristics go by them. A proof takes only the prices, since the solves leave it
//! no witness.

use std::sync::Arc;

use prizecut_core::Limits;
use prizecut_core::component::Start;
use prizecut_core::prelude::*;
use prizecut_core::relaxation::{Legacy, Outlook};

component! {
    /// Finds the best prices for a budget, a quota or a size, by solving the problem without them.
    pub struct Lagrangian("lagrangian") {
        /// The most solves in one run.
        solves: usize = 20, in 1..=1_000_000;
        /// The most search nodes in each.
        max_nodes: usize = 20, in 0..=1_000_000_000;
        /// The search for prices ends when it could close no more than this share of the gap, and a
        /// solve when it is that close to its own optimum.
        min_gain: f64 = 0.1, in 1e-9..=1.0;
        /// The gap counts as at least this share of the bound.
        min_gap: f64 = 1e-4, in 0.0..=1.0;
    }
    supports { plain: false, limits: true, witnesses: true }
}

/// Until a tree is within the totals, the prices grow by this factor.
const GROWTH: f64 = 3.0;

/// A tree, as its cost at any prices.
#[derive(Clone)]
struct Line {
    cost: f64,
    /// By total.
    excesses: Vec<f64>,
}

#[derive(Clone, Default)]
struct Search {
    /// The prices are `base` plus `step` times `direction`.
    base: Vec<f64>,
    direction: Vec<f64>,
    step: f64,
    /// The last trees whose cost rises with the step, and falls.
    lines: [Option<Line>; 2],
    best: Cost,
    solves: usize,
    is_over: bool,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// By total: the price at which all its weights are worth as much as all costs and prizes.
fn first_prices(graph: &Graph, limits: Limits<'_>) -> Vec<f64> {
    let (mut worth, mut weights) = (graph.unit().as_f64(), vec![1.0; limits.totals()]);
    for v in graph.terminals() {
        let entries = graph.entries(v).filter(|entry| limits.is_hop(entry.arc));
        let prize = Some(graph.prize(v)).filter(|prize| prize.is_finite());
        worth += prize.or(entries.map(|entry| entry.cost).min()).unwrap_or_default().as_f64();
    }
    for v in graph.vertices() {
        for (row, sum) in weights.iter_mut().enumerate() {
            let own = graph.entries(v).map(|entry| limits.weight(entry.arc, row).abs());
            *sum += own.filter(|&weight| weight > 0).min().unwrap_or(0) as f64;
        }
    }
    weights.into_iter().map(|sum| worth / sum).collect()
}

impl Search {
    fn prices(&self) -> Vec<f64> {
        self.base.iter().zip(&self.direction).map(|(base, way)| base + self.step * way).collect()
    }

    /// From the present prices, towards those of the totals that a tree exceeds.
    fn turn(&mut self, line: Line, first_prices: &[f64]) {
        let way = |(&excess, &price): (&f64, &f64)| if excess >= 1.0 { price } else { 0.0 };
        (self.base, self.step) = (self.prices(), 1.0);
        self.direction = line.excesses.iter().zip(first_prices).map(way).collect();
        self.is_over = self.direction.iter().all(|&way| way == 0.0);
        self.lines = [Some(line), None];
    }

    /// Chooses the next prices, given the best tree at these. A gain of `least` is not worth a solve.
    fn advance(&mut self, line: Line, least: f64, first_prices: &[f64]) {
        if self.solves == 1 {
            return self.turn(line, first_prices);
        }
        let reached = line.cost + dot(&line.excesses, &self.prices());
        let falls = dot(&line.excesses, &self.direction) <= 0.0;
        self.lines[usize::from(falls)] = Some(line);
        let [Some(rising), Some(falling)] = &self.lines else { return self.step *= GROWTH };
        let [up, down] = [rising, falling].map(|own| dot(&own.excesses, &self.direction));
        let [low, high] = [rising, falling].map(|own| own.cost + dot(&own.excesses, &self.base));
        self.step = ((high - low) / (up - down)).max(0.0);
        if low + self.step * up - reached.max(self.best.as_f64()) <= least {
            let mix = |a: f64, b: f64| (b * up - a * down) / (up - down);
            let excesses = rising.excesses.iter().zip(&falling.excesses).map(|(&a, &b)| mix(a, b));
            let line = Line { cost: mix(rising.cost, falling.cost), excesses: excesses.collect() };
            self.turn(line, first_prices);
        }
    }
}

impl BoundHeuristic for Lagrangian {
    fn bound(
        &mut self,
        graph: &Graph,
        request: &BoundRequest,
        context: &mut Context<'_>,
    ) -> Option<Dual> {
        let limits = graph.limits().filter(|_| !context.is_nested())?;
        let mut search = match request.start::<Search>(graph) {
            Start::Warm(old) | Start::Stale(old) => Search::clone(&old),
            Start::Cold => {
                let zeros = vec![0.0; limits.totals()];
                Search { base: zeros.clone(), direction: zeros, ..Search::default() }
            }
        };
        (!search.is_over).then_some(())?;
        let prices = search.prices();
        let least = |best: Cost, cutoff: Cost| {
            self.min_gain * (cutoff - best).min(best).as_f64().max(self.min_gap * best.as_f64())
        };
        let gap = match search.best {
            Cost::ZERO => self.min_gain,
            best => least(best, graph.cutoff()) / best.as_f64(),
        };
        let found = context.subsolver().relax(graph, &prices, self.max_nodes as u64, gap);
        let mut dual = Dual::new(Cost::ZERO);
        search.solves += 1;
        search.is_over = found.is_none();
        if let Some(found) = found {
            let excess = |row| {
                let load: i64 = found.arcs.iter().map(|&arc| limits.weight(arc, row)).sum();
                (load - limits.capacities()[row]) as f64
            };
            let excesses: Vec<f64> = (0..limits.totals()).map(excess).collect();
            let line = Line { cost: found.cost.as_f64() - dot(&excesses, &prices), excesses };
            dual.tree = Tree::of_arcs(graph, found.arcs);
            (dual.lower, search.best) = (found.lower.max(Cost::ZERO), search.best.max(found.lower));
            if graph.wants_witnesses() {
                dual.lower =
                    if found.lower >= search.best { context.lower_bound() } else { Cost::ZERO };
            }
            dual.prices = Some(prices.into());
            let cutoff = dual.tree.iter().map(Tree::cost).fold(graph.cutoff(), Cost::min);
            search.advance(line, least(search.best, cutoff), &first_prices(graph, limits));
            search.is_over |= search.solves >= self.solves;
        }
        dual.set_outlook(Outlook::promising_if(!search.is_over));
        dual.bequeath(Legacy::Portable(Arc::new(search)));
        Some(dual)
    }
}
