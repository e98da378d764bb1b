//! Chooses and applies decisions, and searches a graph depth-first without the pool.

use prizecut_graph::algorithms::shortest_arborescence;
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
        let chosen = self.context.run.plan.branching.and_then(|slot| {
            self.context.call::<dyn BranchingRule, _>(slot, |rule, own| rule.branch(graph, own))?
        });
        let decision = chosen.filter(|chosen| chosen.divides(graph)).or_else(|| {
            let free = graph.vertices().filter(|&v| !graph.is_fixed(v));
            Some(Decision::new(free.max_by_key(|&v| graph.degree(v))?, true))
        });
        decision.or_else(|| self.close_by_spanning(graph))
    }

    /// Settles a graph whose vertices are all fixed: its optimum is a minimum spanning tree. If its
    /// limits reject that, it returns a decision on one of that tree's arcs instead.
    pub(super) fn close_by_spanning(&mut self, graph: &mut Graph) -> Option<Decision> {
        match Tree::spanning(graph, graph.vertices()) {
            Some(tree) => self.context.offer(graph, &tree),
            None if graph.limits().is_some() => {
                let arcs = shortest_arborescence(graph, graph.vertices(), |link| link.cost);
                let cost = graph.offset() + arcs.iter().map(|&arc| graph.arc_cost(arc)).sum();
                let mut choices = arcs.iter().map(|&arc| Decision::on_arc(graph, arc, true));
                if arcs.len() + 1 == graph.vertex_count()
                    && cost < graph.cutoff()
                    && let Some(decision) = choices.find(|decision| decision.divides(graph))
                {
                    return Some(decision);
                }
            }
            None => {}
        }
        self.context.run.observers.all().for_each(|observer| observer.on_spanned(graph));
        graph.conclude();
        None
    }
}
