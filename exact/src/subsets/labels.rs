//! The search over subtrees, those with the least bound first.

use std::collections::hash_map::Entry;

use prizecut_core::algorithms::{Dijkstra, MinHeap, bits};
use prizecut_core::prelude::*;
use rustc_hash::FxHashMap;

use super::Rooted;
use super::potentials::Potentials;

/// What a label takes, with its entries in the tables and the queue, when those have just grown.
pub(super) const LABEL_BYTES: usize = 160;
/// By how much a search may hope to speed up.
const HOPE: f64 = 2.0;
const NONE: u32 = u32::MAX;

/// Terminals, as bits.
type Set = u64;

/// The cheapest known subtree that hangs from a vertex and has a set of terminals.
#[derive(Clone, Copy)]
struct Label {
    vertex: VertexId,
    set: Set,
    cost: Cost,
    /// The cost, less the cuts of its terminals that it must cross.
    excess: Cost,
    /// The labels that it extends or unites.
    parts: [u32; 2],
}

/// Tells early that a search will not end within its budget, by how slowly its bound rises.
struct Outlook {
    start: u64,
    /// The work of the next look, and the bound at the last.
    due: u64,
    bound: Option<Cost>,
}

impl Outlook {
    /// It does not look before so much work, nor before a small share of the budget.
    fn new(least: usize, context: &Context<'_>) -> Self {
        Self {
            start: context.work(),
            due: (context.work_left() / 64).max(least as u64),
            bound: None,
        }
    }

    fn is_fair(&mut self, bound: Cost, goal: Cost, context: &Context<'_>) -> bool {
        let work = context.work() - self.start;
        if work < self.due {
            return true;
        }
        self.due = 2 * work;
        // Later doublings of the work tend to raise the bound by more.
        let doublings = i64::from((context.work_left() / work.max(1) + 1).ilog2());
        let rise = self.bound.replace(bound).map(|before| bound - before);
        rise.is_none_or(|rise| rise.scaled(HOPE * doublings as f64) >= goal - bound)
    }
}

pub(super) struct Search<'a> {
    graph: &'a Graph,
    rooted: &'a Rooted,
    potentials: &'a Potentials,
    /// The distances from the root, in reduced costs.
    approach: &'a Dijkstra,
    /// By vertex, and then by anchor: the distance from there. The root is the last anchor.
    anchors: &'a [Cost],
    /// The most excess that a whole tree may have.
    slack: Cost,
    labels: Vec<Label>,
    places: FxHashMap<(Set, VertexId), u32>,
    /// By set: the least cost of joining it up and to a fixed vertex outside it, and the distance
    /// between it and such a vertex.
    ceilings: FxHashMap<Set, [Cost; 2]>,
    /// By vertex: the sets, excesses and places of its final labels, the least excess first.
    settled: Vec<Vec<(Set, Cost, u32)>>,
    queue: MinHeap<Cost, u32>,
    best: Option<u32>,
    /// How many labels were above their ceiling.
    capped: usize,
    work: usize,
}

impl<'a> Search<'a> {
    pub fn new(
        (graph, rooted): (&'a Graph, &'a Rooted),
        (potentials, approach): (&'a Potentials, &'a Dijkstra),
        anchors: &'a [Cost],
        slack: Cost,
    ) -> Self {
        Self {
            graph,
            rooted,
            potentials,
            approach,
            anchors,
            slack,
            labels: Vec::new(),
            places: FxHashMap::default(),
            ceilings: FxHashMap::default(),
            settled: vec![Vec::new(); graph.vertex_slots()],
            queue: MinHeap::default(),
            best: None,
            capped: 0,
            work: 0,
        }
    }

    /// Returns whether it has seen every subtree that a better tree could have.
    pub fn run(&mut self, max_labels: usize, context: &mut Context<'_>) -> bool {
        for (t, &vertex) in self.rooted.terminals.iter().enumerate() {
            self.enter(Label {
                vertex,
                set: 1 << t,
                cost: Cost::ZERO,
                excess: Cost::ZERO,
                parts: [NONE; 2],
            });
        }
        let mut outlook =
            Outlook::new(30 * self.rooted.terminals.len() * self.graph.edge_count(), context);
        while let Some((bound, place)) = self.queue.pop().filter(|next| next.0 <= self.slack) {
            if self.work > 1 << 14 {
                context.add_work(std::mem::take(&mut self.work));
                if context.should_stop()
                    || !(outlook.is_fair(bound, self.slack, context) || self.do_ceilings_bite())
                {
                    return false;
                }
            }
            if context.is_out_of_work() || self.labels.len() > max_labels {
                return false;
            }
            let label = self.labels[place as usize];
            self.work += 30;
            if bound == label.excess + self.approach.distance(label.vertex)
                && self.is_needed(&label)
            {
                self.expand(label, place);
            }
        }
        context.add_work(self.work);
        true
    }

