//! A part of a supposed optimal tree, and the search for a contradiction.
//!
//! A *stem* is a subtree that has all of the tree's edges at its inner vertices, none of which is a
//! proper terminal. It is refuted if walks can replace one of its paths between branchings, or all
//! of it, for less; if two of its edges are in conflict; if its reduced costs reach the cutoff; or if
//! some leaf cannot be one in the tree and every way to go on is refuted.
//!
//! Ties are broken by the order in which edges are decided. Of all optimal trees take the one that
//! leaves out an edge at the first decision where it differs from any other. A replacement that
//! costs the same refutes that tree if it removes an edge, and uses none decided up to that one.

mod cases;

use std::sync::Arc;

use prizecut_core::Control;
use prizecut_core::algorithms::{Arrival, Distances, WalkLimits, WalkSearch};
use prizecut_core::prelude::*;

use super::prices::Prices;
use super::proposal::Evidence;

const UNDECIDED: u32 = u32::MAX;

/// The length of a walk, and its ends.
type Span = (Cost, [VertexId; 2]);

#[derive(Clone, Copy)]
struct Node {
    vertex: VertexId,
    /// An earlier node, and the edge from there. The first node has neither.
    parent: usize,
    edge: EdgeId,
    arc: ArcId,
    cost: Cost,
    degree: usize,
}

/// Edges that can be removed together: what that saves, and when the first was decided.
#[derive(Clone, Copy, Default, PartialEq)]
struct Piece {
    saving: Cost,
    time: u32,
}

impl Piece {
    /// The piece that ends in the next edge of a path. It starts anew at a branching.
    #[inline]
    fn then(self, graph: &Graph, via: &Node, cost: Cost, time: u32) -> Self {
        match via.degree {
            2 => Self {
                saving: self.saving - graph.prize(via.vertex) + cost,
                time: self.time.min(time),
            },
            _ => Self { saving: cost, time },
        }
    }
}

/// The stem's path to a node: its last edge, its last piece, and its best.
#[derive(Clone, Copy, Default)]
struct Path {
    edge: EdgeId,
    last: Piece,
    best: Piece,
    is_known: bool,
}

/// The links of a leaf that are not refuted, as bits: as its only other edge, and among several.
#[derive(Clone, Copy)]
struct Ways {
    alone: usize,
    shared: usize,
}

impl Ways {
    fn count(self) -> u32 {
        self.alone.count_ones() + (1 << self.shared.count_ones()) - 1 - self.shared.count_ones()
    }

    /// The sets of links, with those first that are hardest to refute.
    fn sets(self) -> impl Iterator<Item = usize> {
        let several =
            (1..=self.shared).filter(move |set| set & !self.shared == 0 && set.count_ones() > 1);
        bits(self.alone).map(|i| 1 << i).chain(several)
    }
}

pub(super) fn bits(set: usize) -> impl Iterator<Item = usize> {
    prizecut_core::algorithms::bits(set as u64)
}

pub(super) struct Stem {
    pub distances: Distances,
    search: WalkSearch,
    /// The largest degree of a leaf that is extended.
    max_degree: usize,
    /// No leaf is extended once the distances' work has reached this.
    pub work_limit: usize,
    pub uses_conflicts: bool,
    pub prices: Option<Arc<Prices>>,
    /// What the refutations since it was last cleared rest on.
    pub evidence: Evidence,
    control: Control,
    nodes: Vec<Node>,
    /// By vertex.
    is_inside: Vec<bool>,
    /// The edges that are known to be in the tree or not, and by edge its place among them.
    decided: Vec<EdgeId>,
    times: Vec<u32>,
    paths: Vec<Path>,
    turns: Vec<Cost>,
}

