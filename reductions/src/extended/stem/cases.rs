//! The witness of a refutation.
//!
//! The test itself knows only the lengths of walks, some of which are gone. So a refutation is
//! gone through once more, one edge at a time, and each walk is looked for in the graph as it is.

use prizecut_core::algorithms::WalkLimits;
use prizecut_core::certificate::{Cases, Walk};
use prizecut_core::prelude::*;

use super::{Piece, Stem};

/// The most arcs scanned for a walk that is known to be short. It may pass many fixed vertices.
const MAX_ARCS: usize = 20_000;
/// No leaf is extended after so much work on one edit.
const MAX_WORK: usize = 2_000_000;
/// The checker takes a few more.
const MAX_DECIDED: usize = 400;

/// A node whose edges are being decided.
struct Opening<'a> {
    node: usize,
    /// The first of its children.
    first: usize,
    /// If it is to be replaced: the pairs that stay.
    pairs: Option<&'a [Vec<Link>]>,
    /// How many more leaves may be opened. The last must have no way to go on.
    depth: usize,
}

impl Stem {
    /// Why some optimal tree does without an edge.
    pub fn edge_cases(&mut self, graph: &Graph, edge: EdgeId, depth: usize) -> Option<Cases> {
        self.start_with_edge(graph, edge);
        self.work_limit = self.distances.work + MAX_WORK;
        self.shortcut(graph, 1).or_else(|| self.stem_cases(graph, depth + 1))
    }

    /// Why some optimal tree has a vertex only between one of these pairs of links.
    pub fn star_cases(
        &mut self,
        graph: &Graph,
        v: VertexId,
        pairs: &[Vec<Link>],
        depth: usize,
    ) -> Option<Cases> {
        self.start(graph, v);
        self.work_limit = self.distances.work + MAX_WORK;
        self.open_cases(graph, &Opening { node: 0, first: 1, pairs: Some(pairs), depth: depth + 1 })
    }

    fn stem_cases(&mut self, graph: &Graph, depth: usize) -> Option<Cases> {
        self.spanning_exchange(graph).or_else(|| {
            let has_room =
                self.decided.len() < MAX_DECIDED && self.distances.work < self.work_limit;
            let (first, depth) = (self.nodes.len(), depth.checked_sub(1).filter(|_| has_room)?);
            let (node, _) =
                self.best_leaf(graph).filter(|(_, ways)| depth > 0 || ways.count() == 0)?;
            self.open_cases(graph, &Opening { node, first, pairs: None, depth })
        })
    }

    fn open_cases(&mut self, graph: &Graph, opening: &Opening<'_>) -> Option<Cases> {
        let known = self.open(graph, opening.node);
        let mut links = graph.links(self.nodes[opening.node].vertex).to_vec();
        links.retain(|link| self.times[link.edge()] as usize >= known);
        let cases = self.split(graph, opening, &links);
        self.undecide(known);
        cases
    }

    fn split(&mut self, graph: &Graph, opening: &Opening<'_>, links: &[Link]) -> Option<Cases> {
        let Some((link, rest)) = links.split_first() else { return self.chosen(graph, opening) };
        let without = self.split(graph, opening, rest)?;
        let mut with = Some(Cases::Evident);
        if !self.is_inside[link.head] {
            self.push(opening.node, link);
            // The node may get more edges, so no piece goes through it yet.
            self.nodes[opening.node].degree += 1;
            with = self.shortcut(graph, self.nodes.len() - 1);
            self.nodes[opening.node].degree -= 1;
            with = with.or_else(|| self.split(graph, opening, rest));
            self.pop();
        }
        Some(Cases::Split(link.edge(), Box::new([without, with?])))
    }

    /// The case in which all of the node's edges are decided.
    fn chosen(
        &mut self,
        graph: &Graph,
        &Opening { node, first, pairs, depth }: &Opening<'_>,
    ) -> Option<Cases> {
        let children = &self.nodes[first..];
        let is_chosen = |link: &Link| children.iter().any(|child| child.arc == link.arc);
        match (pairs, children.len()) {
            (Some(_), 0 | 1) => Some(Cases::Evident),
            (Some(pairs), 2) if pairs.iter().any(|pair| pair.iter().all(is_chosen)) => {
                Some(Cases::Evident)
            }
            (None, 0) => {
                let (edges, vertices) =
                    (vec![self.nodes[node.max(1)].edge], vec![self.nodes[node].vertex]);
                Some(Cases::Exchange { edges, vertices, walks: Vec::new() })
            }
            _ => (first..self.nodes.len())
                .find_map(|new| self.shortcut(graph, new))
                .or_else(|| self.stem_cases(graph, depth)),
        }
    }

