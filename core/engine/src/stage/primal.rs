//! Calls the primal heuristics, each in its role.

use std::sync::Arc;

use prizecut_graph::internal::Bookkeeping;
use prizecut_graph::{Graph, Tree};
use prizecut_model::EdgeId;

use super::{BoundRequest, Errand, PrimalHeuristic, Stage};
use crate::declare::{Role, Timing};

/// A tree, and the heuristic that made it what it is.
pub(super) type Found = (Tree, usize);

impl Stage<'_, '_> {
    /// Runs the intensive heuristics, and returns whether they found the best tree so far.
    pub(super) fn intensify(&mut self, graph: &mut Graph) -> bool {
        let (cutoff, start) = (graph.cutoff(), self.context.work);
        // Chance keeps them to their share over all nodes, which no account on one path could.
        let earned = start as f64 * self.plan.settings.intensify_share;
        let chance = earned / self.context.state.intensive_work.max(1) as f64;
        if self.backs_off() && !self.context.rng.chance(chance) {
            return false;
        }
        for slot in self.plan.heuristics(Role::Intensify) {
            if !self.is_over(graph) && self.context.state.tactic.intensive && self.takes_turn(slot)
            {
                let better = self.try_heuristic(graph, slot);
                self.judge(slot, better);
            }
        }
        let work = self.context.work - start;
        if work > 0 {
            self.context.state.intensive_work = work;
        }
        let pause = work as f64 / self.plan.settings.intensify_share;
        self.next_intensification = self.context.work.saturating_add(pause as u64);
        graph.cutoff() < cutoff
    }

    /// Improves and offers what one heuristic finds, and returns whether that is the best so far.
    pub(super) fn try_heuristic(&mut self, graph: &mut Graph, slot: usize) -> bool {
        let found = self.find(slot, graph, None).map(|tree| self.improve(graph, (tree, slot)));
        self.accept(graph, found)
    }

    /// The best of the constructed trees, improved. `bound` is the slot of the one just called.
    pub(super) fn construct(&mut self, graph: &Graph, bound: Option<usize>) -> Option<Found> {
        let found = self.build(graph, bound)?;
        Some(self.finish(graph, found))
    }

    /// Improves a constructed tree, unless that can wait.
    pub(super) fn finish(&mut self, graph: &Graph, found: Found) -> Found {
        if self.can_wait(graph, &found.0) { found } else { self.improve(graph, found) }
    }

    /// Whether a new best tree lets the reduced costs delete so much that another round follows.
    /// Local search is then cheaper there.
    fn can_wait(&self, graph: &Graph, tree: &Tree) -> bool {
        let has_test = self.plan.tests.iter().any(|test| test.timing == Timing::Dual);
        let is_new = has_test && tree.cost() < graph.cutoff() && self.plan.settings.max_rounds > 1;
        self.context.dual(graph).filter(|_| is_new).is_some_and(|dual| {
            let gap = tree.cost() - dual.lower;
            let is_lost = |edge: &EdgeId| edge.arcs().iter().all(|&arc| dual.arcs[arc] >= gap);
            let lost = graph.edges().filter(is_lost).count();
            lost as f64
                > self.plan.settings.restart_progress
                    * (graph.edge_count() + graph.vertex_count()) as f64
        })
    }

    /// Offers the best of the constructed trees as it is.
    pub(super) fn build_plainly(&mut self, graph: &mut Graph) {
        let found = self.build(graph, None);
        self.accept(graph, found);
    }

    /// The best of the constructed trees.
    pub(super) fn build(&mut self, graph: &Graph, bound: Option<usize>) -> Option<Found> {
        // Without an LP's solution, branching and the next ascent go by the last tree.
        let may_sit_out = self.context.dual(graph).is_some_and(|dual| dual.point.is_some());
        let mut trees: Vec<Found> = Vec::new();
        for slot in self.plan.heuristics(Role::Construct) {
            if !may_sit_out || self.takes_turn(slot) {
                let tree = self.find(slot, graph, None);
                if may_sit_out {
                    self.judge(slot, tree.as_ref().is_some_and(|own| own.cost() < graph.cutoff()));
                }
                trees.extend(tree.map(|tree| (tree, slot)));
            }
        }
        // An integral LP solution is a tree that must not be missed, whatever the heuristics.
        if let Some(dual) = self.context.dual(graph)
            && let Some(point) = &dual.point
        {
            let chosen = graph.vertices().filter(|&v| point.vertices[v] > 0.5);
            trees.extend(Tree::spanning(graph, chosen).zip(bound));
            let used = graph.edges().flat_map(EdgeId::arcs).filter(|&arc| point.arcs[arc] > 0.5);
            trees.extend(graph.limits().and_then(|_| Tree::of_arcs(graph, used)).zip(bound));
        }
        trees.into_iter().min_by_key(|found| found.0.cost())
    }

