//! Upper bounds on the left-rooted prize-constrained distance (Rehfeldt and Koch, section 3).
//!
//! A walk's *balance* is its cost less the prizes collected after its start. If the balance stays
//! within a limit at each arrival, then any tree that the walk touches can be extended to the
//! start for no more than that limit. Each terminal is expanded once, so no prize counts twice.

use std::ops::ControlFlow;

use prizecut_model::{EdgeId, VertexId};

use super::{MinHeap, VertexTable};
use crate::{Cost, Graph, Link, Walk, Witness};

/// The balance of a vertex that must not be entered again.
const CLOSED: Cost = Cost::new(-Cost::INFINITE.ticks());

/// Finds the vertices from which a start can be reached within a budget.
#[derive(Clone, Debug, Default)]
pub struct LeftRooted {
    balances: VertexTable<Cost>,
    heap: MinHeap<Cost, VertexId>,
    /// Only if the graph wants witnesses. Each step has its edge and the step before, counted from
    /// 1, and each vertex the last step of its best walk.
    steps: Vec<(EdgeId, usize)>,
    arrivals: VertexTable<usize>,
    work: usize,
}

impl LeftRooted {
    /// Follows walks that leave `start` by one of `first` and whose balance at each arrival, before
    /// the prize there, is at most `limit`. Walks end at fixed vertices.
    ///
    /// Calls `arrive` with the end and the balance after its prize, whenever that improves.
    /// Returns whether `arrive` ended the search. At most about `max_arcs` are scanned.
    #[inline]
    pub fn run(
        &mut self,
        graph: &Graph,
        (start, first): (VertexId, &[Link]),
        limit: Cost,
        max_arcs: usize,
        mut arrive: impl FnMut(VertexId, Cost) -> ControlFlow<()>,
    ) -> bool {
        self.balances.reset(graph, Cost::INFINITE);
        *self.balances.entry(start) = CLOSED;
        self.heap.clear();
        let (keeps_walks, mut last) = (graph.wants_witnesses(), 0);
        if keeps_walks {
            self.steps.clear();
            self.arrivals.reset(graph, 0);
        }

        let budget = self.work + first.len() + max_arcs;
        let (mut links, mut here) = (first, Cost::ZERO);
        loop {
            self.work += links.len();
            for link in links.iter().filter(|link| here + link.cost <= limit) {
                let (end, fixed) = (link.head, graph.is_fixed(link.head));
                let balance = here + link.cost - graph.prize(end);
                if self.balances[end] == CLOSED || balance >= self.balances[end] {
                    continue;
                }
                *self.balances.entry(end) = if fixed { CLOSED } else { balance };
                if keeps_walks {
                    self.steps.push((link.edge(), last));
                    *self.arrivals.entry(end) = self.steps.len();
                }
                if arrive(end, balance).is_break() {
                    return true;
                }
                if !fixed {
                    self.heap.push(balance, end);
                }
            }
            let v = loop {
                let Some((balance, v)) = self.heap.pop().filter(|_| self.work < budget) else {
                    return false;
                };
                if self.balances[v] == balance {
                    here = balance;
                    break v;
                }
            };
            if graph.is_terminal(v) {
                *self.balances.entry(v) = CLOSED;
            }
            if keeps_walks {
                last = self.arrivals[v];
            }
            links = graph.links(v);
        }
    }

    /// The vertices that imply `terminal`, itself first: a tree with one of them but not the
    /// terminal can be extended to it at a profit (if `strict`) or at no loss (Proposition 5).
    /// The list ends early with a fixed vertex, if one is found.
    pub fn implying(
        &mut self,
        graph: &Graph,
        terminal: VertexId,
        strict: bool,
        max_arcs: usize,
    ) -> &[VertexId] {
        let limit = graph.prize(terminal) - Cost::new(strict.into());
        self.run(graph, (terminal, graph.links(terminal)), limit, max_arcs, |v, _| {
            if graph.is_fixed(v) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        self.balances.touched()
    }

    /// The best walks of the last search to those of its vertices that `wanted` accepts. The graph
    /// must [want](Graph::wants_witnesses) them.
    pub fn witness(&self, wanted: impl Fn(VertexId) -> bool) -> Witness {
        let start = self.balances.touched()[0];
        let walk = |&end: &VertexId| {
            let step = |number: usize| number.checked_sub(1).map(|place| self.steps[place]);
            let steps = std::iter::successors(step(self.arrivals[end]), |last| step(last.1));
            Walk::new(start, steps.map(|step| step.0).collect::<Vec<_>>().into_iter().rev())
        };
        Witness::Walks(self.arrivals.touched().iter().filter(|&&v| wanted(v)).map(walk).collect())
    }

    /// The number of arcs scanned since this was last asked.
    pub fn take_work(&mut self) -> usize {
        std::mem::take(&mut self.work)
    }
}
