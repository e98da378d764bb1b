//! The calls into HiGHS that the `highs` crate does not wrap: the only unsafe code in the solver.
//!
//! Every call passes the model's own live pointer, and arrays whose lengths are checked against, or
//! taken from, the model's present size. `None` means that HiGHS refused.

use std::cell::Cell;
use std::ffi::{c_char, c_int, c_void};
use std::ptr::null_mut;

use highs_sys::{self as sys, HighsInt};
use prizecut_core::Control;
use prizecut_core::relaxation::{Basis, Column, LpSolution, LpStatus, Row};

use super::highs_thread::OneCore;

pub(super) struct Model {
    model: highs::Model,
    /// Whether the last solve left a basis.
    has_basis: bool,
}

// SAFETY: a HiGHS instance owns its data and, with one thread, leaves nothing in thread-local
// storage that refers to it. `&mut self` keeps two threads from using it at once.
unsafe impl Send for Model {}

fn accepted(status: HighsInt) -> Option<()> {
    (status != sys::STATUS_ERROR).then_some(())
}

fn count(length: usize) -> Option<HighsInt> {
    length.try_into().ok()
}

/// What the callback of a solve has.
struct Watched<'a> {
    control: &'a Control,
    /// Given up at the first call, by when HiGHS has counted the cores.
    core: Cell<Option<OneCore>>,
}

