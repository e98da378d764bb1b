//! The log that expands a tree of a reduced graph to a subgraph of the graph it came from.

use std::sync::Arc;

use prizecut_model::{ArcId, EdgeId, VertexId};

use super::Graph;
use crate::Cost;

/// An edit that changes what a vertex or edge stands for. Deleting and fixing need no entry.
#[derive(Clone, Debug)]
pub(super) enum Step {
    /// `kept` now includes `removed` and the edge between them.
    Contract { kept: VertexId, removed: VertexId, edge: EdgeId },
    /// The new `edge` stands for the path of two `parts` through `vertex`.
    Replace { vertex: VertexId, edge: EdgeId, parts: [EdgeId; 2] },
    /// A tree with `to` also gets `path`, a vertex and its onward edge at a time, until it is met.
    Escort { to: VertexId, path: Box<[(VertexId, EdgeId)]> },
    /// In a directed graph, `kept` now includes `removed`. A tree has the `arc` from the one to the
    /// other, or its reverse if it comes by one of the `entries` of `removed`.
    Merge { kept: VertexId, removed: VertexId, arc: ArcId, entries: Box<[ArcId]> },
    /// The new `arc` stands for two `parts` with a vertex between them, or for the first alone.
    Route { arc: ArcId, via: VertexId, parts: [ArcId; 2] },
}

/// The steps taken under one numbering, and how the next numbering maps to it.
#[derive(Debug)]
pub(super) struct Segment {
    pub before: History,
    pub vertex_slots: usize,
    pub edge_slots: usize,
    pub vertices: Vec<VertexId>,
    pub edges: Vec<EdgeId>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct History {
    pub earlier: Option<Arc<Segment>>,
    renumberings: usize,
    pub steps: Vec<Step>,
}

/// A moment in a graph's history. The default is its creation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    renumberings: usize,
    steps: usize,
}

/// A graph's ids at one time, from [`Graph::moment`].
#[derive(Clone, Copy, Debug)]
pub struct Moment {
    position: Position,
    vertex_slots: usize,
}

/// A subgraph, as flags by id. That of a tree is connected and costs no more than the tree.
#[derive(Clone, Debug)]
pub struct Expansion {
    /// By id, whether it has each.
    pub vertices: Vec<bool>,
    /// Likewise.
    pub edges: Vec<bool>,
    /// Likewise, while it is unwound in a directed graph.
    arcs: Vec<bool>,
}

impl History {
    pub fn push(&mut self, step: Step) {
        self.steps.push(step);
    }

    pub fn position(&self) -> Position {
        Position { renumberings: self.renumberings, steps: self.steps.len() }
    }

    /// Starts a new numbering, given the old ids in their new order.
    pub fn renumbered(
        self,
        (vertex_slots, edge_slots): (usize, usize),
        vertices: Vec<VertexId>,
        edges: Vec<EdgeId>,
    ) -> Self {
        let renumberings = self.renumberings + 1;
        let segment = Segment { before: self, vertex_slots, edge_slots, vertices, edges };
        Self { earlier: Some(Arc::new(segment)), renumberings, steps: Vec::new() }
    }
}

impl Expansion {
    /// With nothing in it.
    pub fn empty(vertex_slots: usize, edge_slots: usize) -> Self {
        Self::new(vec![false; vertex_slots], vec![false; edge_slots])
    }

    /// With these flags.
    pub fn new(vertices: Vec<bool>, edges: Vec<bool>) -> Self {
        Self { vertices, edges, arcs: Vec::new() }
    }

    /// `partial` says that this is a union of trees, any of which may need a whole escort.
    fn undo(&mut self, step: &Step, partial: bool) {
        match *step {
            Step::Contract { kept, removed, edge } if self.vertices[kept] => {
                self.vertices[removed] = true;
                self.edges[edge] = true;
            }
            Step::Replace { vertex, edge, parts } if self.edges[edge] => {
                self.vertices[vertex] = true;
                self.edges[edge] = false;
                parts.into_iter().for_each(|part| self.edges[part] = true);
            }
            Step::Escort { to, ref path } if self.vertices[to] => {
                for &(v, edge) in path {
                    if std::mem::replace(&mut self.vertices[v], true) && !partial {
                        break;
                    }
                    self.edges[edge] = true;
                }
            }
            Step::Merge { kept, removed, arc, ref entries } if self.vertices[kept] => {
                let is_reversed = entries.iter().any(|&entry| self.arcs[entry]);
                self.vertices[removed] = true;
                self.arcs[if is_reversed { arc.reversed() } else { arc }] = true;
                self.arcs[arc] |= partial;
            }
            Step::Route { arc, via, parts } if self.arcs[arc] => {
                (self.arcs[arc], self.arcs[parts[0]]) = (false, true);
                if via != VertexId::NONE {
                    (self.vertices[via], self.arcs[parts[1]]) = (true, true);
                }
            }
            _ => {}
        }
    }

