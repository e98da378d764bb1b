//! Disjoint sets of vertices.

use crate::VertexId;

/// Union by size with path halving.
#[derive(Clone, Debug)]
pub struct UnionFind {
    /// The parent, or minus the size of the set at its representative.
    parents: Vec<i32>,
}

impl UnionFind {
    /// The vertices `0..count`, each in a set of its own.
    pub fn new(count: usize) -> Self {
        Self { parents: vec![-1; count] }
    }

    /// The representative of a vertex's set.
    #[inline]
    pub fn find(&mut self, v: VertexId) -> VertexId {
        let mut v = v.index();
        while let Ok(parent) = usize::try_from(self.parents[v]) {
            let Ok(grandparent) = usize::try_from(self.parents[parent]) else {
                return VertexId::new(parent);
            };
            self.parents[v] = grandparent as i32;
            v = grandparent;
        }
        VertexId::new(v)
    }

    /// Joins the sets of two vertices. Returns false if they were one already.
    #[inline]
    pub fn unite(&mut self, u: VertexId, v: VertexId) -> bool {
        let (u, v) = (self.find(u), self.find(v));
        if u != v {
            let (large, small) = if self.parents[u] <= self.parents[v] { (u, v) } else { (v, u) };
            self.parents[large] += self.parents[small];
            self.parents[small] = large.index() as i32;
        }
        u != v
    }
}
