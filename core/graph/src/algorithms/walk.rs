//! Upper bounds on the prize-constrained distance (Rehfeldt and Koch, section 2.1).
//!
//! The *length* of a walk is the most that any stretch of it costs, less the prizes inside the
//! stretch. Two trees that a walk touches can be joined for no more than its length. No terminal
//! may be passed twice, or its prize would count twice: a terminal is therefore expanded once.

use prizecut_model::{EdgeId, VertexId};

use super::{MinHeap, VertexTable};
use crate::{Cost, Graph};

/// Queueing a walk is about as much work as scanning so many arcs.
const WALK_WORK: usize = 8;

/// What a [`WalkSearch`] may do.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct WalkLimits {
    /// Longer walks are not followed.
    pub length: Cost,
    /// The search ends after scanning so many arcs, besides those of the source.
    pub arcs: usize,
    /// No walk goes on from a vertex with more edges, the source included.
    pub degree: usize,
    /// A vertex that no walk may enter.
    pub avoid: Option<VertexId>,
    /// Whether a vertex without a prize may be passed again. If not, walks are simple paths.
    pub revisit: bool,
}

impl WalkLimits {
    /// Walks up to a length, anywhere.
    pub const fn new(length: Cost, arcs: usize) -> Self {
        Self { length, arcs, degree: usize::MAX, avoid: None, revisit: true }
    }
}

/// A walk from the source.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Arrival {
    /// Where it ends.
    pub vertex: VertexId,
    /// Its prize-constrained length.
    pub length: Cost,
    /// Its first edge.
    pub first: EdgeId,
    /// Its last.
    pub last: EdgeId,
    /// What its costliest final stretch costs, after the prize of `vertex`. Never negative.
    debt: Cost,
    previous: u32,
}

#[derive(Clone, Copy, Debug, Default)]
struct Best {
    /// The length and debt of the queued walk with the least debt.
    queued: (Cost, Cost),
    /// The least debt with which the vertex was expanded; negative once it is closed.
    expanded: Cost,
}

const UNSEEN: Best = Best { queued: (Cost::INFINITE, Cost::INFINITE), expanded: Cost::INFINITE };
const CLOSED: Cost = Cost::new(-1);

/// Finds short walks from one vertex, shortest first.
#[derive(Clone, Debug, Default)]
pub struct WalkSearch {
    best: VertexTable<Best>,
    walks: Vec<Arrival>,
    heap: MinHeap<(Cost, Cost), u32>,
}

impl WalkSearch {
    /// Calls `arrive` for every walk found. It may lower the length limit that it is given, to a
    /// negative one to end the search. Returns the number of arcs scanned.
    #[inline]
    pub fn run(
        &mut self,
        graph: &Graph,
        source: VertexId,
        limits: WalkLimits,
        arrive: impl FnMut(&Arrival, &mut Cost),
    ) -> usize {
        self.run_over(graph, source, limits, |_| true, arrive)
    }

    /// As [`Self::run`], over the edges that `usable` accepts.
    #[inline]
    pub fn run_over(
        &mut self,
        graph: &Graph,
        source: VertexId,
        limits: WalkLimits,
        usable: impl Fn(EdgeId) -> bool,
        mut arrive: impl FnMut(&Arrival, &mut Cost),
    ) -> usize {
        self.best.reset(graph, UNSEEN);
        self.walks.clear();
        self.heap.clear();
        if let Some(v) = limits.avoid {
            self.best.entry(v).expanded = CLOSED;
        }
        let (zero, none) = (Cost::ZERO, EdgeId::NONE);
        let start = Arrival {
            vertex: source,
            length: zero,
            first: none,
            debt: zero,
            last: none,
            previous: 0,
        };
        self.walks.push(start);
        self.heap.push((zero, zero), 0);

        let (mut limit, mut work) = (limits.length, 0);
        while let Some((_, index)) = self.heap.pop() {
            let walk = self.walks[index as usize];
            if walk.length > limit || work >= limits.arcs + graph.degree(source) {
                break;
            }
            if self.best[walk.vertex].expanded <= walk.debt
                || graph.degree(walk.vertex) > limits.degree
            {
                continue;
            }
            let once = index == 0 || !limits.revisit || graph.is_terminal(walk.vertex);
            self.best.entry(walk.vertex).expanded = if once { CLOSED } else { walk.debt };
            let links =
                if index == 0 { graph.links(source) } else { graph.some_links(walk.vertex) };
            work += links.len();
            for link in links {
                // The limit applies before the head's prize is collected.
                let stretch = walk.debt + link.cost;
                if stretch > limit || !usable(link.edge()) {
                    continue;
                }
                let best = self.best[link.head];
                if best.expanded == CLOSED {
                    continue;
                }
                let next = Arrival {
                    vertex: link.head,
                    length: walk.length.max(stretch),
                    first: if index == 0 { link.edge() } else { walk.first },
                    debt: (stretch - graph.prize(link.head)).max(zero),
                    last: link.edge(),
                    previous: index,
                };
                arrive(&next, &mut limit);
                if next.debt < best.queued.1 {
                    self.best.entry(link.head).queued = (next.length, next.debt);
                } else if next.length >= best.queued.0 || next.debt >= best.expanded {
                    continue;
                }
                self.heap.push((next.length, next.debt), self.walks.len() as u32);
                self.walks.push(next);
            }
        }
        work + WALK_WORK * self.walks.len()
    }

    /// The edges of a walk of the last search, last first.
    pub fn edges(&self, walk: &Arrival) -> impl Iterator<Item = EdgeId> {
        let earlier =
            |walk: &Arrival| (walk.previous > 0).then(|| self.walks[walk.previous as usize]);
        std::iter::successors(Some(*walk), earlier).map(|walk| walk.last)
    }
}