    /// Takes a promising tree to a local optimum of the improving heuristics.
    pub(super) fn improve(&mut self, graph: &Graph, mut found: Found) -> Found {
        let gap = (graph.cutoff() - self.context.state.lower).as_f64();
        let excess = (found.0.cost() - graph.cutoff()).as_f64();
        let lower = self.context.state.lower;
        let is_proved = |tree: &Tree| tree.cost() - graph.unit() < lower;
        if is_proved(&found.0) || excess > self.plan.settings.improve_within * gap {
            return found;
        }
        let slots: Vec<usize> = self.plan.heuristics(Role::Improve).collect();
        let slots: Vec<usize> = slots.into_iter().filter(|&slot| self.takes_turn(slot)).collect();
        if slots
            .first()
            .is_some_and(|&slot| self.send(graph, slot, || Errand::Improve(found.clone())))
        {
            return found;
        }
        let mut untried = slots.len();
        for &slot in slots.iter().cycle() {
            if untried == 0 || is_proved(&found.0) || self.context.should_stop() {
                break;
            }
            untried -= 1;
            let tree = self.find(slot, graph, Some(&found.0));
            if let Some(tree) = tree.filter(|tree| tree.cost() < found.0.cost()) {
                (found, untried) = ((tree, slot), slots.len() - 1);
            }
        }
        let better = found.0.cost() < graph.cutoff();
        slots.into_iter().for_each(|slot| self.judge(slot, better));
        found
    }

    /// Calls one heuristic.
    pub fn find(&mut self, slot: usize, graph: &Graph, start: Option<&Tree>) -> Option<Tree> {
        let knows_limits = self.context.run.pipeline.entries()[slot].support.limits;
        self.context.call::<dyn PrimalHeuristic, _>(slot, |heuristic, own| {
            if graph.limits().is_none() || knows_limits {
                return heuristic.find(graph, start, own);
            }
            let free = graph.priced().unwrap_or_else(|| graph.copy()).without_limits();
            let start = start.and_then(|tree| Tree::of_arcs(&free, tree.arcs(graph)));
            own.add_work(4 * graph.size());
            let tree = own.in_private(|own| heuristic.find(&free, start.as_ref(), own))?;
            Tree::of_arcs(graph, tree.arcs(&free))
        })?
    }

    /// Offers a heuristic's tree, and returns whether it is the best so far.
    pub(super) fn accept(&mut self, graph: &mut Graph, found: Option<Found>) -> bool {
        let Some((tree, slot)) = found else { return false };
        let better = tree.cost() < graph.cutoff();
        self.context.toolbox.statistics[slot].best_trees +=
            u64::from(better && !self.context.is_nested());
        let origins = tree.vertices().iter().map(|&v| graph.origin(v).index());
        self.context.state.recent = Some(Arc::new(origins.collect()));
        self.context.offer(graph, &tree);
        self.context.synchronise(graph);
        better
    }

    /// Looks for a better tree without reducing the graph: a bound with the heuristics that follow
    /// it, then the intensive ones. Returns whether it found one.
    pub fn seek_tree(&mut self, graph: &mut Graph, round: usize) -> bool {
        self.context.synchronise(graph);
        let request = BoundRequest { round, ..BoundRequest::default() };
        let found = match self.plan.independent_bound() {
            Some(slot) => self.attempt(graph, slot, request).1,
            None => self.construct(graph, None),
        };
        self.accept(graph, found) | self.intensify(graph)
    }

    /// Makes so many runs of a persevering heuristic, side by side and each with this much work.
    /// Returns whether they found the best tree so far.
    pub fn persevere(&mut self, graph: &mut Graph, slot: usize, runs: usize, work: u64) -> bool {
        self.context.synchronise(graph);
        if self.is_over(graph) {
            return false;
        }
        let trees = self.context.fork(runs, usize::MAX, |own, _| {
            own.work_limit = work;
            let mut own = Stage::new(own);
            own.find(slot, graph, None).map(|tree| own.improve(graph, (tree, slot)))
        });
        trees.into_iter().fold(false, |better, found| self.accept(graph, found) | better)
    }
}