    /// In the plane they end a search long before its bound does.
    fn do_ceilings_bite(&self) -> bool {
        self.capped > self.labels.len() / 10
    }

    /// The distance to a vertex from the nearest fixed one that is not in a set.
    fn anchoring(&self, v: VertexId, set: Set) -> Cost {
        let count = self.rooted.terminals.len() + 1;
        let distances = &self.anchors[v.index() * count..][..count];
        bits(self.rooted.fixed & !set).map(|t| distances[t]).fold(distances[count - 1], Cost::min)
    }

    /// Lowers the ceiling of a label's set, and returns whether the label is within it.
    fn is_needed(&mut self, label: &Label) -> bool {
        let count = self.rooted.terminals.len();
        let [ceiling, gap] = self.ceilings.get(&label.set).copied().unwrap_or_else(|| {
            let gaps = bits(label.set).map(|t| self.anchoring(self.rooted.terminals[t], label.set));
            [Cost::INFINITE, gaps.fold(Cost::INFINITE, Cost::min)]
        });
        let ceiling = ceiling.min(label.cost + gap.min(self.anchoring(label.vertex, label.set)));
        self.ceilings.insert(label.set, [ceiling, gap]);
        self.work += 2 * count;
        label.cost <= ceiling
    }

    fn expand(&mut self, label: Label, place: u32) {
        let Label { vertex, set, cost, excess, .. } = label;
        let room = self.slack - self.approach.distance(vertex) - excess;
        let others = std::mem::take(&mut self.settled[vertex]);
        let affordable = &others[..others.partition_point(|other| other.1 <= room)];
        self.work += affordable.len() / 2;
        for &(more, extra, other) in affordable.iter().filter(|other| other.0 & set == 0) {
            let cost = cost + self.labels[other as usize].cost;
            self.enter(Label {
                vertex,
                set: set | more,
                cost,
                excess: excess + extra,
                parts: [place, other],
            });
        }
        self.settled[vertex] = others;
        self.settled[vertex].push((set, excess, place));

        // A subtree that passes a terminal has it.
        if vertex == self.rooted.root
            || self.rooted.place(vertex).is_some_and(|t| set >> t & 1 == 0)
        {
            return;
        }
        let (potentials, rooted) = (self.potentials, self.rooted);
        let height = |v| bits(set).map(|t| potentials.at(v)[t]).sum::<Cost>();
        let base = excess - height(vertex);
        for link in self.graph.links(vertex) {
            let (arc, tail) = (link.arc.reversed(), link.head);
            self.work += 2;
            if excess + potentials.reduced[arc] + self.approach.distance(tail) <= self.slack
                && rooted.place(tail).is_none_or(|t| set >> t & 1 == 0)
            {
                let (cost, excess) =
                    (cost + rooted.costs[arc], base + rooted.costs[arc] + height(tail));
                self.enter(Label { vertex: tail, set, cost, excess, parts: [place, NONE] });
            }
        }
    }

    fn enter(&mut self, label: Label) {
        let bound = label.excess + self.approach.distance(label.vertex);
        self.work += 12;
        if bound > self.slack {
            return;
        } else if self.ceilings.get(&label.set).is_some_and(|own| label.cost > own[0]) {
            self.capped += 1;
            return;
        }
        self.work += 20;
        let place = match self.places.entry((label.set, label.vertex)) {
            Entry::Occupied(old) if self.labels[*old.get() as usize].cost <= label.cost => return,
            Entry::Occupied(old) => {
                self.labels[*old.get() as usize] = label;
                *old.get()
            }
            Entry::Vacant(entry) => {
                self.labels.push(label);
                *entry.insert(self.labels.len() as u32 - 1)
            }
        };
        self.queue.push(bound, place);
        if label.vertex == self.rooted.root && self.rooted.fixed & !label.set == 0 {
            let missing = (0..self.rooted.terminals.len()).filter(|t| label.set >> t & 1 == 0);
            let forgone = missing.map(|t| self.rooted.penalties[t] - self.potentials.raised[t]);
            let excess = label.excess + forgone.sum();
            if excess <= self.slack {
                (self.slack, self.best) = (excess - self.graph.unit(), Some(place));
            }
        }
    }

    /// The vertices of the best tree found.
    pub fn best(&self) -> Vec<VertexId> {
        let (mut open, mut vertices) = (Vec::from_iter(self.best), Vec::new());
        while let Some(place) = open.pop() {
            let Label { vertex, parts, .. } = self.labels[place as usize];
            vertices.push(vertex);
            open.extend(parts.into_iter().filter(|&part| part != NONE));
        }
        vertices
    }
}
