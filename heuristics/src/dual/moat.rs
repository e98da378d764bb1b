//! The reduced costs of an ascent, and one nested family of cuts growing in them.
//!
//! Raising the cut around a terminal again and again is Dijkstra's algorithm run backwards from it:
//! a vertex joins the cut's inside at the *level* that is its distance. So the family is grown by
//! that search, and the reduced costs are lowered once, when it ends.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

use prefetch_index::prefetch_index;
use prizecut_core::algorithms::MinHeap;
use prizecut_core::parallel;
use prizecut_core::prelude::*;

/// Taking a vertex in is about as much work as scanning so many arcs.
const VERTEX_WORK: usize = 12;
/// More arcs than this enter a hub.
pub(super) const HUB_ARCS: usize = 256;
/// A moat with this many vertices, and one in so many of the graph's, is settled in the order of
/// memory. Threads can share that.
const SWEEP_SIZE: usize = 1 << 12;
const SWEEP_SHARE: usize = 16;

/// A table by arc that several threads can fill.
pub(super) type ArcTable = Vec<AtomicI64>;

pub(super) fn closed_arc(_: usize) -> AtomicI64 {
    AtomicI64::new(Cost::LIMIT.ticks())
}

#[derive(Clone, Copy, Default)]
#[repr(C, packed(4))]
struct Entering {
    tail: VertexId,
    reduced: Cost,
}

#[derive(Default)]
pub(super) struct Moat {
    /// The arcs that enter vertex `v` are `entering[starts[v]..starts[v + 1]]`, in link order.
    starts: Vec<u32>,
    entering: Vec<Entering>,
    /// The level at which each vertex joins; infinite if it is not even adjacent.
    joins: Vec<Cost>,
    /// The vertices inside, in the order of joining.
    inside: Vec<VertexId>,
    /// How many of them have had their saturated arcs followed, and their others queued.
    flooded: usize,
    queued: usize,
    adjacent: Vec<VertexId>,
    heap: MinHeap<Cost, VertexId>,
    level: Cost,
    /// For a hub, the place of the arc at which a flood last ended. The next begins there, so that
    /// the floods of all its neighbours together go round it about once.
    exits: BTreeMap<VertexId, usize>,
    pub work: usize,
}

impl Moat {
    /// Starts with the arborescence's own costs.
    pub fn load(&mut self, graph: &Graph, arborescence: &Arborescence) {
        let Self { starts, entering, joins, .. } = self;
        let mut by_vertex = || {
            starts.clear();
            starts.push(0);
            starts.extend((0..graph.vertex_slots()).scan(0, |end, v| {
                *end += graph.degree(VertexId::new(v)) as u32;
                Some(*end)
            }));
        };
        if entering.len() < 2 * graph.edge_count() {
            parallel::refill_beside(
                entering,
                2 * graph.edge_count(),
                |_| Entering::default(),
                by_vertex,
            );
        } else {
            by_vertex();
        }
        parallel::refill(joins, graph.vertex_slots(), |_| Cost::INFINITE);
        parallel::fill_rows(&mut self.entering, &self.starts, |v, row| {
            let v = VertexId::new(v);
            for (entering, link) in row.iter_mut().zip(graph.links(v)) {
                *entering =
                    Entering { tail: link.head, reduced: arborescence.entering_cost(v, link) };
            }
        });

        self.exits.clear();
        self.inside.clear();
        self.adjacent.clear();
        self.work = 2 * graph.edge_count();
    }

    /// The reduced costs, in a table of [`closed_arc`]s. No tree enters the root.
    pub fn reduced_costs(
        &self,
        graph: &Graph,
        root: Option<VertexId>,
        arcs: ArcTable,
    ) -> Vec<Cost> {
        parallel::in_parts(graph.vertex_slots(), |heads| {
            for v in heads.map(VertexId::new).filter(|&v| Some(v) != root && graph.has_vertex(v)) {
                for (link, entering) in graph.links(v).iter().zip(&self.entering[self.range(v)]) {
                    arcs[link.arc.reversed()].store({ entering.reduced }.ticks(), Relaxed);
                }
            }
        });
        arcs.into_iter().map(|ticks| Cost::new(ticks.into_inner())).collect()
    }

    /// Starts a new family around a terminal.
    pub fn open(&mut self, terminal: VertexId) {
        for v in self.inside.drain(..).chain(self.adjacent.drain(..)) {
            self.joins[v] = Cost::INFINITE;
        }
        self.heap.clear();
        (self.flooded, self.queued, self.level) = (0, 0, Cost::ZERO);
        self.joins[terminal] = Cost::ZERO;
        self.inside.push(terminal);
    }

    /// Takes in everything that reaches the inside over saturated arcs. Ends at once with a vertex
    /// that `halts`. It shows `visit` each vertex before scanning it, and gives up if that says no.
    #[inline]
    pub fn flood(
        &mut self,
        halts: impl Fn(VertexId) -> bool,
        mut visit: impl FnMut(VertexId, usize) -> bool,
    ) -> Option<VertexId> {
        if let Some(&v) = self.inside[self.flooded.max(1)..].iter().find(|&&v| halts(v)) {
            return Some(v);
        }
        while let Some(&v) = self.inside.get(self.flooded) {
            self.flooded += 1;
            let arcs = &self.entering[self.range(v)];
            visit(v, arcs.len()).then_some(())?;
            let is_hub = arcs.len() > HUB_ARCS;
            let first = if is_hub { self.exits.get(&v).copied().unwrap_or(0) } else { 0 };
            self.work += VERTEX_WORK + arcs.len();
            for places in [first..arcs.len(), 0..first] {
                for (place, &Entering { tail, reduced }) in places.clone().zip(&arcs[places]) {
                    if reduced == Cost::ZERO && self.joins[tail] > self.level {
                        self.joins[tail] = self.level;
                        self.inside.push(tail);
                        self.prefetch_arcs(tail);
                        if halts(tail) {
                            if is_hub {
                                self.exits.insert(v, place);
                                self.work -= (first + arcs.len() - 1 - place) % arcs.len();
                            }
                            return Some(tail);
                        }
                    }
                }
            }
        }
        None
    }