    /// A walk from a leaf that can replace a piece of the stem.
    fn shortcut(&mut self, graph: &Graph, leaf: usize) -> Option<Cases> {
        self.trace_paths(graph, leaf);
        (0..self.nodes.len()).filter(|&other| other != leaf).find_map(|other| {
            let (path, ends) =
                (self.paths[other], [leaf, other].map(|node| self.nodes[node].vertex));
            let reach = self.distances.between(graph, ends[0], ends[1]);
            let walk = if reach.length < path.best.saving {
                self.short_walk(graph, ends, path.best.saving - Cost::new(1))?.1
            } else {
                let may_tie = reach.length == path.best.saving
                    && self.may_win(graph, reach.last, path.edge, path.best);
                may_tie.then(|| self.tying_walk(graph, ends, path.best))??
            };
            let (edges, vertices) = self.piece(graph, [leaf, other], path.best)?;
            Some(Cases::Exchange { edges, vertices, walks: vec![walk] })
        })
    }

    /// The edges and inner vertices of a piece on the path between two nodes.
    fn piece(
        &self,
        graph: &Graph,
        [from, to]: [usize; 2],
        wanted: Piece,
    ) -> Option<(Vec<EdgeId>, Vec<VertexId>)> {
        let mut halves = [vec![from], vec![to]];
        while let [&a, &b] = [halves[0].last()?, halves[1].last()?]
            && a != b
        {
            halves[usize::from(a < b)].push(self.nodes[a.max(b)].parent);
        }
        let path: Vec<usize> =
            halves[0].iter().chain(halves[1].iter().rev().skip(1)).copied().collect();
        let (mut edges, mut vertices, mut piece) = (Vec::new(), Vec::new(), Piece::default());
        for step in path.windows(2) {
            let (via, lower) = (&self.nodes[step[0]], &self.nodes[step[0].max(step[1])]);
            piece = piece.then(graph, via, lower.cost, self.times[lower.edge]);
            if via.degree == 2 {
                vertices.push(via.vertex);
            } else {
                (edges, vertices) = Default::default();
            }
            edges.push(lower.edge);
            if piece == wanted {
                return Some((edges, vertices));
            }
        }
        None
    }

    /// Walks between the leaves that can replace the whole stem.
    fn spanning_exchange(&mut self, graph: &Graph) -> Option<Cases> {
        let (mut left, spans) = self.spanning_walks(graph)?;
        let (time, is_tie) = (self.first_time(), left == Cost::ZERO);
        let mut find = |(saving, ends): (Cost, [VertexId; 2])| {
            if is_tie {
                return self.tying_walk(graph, ends, Piece { saving, time });
            }
            let (length, walk) = self.short_walk(graph, ends, saving + left - Cost::new(1))?;
            left += saving - length;
            Some(walk)
        };
        let walks = spans.into_iter().map(&mut find).collect::<Option<_>>()?;
        let vertices =
            self.nodes.iter().filter(|node| node.degree > 1).map(|node| node.vertex).collect();
        Some(Cases::Exchange {
            edges: self.nodes[1..].iter().map(|node| node.edge).collect(),
            vertices,
            walks,
        })
    }

    /// Any walk up to a length, and its own.
    fn short_walk(
        &mut self,
        graph: &Graph,
        ends: [VertexId; 2],
        most: Cost,
    ) -> Option<(Cost, Walk)> {
        let arrival = self.find_walk(graph, ends, WalkLimits::new(most, MAX_ARCS), None)?;
        Some((arrival.length, Walk::new(arrival.vertex, self.search.edges(&arrival))))
    }

    fn tying_walk(&mut self, graph: &Graph, ends: [VertexId; 2], piece: Piece) -> Option<Walk> {
        let arrival =
            self.find_walk(graph, ends, self.distances.limits(piece.saving), Some(piece.time))?;
        Some(Walk::new(arrival.vertex, self.search.edges(&arrival)))
    }
}
