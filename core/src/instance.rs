//! A problem as the user states it.

use crate::algorithms::UnionFind;
use crate::{Decimal, EdgeId, VertexId};

/// The most vertices that an instance may have.
pub const MAX_VERTICES: usize = 250_000_000;
/// The most edges that an instance may have.
pub const MAX_EDGES: usize = 500_000_000;

/// A graph with edge costs, vertex prizes and fixed vertices.
///
/// The task is a tree that contains every fixed vertex and minimises the cost of its edges plus
/// the prizes of the vertices left out. With no fixed vertex the problem is unrooted, and with no
/// prize it is the plain Steiner tree problem. Loops, parallel edges, zero costs and several
/// components are all allowed.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Instance {
    ends: Vec<[VertexId; 2]>,
    costs: Vec<Decimal>,
    prizes: Vec<Decimal>,
    fixed: Vec<bool>,
}

/// Why something cannot be part of an [`Instance`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum InstanceError {
    /// A vertex index is not below the vertex count.
    #[error("vertex index {index} is out of range for {count} vertices")]
    NoSuchVertex {
        /// The index given.
        index: usize,
        /// The number of vertices.
        count: usize,
    },
    /// An edge cost is negative.
    #[error("the edge cost {0} is negative")]
    NegativeCost(Decimal),
    /// A prize is negative.
    #[error("the prize {0} is negative")]
    NegativePrize(Decimal),
    /// The instance is too large.
    #[error("an instance can have at most {MAX_VERTICES} vertices and {MAX_EDGES} edges")]
    TooLarge,
}

/// Why some vertices and edges are not a feasible tree of an [`Instance`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TreeError {
    /// The vertex is out of range or listed twice.
    #[error("vertex index {} is out of range or listed twice", .0.index())]
    BadVertex(VertexId),
    /// The edge is out of range, leaves the listed vertices or closes a cycle.
    #[error("edge index {} is out of range, leaves the tree or closes a cycle", .0.index())]
    BadEdge(EdgeId),
    /// The fixed vertex is left out.
    #[error("the fixed vertex of index {} is missing", .0.index())]
    MissingVertex(VertexId),
    /// The edges do not connect the vertices.
    #[error("the edges do not connect the vertices")]
    Disconnected,
}

impl Instance {
    /// An instance with vertices `0..vertex_count`, and no edge, prize or fixed vertex yet.
    pub fn new(vertex_count: usize) -> Result<Self, InstanceError> {
        if vertex_count > MAX_VERTICES {
            return Err(InstanceError::TooLarge);
        }
        let prizes = vec![Decimal::ZERO; vertex_count];
        Ok(Self { prizes, fixed: vec![false; vertex_count], ..Self::default() })
    }

    /// Adds an edge between two vertex indices.
    #[inline]
    pub fn add_edge(
        &mut self,
        u: usize,
        v: usize,
        cost: impl Into<Decimal>,
    ) -> Result<EdgeId, InstanceError> {
        let (ends, cost) = ([self.vertex(u)?, self.vertex(v)?], cost.into());
        if cost.is_negative() {
            return Err(InstanceError::NegativeCost(cost));
        }
        if self.ends.len() == MAX_EDGES {
            return Err(InstanceError::TooLarge);
        }
        self.ends.push(ends);
        self.costs.push(cost);
        Ok(EdgeId::new(self.ends.len() - 1))
    }

    /// Sets the prize of a vertex.
    pub fn set_prize(&mut self, v: usize, prize: impl Into<Decimal>) -> Result<(), InstanceError> {
        let (v, prize) = (self.vertex(v)?, prize.into());
        if prize.is_negative() {
            return Err(InstanceError::NegativePrize(prize));
        }
        self.prizes[v] = prize;
        Ok(())
    }

    /// Requires a vertex to be in the tree: a root, or a terminal of a Steiner problem.
    pub fn fix(&mut self, v: usize) -> Result<(), InstanceError> {
        let v = self.vertex(v)?;
        self.fixed[v] = true;
        Ok(())
    }

    #[inline]
    fn vertex(&self, index: usize) -> Result<VertexId, InstanceError> {
        let count = self.vertex_count();
        if index < count {
            Ok(VertexId::new(index))
        } else {
            Err(InstanceError::NoSuchVertex { index, count })
        }
    }

    /// The number of vertices.
    #[inline]
    pub fn vertex_count(&self) -> usize {
        self.prizes.len()
    }

