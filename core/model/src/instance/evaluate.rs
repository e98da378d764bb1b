//! Checks a solution against an instance, and prices it.

use std::collections::HashMap;

use super::Instance;
use crate::UnionFind;
use crate::decimal::Exact;
use crate::{Decimal, EdgeId, VertexId};

/// Why some vertices and edges are not a feasible solution of an [`Instance`]. It displays
/// vertices by their index; [`TreeError::describe`] uses other names.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}", self.describe(|v| format!("of index {}", v.index())))]
#[non_exhaustive]
pub enum TreeError {
    /// The vertex is out of range or listed twice.
    BadVertex(VertexId),
    /// The edge id is out of range.
    BadEdge(EdgeId),
    /// No edge joins these vertices.
    NoSuchEdge([VertexId; 2]),
    /// The edge between these vertices closes a cycle, or has an end that is not listed.
    StrayEdge([VertexId; 2]),
    /// The fixed vertex is left out.
    MissingVertex(VertexId),

    /// This vertex is not connected to the first; or, in a forest, to an allowed root.
    Disconnected(VertexId),
    /// The excluded vertex is in the tree.
    ExcludedVertex(VertexId),
    /// The arc from the first vertex to the second points towards the root.
    WrongWay([VertexId; 2]),
    /// A constraint, as it describes itself, rejects the tree.
    Violates(String),
}

impl TreeError {
    /// The message, with each vertex as `name` gives it.
    pub fn describe(&self, name: impl Fn(VertexId) -> String) -> String {
        match *self {
            Self::BadVertex(v) => format!("the vertex {} is out of range or listed twice", name(v)),
            Self::BadEdge(edge) => format!("there is no edge of index {}", edge.index()),
            Self::NoSuchEdge([u, v]) => {
                format!("no edge joins the vertices {} and {}", name(u), name(v))
            }
            Self::StrayEdge([u, v]) => {
                format!(
                    "the edge between the vertices {} and {} closes a cycle or leaves the tree",
                    name(u),
                    name(v)
                )
            }
            Self::MissingVertex(v) => format!("the required vertex {} is missing", name(v)),
            Self::ExcludedVertex(v) => format!("the vertex {} is excluded", name(v)),
            Self::WrongWay([u, v]) => {
                format!(
                    "the arc from the vertex {} to {} points towards the root",
                    name(u),
                    name(v)
                )
            }
            Self::Violates(ref limit) => format!("it breaks the limit: {limit}"),
            Self::Disconnected(v) => {
                format!(
                    "the vertex {} is cut off from the rest, or from every allowed root",
                    name(v)
                )
            }
        }
    }
}

/// The objective as a function of the [loss](crate::internal::Losses::loss).
#[derive(Clone, Debug, Default)]
pub struct Objectives {
    /// The objective of no loss.
    pub at_zero: Exact,
    /// Whether it falls as the loss grows.
    pub maximise: bool,
}

impl Objectives {
    /// The objective that a loss stands for.
    pub fn of(&self, loss: &Exact) -> Exact {
        if self.maximise { &self.at_zero - loss } else { &self.at_zero + loss }
    }

    /// The loss that an objective stands for.
    pub fn loss(&self, objective: Decimal) -> Exact {
        let excess = &objective.into() - &self.at_zero;
        if self.maximise { -&excess } else { excess }
    }

    /// A bound on the objective, given one on the loss, rounded the safe way.
    pub fn bound(&self, least_loss: &Exact) -> Decimal {
        self.of(least_loss).rounded(self.maximise)
    }
}

impl Instance {
    /// Checks that the vertices and edges are a feasible tree or forest, and returns its objective.
    pub fn evaluate(&self, vertices: &[VertexId], edges: &[EdgeId]) -> Result<Decimal, TreeError> {
        let inside = self.check(vertices, edges)?;
        let own = &*self.by_objective();
        let vertex_costs = vertices.iter().map(|&v| own.vertex_cost(v));
        let paid = own.connections(vertices, edges).chain(vertex_costs).chain([own.offset]);
        Ok(match own.maximise {
            true => vertices.iter().map(|&v| own.prize(v)).chain(paid.map(|cost| -cost)).sum(),
            false => own.vertices().filter(|&v| !inside[v]).map(|v| own.prize(v)).chain(paid).sum(),
        })
    }

    /// The cheapest edge that can be used from the first vertex of each pair to the second.
    pub fn edges_between(&self, pairs: &[[VertexId; 2]]) -> Result<Vec<EdgeId>, TreeError> {
        let mut cheapest: HashMap<_, Option<EdgeId>> =
            pairs.iter().map(|&pair| (pair, None)).collect();
        let mut listed = vec![false; self.vertex_count()];
        for v in pairs.as_flattened() {
            listed.get_mut(v.index()).into_iter().for_each(|cell| *cell = true);
        }
        let edges = self.edges().filter(|&edge| self.ends(edge).iter().all(|&v| listed[v]));
        for arc in edges.flat_map(EdgeId::arcs).filter(|&arc| self.has_arc(arc)) {
            if let Some(best) = cheapest.get_mut(&[self.tail(arc), self.head(arc)])
                && best.is_none_or(|best| self.cost(arc.edge()) < self.cost(best))
            {
                *best = Some(arc.edge());
            }
        }
        pairs.iter().map(|&pair| cheapest[&pair].ok_or(TreeError::NoSuchEdge(pair))).collect()
    }