    fn redo(&mut self, step: &Step) {
        match *step {
            Step::Contract { kept, removed, edge } => {
                self.vertices[kept] |= self.vertices[removed] | self.edges[edge];
            }
            Step::Replace { vertex, edge, parts: [a, b] } => {
                self.edges[edge] = self.vertices[vertex] | self.edges[a] | self.edges[b];
            }
            Step::Merge { kept, removed, arc, .. } => {
                self.vertices[kept] |= self.vertices[removed] | self.edges[arc.edge()];
            }
            Step::Escort { .. } | Step::Route { .. } => {}
        }
    }

    fn before(&self, segment: &Segment, is_directed: bool) -> Self {
        let mut old = Self::empty(segment.vertex_slots, segment.edge_slots);
        for (&v, &inside) in segment.vertices.iter().zip(&self.vertices) {
            old.vertices[v] = inside;
        }
        for (&edge, &inside) in segment.edges.iter().zip(&self.edges) {
            old.edges[edge] = inside;
        }
        old.arcs.resize(if is_directed { 2 * segment.edge_slots } else { 0 }, false);
        for (arc, &inside) in segment.edges.iter().flat_map(|edge| edge.arcs()).zip(&self.arcs) {
            old.arcs[arc] = inside;
        }
        old
    }
}

impl Graph {
    /// Now, for a later call of [`heirs`](Self::heirs).
    pub fn moment(&self) -> Moment {
        Moment { position: self.position(), vertex_slots: self.vertex_slots() }
    }

    /// By the ids of an earlier moment: the vertex that each is now, or has been merged into.
    /// `None` if this graph cannot have come from that one.
    pub fn heirs(&self, then: Moment) -> Option<Vec<Option<VertexId>>> {
        let own = |v| Some(VertexId::new(v)).filter(|&v| self.has_vertex(v));
        let mut heirs: Vec<_> = (0..self.vertex_slots()).map(own).collect();
        let mut history = &self.history;
        loop {
            let is_last = history.renumberings == then.position.renumberings;
            let first = if is_last { then.position.steps } else { 0 };
            for step in history.steps.get(first..)?.iter().rev() {
                if let Step::Contract { kept, removed, .. } | Step::Merge { kept, removed, .. } =
                    *step
                {
                    heirs[removed] = heirs[kept];
                }
            }
            if is_last {
                return (heirs.len() == then.vertex_slots).then_some(heirs);
            }
            let segment = history.earlier.as_ref()?;
            let later = std::mem::replace(&mut heirs, vec![None; segment.vertex_slots]);
            segment.vertices.iter().zip(later).for_each(|(&v, heir)| heirs[v] = heir);
            history = &segment.before;
        }
    }

    /// The vertices and edges that stand for at least one of some at an earlier moment.
    pub(crate) fn successors(&self, then: Position, mut flags: Expansion) -> Expansion {
        let (mut stretches, mut history) = (vec![(&self.history, None)], &self.history);
        while let Some(segment) = &history.earlier
            && history.renumberings > then.renumberings
        {
            history = &segment.before;
            stretches.push((history, Some(segment)));
        }
        let mut first = then.steps;
        for (history, end) in stretches.into_iter().rev() {
            flags.edges.resize(end.map_or(self.edge_slots(), |end| end.edge_slots), false);
            history.steps[std::mem::take(&mut first)..].iter().for_each(|step| flags.redo(step));
            if let Some(end) = end {
                let vertices = end.vertices.iter().map(|&v| flags.vertices[v]).collect();
                let edges = end.edges.iter().map(|&edge| flags.edges[edge]).collect();
                flags = Expansion::new(vertices, edges);
            }
        }
        flags
    }

    /// By edge: its id when the graph was created; `NONE`, or one beyond those, if it is newer.
    pub(crate) fn first_edge_ids(&self) -> Vec<EdgeId> {
        let mut ids: Vec<EdgeId> = (0..self.edge_slots()).map(EdgeId::new).collect();
        for segment in std::iter::successors(self.history.earlier.as_deref(), |own| {
            own.before.earlier.as_deref()
        }) {
            ids.iter_mut().for_each(|id| {
                *id = segment.edges.get(id.index()).copied().unwrap_or(EdgeId::NONE)
            });
        }
        ids
    }

    pub(crate) fn position(&self) -> Position {
        self.history.position()
    }

