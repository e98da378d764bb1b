//! How a saved search stands.

use prizecut_graph::Cost;
use prizecut_model::Decimal;

use super::{Checkpoint, Part};

/// That of an estimate near the end of a search.
const LEAST_SPREAD: f64 = 4.0;

/// How a saved search stands. In a part, the effort and the open nodes are that part's own, and the
/// tree and the bound are the whole problem's.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// The version of the file's format.
    pub format: u32,
    /// The fingerprint of the instance.
    pub instance: String,
    /// Which part of a split it is, if not the whole search.
    pub part: Option<Part>,
    /// The objective of the best tree, if there is one. Rounded input shows as rounded.
    pub objective: Option<Decimal>,
    /// No tree has a better one.
    pub bound: Option<Decimal>,
    /// Whether those two are only what a tree pays and forgoes, as in a file before format 3. They
    /// differ from the objective if that is maximised, or has an offset or negative prizes.
    pub is_loss: bool,
    /// Whether nothing is left to search.
    pub is_finished: bool,
    /// Whether the strategy has [settled](crate::Contest::commit) on this search.
    pub is_committed: bool,
    /// The nodes processed.
    pub nodes: u64,
    /// The nodes waiting: none before the first branching.
    pub open_nodes: usize,
    /// The work of all runs so far.
    pub work: u64,
    /// Their wall time, times their threads.
    pub seconds: f64,
    /// An estimate of the work left, if the best tree is optimal and enough nodes have been seen.
    pub work_left: Option<f64>,
    /// The same as time on one thread, at the pace so far.
    pub seconds_left: Option<f64>,
}

impl Summary {
    /// As [`Solution::gap`](crate::Solution::gap).
    pub fn gap(&self) -> Option<f64> {
        Some(self.objective?.relative_distance(self.bound?))
    }

    /// The factor by which the estimates may be too high or too low. It grows with what they add to the
    /// work so far, since that much is extrapolated. Nine in ten recorded estimates are within it.
    pub fn spread(&self) -> Option<f64> {
        Some(LEAST_SPREAD * (1.0 + self.work_left? / self.work.max(1) as f64))
    }
}

impl Checkpoint {
    /// How the search stands.
    pub fn summary(&self) -> Summary {
        let stored = &self.stored;
        let objectives = stored.objectives.as_ref().and_then(|own| own.restore());
        let (is_loss, objectives) = (objectives.is_none(), objectives.unwrap_or_default());
        let scale = stored.scale.restore();
        let objective = |cost: Cost| {
            let scale = scale.as_ref().filter(|_| cost.is_finite())?;
            Some(objectives.bound(&scale.loss(cost)))
        };
        // The heuristics between the nodes are expected to keep their share.
        let share_left = match stored.root {
            None => Some(0.0),
            Some(_) => (stored.subtrees().zip(stored.forecast.work()))
                .map(|(subtrees, done)| subtrees.iter().sum::<f64>() / done),
        };
        let share_left = share_left.filter(|share| share.is_finite());
        Summary {
            format: self.format,
            instance: self.instance.clone(),
            part: stored.part.as_ref().map(Part::new),
            objective: objective(stored.best_cost()),
            bound: objective(Cost::new(stored.bound)),
            is_loss,
            is_finished: stored.root.is_none(),
            is_committed: stored.committed,
            nodes: stored.nodes,
            open_nodes: stored.open_nodes().len(),
            work: stored.work,
            seconds: stored.seconds,
            work_left: share_left.map(|share| share * stored.work as f64),
            seconds_left: share_left.map(|share| share * stored.seconds),
        }
    }
}
