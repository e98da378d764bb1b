//! Simulated annealing on the vertices of a tree.
//!
//! It suits graphs where most terminals are an edge or two from the tree, and many trees cost
//! nearly the same. Those are the ones that the search does not finish.

use prizecut_core::algorithms::Dijkstra;
use prizecut_core::prelude::*;

use super::growth::rejoined_best;
use super::living_tree::{LivingTree, TYPICAL};

/// The allowances for a move are drawn from so many quantiles of the exponential distribution.
const QUANTILES: usize = 1 << 12;
/// The temperature falls, and the clock is read, after so many vertices.
const BATCH: usize = 1 << 10;

component! {
    /// Takes single vertices in and out of the best tree at random, ever less often for the worse.
    pub struct Annealing("annealing") {
        /// The first temperature, as a share of the mean cost of an edge of the tree.
        hot: f64 = 0.16, in 1e-6..=100.0;
        /// The last.
        cold: f64 = 0.03, in 1e-6..=100.0;
        /// The first is at least this share of the unit of cost. That matters where costs are small whole numbers.
        least_hot: f64 = 0.25, in 0.0..=100.0;
        /// The same for the last: any colder, and no move for the worse is ever made.
        least_cold: f64 = 0.1, in 0.0..=100.0;
        /// The chance that a vertex which is not taken in is then tried in place of another.
        swaps: f64 = 0.3, in 0.0..=1.0;
        /// The tree becomes a minimum spanning tree again after so many sweeps over the vertices.
        replant: usize = 4, in 1..=1_000_000;
        /// The most sweeps in one run, for each vertex.
        max_sweeps: usize = 200, in 1..=1_000_000_000;
        /// The chance that a run keeps to the terminals, the best tree and the vertices that the last
        /// fractional solution uses. They are often a tenth of all.
        focus: f64 = 0.75, in 0.0..=1.0;
        /// A vertex needs this value for that.
        min_value: f64 = 0.08, in 0.0..=1.0;
    }
    scratch { tree: LivingTree, paths: Dijkstra }
}

impl Annealing {
    /// The vertices that one run takes in and out.
    fn movable(&self, graph: &Graph, start: &Tree, context: &mut Context<'_>) -> Vec<VertexId> {
        let mut free: Vec<VertexId> = graph.vertices().filter(|&v| !graph.is_fixed(v)).collect();
        if let Some(dual) = context.hints().dual()
            && let Some(point) = &dual.point
            && context.rng().chance(self.focus)
        {
            let mut is_used: Vec<bool> =
                point.vertices.iter().map(|&value| value >= self.min_value).collect();
            start.vertices().iter().for_each(|&v| is_used[v] = true);
            free.retain(|&v| is_used[v] || graph.is_terminal(v));
        }
        free
    }
}

impl PrimalHeuristic for Annealing {
    fn role(&self) -> Role {
        Role::Persevere
    }

    fn find(&mut self, graph: &Graph, _: Option<&Tree>, context: &mut Context<'_>) -> Option<Tree> {
        let start = rejoined_best(graph, &mut self.paths, context)?;
        let edges: Cost = start.edges().iter().map(|&edge| graph.cost(edge)).sum();
        let typical = edges.scaled(1.0 / start.edges().len().max(1) as f64).max(graph.unit());
        let unit = graph.unit().as_f64() / typical.as_f64();
        let (hot, cold) =
            (self.hot.max(self.least_hot * unit), self.cold.max(self.least_cold * unit));
        let mut free = self.movable(graph, &start, context);
        let allowances: Vec<f32> =
            (0..QUANTILES).map(|i| -((i as f32 + 0.5) / QUANTILES as f32).ln()).collect();
        let (budget, control) = (context.work_left() as f64, context.control());
        let (tree, rng) = (&mut self.tree, context.rng());
        tree.work = QUANTILES;
        tree.load(graph, typical, rng);
        rng.shuffle(&mut free);

        let mut vertices = start.vertices().to_vec();
        let mut best = (i64::MAX, Vec::new());
        let (sweeps, swaps) =
            (self.max_sweeps.saturating_mul(free.len()), (self.swaps * f64::from(u32::MAX)) as u64);
        'run: for sweep in 0..sweeps {
            if sweep % self.replant == 0 {
                let top = rng.below(vertices.len());
                vertices.swap(0, top);
                tree.plant(graph, &vertices);
            }
            let mut is_recorded = false;
            for batch in free.chunks(BATCH) {
                let progress = (tree.work as f64 / budget).max(sweep as f64 / sweeps as f64);
                if progress >= 1.0 || control.should_stop() {
                    break 'run;
                }
                let temperature = (f64::from(TYPICAL) * hot * (cold / hot).powf(progress)) as f32;
                for &v in batch {
                    let bits = rng.bits();
                    let allowance = (temperature * allowances[bits as usize % QUANTILES]) as i64;
                    let moved = tree.flip(v, allowance)
                        || (bits >> 32 < swaps && tree.swap(v, allowance, rng));
                    // A record takes as long as a sweep. A second waits for the sweep's end.
                    if moved && tree.cost < best.0 && !std::mem::replace(&mut is_recorded, true) {
                        best = (tree.cost, tree.vertices().collect());
                    }
                }
            }
            if tree.cost < best.0 {
                best = (tree.cost, tree.vertices().collect());
            }
            if (sweep + 1) % self.replant == 0 {
                vertices = tree.vertices().collect();
            }
        }
        context.add_work(tree.work + self.paths.take_work());
        let ends =
            [best.1, tree.vertices().collect()].map(|vertices| Tree::spanning(graph, vertices));
        ends.into_iter().flatten().min_by_key(Tree::cost)
    }
}
