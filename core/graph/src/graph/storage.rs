//! Keeps the link arena and the edge table in step. Knows nothing of prizes or trees.

use prizecut_model::internal::Sides;
use prizecut_model::{ArcId, EdgeId, VertexId};

use super::{EdgeRecord, Graph, Link};
use crate::Cost;

impl Graph {
    /// Adds an edge under a new id. The ends must differ and not be adjacent.
    pub(super) fn insert_edge(&mut self, u: VertexId, v: VertexId, cost: Cost) -> EdgeId {
        let edge = EdgeId::new(self.edges.len());
        self.edges.push(EdgeRecord { ends: [u, v], slots: [0; 2] });
        let [forward, backward] = edge.arcs();
        self.attach(u, Link { head: v, arc: forward, cost });
        self.attach(v, Link { head: u, arc: backward, cost });
        self.edge_count += 1;
        edge
    }

    /// The id of a new edge that is gone already.
    pub(super) fn spend_edge_id(&mut self) -> EdgeId {
        self.edges.push(EdgeRecord { ends: [VertexId::NONE; 2], slots: [0; 2] });
        EdgeId::new(self.edges.len() - 1)
    }

    #[inline]
    pub(super) fn remove_edge(&mut self, edge: EdgeId) {
        for arc in edge.arcs() {
            self.detach(arc);
        }
        self.edges[edge].ends = [VertexId::NONE; 2];
        self.edge_count -= 1;
    }

    pub(super) fn remove_edges_at(&mut self, v: VertexId) {
        while let Some(link) = self.links(v).last() {
            self.remove_edge(link.edge());
        }
    }

    /// Makes `tail` the tail of an arc, which keeps its id. It must not be adjacent to the head.
    pub(super) fn move_tail(&mut self, link: Link, tail: VertexId) {
        self.detach(link.arc);
        self.attach(tail, link);
        let record = &mut self.edges[link.edge()];
        record.ends[link.arc.side()] = tail;
        self.links[record.slots[link.arc.reversed().side()] as usize].head = tail;
        self.touch(link.head);
    }

    #[inline]
    pub(super) fn touch(&mut self, v: VertexId) {
        self.records[v].changed = self.clock;
    }

    fn attach(&mut self, tail: VertexId, link: Link) {
        if self.spans[tail].degree == self.records[tail].capacity {
            self.grow(tail);
        }
        let span = &mut self.spans[tail];
        let slot = span.start + span.degree;
        span.degree += 1;
        self.place(link, slot);
        self.touch(tail);
    }

    #[inline]
    fn detach(&mut self, arc: ArcId) {
        let tail = self.tail(arc);
        let span = &mut self.spans[tail];
        span.degree -= 1;
        let last = self.links[(span.start + span.degree) as usize];
        self.place(last, self.edges[arc.edge()].slots[arc.side()]);
        self.touch(tail);
    }

    #[inline]
    pub(super) fn place(&mut self, link: Link, slot: u32) {
        self.links[slot as usize] = link;
        self.edges[link.edge()].slots[link.arc.side()] = slot;
    }

    /// Moves a vertex's links to the end of the arena, with room to spare.
    fn grow(&mut self, v: VertexId) {
        let old = self.spans[v];
        let (start, capacity) = (self.links.len(), 2 * old.degree + 2);
        let end = start + capacity as usize;
        assert!(u32::try_from(end).is_ok(), "the graph outgrew its 32-bit indices");
        self.links.resize(end, Link::default());
        for i in 0..old.degree {
            self.place(self.links[(old.start + i) as usize], start as u32 + i);
        }
        self.spans[v].start = start as u32;
        self.records[v].capacity = capacity;
    }
}
