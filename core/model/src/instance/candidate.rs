//! A solution, directed away from its roots.

use std::collections::HashSet;

use super::constraint::{Row, Term};
use super::{Instance, TreeError};
use crate::decimal::Exact;
use crate::{ArcId, EdgeId, VertexId};

/// A tree or a forest, in which each vertex comes after its parent.
#[derive(Clone, Debug, Default)]
pub struct Candidate {
    pub(super) places: Vec<Place>,
}

/// A vertex of a [`Candidate`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Place {
    /// The vertex.
    pub vertex: VertexId,
    /// The arc from its parent; `None` at a root.
    pub arc: Option<ArcId>,
    /// The number of edges between it and its root.
    pub depth: usize,
}

impl Candidate {
    /// Each vertex with its arc and its depth.
    pub fn places(&self) -> &[Place] {
        &self.places
    }

    /// The vertices.
    pub fn vertices(&self) -> impl ExactSizeIterator<Item = VertexId> + Clone {
        self.places.iter().map(|place| place.vertex)
    }

    /// The edges, each leading away from its root.
    pub fn arcs(&self) -> impl Iterator<Item = ArcId> + Clone {
        self.places.iter().filter_map(|place| place.arc)
    }

    /// Every term that it has.
    pub fn terms(&self) -> impl Iterator<Item = Term> {
        self.places.iter().flat_map(|&Place { vertex, arc, .. }| {
            let entry = arc.map_or(Term::Root(vertex), Term::Arc);
            [Term::Vertex(vertex), entry].into_iter().chain(arc.map(|arc| Term::Edge(arc.edge())))
        })
    }

    /// Whether it satisfies some rows, in exact arithmetic.
    pub fn satisfies(&self, rows: &[Row]) -> bool {
        let terms: HashSet<Term> = self.terms().collect();
        rows.iter().all(|row| {
            let weights = row.terms.iter().filter(|own| terms.contains(&own.0)).map(|own| own.1);
            weights.chain([-row.most]).sum::<Exact>().sign().is_le()
        })
    }

    /// Its vertices and its edges, ascending.
    pub(crate) fn sorted(&self) -> (Vec<VertexId>, Vec<EdgeId>) {
        let mut vertices: Vec<_> = self.vertices().collect();
        let mut edges: Vec<_> = self.arcs().map(ArcId::edge).collect();
        vertices.sort_unstable();
        edges.sort_unstable();
        (vertices, edges)
    }
}

/// By vertex: the arcs of a forest that leave it, whether they may be used or not.
struct Forest<'a> {
    instance: &'a Instance,
    leaving: Vec<Vec<ArcId>>,
}

impl Forest<'_> {
    /// The tree of a vertex, breadth-first from there.
    fn from(&self, root: VertexId) -> Vec<Place> {
        let (mut places, mut next) = (vec![Place { vertex: root, arc: None, depth: 0 }], 0);
        while let Some(&Place { vertex, arc: entry, depth }) = places.get(next) {
            let onward = self.leaving[vertex].iter().filter(|arc| Some(arc.reversed()) != entry);
            places.extend(onward.map(|&arc| Place {
                vertex: self.instance.head(arc),
                arc: Some(arc),
                depth: depth + 1,
            }));
            next += 1;
        }
        places
    }
}

impl Instance {
    /// Directs a forest away from its roots. Of the vertices at which a tree may begin, it takes one
    /// that makes it shallowest.
    pub(super) fn orient(
        &self,
        vertices: &[VertexId],
        edges: &[EdgeId],
        may_begin: impl Fn(VertexId) -> bool,
    ) -> Result<Candidate, TreeError> {
        let mut forest = Forest { instance: self, leaving: vec![Vec::new(); self.vertex_count()] };
        for arc in edges.iter().flat_map(|edge| edge.arcs()) {
            forest.leaving[self.tail(arc)].push(arc);
        }
        // By vertex, if the tree began there: its depth, and the arcs that would run backwards.
        let mut heights = vec![None; self.vertex_count()];
        let (mut faults, mut places) = (vec![0; self.vertex_count()], Vec::new());
        for &first in vertices {
            if heights[first].is_some() {
                continue;
            }
            let tree = forest.from(first);
            let is_wrong = |arc: ArcId| usize::from(!self.has_arc(arc));
            faults[first] = tree.iter().filter_map(|place| place.arc).map(is_wrong).sum();
            for arc in tree.iter().filter_map(|place| place.arc) {
                faults[self.head(arc)] =
                    faults[self.tail(arc)] + is_wrong(arc.reversed()) - is_wrong(arc);
            }
            // One end of a longest path is farthest from any vertex.
            let one = forest.from(tree[tree.len() - 1].vertex);
            let other = forest.from(one[one.len() - 1].vertex);
            for place in one.iter().chain(&other) {
                heights[place.vertex] = heights[place.vertex].max(Some(place.depth));
            }
            let roots = tree.iter().map(|place| place.vertex).filter(|&v| may_begin(v));
            let root = roots.min_by_key(|&v| (faults[v], heights[v]));
            places.extend(forest.from(root.ok_or(TreeError::Disconnected(first))?));
        }
        match places.iter().filter_map(|place| place.arc).find(|&arc| !self.has_arc(arc)) {
            Some(arc) => Err(TreeError::WrongWay([self.head(arc), self.tail(arc)])),
            None => Ok(Candidate { places }),
        }
    }

    /// Checks that the vertices and edges are a feasible tree or forest, and directs it away from
    /// its roots.
    pub fn candidate(
        &self,
        vertices: &[VertexId],
        edges: &[EdgeId],
    ) -> Result<Candidate, TreeError> {
        self.check_connections(vertices, edges)?;
        let may_begin = self.beginnings();
        let candidate = self.orient(vertices, edges, |v| may_begin[v])?;
        match self.constraints().find(|own| !own.accepts(self, &candidate)) {
            Some(violated) => Err(TreeError::Violates(violated.describe())),
            None => Ok(candidate),
        }
    }

    /// The ends of each of a solution's edges. With arcs or constraints, that nearer the root is first.
    pub fn pairs(&self, vertices: &[VertexId], edges: &[EdgeId]) -> Vec<[VertexId; 2]> {
        let tree = (!self.is_plain()).then(|| self.candidate(vertices, edges).ok()).flatten();
        let arcs: HashSet<ArcId> = tree.iter().flat_map(Candidate::arcs).collect();
        let arc = |edge: &EdgeId| edge.arcs()[usize::from(arcs.contains(&edge.arcs()[1]))];
        edges.iter().map(arc).map(|arc| [self.tail(arc), self.head(arc)]).collect()
    }

    /// By vertex: whether a tree may begin there.
    pub(super) fn beginnings(&self) -> Vec<bool> {
        let listed = match &self.forest {
            Some(forest) => forest.roots.as_deref(),
            None => self.root.as_ref().map(std::slice::from_ref),
        };
        let mut flags = vec![listed.is_none(); self.vertex_count()];
        listed.into_iter().flatten().for_each(|&v| flags[v] = true);
        flags
    }
}
