//! The ways in which a tree can pass through one region of the graph.

use prizecut_core::prelude::*;

use super::trace::{Trace, directions};

/// The most gates of a region.
pub(crate) const MAX_GATES: usize = 24;

/// Some of a region's gates, as bits.
pub(super) type Set = u32;

pub(super) fn bits(set: Set) -> impl Iterator<Item = usize> {
    prizecut_core::algorithms::bits(set.into())
}

/// Which gates a forest joins. Each gate has a byte: zero if the forest does not touch it, and else
/// one more than the first gate of its component.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Pattern([u64; MAX_GATES / 8]);

impl std::hash::Hash for Pattern {
    #[inline]
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.0.iter().for_each(|&word| state.write_u64(word ^ word >> 29));
    }
}

/// By byte: a word whose bytes are that byte's bits.
static SPREAD: [u64; 256] = {
    let (mut table, mut byte) = ([0; 256], 1);
    while byte < 256 {
        table[byte] = table[byte >> 1] << 8 | byte as u64 & 1;
        byte += 1;
    }
    table
};

impl Pattern {
    /// Adds a component, which must not be empty nor overlap another.
    #[inline]
    pub fn add(&mut self, component: Set) {
        let label = u64::from(component.trailing_zeros() + 1);
        for (i, word) in self.0.iter_mut().enumerate() {
            *word |= SPREAD[(component >> (8 * i)) as usize & 255] * label;
        }
    }

    /// Labels a gate that has no label yet.
    #[inline]
    pub fn set(&mut self, gate: usize, label: usize) {
        self.0[gate / 8] |= (label as u64) << (8 * (gate % 8));
    }

    /// The components of both, which must not overlap.
    #[inline]
    pub fn with(&self, other: &Self) -> Self {
        Self(std::array::from_fn(|i| self.0[i] | other.0[i]))
    }

    #[inline]
    pub fn label(&self, gate: usize) -> usize {
        (self.0[gate / 8] >> (8 * (gate % 8))) as usize & 255
    }

    /// Fills in each component at its label, given the bit of each gate. The untouched gates are
    /// at zero.
    #[inline]
    pub fn components(&self, places: &[Set]) -> [Set; MAX_GATES + 1] {
        let mut components = [0; MAX_GATES + 1];
        for (gate, place) in places.iter().enumerate() {
            components[self.label(gate)] |= place;
        }
        components
    }
}

/// The best forest with one pattern.
#[derive(Clone, Copy, Debug)]
pub(super) struct Way {
    pub pattern: Pattern,
    /// Its edges, less the prizes of its inner vertices.
    pub cost: Cost,
    /// The ways through the two halves of the region that it is made of.
    pub halves: [u32; 2],
}

/// A vertex of a region, and how many of its edges the region has.
#[derive(Clone, Copy, Debug)]
pub(super) struct Gate {
    pub vertex: VertexId,
    edges: u32,
    /// The same for the arcs that enter it and leave it, in a directed graph.
    arcs: [u32; 2],
}

impl Gate {
    /// The same vertex in the union of two regions.
    pub fn with(self, other: Self) -> Self {
        let arcs = [0, 1].map(|way| self.arcs[way] + other.arcs[way]);
        Self { edges: self.edges + other.edges, arcs, ..self }
    }

    /// Whether the rest of a tree may bring the root to it.
    pub fn is_entered_elsewhere(self, graph: &Graph) -> bool {
        graph.entries(self.vertex).nth(self.arcs[0] as usize).is_some()
            || graph.root() == Some(self.vertex)
    }

    pub fn is_left_elsewhere(self, graph: &Graph) -> bool {
        graph.exits(self.vertex).nth(self.arcs[1] as usize).is_some()
    }

    pub fn is_inner(self, graph: &Graph) -> bool {
        self.edges as usize == graph.degree(self.vertex) && !is_lasting(graph, self.vertex)
    }
}

/// Whether a vertex stays a gate, even of the whole graph.
#[inline]
pub(super) fn is_lasting(graph: &Graph, v: VertexId) -> bool {
    graph.is_border(v) || graph.root() == Some(v)
}

/// A set of edges, and the ways through it.
#[derive(Debug, Default)]
pub(super) struct Table {
    /// Its vertices that have edges elsewhere, and the ends of a single edge.
    pub gates: Vec<Gate>,
    pub ways: Vec<Way>,
    pub edges: usize,
    /// How many of its other vertices are fixed.
    pub fixed: usize,
    /// What the best whole tree within it costs, without the baseline.
    pub best: Option<Cost>,
    pub trace: Trace,
    /// The memory of its ways and its trace, if it was joined.
    pub bytes: usize,
}

impl Table {
    pub fn gate(&self, v: VertexId) -> Option<Gate> {
        self.gates.iter().find(|gate| gate.vertex == v).copied()
    }

    /// One edge. Its first way leaves the edge out, and the others take it in each of its
    /// [directions].
    pub fn of_edge(graph: &Graph, edge: EdgeId) -> Self {
        let (ends, mut without) = (graph.ends(edge), Pattern::default());
        (0..2).filter(|&i| graph.is_fixed(ends[i])).for_each(|i| without.add(1 << i));
        let way = |pattern, cost| Way { pattern, cost, halves: [0; 2] };
        let with = |arc: ArcId| {
            let mut pattern = Pattern::default();
            (0..2).for_each(|gate| pattern.set(gate, 1 + usize::from(graph.tail(arc) == ends[1])));
            way(pattern, graph.arc_cost(arc))
        };
        let ways = [way(without, Cost::ZERO)]
            .into_iter()
            .chain(directions(graph, edge).map(with))
            .collect();
        let [forward, backward] = edge.arcs().map(|arc| u32::from(graph.has_arc(arc)));
        let gate = |vertex, arcs| Gate { vertex, edges: 1, arcs };
        let gates = vec![gate(ends[0], [backward, forward]), gate(ends[1], [forward, backward])];
        Self { gates, ways, edges: 1, trace: Trace::Edge(edge), ..Self::default() }
    }

    /// No edge.
    pub fn of_vertex(v: VertexId) -> Self {
        let way = Way { pattern: Pattern::default(), cost: Cost::ZERO, halves: [0; 2] };
        Self {
            gates: vec![Gate { vertex: v, edges: 0, arcs: [0; 2] }],
            ways: vec![way],
            trace: Trace::Vertex(v),
            ..Self::default()
        }
    }
}
