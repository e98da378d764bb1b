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
//! A component that declares `arcs` or `limits` is also checked on such problems, against every set of
//! edges. A [constraint](prizecut_model::constraint) has [a check of its own](check_constraint).
//!
//! A strategy's parameter `work`, if it has one, is made small enough for a tiny instance to take
//! several turns. A component must also *fire* often enough for this to mean something. A failure is shrunk to a
//! small instance, and displays it as an STP file.

mod brute_force;
mod constraints;
mod edge_sets;
mod inspect;
mod instances;
mod jointed;
mod promises;
mod shrink;
mod subject;
mod trial;
mod variants;

use std::fmt;

pub use brute_force::optimum;
pub use constraints::check_constraint;
pub use inspect::{after, inspect, inspect_with};
pub use instances::small_instance;
pub use prizecut_model::internal::sketch;
pub(crate) use promises::Sample;
pub(crate) use shrink::shrink;
pub use variants::{limited_instance, small_network};

use prizecut_engine::pipeline::Pipeline;
use prizecut_model::internal::Losses;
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

impl Effort {
    fn expect_fired(&self, subject: &str, fired: u64) -> Result<u64, Failure> {
        let cause = || format!("{subject} fired in only {fired} of {} cases", self.cases);
        let is_enough = fired as f64 >= self.min_fired * self.cases as f64;
        if is_enough { Ok(fired) } else { Err(Failure { cause: cause(), instance: None }) }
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
        if let Some(instance) = &self.instance
            && stp::write(instance, &self.cause, &mut file).is_err()
        {
            instance.constraints().try_for_each(|own| writeln!(f, "with {own:?}"))?;
            stp::write(&instance.unconstrained(), &self.cause, &mut file)
                .map_err(|_| fmt::Error)?;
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
    let subject = subject::Subject::new(pipeline, component)
        .map_err(|cause| Failure { cause, instance: None })?;
    let (support, mut fired) = (subject.support(), 0);
    for seed in 0..effort.cases {
        // Random graphs seldom fall apart, or stall the tests with ties.
        let plain =
            || if seed % 3 == 2 { jointed::jointed_instance(seed) } else { small_instance(seed) };
        let instances = [
            support.plain.then(plain),
            support.arcs.then(|| small_network(seed)),
            support.limits.then(|| limited_instance(seed)),
        ];
        let mut has_fired = false;
        for instance in instances.into_iter().flatten() {
            has_fired |= subject.trial(&instance, seed).map_err(|cause| {
                let (instance, cause) = shrink(instance, cause, |i| subject.trial(i, seed).err());
                let cause = format!("`{component}` fails in case {seed}: {cause}");
                Failure { cause, instance: Some(instance.into()) }
            })?;
        }
        fired += u64::from(has_fired);
    }
    effort.expect_fired(&format!("`{component}`"), fired)
}
