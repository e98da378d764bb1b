//! A problem as the user states it.

mod candidate;
pub(crate) mod constraint;
mod evaluate;
mod hubs;
mod lifting;
mod sketch;
mod transform;
mod variant;

pub use candidate::{Candidate, Place};
pub use evaluate::Objectives;
pub use evaluate::TreeError;
pub use lifting::{Lifting, Meaning};
pub use sketch::sketch;
pub use variant::{Objective, Variant};

use std::collections::BTreeSet;
use std::sync::Arc;

use constraint::Held;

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
/// components are all allowed. Variants have [vertex costs](Self::set_vertex_cost), negative prizes,
/// [excluded vertices](Self::exclude), a [maximised weight](Self::maximise), a
/// [forest](Self::set_tree_cost), [arcs](Self::add_arc), [constraints](Self::constrain) or another
/// [objective](Self::set_objective).
#[derive(Clone, Debug, Default, Eq)]
pub struct Instance {
    ends: Vec<[VertexId; 2]>,
    costs: Vec<Decimal>,
    prizes: Vec<Decimal>,
    /// Empty if there are none; otherwise it may still be short of the last vertices.
    vertex_costs: Vec<Decimal>,
    fixed: Vec<bool>,
    excluded: BTreeSet<VertexId>,
    maximise: bool,
    offset: Decimal,
    forest: Option<Forest>,
    /// By edge: whether it leads only from its first end. It may be short of the last edges.
    one_way: Vec<bool>,
    root: Option<VertexId>,
    objective: Objective,
    constraints: Vec<Held>,
    lifting: Option<Arc<Lifting>>,
}