impl Stem {
    pub fn new(graph: &Graph, distances: Distances, max_degree: usize, control: Control) -> Self {
        Self {
            distances,
            search: WalkSearch::default(),
            max_degree,
            work_limit: 0,
            uses_conflicts: false,
            prices: None,
            evidence: Evidence::default(),
            control,
            nodes: Vec::new(),
            is_inside: vec![false; graph.vertex_slots()],
            decided: Vec::new(),
            times: Vec::new(),
            paths: Vec::new(),
            turns: Vec::new(),
        }
    }

    /// Whether some optimal tree does without an edge, shown by extending `depth` times at most.
    pub fn refutes_edge(&mut self, graph: &Graph, edge: EdgeId, depth: usize) -> bool {
        self.start_with_edge(graph, edge);
        self.is_undercut(graph, 1) || self.is_refuted(graph, depth)
    }

    /// Whether a set of links is refuted as all the tree's edges at a vertex, which must not be a
    /// proper terminal. One optimal tree avoids all the sets that are refuted in the same graph.
    pub fn refutes_star(&mut self, graph: &Graph, v: VertexId, set: usize, depth: usize) -> bool {
        self.start(graph, v);
        self.open(graph, 0);
        self.refutes_set(graph, 0, set, depth)
    }

    fn start_with_edge(&mut self, graph: &Graph, edge: EdgeId) {
        let arc = edge.arcs()[0];
        self.start(graph, graph.tail(arc));
        self.decide(edge);
        self.push(0, &graph.link(arc));
    }

    fn start(&mut self, graph: &Graph, vertex: VertexId) {
        self.nodes.drain(..).for_each(|node| self.is_inside[node.vertex] = false);
        self.undecide(0);
        self.times.resize(graph.edge_slots(), UNDECIDED);
        self.nodes.push(Node {
            vertex,
            parent: 0,
            edge: EdgeId::NONE,
            arc: ArcId::NONE,
            cost: Cost::ZERO,
            degree: 0,
        });
        self.is_inside[vertex] = true;
    }

    fn is_refuted(&mut self, graph: &Graph, depth: usize) -> bool {
        if self.is_too_dear() || self.is_outspanned(graph) {
            return true;
        }
        let Some((leaf, ways)) = self.best_leaf(graph) else { return false };
        let may_go_on = depth > 0 && self.distances.work < self.work_limit;
        if ways.count() == 0 || !may_go_on || self.control.should_stop() {
            return ways.count() == 0;
        }
        let known = self.open(graph, leaf);
        let refuted = ways.sets().all(|set| self.refutes_set(graph, leaf, set, depth - 1));
        self.undecide(known);
        refuted
    }

    /// The leaf with the fewest ways to go on, of those that can be extended.
    fn best_leaf(&mut self, graph: &Graph) -> Option<(usize, Ways)> {
        let mut best: Option<(usize, Ways)> = None;
        for leaf in 0..self.nodes.len() {
            let Node { vertex, degree, .. } = self.nodes[leaf];
            if degree == 1 && graph.degree(vertex) <= self.max_degree && !graph.is_proper(vertex) {
                let ways = self.ways(graph, leaf);
                if ways.count() == 0 {
                    return Some((leaf, ways));
                } else if best.is_none_or(|best| ways.count() < best.1.count()) {
                    best = Some((leaf, ways));
                }
            }
        }
        best
    }

    fn refutes_set(&mut self, graph: &Graph, leaf: usize, set: usize, depth: usize) -> bool {
        let (first, links) = (self.nodes.len(), graph.links(self.nodes[leaf].vertex));
        bits(set).for_each(|i| self.push(leaf, &links[i]));
        // The first new node has been compared with all the older ones.
        let refuted = (first + 1..self.nodes.len()).any(|new| self.is_undercut(graph, new))
            || self.is_refuted(graph, depth);
        bits(set).for_each(|_| self.pop());
        refuted
    }

