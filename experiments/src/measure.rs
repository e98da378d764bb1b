//! What runs are compared by.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::Plan;
use crate::record::Record;

pub(crate) const NODE_SHIFT: f64 = 10.0;
pub(crate) const WORK_SHIFT: f64 = 1000.0;
/// The share of the shift of times that is added to a primal-dual integral.
const INTEGRAL_SHIFT: f64 = 0.01;
/// An unsolved run would have needed more work than it has done. It counts so many times.
const UNSOLVED_WORK: f64 = 2.0;

/// A run's cost. It displays in words.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Measure {
    /// Its wall time, or the limit if it is unsolved.
    #[default]
    Time,
    /// The work of its components, which repeats exactly on one thread.
    Work,
    /// Its gap, summed over time.
    #[serde(alias = "primal-dual-integral")]
    Integral,
}

impl Measure {
    /// The logarithm of the shifted cost. `None` if the solver does not tell.
    pub(crate) fn score(self, record: &Record, plan: &Plan) -> Option<f64> {
        let limit = plan.limits.seconds;
        let shifted = match self {
            Self::Time => record.charged_seconds(limit) + plan.shift,
            Self::Work if record.is_solved() => record.work()? + WORK_SHIFT,
            Self::Work => UNSOLVED_WORK * record.work()? + WORK_SHIFT,
            Self::Integral => record.primal_dual_integral(limit)? + INTEGRAL_SHIFT * plan.shift,
        };
        Some(shifted.ln())
    }
}

impl fmt::Display for Measure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Time => "time",
            Self::Work => "work",
            Self::Integral => "primal-dual integral",
        })
    }
}
