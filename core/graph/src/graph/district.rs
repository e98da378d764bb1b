//! A part of a graph as a graph of its own, whose edits can be repeated on the whole.
//!
//! A district has some vertices, and all edges between them. Those that have edges elsewhere too are
//! its *border*. An edit must hold whatever lies beyond that. So districts without a common vertex
//! can be reduced side by side: to each, the edits of the others only change what lies beyond.

use prizecut_model::internal::Sides;
use prizecut_model::{ArcId, EdgeId, VertexId};

use super::{Edit, Graph};
use crate::Cost;

/// How a district lies in its graph.
#[derive(Clone, Debug)]
pub struct District {
    /// By the district's ids: the graph's.
    vertices: Vec<VertexId>,
    edges: Vec<EdgeId>,
    border: Vec<VertexId>,
}

impl District {
    /// The district of some ascending vertices, and its graph, which keeps a journal. `place` says
    /// which of them a vertex is.
    ///
    /// If there are fixed vertices elsewhere, one more without edges stands for them.
    pub fn new(
        whole: &Graph,
        vertices: Vec<VertexId>,
        place: impl Fn(VertexId) -> Option<usize>,
    ) -> (Self, Graph) {
        let (mut edges, mut border) = (Vec::new(), Vec::new());
        for &v in &vertices {
            let inside = whole.links(v).iter().filter(|link| place(link.head).is_some());
            border.extend((inside.clone().count() < whole.degree(v)).then_some(v));
            edges.extend(inside.filter(|link| link.head > v).map(|link| link.edge()));
        }
        edges.sort_unstable();
        let local = |v| VertexId::new(place(v).unwrap_or_default());
        let mut prizes: Vec<Cost> = vertices.iter().map(|&v| whole.prize(v)).collect();
        let has_stand_in = prizes.iter().filter(|own| !own.is_finite()).count() < whole.fixed_count;
        prizes.extend(has_stand_in.then_some(Cost::INFINITE));
        let list = edges.iter().map(|&edge| (whole.ends(edge).map(local), whole.cost(edge)));

        let mut graph = Graph::lay_out(prizes, list.collect(), Cost::ZERO, whole.unit);
        let stand_in = has_stand_in.then(|| VertexId::new(vertices.len()));
        graph.set_border(border.iter().map(|&v| local(v)).chain(stand_in), true);
        (graph.conflicts, graph.journal) = (whole.conflicts.renumbered(&edges), Some(Vec::new()));
        (Self { vertices, edges, border }, graph)
    }

    /// The graph's id of one of its vertices.
    pub fn vertex(&self, v: VertexId) -> VertexId {
        self.vertices[v]
    }

    /// Makes its edits on the graph, which must have had none since but those of other districts.
    pub fn repeat(mut self, edits: &[Edit], whole: &mut Graph) {
        // Then each contraction keeps the same end, and the same of two parallel edges.
        whole.set_border(self.border.iter().copied(), true);
        for edit in edits {
            let arc = |arc: ArcId| self.edges[arc.edge()].arcs()[arc.side()];
            let edit = match *edit {
                Edit::DeleteEdge(edge) => Edit::DeleteEdge(self.edges[edge]),
                Edit::DeleteVertex(v) => Edit::DeleteVertex(self.vertices[v]),
                Edit::Fix(v) => Edit::Fix(self.vertices[v]),
                Edit::Contract(edge) => Edit::Contract(self.edges[edge]),
                Edit::ContractPathEnd(ref path) => {
                    Edit::ContractPathEnd(path.iter().copied().map(arc).collect())
                }
                Edit::Replace(v, ref pairs) => {
                    Edit::Replace(self.vertices[v], pairs.iter().map(|own| own.map(arc)).collect())
                }
                Edit::AddPath(ref path) => Edit::AddPath(path.iter().copied().map(arc).collect()),
                Edit::Conflict(pair) => Edit::Conflict(pair.map(|edge| self.edges[edge])),
                Edit::Arc(_) | Edit::Freeze(_) | Edit::Compact => {
                    unreachable!("a district is undirected, and keeps its ids")
                }
            };
            let slots = whole.edge_slots();
            whole.repeat(&edit);
            self.edges.extend((slots..whole.edge_slots()).map(EdgeId::new));
        }
        whole.set_border(self.border.iter().copied(), false);
    }
}

impl Graph {
    /// Whether a vertex may have more edges than this graph shows, since that is a
    /// *district* of a larger one. It counts as [proper](Self::is_proper), and is never deleted,
    /// replaced, or merged with another of its kind. Only tests that declare `districts` meet one.
    #[inline]
    pub fn is_border(&self, v: VertexId) -> bool {
        self.is_district && self.records[v].is_border
    }

    /// Whether it is one.
    pub fn is_district(&self) -> bool {
        self.is_district
    }

    fn set_border(&mut self, vertices: impl Iterator<Item = VertexId>, is_border: bool) {
        self.is_district = is_border;
        vertices.for_each(|v| self.records[v].is_border = is_border);
    }
}
