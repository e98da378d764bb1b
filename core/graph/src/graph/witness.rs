//! Why an edit is right, in terms that the checker can follow.

use std::ops::{Deref, DerefMut};

use prizecut_model::{EdgeId, VertexId};

use crate::{Graph, Multipliers};

/// The reason for an edit. It must hold in the graph as it is just before that edit.
///
/// | Edit | Witness | What the checker wants of it |
/// | --- | --- | --- |
/// | `delete_edge` | One walk | It joins the edge's ends, and no stretch of it costs more than the edge |
/// | `contract` | One walk | It starts with the edge, at a terminal that has no cheaper one, and pays for itself |
/// | `fix` | Walks | They start at the vertex, whose prize pays for each. One reaches a fixed vertex, or the last dual cannot spare all their vertices |
/// | `delete_vertex`, `replace_vertex` | Evident | The vertex has at most two edges, and is not proper |
/// | `delete_edge`, `replace_vertex` | Cases | Each is refuted |
/// | `delete_edge`, `delete_arc`, `delete_vertex`, `fix` | Reduced costs | The last dual rules it out |
/// | `contract`, and `fix` for its ends | Bridge | The walk crosses the cut by that edge alone |
/// | `delete_edge`, `contract`, `fix`, `close` | Programme | Exactly the edges go that no way uses, and those that every way uses may be contracted |
///
/// An edit with any other kind of witness is trusted. A false witness gets the proof rejected.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Witness {
    /// The graph itself shows it.
    Evident,
    /// The reduced costs of `Context::dual` show it. All deletions under one
    /// such witness are checked against the graph as it was before the first.
    ReducedCosts,
    /// These walks do.
    Walks(Vec<Walk>),
    /// No case is left.
    Cases(Cases),
    /// A walk between two fixed vertices leaves a set by one edge, and no stretch of it costs more
    /// than any other edge out of the set.
    Bridge(Vec<VertexId>, Walk),
    /// A dynamic programme over some regions, each listed after its two halves. The walks show the
    /// distances that its rivals need, by themselves or as chains that meet at fixed vertices.
    Programme(Vec<Region>, Vec<Walk>),
    /// As [`Self::ReducedCosts`], but those follow from these multipliers, which can also close the graph.
    /// No later edit may rest on an earlier dual.
    Multipliers(Box<Multipliers>),
}

/// A set of edges in a [programme](Witness::Programme), for which the checker finds the cheapest *way*
/// with each pattern on its gates. `docs/proof-format.md` has the rule.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Region {
    /// One edge.
    Edge(EdgeId),
    /// No edge. Joining it lets a vertex cease to be a gate.
    Vertex(VertexId),
    /// The union of the last two. For each of its ways in order: zero if it stays, and else the number,
    /// from one, of the earlier way that stays and replaces it.
    Join(Box<[u32]>),
}

impl Witness {
    /// One walk.
    pub fn walk(start: VertexId, edges: impl IntoIterator<Item = EdgeId>) -> Self {
        Self::Walks(vec![Walk::new(start, edges)])
    }
}

/// A walk that passes no vertex with a finite prize twice.
#[derive(Clone, Debug)]
pub struct Walk {
    start: VertexId,
    edges: Vec<EdgeId>,
}

impl Walk {
    /// The walk from a vertex along some edges.
    pub fn new(start: VertexId, edges: impl IntoIterator<Item = EdgeId>) -> Self {
        Self { start, edges: edges.into_iter().collect() }
    }

    /// Its first vertex.
    pub fn start(&self) -> VertexId {
        self.start
    }

    /// Its edges, in order.
    pub fn edges(&self) -> &[EdgeId] {
        &self.edges
    }
}

/// The ways in which a tree can have an edge that is to be deleted, or a vertex that is to be
/// replaced. The edges that a case has decided to be in the tree are its *stem*.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Cases {
    /// The stem closes a cycle, or the replacement keeps these trees.
    Evident,
    /// An undecided edge at the stem, then the case without it and the case with it.
    Split(EdgeId, Box<[Cases; 2]>),
    /// Walks can take the place of a part of the stem. If they cost just as much, they may use no
    /// edge that was decided up to the first that they replace.
    Exchange {
        /// The edges to be removed.
        edges: Vec<EdgeId>,
        /// The vertices that go with them.
        vertices: Vec<VertexId>,
        /// They join what is left of the stem again.
        walks: Vec<Walk>,
    },
}

/// A graph whose edits have a witness, for as long as this lasts.
#[derive(Debug)]
pub struct Justified<'a>(&'a mut Graph);

impl Graph {
    /// Whether this graph's edits go into a proof.
    #[inline]
    pub fn wants_witnesses(&self) -> bool {
        self.scribe.is_some()
    }

    /// Gives the reason for the edits that are made through the result. `witness` is called only
    /// if a proof is being written.
    ///
    /// ```
    /// # use prizecut_core::prelude::*;
    /// fn delete_third_side(graph: &mut Graph, edge: EdgeId, [a, b]: [Link; 2]) {
    ///     graph.because(|_| Witness::walk(a.head, [a.edge(), b.edge()])).delete_edge(edge);
    /// }
    /// ```
    #[inline]
    pub fn because(&mut self, witness: impl FnOnce(&Self) -> Witness) -> Justified<'_> {
        let witness = (self.wants_witnesses() && !self.is_closed()).then(|| witness(self));
        if let Some(scribe) = &mut self.scribe {
            scribe.justify(witness);
        }
        Justified(self)
    }
}

impl Deref for Justified<'_> {
    type Target = Graph;

    #[inline]
    fn deref(&self) -> &Graph {
        self.0
    }
}

impl DerefMut for Justified<'_> {
    #[inline]
    fn deref_mut(&mut self) -> &mut Graph {
        self.0
    }
}

impl Drop for Justified<'_> {
    #[inline]
    fn drop(&mut self) {
        if let Some(scribe) = &mut self.0.scribe {
            scribe.justify(None);
        }
    }
}
