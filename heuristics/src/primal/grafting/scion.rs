//! A directed tree that changes one arc at a time, keeps its sums, and can take changes back.

use prizecut_core::prelude::*;
use prizecut_core::{Limits, Rng};

pub(super) const NONE: u32 = u32::MAX;

/// An arc, among those that enter its head.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub arc: ArcId,
    pub tail: u32,
    /// The entry of its reverse, if that is open.
    pub reverse: u32,
    /// The chance that it or an earlier entry of its head is drawn, of `u32::MAX`.
    odds: u32,
    cost: i64,
    is_hop: bool,
    /// Its stretch of the weights.
    uses: [u32; 2],
}

#[derive(Clone, Copy)]
pub(super) struct Node {
    /// These two are `NONE` for the root, and for what has no parent.
    pub entry: u32,
    pub parent: u32,
    /// The children form a list.
    child: u32,
    siblings: [u32; 2],
    /// Among the members.
    place: u32,
    /// Its stretch of the entries.
    entries: [u32; 2],
    /// Zero if it is fixed.
    pub prize: i64,
    pub is_fixed: bool,
    pub is_terminal: bool,
}

impl Node {
    pub fn is_leaf(&self) -> bool {
        self.child == NONE
    }
}

pub(super) struct Scion {
    pub root: u32,
    pub nodes: Vec<Node>,
    pub entries: Vec<Entry>,
    weights: Vec<(usize, i64)>,
    /// The vertices that have a parent.
    pub members: Vec<u32>,
    /// As that of a [`Tree`].
    pub cost: i64,
    /// By row: its load less its capacity.
    pub excesses: Vec<i64>,
    pub totals: usize,
    /// The fixed vertices that it lacks, and the rows other than totals that it breaks.
    pub faults: i64,
    /// Each change since it was last kept, as a vertex and its entry before.
    changes: Vec<(u32, u32)>,
    stack: Vec<(u32, usize)>,
    pub work: usize,
}

impl Scion {
    /// The root alone.
    pub fn new(graph: &Graph) -> Option<Self> {
        let (root, limits) = (graph.root()?, graph.limits());
        let (mut entries, mut weights) = (Vec::new(), Vec::new());
        let node = |v: VertexId| {
            let (first, is_there) = (entries.len() as u32, graph.has_vertex(v));
            for Link { arc, cost, .. } in is_there.then(|| graph.entries(v)).into_iter().flatten() {
                let start = weights.len() as u32;
                weights.extend(limits.iter().flat_map(|own| own.uses(arc)));
                entries.push(Entry {
                    arc,
                    tail: graph.tail(arc).index() as u32,
                    reverse: NONE,
                    odds: 0,
                    cost: cost.ticks(),
                    is_hop: limits.is_some_and(|own| own.is_hop(arc)),
                    uses: [start, weights.len() as u32],
                });
            }
            let is_fixed = is_there && graph.is_fixed(v);
            Node {
                entry: NONE,
                parent: NONE,
                child: NONE,
                siblings: [NONE; 2],
                place: NONE,
                entries: [first, entries.len() as u32],
                prize: if is_there && !is_fixed { graph.prize(v).ticks() } else { 0 },
                is_fixed,
                is_terminal: is_there && graph.is_terminal(v),
            }
        };
        let nodes = (0..graph.vertex_slots()).map(VertexId::new).map(node).collect();
        let excesses =
            Vec::from_iter(limits.iter().flat_map(|own| own.capacities()).map(|most| -most));
        let totals = limits.map_or(0, Limits::totals);
        let broken: i64 = excesses[totals..].iter().map(|&excess| excess.max(0)).sum();
        Some(Self {
            root: root.index() as u32,
            nodes,
            entries,
            weights,
            members: Vec::new(),
            cost: graph.baseline().ticks(),
            excesses,
            totals,
            faults: graph.fixed_count() as i64 - 1 + broken,
            changes: Vec::new(),
            stack: Vec::new(),
            work: 0,
        })
    }

    pub fn uses(&self, entry: &Entry) -> &[(usize, i64)] {
        &self.weights[entry.uses[0] as usize..entry.uses[1] as usize]
    }

    /// With the `prices` of the totals.
    pub fn priced(&self, entry: &Entry, prices: &[f64]) -> f64 {
        let charge =
            |&(row, weight): &(usize, i64)| prices.get(row).unwrap_or(&0.0) * weight as f64;
        entry.cost as f64 + self.uses(entry).iter().map(charge).sum::<f64>()
    }

