//! The log that expands a tree of a reduced graph to a subgraph of the graph it came from.

use std::sync::Arc;

use prizecut_model::{EdgeId, VertexId};

use super::Graph;
use crate::Cost;

/// An edit that changes what a vertex or edge stands for. Deleting and fixing need no entry.
#[derive(Clone, Debug)]
pub(super) enum Step {
    /// `kept` now includes `removed` and the edge between them.
    Contract { kept: VertexId, removed: VertexId, edge: EdgeId },
    /// The new `edge` stands for the path of two `parts` through `vertex`.
    Replace { vertex: VertexId, edge: EdgeId, parts: [EdgeId; 2] },
    /// A tree with `to` also gets `path`, a vertex and its onward edge at a time, until it is met.
    Escort { to: VertexId, path: Box<[(VertexId, EdgeId)]> },
}

/// The steps taken under one numbering, and how the next numbering maps to it.
#[derive(Debug)]
pub(super) struct Segment {
    pub before: History,
    pub vertex_slots: usize,
    pub edge_slots: usize,
    pub vertices: Vec<VertexId>,
    pub edges: Vec<EdgeId>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct History {
    pub earlier: Option<Arc<Segment>>,
    renumberings: usize,
    pub steps: Vec<Step>,
}

/// A moment in a graph's history. The default is its creation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    renumberings: usize,
    steps: usize,
}

/// A subgraph, as flags by id. That of a tree is connected and costs no more than the tree.
#[derive(Clone, Debug)]
pub struct Expansion {
    /// By id, whether it has each.
    pub vertices: Vec<bool>,
    /// Likewise.
    pub edges: Vec<bool>,
}

impl History {
    pub fn push(&mut self, step: Step) {
        self.steps.push(step);
    }

    pub fn position(&self) -> Position {
        Position { renumberings: self.renumberings, steps: self.steps.len() }
    }

    /// Starts a new numbering, given the old ids in their new order.
    pub fn renumbered(
        self,
        (vertex_slots, edge_slots): (usize, usize),
        vertices: Vec<VertexId>,
        edges: Vec<EdgeId>,
    ) -> Self {
        let renumberings = self.renumberings + 1;
        let segment = Segment { before: self, vertex_slots, edge_slots, vertices, edges };
        Self { earlier: Some(Arc::new(segment)), renumberings, steps: Vec::new() }
    }
}

impl Expansion {
    /// With nothing in it.
    pub fn empty(vertex_slots: usize, edge_slots: usize) -> Self {
        Self { vertices: vec![false; vertex_slots], edges: vec![false; edge_slots] }
    }

    /// `partial` says that this is a union of trees, any of which may need a whole escort.
    fn undo(&mut self, step: &Step, partial: bool) {
        match *step {
            Step::Contract { kept, removed, edge } if self.vertices[kept] => {
                self.vertices[removed] = true;
                self.edges[edge] = true;
            }
            Step::Replace { vertex, edge, parts } if self.edges[edge] => {
                self.vertices[vertex] = true;
                self.edges[edge] = false;
                parts.into_iter().for_each(|part| self.edges[part] = true);
            }
            Step::Escort { to, ref path } if self.vertices[to] => {
                for &(v, edge) in path {
                    if std::mem::replace(&mut self.vertices[v], true) && !partial {
                        break;
                    }
                    self.edges[edge] = true;
                }
            }
            _ => {}
        }
    }

    fn before(&self, segment: &Segment) -> Self {
        let mut old = Self::empty(segment.vertex_slots, segment.edge_slots);
        for (&v, &inside) in segment.vertices.iter().zip(&self.vertices) {
            old.vertices[v] = inside;
        }
        for (&edge, &inside) in segment.edges.iter().zip(&self.edges) {
            old.edges[edge] = inside;
        }
        old
    }
}

impl Graph {
    pub(crate) fn position(&self) -> Position {
        self.history.position()
    }

    /// What a tree of this graph stands for in the graph as it was created.
    pub(crate) fn expand(&self, vertices: &[VertexId], edges: &[EdgeId]) -> Expansion {
        let (vertices, edges) = (vertices.iter().copied(), edges.iter().copied());
        self.unwind(vertices, edges, self.position(), Position::default(), false)
    }

    /// Everything that any tree of this graph can stand for at an earlier moment.
    pub(crate) fn footprint(&self, then: Position) -> Expansion {
        self.unwind(self.vertices(), self.edges(), self.position(), then, true)
    }

    /// Hands over the best single-vertex tree found since the last call, expanded.
    pub(crate) fn take_candidate(&mut self) -> Option<(Cost, Expansion)> {
        let (cost, position, v) = self.candidate.take()?;
        let vertices = (v != VertexId::NONE).then_some(v);
        Some((cost, self.unwind(vertices, None, position, Position::default(), false)))
    }

    /// Takes vertices and edges of the moment `from` back to the earlier moment `to`.
    fn unwind(
        &self,
        vertices: impl IntoIterator<Item = VertexId>,
        edges: impl IntoIterator<Item = EdgeId>,
        from: Position,
        to: Position,
        partial: bool,
    ) -> Expansion {
        let (mut history, mut slots) = (&self.history, (self.vertex_slots(), self.edge_slots()));
        while let Some(segment) = &history.earlier
            && history.renumberings > from.renumberings
        {
            (history, slots) = (&segment.before, (segment.vertex_slots, segment.edge_slots));
        }
        let mut expansion = Expansion::empty(slots.0, slots.1);
        vertices.into_iter().for_each(|v| expansion.vertices[v] = true);
        edges.into_iter().for_each(|edge| expansion.edges[edge] = true);

        let mut end = from.steps;
        loop {
            let last = history.renumberings == to.renumberings;
            for step in history.steps[if last { to.steps } else { 0 }..end].iter().rev() {
                expansion.undo(step, partial);
            }
            match &history.earlier {
                Some(segment) if !last => {
                    expansion = expansion.before(segment);
                    history = &segment.before;
                    end = history.steps.len();
                }
                _ => return expansion,
            }
        }
    }
}
