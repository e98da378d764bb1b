//! The best tree and the best bound of a run, and how the user hears of them.

use std::sync::atomic::{AtomicI64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use prizecut_graph::{Cost, Graph};
use prizecut_model::Status;
use prizecut_model::internal::{Stop, Switchboard, lock};

use super::tree_pool::TreePool;
use super::{Finding, Knowledge, KnownTree, Phase, Progress, Run};

pub(super) struct Score {
    best: TreePool,
    bound: AtomicI64,
    ceiling: Cost,
    /// With what presolve has left.
    phase: Mutex<(Phase, Option<[usize; 2]>)>,
}

impl Score {
    pub fn new(ceiling: Cost) -> Self {
        let phase = Mutex::new((Phase::Presolve, None));
        Self { best: TreePool::new(1), bound: 0.into(), ceiling, phase }
    }
}

impl Run<'_> {
    /// The best tree of any worker, whatever the workers share among themselves.
    pub fn best_tree(&self) -> Option<Arc<KnownTree>> {
        self.score.best.best()
    }

    /// Its cost; infinite if there is none.
    pub fn best_cost(&self) -> Cost {
        self.score.best.best_cost()
    }

    /// Starts with a tree that comes from outside the run.
    pub fn assume(&self, knowledge: &Knowledge, tree: Arc<KnownTree>) {
        self.record_tree(&tree);
        knowledge.add(&Finding::Tree(tree), 0);
    }

    pub(crate) fn record_tree(&self, tree: &Arc<KnownTree>) {
        if self.score.best.add(tree) {
            self.report();
        }
    }

    /// The best lower bound on the optimum.
    pub(crate) fn bound(&self) -> Cost {
        Cost::new(self.score.bound.load(Relaxed)).min(self.best_cost())
    }

    /// Takes note of a bound on all trees that are cheaper than the best.
    pub(crate) fn raise_bound(&self, bound: Cost) {
        let bound = self.units.scale.round_up(bound.min(self.score.ceiling)).ticks();
        if bound > self.score.bound.load(Relaxed)
            && bound > self.score.bound.fetch_max(bound, Relaxed)
        {
            self.report();
        }
    }

    pub(crate) fn enter(&self, phase: Phase) {
        lock(&self.score.phase).0 = phase;
        self.report();
    }

    /// Takes note of what presolve has left.
    pub(crate) fn note_size(&self, graph: &Graph) {
        let size =
            if graph.is_closed() { [0; 2] } else { [graph.vertex_count(), graph.edge_count()] };
        if self.options.observer.is_some() && lock(&self.score.phase).1.replace(size) != Some(size)
        {
            self.report();
        }
    }

    /// Tells the user's callback how things stand.
    pub(crate) fn report(&self) {
        let Some(observer) = &self.options.observer else { return };
        // Under the lock, so that it never sees time or the bounds go back.
        let phase = lock(&self.score.phase);
        let (best, bound) = (self.best_cost(), self.bound());
        observer(&Progress {
            phase: phase.0,
            size: phase.1,
            elapsed: self.effort.start.elapsed(),
            objective: best.is_finite().then(|| self.units.objective(best)),
            bound: self.units.objective(bound),
            nodes: self.effort.nodes.load(Relaxed),
            open_nodes: self.effort.open_nodes.load(Relaxed),
        });
    }

    /// Stops the run if the gap limit is reached.
    pub(crate) fn check_limits(&self) {
        let (best, limit) = (self.best_cost(), self.options.gap_limit);
        let gap =
            || self.units.objective(best).relative_distance(self.units.objective(self.bound()));
        if limit > 0.0 && best.is_finite() && self.bound() < best && gap() <= limit {
            self.control.stop(Stop::Limit(Status::Feasible));
        }
    }
}
