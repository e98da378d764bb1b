//! What a solve returns.

use std::collections::BTreeMap;
use std::fmt;
use std::time::Duration;

use crate::{Decimal, EdgeId, Statistics, VertexId};

/// How a solve ended. It displays as in JSON.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The tree is proved optimal.
    Optimal,
    /// The gap limit was reached, or the pipeline has no search.
    Feasible,
    /// The time limit was reached.
    TimeLimit,
    /// The node limit was reached.
    NodeLimit,
    /// The memory limit was reached.
    MemoryLimit,
    /// The solve was interrupted.
    Interrupted,
    /// The fixed vertices cannot be connected.
    Infeasible,
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Optimal => "optimal",
            Self::Feasible => "feasible",
            Self::TimeLimit => "time_limit",
            Self::NodeLimit => "node_limit",
            Self::MemoryLimit => "memory_limit",
            Self::Interrupted => "interrupted",
            Self::Infeasible => "infeasible",
        })
    }
}

/// The best tree found, checked against the instance, and a bound on all others.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution {
    /// How the solve ended.
    pub status: Status,
    /// The tree's edge costs plus the prizes that it forgoes. `None` only if infeasible.
    pub objective: Option<Decimal>,
    /// No tree has a smaller objective. `None` only if infeasible.
    pub bound: Option<Decimal>,
    /// Whether the input had more digits than fit. An optimal tree is then optimal for the rounded
    /// values, and the bound may fall short of the objective by the rounding.
    pub rounded: bool,
    /// The tree's vertices, ascending.
    pub vertices: Vec<VertexId>,
    /// The tree's edges, ascending.
    pub edges: Vec<EdgeId>,
    /// The nodes processed: 0 if presolve sufficed.
    pub nodes: u64,
    /// The time taken.
    pub elapsed: Duration,
    /// The account of each component that the pipeline names.
    pub components: BTreeMap<&'static str, Statistics>,
    /// What the workers shared.
    pub search: SearchStatistics,
}

impl Solution {
    /// By what share of the objective the bound falls short of it.
    pub fn gap(&self) -> Option<f64> {
        let (objective, bound) = (self.objective?, self.bound?);
        Some(if objective == bound { 0.0 } else { 1.0 - bound.to_f64() / objective.to_f64() })
    }
}

/// What the workers of a search shared and used.
#[derive(Clone, Debug, Default, serde::Serialize)]
#[non_exhaustive]
pub struct SearchStatistics {
    /// Cuts put in a pool.
    pub cuts_pooled: u64,
    /// Cuts taken from a pool into an LP.
    pub cuts_reused: u64,
    /// Those of them that another worker had found.
    pub cuts_from_other_workers: u64,
    /// Edges and vertices that the root's tests settled after the search began.
    pub fixings_found: u64,
    /// Edges and vertices that this settled at nodes.
    pub fixings_applied: u64,
    /// Best trees found by workers that had no node.
    pub trees_from_idle_workers: u64,
    /// The time that workers slept for want of a node.
    pub idle_seconds: f64,
}

/// Why a solve has no proper result.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// A component panicked.
    #[error("the component `{component}` panicked: {message}")]
    #[non_exhaustive]
    Panic {
        /// Its name.
        component: &'static str,
        /// What it said.
        message: String,
        /// The best tree and bound before the panic.
        best: Box<Solution>,
    },
    /// The final check of the tree failed, so some component is unsound.
    #[error("the result failed its check, so a component is unsound: {0}")]
    Unsound(String),
}
