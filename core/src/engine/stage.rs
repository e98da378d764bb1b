//! The loop that interleaves reductions, bounds and heuristics on one graph.
//!
//! A round runs the plain tests and then each bound in turn, with heuristics and reduced-cost tests
//! after every attempt. Whatever makes enough progress starts a new round before anything costlier
//! is tried. Only when all have stalled do the intensive heuristics and tests get their turn.

use std::sync::Arc;

use super::primal::Found;
use super::{Context, StageKind};
use crate::component::{BoundHeuristic, BoundRequest, ReductionTest, Timing};
use crate::relaxation::Dual;
use crate::{Cost, Graph};

/// How a graph stood when a round began.
#[derive(Clone, Copy)]
struct Mark {
    size: usize,
    rooted: bool,
}

impl Mark {
    fn of(graph: &Graph) -> Self {
        Self { size: graph.size(), rooted: graph.is_rooted() }
    }

    /// Whether the graph has since lost this share of its size, or gained a root.
    fn is_passed(self, graph: &Graph, share: f64) -> bool {
        let removed = self.size.saturating_sub(graph.size());
        (removed > 0 && removed as f64 >= share * self.size as f64)
            || graph.is_rooted() != self.rooted
    }
}

impl<'a> Context<'a> {
    /// Runs this stage of the pipeline on a graph until it is closed or nothing makes progress.
    pub fn tighten(&mut self, graph: &mut Graph) {
        self.synchronise(graph);
        for round in 0..self.plan().settings.max_rounds {
            if self.is_over(graph) || !self.round(graph, round) {
                break;
            }
        }
        if !graph.is_closed() && graph.fixed_count() == graph.vertex_count() {
            self.close_by_spanning(graph);
        }
    }

    /// Returns whether another round is worthwhile.
    fn round(&mut self, graph: &mut Graph, round: usize) -> bool {
        let (plan, mark) = (self.plan(), Mark::of(graph));
        let progressed = |graph: &Graph| mark.is_passed(graph, plan.settings.min_progress);
        self.thaw(graph);
        self.run_tests(graph, Timing::Eager);
        let bounds = self.bounds(graph);
        let (early, late) =
            bounds.split_at(usize::from(plan.settings.bound_first).min(bounds.len()));
        for &(slot, independent) in early {
            self.tidy(graph);
            self.run_bound(graph, slot, independent, round);
            if mark.is_passed(graph, plan.settings.restart_progress) {
                return true;
            }
        }
        self.run_tests(graph, Timing::Round);
        self.tidy(graph);

        if bounds.is_empty() && (round == 0 || !progressed(graph)) && !self.is_over(graph) {
            let found = self.construct(graph, None);
            self.accept(graph, found);
        }
        for (position, &(slot, independent)) in (early.len()..).zip(late) {
            if position > 0 && progressed(graph) {
                return true;
            }
            self.run_bound(graph, slot, independent, round);
        }
        if progressed(graph) || self.is_nested() {
            return progressed(graph);
        }

        if self.intensify(graph) {
            return true;
        }
        let cutoff = graph.cutoff();
        self.run_tests(graph, Timing::Stalled);
        progressed(graph) || graph.cutoff() < cutoff
    }

