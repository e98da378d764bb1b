//! Why a linear cut holds, in terms that the checker can follow.

use std::sync::Arc;

use prizecut_model::VertexId;

use super::{Cut, Variable};
use crate::Graph;

/// An inequality that every tree with an edge satisfies. The checker works out its terms on the graph
/// as it is; `docs/proof-format.md` has each rule.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Derivation {
    /// The row of the graph's [limits](crate::Limits) at this place.
    Limit(usize),
    /// No fewer than `need` vertices are next to all of at most 64 `terminals`. So a tree has that many
    /// of their neighbours, less one for each of them that it lacks.
    Cover {
        /// The checker tries the neighbours of each in this order.
        terminals: Vec<VertexId>,
        /// At least one.
        need: usize,
    },
    /// Each of the `counted` vertices in a tree is brought by its root or by one of its arcs.
    Overlap {
        /// Any vertices.
        counted: Vec<VertexId>,
        /// Neighbourhoods overlap only at vertices with up to so many edges, which is at most 64.
        max_degree: usize,
    },
    /// A Chvátal–Gomory cut: a sum of others, divided, with each weight and the bound rounded up.
    Rounded {
        /// Each after its factor.
        parts: Vec<(u32, Derivation)>,
        /// At least one.
        divisor: u32,
        /// The weights of these are rounded down instead, and the bound loses what they do.
        lowered: Vec<VertexId>,
        /// A tree has one root, so this can first be taken off the weight of each and off the bound.
        start: u32,
    },
}

/// A linear cut that the proof of its graph has.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Derived {
    pub(super) terms: Vec<(Variable, i32)>,
    pub(super) at_least: i32,
    /// Among the proof's rows, for as long as the graph has this shape.
    pub(super) place: usize,
    pub(super) shape: u32,
}

impl Cut {
    /// Gives the reason for a linear cut, which must have the very terms that follow from it. Vertices
    /// may stand for their inflow. `derivation` is called only if a proof is being written.
    #[must_use]
    pub fn because(self, graph: &Graph, derivation: impl FnOnce() -> Derivation) -> Self {
        let Self::Linear { terms, at_least } = self else { return self };
        match graph.derive(derivation) {
            Some(place) => {
                Self::Derived(Arc::new(Derived { terms, at_least, place, shape: graph.shape() }))
            }
            None => Self::Linear { terms, at_least },
        }
    }

    /// The terms and the least sum of a cut that is linear, or [derived](Self::Derived).
    pub fn linear(&self) -> Option<(&[(Variable, i32)], i32)> {
        match self {
            Self::Linear { terms, at_least } => Some((terms, *at_least)),
            Self::Derived(own) => Some((&own.terms, own.at_least)),
            _ => None,
        }
    }
}