    fn ways(&mut self, graph: &Graph, leaf: usize) -> Ways {
        let (known, new) = (self.open(graph, leaf), self.nodes.len());
        let mut ways = Ways { alone: 0, shared: 0 };
        for (i, link) in graph.links(self.nodes[leaf].vertex).iter().enumerate() {
            if !self.is_inside[link.head] {
                self.push(leaf, link);
                let alone = !self.is_undercut(graph, new);
                self.nodes[leaf].degree += 1;
                let shared = alone || !self.is_undercut(graph, new);
                self.nodes[leaf].degree -= 1;
                self.pop();
                ways.alone |= usize::from(alone) << i;
                ways.shared |= usize::from(shared) << i;
            }
        }
        self.undecide(known);
        ways
    }

    fn is_too_dear(&mut self) -> bool {
        let Some(prices) = &self.prices else { return false };
        self.distances.work += 2 * self.nodes.len();
        let leaves = self.nodes.iter().enumerate().filter(|node| node.1.degree == 1);
        let arcs = self.nodes[1..].iter().map(|node| (node.parent, node.arc));
        let leaves = leaves.map(|(place, leaf)| (place, leaf.vertex));
        let is_too_dear = prices.exceed_slack(&mut self.turns, arcs, leaves);
        self.evidence.has_prices |= is_too_dear;
        is_too_dear
    }

    /// Whether a leaf's edge is in conflict with an earlier one, or a walk from the leaf to another
    /// node can replace a piece of the path between them.
    fn is_undercut(&mut self, graph: &Graph, leaf: usize) -> bool {
        let conflicts = |other: &Node| graph.are_in_conflict(self.nodes[leaf].edge, other.edge);
        if self.uses_conflicts && self.nodes[1..leaf].iter().any(conflicts) {
            return true;
        }
        self.trace_paths(graph, leaf);
        self.distances.work += 2 * self.nodes.len();
        let from = self.nodes[leaf].vertex;
        let mut ties = Vec::new();
        for other in (0..self.nodes.len()).filter(|&other| other != leaf) {
            let (path, reach) =
                (self.paths[other], self.distances.between(graph, from, self.nodes[other].vertex));
            if reach.length < path.best.saving {
                return true;
            } else if reach.length == path.best.saving
                && self.may_win(graph, reach.last, path.edge, path.best)
            {
                let first = self.distances.between(graph, reach.vertex, from).last;
                if self.may_win(graph, first, self.nodes[leaf].edge, path.best) {
                    ties.push((reach.vertex, path.best));
                }
            }
        }
        ties.into_iter().any(|(to, piece)| self.has_walk(graph, [from, to], piece))
    }

    /// Whether a walk that ties with a piece is worth looking for, given its edge at one end and the
    /// path's. Most are the path itself, or what it was before a vertex on it was replaced.
    fn may_win(&self, graph: &Graph, edge: EdgeId, own: EdgeId, piece: Piece) -> bool {
        edge == EdgeId::NONE
            || (edge != own && graph.has_edge(edge) && self.times[edge] > piece.time)
    }

    fn trace_paths(&mut self, graph: &Graph, leaf: usize) {
        let Self { nodes, paths, times, .. } = self;
        let step = |before: Path, via: &Node, next: &Node| {
            let last = before.last.then(graph, via, next.cost, times[next.edge]);
            let is_best = !before.is_known
                || (last.saving, before.best.time) > (before.best.saving, last.time);
            Path {
                edge: next.edge,
                last,
                best: if is_best { last } else { before.best },
                is_known: true,
            }
        };
        paths.clear();
        paths.resize(nodes.len(), Path::default());
        let mut here = leaf;
        while here != 0 {
            let node = &nodes[here];
            paths[node.parent] = step(paths[here], node, node);
            here = node.parent;
        }
        for (i, node) in nodes.iter().enumerate() {
            if i != leaf && !paths[i].is_known {
                paths[i] = step(paths[node.parent], &nodes[node.parent], node);
            }
        }
    }

    /// Whether walks that span three or more leaves can replace the whole stem.
    fn is_outspanned(&mut self, graph: &Graph) -> bool {
        let Some((left, walks)) = self.spanning_walks(graph) else { return false };
        let time = self.first_time();
        left > Cost::ZERO
            || walks
                .into_iter()
                .all(|(saving, ends)| self.has_walk(graph, ends, Piece { saving, time }))
    }

