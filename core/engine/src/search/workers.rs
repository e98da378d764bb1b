//! The free-running search: each worker dives as fast as it can and shares at once.

use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use prizecut_graph::Graph;
use prizecut_model::Rng;
use prizecut_model::internal::{Stop, Switchboard, lock};

use super::backlog::Waiting;
use super::dive::{Desk, Outcome};
use super::pool::Request;
use super::{Node, Search};
use crate::run::{Activity, StageKind, Toolbox};
use crate::stage::{Context, NodeState, Stage};

/// The observer hears of every so many nodes, besides every new tree and bound.
const REPORT_EVERY: u64 = 16;
/// A request that takes longer than this has slept, rather than worked the pool.
const SLEEP: Duration = Duration::from_micros(50);

/// A node, and its snapshot's graph if the worker still has that.
type Visit = (Node, Option<Graph>);

impl Search<'_> {
    /// Starts the workers from `first` on. This thread is worker zero; or it does a `job`, and the
    /// search pauses when that ends.
    pub(super) fn run_workers(&self, budget: u64, first: usize, job: Option<impl FnOnce()>) {
        let work = |worker: usize| {
            self.run.with_toolbox(|toolbox| self.work(toolbox, worker, budget));
            // Whatever ended this worker ends the others, once they have finished their nodes.
            self.pool.abort();
        };
        let finished = crossbeam::scope(|scope| {
            for worker in first..self.run.threads() {
                // The search is right with however many threads the system grants.
                let builder = scope.builder().name(format!("worker-{worker}"));
                let _ = builder.spawn(move |_| work(worker));
            }
            match job {
                Some(job) => {
                    job();
                    self.pool.abort();
                }
                None => work(0),
            }
        });
        finished.expect("workers catch their panics");
        // Names the node limit as the reason, if it was.
        self.run.allows_node(self.run.effort.nodes.load(Relaxed));
    }

    fn work(&self, toolbox: &mut Toolbox, worker: usize, budget: u64) {
        let knowledge = self.knowledge.for_worker(&self.run.plan.sharing);
        let mut desk = Desk::new(worker, &knowledge);
        let mut idler = Idler { graph: None, rounds: 0, misses: 0 };
        while !self.run.control.should_stop() {
            let start = Instant::now();
            let wait = idler.misses >= self.run.plan.search.idle_attempts;
            let request = self.pool.request(worker, wait);
            let waited = start.elapsed();
            *if waited > SLEEP {
                &mut desk.tally.idle_seconds
            } else {
                &mut desk.tally.pool_seconds
            } += waited.as_secs_f64();
            match request {
                Request::Work(node) => self.dive(toolbox, &mut desk, node, budget),
                Request::Starved => self.improve_incumbent(toolbox, &mut desk, &mut idler),
                Request::Done => self.run.control.stop(Stop::Done),
                Request::Aborted => break,
            }
        }
        lock(&self.run.effort.search).absorb(&desk.tally);
    }

    fn dive(&self, toolbox: &mut Toolbox, desk: &mut Desk<'_>, start: Waiting, budget: u64) {
        let best = |desk: &Desk<'_>| desk.knowledge.incumbent.best_cost();
        let (mut next, mut paused) = (self.unshelve(start, best(desk)).map(|n| (n, None)), false);
        loop {
            let mut opens = Vec::new();
            let is_open = |(node, _): &Visit| !self.is_hopeless(node.state.lower, best(desk));
            if let Some(visit) = next.take().filter(is_open) {
                let may_work = !paused && self.work.load(Relaxed) < budget;
                (opens, next) = self.visit(toolbox, desk, visit, may_work);
            }
            let opens: Vec<_> = opens.into_iter().map(|node| self.shelve(toolbox, node)).collect();
            let keeps = next.as_ref().map(|(node, _)| {
                (node.state.lower, Waiting::stripped(node.path.clone(), node.state.lower))
            });
            let start = Instant::now();
            let status = self.pool.advance(desk.worker, opens, keeps);
            desk.tally.pool_seconds += start.elapsed().as_secs_f64();
            paused = status.aborted;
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

    fn improve_incumbent(&self, toolbox: &mut Toolbox, desk: &mut Desk<'_>, idler: &mut Idler) {
        let _span = self.run.observers.begin(Activity::Idle);
        let graph = idler.graph.get_or_insert_with(|| self.root.restore());
        idler.rounds += 1;
        let seed =
            Rng::new(self.run.options.seed ^ (desk.worker << 32 | idler.rounds) as u64).bits();
        let mut context =
            Context::new(self.run, toolbox, desk.knowledge, StageKind::Presolve, seed);
        context.state = NodeState::with_bound(self.root_state.lower, 0);
        let better = Stage::new(&mut context)
            .seek_tree(graph, idler.rounds * self.run.threads() + desk.worker);
        idler.misses = if better { 0 } else { idler.misses + 1 };
        desk.tally.trees_from_idle_workers += u64::from(better);
    }
}

/// A worker's attempts at a better tree while it has no node.
struct Idler {
    graph: Option<Graph>,
    rounds: usize,
    /// Attempts since the last success.
    misses: usize,
}
