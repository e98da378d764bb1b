//! Calls the bounds, and the heuristics and tests that follow each.

use std::sync::Arc;

use prizecut_graph::internal::Bookkeeping;
use prizecut_graph::relaxation::{Dual, Outlook};
use prizecut_graph::{Cost, Graph};

use super::context::Scope;
use super::primal::Found;
use super::{BoundHeuristic, BoundRequest, Errand, Mark, Stage};
use crate::declare::{Role, Timing};
use crate::run::{PlannedBound, Reception};

/// A bound takes about the memory of so many graphs before it first asks whether to stop.
const BOUND_COPIES: usize = 2;

impl<'a> Stage<'_, 'a> {
    /// The bounds that this graph gets.
    pub(super) fn bounds(&self, graph: &Graph) -> impl Iterator<Item = PlannedBound> + use<'a> {
        let (tactic, all) = (self.context.state.tactic, self.plan.bounds.iter().copied());
        let regular = all.clone().filter(|bound| !bound.is_reserve).take(tactic.bounds);
        let chosen = regular.chain(all.filter(move |bound| bound.is_reserve && tactic.reserve));
        let (search, state) = (&self.context.run.plan.search, &self.context.state);
        let last =
            chosen.clone().filter(|bound| !bound.is_independent).last().map(|bound| bound.slot);
        let has_rivals = search.rival_bounds;
        let chosen =
            chosen.filter(move |own| !has_rivals || own.is_independent || Some(own.slot) == last);
        let is_kept = state.depth > 0 && state.has_memory();
        let last_only = search.last_bound_only && (graph.is_frozen() || is_kept);
        let skipped = if last_only { chosen.clone().count().saturating_sub(1) } else { 0 };
        chosen.skip(skipped)
    }

    /// Runs a bound ahead of the tests, and returns whether its first attempt had the work to finish.
    pub(super) fn lead(&mut self, graph: &mut Graph, bound: PlannedBound, round: usize) -> bool {
        let density = graph.edge_count().div_ceil(graph.vertex_count().max(1));
        let work = (self.plan.settings.lead_work * density).saturating_mul(graph.edge_count());
        let allowance = (work > 0 && round == 0).then_some(work as u64);
        let is_complete = self.run_bound(graph, bound, round, allowance);
        if !is_complete && !self.is_over(graph) {
            // A run that is stopped during the tests should have a fair tree.
            self.context.dual = None;
            let first = self.plan.heuristics(Role::Construct).next();
            if !first.is_some_and(|slot| self.send(graph, slot, || Errand::Build)) {
                self.build_plainly(graph);
            }
        }
        is_complete
    }

    /// Returns false, with nothing else done, if the first attempt uses up an `allowance` of work.
    pub(super) fn run_bound(
        &mut self,
        graph: &mut Graph,
        bound: PlannedBound,
        round: usize,
        mut allowance: Option<u64>,
    ) -> bool {
        let PlannedBound { slot, is_independent, .. } = bound;
        let (settings, mark) = (&self.plan.settings, Mark::of(graph));
        let persistent = self.context.state.tactic.persistent;
        let mut attempt = 0;
        while !self.is_over(graph) {
            // The very first attempt often settles the graph, and should not wait for others.
            let side_by_side =
                is_independent && self.context.scope == Scope::Whole && attempt + round > 0;
            let threads = || self.context.tasks().planned_for(16 * graph.edge_count());
            let width =
                if side_by_side { threads().min(settings.max_parallel_attempts) } else { 1 };
            let request =
                |i| BoundRequest { attempt: attempt + i, round, persistent, ..Default::default() };
            let results = match width {
                1 => {
                    let (turn, start) = (self.context.work_limit, self.context.work);
                    let allowed = allowance.take().map(|work| turn.min(start + work));
                    self.context.work_limit = allowed.unwrap_or(turn);
                    let dual = self.bound(graph, slot, request(0));
                    self.context.work_limit = turn;
                    dual.iter().for_each(|dual| self.announce(graph, slot, dual));
                    if allowed.is_some_and(|limit| limit <= self.context.work) {
                        return false;
                    }
                    vec![self.follow(graph, slot, &request(0), dual)]
                }
                _ => self.attempt_side_by_side(graph, slot, (0..width).map(request).collect()),
            };
            attempt += width;

            let mut more = !results.is_empty();
            let mut duals = Vec::new();
            for (dual, found) in results {
                more &= dual.as_ref().is_some_and(|dual| dual.outlook() == Outlook::Promising);
                duals.extend(dual);
                self.accept(graph, found);
            }
            // The strongest comes last, and so is the one that branching sees.
            duals.sort_by_key(|dual| dual.lower);
            let shape = graph.shape();
            for dual in duals {
                self.use_dual(graph, slot, dual, shape);
            }
            // A bound that builds on itself can go on for long, and gains from a better tree.
            let is_due = self.context.work >= self.next_intensification;
            if !is_independent && more && !self.context.is_nested() && is_due {
                self.intensify(graph);
            }
            self.run_tests(graph, Timing::Eager);
            if !more || mark.is_passed(graph, settings.restart_progress) {
                break;
            }
        }
        true
    }

    /// Several calls of a bound. Only the best of the trees that they lead to is improved.
    fn attempt_side_by_side(
        &mut self,
        graph: &Graph,
        slot: usize,
        requests: Vec<BoundRequest>,
    ) -> Vec<(Option<Arc<Dual>>, Option<Found>)> {
        let mut results = self.context.fork(requests.len(), usize::MAX, |own, i| {
            let mut own = Stage::new(own);
            let dual = own.bound(graph, slot, requests[i].clone());
            let is_hopeful = dual.as_ref().is_some_and(|dual| own.is_hopeful(graph, dual));
            (dual, is_hopeful.then(|| own.build(graph, Some(slot))).flatten())
        });
        let cost =
            |found: &Option<Found>| found.as_ref().map_or(Cost::INFINITE, |own| own.0.cost());
        if let Some((dual, found)) = results.iter_mut().min_by_key(|own| cost(&own.1)) {
            self.context.dual =
                dual.clone().filter(|own| own.has_reduced_costs()).zip(Some(graph.shape()));
            *found = found.take().map(|found| self.finish(graph, found));
        }
        results
    }

    /// Whether a better tree may be left for the heuristics to find.
    fn is_hopeful(&self, graph: &Graph, dual: &Dual) -> bool {
        graph.slack(dual.lower) >= Cost::ZERO && !self.context.should_stop()
    }

    /// One call of a bound, and the tree that it leads to.
    pub(super) fn attempt(
        &mut self,
        graph: &Graph,
        slot: usize,
        request: BoundRequest,
    ) -> (Option<Arc<Dual>>, Option<Found>) {
        let dual = self.bound(graph, slot, request.clone());
        self.follow(graph, slot, &request, dual)
    }

    fn follow(
        &mut self,
        graph: &Graph,
        slot: usize,
        request: &BoundRequest,
        dual: Option<Arc<Dual>>,
    ) -> (Option<Arc<Dual>>, Option<Found>) {
        let wanted = self.context.depth() == 0 || (request.attempt == 0 && request.round == 0);
        let Some(dual) = dual else { return (None, None) };
        let found = ((wanted || dual.point.is_some()) && self.is_hopeful(graph, &dual))
            .then(|| self.construct(graph, Some(slot)));
        let own = dual.tree.clone().map(|tree| self.improve(graph, (tree, slot)));
        (Some(dual), found.flatten().into_iter().chain(own).min_by_key(|found| found.0.cost()))
    }

    /// Calls a bound, and makes its result the present one.
    pub fn bound(
        &mut self,
        graph: &Graph,
        slot: usize,
        request: BoundRequest,
    ) -> Option<Arc<Dual>> {
        let context = &mut *self.context;
        let request = BoundRequest { memory: context.state.memory(slot), ..request };
        context.run.grants_copies(BOUND_COPIES, graph).then_some(())?;
        let dual = context
            .call::<dyn BoundHeuristic, _>(slot, |bound, own| bound.bound(graph, &request, own));
        let mut dual = dual??;
        let call = context.call_of(slot);
        match call.run.observers.all().map(|own| own.on_bound(call, graph, &mut dual)).max() {
            Some(Reception::Refused) => return None,
            Some(Reception::Restated) => context.dual = None,
            _ => {}
        }
        let dual = Arc::new(dual);
        context.state.lower = context.state.lower.max(dual.lower.min(Cost::INFINITE));
        if dual.has_reduced_costs() {
            context.dual = Some((Arc::clone(&dual), graph.shape()));
        }
        Some(dual)
    }

    /// Gives the bounds that build on themselves a memory of this graph, for the nodes below it to
    /// start from. No test runs, since those nodes are fixed already.
    pub fn warm_up(&mut self, graph: &mut Graph) {
        let bounds: Vec<PlannedBound> = self.bounds(graph).collect();
        if bounds.iter().all(|bound| bound.is_independent) {
            return;
        }
        for PlannedBound { slot, is_independent, .. } in bounds {
            let mut request = BoundRequest::default();
            while !self.is_over(graph)
                && let Some(dual) = self.bound(graph, slot, request.clone())
            {
                self.note_dual(graph, slot, &dual);
                request.attempt += 1;
                if is_independent || dual.outlook() == Outlook::Stalled {
                    break;
                }
            }
        }
    }

    /// Calls the last bound once, for the branching rule to go by.
    pub(crate) fn glance(&mut self, graph: &mut Graph) {
        self.context.synchronise(graph);
        if let Some(PlannedBound { slot, .. }) = self.bounds(graph).last()
            && let Some(dual) = self.bound(graph, slot, BoundRequest::default())
        {
            self.announce(graph, slot, &dual);
            self.note_dual(graph, slot, &dual);
        }
    }

    /// Tells the observers that the graph's edits will rest on a dual.
    fn announce(&self, graph: &mut Graph, slot: usize, dual: &Arc<Dual>) {
        let call = self.context.call_of(slot);
        call.run.observers.all().for_each(|own| own.on_adopted(call, graph, dual));
    }

    fn use_dual(&mut self, graph: &mut Graph, slot: usize, dual: Arc<Dual>, shape: u32) {
        self.note_dual(graph, slot, &dual);
        if dual.has_reduced_costs() {
            self.context.dual = Some((dual, shape));
            self.run_tests(graph, Timing::Dual);
        }
    }

    /// Takes over a dual's bound and memory, and freezes the graph if it says so.
    pub fn note_dual(&mut self, graph: &mut Graph, slot: usize, dual: &Dual) {
        let (context, was_closed) = (&mut *self.context, graph.is_closed());
        context.state.lower = context.state.lower.max(dual.lower.min(Cost::INFINITE));
        if let Some(prices) = dual.prices.clone().filter(|_| dual.lower >= context.state.lower) {
            graph.set_prices(prices);
        }
        self.reached = self.reached.max(Some(dual.lower.min(Cost::INFINITE)));
        context.synchronise(graph);
        if !context.is_nested() && !was_closed && graph.is_closed() {
            context.note_closing(slot);
        }
        if dual.freeze && !graph.is_frozen() {
            graph.set_frozen(true);
            context.state.note_freezing(graph);
        }
        if let Some(memory) = &dual.memory {
            context.state.remember(slot, Arc::clone(memory), dual.freeze);
            // The root's is shared by all nodes.
            context.state.memory_bytes = if context.depth() > 0 { dual.memory_bytes } else { 0 };
        }
    }

    /// Reduced costs that hold for the graph as it is: the last, or else new ones from a bound that
    /// needs no memory.
    pub fn lasting_dual(&mut self, graph: &Graph) -> Option<Arc<Dual>> {
        self.context.dual(graph).or_else(|| {
            self.bound(graph, self.plan.independent_bound()?, BoundRequest::default());
            self.context.dual(graph)
        })
    }
}
