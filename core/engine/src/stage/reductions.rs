//! Calls the reduction tests, each at its time.

use std::sync::Arc;

use prizecut_graph::Graph;
use prizecut_graph::internal::Bookkeeping;
use prizecut_graph::relaxation::Dual;

use super::{Mark, ReductionTest, Stage};
use crate::declare::Timing;
use crate::run::Decision;

impl Stage<'_, '_> {
    pub(super) fn run_tests(&mut self, graph: &mut Graph, timing: Timing) {
        let mark = Mark::of(graph);
        let regular = matches!(timing, Timing::Eager | Timing::Dual);
        for test in self.plan.tests.iter().filter(|test| test.timing == timing) {
            // A bound's reduced costs are used even if they came at the price of the work limit.
            let is_over = match regular {
                true => graph.is_closed() || self.context.should_stop(),
                false => self.is_over(graph),
            };
            if is_over
                || (graph.is_district() && !test.suits_districts)
                || (test.steiner_only && !graph.is_plain_steiner())
                || !(regular || self.takes_turn(test.slot))
            {
                continue;
            }
            let (before, least) = (Mark::of(graph), self.context.run.plan.search.min_effect);
            let changed = self.run_test(graph, test.slot);
            if !regular {
                if changed {
                    self.run_tests(graph, Timing::Eager);
                    self.tidy(graph);
                }
                self.judge(test.slot, changed && (least == 0.0 || before.is_passed(graph, least)));
                if timing == Timing::Stalled
                    && mark.is_passed(graph, self.plan.settings.min_progress)
                {
                    break;
                }
            }
        }
    }

    /// Calls one test, and returns whether it did anything.
    pub fn run_test(&mut self, graph: &mut Graph, slot: usize) -> bool {
        let last_visit = graph.visit(slot);
        self.credit(slot, graph, |stage, graph| {
            stage.context.call::<dyn ReductionTest, _>(slot, |test, context| {
                context.last_visit = last_visit;
                test.reduce(graph, context);
            });
        })
    }

    /// Runs the reduced-cost tests that can keep every optimal tree, so that they do.
    pub fn run_global_tests(&mut self, graph: &mut Graph, dual: Arc<Dual>) {
        (self.context.keep_all_optima, self.context.dual) = (true, Some((dual, graph.shape())));
        for test in &self.plan.tests {
            if test.timing == Timing::Dual && test.can_keep_all_optima && !graph.is_closed() {
                self.run_test(graph, test.slot);
            }
        }
    }

    /// Credits a component with what `edit` does to the graph, and returns whether it did anything.
    pub(super) fn credit(
        &mut self,
        slot: usize,
        graph: &mut Graph,
        edit: impl FnOnce(&mut Self, &mut Graph),
    ) -> bool {
        self.credit_before(None, slot, graph, edit)
    }

    /// The same for edits that anticipate a decision.
    pub(super) fn credit_before(
        &mut self,
        decision: Option<Decision>,
        slot: usize,
        graph: &mut Graph,
        edit: impl FnOnce(&mut Self, &mut Graph),
    ) -> bool {
        let measure = |graph: &Graph| {
            let closed = graph.is_closed().into();
            [graph.vertex_count(), graph.edge_count(), graph.fixed_count(), closed]
                .map(|n| n as i64)
        };
        let before = measure(graph);
        let call = self.context.call_of(slot);
        call.run.observers.around_edits((call, decision), graph, |graph| {
            edit(self, graph);
            self.context.synchronise(graph);
        });
        let after = measure(graph);
        if (!self.context.is_nested() || graph.is_district()) && !self.context.keep_all_optima {
            let statistics = &mut self.context.toolbox.statistics[slot];
            statistics.vertices_removed += before[0] - after[0];
            statistics.edges_removed += before[1] - after[1];
            statistics.vertices_fixed += (after[2] - before[2]).max(0);
            if after[3] > before[3] && !graph.is_district() {
                self.context.note_closing(slot);
            }
        }
        before != after
    }
}
