//! Fractional solutions, and inequalities that cut them off.

use std::sync::Arc;

use prizecut_model::{ArcId, VertexId};

use super::Derived;
use crate::Graph;

/// A 0/1 variable that describes a tree directed away from its root.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Variable {
    /// The tree uses this arc.
    Arc(ArcId),
    /// The tree contains this vertex.
    Vertex(VertexId),
    /// The artificial root's arc to this vertex is used.
    RootArc(VertexId),
}

/// A value for every [`Variable`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Point {
    /// By [`ArcId`].
    pub arcs: Vec<f64>,
    /// By [`VertexId`].
    pub vertices: Vec<f64>,
    /// By [`VertexId`]. All zero under a fixed root.
    pub root_arcs: Vec<f64>,
}

impl Point {
    /// All variables of a graph at zero.
    pub fn zero(graph: &Graph) -> Self {
        let vertices = vec![0.0; graph.vertex_slots()];
        Self { arcs: vec![0.0; graph.arc_slots()], root_arcs: vertices.clone(), vertices }
    }

    /// The sum over the arcs that enter a set. `inside` is scratch memory, all false before and after.
    pub fn inflow(&self, graph: &Graph, set: &[VertexId], inside: &mut Vec<bool>) -> f64 {
        inside.resize(graph.vertex_slots(), false);
        set.iter().for_each(|&v| inside[v] = true);
        let entering = |&v: &VertexId| {
            let outer = graph.links(v).iter().filter(|link| !inside[link.head]);
            self.root_arcs[v] + outer.map(|link| self.arcs[link.arc.reversed()]).sum::<f64>()
        };
        let inflow = set.iter().filter(|&&v| self.vertices[v] > 0.0).map(entering).sum();
        set.iter().for_each(|&v| inside[v] = false);
        inflow
    }

    /// The value of a variable.
    #[inline]
    pub fn value(&self, variable: Variable) -> f64 {
        match variable {
            Variable::Arc(arc) => self.arcs[arc],
            Variable::Vertex(v) => self.vertices[v],
            Variable::RootArc(v) => self.root_arcs[v],
        }
    }
}

/// An inequality.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Cut {
    /// A tree that contains `target` enters `set`. This holds for any set with the target and
    /// without the root, so these cuts carry over to other nodes and workers.
    Directed {
        /// Distinct vertices.
        set: Vec<VertexId>,
        /// One of them.
        target: VertexId,
    },
    /// A weighted sum of variables is at least some number.
    Linear {
        /// The variables and their weights.
        terms: Vec<(Variable, i32)>,
        /// The least value of the sum.
        at_least: i32,
    },
    /// One of the [totals](crate::Limits::totals) of a graph's limits is within its capacity.
    Total(usize),
    /// What [`because`](Self::because) makes of a [linear](Self::linear) cut while a proof is written.
    Derived(Arc<Derived>),
}

impl Cut {
    /// By how much a point falls short of the inequality; not positive if it satisfies it.
    pub fn violation(&self, graph: &Graph, point: &Point) -> f64 {
        match self {
            Self::Directed { set, target } => {
                point.vertices[*target] - point.inflow(graph, set, &mut Vec::new())
            }
            Self::Linear { .. } | Self::Derived(_) => {
                self.linear().map_or(0.0, |(terms, least)| {
                    let sum: f64 = terms.iter().map(|&(x, w)| f64::from(w) * point.value(x)).sum();
                    f64::from(least) - sum
                })
            }
            Self::Total(row) => graph.limits().map_or(0.0, |limits| {
                let load = |arc: ArcId| limits.weight(arc, *row) as f64 * point.arcs[arc];
                limits.open_arcs().map(load).sum::<f64>() - limits.capacities()[*row] as f64
            }),
        }
    }
}
