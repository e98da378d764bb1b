//! Carries an exception through the solver, as a panic whose message is its traceback.
//!
//! The solver then stops as it does for a Rust component, and keeps its best tree. Only text comes
//! back from it, so the exceptions themselves wait here under that text.

use std::any::Any;
use std::collections::VecDeque;
use std::sync::{Mutex, MutexGuard, PoisonError};

use pyo3::prelude::*;

/// The conformance check raises many while it shrinks an instance, and asks for the last.
const KEPT: usize = 64;

fn raised() -> MutexGuard<'static, VecDeque<(String, PyErr)>> {
    static RAISED: Mutex<VecDeque<(String, PyErr)>> = Mutex::new(VecDeque::new());
    RAISED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Makes the solver's threads known to the interpreter for as long as they live. Otherwise it maps
/// and unmaps a stack in every call.
pub(super) fn expect_calls() {
    prizecut_model::internal::host_threads(|life| Python::attach(|py| py.detach(life)));
}

/// Runs Python code for the solver, from any thread.
pub(super) fn in_python<R>(code: impl FnOnce(Python<'_>) -> PyResult<R>) -> R {
    let outcome = Python::attach(|py| {
        code(py).map_err(|error| {
            let frames = error.traceback(py).and_then(|own| own.format().ok());
            let text = format!("{}{error}", frames.unwrap_or_default());
            // Dropping one may run Python code, so that waits until the lock is free.
            let _oldest = {
                let mut all = raised();
                all.push_back((text.clone(), error));
                (all.len() > KEPT).then(|| all.pop_front())
            };
            text
        })
    });
    // Unlike `panic!`, this prints nothing.
    outcome.unwrap_or_else(|text| std::panic::resume_unwind(Box::new(text)))
}

/// What a panic said.
pub fn message_of(payload: &(dyn Any + Send)) -> String {
    let text = payload.downcast_ref::<&str>().copied();
    text.or(payload.downcast_ref::<String>().map(String::as_str)).unwrap_or_default().into()
}

/// The latest exception whose traceback is in a message of the solver's.
#[pyfunction]
pub fn cause_of(py: Python<'_>, message: &str) -> Option<Py<PyAny>> {
    let mut all = raised();
    let (mut found, others): (VecDeque<_>, _) =
        all.drain(..).partition(|own| message.contains(&own.0));
    *all = others;
    drop(all);
    found.pop_back().map(|own| own.1.into_value(py).into_any())
}
