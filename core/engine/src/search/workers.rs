//! The free-running search: each worker dives as fast as it can and shares at once.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

use prizecut_graph::Graph;
use prizecut_model::Rng;
use prizecut_model::internal::{Crew, Stop, Switchboard, lock};

use super::backlog::Waiting;
use super::dive::{Desk, Outcome};
use super::pool::Request;
use super::{Node, Search};
use crate::run::{Activity, StageKind, Toolbox};
use crate::stage::{Context, NodeState, Stage};

/// The observer hears of every so many nodes, besides every new tree and bound.
const REPORT_EVERY: u64 = 16;

/// A node, and its snapshot's graph if the worker still has that.
type Visit = (Node, Option<Graph>);

impl Search<'_> {
    /// Works on nodes, with whichever threads are idle, until none is left or the pool is aborted.
    pub(super) fn run_workers(&self, budget: u64) {
        let views: Vec<_> = (0..self.run.threads()).map(|_| OnceLock::new()).collect();
        let work = |crew: &Crew<'_>| {
            let worker = self.run.team.place().unwrap_or(0);
            let view = || self.knowledge.for_worker(&self.run.plan.sharing);
            let mut desk = Desk::new(worker, views[worker].get_or_init(view));
            self.run.with_own_toolbox(|toolbox| self.work(toolbox, &mut desk, crew, budget));
            lock(&self.run.effort.search).absorb(&desk.tally);
        };
        // The last helpers may have been called away from open nodes.
        while !self.run.control.should_stop() && !self.pool.status().aborted {
            self.run.team.share(&work);
        }
        // Names the node limit as the reason, if it was.
        self.run.allows_node(self.run.effort.nodes.load(Relaxed));
    }

    fn work(&self, toolbox: &mut Toolbox, desk: &mut Desk<'_>, crew: &Crew<'_>, budget: u64) {
        let mut graph = None;
        while !self.run.control.should_stop() && !crew.must_leave() {
            let start = Instant::now();
            let request = self.pool.request(desk.worker);
            desk.tally.pool_seconds += start.elapsed().as_secs_f64();
            match request {
                Request::Work(node) => {
                    self.call_for_help(crew, self.pool.status().open);
                    self.dive(toolbox, desk, crew, node, budget);
                }
                Request::Starved if self.improve_incumbent(toolbox, desk, &mut graph) => {}
                Request::Done => self.run.control.stop(Stop::Done),
                Request::Starved | Request::Aborted => break,
            }
        }
    }

    fn call_for_help(&self, crew: &Crew<'_>, open: usize) {
        let misses = self.idling.misses.load(Relaxed);
        crew.recruit(open + self.run.plan.search.idle_attempts.saturating_sub(misses));
    }

    fn dive(
        &self,
        toolbox: &mut Toolbox,
        desk: &mut Desk<'_>,
        crew: &Crew<'_>,
        start: Waiting,
        budget: u64,
    ) {
        let best = |desk: &Desk<'_>| desk.knowledge.incumbent.best_cost();
        let (mut next, mut paused) = (self.unshelve(start, best(desk)).map(|n| (n, None)), false);
        loop {
            let mut opens = Vec::new();
            let is_open = |(node, _): &Visit| !self.is_hopeless(node.state.lower, best(desk));
            if let Some(visit) = next.take().filter(is_open) {
                let may_work = !paused && self.work.load(Relaxed) < budget;
                (opens, next) = self.visit(toolbox, desk, visit, may_work);
            }
            opens.extend(next.take_if(|_| crew.must_leave()).map(|visit| visit.0));
            let opens: Vec<_> = opens.into_iter().map(|node| self.shelve(toolbox, node)).collect();
            let keeps = next.as_ref().map(|(node, _)| {
                (node.state.lower, Waiting::stripped(node.path.clone(), node.state.lower))
            });
            let start = Instant::now();
            let status = self.pool.advance(desk.worker, opens, keeps);
            desk.tally.pool_seconds += start.elapsed().as_secs_f64();
            paused = status.aborted;
            if next.is_some() && !paused {
                self.call_for_help(crew, status.open);
            }
            self.report_pool(status);
            self.run.count_work(toolbox);
            self.offer_frontier();
            if next.is_none() {
                return;
            }
        }
    }

    /// Processes a node, or pauses the search if that may not be. Returns the nodes that go to the
    /// pool in its place, and the child that the dive goes on with.
    fn visit(
        &self,
        toolbox: &mut Toolbox,
        desk: &mut Desk<'_>,
        (mut node, graph): Visit,
        may_work: bool,
    ) -> (Vec<Node>, Option<Visit>) {
        if !may_work || self.run.control.should_stop() || !self.count_node() {
            self.pool.abort();
            return (vec![node], None);
        }
        self.update_fixings(toolbox, desk.knowledge);
        match self.process(toolbox, desk, &node, graph) {
            Outcome::Closed => (Vec::new(), None),
            Outcome::Unfinished(lower) => {
                node.state.lower = lower;
                (vec![node], None)
            }
            Outcome::Branched(branching) => match *branching {
                ([first, second], graph) if self.dives_into(toolbox, &first) => {
                    (vec![second], Some((first, Some(graph))))
                }
                ([first, second], _) => (vec![second, first], None),
            },
        }
    }

    /// Counts a node, or returns false if the run may not process another.
    fn count_node(&self) -> bool {
        let allowed = |count| (self.run.nodes_left(count) > 0).then_some(count + 1);
        let count = self.run.effort.nodes.fetch_update(Relaxed, Relaxed, allowed);
        if count.is_ok_and(|count| count % REPORT_EVERY == 0) {
            self.run.report();
        }
        count.is_ok()
    }

    /// Makes one attempt at a better tree, on a copy of the root's graph. Returns false if too many
    /// have failed.
    fn improve_incumbent(
        &self,
        toolbox: &mut Toolbox,
        desk: &mut Desk<'_>,
        graph: &mut Option<Graph>,
    ) -> bool {
        let Idling { rounds, misses } = &self.idling;
        let is_allowed = |count| (count < self.run.plan.search.idle_attempts).then_some(count + 1);
        if misses.fetch_update(Relaxed, Relaxed, is_allowed).is_err() {
            return false;
        }
        let (_span, round) =
            (self.run.observers.begin(Activity::Idle), rounds.fetch_add(1, Relaxed) + 1);
        let seed = Rng::new(self.run.options.seed ^ round as u64).bits();
        let mut context =
            Context::new(self.run, toolbox, desk.knowledge, StageKind::Presolve, seed);
        context.state = NodeState::with_bound(self.root_state.lower, 0);
        let graph = graph.get_or_insert_with(|| self.root.restore());
        if Stage::new(&mut context).seek_tree(graph, round) {
            misses.store(0, Relaxed);
            desk.tally.trees_from_idle_workers += 1;
        }
        self.found.fetch_min(context.found.ticks(), Relaxed);
        true
    }
}

/// The attempts at a better tree of the workers that have no node.
#[derive(Default)]
pub(super) struct Idling {
    rounds: AtomicUsize,
    /// Those begun since the last success.
    misses: AtomicUsize,
}
