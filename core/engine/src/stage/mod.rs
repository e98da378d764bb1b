//! The loop that interleaves reductions, bounds and heuristics on one graph.
//!
//! A round runs the plain tests and then each bound in turn, with heuristics and reduced-cost tests
//! after every attempt. Whatever makes enough progress starts a new round before anything costlier
//! is tried. Exact methods and decompositions come before any bound that builds on itself. Only
//! when all have stalled do the intensive heuristics and tests get their turn.
//!
//! The traits and the context are here too, since the three are one recursion: a stage calls a
//! component, which asks its context for a probe, which is a stage again.

mod bounds;
mod branching;
mod context;
mod districts;
mod errands;
mod exact;
mod node_state;
mod parts;
mod primal;
mod reductions;
mod single;
mod tactic;
mod traits;
mod turn;

pub use context::{
    Atlas, Backend, Context, Hints, LpServices, Member, Probe, Relaxation, Scratch, Subsolver,
    Tasks,
};
pub use tactic::Tactic;
pub use traits::{
    BoundHeuristic, BoundRequest, BranchingRule, Decomposition, ExactMethod, LocalSearch,
    LpBackend, PrimalHeuristic, ReductionTest, Separator, Start,
};

pub(crate) use context::Whereabouts;
pub(crate) use errands::{Errands, Job, Report};
pub(crate) use node_state::NodeState;

use prizecut_graph::internal::Bookkeeping;
use prizecut_graph::{Cost, Graph};

use crate::declare::Timing;
use crate::run::{StageKind, StagePlan, Task};
use errands::Errand;

/// The engine at work on one graph. It calls the components, which see only its [`Context`].
pub struct Stage<'s, 'a> {
    context: &'s mut Context<'a>,
    plan: &'a StagePlan,
    /// The work at which the intensive heuristics may next interrupt a bound.
    next_intensification: u64,
    /// Whether the next round begins with the first bound.
    bound_leads: bool,
    /// Whether districts come before the tests of the whole graph.
    districts_lead: bool,
    /// The best that a bound has given.
    reached: Option<Cost>,
}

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

impl<'s, 'a> Stage<'s, 'a> {
    /// For the context's stage of the pipeline.
    pub fn new(context: &'s mut Context<'a>) -> Self {
        let plan = context.plan();
        Self {
            context,
            plan,
            next_intensification: 0,
            bound_leads: plan.settings.bound_first,
            districts_lead: true,
            reached: None,
        }
    }

    /// Runs rounds until the graph is closed or nothing makes progress.
    pub fn tighten(&mut self, graph: &mut Graph) {
        self.context.synchronise(graph);
        for round in 0..self.plan.settings.max_rounds {
            // The tests' tables take about as much as the graph.
            let has_room = || self.context.run.grants_copies(1, graph);
            if self.is_over(graph) || !has_room() || !self.round(graph, round) {
                break;
            }
        }
        self.close_if_decided(graph);
    }

    fn close_if_decided(&mut self, graph: &mut Graph) {
        if !graph.is_closed() && graph.fixed_count() == graph.vertex_count() {
            self.close_by_spanning(graph);
        }
    }

    /// Returns whether another round is worthwhile.
    fn round(&mut self, graph: &mut Graph, round: usize) -> bool {
        self.absorb_reports(graph);
        let (settings, mark) = (&self.plan.settings, Mark::of(graph));
        let progressed = |graph: &Graph| mark.is_passed(graph, settings.min_progress);
        self.thaw(graph);
        self.run_tests(graph, Timing::Eager);
        let mut bounds = self.bounds(graph).peekable();
        let has_bounds = bounds.peek().is_some();
        if let Some(&bound) = bounds.peek().filter(|_| self.bound_leads) {
            self.tidy(graph);
            let is_complete = self.lead(graph, bound, round);
            if mark.is_passed(graph, settings.restart_progress) {
                return true;
            }
            let pays =
                settings.lead_progress == 0.0 || mark.is_passed(graph, settings.lead_progress);
            self.bound_leads = is_complete && pays;
            bounds.next_if(|_| is_complete);
        }
        self.districts_lead = self.districts_lead && self.reduce_by_districts(graph);
        if self.districts_lead {
            return true;
        }
        self.run_tests(graph, Timing::Round);
        self.tidy(graph);

        if !has_bounds && (round == 0 || !progressed(graph)) && !self.is_over(graph) {
            let found = self.construct(graph, None);
            self.accept(graph, found);
        }
        for (position, bound) in bounds.enumerate() {
            let can_wait = position > 0 || settings.bound_first;
            if (can_wait && progressed(graph)) || (!bound.is_independent && self.settle(graph)) {
                return true;
            }
            // It has not paid as the lead, so the tests need not wait for it.
            let is_away = self.context.errands.is_some_and(|own| own.is_away(Some(bound.slot)));
            let errand = || Errand::Turn(Task::Bound(bound), round);
            if !is_away && !self.send(graph, bound.slot, errand) {
                self.run_bound(graph, bound, round, None);
            }
        }
        if progressed(graph) || self.settle(graph) {
            return true;
        } else if self.context.is_nested() || !self.context.state.tactic.intensive {
            return progressed(graph);
        }

        if self.intensify(graph) {
            return true;
        }
        let cutoff = graph.cutoff();
        self.run_tests(graph, Timing::Stalled);
        progressed(graph) || graph.cutoff() < cutoff
    }

    /// Lets the graph be contracted again if its LP is no longer worth keeping.
    fn thaw(&mut self, graph: &mut Graph) {
        let (state, search) = (&mut self.context.state, &self.context.run.plan.search);
        let (size, rooted) = state.frozen_at;
        if graph.is_frozen() && (Mark { size, rooted }).is_passed(graph, search.rebuild_progress) {
            graph.set_frozen(false);
            if search.min_effect == 0.0 {
                self.plan.tests.iter().for_each(|test| state.forget_misses(test.slot));
            }
        }
    }

    fn tidy(&mut self, graph: &mut Graph) {
        if graph.is_sparse() && !graph.is_frozen() && !graph.is_closed() {
            self.renumber(graph);
        }
    }

    /// Compacts a graph that is not frozen.
    pub fn renumber(&mut self, graph: &mut Graph) {
        graph.compact();
        self.context.dual = None;
    }

    fn is_over(&self, graph: &Graph) -> bool {
        graph.is_closed() || self.context.is_out_of_work() || self.context.should_stop()
    }

    fn backs_off(&self) -> bool {
        self.context.depth() > 0 && self.context.stage != StageKind::Presolve
    }

    fn takes_turn(&mut self, slot: usize) -> bool {
        !self.backs_off() || self.context.state.takes_turn(slot)
    }

    fn judge(&mut self, slot: usize, useful: bool) {
        if self.backs_off() {
            self.context.state.judge(slot, useful, self.context.run.plan.search.back_off);
        }
    }
}
