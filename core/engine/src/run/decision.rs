//! One side of a branching.

use prizecut_graph::Graph;
use prizecut_model::VertexId;

/// One side of a branching.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Decision {
    /// The vertex.
    pub vertex: VertexId,
    /// Whether it is fixed, as opposed to deleted.
    pub include: bool,
}

impl Decision {
    /// The decision to fix a vertex, or to delete it.
    pub const fn new(vertex: VertexId, include: bool) -> Self {
        Self { vertex, include }
    }

    /// The other side.
    pub const fn opposite(self) -> Self {
        Self::new(self.vertex, !self.include)
    }

    pub(crate) fn by_origin(self, graph: &Graph) -> Self {
        Self::new(graph.origin(self.vertex), self.include)
    }

    pub(crate) fn apply(self, graph: &mut Graph) {
        if self.include { graph.fix(self.vertex) } else { graph.delete_vertex(self.vertex) }
    }
}
