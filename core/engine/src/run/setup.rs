//! All that is settled before a run begins.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Instant;

use prizecut_graph::Cost;
use prizecut_graph::internal::Scale;
use prizecut_model::internal::{Lifting, Losses, Objectives, Threads};
use prizecut_model::{Decimal, Instance, Variant};

use super::statistics::Statistics;
use super::{Forecast, Observer, Options, Solver};
use crate::pipeline::Pipeline;

/// What a run is made from.
pub struct Setup<'a> {
    pub(crate) pipeline: &'a Pipeline,
    pub(crate) options: &'a Options,
    pub(crate) units: Units,
    pub(crate) team: Arc<Threads>,
    pub(crate) start: Instant,
    pub(crate) observer: Option<&'a dyn Observer>,
    pub(crate) past: Past,
    pub(crate) solver: Solver,
}

impl<'a> Setup<'a> {
    /// Counts the time limit from an earlier moment.
    #[must_use]
    pub fn since(self, start: Instant) -> Self {
        Self { start, ..self }
    }

    /// Uses threads that other runs have too.
    #[must_use]
    pub fn on(self, team: Arc<Threads>) -> Self {
        Self { team, ..self }
    }

    /// Goes by the statistics of an earlier solve of the same problem.
    #[must_use]
    pub fn after(mut self, components: &BTreeMap<&'static str, Statistics>) -> Self {
        self.past.closed = components.iter().map(|own| (*own.0, own.1.closed)).collect();
        self
    }

    /// Adds an observer to the trace.
    #[must_use]
    pub fn watched_by(self, observer: &'a dyn Observer) -> Self {
        Self { observer: Some(observer), ..self }
    }
}

/// From a graph's costs to the user's objective.
#[derive(Clone, Debug)]
pub struct Units {
    /// From a cost to a loss.
    pub scale: Scale,
    /// From a loss to an objective.
    pub objectives: Objectives,
    /// What kind of graph has them.
    pub variant: Variant,
    /// What its vertices stand for, if they are not the input's.
    pub lifting: Option<Arc<Lifting>>,
}

impl Units {
    /// For a graph that was made of an instance.
    pub fn new(scale: Scale, instance: &Instance) -> Self {
        Self {
            scale,
            objectives: instance.objectives(),
            variant: instance.variant(),
            lifting: instance.lifting().cloned(),
        }
    }

    /// What a cost of the whole problem stands for.
    pub fn objective(&self, cost: Cost) -> Decimal {
        self.objectives.bound(&self.scale.loss(cost.min(Cost::LIMIT)))
    }
}

/// What earlier runs have done: those behind a checkpoint, or the solve that is being proved.
pub(crate) struct Past {
    pub nodes: u64,
    pub work: u64,
    /// Wall time times threads.
    pub seconds: f64,
    pub forecast: Forecast,
    /// The most that this run can prove, if other nodes are searched elsewhere.
    pub ceiling: Cost,
    /// The nodes that each component closed in a finished solve.
    pub closed: BTreeMap<&'static str, u64>,
}

impl Default for Past {
    fn default() -> Self {
        let (forecast, closed) = Default::default();
        Self { nodes: 0, work: 0, seconds: 0.0, forecast, ceiling: Cost::INFINITE, closed }
    }
}