    /// When the first edge of the stem was decided.
    fn first_time(&self) -> u32 {
        self.nodes[1..].iter().map(|node| self.times[node.edge]).min().unwrap_or(0)
    }

    /// What such walks save, if they cost no more than the stem; and their lengths and ends.
    fn spanning_walks(&mut self, graph: &Graph) -> Option<(Cost, Vec<Span>)> {
        let leaves = self.nodes.iter().filter(|node| node.degree == 1);
        let mut open: Vec<_> = leaves.map(|leaf| (Cost::INFINITE, [leaf.vertex; 2])).collect();
        if open.len() < 3 {
            return None;
        }
        self.distances.work += open.len() * open.len();
        let prize =
            |node: &Node| if node.degree > 1 { graph.prize(node.vertex) } else { Cost::ZERO };
        let mut left: Cost = self.nodes.iter().map(|node| node.cost - prize(node)).sum();

        // Prim's algorithm. The entries from `count` on are the walks chosen.
        for count in (1..open.len()).rev() {
            let joined = open[count].1[0];
            for entry in &mut open[..count] {
                let length = self.distances.between(graph, entry.1[0], joined).length;
                *entry = (length, [entry.1[0], joined]).min(*entry);
            }
            let nearest = (0..count).min_by_key(|&i| open[i].0).unwrap_or(0);
            open.swap(nearest, count - 1);
            left -= open[count - 1].0;
            if left < Cost::ZERO {
                return None;
            }
        }
        open.pop();
        Some((left, open))
    }

    /// Whether the graph as it is now has a walk that ties with a piece, and wins the tie.
    fn has_walk(&mut self, graph: &Graph, ends: [VertexId; 2], piece: Piece) -> bool {
        let found =
            self.find_walk(graph, ends, self.distances.limits(piece.saving), Some(piece.time));
        self.evidence.walks.extend(found.iter().flat_map(|walk| self.search.edges(walk)));
        found.is_some()
    }

    /// A walk over the edges that were not decided up to some time.
    fn find_walk(
        &mut self,
        graph: &Graph,
        [from, to]: [VertexId; 2],
        limits: WalkLimits,
        time: Option<u32>,
    ) -> Option<Arrival> {
        let (usable, mut found) = (|edge: EdgeId| Some(self.times[edge]) > time, None);
        self.distances.work += self.search.run_over(graph, from, limits, usable, |walk, limit| {
            if walk.vertex == to {
                (found, *limit) = (Some(*walk), Cost::new(-1));
            }
        });
        found
    }

    /// Decides all edges at a node, and returns how many were decided before.
    fn open(&mut self, graph: &Graph, node: usize) -> usize {
        let known = self.decided.len();
        self.evidence.opened.push(self.nodes[node].vertex);
        graph.links(self.nodes[node].vertex).iter().for_each(|link| self.decide(link.edge()));
        known
    }

    fn decide(&mut self, edge: EdgeId) {
        if self.times[edge] == UNDECIDED {
            self.times[edge] = self.decided.len() as u32;
            self.decided.push(edge);
        }
    }

    fn undecide(&mut self, keep: usize) {
        self.decided.drain(keep..).for_each(|edge| self.times[edge] = UNDECIDED);
    }

    fn push(&mut self, parent: usize, link: &Link) {
        self.nodes[parent].degree += 1;
        self.is_inside[link.head] = true;
        self.nodes.push(Node {
            vertex: link.head,
            parent,
            edge: link.edge(),
            arc: link.arc,
            cost: link.cost,
            degree: 1,
        });
    }

    fn pop(&mut self) {
        if let Some(node) = self.nodes.pop() {
            self.nodes[node.parent].degree -= 1;
            self.is_inside[node.vertex] = false;
        }
    }
}
