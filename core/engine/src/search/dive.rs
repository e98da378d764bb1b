//! Processes one node.

use std::sync::atomic::Ordering::Relaxed;

use prizecut_graph::internal::Bookkeeping;
use prizecut_graph::{Cost, Graph};
use prizecut_model::internal::lock;

use super::node::Step;
use super::record::Outset;
use super::{Node, Search};
use crate::run::{Activity, Finding, Forecast, Knowledge, SearchStatistics, StageKind, Toolbox};
use crate::stage::{Context, NodeState, Stage, Whereabouts};

/// Where a worker keeps what it learns.
pub(super) struct Desk<'a> {
    pub worker: usize,
    pub knowledge: &'a Knowledge,
    /// In a deterministic run, the findings that wait for the end of the epoch.
    pub outbox: Option<Vec<Finding>>,
    /// The cost of the best tree in the outbox.
    pub cutoff: Cost,
    pub work: u64,
    /// The best cost that this worker has seen.
    pub seen: Cost,
    pub tally: SearchStatistics,
}

impl<'a> Desk<'a> {
    pub fn new(worker: usize, knowledge: &'a Knowledge) -> Self {
        let (seen, tally) = (knowledge.incumbent.best_cost(), SearchStatistics::default());
        Self { worker, knowledge, outbox: None, cutoff: Cost::INFINITE, work: 0, seen, tally }
    }
}

pub(super) enum Outcome {
    /// The node has no better tree.
    Closed,
    /// The run is stopping, and the node stays open with this bound.
    Unfinished(Cost),
    /// Its children, the preferred one first, and the graph that both start from.
    Branched(Box<([Node; 2], Graph)>),
}

impl Search<'_> {
    /// Whether a node can be dropped without a look at its graph.
    pub(super) fn is_hopeless(&self, bound: Cost, best: Cost) -> bool {
        self.run.units.scale.round_up(bound) >= best
    }

    /// `graph` is that of the node's snapshot, if the worker still has it.
    pub(super) fn process(
        &self,
        toolbox: &mut Toolbox,
        desk: &mut Desk<'_>,
        node: &Node,
        graph: Option<Graph>,
    ) -> Outcome {
        let (id, parent, depth, bound) =
            (node.seed, node.parent, node.state.depth, node.state.lower);
        let _span = self.run.observers.begin(Activity::Node { id, parent, depth, bound });
        if graph.is_none() && !self.run.grants_copies(1, self.root.ancestor()) {
            return Outcome::Unfinished(node.state.lower);
        }
        let mut graph = graph.unwrap_or_else(|| node.snapshot.restore());
        graph.lower_cutoff(desk.cutoff);
        let seed = node.seed ^ self.run.options.seed;
        let mut context = Context::new(self.run, toolbox, desk.knowledge, StageKind::Search, seed);
        (context.worker, context.outbox) = (desk.worker, desk.outbox.take());
        context.may_share = self.run.threads() > 1 && !self.run.options.deterministic;
        context.state = NodeState { tactic: self.root_state.tactic, ..node.state.clone() };
        context.whereabouts = Some(Whereabouts::of(self.number, id, Some(parent)));
        let outset = Outset::of(&context);

        match node.steps[..] {
            [Step::Decide(decision)] => {
                Stage::new(&mut context).decide(&mut graph, decision);
                self.run.observers.resume(&mut graph, node.bookmark, decision.include);
            }
            _ => node.steps.iter().for_each(|step| step.apply(&mut graph)),
        }
        desk.tally.fixings_applied +=
            self.fixings.apply(&mut graph, &mut context.state.fixings_seen) as u64;
        desk.tally.incumbents_received +=
            u64::from(desk.knowledge.incumbent.best_cost() < desk.seen);
        context.subsolver().tighten(&mut graph);

        let stopped = !graph.is_closed() && context.should_stop();
        let decision =
            if stopped { None } else { Stage::new(&mut context).choose_branch(&mut graph) };
        if let Some(last) = node.path.last_decision().filter(|_| !stopped) {
            let gain = (context.state.lower - node.state.lower).as_f64();
            let gap = (graph.cutoff() - node.state.lower).as_f64();
            context.publish(Finding::Gain(last, if graph.is_closed() { 1.0 } else { gain / gap }));
        }
        let level =
            |bound, depth| Forecast::level(&self.run.units.scale, bound, graph.cutoff(), depth);
        // A node that starts from the root's LP seldom gains, unlike those below it.
        let is_typical = !stopped && node.steps.len() == 1;
        if let Some(own) = level(node.state.lower, depth).filter(|_| is_typical) {
            let children = decision.and_then(|_| level(context.state.lower, depth + 1));
            lock(&self.run.effort.forecast).record(own, children, context.work);
        }
        if let Some(outset) = outset {
            outset.record(&mut context, &graph, node.path.last_decision(), decision.is_some());
        }
        desk.outbox = context.outbox.take();
        desk.work += context.work;
        self.work.fetch_add(context.work, Relaxed);
        if context.found.is_finite() {
            self.found.fetch_min(context.found.ticks(), Relaxed);
        }
        desk.seen = desk.seen.min(graph.cutoff());
        if desk.outbox.is_some() {
            desk.cutoff = graph.cutoff();
        }
        let bookmark = self.run.observers.leave(self.run, &mut graph, decision);
        match decision {
            Some(decision) => {
                let snapshot = node.snapshot.advance(&mut graph);
                let children = [decision, decision.opposite()].map(|side| Node {
                    bookmark,
                    ..node.child(snapshot.clone(), &context.state, Step::Decide(side), &graph)
                });
                Outcome::Branched(Box::new((children, graph)))
            }
            None if stopped => Outcome::Unfinished(context.state.lower),
            None => Outcome::Closed,
        }
    }

    /// Repeats the root's tests if the incumbent has improved since they last ran.
    pub(super) fn update_fixings(&self, toolbox: &mut Toolbox, knowledge: &Knowledge) {
        if self.fixings.are_behind(knowledge.incumbent.best_cost()) {
            let mut context = Context::new(self.run, toolbox, knowledge, StageKind::Search, 0);
            let found = self.fixings.update(&mut context);
            lock(&self.run.effort.search).fixings_found += found as u64;
        }
    }
}