    /// What a tree of this graph stands for in the graph as it was created.
    pub(crate) fn expand(&self, vertices: &[VertexId], edges: &[EdgeId]) -> Expansion {
        let (vertices, edges) = (vertices.iter().copied(), edges.iter().copied());
        self.unwind(vertices, edges, self.position(), Position::default(), false)
    }

    /// Everything that any tree of this graph can stand for at an earlier moment.
    pub(crate) fn footprint(&self, then: Position) -> Expansion {
        self.unwind(self.vertices(), self.edges(), self.position(), then, true)
    }

    /// Hands over the best single-vertex tree found since the last call, expanded.
    pub(crate) fn take_candidate(&mut self) -> Option<(Cost, Expansion)> {
        let (cost, position, v) = self.candidate.take()?;
        let vertices = (v != VertexId::NONE).then_some(v);
        Some((cost, self.unwind(vertices, None, position, Position::default(), false)))
    }

    /// Takes vertices and edges of the moment `from` back to the earlier moment `to`.
    fn unwind(
        &self,
        vertices: impl IntoIterator<Item = VertexId>,
        edges: impl IntoIterator<Item = EdgeId>,
        from: Position,
        to: Position,
        partial: bool,
    ) -> Expansion {
        let (mut history, mut slots) = (&self.history, (self.vertex_slots(), self.edge_slots()));
        while let Some(segment) = &history.earlier
            && history.renumberings > from.renumberings
        {
            (history, slots) = (&segment.before, (segment.vertex_slots, segment.edge_slots));
        }
        let mut expansion = Expansion::empty(slots.0, slots.1);
        vertices.into_iter().for_each(|v| expansion.vertices[v] = true);
        edges.into_iter().for_each(|edge| expansion.edges[edge] = true);
        if self.is_directed() {
            expansion.arcs =
                expansion.edges.iter().flat_map(|&inside| [inside && partial; 2]).collect();
            if !partial && expansion.edges.contains(&true) {
                let tree = self.arcs_from_root(|arc| expansion.edges[arc.edge()]);
                tree.into_iter().for_each(|arc| expansion.arcs[arc] = true);
            }
        }

        let mut end = from.steps;
        loop {
            let last = history.renumberings == to.renumberings;
            for step in history.steps[if last { to.steps } else { 0 }..end].iter().rev() {
                expansion.undo(step, partial);
            }
            match &history.earlier {
                Some(segment) if !last => {
                    expansion = expansion.before(segment, self.is_directed());
                    history = &segment.before;
                    end = history.steps.len();
                }
                _ => break,
            }
        }
        let pairs = std::mem::take(&mut expansion.arcs);
        expansion
            .edges
            .iter_mut()
            .zip(pairs.chunks(2))
            .for_each(|(own, pair)| *own = pair[0] | pair[1]);
        expansion
    }
}

#[cfg(test)]
mod tests {
    use prizecut_model::VertexId;
    use prizecut_model::internal::sketch;

    use crate::normalise::normalise;

    #[test]
    fn heirs_follow_merging_and_renumbering() {
        let graph = &mut normalise(&sketch("0-1:1 1-2:1 2-3:1 3-4:1 1! 2! 4!")).unwrap().0;
        let (v, start, untouched) = (VertexId::new, graph.moment(), graph.copy());
        graph.delete_vertex(v(0));
        graph.contract(graph.edge_between(v(1), v(2)).unwrap());
        graph.compact();
        let middle = graph.moment();
        let merged = graph.contract(graph.edge_between(v(1), v(2)).unwrap());
        assert_eq!(graph.heirs(start).unwrap(), [None, Some(v(0)), Some(v(0)), merged, merged]);
        assert_eq!(graph.heirs(middle).unwrap(), [Some(v(0)), merged, merged]);
        assert!(untouched.heirs(middle).is_none());
    }

    #[test]
    fn successors_follow_replacing_renumbering_and_merging() {
        let graph =
            &mut normalise(&sketch("0-1:1 1-2:1 2-3:1 3-4:1 4-5:1 0! 2! 3! 4! 5!")).unwrap().0;
        let (v, start) = (VertexId::new, graph.position());
        let mut flags = super::Expansion::empty(graph.vertex_slots(), graph.edge_slots());
        for ends in [[0, 1], [3, 4]] {
            flags.edges[graph.edge_between(v(ends[0]), v(ends[1])).unwrap()] = true;
        }
        graph.replace_vertex(v(1), |_, _| true);
        graph.compact();
        let merged = graph.contract(graph.edge_between(v(2), v(3)).unwrap()).unwrap();
        let later = graph.successors(start, flags);
        assert!(graph.vertices().filter(|&v| later.vertices[v]).eq([merged]));
        assert!(graph.edges().filter(|&edge| later.edges[edge]).eq(graph.edge_between(v(0), v(1))));
    }
}
