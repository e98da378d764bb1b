//! Limits on the number of the tree's edges at a vertex, whichever way they lead.

use std::collections::BTreeMap;

use super::{Candidate, Constraint, Row, SafeEdits, Shape, Term, counted};
use crate::{Instance, VertexId};

/// The most edges at each vertex.
#[derive(Clone, Debug)]
pub struct MaxDegree {
    usual: Option<usize>,
    own: BTreeMap<VertexId, usize>,
}

impl MaxDegree {
    /// The same at every vertex.
    pub fn of_all(most: usize) -> Self {
        Self { usual: Some(most), own: BTreeMap::new() }
    }

    /// At some vertices. One that is listed twice has the lesser.
    pub fn of_each(limits: impl IntoIterator<Item = (VertexId, usize)>) -> Self {
        let mut own = BTreeMap::new();
        for (v, most) in limits {
            own.entry(v).and_modify(|old: &mut usize| *old = most.min(*old)).or_insert(most);
        }
        Self { usual: None, own }
    }

    /// The limit, if it is that [of all](Self::of_all).
    pub fn usual(&self) -> Option<usize> {
        self.usual
    }

    /// The limit at a vertex; `usize::MAX` if it has none.
    pub fn at(&self, v: VertexId) -> usize {
        self.own.get(&v).copied().or(self.usual).unwrap_or(usize::MAX)
    }
}

impl Constraint for MaxDegree {
    fn describe(&self) -> String {
        match self.usual {
            Some(most) => format!("at most {} at a vertex", counted(most, ["edge", "edges"])),
            None => {
                format!("the degrees given for {}", counted(self.own.len(), ["vertex", "vertices"]))
            }
        }
    }

    fn accepts(&self, instance: &Instance, tree: &Candidate) -> bool {
        let mut ends: Vec<_> = tree.arcs().flat_map(|arc| instance.ends(arc.edge())).collect();
        ends.sort_unstable();
        ends.chunk_by(|a, b| a == b).all(|own| own.len() <= self.at(own[0]))
    }

    fn rows(&self, instance: &Instance) -> Vec<Row> {
        let mut edges = vec![Vec::new(); instance.vertex_count()];
        for edge in instance.edges() {
            instance.ends(edge).into_iter().for_each(|v| edges[v].push((Term::Edge(edge), 1)));
        }
        let tight = instance.vertices().zip(edges).filter(|(v, edges)| edges.len() > self.at(*v));
        let row = |(v, edges): (VertexId, Vec<_>)| {
            Row::at_most(edges.into_iter().chain([(Term::Vertex(v), -(self.at(v) as i64))]), 0)
        };
        tight.map(row).collect()
    }

    fn shape(&self, instance: &Instance) -> Shape {
        let leaves = instance.vertices().filter(|&v| self.at(v) <= 1).collect();
        let is_whole = instance.vertices().all(|v| matches!(self.at(v), 1 | usize::MAX));
        Shape { leaves, is_whole, ..Shape::default() }
    }

    fn safe_edits(&self, _: &Instance) -> SafeEdits {
        SafeEdits::ALL
    }
}

/// Vertices that the tree must not pass through: each has at most one edge. None is required.
#[derive(Clone, Debug)]
pub struct Leaves(MaxDegree);

impl Leaves {
    /// For these vertices.
    pub fn new(vertices: impl IntoIterator<Item = VertexId>) -> Self {
        Self(MaxDegree::of_each(vertices.into_iter().map(|v| (v, 1))))
    }

    /// Ascending.
    pub fn vertices(&self) -> impl Iterator<Item = VertexId> {
        self.0.own.keys().copied()
    }
}

impl Constraint for Leaves {
    fn describe(&self) -> String {
        counted(self.0.own.len(), ["vertex only as a leaf", "vertices only as leaves"])
    }

    fn accepts(&self, instance: &Instance, tree: &Candidate) -> bool {
        self.0.accepts(instance, tree)
    }

    fn rows(&self, instance: &Instance) -> Vec<Row> {
        self.0.rows(instance)
    }

    fn shape(&self, instance: &Instance) -> Shape {
        self.0.shape(instance)
    }

    fn safe_edits(&self, _: &Instance) -> SafeEdits {
        SafeEdits::ALL
    }
}
