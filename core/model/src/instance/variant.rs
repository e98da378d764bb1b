//! What sets an instance apart from the plain problem: arcs, a root, constraints and its objective.

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use super::constraint::{Constraint, Held};
use super::{Forest, Instance, InstanceError};
use crate::{ArcId, Decimal, EdgeId, VertexId};

/// What makes one solution better than another.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Objective {
    /// Its costs plus the prizes that it forgoes; or, if [maximised](Instance::maximise), its prizes
    /// less its costs.
    #[default]
    Net,
    /// Its costs alone.
    Cost,
    /// Its prizes alone, maximised.
    Prize,
}

/// The kind of graph that the solver works on, for which a component must be valid.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Variant {
    /// It is undirected, and any tree on the required vertices will do.
    #[default]
    Plain,
    /// It has a root, and each direction of an edge has a cost of its own or is closed.
    Directed,
    /// It is directed, and constraints reject some trees.
    Limited,
}

impl fmt::Display for Variant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Plain => "plain",
            Self::Directed => "directed",
            Self::Limited => "limited",
        })
    }
}

impl Instance {
    /// Adds an edge that a tree can use only from `tail` to `head`, away from its root. Unless there
    /// is a [root](Self::set_root), the tree begins wherever is best.
    pub fn add_arc(
        &mut self,
        tail: usize,
        head: usize,
        cost: impl Into<Decimal>,
    ) -> Result<EdgeId, InstanceError> {
        self.add_edge(tail, head, cost).inspect(|&edge| self.make_one_way(edge))
    }

    /// Lets an edge be used only from its first end to its second.
    ///
    /// # Panics
    ///
    /// If the edge is not this instance's.
    pub fn make_one_way(&mut self, edge: EdgeId) {
        assert!(edge.index() < self.edge_count(), "there is no such edge");
        self.one_way.resize(self.one_way.len().max(edge.index() + 1), false);
        self.one_way[edge] = true;
    }

    /// Lets every edge be used both ways.
    pub fn make_undirected(&mut self) {
        self.one_way.clear();
    }

    /// Requires a vertex, and has the tree begin there. Directions and hops count from it. In a forest
    /// it is only required.
    pub fn set_root(&mut self, v: usize) -> Result<(), InstanceError> {
        self.fix(v).inspect(|()| self.root = Some(VertexId::new(v)))
    }

    /// Allows only the solutions that a constraint accepts. Its ids must be this instance's.
    pub fn constrain(&mut self, constraint: impl Constraint) {
        self.constraints.push(Held(Arc::new(constraint)));
    }

    /// Chooses what is optimised.
    pub fn set_objective(&mut self, objective: Objective) {
        self.objective = objective;
    }

    /// What is optimised.
    pub fn objective(&self) -> Objective {
        self.objective
    }

    /// The vertex at which the tree must begin, if one was set.
    pub fn root(&self) -> Option<VertexId> {
        self.root
    }

    /// The constraints, in the order in which they were added.
    pub fn constraints(&self) -> impl ExactSizeIterator<Item = &dyn Constraint> {
        self.constraints.iter().map(|own| &*own.0)
    }

    /// Whether some edge is one-way.
    pub fn is_directed(&self) -> bool {
        !self.one_way.is_empty()
    }

    /// Whether it has neither arcs nor constraints.
    pub fn is_plain(&self) -> bool {
        !self.is_directed() && self.constraints.is_empty() && self.lifting.is_none()
    }

    /// Whether an edge can be used only from its first end.
    #[inline]
    pub fn is_one_way(&self, edge: EdgeId) -> bool {
        self.one_way.get(edge.index()) == Some(&true)
    }

    /// Whether an edge can be used in this direction.
    #[inline]
    pub fn has_arc(&self, arc: ArcId) -> bool {
        arc.side() == 0 || !self.is_one_way(arc.edge())
    }

    /// The vertex that an arc leaves.
    #[inline]
    pub fn tail(&self, arc: ArcId) -> VertexId {
        self.ends[arc.edge()][arc.side()]
    }

    /// The vertex that an arc enters.
    #[inline]
    pub fn head(&self, arc: ArcId) -> VertexId {
        self.tail(arc.reversed())
    }

    /// The same problem without its constraints.
    pub(crate) fn unconstrained(&self) -> Self {
        Self { constraints: Vec::new(), ..self.clone() }
    }

    /// That of an instance [as one tree](Self::as_single_tree).
    pub(crate) fn variant(&self) -> Variant {
        match &self.lifting {
            Some(lifting) if lifting.is_limited() => Variant::Limited,
            Some(_) => Variant::Directed,
            None => Variant::Plain,
        }
    }

    /// The same problem with the net objective, and no values but those that count. It lacks the
    /// constraints, which would misread them.
    pub(super) fn by_objective(&self) -> Cow<'_, Self> {
        let base = || Self { objective: Objective::Net, constraints: Vec::new(), ..self.clone() };
        let zeros = |count| vec![Decimal::ZERO; count];
        match self.objective {
            Objective::Net => Cow::Borrowed(self),
            Objective::Cost => {
                Cow::Owned(Self { prizes: zeros(self.vertex_count()), maximise: false, ..base() })
            }
            Objective::Prize => Cow::Owned(Self {
                costs: zeros(self.edge_count()),
                vertex_costs: Vec::new(),
                offset: Decimal::ZERO,
                maximise: true,
                forest: self.forest.clone().map(|own| Forest { tree_cost: Decimal::ZERO, ..own }),
                ..base()
            }),
        }
    }

    /// A tree of all that a vertex reaches over the edges that `usable` accepts, breadth-first.
    pub(crate) fn reach(
        &self,
        root: VertexId,
        usable: impl Fn(EdgeId) -> bool,
    ) -> (Vec<VertexId>, Vec<EdgeId>) {
        let arcs = self.edges().filter(|&edge| usable(edge)).flat_map(EdgeId::arcs);
        let mut arcs: Vec<ArcId> = arcs.filter(|&arc| self.has_arc(arc)).collect();
        arcs.sort_by_key(|&arc| self.tail(arc));
        let (mut vertices, mut edges, mut next) = (vec![root], Vec::new(), 0);
        let mut is_reached = vec![false; self.vertex_count()];
        is_reached[root] = true;
        while let Some(&v) = vertices.get(next) {
            let first = arcs.partition_point(|&arc| self.tail(arc) < v);
            for &arc in arcs[first..].iter().take_while(|&&arc| self.tail(arc) == v) {
                if !std::mem::replace(&mut is_reached[self.head(arc)], true) {
                    vertices.push(self.head(arc));
                    edges.push(arc.edge());
                }
            }
            next += 1;
        }
        (vertices, edges)
    }
}
