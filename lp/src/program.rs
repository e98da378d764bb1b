//! The rows of a node's LP, and the backend that holds a copy of them.

use std::borrow::Cow;
use std::collections::HashSet;
use std::sync::Arc;

use prizecut_core::prelude::*;
use prizecut_core::relaxation::{Basis, LpSolution, Row};
use prizecut_core::{Backend, Rng};

use crate::formulation::{Formulation, Range};

/// A row that exceeds its bound by more than this is idle.
const IDLE_SLACK: f64 = 1e-5;

pub(crate) struct Constraint {
    pub row: Row,
    /// Kept for directed cuts and totals, which outlive the formulation, and for those of a proof.
    pub cut: Option<Cut>,
    /// The largest magnitude of a coefficient.
    pub heaviest: u32,
    /// Equal for equal rows, and hardly ever for others.
    pub fingerprint: u64,
}

impl Constraint {
    pub fn new(row: Row, cut: Option<Cut>) -> Arc<Self> {
        let heaviest = row.terms.iter().map(|term| term.1.unsigned_abs()).max().unwrap_or(0);
        let mix = |hash: u64, &(column, weight): &(u32, i32)| {
            Rng::new(hash ^ u64::from(column) ^ (weight as u64) << 32).bits()
        };
        let fingerprint = row.terms.iter().fold(row.bound as u64, mix);
        Arc::new(Self {
            row,
            heaviest,
            fingerprint,
            cut: cut.filter(|cut| !matches!(cut, Cut::Linear { .. })),
        })
    }

    pub fn is_directed(&self) -> bool {
        matches!(self.cut, Some(Cut::Directed { .. }))
    }

    /// The total that it states.
    pub fn total(&self) -> Option<usize> {
        if let Some(Cut::Total(row)) = self.cut { Some(row) } else { None }
    }
}

impl Formulation {
    /// The witness of a bound, given the multipliers of its rows in ticks. It needs no equations.
    pub fn witness<'a>(
        &self,
        graph: &Graph,
        rows: impl Iterator<Item = (&'a Constraint, i64)>,
    ) -> Multipliers {
        let mut witness = Multipliers::new(graph, &self.arborescence);
        for (Constraint { row, cut, .. }, ticks) in
            rows.filter(|own| own.1 > 0 && !own.0.row.equality)
        {
            let term = |&(column, weight): &(u32, i32)| (self.variables[column as usize], weight);
            let linear =
                || Cut::Linear { terms: row.terms.iter().map(term).collect(), at_least: row.bound };
            let cut = cut.as_ref().map_or_else(|| Cow::Owned(linear()), Cow::Borrowed);
            witness.add_cut(graph, &cut, Cost::new(ticks));
        }
        witness
    }
}

/// All that it takes to go on with an LP, on any worker. Nodes inherit it.
#[derive(Clone)]
pub(crate) struct Program {
    pub formulation: Arc<Formulation>,
    /// Each with the number of solves in a row in which it was idle.
    constraints: Vec<(Arc<Constraint>, u8)>,
    basis: Option<Basis>,
    /// The best bound, and for how many rounds it has hardly moved.
    pub bound: Cost,
    pub stalled: usize,
}

impl Program {
    /// The equations alone.
    pub fn new(graph: &Graph, root: Option<VertexId>) -> Self {
        let formulation = Arc::new(Formulation::new(graph, root));
        let equations = formulation.equations(graph).into_iter();
        let constraints = equations.map(|row| (Constraint::new(row, None), 0)).collect();
        Self { formulation, constraints, basis: None, bound: Cost::ZERO, stalled: 0 }
    }

    pub fn constraints(&self) -> impl Iterator<Item = &Constraint> {
        self.constraints.iter().map(|constraint| &*constraint.0)
    }

    pub fn rows(&self) -> impl Iterator<Item = &Row> {
        self.constraints().map(|constraint| &constraint.row)
    }

