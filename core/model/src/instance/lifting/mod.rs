//! A problem with arcs or constraints, as the search for one tree from one root along arcs.
//!
//! The *lifted* instance has the input's vertices under their own ids, and then some of its own:
//!
//! - A *top*, if the input has no single root. Its arcs lead to wherever a tree may begin. Unless it
//!   is a forest, exactly one of them is to be used.
//! - A required *sink* for each group, with a free arc from each member.
//! - Under a limit on depth, a *copy* of each vertex for each depth at which it can lie. The vertex
//!   itself then only holds its prize, behind a free arc from each copy.
//! - A *midpoint* on each further parallel arc, if a constraint may prefer a dearer one.
//!
//! A constraint that all this expresses exactly is dropped. The others judge every tree.

mod build;

use std::collections::HashSet;
use std::sync::Arc;

use super::constraint::Constraint;
use super::{Candidate, Instance, Place};
use crate::{ArcId, EdgeId, VertexId};

/// What an arc of a lifted instance stands for in the input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meaning {
    /// Nothing.
    Nothing,
    /// That a tree begins at a vertex.
    Root(VertexId),
    /// An edge, in one direction.
    Arc(ArcId),
}

/// How a lifted instance relates to its input.
#[derive(Debug, PartialEq, Eq)]
pub struct Lifting {
    /// The problem as it was stated.
    pub input: Instance,
    /// By vertex: the input's that it is, or is a copy of.
    pub vertices: Vec<Option<VertexId>>,
    /// By edge, each of which is one arc.
    pub arcs: Vec<Meaning>,
    /// Whether exactly one arc must leave the root.
    pub has_one_exit: bool,
    /// Whether the input is undirected, and nothing of a constraint is built in.
    pub is_two_way: bool,
    /// A limit on depth that is not built in.
    pub max_depth: Option<usize>,
    /// Whether each of the constraints that are left tolerates [pruning](crate::constraint::SafeEdits::pruning).
    pub allows_pruning: bool,
    /// The input's root, if the lifted one is that or a copy of it.
    pub(super) root: Option<VertexId>,
    /// The places of the constraints that are not built in.
    left: Vec<usize>,
}

impl Lifting {
    /// For a graph that stands for no input, and has no constraints.
    pub fn bare(allows_pruning: bool) -> Self {
        Self {
            input: Instance::default(),
            vertices: Vec::new(),
            arcs: Vec::new(),
            has_one_exit: false,
            is_two_way: false,
            max_depth: None,
            allows_pruning,
            root: None,
            left: Vec::new(),
        }
    }

    /// The constraints that are not built in.
    pub fn constraints(&self) -> impl Iterator<Item = &dyn Constraint> {
        self.left.iter().map(|&place| &*self.input.constraints[place].0)
    }

    /// Whether there are any.
    pub fn is_limited(&self) -> bool {
        !self.left.is_empty()
    }

    /// The input's tree for some arcs, each of which follows the one above it; and whether that
    /// enters each vertex just once. Of several entries it keeps the first.
    pub fn lower(&self, arcs: impl Iterator<Item = EdgeId>) -> (Candidate, bool) {
        let mut depths = vec![None; self.input.vertex_count()];
        let (mut places, mut is_exact) = (Vec::new(), true);
        for meaning in
            self.root.map(Meaning::Root).into_iter().chain(arcs.map(|arc| self.arcs[arc]))
        {
            let place = match meaning {
                Meaning::Nothing => continue,
                Meaning::Root(vertex) => Place { vertex, arc: None, depth: 0 },
                Meaning::Arc(arc) => {
                    let depth = depths[self.input.tail(arc)].map_or(0, |above| above + 1);
                    Place { vertex: self.input.head(arc), arc: Some(arc), depth }
                }
            };
            is_exact &= depths[place.vertex].is_none();
            if depths[place.vertex].is_none() {
                depths[place.vertex] = Some(place.depth);
                places.push(place);
            }
        }
        (Candidate { places }, is_exact)
    }

    /// Whether the constraints that are left accept the tree of such arcs.
    pub fn accepts(&self, arcs: impl Iterator<Item = EdgeId>) -> bool {
        let (tree, is_exact) = self.lower(arcs);
        is_exact && self.constraints().all(|constraint| constraint.accepts(&self.input, &tree))
    }
}

impl Instance {
    /// How it relates to its input, if it is a lifted instance.
    pub(crate) fn lifting(&self) -> Option<&Arc<Lifting>> {
        self.lifting.as_ref()
    }

    /// A solution of the input as a tree of this lifted instance, in which an arc that was left out gives
    /// way to the parallel one that was kept. `None` if it has no place here, because some better tree has.
    pub(super) fn lift_tree(
        &self,
        lifting: &Lifting,
        vertices: &[VertexId],
        edges: &[EdgeId],
    ) -> Option<(Vec<VertexId>, Vec<EdgeId>)> {
        let input = &lifting.input;
        let mut may_begin = vec![false; input.vertex_count()];
        let mut is_kept = vec![false; 2 * input.edge_count()];
        for meaning in lifting.arcs.iter().copied().chain(lifting.root.map(Meaning::Root)) {
            match meaning {
                Meaning::Root(v) => may_begin[v] = true,
                Meaning::Arc(arc) => is_kept[arc] = true,
                Meaning::Nothing => {}
            }
        }
        // A leaf need not have an arc to its neighbour, since the tree can begin there.
        let ends = |arc: ArcId| [input.tail(arc), input.head(arc)];
        let mut lacking: HashSet<_> = edges.iter().flat_map(|edge| edge.arcs()).map(ends).collect();
        for arc in input.edges().flat_map(EdgeId::arcs).filter(|&arc| is_kept[arc]) {
            lacking.remove(&ends(arc));
        }
        lacking.into_iter().for_each(|[tail, _]| may_begin[tail] = false);
        let tree = input.orient(vertices, edges, |v| may_begin[v]).ok()?;
        let mut entries = vec![None; input.vertex_count()];
        for &Place { vertex, arc, .. } in tree.places() {
            entries[vertex] = Some(arc.map_or(Meaning::Root(vertex), Meaning::Arc));
        }
        let is_wanted = |edge: EdgeId| match lifting.arcs[edge] {
            Meaning::Nothing => {
                self.tail(edge.arcs()[0]) != self.root.unwrap_or_default()
                    || !lifting.has_one_exit
                    || vertices.is_empty()
            }
            own @ Meaning::Root(v) => entries[v] == Some(own),
            Meaning::Arc(arc) => matches!(entries[input.head(arc)], Some(Meaning::Arc(given))
                if given == arc || (!is_kept[given] && input.tail(given) == input.tail(arc))),
        };
        let (vertices, edges) = self.reach(self.root?, is_wanted);
        (lifting.lower(edges.iter().copied()).0.places.len() == tree.places.len())
            .then_some((vertices, edges))
    }
}
