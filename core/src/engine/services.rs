//! The components and pools that a bound can call on.

use std::sync::Arc;

use super::context::NO_WORKER;
use super::cut_pool::PooledCut;
use super::{BranchRecord, Context, Decision, Finding, lock};
use crate::certificate::Multipliers;
use crate::component::{BoundHeuristic, BoundRequest, LpBackend, Separator};
use crate::relaxation::{Arborescence, Cut, LpLimits, LpSolution, LpStatus, Point};
use crate::{Graph, VertexId};

/// An instance of the pipeline's LP backend, which keeps its program between calls.
pub struct Backend {
    slot: usize,
    instance: Box<dyn LpBackend>,
}

impl Backend {
    /// The backend, to load or change its program. [`Context::solve_lp`] solves it.
    pub fn program(&mut self) -> &mut dyn LpBackend {
        &mut *self.instance
    }
}

impl Context<'_> {
    /// A new instance of the pipeline's LP backend, if any is registered.
    pub fn new_backend(&self) -> Option<Backend> {
        let slot = self.run.plan.backend?;
        Some(Backend { slot, instance: *self.run.pipeline.create(slot) })
    }

    /// Solves a backend's program. It may stop once the dual objective exceeds `objective_limit`.
    pub fn solve_lp(&mut self, backend: &mut Backend, objective_limit: f64) -> LpSolution {
        let limits = LpLimits {
            objective: objective_limit,
            work: self.work_left(),
            control: self.control(),
        };
        let solution = self.account(backend.slot, |context| {
            let solution = backend.instance.solve(limits);
            context.add_work(solution.work);
            solution
        });
        self.toolbox.statistics[backend.slot].failures +=
            u64::from(solution.status == LpStatus::Failed);
        solution
    }

    /// What the pipeline's separators find against a point.
    pub fn separate(
        &mut self,
        graph: &Graph,
        arborescence: &Arborescence,
        point: &Point,
    ) -> Vec<Cut> {
        self.separate_by(&self.run.plan.separators, graph, arborescence, point)
    }

    /// As [`Self::separate`], and with the fine separators too. For a point that is exact.
    pub fn separate_finely(
        &mut self,
        graph: &Graph,
        arborescence: &Arborescence,
        point: &Point,
    ) -> Vec<Cut> {
        self.separate_by(&self.run.plan.all_separators, graph, arborescence, point)
    }

    fn separate_by(
        &mut self,
        slots: &[usize],
        graph: &Graph,
        arborescence: &Arborescence,
        point: &Point,
    ) -> Vec<Cut> {
        let mut cuts = Vec::new();
        for &slot in slots {
            let before = cuts.len();
            self.call::<dyn Separator, _>(slot, |separator, context| {
                separator.separate(graph, arborescence, point, &mut cuts, context);
            });
            let new = cuts.get(before..).unwrap_or_default();
            self.toolbox.statistics[slot].cuts += new.len() as u64;
            let name = self.run.pipeline.entries()[slot].name;
            self.run
                .auditor
                .inspect(|auditor| auditor.check_cuts(self, (graph, arborescence), name, new));
            if let Some(book) = self.run.book.filter(|_| graph.wants_witnesses())
                && !Multipliers::can_state(graph, arborescence, new)
            {
                lock(&book.strangers).insert(name);
            }
        }
        cuts
    }

    /// The cuts behind the last bound that has any, of those that this stage lists before the
    /// calling one.
    pub fn cuts_of_earlier_bounds(&mut self, graph: &Graph, root: Option<VertexId>) -> Vec<Cut> {
        let (bounds, caller) = (&self.plan().bounds, self.toolbox.running);
        let earlier = bounds.iter().take_while(|bound| Some(bound.slot) != caller).count();
        for slot in bounds[..earlier].iter().rev().map(|bound| bound.slot) {
            let memory = self.state.memory(slot);
            let request = BoundRequest { root, wants_cuts: true, memory, ..Default::default() };
            let dual = self.call::<dyn BoundHeuristic, _>(slot, |bound, context| {
                bound.bound(graph, &request, context)
            });
            if let Some(cuts) = dual.map(|dual| dual.cuts).filter(|cuts| !cuts.is_empty()) {
                self.toolbox.statistics[slot].cuts += cuts.len() as u64;
                return cuts;
            }
        }
        Vec::new()
    }

    /// Puts the directed cuts in the pool. Others may rest on this node's edits, and stay out.
    pub fn pool_cuts<'c>(&mut self, graph: &Graph, cuts: impl IntoIterator<Item = &'c Cut>) {
        let mut count = 0;
        for cut in cuts {
            let Cut::Directed { set, target } = cut else { continue };
            count += 1;
            let mut set: Box<[VertexId]> = set.iter().map(|&v| graph.origin(v)).collect();
            set.sort_unstable();
            self.publish(Finding::Cut(Arc::new(PooledCut { set, target: graph.origin(*target) })));
        }
        lock(&self.run.search_statistics).cuts_pooled += count;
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
        let fitting = self.knowledge.cuts.select(|cut| {
            local(&cut.target).is_some() && root.is_none_or(|r| cut.set.binary_search(&r).is_err())
        });

        let (mut cuts, mut foreign, mut set) = (Vec::new(), 0, Vec::new());
        for (cut, finder) in fitting {
            set.clear();
            set.extend(cut.set.iter().filter_map(local));
            self.add_work(cut.set.len());
            if let Some(target) = local(&cut.target).filter(|&target| wanted(&set, target)) {
                cuts.push(Cut::Directed { set: set.clone(), target });
                foreign += u64::from(finder != self.worker && finder != NO_WORKER);
            }
        }
        if !cuts.is_empty() {
            let mut statistics = lock(&self.run.search_statistics);
            statistics.cuts_reused += cuts.len() as u64;
            statistics.cuts_from_other_workers += foreign;
        }
        cuts
    }

    /// What a decision has achieved at other nodes.
    pub fn branch_record(&self, graph: &Graph, decision: Decision) -> BranchRecord {
        self.knowledge.record(decision.by_origin(graph))
    }
}