    /// What leaving out a vertex loses, and what taking it in costs. Neither is negative.
    #[inline(always)]
    pub(crate) fn stakes(&self, v: VertexId) -> [Decimal; 2] {
        let (prize, cost) = (self.prize(v), self.vertex_cost(v));
        match prize.is_negative() {
            true => [Decimal::ZERO, (-prize).plus(cost)],
            false => [prize, cost],
        }
    }

    /// What a vertex adds to the loss of a tree, as terms that have all their digits.
    #[inline(always)]
    pub(crate) fn loss_at(&self, v: VertexId, inside: bool) -> [Decimal; 2] {
        let (prize, zero) = (self.prize(v), Decimal::ZERO);
        match inside {
            true => [if prize.is_negative() { -prize } else { zero }, self.vertex_cost(v)],
            false => [if prize.is_negative() { zero } else { prize }, zero],
        }
    }

    /// The *loss* of a tree, which is what the solver minimises: its edges, and each vertex's stake.
    /// It is never negative, and differs from the objective by a constant and perhaps the sign.
    pub(crate) fn loss(&self, vertices: &[VertexId], edges: &[EdgeId]) -> Result<Exact, TreeError> {
        let inside = self.check(vertices, edges)?;
        let own = &*self.by_objective();
        let stakes = own.vertices().flat_map(|v| own.loss_at(v, inside[v]));
        Ok(own.connections(vertices, edges).chain(stakes).sum())
    }

    /// How objectives follow from losses.
    pub(crate) fn objectives(&self) -> Objectives {
        let own = &*self.lifting.as_ref().map_or(self, |lifting| &lifting.input).by_objective();
        let prizes = own.prizes.iter().copied().filter(|prize| prize.is_negative() != own.maximise);
        let offset = if own.maximise { -own.offset } else { own.offset };
        Objectives { at_zero: prizes.chain([offset]).sum(), maximise: own.maximise }
    }

    /// The costs of the edges, and of the trees of a forest.
    fn connections(
        &self,
        vertices: &[VertexId],
        edges: &[EdgeId],
    ) -> impl Iterator<Item = Decimal> {
        let trees = self
            .forest
            .iter()
            .flat_map(|forest| std::iter::repeat_n(forest.tree_cost, vertices.len() - edges.len()));
        edges.iter().map(|&edge| self.cost(edge)).chain(trees)
    }

    /// Which vertices are inside.
    fn check(&self, vertices: &[VertexId], edges: &[EdgeId]) -> Result<Vec<bool>, TreeError> {
        if !self.is_plain() {
            self.candidate(vertices, edges)?;
        }
        self.check_connections(vertices, edges)
    }

    /// The same, without regard to directions and constraints.
    pub(super) fn check_connections(
        &self,
        vertices: &[VertexId],
        edges: &[EdgeId],
    ) -> Result<Vec<bool>, TreeError> {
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
        if let Some(&v) = self.excluded.iter().find(|&&v| inside[v]) {
            return Err(TreeError::ExcludedVertex(v));
        }
        let mut parts = UnionFind::new(self.vertex_count());
        for &edge in edges {
            let &[u, v] = self.ends.get(edge.index()).ok_or(TreeError::BadEdge(edge))?;
            if !(inside[u] && inside[v] && parts.unite(u, v)) {
                return Err(TreeError::StrayEdge([u, v]));
            }
        }
        let roots = match &self.forest {
            Some(forest) => forest.roots.as_deref().unwrap_or(vertices),
            None => &vertices[..vertices.len().min(1)],
        };
        let mut rooted = vec![false; self.vertex_count()];
        roots.iter().for_each(|&root| rooted[parts.find(root)] = true);
        match vertices.iter().find(|&&v| !rooted[parts.find(v)]) {
            Some(&v) => Err(TreeError::Disconnected(v)),
            None => Ok(inside),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::instance::sketch;

    #[test]
    fn evaluate_accepts_only_feasible_trees() {
        let (instance, v) = (sketch("0-1:1 1-2:2 0-2:4 3=10 0!"), VertexId::new);
        let evaluate = |vertices: &[usize], edges: &[usize]| {
            let vertices: Vec<_> = vertices.iter().map(|&v| VertexId::new(v)).collect();
            instance.evaluate(&vertices, &edges.iter().map(|&e| EdgeId::new(e)).collect::<Vec<_>>())
        };
        assert_eq!(evaluate(&[0, 1, 2], &[0, 1]), Ok(13.into()));
        assert_eq!(evaluate(&[1, 2], &[1]), Err(TreeError::MissingVertex(v(0))));
        assert_eq!(evaluate(&[0, 1, 2], &[0]), Err(TreeError::Disconnected(v(2))));
        assert_eq!(evaluate(&[0, 1, 2], &[0, 1, 2]), Err(TreeError::StrayEdge([v(0), v(2)])));
        assert_eq!(evaluate(&[0, 1], &[1]), Err(TreeError::StrayEdge([v(1), v(2)])));
        assert_eq!(evaluate(&[0, 1], &[7]), Err(TreeError::BadEdge(EdgeId::new(7))));
        assert_eq!(evaluate(&[0, 0], &[]), Err(TreeError::BadVertex(v(0))));
    }
}
