//! `prizecut._native`: the solver for the Python package, which is its only caller.
//!
//! Arrays cross as bytes in the machine's order. So nothing here depends on NumPy's binary
//! interface, which differs between its versions.

mod analysis;
mod components;
mod files;
mod limits;
mod problem;
mod run;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

fn invalid(cause: impl ToString) -> PyErr {
    PyValueError::new_err(cause.to_string())
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::analysis::{Analysis, analyse};
    #[pymodule_export]
    use super::components::{Call, Pipeline, cause_of, check, check_constraint, command_line};
    #[pymodule_export]
    use super::files::{draw, read, write};
    #[pymodule_export]
    use super::problem::Instance;
    #[pymodule_export]
    use super::run::{Solution, solve};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
