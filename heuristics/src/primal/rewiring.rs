//! Takes a piece out of a tree and tries to join the rest more cheaply: the common part of the
//! key-path and key-vertex moves.
//!
//! A *key vertex* is a proper terminal or has other than two edges in the tree. A *key path* joins
//! two of them and has none inside.

use prizecut_core::algorithms::Dijkstra;
use prizecut_core::parallel::refill;
use prizecut_core::prelude::*;

/// Not in the tree.
const OUT: u32 = u32::MAX;
/// In the tree, and in its largest piece if it is split.
const MAIN: u32 = 0;

/// A tree that can be changed in place.
#[derive(Default)]
pub(super) struct Rewiring {
    /// Whether it takes every move back.
    pub is_scout: bool,
    /// The tree's edges at each vertex. A move that is taken back restores their order.
    links: Vec<Vec<Link>>,
    /// By arc: its place among those, as of when it was last in the tree.
    places: Vec<u32>,
    /// `OUT`, `MAIN` or the number of a smaller piece.
    pieces: Vec<u32>,
    proper: Vec<bool>,
    /// The vertices of piece `i + 1`.
    members: Vec<Vec<VertexId>>,
    /// The edges that the present move has added, and those that it has removed from some places.
    changes: Vec<(EdgeId, Option<[u32; 2]>)>,
    paths: Dijkstra,
    work: usize,
}

impl Rewiring {
    pub fn has(&self, v: VertexId) -> bool {
        self.pieces[v] != OUT
    }

    pub fn take_work(&mut self) -> usize {
        self.paths.take_work() + std::mem::take(&mut self.work)
    }

    pub fn load(&mut self, graph: &Graph, tree: &Tree) {
        refill(&mut self.proper, graph.vertex_slots(), |v| graph.is_proper(VertexId::new(v)));
        match self.links.get_mut(..graph.vertex_slots()) {
            Some(links) => links.iter_mut().for_each(Vec::clear),
            None => refill(&mut self.links, graph.vertex_slots(), |_| Vec::new()),
        }
        refill(&mut self.pieces, graph.vertex_slots(), |_| OUT);
        tree.vertices().iter().for_each(|&v| self.pieces[v] = MAIN);
        self.places.resize(self.places.len().max(graph.arc_slots()), 0);
        tree.edges().iter().for_each(|&edge| self.attach(graph, edge, None));
    }

    /// Whether the tree has an edge at a vertex.
    pub fn has_link(&self, v: VertexId, link: Link) -> bool {
        self.links[v].get(self.places[link.arc] as usize) == Some(&link)
    }

    /// The tree's edges at a vertex.
    pub fn links(&self, v: VertexId) -> &[Link] {
        &self.links[v]
    }

    pub fn is_key(&self, v: VertexId) -> bool {
        self.proper[v] || self.links[v].len() != 2
    }

    /// The key vertex at the other end of the key path that starts with a link.
    pub fn far_end(&self, link: Link) -> VertexId {
        self.key_path(link).last().map_or(link.head, |last| last.head)
    }

    fn key_path(&self, first: Link) -> impl Iterator<Item = Link> {
        std::iter::successors(Some(first), |link| {
            let onward = self.links[link.head].iter().find(|next| next.edge() != link.edge());
            onward.filter(|_| !self.is_key(link.head)).copied()
        })
    }

    /// Removes the key paths that start at `v` with the given links, and `v` too if that is all its
    /// links and more than one. Keeps the change if the pieces can be joined for less, unless two
    /// of them exceed `max_piece` vertices.
    pub fn exchange(
        &mut self,
        graph: &Graph,
        v: VertexId,
        first: &[Link],
        max_piece: usize,
    ) -> bool {
        let (mut dropped, mut stubs, mut saving) = (Vec::new(), Vec::new(), Cost::ZERO);
        if first.len() > 1 {
            dropped.push(v)
        } else {
            stubs.push(v)
        }
        self.changes.clear();
        for &link in first {
            let path: Vec<Link> = self.key_path(link).collect();
            saving += path.iter().map(|link| link.cost).sum();
            self.changes.extend(path.iter().map(|link| (link.edge(), None)));
            dropped.extend(path.iter().map(|link| link.head));
            stubs.extend(dropped.pop());
        }
        saving -= dropped.iter().map(|&v| graph.prize(v)).sum();
        if saving <= Cost::ZERO {
            return false;
        }
        for i in 0..self.changes.len() {
            self.changes[i].1 = Some(self.detach(graph, self.changes[i].0));
        }
        dropped.iter().for_each(|&v| self.pieces[v] = OUT);

        let mut added = Vec::new();
        let is_split = self.split(&stubs, max_piece, graph.hub_degree());
        self.work += 20 + 8 * self.members.iter().map(Vec::len).sum::<usize>();
        let joined = is_split && self.join(graph, saving, &mut added);
        self.members
            .iter_mut()
            .flat_map(|piece| piece.drain(..))
            .for_each(|v| self.pieces[v] = MAIN);
        if !joined || self.is_scout {
            while let Some((edge, places)) = self.changes.pop() {
                match places {
                    Some(_) => self.attach(graph, edge, places),
                    None => drop(self.detach(graph, edge)),
                }
            }
            added.into_iter().for_each(|v| self.pieces[v] = OUT);
            dropped.into_iter().for_each(|v| self.pieces[v] = MAIN);
        }
        joined
    }

