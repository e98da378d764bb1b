//! The LP bound: solve, separate, and solve again.
//!
//! The LP is built once and then lives on through a node's descendants. The graph is frozen
//! meanwhile, so that reductions and branchings reach the LP as fixed variables. When the graph
//! has shrunk enough, or gains a root, the engine thaws it and the LP is built anew: as PrizeRCut
//! if any vertex is fixed, and else as PrizeCut.

use std::sync::Arc;

use prizecut_core::component::Start;
use prizecut_core::prelude::*;
use prizecut_core::relaxation::{Legacy, LpSolution, LpStatus, Outlook, Row};

use crate::program::{Program, Solver};
use crate::safe_bound::safe_dual;

component! {
    /// Bounds the optimum by the LP relaxation of the directed cut formulation.
    pub struct CuttingPlanes("lp") {
        /// Rounds of separation between two turns of the heuristics and reduced-cost tests.
        rounds: usize = 3, in 1..=1_000_000;
        /// The most cuts added in one round.
        max_cuts: usize = 500, in 1..=10_000_000;
        /// A cut must be violated by this much.
        min_violation: f64 = 1e-4, in 1e-9..=1.0;
        /// A row is dropped after being idle for more than so many solves.
        max_age: usize = 3, in 0..=254;
        /// A round stalls if it closes less than this share of the gap.
        min_gain: f64 = 0.01, in 0.0..=1.0;
        /// Separation at the root ends after so many stalled rounds in a row.
        root_patience: usize = 15, in 1..=1_000_000;
        /// Separation at other nodes ends after so many.
        node_patience: usize = 2, in 1..=1_000_000;
        /// Whether the first rows are the cuts of the bounds listed before this one.
        initial_cuts: bool = true, in [false, true];
        /// Whether directed cuts are kept in a pool and looked up there.
        pool: bool = true, in [false, true];
        /// Whether it runs on a backend that solves each LP from scratch, such as Clarabel.
        cold: bool = true, in [false, true];
    }
    scratch { solver: Option<Solver>, inside: Vec<bool> }
    supports { arcs: true, limits: true, witnesses: true }
}

impl BoundHeuristic for CuttingPlanes {
    fn bound(
        &mut self,
        graph: &Graph,
        request: &BoundRequest,
        context: &mut Context<'_>,
    ) -> Option<Dual> {
        let mut solver =
            self.solver.take().or_else(|| context.lp().new_backend().map(Solver::new))?;
        if !self.cold && !solver.starts_warm() {
            return None;
        }
        let start = match request.start::<Program>(graph) {
            Start::Warm(program) => program,
            Start::Stale(old) => Arc::new(self.build(graph, request.root, Some(&old), context)),
            Start::Cold => Arc::new(self.build(graph, request.root, None, context)),
        };
        solver.open(graph, &start);
        let mut program = Arc::unwrap_or_clone(start);
        let patience = if context.depth() == 0 { self.root_patience } else { self.node_patience };
        if request.attempt == 0 && request.round == 0 {
            program.stalled = 0;
        }

        let mut best = None;
        for _ in 0..self.rounds {
            // After a failure the backend's state is unknown, and it is dropped.
            let Some((mut dual, values)) = solve(graph, &mut solver, &program, context) else {
                return best.map(|last: Dual| {
                    let mut dual = Dual::new(last.lower);
                    dual.multipliers = last.multipliers;
                    dual
                });
            };
            let gain = (dual.lower - program.bound).as_f64();
            let gap = (graph.cutoff() - program.bound).min(dual.lower).as_f64();
            let finished = usize::from(values.is_some());
            program.stalled =
                if gain <= self.min_gain * gap { program.stalled + finished } else { 0 };
            // The best, not the last: dropping and finding the same rows must count as stalling.
            program.bound = program.bound.max(dual.lower);
            if let Some(values) = values.filter(|_| graph.slack(dual.lower) >= Cost::ZERO) {
                solver.age(&mut program, &values, self.max_age);
                let point = program.formulation.point(graph, &values);
                let has_cuts = (program.stalled < patience || request.persistent)
                    && self.separate(graph, &mut program, &point, context);
                dual.set_outlook(Outlook::promising_if(has_cuts));
                dual.point = Some(point);
            }
            let has_stalled = best.insert(dual).outlook() == Outlook::Stalled;
            if has_stalled || context.should_stop() || context.is_out_of_work() {
                break;
            }
        }
        let mut dual = best?;
        dual.bequeath(Legacy::ById(solver.close(program)));
        self.solver = Some(solver);
        Some(dual)
    }
}