/// In a plain problem, a root is as any other fixed vertex.
impl PartialEq for Instance {
    fn eq(&self, other: &Self) -> bool {
        let Self {
            ends,
            costs,
            prizes,
            vertex_costs,
            fixed,
            excluded,
            maximise,
            offset,
            forest,
            one_way,
            root,
            objective,
            constraints,
            lifting,
        } = self;
        (ends, costs, one_way) == (&other.ends, &other.costs, &other.one_way)
            && (prizes, vertex_costs, fixed) == (&other.prizes, &other.vertex_costs, &other.fixed)
            && (excluded, forest, constraints)
                == (&other.excluded, &other.forest, &other.constraints)
            && (maximise, offset, objective) == (&other.maximise, &other.offset, &other.objective)
            && *lifting == other.lifting
            && (self.is_plain() || *root == other.root)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Forest {
    tree_cost: Decimal,
    /// Each tree must contain one of these, if they are given.
    roots: Option<Vec<VertexId>>,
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
    /// The cost of an edge, a vertex or a tree is negative.
    #[error("the {what} cost {cost} is negative")]
    #[non_exhaustive]
    NegativeCost {
        /// Which of the three.
        what: &'static str,
        /// The cost given.
        cost: Decimal,
    },
    /// The instance is too large.
    #[error("an instance can have at most {MAX_VERTICES} vertices and {MAX_EDGES} edges")]
    TooLarge,
    /// The vertex is to be both fixed and excluded.
    #[error("the vertex of index {} is both required and excluded", .0.index())]
    Contradiction(VertexId),
}

impl Instance {
    /// An instance with vertices `0..vertex_count`, and no edge, prize or fixed vertex yet.
    pub fn new(vertex_count: usize) -> Result<Self, InstanceError> {
        let mut instance = Self::default();
        instance.grow_to(vertex_count)?;
        Ok(instance)
    }

    /// Adds a vertex.
    pub fn add_vertex(&mut self) -> Result<VertexId, InstanceError> {
        self.grow_to(self.vertex_count() + 1)?;
        Ok(VertexId::new(self.vertex_count() - 1))
    }

    pub(crate) fn grow_to(&mut self, vertex_count: usize) -> Result<(), InstanceError> {
        if vertex_count > MAX_VERTICES {
            return Err(InstanceError::TooLarge);
        }
        self.prizes.resize(vertex_count, Decimal::ZERO);
        self.fixed.resize(vertex_count, false);
        Ok(())
    }

    /// Adds an edge between two vertex indices.
    #[inline]
    pub fn add_edge(
        &mut self,
        u: usize,
        v: usize,
        cost: impl Into<Decimal>,
    ) -> Result<EdgeId, InstanceError> {
        self.push_edge([self.vertex(u)?, self.vertex(v)?], cost.into())
    }

    /// Adds an edge whose ends the caller will have added before anyone looks.
    #[inline]
    pub(crate) fn push_edge(
        &mut self,
        ends: [VertexId; 2],
        cost: Decimal,
    ) -> Result<EdgeId, InstanceError> {
        not_negative("edge", cost)?;
        if self.ends.len() == MAX_EDGES {
            return Err(InstanceError::TooLarge);
        }
        self.ends.push(ends);
        self.costs.push(cost);
        Ok(EdgeId::new(self.ends.len() - 1))
    }

    /// As [`Self::push_edge`] for many, which the caller has checked.
    pub(crate) fn append_edges(&mut self, ends: &[[VertexId; 2]], costs: &[Decimal]) {
        self.ends.extend_from_slice(ends);
        self.costs.extend_from_slice(costs);
    }

    /// Changes the cost of an edge.
    ///
    /// # Panics
    ///
    /// If the edge is not this instance's.
    pub fn set_cost(
        &mut self,
        edge: EdgeId,
        cost: impl Into<Decimal>,
    ) -> Result<(), InstanceError> {
        self.costs[edge] = not_negative("edge", cost.into())?;
        Ok(())
    }

    /// Sets the prize of a vertex. Leaving out one with a negative prize lowers the objective.
    pub fn set_prize(&mut self, v: usize, prize: impl Into<Decimal>) -> Result<(), InstanceError> {
        let v = self.vertex(v)?;
        self.prizes[v] = prize.into();
        Ok(())
    }

    /// Charges a tree for containing a vertex, as in the node-weighted Steiner tree problem.
    pub fn set_vertex_cost(
        &mut self,
        v: usize,
        cost: impl Into<Decimal>,
    ) -> Result<(), InstanceError> {
        let (v, cost) = (self.vertex(v)?, not_negative("vertex", cost.into())?);
        self.vertex_costs.resize(self.vertex_count(), Decimal::ZERO);
        self.vertex_costs[v] = cost;
        Ok(())
    }

    /// Makes the objective the tree's prizes less its costs, to be maximised. The best trees stay the
    /// same. With edges that cost nothing, this is the maximum-weight connected subgraph problem.
    pub fn maximise(&mut self) {
        self.maximise = true;
    }

    /// Charges every solution a constant, such as the cost of what an earlier presolve has fixed.
    pub fn set_offset(&mut self, cost: impl Into<Decimal>) {
        self.offset = cost.into();
    }

    /// The constant that every solution is charged.
    pub fn offset(&self) -> Decimal {
        self.offset
    }

    /// Allows a forest, in which each tree costs `cost` and, if `roots` are given, contains one.
    pub fn set_tree_cost(
        &mut self,
        cost: impl Into<Decimal>,
        roots: Option<&[usize]>,
    ) -> Result<(), InstanceError> {
        let roots =
            roots.map(|roots| roots.iter().map(|&root| self.vertex(root)).collect()).transpose()?;
        self.forest = Some(Forest { tree_cost: not_negative("tree", cost.into())?, roots });
        Ok(())
    }

    /// Requires a vertex to be in the tree: a root, or a terminal of a Steiner problem.
    pub fn fix(&mut self, v: usize) -> Result<(), InstanceError> {
        let v = self.vertex(v)?;
        if self.is_excluded(v) {
            return Err(InstanceError::Contradiction(v));
        }
        self.fixed[v] = true;
        Ok(())
    }

    /// Keeps a vertex out of the tree. Its prize is forgone, and counts in the objective as such.
    pub fn exclude(&mut self, v: usize) -> Result<(), InstanceError> {
        let v = self.vertex(v)?;
        if self.fixed[v] {
            return Err(InstanceError::Contradiction(v));
        }
        self.excluded.insert(v);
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

    /// Whether no feasible tree may contain the vertex.
    #[inline]
    pub fn is_excluded(&self, v: VertexId) -> bool {
        self.excluded.contains(&v)
    }

    /// What it costs to have a vertex in the tree.
    #[inline]
    pub fn vertex_cost(&self, v: VertexId) -> Decimal {
        self.vertex_costs.get(v.index()).copied().unwrap_or_default()
    }

    /// Whether the objective is a weight to be maximised.
    pub fn maximises(&self) -> bool {
        self.objective == Objective::Prize || (self.maximise && self.objective == Objective::Net)
    }

    /// Whether a vertex alone may be a tree of the forest.
    pub fn can_be_root(&self, v: VertexId) -> bool {
        self.tree_roots().is_none_or(|roots| roots.contains(&v))
    }

    /// The vertices of which each tree of the forest must contain one, if they were given.
    pub fn tree_roots(&self) -> Option<&[VertexId]> {
        self.forest.as_ref()?.roots.as_deref()
    }

    /// The cost of each tree, if the solution is a forest.
    pub fn tree_cost(&self) -> Option<Decimal> {
        self.forest.as_ref().map(|forest| forest.tree_cost)
    }
}

fn not_negative(what: &'static str, cost: Decimal) -> Result<Decimal, InstanceError> {
    if cost.is_negative() { Err(InstanceError::NegativeCost { what, cost }) } else { Ok(cost) }
}
