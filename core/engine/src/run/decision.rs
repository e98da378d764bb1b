//! One side of a branching.

use prizecut_graph::Graph;
use prizecut_model::{ArcId, VertexId};

/// One side of a branching.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Decision {
    /// The vertex.
    pub vertex: VertexId,
    /// Whether it is fixed, as opposed to deleted.
    pub include: bool,
    /// If it is [about an arc](Self::on_arc) into the vertex: its tail.
    pub parent: Option<VertexId>,
}

impl Decision {
    /// The decision to fix a vertex, or to delete it.
    pub const fn new(vertex: VertexId, include: bool) -> Self {
        Self { vertex, include, parent: None }
    }

    /// The decision that the tree enters a vertex by an arc, or that it does without that arc. It is
    /// for a graph with [limits](Graph::limits), and a vertex with several ways in.
    pub fn on_arc(graph: &Graph, arc: ArcId, include: bool) -> Self {
        Self { vertex: graph.head(arc), include, parent: Some(graph.tail(arc)) }
    }

    /// The other side.
    pub const fn opposite(self) -> Self {
        Self { include: !self.include, ..self }
    }

    /// The same decision on other names for its vertices, if they have any.
    pub(crate) fn renamed(self, name: impl Fn(VertexId) -> Option<VertexId>) -> Option<Self> {
        let parent = self.parent.map_or(Some(None), |parent| name(parent).map(Some))?;
        Some(Self { vertex: name(self.vertex)?, parent, ..self })
    }

    pub(crate) fn by_origin(self, graph: &Graph) -> Self {
        self.renamed(|v| Some(graph.origin(v))).unwrap_or(self)
    }

    /// Whether both of its sides take something from a graph.
    pub(crate) fn divides(self, graph: &Graph) -> bool {
        let v = self.vertex;
        v.index() < graph.vertex_slots()
            && match self.parent {
                None => graph.has_vertex(v) && !graph.is_fixed(v),
                Some(parent) => {
                    graph.limits().is_some()
                        && graph.entries(v).nth(1).is_some()
                        && graph.entries(v).any(|entry| graph.tail(entry.arc) == parent)
                }
            }
    }

    pub(crate) fn apply(self, graph: &mut Graph) {
        if let Some(parent) = self.parent {
            let entries = graph.entries(self.vertex).map(|entry| entry.arc);
            let doomed: Vec<_> =
                entries.filter(|&arc| (graph.tail(arc) == parent) != self.include).collect();
            doomed.into_iter().for_each(|arc| graph.delete_arc(arc));
        } else if !self.include {
            graph.delete_vertex(self.vertex);
        }
        if self.include {
            graph.fix(self.vertex);
        }
    }
}
