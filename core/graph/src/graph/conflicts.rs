//! Edges that stand for overlapping paths (Polzin and Vahdati Daneshmand; Rehfeldt and Koch).
//!
//! When a vertex is replaced, one of its edges may become part of several new ones. A tree with two
//! of those pays for it twice, and earns the vertex's prize twice. If the edge costs more than the
//! prize, the tree expands to a cheaper one, and so is not optimal. Such an edge leaves a *mark* on
//! the new ones, which hand it on when they are replaced in their turn. A test can also give
//! a mark to edges that it knows to be in conflict for a reason of its own.

use prizecut_model::{ArcId, EdgeId, VertexId};

use super::{Edit, Graph};
use crate::Cost;

/// Some of an edge's marks, and then zeros.
pub(super) type Marks = [u32; 4];

#[derive(Clone, Debug, Default)]
pub(super) struct Conflicts {
    /// By edge. Those at the end may be lacking.
    marks: Vec<Marks>,
    /// The last mark given out.
    last: u32,
}

impl Conflicts {
    #[inline]
    fn of(&self, edge: EdgeId) -> Marks {
        self.marks.get(edge.index()).copied().unwrap_or_default()
    }

    /// Gives a new edge as many marks of its two parts as it can hold.
    pub fn enter(&mut self, edge: EdgeId, [first, second]: [Marks; 2]) {
        let mut marks =
            first.into_iter().zip(second).flat_map(<[u32; 2]>::from).filter(|&mark| mark != 0);
        let own = [0; 4].map(|_| marks.next().unwrap_or(0));
        if own[0] != 0 {
            self.marks.resize(edge.index(), Marks::default());
            self.marks.push(own);
        }
    }

    /// Gives an edge one more mark, in place of its oldest if need be.
    fn add(&mut self, edge: EdgeId, mark: u32) {
        self.marks.resize(self.marks.len().max(edge.index() + 1), Marks::default());
        let [a, b, c, _] = self.marks[edge.index()];
        self.marks[edge.index()] = [mark, a, b, c];
    }

    /// For the same edges, numbered from zero.
    pub fn renumbered(&self, edges: &[EdgeId]) -> Self {
        let marked = edges.iter().take_while(|edge| edge.index() < self.marks.len());
        Self { marks: marked.map(|&edge| self.of(edge)).collect(), last: self.last }
    }
}

impl Graph {
    /// Whether no optimal tree of the input has both of two different edges, because they stand for paths that
    /// overlap or [a test has said so](Self::add_conflict). It may miss some such pairs.
    #[inline]
    pub fn are_in_conflict(&self, first: EdgeId, second: EdgeId) -> bool {
        let own = self.conflicts.of(first);
        own[0] != 0 && self.conflicts.of(second).iter().any(|mark| *mark != 0 && own.contains(mark))
    }

    /// Records that *no* optimal tree has both of two edges: it is not enough that some lacks one. Edges
    /// that later stand for one of them inherit that. An edge remembers its last four conflicts.
    ///
    /// Does nothing unless they are two edges of an undirected graph, or while a proof is written.
    pub fn add_conflict(&mut self, first: EdgeId, second: EdgeId) {
        let is_edge = |edge: EdgeId| edge.index() < self.edge_slots() && self.has_edge(edge);
        let is_open = !self.is_directed() && !self.wants_witnesses();
        if let Some(mark) = self.conflicts.last.checked_add(1)
            && is_open
            && first != second
            && is_edge(first)
            && is_edge(second)
        {
            self.note(|| Edit::Conflict([first, second]));
            self.conflicts.last = mark;
            [first, second].into_iter().for_each(|edge| self.conflicts.add(edge, mark));
        }
    }

    /// A new edge inherits the marks of its path. A part that costs nothing may be paid twice, so it hands none on.
    pub(super) fn mark_path(&mut self, edge: EdgeId, path: &[ArcId]) {
        for part in path.iter().map(|arc| arc.edge()) {
            let marks = if self.cost(part) > Cost::ZERO {
                self.conflicts.of(part)
            } else {
                Marks::default()
            };
            marks
                .into_iter()
                .filter(|&mark| mark != 0)
                .for_each(|mark| self.conflicts.add(edge, mark));
        }
    }

