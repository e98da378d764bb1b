//! The shortest arborescence on some vertices (Chu and Liu; Edmonds), with Tarjan's mergeable heaps.
//!
//! Each vertex takes its shortest entering arc, and its other entries get that much shorter. A cycle
//! of such arcs becomes one vertex, which takes an entry in its turn. In the end each cycle gives up
//! the arc into the member at which it is entered.

use prizecut_model::{ArcId, UnionFind, VertexId};

use crate::{Cost, Graph, Link};

const NONE: u32 = u32::MAX;

/// An entry in a leftist heap.
#[derive(Clone, Copy)]
struct Item {
    length: Cost,
    /// What is still to be subtracted from all below it.
    rebate: Cost,
    arc: ArcId,
    children: [u32; 2],
    rank: u32,
}

#[derive(Default)]
struct Heaps(Vec<Item>);

impl Heaps {
    fn rank(&self, heap: u32) -> u32 {
        self.0.get(heap as usize).map_or(0, |top| top.rank)
    }

    fn shorten(&mut self, heap: u32, amount: Cost) {
        if let Some(top) = self.0.get_mut(heap as usize) {
            (top.length, top.rebate) = (top.length - amount, top.rebate + amount);
        }
    }

    fn children(&mut self, heap: u32) -> [u32; 2] {
        let top = &mut self.0[heap as usize];
        let (children, rebate) = (top.children, std::mem::take(&mut top.rebate));
        children.into_iter().for_each(|child| self.shorten(child, rebate));
        children
    }

    fn merge(&mut self, a: u32, b: u32) -> u32 {
        if a == NONE || b == NONE {
            return a.min(b);
        }
        let (top, other) =
            if self.0[a as usize].length <= self.0[b as usize].length { (a, b) } else { (b, a) };
        let [left, right] = self.children(top);
        let right = self.merge(right, other);
        let children =
            if self.rank(left) >= self.rank(right) { [left, right] } else { [right, left] };
        (self.0[top as usize].children, self.0[top as usize].rank) =
            (children, 1 + self.rank(children[1]));
        top
    }
}

/// A vertex, or a cycle of such nodes.
#[derive(Clone, Copy)]
struct Node {
    heap: u32,
    entry: ArcId,
    /// The cycle that it is part of.
    cycle: u32,
    /// The walk that has met it.
    walk: u32,
}

/// The arcs of a shortest arborescence on those of some vertices that a directed graph's root
/// reaches within them, each after the one above it. `length` is given the open arcs, and may close more.
pub fn shortest_arborescence(
    graph: &Graph,
    vertices: impl IntoIterator<Item = VertexId>,
    length: impl Fn(&Link) -> Cost,
) -> Vec<ArcId> {
    let mut is_listed = vec![false; graph.vertex_slots()];
    vertices.into_iter().for_each(|v| is_listed[v] = true);
    let first = graph
        .arcs_from_root(|arc| is_listed[graph.head(arc)] && length(&graph.link(arc)).is_finite());
    let members: Vec<VertexId> =
        graph.root().into_iter().chain(first.iter().map(|&arc| graph.head(arc))).collect();
    let mut places = vec![NONE; graph.vertex_slots()];
    members.iter().zip(0..).for_each(|(&v, place)| places[v] = place);

    let (mut heaps, fresh) =
        (Heaps::default(), Node { heap: NONE, entry: ArcId::NONE, cycle: NONE, walk: NONE });
    let mut nodes = vec![fresh; members.len()];
    for exit in
        members.iter().flat_map(|&v| graph.exits(v)).filter(|exit| places[exit.head] != NONE)
    {
        let (length, node) = (length(&exit), &mut nodes[places[exit.head] as usize]);
        if length.is_finite() {
            heaps.0.push(Item {
                length,
                rebate: Cost::ZERO,
                arc: exit.arc,
                children: [NONE; 2],
                rank: 1,
            });
            node.heap = heaps.merge(node.heap, heaps.0.len() as u32 - 1);
        }
    }

    // By the representative of some members: the outermost node that they are in.
    let (mut sets, mut outermost) =
        (UnionFind::new(members.len()), Vec::from_iter(0..members.len()));
    let member = |v: VertexId| VertexId::new(places[v] as usize);
    nodes.iter_mut().take(1).for_each(|root| root.walk = 0);
    let mut path = Vec::new();
    for walk in 1..members.len() as u32 {
        let mut node = outermost[sets.find(VertexId::new(walk as usize))];
        path.clear();
        while nodes[node].walk == NONE {
            let Item { length, arc, .. } = heaps.0[nodes[node].heap as usize];
            let [left, right] = heaps.children(nodes[node].heap);
            nodes[node].heap = heaps.merge(left, right);
            let from = outermost[sets.find(member(graph.tail(arc)))];
            if from == node {
                continue;
            }
            heaps.shorten(nodes[node].heap, length);
            (nodes[node].entry, nodes[node].walk) = (arc, walk);
            path.push(node);
            node = from;
            if nodes[from].walk == walk {
                let (mut cycle, inside) = (fresh, member(graph.head(arc)));
                node = nodes.len();
                while let Some(part) = path.pop() {
                    (cycle.heap, nodes[part].cycle) =
                        (heaps.merge(cycle.heap, nodes[part].heap), node as u32);
                    sets.unite(inside, member(graph.head(nodes[part].entry)));
                    if part == from {
                        break;
                    }
                }
                outermost[sets.find(inside)] = node;
                nodes.push(cycle);
            }
        }
    }

    let (mut is_entered, mut entries) =
        (vec![false; nodes.len()], vec![ArcId::NONE; members.len()]);
    for node in (1..nodes.len()).rev() {
        if !is_entered[node] {
            let mut inner = places[graph.head(nodes[node].entry)] as usize;
            entries[inner] = nodes[node].entry;
            while inner != node {
                (is_entered[inner], inner) = (true, nodes[inner].cycle as usize);
            }
        }
    }
    graph.arcs_from_root(|arc| entries.get(places[graph.head(arc)] as usize) == Some(&arc))
}
