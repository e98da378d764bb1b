//! A linear program as an LP backend sees it: a minimisation, in floats.

use prizecut_model::Control;

/// A variable.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Column {
    /// Its coefficient in the objective.
    pub cost: f64,
    /// Its least value; finite.
    pub lower: f64,
    /// Its greatest value; may be infinite.
    pub upper: f64,
}

/// A constraint. Whole coefficients let bounds be recomputed exactly.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Row {
    /// Distinct columns and their coefficients.
    pub terms: Vec<(u32, i32)>,
    /// The right-hand side.
    pub bound: i32,
    /// Whether the sum equals the bound, rather than being at least that.
    pub equality: bool,
}

/// A warm start: one status for each column and row, in the backend's own code.
#[derive(Clone, Debug, Default)]
pub struct Basis {
    /// By column.
    pub columns: Vec<u8>,
    /// By row.
    pub rows: Vec<u8>,
}

/// When a solve may end early.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct LpLimits<'a> {
    /// A dual objective above this is as good as the optimum.
    pub objective: f64,
    /// A backend that can go on later should stop after about this much [work](LpSolution::work).
    pub work: u64,
    /// Says when the whole run is to stop.
    pub control: &'a Control,
}

impl LpLimits<'_> {
    pub(crate) fn new(objective: f64, work: u64, control: &Control) -> LpLimits<'_> {
        LpLimits { objective, work, control }
    }
}

/// How a solve ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LpStatus {
    /// The values and duals are optimal, within the backend's tolerances.
    Optimal,
    /// There is no solution, and the duals are a ray that shows it.
    Infeasible,
    /// A limit was reached. The duals are the best so far.
    Stopped,
    /// The backend gave up.
    Failed,
}

/// What a backend found. None of it is trusted: bounds are recomputed exactly from the duals.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LpSolution {
    /// How the solve ended.
    pub status: LpStatus,
    /// By column.
    pub values: Vec<f64>,
    /// By row; not negative for an inequality.
    pub duals: Vec<f64>,
    /// The effort, comparable to a number of arcs scanned.
    pub work: usize,
}

impl LpSolution {
    /// A result from its parts.
    pub fn new(status: LpStatus, values: Vec<f64>, duals: Vec<f64>, work: usize) -> Self {
        Self { status, values, duals, work }
    }

    /// The result of a backend that gave up.
    pub fn failed() -> Self {
        Self::new(LpStatus::Failed, Vec::new(), Vec::new(), 0)
    }
}
