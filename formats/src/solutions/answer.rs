//! A finished run, as every format needs it.

use std::time::Duration;

use prizecut_analysis::{Account, Choice, Verdict};
use prizecut_core::{Decimal, EdgeId, Instance, Progress, Solution, Status, VertexId};
use serde_json::value::{RawValue, to_raw_value};

/// What a solve found. The fields are those of a [`Solution`], and can also be filled from a result
/// that was stored.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
#[allow(missing_docs)]
pub struct Answer {
    pub status: String,
    pub objective: Option<Decimal>,
    pub bound: Option<Decimal>,
    pub gap: Option<f64>,
    pub rounded: bool,
    /// See [`Solution::warning`].
    pub warning: Option<String>,
    pub vertices: Vec<VertexId>,
    pub edges: Vec<EdgeId>,
    pub unconnected: Vec<Vec<VertexId>>,
    pub nodes: u64,
    pub seconds: f64,
    pub threads: usize,
    /// As JSON.
    pub components: Option<Box<RawValue>>,
    /// As JSON.
    pub search: Option<Box<RawValue>>,
    /// As JSON, if a proof was written.
    pub certificate: Option<Box<RawValue>>,
    /// As JSON, if the run was presolve alone.
    pub reduced: Option<Box<RawValue>>,
    /// Seconds, objective and bound, whenever either changed.
    pub history: Option<Vec<(f64, Option<f64>, f64)>>,
    /// If the tree was explained: on its vertices and some others, ascending.
    pub verdicts: Vec<Verdict>,
    pub left_out: Vec<String>,
}

impl Answer {
    /// A solution that was found on so many threads.
    pub fn new(solution: &Solution, threads: usize) -> Self {
        Self {
            status: solution.status.to_string(),
            objective: solution.objective,
            bound: solution.bound,
            gap: solution.gap(),
            rounded: solution.rounded,
            warning: solution.warning(),
            vertices: solution.vertices.clone(),
            edges: solution.edges.clone(),
            unconnected: solution.unconnected.clone(),
            nodes: solution.nodes,
            seconds: solution.elapsed.as_secs_f64(),
            threads,
            left_out: solution.left_out.iter().map(|&name| name.into()).collect(),
            components: to_raw_value(&solution.components).ok(),
            search: to_raw_value(&solution.search).ok(),
            ..Self::default()
        }
    }

    /// One of an analysis's trees, and a bound on the whole problem.
    pub(crate) fn of_choice(choice: &Choice, bound: Option<Decimal>, account: &Account) -> Self {
        let is_optimal = bound == Some(choice.objective);
        Self {
            status: if is_optimal { Status::Optimal } else { Status::Feasible }.to_string(),
            objective: Some(choice.objective),
            bound,
            gap: bound.map(|bound| choice.objective.relative_distance(bound)),
            rounded: account.rounded,
            vertices: choice.vertices.clone(),
            edges: choice.edges.clone(),
            seconds: account.elapsed.as_secs_f64(),
            ..Self::default()
        }
    }

    /// The ends of its edges, as [`Instance::pairs`] gives them.
    pub(super) fn pairs(&self, instance: &Instance) -> Vec<[VertexId; 2]> {
        instance.pairs(&self.vertices, &self.edges)
    }

    /// The vertices that have a verdict; or, if none has, those of the tree.
    pub(super) fn listed(&self) -> impl Iterator<Item = (VertexId, Option<&Verdict>)> + Clone {
        let plain = self.vertices.iter().filter(|_| self.verdicts.is_empty()).map(|&v| (v, None));
        plain.chain(self.verdicts.iter().map(|verdict| (verdict.vertex, Some(verdict))))
    }

    /// Makes the time `elapsed`, which includes reading, and adds the solve's `history` to fit.
    pub fn timed(mut self, elapsed: Duration, history: Option<&[Progress]>) -> Self {
        let reading = (elapsed.as_secs_f64() - self.seconds).max(0.0);
        self.seconds = elapsed.as_secs_f64();
        self.history = history.map(|history| {
            // The size of the graph is news too, but not for this history.
            let moments = history.chunk_by(|a, b| (a.objective, a.bound) == (b.objective, b.bound));
            let points = moments
                .map(|same| &same[0])
                .map(|p| (reading + p.elapsed.as_secs_f64(), p.objective, Some(p.bound)));
            let points = points.chain([(self.seconds, self.objective, self.bound)]);
            points
                .filter_map(|(time, tree, bound)| {
                    Some((time, tree.map(Decimal::to_f64), bound?.to_f64()))
                })
                .collect()
        });
        self
    }

    /// The warning with the status and the gap, for a format that has no place for those.
    pub(super) fn caveat(&self) -> Option<String> {
        let (warning, gap) = (self.warning.as_ref()?, 100.0 * self.gap?);
        let status = &self.status;
        (*status != Status::Optimal.to_string())
            .then(|| format!("{status}, with a gap of {gap:.3}%: {warning}"))
    }
}