    /// For each pair of a vertex's arcs, the marks that its two parts hand on.
    pub(super) fn marks_of_pairs(&mut self, v: VertexId, pairs: &[[ArcId; 2]]) -> Vec<[Marks; 2]> {
        if pairs.len() < 2 && self.conflicts.marks.is_empty() {
            return Vec::new();
        }
        let (arcs, base) = (pairs.as_flattened(), self.conflicts.last);
        let Some(last) = base.checked_add(arcs.len() as u32) else { return Vec::new() };
        self.conflicts.last = last;
        let handed_on = |arc: ArcId| {
            let old @ [a, b, c, _] = self.conflicts.of(arc.edge());
            let mut uses = (1..).zip(arcs).filter(|other| *other.1 == arc);
            match (uses.next(), uses.next()) {
                (Some((place, _)), Some(_)) if self.cost(arc.edge()) > self.prize(v) => {
                    [base + place, a, b, c]
                }
                (_, Some(_)) => Marks::default(),
                (_, None) => old,
            }
        };
        pairs.iter().map(|pair| pair.map(handed_on)).collect()
    }
}

#[cfg(test)]
mod tests {
    use prizecut_model::VertexId;
    use prizecut_model::internal::sketch;

    use crate::normalise::normalise;

    #[test]
    fn a_path_becomes_an_edge_that_expands_to_it_and_inherits_its_conflicts() {
        let graph = &mut normalise(&sketch("0-1:1 1-2:2 2-3:4 3-4:1 0-3:9 0! 3! 4!")).unwrap().0;
        let v = VertexId::new;
        let arc = |graph: &super::Graph, a, b| {
            graph.links(v(a)).iter().find(|own| own.head == v(b)).unwrap().arc
        };
        let (path, last) =
            ([arc(graph, 0, 1), arc(graph, 1, 2), arc(graph, 2, 3)], arc(graph, 3, 4).edge());
        assert_eq!(graph.add_path(&[path[0], path[2]]), None);
        assert_eq!(graph.add_path(&[path[0], path[0].reversed()]), None);
        graph.add_conflict(path[1].edge(), last);
        let edge = graph.add_path(&path).unwrap();
        assert_eq!((graph.edge_count(), graph.cost(edge)), (5, graph.unit().scaled(7.0)));
        assert_eq!(graph.add_path(&path), Some(edge));
        assert!(graph.are_in_conflict(edge, last) && !graph.are_in_conflict(path[0].edge(), last));
        graph.delete_vertex(v(1));
        graph.compact();
        let tree = graph.expand(&[v(0), v(2)], &[graph.edge_between(v(0), v(2)).unwrap()]);
        assert_eq!(
            (&tree.vertices[..], &tree.edges[..5]),
            (&[true, true, true, true, false][..], &[true, true, true, false, false][..])
        );
    }

    #[test]
    fn edges_conflict_where_sharing_a_part_wastes_something() {
        let star = sketch("0-1:2 0-2:3 0-3:3 3-4:1 4-5:9 0=2 1! 2! 5!");
        let graph = &mut normalise(&star).unwrap().0;
        let v = VertexId::new;
        assert!(graph.replace_vertex(v(0), |_, _| true));
        graph.delete_edge(graph.edge_between(v(1), v(3)).unwrap());
        assert!(graph.replace_vertex(v(3), |_, _| true));
        graph.compact();
        let edge = |a, b| graph.edge_between(v(a), v(b)).unwrap();
        // The old 1-2 and 2-4 share 0-2. The old 4-5 is no path.
        assert!(graph.are_in_conflict(edge(0, 1), edge(1, 2)));
        assert!(!graph.are_in_conflict(edge(1, 2), edge(2, 3)));
        let graph = &mut normalise(&star).unwrap().0;
        graph.replace_vertex(VertexId::new(0), |_, _| true);
        let [a, b] =
            [2, 3].map(|v| graph.edge_between(VertexId::new(1), VertexId::new(v)).unwrap());
        // The prize that they earn twice pays for the edge that they share.
        assert!(!graph.are_in_conflict(a, b));
    }
}
