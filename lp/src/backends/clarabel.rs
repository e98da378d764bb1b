//! Clarabel, an interior-point method in pure Rust. It has no warm start, so every solve begins
//! afresh; and no variable bounds, so those become rows.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{
    DefaultInfo, DefaultSettings, DefaultSolution, DefaultSolver, IPSolver, SolverStatus,
    SupportedConeT,
};
use prizecut_core::Control;
use prizecut_core::prelude::*;
use prizecut_core::relaxation::{Column, LpLimits, LpSolution, LpStatus, Row};

use super::detached::unless_stopped;

/// With so many nonzeros, one factorisation may take too long to wait for once the run is stopped.
const LARGE: usize = 10_000;

component! {
    /// Solves LPs with the interior-point method of Clarabel.
    pub struct Clarabel("clarabel") {
        /// The tolerance on the duality gap and on feasibility.
        tolerance: f64 = 1e-9, in 1e-14..=1e-2;
        /// The most iterations of one solve.
        max_iterations: usize = 200, in 1..=100_000;
    }
    scratch { columns: Vec<Column>, rows: Vec<Row> }
}

/// The constraints Ax + s = b, the equations (s = 0) before the inequalities (s ≥ 0).
#[derive(Default)]
struct Conic {
    entries: (Vec<usize>, Vec<usize>, Vec<f64>),
    bounds: Vec<f64>,
}

impl Conic {
    /// Adds terms ≥ bound, negated, so that its dual keeps the sign of the row's.
    fn push(&mut self, terms: impl IntoIterator<Item = (usize, f64)>, bound: f64) {
        for (column, weight) in terms {
            self.entries.0.push(self.bounds.len());
            self.entries.1.push(column);
            self.entries.2.push(-weight);
        }
        self.bounds.push(-bound);
    }

    /// `None` if Clarabel refuses the problem.
    fn solve(
        self,
        equations: usize,
        costs: &[f64],
        settings: DefaultSettings<f64>,
        control: Control,
    ) -> Option<DefaultSolution<f64>> {
        let (rows, columns) = (self.bounds.len(), costs.len());
        let (i, j, weights) = self.entries;
        let matrix = CscMatrix::new_from_triplets(rows, columns, i, j, weights);
        let cones = [
            SupportedConeT::ZeroConeT(equations),
            SupportedConeT::NonnegativeConeT(rows - equations),
        ];
        let quadratic = CscMatrix::zeros((columns, columns));
        let mut solver =
            DefaultSolver::new(&quadratic, costs, &matrix, &self.bounds, &cones, settings).ok()?;
        solver.set_termination_callback(move |_: &DefaultInfo<f64>| control.should_stop());
        solver.solve();
        Some(solver.solution)
    }
}

impl LpBackend for Clarabel {
    fn load(&mut self, columns: &[Column]) {
        self.columns = columns.to_vec();
        self.rows.clear();
    }

    fn add_rows(&mut self, rows: &[&Row]) {
        self.rows.extend(rows.iter().map(|&row| row.clone()));
    }

    fn remove_rows(&mut self, remove: &[bool]) {
        let mut remove = remove.iter();
        self.rows.retain(|_| remove.next() != Some(&true));
    }

    fn set_bounds(&mut self, changes: &[(u32, Column)]) {
        changes.iter().for_each(|&(index, column)| self.columns[index as usize] = column);
    }

    fn solve(&mut self, limits: LpLimits<'_>) -> LpSolution {
        // A fixed variable leaves no interior, so it is substituted.
        let free: Vec<usize> = (0..self.columns.len())
            .filter(|&j| self.columns[j].lower < self.columns[j].upper)
            .collect();
        let mut places = vec![None; self.columns.len()];
        free.iter().enumerate().for_each(|(place, &j)| places[j] = Some(place));
        let mut values: Vec<f64> = self.columns.iter().map(|column| column.lower).collect();
        let mut duals = vec![0.0; self.rows.len()];

        let (mut conic, mut order) = (Conic::default(), Vec::new());
        for equality in [true, false] {
            for (i, row) in
                self.rows.iter().enumerate().filter(|entry| entry.1.equality == equality)
            {
                let terms = row.terms.iter().map(|&(j, weight)| (j as usize, f64::from(weight)));
                let fixed: f64 = terms
                    .clone()
                    .filter(|t| places[t.0].is_none())
                    .map(|(j, w)| w * values[j])
                    .sum();
                let terms: Vec<_> =
                    terms.filter_map(|(j, weight)| Some((places[j]?, weight))).collect();
                let bound = f64::from(row.bound) - fixed;
                if !terms.is_empty() {
                    conic.push(terms, bound);
                    order.push(i);
                } else if bound > 0.0 || (equality && bound < 0.0) {
                    duals[i] = bound.signum();
                    return LpSolution::new(LpStatus::Infeasible, values, duals, 0);
                }
            }
        }
        if free.is_empty() {
            return LpSolution::new(LpStatus::Optimal, values, duals, 0);
        }
        for (place, &j) in free.iter().enumerate() {
            conic.push([(place, 1.0)], self.columns[j].lower);
            if self.columns[j].upper.is_finite() {
                conic.push([(place, -1.0)], -self.columns[j].upper);
            }
        }

        let equations = order.iter().filter(|&&i| self.rows[i].equality).count();
        let costs: Vec<f64> = free.iter().map(|&j| self.columns[j].cost).collect();
        let size = conic.entries.2.len();
        let (settings, control) = (self.settings(), limits.control.clone());
        let job = move || conic.solve(equations, &costs, settings, control);
        let solution =
            if size < LARGE { job() } else { unless_stopped(limits.control, job).flatten() };
        let Some(solution) = solution else {
            return match limits.control.should_stop() {
                true => LpSolution::new(LpStatus::Stopped, values, duals, 0),
                false => LpSolution::failed(),
            };
        };

        free.iter().zip(&solution.x).for_each(|(&j, &value)| values[j] = value);
        order.iter().zip(&solution.z).for_each(|(&i, &dual)| duals[i] = dual);
        let status = match solution.status {
            SolverStatus::PrimalInfeasible | SolverStatus::AlmostPrimalInfeasible => {
                LpStatus::Infeasible
            }
            SolverStatus::CallbackTerminated => LpStatus::Stopped,
            // An iterate that could not be improved is still of use: its bound is recomputed.
            SolverStatus::Solved
            | SolverStatus::AlmostSolved
            | SolverStatus::InsufficientProgress => LpStatus::Optimal,
            _ => LpStatus::Failed,
        };
        LpSolution::new(status, values, duals, 20 * size * solution.iterations as usize)
    }
}

impl Clarabel {
    fn settings(&self) -> DefaultSettings<f64> {
        DefaultSettings {
            verbose: false,
            max_iter: self.max_iterations as u32,
            max_threads: 1,
            tol_gap_abs: self.tolerance,
            tol_gap_rel: self.tolerance,
            tol_feas: self.tolerance,
            ..DefaultSettings::default()
        }
    }
}
