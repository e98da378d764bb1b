//! The group Steiner problem.

use std::collections::HashSet;

use super::{Candidate, Constraint, SafeEdits, Shape};
use crate::{Instance, VertexId};

/// Sets of vertices, of each of which the tree needs a member. They may overlap.
#[derive(Clone, Debug)]
pub struct Groups(pub Vec<Vec<VertexId>>);

impl Constraint for Groups {
    fn describe(&self) -> String {
        match self.0.len() {
            1 => "a member of 1 group".into(),
            count => format!("a member of each of {count} groups"),
        }
    }

    fn accepts(&self, _: &Instance, tree: &Candidate) -> bool {
        let vertices: HashSet<VertexId> = tree.vertices().collect();
        self.0.iter().all(|group| group.iter().any(|v| vertices.contains(v)))
    }

    fn shape(&self, _: &Instance) -> Shape {
        Shape { groups: self.0.clone(), is_whole: true, ..Shape::default() }
    }

    fn safe_edits(&self, _: &Instance) -> SafeEdits {
        SafeEdits::ALL
    }
}
