//! What a tree must satisfy besides having the required vertices.

use std::any::Any;
use std::fmt::Debug;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use super::{Candidate, Instance};
use crate::{ArcId, Decimal, EdgeId, VertexId};

/// A limit on the trees of an [`Instance`]. It speaks in that instance's ids.
///
/// [`accepts`](Self::accepts) alone defines it, and is enough for a right answer. The other methods
/// make the solve quicker. None of them may rule out a tree that it accepts.
///
/// Where the instance leaves open at which vertex a tree begins, the verdict must not depend on
/// that, except that it may favour the shallower tree.
pub trait Constraint: Any + Debug + Send + Sync + RefUnwindSafe {
    /// What it asks for, such as "at most 50 vertices". A checkpoint belongs to this text, the rows
    /// and the shape.
    fn describe(&self) -> String;

    /// Whether a tree, or a forest, is allowed. It may be empty.
    fn accepts(&self, instance: &Instance, tree: &Candidate) -> bool;

    /// Inequalities that are few enough to be listed. Bounds, tests and heuristics all go by them.
    fn rows(&self, _instance: &Instance) -> Vec<Row> {
        Vec::new()
    }

    /// Appends further inequalities that a fractional solution violates.
    fn separate(&self, _instance: &Instance, _value: &dyn Fn(Term) -> f64, _rows: &mut Vec<Row>) {}

    /// Draws conclusions from what a node of the search has decided.
    fn propagate(&self, _instance: &Instance, _domain: &mut dyn Domain) {}

    /// What of it can be built into the network itself.
    fn shape(&self, _instance: &Instance) -> Shape {
        Shape::default()
    }

    /// The changes to an accepted tree that always give another.
    fn safe_edits(&self, _instance: &Instance) -> SafeEdits {
        SafeEdits::default()
    }
}

impl dyn Constraint {
    /// The constraint as its own type, if that is `C`.
    pub fn downcast_ref<C: Constraint>(&self) -> Option<&C> {
        (self as &dyn Any).downcast_ref()
    }
}

/// Something that a tree has or lacks, and so is one or zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Term {
    /// A vertex.
    Vertex(VertexId),
    /// An edge, in either direction.
    Edge(EdgeId),
    /// An edge, leading away from the root in this direction.
    Arc(ArcId),
    /// A vertex as the root of a tree.
    Root(VertexId),
}

/// A weighted sum of terms is at most some number.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Row {
    /// The terms and their weights. Those of a repeated term add up.
    pub terms: Vec<(Term, Decimal)>,
    /// The most that the sum may be.
    pub most: Decimal,
}

impl Row {
    /// The sum is at most `most`.
    pub fn at_most<W: Into<Decimal>>(
        terms: impl IntoIterator<Item = (Term, W)>,
        most: impl Into<Decimal>,
    ) -> Self {
        let terms = terms.into_iter().map(|(term, weight)| (term, weight.into()));
        Self { terms: terms.filter(|term| term.1 != Decimal::ZERO).collect(), most: most.into() }
    }

    /// The sum is at least `least`.
    pub fn at_least<W: Into<Decimal>>(
        terms: impl IntoIterator<Item = (Term, W)>,
        least: impl Into<Decimal>,
    ) -> Self {
        Self::at_most(terms.into_iter().map(|(term, weight)| (term, -weight.into())), -least.into())
    }
}

/// What the trees of a node of the search may still have.
pub trait Domain {
    /// Whether some may have a term.
    fn may_have(&self, term: Term) -> bool;

    /// Whether all are known to have a vertex.
    fn must_have(&self, v: VertexId) -> bool;

    /// Says that no accepted one has a term.
    fn forbid(&mut self, term: Term);

    /// Says that every accepted one has a vertex.
    fn require(&mut self, v: VertexId);
}

/// Demands that the solver can build into the network, where they cost no rows. Start from the default.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Shape {
    /// None of these vertices has more than one edge in the tree.
    pub leaves: Vec<VertexId>,
    /// The tree has a member of each.
    pub groups: Vec<Vec<VertexId>>,
    /// No vertex is more edges than this from its root.
    pub max_depth: Option<usize>,
    /// Whether the constraint asks for nothing else.
    pub is_whole: bool,
}

/// The changes that a constraint tolerates. Start from the default, which has none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct SafeEdits {
    /// Dropping a leaf or a lone vertex, unless it is the last member of one of its [`Shape::groups`].
    pub pruning: bool,
    /// Trading an edge for a parallel one that leads the same way and costs no more.
    pub cheaper_parallel: bool,
}

impl SafeEdits {
    /// All of them, in this release.
    pub const ALL: Self = Self { pruning: true, cheaper_parallel: true };
}

/// A constraint as an instance holds it.
#[derive(Clone, Debug)]
pub(super) struct Held(pub Arc<dyn Constraint>);

impl PartialEq for Held {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || format!("{self:?}") == format!("{other:?}")
    }
}

impl Eq for Held {}
