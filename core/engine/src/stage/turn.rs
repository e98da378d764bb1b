//! Calls one component in a turn that a strategy has given it, and whatever follows from that.

use prizecut_graph::{Cost, Graph};

use super::{BoundHeuristic, BoundRequest, ExactMethod, Stage};
use crate::declare::{Role, Timing};
use crate::run::Task;

impl Stage<'_, '_> {
    /// `round` counts the task's earlier turns. Returns the best that a bound has given.
    pub(crate) fn take_turn(
        &mut self,
        graph: &mut Graph,
        task: Task,
        round: usize,
    ) -> Option<Cost> {
        let cutoff = graph.cutoff();
        self.context.synchronise(graph);
        let was_frozen = graph.is_frozen();
        self.thaw(graph);
        if was_frozen && !graph.is_frozen() {
            self.run_tests(graph, Timing::Eager);
        }
        self.tidy(graph);
        // The tests' tables take about as much as the graph.
        if self.is_over(graph) || !self.context.run.grants_copies(1, graph) {
            return None;
        }
        self.perform(graph, task, round);
        self.follow_up(graph, cutoff);
        self.reached
    }

    /// The task itself.
    pub(super) fn perform(&mut self, graph: &mut Graph, task: Task, round: usize) {
        let budget = self.context.work_left();
        match task {
            Task::Test(test) if test.steiner_only && !graph.is_plain_steiner() => {}
            Task::Test(test) if self.test_by_districts(graph, test) => {}
            Task::Test(test) => drop(self.run_test(graph, test.slot)),
            Task::Bound(bound) => drop(self.run_bound(graph, bound, round, None)),
            Task::Heuristic(slot, Role::Persevere) => {
                let runs = self.context.run.persevering_runs(budget);
                self.persevere(graph, slot, runs, budget / runs as u64);
            }
            Task::Heuristic(slot, _) => drop(self.try_heuristic(graph, slot)),
            Task::Exact(slot) => {
                let estimate = self
                    .context
                    .call::<dyn ExactMethod, _>(slot, |method, own| method.estimate(graph, own));
                if estimate.flatten().is_some_and(|work| work <= budget) {
                    self.solve_exactly(graph, slot, budget);
                }
            }
            Task::Decomposition(slot) => drop(self.split(graph, slot, budget)),
        }
    }

    /// The work that a bound takes when it is called as at a node. Its result is dropped.
    pub(crate) fn appraise(&mut self, graph: &Graph, slot: usize) -> u64 {
        let context = &mut *self.context;
        let (start, state) = (context.work, context.state.clone());
        let request = BoundRequest { memory: state.memory(slot), ..BoundRequest::default() };
        let turn = std::mem::replace(&mut context.work_limit, u64::MAX);
        context.state.depth += 1;
        context.call::<dyn BoundHeuristic, _>(slot, |bound, own| bound.bound(graph, &request, own));
        (context.state, context.work_limit) = (state, turn);
        context.work - start
    }
}