    /// The number of edges, loops and parallel ones included.
    pub fn edge_count(&self) -> usize {
        self.ends.len()
    }

    /// All vertices.
    pub fn vertices(&self) -> impl Iterator<Item = VertexId> + Clone + use<> {
        (0..self.vertex_count()).map(VertexId::new)
    }

    /// All edges, in the order in which they were added.
    pub fn edges(&self) -> impl Iterator<Item = EdgeId> + Clone + use<> {
        (0..self.edge_count()).map(EdgeId::new)
    }

    /// The two ends of an edge.
    #[inline]
    pub fn ends(&self, edge: EdgeId) -> [VertexId; 2] {
        self.ends[edge]
    }

    /// The cost of an edge.
    #[inline]
    pub fn cost(&self, edge: EdgeId) -> Decimal {
        self.costs[edge]
    }

    /// The prize of a vertex.
    #[inline]
    pub fn prize(&self, v: VertexId) -> Decimal {
        self.prizes[v]
    }

    /// Whether every feasible tree must contain the vertex.
    #[inline]
    pub fn is_fixed(&self, v: VertexId) -> bool {
        self.fixed[v]
    }

    /// Checks that the vertices and edges are a feasible tree, and returns its objective.
    pub fn evaluate(&self, vertices: &[VertexId], edges: &[EdgeId]) -> Result<Decimal, TreeError> {
        let mut inside = vec![false; self.vertex_count()];
        for &v in vertices {
            match inside.get_mut(v.index()) {
                Some(cell) if !*cell => *cell = true,
                _ => return Err(TreeError::BadVertex(v)),
            }
        }
        if let Some(v) = self.vertices().find(|&v| self.fixed[v] && !inside[v]) {
            return Err(TreeError::MissingVertex(v));
        }
        let mut parts = UnionFind::new(self.vertex_count());
        for &edge in edges {
            match self.ends.get(edge.index()) {
                Some(&[u, v]) if inside[u] && inside[v] && parts.unite(u, v) => {}
                _ => return Err(TreeError::BadEdge(edge)),
            }
        }
        if edges.len() + 1 < vertices.len() {
            return Err(TreeError::Disconnected);
        }
        let forgone = self.vertices().filter(|&v| !inside[v]).map(|v| self.prizes[v]);
        Ok(edges.iter().map(|&edge| self.costs[edge]).chain(forgone).sum())
    }

    /// Whether the edges that `usable` accepts connect all vertices that `needed` accepts.
    pub(crate) fn connects(
        &self,
        needed: impl Fn(VertexId) -> bool,
        usable: impl Fn(EdgeId) -> bool,
    ) -> bool {
        let needed: Vec<VertexId> = self.vertices().filter(|&v| needed(v)).collect();
        if needed.len() < 2 {
            return true;
        }
        let mut parts = UnionFind::new(self.vertex_count());
        for edge in self.edges().filter(|&edge| usable(edge)) {
            let [u, v] = self.ends[edge];
            parts.unite(u, v);
        }
        needed.iter().all(|&v| parts.find(v) == parts.find(needed[0]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn evaluate_accepts_only_feasible_trees() {
        let mut instance = Instance::new(4).unwrap();
        for (u, v, cost) in [(0, 1, 1), (1, 2, 2), (0, 2, 4)] {
            instance.add_edge(u, v, cost).unwrap();
        }
        instance.set_prize(3, 10).unwrap();
        instance.fix(0).unwrap();
        let evaluate = |vertices: &[usize], edges: &[usize]| {
            let vertices: Vec<_> = vertices.iter().map(|&v| VertexId::new(v)).collect();
            let edges: Vec<_> = edges.iter().map(|&e| EdgeId::new(e)).collect();
            instance.evaluate(&vertices, &edges)
        };
        assert_eq!(evaluate(&[0, 1, 2], &[0, 1]), Ok(13.into()));
        assert_eq!(evaluate(&[1, 2], &[1]), Err(TreeError::MissingVertex(VertexId::new(0))));
        assert_eq!(evaluate(&[0, 1, 2], &[0]), Err(TreeError::Disconnected));
        assert_eq!(evaluate(&[0, 1, 2], &[0, 1, 2]), Err(TreeError::BadEdge(EdgeId::new(2))));
        assert_eq!(evaluate(&[0, 1], &[1]), Err(TreeError::BadEdge(EdgeId::new(1))));
        assert_eq!(evaluate(&[0, 0], &[]), Err(TreeError::BadVertex(VertexId::new(0))));
    }
}
