//! What is left of a proof, in terms that outlast the run.

use prizecut_graph::{Cost, Graph};

use super::Path;
use crate::run::Knowledge;
use crate::stage::Tactic;

/// How far a run has got.
pub(crate) enum Frontier<'a> {
    /// It has not branched yet.
    Whole(&'a Graph),
    /// These nodes below this root are open.
    Open(&'a Graph, OpenNodes),
    /// The best tree is optimal.
    Solved,
}

/// The nodes of one search.
pub(crate) struct OpenNodes {
    pub tactic: Tactic,
    /// See [`Contest::commit`](super::Contest::commit).
    pub is_committed: bool,
    /// Each with its bound.
    pub nodes: Vec<(Path, Cost)>,
}

/// Whoever wants to know how far a search has got.
pub(crate) trait Keeper: Sync {
    /// Called by any worker between two nodes. Taking the frontier holds up the others. A keeper
    /// that knows of a better tree adds it to the `knowledge`.
    fn offer<'a>(&self, knowledge: &Knowledge, frontier: &dyn Fn() -> Frontier<'a>);
}