    /// The stage's bounds that this graph gets.
    fn bounds(&self, graph: &Graph) -> &'a [(usize, bool)] {
        let all = &self.plan().bounds[..];
        if self.state.first_bound_only {
            &all[..all.len().min(1)]
        } else if self.run.plan.search.last_bound_only
            && (graph.is_frozen() || self.state.others_have_run)
        {
            &all[all.len().saturating_sub(1)..]
        } else {
            all
        }
    }

    fn run_bound(&mut self, graph: &mut Graph, slot: usize, independent: bool, round: usize) {
        let mark = Mark::of(graph);
        let mut attempt = 0;
        while !self.is_over(graph) {
            // The very first attempt often settles the graph, and should not wait for others.
            let side_by_side =
                independent && !self.run.options.deterministic && attempt + round > 0;
            let width = match side_by_side {
                true => self
                    .threads_for(16 * graph.edge_count())
                    .min(self.plan().settings.max_parallel_attempts),
                false => 1,
            };
            let request = |i| BoundRequest { attempt: attempt + i, round, ..Default::default() };
            let results = match width {
                1 => vec![self.attempt(graph, slot, request(0))],
                _ => self.fork(width, usize::MAX, |own, i| own.attempt(graph, slot, request(i))),
            };
            attempt += width;

            let mut more = !results.is_empty();
            let mut duals = Vec::new();
            for (dual, found) in results {
                more &= dual.as_ref().is_some_and(|dual| dual.more);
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
            if !independent && more && !self.is_nested() && self.work >= self.next_intensification {
                self.intensify(graph);
            }
            self.run_tests(graph, Timing::Eager);
            if !more || mark.is_passed(graph, self.plan().settings.restart_progress) {
                return;
            }
        }
    }

    /// One call of a bound, and the tree that it leads to.
    pub(super) fn attempt(
        &mut self,
        graph: &Graph,
        slot: usize,
        request: BoundRequest,
    ) -> (Option<Arc<Dual>>, Option<Found>) {
        let wanted = self.state.depth == 0 || (request.attempt == 0 && request.round == 0);
        let Some(dual) = self.bound(graph, slot, request) else { return (None, None) };
        let hopeful = graph.slack(dual.lower) >= Cost::ZERO && !self.should_stop();
        let found = ((wanted || dual.point.is_some()) && hopeful)
            .then(|| self.construct(graph, Some(slot)));
        (Some(dual), found.flatten())
    }

    /// Calls a bound, and makes its result the present one.
    pub(crate) fn bound(
        &mut self,
        graph: &Graph,
        slot: usize,
        request: BoundRequest,
    ) -> Option<Arc<Dual>> {
        let request = BoundRequest { memory: self.state.memory(slot), ..request };
        let dual = self
            .call::<dyn BoundHeuristic, _>(slot, |bound, own| bound.bound(graph, &request, own));
        let dual = Arc::new(dual?);
        self.state.lower = self.state.lower.max(dual.lower.min(Cost::INFINITE));
        if dual.has_reduced_costs() {
            self.dual = Some((Arc::clone(&dual), graph.shape()));
        }
        Some(dual)
    }

    fn use_dual(&mut self, graph: &mut Graph, slot: usize, dual: Arc<Dual>, shape: u32) {
        let was_closed = graph.is_closed();
        self.state.lower = self.state.lower.max(dual.lower.min(Cost::INFINITE));
        self.synchronise(graph);
        if !self.is_nested() {
            let closes = !was_closed && graph.is_closed();
            self.toolbox.statistics[slot].closed += u64::from(closes);
        }
        if dual.freeze && !graph.is_frozen() {
            graph.set_frozen(true);
            self.state.note_freezing(graph);
        }
        if let Some(memory) = &dual.memory {
            self.state.remember(slot, Arc::clone(memory));
        }
        if dual.has_reduced_costs() {
            self.dual = Some((dual, shape));
            self.run_tests(graph, Timing::Dual);
        }
    }

    /// Lets the graph be contracted again if its LP is no longer worth keeping.
    fn thaw(&mut self, graph: &mut Graph) {
        let (size, rooted) = self.state.frozen_at;
        let outgrown =
            Mark { size, rooted }.is_passed(graph, self.run.plan.search.rebuild_progress);
        if graph.is_frozen() && outgrown {
            graph.set_frozen(false);
            self.state.others_have_run = false;
            self.plan().tests.iter().for_each(|test| self.state.forget_misses(test.slot));
        }
    }

    fn tidy(&mut self, graph: &mut Graph) {
        if graph.is_sparse() && !graph.is_frozen() && !graph.is_closed() {
            graph.compact();
            self.dual = None;
        }
    }

    fn run_tests(&mut self, graph: &mut Graph, timing: Timing) {
        for test in self.plan().tests.iter().filter(|test| test.timing == timing) {
            let regular = matches!(timing, Timing::Eager | Timing::Dual);
            // A bound's reduced costs are used even if they came at the price of the work limit.
            if (if regular { graph.is_closed() || self.should_stop() } else { self.is_over(graph) })
                || (test.steiner_only && !graph.is_plain_steiner())
                || !(regular || self.takes_turn(test.slot))
            {
                continue;
            }
            let changed = self.run_test(graph, test.slot);
            if !regular {
                self.judge(test.slot, changed);
                if changed {
                    self.run_tests(graph, Timing::Eager);
                    self.tidy(graph);
                }
            }
        }
    }

    pub(crate) fn run_test(&mut self, graph: &mut Graph, slot: usize) -> bool {
        let last_visit = graph.visit(slot);
        self.edit(slot, graph, |test, graph, context| {
            context.last_visit = last_visit;
            test.reduce(graph, context);
        })
    }

    /// Reduced costs that hold for the graph as it is: the last, or else new ones from a bound that
    /// needs no memory.
    pub(crate) fn lasting_dual(&mut self, graph: &Graph) -> Option<Arc<Dual>> {
        self.dual(graph).or_else(|| {
            let &(slot, _) = self.plan().bounds.iter().find(|bound| bound.1)?;
            self.bound(graph, slot, BoundRequest::default());
            self.dual(graph)
        })
    }

    /// Runs the reduced-cost tests that can keep every optimal tree, so that they do.
    pub(crate) fn run_global_tests(&mut self, graph: &mut Graph, dual: Arc<Dual>) {
        (self.keep_all_optima, self.dual) = (true, Some((dual, graph.shape())));
        for test in &self.plan().tests {
            if test.timing == Timing::Dual && test.can_keep_all_optima && !graph.is_closed() {
                self.run_test(graph, test.slot);
            }
        }
    }

    /// Calls a reduction test, credits it with its effect, and returns whether it had one.
    pub(super) fn edit(
        &mut self,
        slot: usize,
        graph: &mut Graph,
        action: impl FnOnce(&mut dyn ReductionTest, &mut Graph, &mut Self),
    ) -> bool {
        let measure = |graph: &Graph| {
            let closed = graph.is_closed().into();
            [graph.vertex_count(), graph.edge_count(), graph.fixed_count(), closed]
                .map(|n| n as i64)
        };
        let before = measure(graph);
        self.call::<dyn ReductionTest, _>(slot, |test, context| action(test, graph, context));
        self.synchronise(graph);
        let after = measure(graph);
        if !self.is_nested() && !self.keep_all_optima {
            let statistics = &mut self.toolbox.statistics[slot];
            statistics.vertices_removed += before[0] - after[0];
            statistics.edges_removed += before[1] - after[1];
            statistics.vertices_fixed += (after[2] - before[2]).max(0);
            statistics.closed += (after[3] - before[3]) as u64;
        }
        before != after
    }

    pub(super) fn is_over(&self, graph: &Graph) -> bool {
        graph.is_closed() || self.is_out_of_work() || self.should_stop()
    }

    fn backs_off(&self) -> bool {
        self.state.depth > 0 && self.stage != StageKind::Presolve
    }

    pub(super) fn takes_turn(&mut self, slot: usize) -> bool {
        !self.backs_off() || self.state.takes_turn(slot)
    }

    pub(super) fn judge(&mut self, slot: usize, useful: bool) {
        if self.backs_off() {
            self.state.judge(slot, useful, self.run.plan.search.back_off);
        }
    }
}