    /// Sorts each vertex's entries, and makes one that costs `scale` more a few times less likely to
    /// be drawn. Returns each arc's entry. The tree must be empty.
    pub fn arrange(&mut self, graph: &Graph, prices: &[f64], scale: f64) -> Vec<u32> {
        let (mut places, mut own) = (vec![NONE; graph.arc_slots()], Vec::new());
        for &Node { entries: [start, end], .. } in &self.nodes {
            let stretch = start as usize..end as usize;
            own.clear();
            own.extend(self.entries[stretch.clone()].iter().map(|&e| (self.priced(&e, prices), e)));
            own.sort_by(|a, b| a.0.total_cmp(&b.0));
            let odds = |cost: f64| (1.0 + (cost - own[0].0) / scale).powi(-3);
            let (all, mut sum) = (own.iter().map(|own| odds(own.0)).sum::<f64>(), 0.0);
            for (place, &(cost, entry)) in stretch.zip(&own) {
                sum += odds(cost);
                self.entries[place] =
                    Entry { odds: (sum / all * f64::from(u32::MAX)) as u32, ..entry };
                places[entry.arc] = place as u32;
            }
        }
        self.entries.iter_mut().for_each(|entry| entry.reverse = places[entry.arc.reversed()]);
        places
    }

    /// One of a vertex's entries, the cheaper the likelier.
    #[inline]
    pub fn draw(&self, v: u32, rng: &mut Rng) -> Option<u32> {
        let ([start, end], lot) = (self.nodes[v as usize].entries, rng.bits() as u32);
        (start..end).find(|&entry| self.entries[entry as usize].odds >= lot)
    }

    /// Gives a vertex another entry, or `NONE`.
    #[inline]
    pub fn set(&mut self, v: u32, entry: u32) {
        self.changes.push((v, self.nodes[v as usize].entry));
        self.relink(v, entry);
        self.work += 10;
    }

    pub fn keep(&mut self) {
        self.changes.clear();
    }

    pub fn undo(&mut self) {
        while let Some((v, entry)) = self.changes.pop() {
            self.relink(v, entry);
        }
    }

    fn relink(&mut self, v: u32, entry: u32) {
        let Node { entry: old, parent, siblings: [before, after], place, .. } =
            self.nodes[v as usize];
        if old != NONE {
            self.count(v, old, -1);
            match before {
                NONE => self.nodes[parent as usize].child = after,
                _ => self.nodes[before as usize].siblings[1] = after,
            }
            if let Some(next) = self.nodes.get_mut(after as usize) {
                next.siblings[0] = before;
            }
            self.members.swap_remove(place as usize);
            if let Some(&moved) = self.members.get(place as usize) {
                self.nodes[moved as usize].place = place;
            }
        }
        let parent = self.entries.get(entry as usize).map_or(NONE, |own| own.tail);
        (self.nodes[v as usize].entry, self.nodes[v as usize].parent) = (entry, parent);
        if entry != NONE {
            self.count(v, entry, 1);
            let after = std::mem::replace(&mut self.nodes[parent as usize].child, v);
            if let Some(next) = self.nodes.get_mut(after as usize) {
                next.siblings[0] = v;
            }
            let node = &mut self.nodes[v as usize];
            (node.siblings, node.place) = ([NONE, after], self.members.len() as u32);
            self.members.push(v);
        }
    }

    #[inline]
    fn count(&mut self, v: u32, entry: u32, sign: i64) {
        let (node, entry) = (&self.nodes[v as usize], &self.entries[entry as usize]);
        self.cost += sign * (entry.cost - node.prize);
        self.faults -= sign * i64::from(node.is_fixed);
        for &(row, weight) in &self.weights[entry.uses[0] as usize..entry.uses[1] as usize] {
            let old = self.excesses[row];
            self.excesses[row] += sign * weight;
            if row >= self.totals {
                self.faults += self.excesses[row].max(0) - old.max(0);
            }
        }
    }

    /// The hops from the root to a vertex. `None` if it does not hang from that.
    #[inline]
    pub fn depth(&mut self, mut v: u32) -> Option<usize> {
        let mut depth = 0;
        while let Node { entry, parent, .. } = self.nodes[v as usize]
            && entry != NONE
        {
            (v, depth) = (parent, depth + usize::from(self.entries[entry as usize].is_hop));
            self.work += 1;
        }
        (v == self.root).then_some(depth)
    }

    /// Whether a member and all that hangs from it are within so many hops of its parent.
    pub fn fits(&mut self, v: u32, most: usize) -> bool {
        self.stack.clear();
        self.stack.push((v, 0));
        while let Some((v, above)) = self.stack.pop() {
            let Node { entry, mut child, .. } = self.nodes[v as usize];
            let depth = above + usize::from(self.entries[entry as usize].is_hop);
            self.work += 1;
            if depth > most {
                return false;
            }
            while child != NONE {
                self.stack.push((child, depth));
                child = self.nodes[child as usize].siblings[1];
            }
        }
        true
    }

    pub fn member_entries(&self) -> impl ExactSizeIterator<Item = &Entry> + Clone {
        self.members.iter().map(|&v| &self.entries[self.nodes[v as usize].entry as usize])
    }
}
