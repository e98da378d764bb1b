//! Lays out a graph's arrays: from an edge list, as a subgraph, or afresh once it has shrunk.

use super::{EdgeRecord, Edit, Graph, History, Link, Span, VertexRecord};
use crate::{Cost, EdgeId, VertexId};

impl Graph {
    /// A graph whose ids are the positions in `prizes` and `edges`. Loops, edges of infinite
    /// cost and all but the cheapest of parallel edges start out deleted.
    pub(crate) fn new(
        prizes: Vec<Cost>,
        edges: &[([VertexId; 2], Cost)],
        offset: Cost,
        unit: Cost,
    ) -> Self {
        let mut graph = Self::lay_out(prizes, edges, offset, unit);
        graph.remove_parallel_edges();
        graph.consider_trivial_trees();
        graph
    }

    /// The problem restricted to some edges, their ends and the fixed vertices, with no history
    /// and no cutoff. Also returns each of its vertices' id in this graph.
    pub(crate) fn subgraph(&self, edges: &[EdgeId]) -> (Self, Vec<VertexId>) {
        let mut kept: Vec<bool> = self.prizes.iter().map(|&prize| !prize.is_finite()).collect();
        edges.iter().flat_map(|&edge| self.ends(edge)).for_each(|v| kept[v] = true);
        let vertices: Vec<VertexId> = self.vertices().filter(|&v| kept[v]).collect();
        let mut graph = self.renumber(&vertices, edges);
        graph.remove_parallel_edges();
        graph.consider_trivial_trees();
        (graph, vertices)
    }

    /// Whether so many ids are dead that [`Self::compact`] pays.
    pub(crate) fn is_sparse(&self) -> bool {
        2 * (self.edge_count + self.vertex_count) < self.edge_slots() + self.vertex_slots()
    }

    /// Renumbers vertices and edges from zero, in their present order.
    pub(crate) fn compact(&mut self) {
        self.note(|| Edit::Compact);
        let (vertices, edges): (Vec<_>, Vec<_>) =
            (self.vertices().collect(), self.edges().collect());
        let mut new = self.renumber(&vertices, &edges);
        for (record, &v) in new.records.iter_mut().zip(&vertices) {
            *record = VertexRecord { capacity: record.capacity, ..self.records[v] };
        }
        if !self.labels.is_empty() {
            new.labels = edges.iter().map(|&edge| self.label(edge)).collect();
        }
        let slots = (self.vertex_slots(), self.edge_slots());
        *self = Self {
            history: std::mem::take(&mut self.history).renumbered(slots, vertices, edges),
            journal: self.journal.take(),
            visits: std::mem::take(&mut self.visits),
            shape: self.shape + 1,
            cutoff: self.cutoff,
            closed: self.closed,
            candidate: self.candidate,
            clock: self.clock,
            ..new
        };
    }

    fn renumber(&self, vertices: &[VertexId], edges: &[EdgeId]) -> Self {
        let mut new_id = vec![VertexId::NONE; self.vertex_slots()];
        for (i, &v) in vertices.iter().enumerate() {
            new_id[v] = VertexId::new(i);
        }
        let edges: Vec<_> =
            edges.iter().map(|&e| (self.ends(e).map(|v| new_id[v]), self.cost(e))).collect();
        let prizes = vertices.iter().map(|&v| self.prize(v)).collect();
        let mut graph = Self::lay_out(prizes, &edges, self.offset, self.unit);
        graph.offset += self.total_prize - graph.total_prize;
        graph
    }

    pub(super) fn lay_out(
        prizes: Vec<Cost>,
        edges: &[([VertexId; 2], Cost)],
        offset: Cost,
        unit: Cost,
    ) -> Self {
        let usable = |&([u, v], cost): &([VertexId; 2], Cost)| u != v && cost.is_finite();
        let mut records: Vec<VertexRecord> = (0..prizes.len())
            .map(|v| VertexRecord {
                capacity: 0,
                origin: VertexId::new(v),
                changed: 0,
                alive: true,
            })
            .collect();
        for &(ends, _) in edges.iter().filter(|edge| usable(edge)) {
            ends.into_iter().for_each(|v| records[v].capacity += 1);
        }
        let mut arc_count = 0;
        let mut spans = Vec::with_capacity(records.len());
        for record in &records {
            spans.push(Span { start: arc_count, degree: 0 });
            arc_count += record.capacity;
        }
        let mut links = vec![Link::default(); arc_count as usize];
        let edges = edges.iter().enumerate().map(|(i, edge @ &(ends, cost))| {
            if !usable(edge) {
                return EdgeRecord { ends: [VertexId::NONE; 2], slots: [0; 2] };
            }
            let slots = EdgeId::new(i).arcs().map(|arc| {
                let span: &mut Span = &mut spans[ends[arc.side()]];
                let slot = span.start + span.degree;
                span.degree += 1;
                links[slot as usize] = Link { head: ends[1 - arc.side()], arc, cost };
                slot
            });
            EdgeRecord { ends, slots }
        });
        Self {
            edges: edges.collect(),
            labels: Vec::new(),
            vertex_count: prizes.len(),
            edge_count: arc_count as usize / 2,
            fixed_count: prizes.iter().filter(|prize| !prize.is_finite()).count(),
            total_prize: prizes.iter().copied().filter(|prize| prize.is_finite()).sum(),
            spans,
            links,
            prizes,
            records,
            offset,
            unit,
            cutoff: Cost::INFINITE,
            closed: false,
            frozen: false,
            shape: 0,
            history: History::default(),
            candidate: None,
            journal: None,
            clock: 0,
            visits: Vec::new(),
        }
    }

    fn remove_parallel_edges(&mut self) {
        // The tail from which each vertex was last seen, and over which edge.
        let mut seen = vec![(VertexId::NONE, EdgeId::NONE); self.vertex_slots()];
        let mut surplus = Vec::new();
        for v in (0..self.vertex_slots()).map(VertexId::new) {
            for link in self.links(v).iter().filter(|link| link.head > v) {
                let (tail, best) = &mut seen[link.head];
                if *tail != v {
                    (*tail, *best) = (v, link.edge());
                } else if link.cost < self.cost(*best) {
                    surplus.push(std::mem::replace(best, link.edge()));
                } else {
                    surplus.push(link.edge());
                }
            }
        }
        surplus.into_iter().for_each(|edge| self.remove_edge(edge));
    }

    /// Records the empty tree, or a single vertex if that is better.
    fn consider_trivial_trees(&mut self) {
        if !self.is_rooted() {
            self.cutoff = self.baseline();
            self.candidate = Some((self.cutoff, self.position(), VertexId::NONE));
        }
        if let Some(v) = self.terminals().max_by_key(|&v| self.prize(v)) {
            self.consider_alone(v);
        }
    }
}
