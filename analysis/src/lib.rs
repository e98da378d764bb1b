//! Questions that take many solves: how the best tree grows with the prizes, which trees come next,
//! and how much each vertex matters. An [`Analyst`] answers them with any pipeline.
//!
//! Each question is a plan that proposes variants of the instance and learns from their solutions.
//! One runner carries out all plans, and owns the threads, the clock and the interrupt. Trees are
//! compared as exact fractions.

mod best;
mod exact;
mod explain;
mod priced;
mod runner;
mod sweep;

use std::time::Duration;

use prizecut_core::pipeline::Pipeline;
use prizecut_core::{Instance, InstanceError, Objective, Options, SolveError, Status, VertexId};

pub use best::{BestRequest, Ranked, Ranking};
pub use explain::{ExplainRequest, Explanation, Verdict};
pub use priced::Choice;
pub use sweep::{Limit, Parameter, Piece, Sweep, SweepRequest};

/// An instance, and the means to solve it many times.
///
/// The options' threads, time limit and interrupt hold for a whole answer, and its other limits for
/// each solve. No checkpoint is written, and the observer gives way to [`Self::watched_by`].
#[derive(Clone, Copy)]
pub struct Analyst<'a> {
    instance: &'a Instance,
    pipeline: &'a Pipeline,
    options: &'a Options,
    watcher: Option<&'a dyn Fn(&Standing)>,
}

impl<'a> Analyst<'a> {
    /// Nothing is solved until a question is asked.
    pub fn new(instance: &'a Instance, pipeline: &'a Pipeline, options: &'a Options) -> Self {
        Self { instance, pipeline, options, watcher: None }
    }

    /// Has a function called after each solve, on the thread that asks the question.
    #[must_use]
    pub fn watched_by(self, watcher: &'a dyn Fn(&Standing)) -> Self {
        Self { watcher: Some(watcher), ..self }
    }
}

/// How far an answer has come.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Standing {
    /// The solves that have ended.
    pub solves: u64,
    /// What is settled: breakpoints and ends of the range, solutions, or margins and samples.
    pub done: usize,
    /// How many of those there are, as far as is known yet.
    pub total: usize,
}

/// What an answer took, and how far it can be relied on.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Account {
    /// `Optimal` if all of it is proved; else the limit that was reached, or `Feasible` if none was.
    pub status: Status,
    /// The number of solves.
    pub solves: u64,
    /// The time taken.
    pub elapsed: Duration,
    /// Whether some solve had more digits than fit. A proof then holds within [`Status::TOLERANCE`].
    pub rounded: bool,
    /// If infeasible: the fixed vertices that cannot be connected, in groups by component.
    pub unconnected: Vec<Vec<VertexId>>,
    /// The components that some solve has called.
    pub called: std::collections::BTreeSet<String>,
}

/// Why a question has no answer.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The request makes no sense.
    #[error("{0}")]
    Request(&'static str),
    /// A variant of the instance cannot be stated.
    #[error(transparent)]
    Instance(#[from] InstanceError),
    /// One of the solves failed.
    #[error(transparent)]
    Solve(#[from] SolveError),
    /// The system grants no thread.
    #[error("cannot start a thread: {0}")]
    Thread(std::io::Error),
}

/// The questions rest on what any tree on the same vertices is worth.
fn require_plain(instance: &Instance, refusal: &'static str) -> Result<(), Error> {
    require(instance.is_plain() && instance.objective() == Objective::Net, refusal)
}

fn require(condition: bool, cause: &'static str) -> Result<(), Error> {
    condition.then_some(()).ok_or(Error::Request(cause))
}
