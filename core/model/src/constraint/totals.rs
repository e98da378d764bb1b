//! Limits on a sum over the whole tree. Each is one row.

use super::{Candidate, Constraint, Row, SafeEdits, Term, counted};
use crate::decimal::Exact;
use crate::{Decimal, Instance};

const VERTICES: [&str; 2] = ["vertex", "vertices"];
/// A tree that needs enough of something may need its leaves.
const NO_PRUNING: SafeEdits = SafeEdits { pruning: false, ..SafeEdits::ALL };

/// A budget for the edges, the vertices and the trees of a forest together.
#[derive(Clone, Copy, Debug)]
pub struct MaxCost(pub Decimal);

fn cost(instance: &Instance, term: Term) -> Decimal {
    match term {
        Term::Vertex(v) => instance.vertex_cost(v),
        Term::Edge(edge) => instance.cost(edge),
        Term::Root(_) => instance.tree_cost().unwrap_or_default(),
        Term::Arc(_) => Decimal::ZERO,
    }
}

impl Constraint for MaxCost {
    fn describe(&self) -> String {
        format!("a cost of at most {}", self.0)
    }

    fn accepts(&self, instance: &Instance, tree: &Candidate) -> bool {
        let costs = tree.terms().map(|term| cost(instance, term));
        costs.chain([-self.0]).sum::<Exact>().sign().is_le()
    }

    fn rows(&self, instance: &Instance) -> Vec<Row> {
        let vertices = instance.vertices().flat_map(|v| [Term::Vertex(v), Term::Root(v)]);
        let terms = vertices.chain(instance.edges().map(Term::Edge));
        vec![Row::at_most(terms.map(|term| (term, cost(instance, term))), self.0)]
    }

    fn safe_edits(&self, _: &Instance) -> SafeEdits {
        SafeEdits::ALL
    }
}

/// A quota for the prizes collected, those of required vertices included.
#[derive(Clone, Copy, Debug)]
pub struct MinPrize(pub Decimal);

impl Constraint for MinPrize {
    fn describe(&self) -> String {
        format!("a prize of at least {}", self.0)
    }

    fn accepts(&self, instance: &Instance, tree: &Candidate) -> bool {
        tree.vertices().map(|v| instance.prize(v)).chain([-self.0]).sum::<Exact>().sign().is_ge()
    }

    fn rows(&self, instance: &Instance) -> Vec<Row> {
        let terms = instance.vertices().map(|v| (Term::Vertex(v), instance.prize(v)));
        vec![Row::at_least(terms, self.0)]
    }

    fn safe_edits(&self, _: &Instance) -> SafeEdits {
        NO_PRUNING
    }
}

/// The most vertices.
#[derive(Clone, Copy, Debug)]
pub struct MaxVertices(pub usize);

fn each_vertex(instance: &Instance) -> impl Iterator<Item = (Term, i64)> {
    instance.vertices().map(|v| (Term::Vertex(v), 1))
}

impl Constraint for MaxVertices {
    fn describe(&self) -> String {
        format!("at most {}", counted(self.0, VERTICES))
    }

    fn accepts(&self, _: &Instance, tree: &Candidate) -> bool {
        tree.vertices().len() <= self.0
    }

    fn rows(&self, instance: &Instance) -> Vec<Row> {
        vec![Row::at_most(each_vertex(instance), self.0.min(instance.vertex_count()) as i64)]
    }

    fn safe_edits(&self, _: &Instance) -> SafeEdits {
        SafeEdits::ALL
    }
}

/// The fewest vertices.
#[derive(Clone, Copy, Debug)]
pub struct MinVertices(pub usize);

impl Constraint for MinVertices {
    fn describe(&self) -> String {
        format!("at least {}", counted(self.0, VERTICES))
    }

    fn accepts(&self, _: &Instance, tree: &Candidate) -> bool {
        tree.vertices().len() >= self.0
    }

    fn rows(&self, instance: &Instance) -> Vec<Row> {
        vec![Row::at_least(each_vertex(instance), self.0.min(instance.vertex_count() + 1) as i64)]
    }

    fn safe_edits(&self, _: &Instance) -> SafeEdits {
        NO_PRUNING
    }
}