    /// Appends the rows that it does not have yet, and returns how many those are.
    pub fn add(&mut self, cuts: Vec<(Row, Cut)>) -> usize {
        let mut known: HashSet<&Row> = self.rows().filter(|row| !row.equality).collect();
        let is_new: Vec<bool> = cuts.iter().map(|(row, _)| known.insert(row)).collect();
        let before = self.constraints.len();
        for ((row, cut), _) in cuts.into_iter().zip(is_new).filter(|entry| entry.1) {
            self.constraints.push((Constraint::new(row, Some(cut)), 0));
        }
        self.constraints.len() - before
    }

    /// The directed cuts that were tight at the last solve, restated for a graph with other ids.
    pub fn cuts_for(&self, graph: &Graph) -> Vec<Cut> {
        let by_origin = graph.by_origin();
        let tight = self.constraints.iter().filter(|constraint| constraint.1 == 0);
        let cuts = tight.filter_map(|constraint| constraint.0.cut.as_ref());
        cuts.filter_map(|cut| self.formulation.restate(cut, &by_origin)).collect()
    }
}

/// A backend, and what it holds.
pub(crate) struct Solver {
    backend: Backend,
    /// The program that it was last left with.
    holds: Option<Arc<Program>>,
    row_count: usize,
    pub ranges: Vec<Range>,
}

impl Solver {
    pub fn new(backend: Backend) -> Self {
        Self { backend, holds: None, row_count: 0, ranges: Vec::new() }
    }

    pub fn starts_warm(&mut self) -> bool {
        self.backend.program().starts_warm()
    }

    /// Makes the backend hold a program with the graph's fixings: in place if it was left with
    /// this very program, and otherwise from scratch with the program's basis.
    pub fn open(&mut self, graph: &Graph, program: &Arc<Program>) {
        let (formulation, backend) = (&program.formulation, self.backend.program());
        let ranges = formulation.ranges(graph);
        let column = |(index, &range): (usize, &Range)| formulation.column(index, range);
        if self.holds.take().is_some_and(|held| Arc::ptr_eq(&held, program)) {
            let changed = ranges.iter().enumerate().filter(|&(i, range)| *range != self.ranges[i]);
            backend.set_bounds(
                &changed.map(|entry| (entry.0 as u32, column(entry))).collect::<Vec<_>>(),
            );
        } else {
            backend.load(&ranges.iter().enumerate().map(column).collect::<Vec<_>>());
            backend.add_rows(&program.rows().collect::<Vec<_>>());
            self.row_count = program.constraints.len();
            program.basis.iter().for_each(|basis| backend.set_basis(basis));
        }
        self.ranges = ranges;
    }

    pub fn solve(
        &mut self,
        program: &Program,
        limit: f64,
        context: &mut Context<'_>,
    ) -> LpSolution {
        let new: Vec<&Row> = program.rows().skip(self.row_count).collect();
        self.backend.program().add_rows(&new);
        self.row_count = program.constraints.len();
        context.lp().solve(&mut self.backend, limit)
    }

    /// Ages the rows by a solution of all of them, and drops those idle for more than `max_age`.
    pub fn age(&mut self, program: &mut Program, values: &[f64], max_age: usize) {
        let mut old = Vec::with_capacity(program.constraints.len());
        program.constraints.retain_mut(|(constraint, age)| {
            let row = &constraint.row;
            let sum: f64 = row.terms.iter().map(|&(x, w)| f64::from(w) * values[x as usize]).sum();
            let idle = !row.equality && sum > f64::from(row.bound) + IDLE_SLACK;
            *age = if idle { age.saturating_add(1) } else { 0 };
            old.push(usize::from(*age) > max_age);
            usize::from(*age) <= max_age
        });
        if program.constraints.len() < old.len() {
            self.backend.program().remove_rows(&old);
            self.row_count = program.constraints.len();
        }
    }

    /// Seals the program with its basis, for the next call or a child.
    pub fn close(&mut self, mut program: Program) -> Arc<Program> {
        program.basis = self.backend.program().basis();
        Arc::clone(self.holds.insert(Arc::new(program)))
    }
}
