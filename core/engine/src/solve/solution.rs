//! What a solve returns.

use std::collections::BTreeMap;
use std::time::Duration;

use prizecut_model::{Decimal, EdgeId, Status, TreeError, Variant, VertexId};

use crate::checkpoint::{CheckpointError, Part};
use crate::run::{SearchStatistics, Statistics};

/// The best tree found, checked against the instance, and a bound on all others.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution {
    /// How the solve ended.
    pub status: Status,
    /// The tree's edge costs plus the prizes that it forgoes; or its weight, if the instance
    /// maximises. `None` if infeasible, or if the run ended before any tree kept to the constraints.
    pub objective: Option<Decimal>,
    /// No tree has a better objective. `None` only if infeasible.
    pub bound: Option<Decimal>,
    /// Whether the input had more digits than fit. An optimal tree is then optimal for the rounded
    /// values, and the bound may fall short of the objective by the rounding.
    pub rounded: bool,
    /// Whether that rounding exceeds [`Status::TOLERANCE`], so that better trees may have been
    /// overlooked. The bound is still true.
    pub imprecise: bool,
    /// The tree's vertices, ascending.
    pub vertices: Vec<VertexId>,
    /// The tree's edges, ascending.
    pub edges: Vec<EdgeId>,
    /// If infeasible: the fixed vertices that cannot be connected, in groups by component. If arcs
    /// are the cause: the root, and those that it does not reach. Empty if the constraints are.
    pub unconnected: Vec<Vec<VertexId>>,
    /// The nodes processed: 0 if presolve sufficed.
    pub nodes: u64,
    /// The time taken.
    pub elapsed: Duration,
    /// The account of each component that the pipeline names.
    pub components: BTreeMap<&'static str, Statistics>,
    /// What the workers shared.
    pub search: SearchStatistics,
    /// If the checkpoint was a part of a split: which. The bound still holds for the whole problem.
    pub part: Option<Part>,
    /// The kind of graph that it was solved on.
    pub variant: Variant,
    /// The components of the pipeline that are not declared valid for that, and took no part.
    pub left_out: Vec<&'static str>,
}

impl Solution {
    /// The distance between the objective and the bound, as a share of the larger.
    pub fn gap(&self) -> Option<f64> {
        Some(self.objective?.relative_distance(self.bound?))
    }

    /// Whether a component has been called.
    pub fn has_called(&self, component: &str) -> bool {
        self.components.get(component).is_some_and(|own| own.calls > 0)
    }

    /// What to tell a user about an [imprecise](Self::imprecise) result.
    pub fn warning(&self) -> Option<String> {
        let (objective, bound) = self.objective.zip(self.bound).filter(|_| self.imprecise)?;
        let distance: Decimal = [objective.max(bound), -objective.min(bound)].into_iter().sum();
        let extent = match distance == Decimal::ZERO {
            true => "beyond the objective's last digit".into(),
            false => format!("by up to {distance}"),
        };
        Some(format!(
            "the values span too many orders of magnitude, and the smaller ones were rounded: \
             a tree may exist that is better {extent}. Cap the largest values, or take \
             logarithms"
        ))
    }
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
    /// The tree to start from is not feasible.
    #[error("the start is no solution: {0}")]
    BadStart(TreeError),
    /// The checkpoint cannot be used, so nothing was solved.
    #[error(transparent)]
    Checkpoint(#[from] CheckpointError),
    /// The solve ended as it should, but its last checkpoint could not be written.
    #[error("{error}")]
    #[non_exhaustive]
    Unsaved {
        /// Why not.
        error: CheckpointError,
        /// The result.
        best: Box<Solution>,
    },
    /// The final check of the tree failed, so some component is unsound.
    #[error(
        "the result failed its check, so a component is unsound: {0}. `prizecut audit` finds out which"
    )]
    Unsound(String),
    /// What was asked for is not available for such an instance.
    #[error("{0}")]
    Unsupported(String),
}

impl SolveError {
    /// The best tree and a valid bound, if the solve got far enough to have them.
    pub fn best(&self) -> Option<&Solution> {
        match self {
            Self::Panic { best, .. } | Self::Unsaved { best, .. } => Some(best),
            Self::BadStart(_) | Self::Checkpoint(_) | Self::Unsound(_) | Self::Unsupported(_) => {
                None
            }
        }
    }
}
