//! The result of one run, as it is stored.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// The statuses of a run that gave no result of its own.
pub(crate) const CRASHED: &str = "crashed";
pub(crate) const TIMED_OUT: &str = "timed_out";
pub(crate) const OUT_OF_MEMORY: &str = "out_of_memory";

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Record {
    /// For people. The file's name is what ties it to the plan.
    pub run: String,
    /// The hash of the executable.
    pub build: String,
    pub version: Option<String>,
    pub commit: Option<String>,
    pub host: String,
    pub cpu: String,
    /// The wall time of the whole process.
    pub seconds: f64,
    #[serde(flatten)]
    pub answer: Answer,
    /// The end of standard error, if the run failed.
    pub message: Option<String>,
    /// Why its tree is not what it claims.
    pub fault: Option<String>,
    /// The files with its tree, from the study's folder.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub solutions: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub proof: Option<Proof>,
    /// Whether a known value or another run shows it to be wrong. An analysis sets this.
    #[serde(skip)]
    pub is_contradicted: bool,
}

/// A certificate that the checker has not rejected.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Proof {
    /// Whether it leaves no gap but that of rounding.
    pub is_optimum: bool,
    /// Its steps without a witness, by component.
    pub trusted: BTreeMap<String, u64>,
    pub bytes: u64,
    /// The time that checking it took.
    pub seconds: f64,
}

/// What a solver said.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Answer {
    pub status: String,
    pub objective: Option<f64>,
    pub bound: Option<f64>,
    pub nodes: Option<u64>,
    /// Seconds, objective and bound, whenever either changed.
    #[serde(default)]
    pub history: Vec<(f64, Option<f64>, f64)>,
    #[serde(default)]
    pub components: BTreeMap<String, BTreeMap<String, f64>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reduced: Option<Reduced>,
}

/// What presolve has left, in the end and over time.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Reduced {
    pub vertices: usize,
    pub edges: usize,
    pub history: Vec<(f64, usize, usize)>,
}

/// The gap as a share of the larger value; 1 if there is no tree or no bound.
pub(crate) fn gap(objective: Option<f64>, bound: Option<f64>) -> f64 {
    match objective.zip(bound) {
        Some((objective, bound)) if objective == bound => 0.0,
        Some((objective, bound)) => {
            ((objective - bound).abs() / objective.abs().max(bound.abs())).min(1.0)
        }
        None => 1.0,
    }
}

impl Record {
    /// Such a run gets no credit for anything that it reports.
    pub fn is_wrong(&self) -> bool {
        self.fault.is_some() || self.is_contradicted
    }

    pub fn is_solved(&self) -> bool {
        matches!(self.answer.status.as_str(), "optimal" | "infeasible") && !self.is_wrong()
    }

    pub fn is_certified(&self) -> bool {
        self.proof.as_ref().is_some_and(|proof| proof.is_optimum && proof.trusted.is_empty())
            && !self.is_wrong()
    }

    pub fn has_failed(&self) -> bool {
        [CRASHED, TIMED_OUT, OUT_OF_MEMORY].contains(&self.answer.status.as_str())
    }

    /// The time that counts: an unsolved run is charged the whole limit.
    pub fn charged_seconds(&self, limit: f64) -> f64 {
        if self.is_solved() { self.seconds.min(limit) } else { limit }
    }

    pub fn gap(&self) -> f64 {
        let bound = self.answer.bound.filter(|_| !self.is_wrong());
        if self.is_solved() { 0.0 } else { gap(self.answer.objective, bound) }
    }

    pub fn nodes(&self) -> Option<f64> {
        self.answer.nodes.map(|own| own as f64)
    }

    /// The work of all components. An outside solver has none, nor has a run that is wrong.
    pub fn work(&self) -> Option<f64> {
        self.answer
            .components
            .values()
            .filter_map(|own| own.get("work").copied())
            .reduce(|a, b| a + b)
            .filter(|_| !self.is_wrong())
    }

    /// The gap, integrated over the time up to the limit. `None` without a history.
    pub fn primal_dual_integral(&self, limit: f64) -> Option<f64> {
        let history = &self.answer.history;
        let end = self.charged_seconds(limit);
        let gaps = history.iter().map(|point| gap(point.1, (!self.is_wrong()).then_some(point.2)));
        let times = || history.iter().map(|point| point.0.min(end));
        let spans = std::iter::once(0.0).chain(times()).zip(times().chain([end]));
        let areas =
            std::iter::once(1.0).chain(gaps).zip(spans).map(|(gap, (from, to))| gap * (to - from));
        (!history.is_empty()).then(|| areas.sum())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_integral_counts_a_full_gap_before_the_first_tree_and_the_last_until_the_limit() {
        let history = vec![(1.0, None, 2.0), (2.0, Some(10.0), 5.0), (4.0, Some(8.0), 6.0)];
        let answer = Answer { status: "time_limit".into(), history, ..Answer::default() };
        let record = Record { answer, seconds: 8.0, ..Record::default() };
        assert_eq!(record.primal_dual_integral(8.0), Some(2.0 + 0.5 * 2.0 + 0.25 * 4.0));
    }
}
