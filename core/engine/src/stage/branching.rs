//! Chooses and applies decisions, and searches a graph depth-first without the pool.

use prizecut_graph::internal::Bookkeeping;
use prizecut_graph::{Graph, Tree};

use super::{BranchingRule, Stage};
use crate::run::Decision;

impl Stage<'_, '_> {
    /// Searches at most `max_nodes`, and returns whether that left none open.
    pub fn dive(&mut self, graph: &Graph, max_nodes: usize) -> bool {
        let mut open = vec![(graph.copy(), self.context.state.clone(), None)];
        let mut is_cut_short = false;
        for _ in 0..max_nodes {
            let Some((mut graph, state, decision)) = open.pop() else { break };
            (self.context.state, self.context.dual) = (state, None);
            decision.into_iter().for_each(|decision| self.decide(&mut graph, decision));
            Stage::new(self.context).tighten(&mut graph);
            if !graph.is_closed() && self.is_over(&graph) {
                is_cut_short = true;
                break;
            }
            if let Some(decision) = self.choose_branch(&mut graph) {
                let state = &mut self.context.state;
                state.depth += 1;
                open.push((graph.copy(), state.clone(), Some(decision.opposite())));
                open.push((graph, state.clone(), Some(decision)));
            }
        }
        self.context.dual = None;
        open.is_empty() && !is_cut_short
    }

    /// Applies a decision, with whatever the stage's tests conclude from it.
    pub fn decide(&mut self, graph: &mut Graph, decision: Decision) {
        self.context.synchronise(graph);
        let propagates = self.context.run.plan.shortcuts.propagation || self.context.is_nested();
        for test in self.plan.tests.iter().filter(|test| test.propagates && propagates) {
            self.credit_before(Some(decision), test.slot, graph, |stage, graph| {
                stage.propagate(graph, test.slot, decision);
            });
        }
        decision.apply(graph);
    }

    /// The first side of the next branching. `None` if the graph is closed.
    pub fn choose_branch(&mut self, graph: &mut Graph) -> Option<Decision> {
        if graph.is_closed() {
            return None;
        }
        let is_free = |v| graph.has_vertex(v) && !graph.is_fixed(v);
        let chosen = self.context.run.plan.branching.and_then(|slot| {
            self.context.call::<dyn BranchingRule, _>(slot, |rule, own| rule.branch(graph, own))?
        });
        let decision = chosen
            .filter(|chosen| chosen.vertex.index() < graph.vertex_slots() && is_free(chosen.vertex))
            .or_else(|| {
                let v =
                    graph.vertices().filter(|&v| is_free(v)).max_by_key(|&v| graph.degree(v))?;
                Some(Decision::new(v, true))
            });
        if decision.is_none() {
            self.close_by_spanning(graph);
        }
        decision
    }

    /// Settles a graph whose vertices are all fixed: its optimum is a minimum spanning tree.
    pub(super) fn close_by_spanning(&mut self, graph: &mut Graph) {
        if let Some(tree) = Tree::spanning(graph, graph.vertices()) {
            self.context.offer(graph, &tree);
        }
        self.context.run.observers.all().for_each(|observer| observer.on_spanned(graph));
        graph.conclude();
    }
}
