//! The components and pools that a bound can call on.

use std::sync::Arc;

use prizecut_graph::Graph;
use prizecut_graph::internal::Limiting;
use prizecut_graph::relaxation::{Arborescence, Cut, LpLimits, LpSolution, LpStatus, Point};
use prizecut_model::VertexId;
use prizecut_model::internal::lock;

use super::{Context, NO_WORKER};
use crate::run::{Finding, PooledCut, Run};
use crate::stage::{BoundHeuristic, BoundRequest, LpBackend, Separator};

/// An instance of the pipeline's LP backend, which keeps its program between calls.
pub struct Backend {
    slot: usize,
    instance: Box<dyn LpBackend>,
}

impl Backend {
    pub(super) fn new(run: &Run<'_>) -> Option<Self> {
        let slot = run.plan.backend?;
        Some(Self { slot, instance: *run.pipeline.create(slot) })
    }

    /// The backend, to load or change its program. [`LpServices::solve`] solves it.
    pub fn program(&mut self) -> &mut dyn LpBackend {
        &mut *self.instance
    }
}

/// The components and the pool that a bound can call on. From [`Context::lp`].
pub struct LpServices<'c, 'a>(pub(super) &'c mut Context<'a>);

impl LpServices<'_, '_> {
    /// A new instance of the pipeline's LP backend, if any is registered.
    pub fn new_backend(&self) -> Option<Backend> {
        Backend::new(self.0.run)
    }

    /// Solves a backend's program. It may stop once the dual objective exceeds `objective_limit`.
    pub fn solve(&mut self, backend: &mut Backend, objective_limit: f64) -> LpSolution {
        let limits = LpLimits::new(objective_limit, self.0.work_left(), self.0.control());
        let solution = self.0.account(backend.slot, |context| {
            let solution = backend.instance.solve(limits);
            context.add_work(solution.work);
            solution
        });
        self.0.toolbox.statistics[backend.slot].failures +=
            u64::from(solution.status == LpStatus::Failed);
        solution
    }

    /// What the graph's limits and the pipeline's separators find against a point.
    pub fn separate(
        &mut self,
        graph: &Graph,
        arborescence: &Arborescence,
        point: &Point,
    ) -> Vec<Cut> {
        self.separate_by(&self.0.run.plan.separators, graph, arborescence, point)
    }

    /// As [`Self::separate`], and with the fine separators too. For a point that is exact.
    pub fn separate_finely(
        &mut self,
        graph: &Graph,
        arborescence: &Arborescence,
        point: &Point,
    ) -> Vec<Cut> {
        self.separate_by(&self.0.run.plan.all_separators, graph, arborescence, point)
    }

    fn separate_by(
        &mut self,
        slots: &[usize],
        graph: &Graph,
        arborescence: &Arborescence,
        point: &Point,
    ) -> Vec<Cut> {
        let mut cuts = graph.limits().map(|limits| limits.violated(point)).unwrap_or_default();
        self.0.add_work(graph.limits().map_or(0, |_| 4 * graph.edge_count()));
        for &slot in slots {
            let before = cuts.len();
            self.0.call::<dyn Separator, _>(slot, |separator, context| {
                separator.separate(graph, arborescence, point, &mut cuts, context);
            });
            let new = cuts.get(before..).unwrap_or_default();
            self.0.toolbox.statistics[slot].cuts += new.len() as u64;
            let call = self.0.call_of(slot);
            call.run.observers.all().for_each(|own| own.on_cuts(call, graph, arborescence, new));
        }
        cuts
    }

    /// The cuts behind the last bound that has any, of those that this stage lists before the
    /// calling one.
    pub fn cuts_of_earlier_bounds(&mut self, graph: &Graph, root: Option<VertexId>) -> Vec<Cut> {
        let (bounds, caller) = (&self.0.plan().bounds, self.0.toolbox.running);
        let earlier = bounds.iter().take_while(|bound| Some(bound.slot) != caller).count();
        for slot in bounds[..earlier].iter().rev().map(|bound| bound.slot) {
            let cuts = self.cuts_of(slot, graph, root);
            if !cuts.is_empty() {
                self.0.toolbox.statistics[slot].cuts += cuts.len() as u64;
                return cuts;
            }
        }
        Vec::new()
    }

    pub(crate) fn cuts_of(
        &mut self,
        slot: usize,
        graph: &Graph,
        root: Option<VertexId>,
    ) -> Vec<Cut> {
        let memory = self.0.state.memory(slot);
        let request = BoundRequest { root, wants_cuts: true, memory, ..Default::default() };
        let cuts = self
            .0
            .call::<dyn BoundHeuristic, _>(slot, |bound, own| bound.cuts(graph, &request, own));
        cuts.unwrap_or_default()
    }

    /// Puts the directed cuts in the pool. Others may rest on this node's edits, and stay out.
    pub fn pool_cuts<'c>(&mut self, graph: &Graph, cuts: impl IntoIterator<Item = &'c Cut>) {
        let mut count = 0;
        for cut in cuts {
            let Cut::Directed { set, target } = cut else { continue };
            count += 1;
            let mut set: Box<[VertexId]> = set.iter().map(|&v| graph.origin(v)).collect();
            set.sort_unstable();
            self.0
                .publish(Finding::Cut(Arc::new(PooledCut { set, target: graph.origin(*target) })));
        }
        lock(&self.0.run.effort.search).cuts_pooled += count;
    }

    /// The pooled cuts that fit this graph and root, and that `wanted` accepts.
    pub fn pooled_cuts(
        &mut self,
        graph: &Graph,
        root: Option<VertexId>,
        mut wanted: impl FnMut(&[VertexId], VertexId) -> bool,
    ) -> Vec<Cut> {
        let by_origin = graph.by_origin();
        let local = |origin: &VertexId| by_origin(*origin);
        let root = root.map(|root| graph.origin(root));
        let fitting = self.0.knowledge.cuts.select(|cut| {
            local(&cut.target).is_some() && root.is_none_or(|r| cut.set.binary_search(&r).is_err())
        });

        let (mut cuts, mut foreign, mut set) = (Vec::new(), 0, Vec::new());
        for (cut, finder) in fitting {
            set.clear();
            set.extend(cut.set.iter().filter_map(local));
            self.0.add_work(cut.set.len());
            if let Some(target) = local(&cut.target).filter(|&target| wanted(&set, target)) {
                cuts.push(Cut::Directed { set: set.clone(), target });
                foreign += u64::from(finder != self.0.worker && finder != NO_WORKER);
            }
        }
        if !cuts.is_empty() {
            let mut statistics = lock(&self.0.run.effort.search);
            statistics.cuts_reused += cuts.len() as u64;
            statistics.cuts_from_other_workers += foreign;
        }
        cuts
    }
}
