//! Hands a graph to the exact methods and the decompositions, within a budget.
//!
//! A component's budget is a share of the work that was done on the graph since its last turn. So
//! all its failures together cost no more than that share of the run. It gets another turn only
//! once its budget has doubled or the graph has shrunk.

use prizecut_graph::Graph;
use prizecut_graph::internal::Bookkeeping;

use super::node_state::Turn;
use super::{Context, ExactMethod, Mark, Stage};
use crate::declare::Timing;

impl Stage<'_, '_> {
    /// Returns whether the graph is closed, or has shrunk enough for another round.
    pub(super) fn settle(&mut self, graph: &mut Graph) -> bool {
        let (settings, mark) = (&self.plan.settings, Mark::of(graph));
        let is_enough =
            |graph: &Graph| graph.is_closed() || mark.is_passed(graph, settings.min_progress);
        for (slot, budget) in self.affordable_methods(graph) {
            self.solve_exactly(graph, slot, budget);
            self.note_turn(graph, slot, budget, graph.is_closed());
            self.run_tests(graph, Timing::Eager);
            if is_enough(graph) {
                return true;
            }
        }
        for &slot in &self.plan.decompositions {
            if let Some(budget) = self.budget(graph, slot) {
                let changed = self.split(graph, slot, budget);
                self.note_turn(graph, slot, budget, changed);
                self.run_tests(graph, Timing::Eager);
                if is_enough(graph) {
                    return true;
                }
            }
        }
        false
    }

    /// `None` if it is not the component's turn.
    fn budget(&mut self, graph: &Graph, slot: usize) -> Option<u64> {
        let (settings, last) = (&self.plan.settings, self.context.state.last_turn(slot));
        let earned = self.context.work.saturating_sub(last.map_or(0, |last| last.paid_until));
        let granted = if self.context.depth() == 0 { settings.exact_work as u64 } else { 0 };
        let budget = granted.saturating_add((earned as f64 * settings.exact_share) as u64);
        let is_due =
            last.is_none_or(|last| budget / 2 >= last.budget || 4 * graph.size() <= 3 * last.size);
        (is_due && !self.is_over(graph) && self.takes_turn(slot)).then_some(budget)
    }

    fn note_turn(&mut self, graph: &Graph, slot: usize, budget: u64, useful: bool) {
        let paid_until = self.context.work;
        self.context.state.note_turn(Turn { slot, budget, size: graph.size(), paid_until });
        self.judge(slot, useful);
    }

    /// The methods that expect to finish within their budgets, the quickest first.
    fn affordable_methods(&mut self, graph: &Graph) -> Vec<(usize, u64)> {
        let mut methods = Vec::new();
        for &slot in &self.plan.exact_methods {
            let Some(budget) = self.budget(graph, slot) else { continue };
            let estimate = self.with_budget::<dyn ExactMethod, _>(slot, budget, |method, own| {
                method.estimate(graph, own)
            });
            if let Some(work) = estimate.flatten().filter(|&work| work <= budget) {
                methods.push((work, slot, budget));
            } else {
                // It has not spent its budget, which goes on growing.
                let paid_until =
                    self.context.state.last_turn(slot).map_or(0, |last| last.paid_until);
                self.context.state.note_turn(Turn { slot, budget, size: graph.size(), paid_until });
                self.judge(slot, false);
            }
        }
        methods.sort_unstable();
        methods.into_iter().map(|(_, slot, budget)| (slot, budget)).collect()
    }

    /// Calls one exact method.
    pub fn solve_exactly(&mut self, graph: &mut Graph, slot: usize, budget: u64) {
        self.credit(slot, graph, |stage, graph| {
            stage.with_budget::<dyn ExactMethod, _>(slot, budget, |method, own| {
                method.solve(graph, own)
            });
        });
    }

    /// Calls a component with so much work left, whatever is left of the graph's turn.
    pub(super) fn with_budget<K: ?Sized + Send + 'static, R>(
        &mut self,
        slot: usize,
        budget: u64,
        action: impl FnOnce(&mut K, &mut Context<'_>) -> R,
    ) -> Option<R> {
        let limit = self.context.work.saturating_add(budget);
        let turn = std::mem::replace(&mut self.context.work_limit, limit);
        let result = self.context.call(slot, action);
        self.context.work_limit = turn;
        result
    }
}