unsafe extern "C" fn interrupt(
    _kind: c_int,
    _message: *const c_char,
    _output: *const sys::HighsCallbackDataOut,
    input: *mut sys::HighsCallbackDataIn,
    watched: *mut c_void,
) {
    // SAFETY: `solve` passes a `Watched` that outlives the run, and HiGHS, on that same thread,
    // passes its own input.
    if let (Some(input), Some(watched)) =
        unsafe { (input.as_mut(), watched.cast::<Watched<'_>>().as_ref()) }
    {
        watched.core.set(None);
        input.user_interrupt = watched.control.should_stop().into();
    }
}

impl Model {
    pub fn new(pricing: i32, perturbation: f64) -> Option<Self> {
        let mut model = highs::ColProblem::default().try_optimise(highs::Sense::Minimise).ok()?;
        model.try_set_option("presolve", "off").ok()?;
        model.try_set_option("solver", "simplex").ok()?;
        model.try_set_option("parallel", "off").ok()?;
        model.try_set_option("threads", 1).ok()?;
        // All coefficients are about one already.
        model.try_set_option("simplex_scale_strategy", 0).ok()?;
        model.try_set_option("simplex_dual_edge_weight_strategy", pricing).ok()?;
        model.try_set_option("dual_simplex_cost_perturbation_multiplier", perturbation).ok()?;
        Some(Self { model, has_basis: false })
    }

    pub fn add_columns(&mut self, columns: &[Column]) -> Option<()> {
        let field = |get: fn(&Column) -> f64| columns.iter().map(get).collect::<Vec<f64>>();
        let (costs, lower, upper) = (field(|c| c.cost), field(|c| c.lower), field(|c| c.upper));
        let (highs, length) = (self.model.as_mut_ptr(), count(columns.len())?);
        // SAFETY: three arrays of `length`; with no entries the matrix is not read.
        accepted(unsafe {
            let (costs, lower, upper) = (costs.as_ptr(), lower.as_ptr(), upper.as_ptr());
            sys::Highs_addCols(
                highs,
                length,
                costs,
                lower,
                upper,
                0,
                null_mut(),
                null_mut(),
                null_mut(),
            )
        })
    }

    pub fn add_rows(&mut self, rows: &[&Row]) -> Option<()> {
        if rows.is_empty() {
            return Some(());
        }
        let lower: Vec<f64> = rows.iter().map(|row| row.bound.into()).collect();
        let upper: Vec<f64> = rows
            .iter()
            .map(|row| if row.equality { row.bound.into() } else { f64::INFINITY })
            .collect();
        let (mut starts, mut columns, mut weights) = (Vec::new(), Vec::new(), Vec::new());
        for row in rows {
            starts.push(count(columns.len())?);
            columns.extend(row.terms.iter().map(|term| term.0 as HighsInt));
            weights.extend(row.terms.iter().map(|term| f64::from(term.1)));
        }
        let (highs, length, entries) =
            (self.model.as_mut_ptr(), count(rows.len())?, count(columns.len())?);
        // SAFETY: three arrays of `length` and two of `entries`. HiGHS checks the column indices.
        accepted(unsafe {
            let (lower, upper, starts) = (lower.as_ptr(), upper.as_ptr(), starts.as_ptr());
            sys::Highs_addRows(
                highs,
                length,
                lower,
                upper,
                entries,
                starts,
                columns.as_ptr(),
                weights.as_ptr(),
            )
        })
    }

    pub fn remove_rows(&mut self, remove: &[bool]) -> Option<()> {
        let mut mask: Vec<HighsInt> = remove.iter().map(|&remove| remove.into()).collect();
        mask.resize(self.model.num_rows(), 0);
        // SAFETY: one entry for each row.
        accepted(unsafe { sys::Highs_deleteRowsByMask(self.model.as_mut_ptr(), mask.as_mut_ptr()) })
    }

    pub fn set_bounds(&mut self, changes: &[(u32, Column)]) -> Option<()> {
        if changes.is_empty() {
            return Some(());
        }
        let set: Vec<HighsInt> = changes.iter().map(|change| change.0 as HighsInt).collect();
        let (lower, upper): (Vec<f64>, Vec<f64>) =
            changes.iter().map(|(_, c)| (c.lower, c.upper)).unzip();
        let (highs, length) = (self.model.as_mut_ptr(), count(set.len())?);
        // SAFETY: three arrays of `length`. HiGHS checks the column indices.
        accepted(unsafe {
            sys::Highs_changeColsBoundsBySet(
                highs,
                length,
                set.as_ptr(),
                lower.as_ptr(),
                upper.as_ptr(),
            )
        })
    }

    /// Within the limits of an [`LpLimits`](prizecut_core::relaxation::LpLimits).
    pub fn solve(&mut self, objective: f64, work: u64, control: &Control) -> Option<LpSolution> {
        self.has_basis = false;
        self.model.try_set_option("objective_bound", objective).ok()?;
        let (columns, rows) = (self.model.num_cols(), self.model.num_rows());
        // An iteration takes about as long as scanning so many arcs.
        let step = 4 * rows + 2 * columns + 1;
        let most = work.div_ceil(step as u64).try_into().unwrap_or(HighsInt::MAX);
        self.model.try_set_option("simplex_iteration_limit", most).ok()?;
        let (mut values, mut duals) = (vec![0.0; columns], vec![0.0; rows]);
        let watched = Watched { control, core: Cell::new(Some(OneCore::keep())) };
        let (highs, watched) = (self.model.as_mut_ptr(), std::ptr::from_ref(&watched));
        let mut iterations: HighsInt = 0;
        // SAFETY: the callback only shares `watched`, and is stopped before that goes away. The
        // arrays have one entry for each column or row; HiGHS skips those that are null.
        let status = unsafe {
            accepted(sys::Highs_setCallback(highs, Some(interrupt), watched.cast_mut().cast()))?;
            accepted(sys::Highs_startCallback(highs, sys::kHighsCallbackSimplexInterrupt))?;
            let ran = accepted(sys::Highs_run(highs));
            sys::Highs_stopCallback(highs, sys::kHighsCallbackSimplexInterrupt);
            ran?;
            sys::Highs_getIntInfoValue(highs, c"simplex_iteration_count".as_ptr(), &mut iterations);
            let ending = sys::Highs_getModelStatus(highs);
            self.has_basis = matches!(
                ending,
                sys::MODEL_STATUS_OPTIMAL | sys::MODEL_STATUS_REACHED_ITERATION_LIMIT
            );
            let status = match ending {
                sys::MODEL_STATUS_OPTIMAL => LpStatus::Optimal,
                sys::MODEL_STATUS_INFEASIBLE => LpStatus::Infeasible,
                sys::MODEL_STATUS_OBJECTIVE_BOUND
                | sys::MODEL_STATUS_REACHED_ITERATION_LIMIT
                | sys::MODEL_STATUS_REACHED_INTERRUPT => LpStatus::Stopped,
                _ => return None,
            };
            accepted(if status == LpStatus::Infeasible {
                sys::Highs_getDualRay(highs, &mut 0, duals.as_mut_ptr())
            } else {
                sys::Highs_getSolution(
                    highs,
                    values.as_mut_ptr(),
                    null_mut(),
                    null_mut(),
                    duals.as_mut_ptr(),
                )
            })?;
            status
        };
        // Setting up a solve costs some iterations' worth.
        let work = (20 + iterations.max(0) as usize) * step;
        Some(LpSolution::new(status, values, duals, work))
    }

    pub fn basis(&mut self) -> Option<Basis> {
        let mut columns: Vec<HighsInt> = vec![0; self.model.num_cols()];
        let mut rows: Vec<HighsInt> = vec![0; self.model.num_rows()];
        self.has_basis.then_some(())?;
        // SAFETY: one entry for each column and row.
        accepted(unsafe {
            sys::Highs_getBasis(self.model.as_ptr(), columns.as_mut_ptr(), rows.as_mut_ptr())
        })?;
        let narrow =
            |statuses: Vec<HighsInt>| statuses.into_iter().map(|status| status as u8).collect();
        Some(Basis { columns: narrow(columns), rows: narrow(rows) })
    }

    pub fn set_basis(&mut self, basis: &Basis) -> Option<()> {
        let widen = |statuses: &[u8], length, filler| {
            let mut wide: Vec<HighsInt> = statuses.iter().map(|&status| status.into()).collect();
            wide.resize(length, filler);
            wide
        };
        let columns = widen(&basis.columns, self.model.num_cols(), sys::kHighsBasisStatusLower);
        let rows = widen(&basis.rows, self.model.num_rows(), sys::kHighsBasisStatusBasic);
        // SAFETY: one entry for each column and row.
        accepted(unsafe {
            sys::Highs_setBasis(self.model.as_mut_ptr(), columns.as_ptr(), rows.as_ptr())
        })
    }
}