    /// The level at which the next arc is saturated; infinite if no arc enters.
    #[inline]
    pub fn next_level(&mut self) -> Cost {
        let first = self.adjacent.len();
        let fresh = self.queued == 0;
        for &v in &self.inside[self.queued..] {
            for &Entering { tail, reduced } in &self.entering[self.range(v)] {
                let level = self.level + reduced;
                if level < self.joins[tail] {
                    if std::mem::replace(&mut self.joins[tail], level) == Cost::INFINITE {
                        self.adjacent.push(tail);
                        self.prefetch_arcs(tail);
                    }
                    if !fresh {
                        self.heap.push(level, tail);
                    }
                }
            }
        }
        if fresh {
            self.heap.refill(self.adjacent[first..].iter().map(|&v| (self.joins[v], v)));
        }
        self.queued = self.inside.len();
        while let Some((level, &v)) = self.heap.peek() {
            if self.joins[v] == level && level > self.level {
                return level;
            }
            self.heap.pop();
        }
        Cost::INFINITE
    }

    /// Raises the present cut up to a level, which must not be beyond the next.
    #[inline]
    pub fn rise_to(&mut self, level: Cost) {
        self.level = level;
        while self.heap.least().is_some_and(|least| least <= level)
            && let Some((key, v)) = self.heap.pop()
        {
            if key == level && self.joins[v] == level {
                self.inside.push(v);
            }
        }
    }

    /// Charges the arcs for all cuts of the family.
    pub fn settle(&mut self) {
        let Self { starts, entering, joins, level, .. } = self;
        let charge = |joined: Cost, arcs: &mut [Entering]| {
            for arc in arcs {
                let share = (joins[arc.tail].min(*level) - joined).max(Cost::ZERO);
                *arc = Entering { reduced: arc.reduced - share, ..*arc };
            }
        };
        let enclosed = &self.inside[..self.inside.partition_point(|&v| joins[v] < *level)];
        let sweep = enclosed.len() >= SWEEP_SIZE.max(joins.len() / SWEEP_SHARE);
        for &v in enclosed {
            let range = starts[v.index()] as usize..starts[v.index() + 1] as usize;
            self.work += range.len();
            if !sweep {
                charge(joins[v], &mut entering[range]);
            }
        }
        if sweep {
            parallel::fill_rows(entering, starts, |v, arcs| {
                if joins[v] < *level {
                    charge(joins[v], arcs);
                }
            });
        }
    }

    /// The sum of the family's cuts that contain a vertex of the inside.
    pub fn depth(&self, v: VertexId) -> Cost {
        self.level - self.joins[v]
    }

    pub fn level(&self) -> Cost {
        self.level
    }

    pub fn inside(&self) -> &[VertexId] {
        &self.inside
    }

    /// On a large graph, waiting for a vertex's first few arcs would be a third of the work.
    #[inline]
    fn prefetch_arcs(&self, v: VertexId) {
        let first = self.starts[v.index()] as usize;
        prefetch_index(&self.entering, first);
        prefetch_index(&self.entering, first + 3);
    }

    #[inline]
    fn range(&self, v: VertexId) -> std::ops::Range<usize> {
        self.starts[v.index()] as usize..self.starts[v.index() + 1] as usize
    }
}

#[cfg(test)]
mod tests {
    use prizecut_core::component::Registry;
    use prizecut_core::conformance::{inspect, sketch};
    use prizecut_core::pipeline::Pipeline;

    use super::*;

    #[test]
    fn small_and_swept_moats_charge_just_the_arcs_towards_their_terminal() {
        for (length, radius) in [(30, 20), (3 * SWEEP_SIZE, 2 * SWEEP_SIZE)] {
            let edges: Vec<_> = (0..length).map(|v| format!("{v}-{}:2", v + 1)).collect();
            let path = sketch(&format!("{} 0! {length}!", edges.join(" ")));
            inspect(&path, &Pipeline::empty(&Registry::default()), |graph, _| {
                let (mut moat, cost) = (Moat::default(), graph.cost(EdgeId::new(0)).ticks());
                moat.load(graph, &Arborescence::new(graph, Some(VertexId::new(length))));
                moat.open(VertexId::new(0));
                let top = Cost::new(radius as i64 * cost + cost / 2);
                while moat.level() < top {
                    assert_eq!(moat.flood(|_| false, |_, _| true), None);
                    let next = moat.next_level();
                    moat.rise_to(next.min(top));
                }
                moat.settle();
                assert_eq!(moat.depth(VertexId::new(radius)).ticks(), cost / 2);
                let arcs = parallel::tabulate(graph.arc_slots(), closed_arc);
                let reduced = moat.reduced_costs(graph, None, arcs);
                for (v, edge) in graph.edges().enumerate() {
                    let inwards = match v.cmp(&radius) {
                        std::cmp::Ordering::Less => 0,
                        std::cmp::Ordering::Equal => cost / 2,
                        std::cmp::Ordering::Greater => cost,
                    };
                    assert_eq!(edge.arcs().map(|arc| reduced[arc].ticks()), [cost, inwards], "{v}");
                }
            });
        }
    }
}
