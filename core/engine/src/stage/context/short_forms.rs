//! The services' methods on the context itself, where released components call them.

use std::sync::Arc;

use prizecut_graph::relaxation::{Arborescence, Cut, Dual, LpSolution, Point};
use prizecut_graph::{Cost, Graph, Tree};
use prizecut_model::{EdgeId, VertexId};

use super::{Backend, Context, Probe, Scratch};
use crate::run::{BranchRecord, Decision, KnownTree};

/// Short forms of the services' methods.
impl Context<'_> {
    /// See [`Tasks::map`](super::Tasks::map).
    pub fn map<S: Default + Send, R: Send>(
        &self,
        count: usize,
        work: usize,
        scratch: &Scratch<S>,
        task: impl Fn(&mut S, usize) -> R + Sync,
    ) -> Vec<R> {
        self.tasks().map(count, work, scratch, task)
    }

    /// See [`Tasks::for_each`](super::Tasks::for_each).
    pub fn for_each<T: Send>(
        &self,
        items: impl ExactSizeIterator<Item = T>,
        work: usize,
        task: impl Fn(T) + Sync,
    ) {
        self.tasks().for_each(items, work, task);
    }

    /// See [`Tasks::fold_forest`](super::Tasks::fold_forest).
    pub fn fold_forest<S: Default + Send, R: Send>(
        &self,
        parents: &[Option<usize>],
        work: usize,
        scratch: &Scratch<S>,
        task: impl Fn(&mut S, usize, Vec<R>) -> R + Sync,
    ) -> Vec<R> {
        self.tasks().fold_forest(parents, work, scratch, task)
    }

    /// See [`Tasks::threads_for`](super::Tasks::threads_for).
    pub fn threads_for(&self, work: usize) -> usize {
        self.tasks().threads_for(work)
    }

    /// See [`Hints::dual`](super::Hints::dual).
    pub fn dual_hint(&self) -> Option<Arc<Dual>> {
        self.hints().dual()
    }

    /// See [`Hints::trees`](super::Hints::trees).
    pub fn known_trees(&self) -> Vec<Arc<KnownTree>> {
        self.hints().trees()
    }

    /// See [`Hints::recent_vertices`](super::Hints::recent_vertices).
    pub fn recent_vertices(&self, graph: &Graph) -> Vec<VertexId> {
        self.hints().recent_vertices(graph)
    }

    /// See [`Hints::branch_record`](super::Hints::branch_record).
    pub fn branch_record(&self, graph: &Graph, decision: Decision) -> BranchRecord {
        self.hints().branch_record(graph, decision)
    }

    /// See [`Subsolver::tighten`](super::Subsolver::tighten).
    pub fn tighten(&mut self, graph: &mut Graph) {
        self.subsolver().tighten(graph);
    }

    /// See [`Subsolver::probe`](super::Subsolver::probe).
    pub fn probe(&mut self, graph: &Graph, decisions: &[Decision]) -> Vec<Probe> {
        self.subsolver().probe(graph, decisions)
    }

    /// See [`Subsolver::explore`](super::Subsolver::explore).
    pub fn explore(
        &mut self,
        graph: &Graph,
        edges: &[EdgeId],
        solve: impl FnOnce(&mut Graph, &mut Context<'_>),
    ) -> Option<Tree> {
        self.subsolver().explore(graph, edges, solve)
    }

    /// See [`Subsolver::explore_below`](super::Subsolver::explore_below).
    pub fn explore_below(
        &mut self,
        graph: &Graph,
        edges: &[EdgeId],
        cutoff: Cost,
        solve: impl FnOnce(&mut Graph, &mut Context<'_>),
    ) -> Option<Tree> {
        self.subsolver().explore_below(graph, edges, cutoff, solve)
    }

    /// See [`Subsolver::dive`](super::Subsolver::dive).
    pub fn dive(&mut self, graph: &Graph, max_nodes: usize) {
        self.subsolver().dive(graph, max_nodes);
    }

    /// See [`LpServices::solve`](super::LpServices::solve).
    pub fn solve_lp(&mut self, backend: &mut Backend, objective_limit: f64) -> LpSolution {
        self.lp().solve(backend, objective_limit)
    }

    /// See [`LpServices::separate`](super::LpServices::separate).
    pub fn separate(
        &mut self,
        graph: &Graph,
        arborescence: &Arborescence,
        point: &Point,
    ) -> Vec<Cut> {
        self.lp().separate(graph, arborescence, point)
    }

    /// See [`LpServices::separate_finely`](super::LpServices::separate_finely).
    pub fn separate_finely(
        &mut self,
        graph: &Graph,
        arborescence: &Arborescence,
        point: &Point,
    ) -> Vec<Cut> {
        self.lp().separate_finely(graph, arborescence, point)
    }

    /// See [`LpServices::cuts_of_earlier_bounds`](super::LpServices::cuts_of_earlier_bounds).
    pub fn cuts_of_earlier_bounds(&mut self, graph: &Graph, root: Option<VertexId>) -> Vec<Cut> {
        self.lp().cuts_of_earlier_bounds(graph, root)
    }

    /// See [`LpServices::pool_cuts`](super::LpServices::pool_cuts).
    pub fn pool_cuts<'c>(&mut self, graph: &Graph, cuts: impl IntoIterator<Item = &'c Cut>) {
        self.lp().pool_cuts(graph, cuts);
    }

    /// See [`LpServices::pooled_cuts`](super::LpServices::pooled_cuts).
    pub fn pooled_cuts(
        &mut self,
        graph: &Graph,
        root: Option<VertexId>,
        wanted: impl FnMut(&[VertexId], VertexId) -> bool,
    ) -> Vec<Cut> {
        self.lp().pooled_cuts(graph, root, wanted)
    }

    /// See [`LpServices::new_backend`](super::LpServices::new_backend).
    pub fn new_backend(&self) -> Option<Backend> {
        Backend::new(self.run)
    }
}