impl CuttingPlanes {
    fn build(
        &mut self,
        graph: &Graph,
        root: Option<VertexId>,
        old: Option<&Program>,
        context: &mut Context<'_>,
    ) -> Program {
        // The old cuts exclude the old root, so most of them fit if it stays.
        let old_root =
            old.and_then(|old| Some(old.formulation.origins[old.formulation.arborescence.root()?]));
        // So do those of a bound that has frozen the graph.
        let present = context.dual(graph).filter(|_| graph.is_frozen()).and_then(|dual| dual.root);
        let root = root.or(present).or_else(|| {
            graph
                .possible_roots()
                .max_by_key(|&v| (Some(graph.origin(v)) == old_root, graph.degree(v)))
        });
        let mut program = Program::new(graph, root);
        let mut cuts = old.map(|old| old.cuts_for(graph)).unwrap_or_default();
        if self.initial_cuts && (cuts.is_empty() || root.map(|root| graph.origin(root)) != old_root)
        {
            cuts.extend(context.lp().cuts_of_earlier_bounds(graph, root));
        }
        program.add(self.rows(graph, &program, cuts));
        program
    }

    fn rows(&mut self, graph: &Graph, program: &Program, cuts: Vec<Cut>) -> Vec<(Row, Cut)> {
        let row = |cut| Some((program.formulation.row(graph, &cut, &mut self.inside)?, cut));
        cuts.into_iter().filter_map(row).collect()
    }

    /// Adds the most violated cuts, and returns whether there were any.
    fn separate(
        &mut self,
        graph: &Graph,
        program: &mut Program,
        point: &Point,
        context: &mut Context<'_>,
    ) -> bool {
        let formulation = Arc::clone(&program.formulation);
        let mut cuts = context.lp().separate_finely(graph, &formulation.arborescence, point);
        if self.pool {
            let (inside, least) = (&mut self.inside, self.min_violation);
            let violated = |set: &[VertexId], target: VertexId| {
                point.vertices[target] > least
                    && point.vertices[target] - point.inflow(graph, set, inside) > least
            };
            let pooled = context.lp().pooled_cuts(graph, formulation.arborescence.root(), violated);
            // A cut on two vertices is found again faster than it is looked up.
            let large = |cut: &&Cut| matches!(cut, Cut::Directed { set, .. } if set.len() > 2);
            context.lp().pool_cuts(graph, cuts.iter().filter(large));
            cuts.extend(pooled);
        }
        let efficacy = |row: &Row| {
            let value = |&(x, w): &(u32, i32)| {
                f64::from(w) * point.value(formulation.variables[x as usize])
            };
            let violation = f64::from(row.bound) - row.terms.iter().map(value).sum::<f64>();
            (violation, violation / (row.terms.len() as f64 + 1.0).sqrt())
        };
        let rows = self.rows(graph, program, cuts).into_iter().map(|cut| (efficacy(&cut.0), cut));
        let mut rows: Vec<_> = rows.filter(|entry| entry.0.0 > self.min_violation).collect();
        rows.sort_by(|a, b| b.0.1.total_cmp(&a.0.1));
        program.add(rows.into_iter().take(self.max_cuts).map(|entry| entry.1).collect()) > 0
    }
}

/// The exact bound of one solve, and the columns' values if they are optimal. `None` on failure.
fn solve(
    graph: &Graph,
    solver: &mut Solver,
    program: &Program,
    context: &mut Context<'_>,
) -> Option<(Dual, Option<Vec<f64>>)> {
    let formulation = &program.formulation;
    let enough = (graph.slack(formulation.constant) + graph.unit().scaled(0.05)).as_f64()
        / formulation.scale;
    for limit in [enough + 1e-7 * enough.abs(), f64::INFINITY] {
        let LpSolution { status, values, duals, .. } = solver.solve(program, limit, context);
        let factor = match status {
            LpStatus::Optimal | LpStatus::Stopped => formulation.scale,
            // Along a ray the bound grows without end, so go far.
            LpStatus::Infeasible => {
                (1u64 << 62) as f64
                    / duals.iter().fold(f64::MIN_POSITIVE, |most, x| x.abs().max(most))
            }
            _ => return None,
        };
        // The cast saturates, and turns NaN into zero.
        let ticks = duals.iter().map(|multiplier| (multiplier * factor).round() as i64);
        let mut dual =
            safe_dual(graph, formulation, &solver.ranges, program.rows().zip(ticks.clone()));
        let witness = || formulation.witness(graph, program.constraints().zip(ticks));
        dual.multipliers = graph.wants_witnesses().then(witness);
        let closes = graph.slack(dual.lower) < Cost::ZERO;
        match status {
            LpStatus::Optimal if values.len() == formulation.variables.len() => {
                return Some((dual, Some(values)));
            }
            _ if closes || context.should_stop() || context.is_out_of_work() => {
                return Some((dual, None));
            }
            // The backend thought the limit reached, but the exact bound does not bear it out.
            LpStatus::Stopped => {}
            _ => return None,
        }
    }
    None
}