    /// Numbers the pieces at the stubs, exploring them in turn until only the largest is left. A
    /// piece with a hub of the tree counts as endless.
    fn split(&mut self, stubs: &[VertexId], max_piece: usize, hub_degree: usize) -> bool {
        self.members.resize_with(stubs.len(), Vec::new);
        for (i, &stub) in stubs.iter().enumerate() {
            self.pieces[stub] = i as u32 + 1;
            self.members[i].push(stub);
        }
        let mut endless = None;
        for step in 0..=max_piece {
            let is_unfinished =
                |(i, piece): &(usize, &Vec<_>)| piece.len() > step || endless == Some(*i);
            let mut unfinished = self.members.iter().enumerate().filter(is_unfinished);
            match (unfinished.next(), unfinished.next()) {
                (last, None) => {
                    let largest = last.map_or(0, |piece| piece.0);
                    self.members[largest].drain(..).for_each(|v| self.pieces[v] = MAIN);
                    return true;
                }
                _ => {
                    for (members, piece) in self.members.iter_mut().zip(1..) {
                        let own = Some(piece as usize - 1);
                        let Some(&v) = members.get(step).filter(|_| endless != own) else {
                            continue;
                        };
                        if self.links[v].len() > hub_degree {
                            if endless.replace(piece as usize - 1).is_some() {
                                return false;
                            }
                            continue;
                        }
                        let heads = self.links[v].iter().map(|link| link.head);
                        members.extend(heads.filter(|&head| {
                            std::mem::replace(&mut self.pieces[head], piece) != piece
                        }));
                    }
                }
            }
        }
        false
    }

    /// Joins each smaller piece to its nearest other piece, for less than `budget` in all.
    fn join(&mut self, graph: &Graph, mut budget: Cost, added: &mut Vec<VertexId>) -> bool {
        for i in 0..self.members.len() {
            if self.members[i].is_empty() {
                continue;
            }
            let Some((end, distance)) = self.nearest_piece(graph, i, budget) else { return false };
            budget -= distance;
            for arc in self.paths.path_to(graph, end).collect::<Vec<_>>() {
                self.attach(graph, arc.edge(), None);
                self.changes.push((arc.edge(), None));
                if self.pieces[graph.tail(arc)] == OUT {
                    added.push(graph.tail(arc));
                    self.members[i].push(graph.tail(arc));
                }
            }
            let (members, piece) = (std::mem::take(&mut self.members[i]), self.pieces[end]);
            members.iter().for_each(|&v| self.pieces[v] = piece);
            if piece != MAIN {
                self.members[piece as usize - 1].extend(members);
            }
        }
        true
    }

    fn nearest_piece(&mut self, graph: &Graph, i: usize, budget: Cost) -> Option<(VertexId, Cost)> {
        let Self { paths, pieces, members, .. } = self;
        paths.reset(graph);
        members[i].iter().for_each(|&v| paths.add_seed(v));
        while let Some((v, distance)) = paths.settle() {
            if pieces[v] != OUT && pieces[v] != i as u32 + 1 {
                return Some((v, distance));
            }
            let credit = if pieces[v] == OUT { graph.prize(v) } else { Cost::ZERO };
            let length = |link: &Link| (link.cost - credit).max(Cost::ZERO);
            paths.scan_links(v, graph.some_links(v), budget - Cost::new(1), length);
        }
        None
    }

    /// Adds an edge: last at its ends, or at the places that it was just removed from.
    fn attach(&mut self, graph: &Graph, edge: EdgeId, places: Option<[u32; 2]>) {
        for (side, arc) in edge.arcs().into_iter().enumerate() {
            let links = &mut self.links[graph.tail(arc)];
            let last = links.len();
            let place = places.map_or(last, |places| places[side] as usize);
            links.push(graph.link(arc));
            links.swap(place, last);
            [last, place].into_iter().for_each(|i| self.places[links[i].arc] = i as u32);
        }
    }

    /// Removes an edge, and returns the places that it had.
    fn detach(&mut self, graph: &Graph, edge: EdgeId) -> [u32; 2] {
        edge.arcs().map(|arc| {
            let (links, place) = (&mut self.links[graph.tail(arc)], self.places[arc]);
            links.swap_remove(place as usize);
            links.get(place as usize).inspect(|moved| self.places[moved.arc] = place);
            place
        })
    }
}
