//! A limit on the edges between a vertex and its root.
//!
//! The solver builds it into the network unless that would grow too large. Then it rules out what
//! lies too far, and cuts off each path that is too long.

use super::{Candidate, Constraint, Domain, Row, SafeEdits, Shape, Term, counted};
use crate::{ArcId, EdgeId, Instance, VertexId};

/// Smaller values and violations are noise.
const TOLERANCE: f64 = 0.01;

/// The most edges between a vertex and its root.
#[derive(Clone, Copy, Debug)]
pub struct MaxHops(pub usize);

impl Constraint for MaxHops {
    fn describe(&self) -> String {
        format!("at most {} from the root", counted(self.0, ["hop", "hops"]))
    }

    fn accepts(&self, _: &Instance, tree: &Candidate) -> bool {
        tree.places().iter().all(|place| place.depth <= self.0)
    }

    /// A tree lacks some arc of a walk that is too long. Each arc before that one needs its head, and
    /// each after it its tail. So the walk's arcs sum to no more than its inner vertices.
    fn separate(&self, instance: &Instance, value: &dyn Fn(Term) -> f64, rows: &mut Vec<Row>) {
        // By vertex: the arc that most of it comes by.
        let mut entries = vec![(TOLERANCE, None); instance.vertex_count()];
        for arc in instance.edges().flat_map(EdgeId::arcs) {
            let (own, entry) = (value(Term::Arc(arc)), &mut entries[instance.head(arc)]);
            if own > entry.0 {
                *entry = (own, Some(arc));
            }
        }
        for v in instance.vertices() {
            let upwards = std::iter::successors(entries[v].1, |&arc| entries[instance.tail(arc)].1);
            let path: Vec<ArcId> = upwards.take(self.0.saturating_add(1)).collect();
            let inner = || path.iter().skip(1).map(|&arc| Term::Vertex(instance.head(arc)));
            let arcs = || path.iter().map(|&arc| Term::Arc(arc));
            if path.len() > self.0
                && arcs().map(value).sum::<f64>() > inner().map(value).sum::<f64>() + TOLERANCE
            {
                let terms = arcs().map(|arc| (arc, 1)).chain(inner().map(|v| (v, -1)));
                rows.push(Row::at_most(terms, 0));
            }
        }
    }

    fn propagate(&self, instance: &Instance, domain: &mut dyn Domain) {
        let all = instance.edges().flat_map(EdgeId::arcs);
        let mut arcs: Vec<ArcId> = all.filter(|&arc| domain.may_have(Term::Arc(arc))).collect();
        arcs.sort_by_key(|&arc| instance.tail(arc));
        let mut queue: Vec<VertexId> =
            instance.vertices().filter(|&v| domain.may_have(Term::Root(v))).collect();
        let (mut depths, mut next) = (vec![usize::MAX; instance.vertex_count()], 0);
        queue.iter().for_each(|&v| depths[v] = 0);
        while let Some(&v) = queue.get(next).filter(|&&v| depths[v] < self.0) {
            let first = arcs.partition_point(|&arc| instance.tail(arc) < v);
            for &arc in arcs[first..].iter().take_while(|&&arc| instance.tail(arc) == v) {
                if depths[instance.head(arc)] == usize::MAX {
                    depths[instance.head(arc)] = depths[v] + 1;
                    queue.push(instance.head(arc));
                }
            }
            next += 1;
        }
        arcs.retain(|&arc| depths[instance.tail(arc)] >= self.0);
        arcs.into_iter().for_each(|arc| domain.forbid(Term::Arc(arc)));
    }

    fn shape(&self, _: &Instance) -> Shape {
        Shape { max_depth: Some(self.0), is_whole: true, ..Shape::default() }
    }

    fn safe_edits(&self, _: &Instance) -> SafeEdits {
        SafeEdits::ALL
    }
}
