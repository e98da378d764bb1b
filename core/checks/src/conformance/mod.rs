//! Checks any component against brute force, on thousands of small seeded instances.
//!
//! | Kind | What is checked |
//! | --- | --- |
//! | Reduction test | The optimum stays, and trees of the reduced graph expand to valid trees |
//! | Exact method, decomposition | The same, on budgets that suffice and on those that do not |
//! | Bound heuristic | Neither the bound nor the reduced costs exceed an optimal tree's cost: at first, and with its memory after further calls, branchings and thaws. The cuts that it hands on hold too |
//! | Primal heuristic | It returns a valid tree, and knows its cost |
//! | Separator | Every optimal tree satisfies every cut |
//! | LP backend, branching rule, node selection, strategy | A search that uses it finds the optimum |
//!
//! A strategy's parameter `work`, if it has one, is made small enough for a tiny instance to take
//! several turns. A component must also *fire* often enough for this to mean something. A failure is shrunk to a
//! small instance, and displays it as an STP file.

mod brute_force;
mod inspect;
mod instances;
mod jointed;
mod promises;
mod shrink;
mod subject;
mod trial;

use std::fmt;

pub use brute_force::optimum;
pub use inspect::{after, inspect, inspect_with};
pub use instances::small_instance;
pub use prizecut_model::internal::sketch;
pub(crate) use promises::Sample;
pub(crate) use shrink::shrink;

use prizecut_engine::pipeline::Pipeline;
use prizecut_model::{Instance, stp};

/// How thorough a check is. Start from the default.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Effort {
    /// The number of instances.
    pub cases: u64,
    /// The share of them on which the component must do something.
    pub min_fired: f64,
}

impl Default for Effort {
    fn default() -> Self {
        Self { cases: 4000, min_fired: 0.02 }
    }
}

/// Why a component does not conform.
#[derive(Clone)]
#[non_exhaustive]
pub struct Failure {
    /// What went wrong.
    pub cause: String,
    /// A smallest instance on which it does, if one instance shows it.
    pub instance: Option<Box<Instance>>,
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", self.cause)?;
        let mut file = Vec::new();
        if let Some(instance) = &self.instance {
            stp::write(instance, &self.cause, &mut file).map_err(|_| fmt::Error)?;
        }
        f.write_str(&String::from_utf8_lossy(&file))
    }
}

/// As it displays, so that `unwrap` in a test prints the file.
impl fmt::Debug for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Failure {}

/// Checks the named component, and returns the number of instances on which it fired.
///
/// It runs alone, with its parameters from the pipeline. Whatever it asks of its context also comes
/// from the pipeline: reduced costs from the bounds of the `search` stage, in turn.
pub fn check(pipeline: &Pipeline, component: &str, effort: &Effort) -> Result<u64, Failure> {
    let plain = |cause| Failure { cause, instance: None };
    let subject = subject::Subject::new(pipeline, component).map_err(plain)?;
    let mut fired = 0;
    for seed in 0..effort.cases {
        // Random graphs seldom fall apart, or stall the tests with ties.
        let instance =
            if seed % 3 == 2 { jointed::jointed_instance(seed) } else { small_instance(seed) };
        match subject.trial(&instance, seed) {
            Ok(did_something) => fired += u64::from(did_something),
            Err(cause) => {
                let (instance, cause) = shrink(instance, cause, |i| subject.trial(i, seed).err());
                let cause = format!("`{component}` fails in case {seed}: {cause}");
                return Err(Failure { cause, instance: Some(instance.into()) });
            }
        }
    }
    if (fired as f64) < effort.min_fired * effort.cases as f64 {
        return Err(plain(format!(
            "`{component}` fired in only {fired} of {} cases",
            effort.cases
        )));
    }
    Ok(fired)
}
