//! The deterministic search.
//!
//! An epoch takes a fixed number of nodes from the pool and dives from each for a fixed amount of
//! work. The dives see the knowledge as it was when the epoch began. Their findings and nodes are
//! then taken in, in order. Nothing depends on which thread ran which dive, or when.

use std::sync::atomic::Ordering::Relaxed;

use prizecut_model::internal::lock;

use super::dive::{Desk, Outcome};
use super::pool::Request;
use super::{Node, Search};
use crate::run::{Finding, Toolbox};
use crate::stage::Scratch;

/// What a dive leaves behind.
struct Harvest {
    open: Vec<Node>,
    findings: Vec<Finding>,
    nodes: u64,
}

impl Search<'_> {
    pub(super) fn run_epochs(&self, budget: u64) {
        while self.work.load(Relaxed) < budget
            && self.run.with_toolbox(|toolbox| self.epoch(toolbox)) == Some(true)
        {}
    }

    /// Returns whether to go on.
    fn epoch(&self, toolbox: &mut Toolbox) -> bool {
        let run = self.run;
        let done = run.effort.nodes.load(Relaxed);
        if self.pool.status().bound.is_none() || !run.allows_node(done) {
            return false;
        }
        self.update_fixings(toolbox, self.knowledge);

        let allowance = run.nodes_left(done);
        let width = run.plan.search.batch.min(allowance.try_into().unwrap_or(usize::MAX));
        let mut starts = Vec::new();
        while starts.len() < width
            && let Request::Work(waiting) = self.pool.request(starts.len())
        {
            match self.unshelve(waiting, self.knowledge.incumbent.best_cost()) {
                None => drop(self.pool.advance(starts.len(), None, None)),
                Some(node) => starts.push(node),
            }
        }
        let allowance = allowance / starts.len().max(1) as u64;
        // While the pool is too small to fill an epoch, a long dive would keep the others waiting.
        let allowance = if starts.len() < width { 1 } else { allowance };
        let harvests = run.tasks().map(starts.len(), usize::MAX, &Scratch::default(), |(), i| {
            run.with_own_toolbox(|own| self.bounded_dive(own, &starts[i], allowance))
        });

        // The node of a dive that panicked stays held, and so stays in the bound.
        for (place, harvest) in harvests.into_iter().enumerate() {
            let Some(Harvest { open, findings, nodes }) = harvest else { continue };
            findings.iter().for_each(|finding| self.knowledge.add(finding, 0));
            run.effort.nodes.fetch_add(nodes, Relaxed);
            let open: Vec<_> = open.into_iter().map(|node| self.shelve(toolbox, node)).collect();
            self.pool.advance(place, open, None);
        }
        self.report_pool(self.pool.status());
        run.report();
        self.offer_frontier();
        true
    }

    /// Searches below a node, depth-first, until its share of the epoch is used up.
    fn bounded_dive(&self, toolbox: &mut Toolbox, start: &Node, max_nodes: u64) -> Harvest {
        self.run.forget_history(toolbox);
        let mut desk = Desk { outbox: Some(Vec::new()), ..Desk::new(0, self.knowledge) };
        let (mut open, mut graph, mut nodes) = (vec![start.clone()], None, 0);
        while nodes < max_nodes
            && desk.work < self.run.plan.search.batch_work as u64
            && let Some(mut node) = open.pop()
        {
            nodes += 1;
            match self.process(toolbox, &mut desk, &node, graph.take()) {
                Outcome::Closed => {}
                Outcome::Unfinished(lower) => {
                    node.state.lower = lower;
                    open.push(node);
                    break;
                }
                Outcome::Branched(branching) => {
                    let ([first, second], parent) = *branching;
                    let dives = self.dives_into(toolbox, &first);
                    open.extend([second, first]);
                    graph = Some(parent);
                    if !dives {
                        break;
                    }
                }
            }
        }
        lock(&self.run.effort.search).absorb(&desk.tally);
        Harvest { open, findings: desk.outbox.unwrap_or_default(), nodes }
    }
}
