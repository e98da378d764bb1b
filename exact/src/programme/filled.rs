//! A graph in which the neighbours of each eliminated vertex are joined.

use rustc_hash::FxHashSet;

use super::table::{MAX_GATES, Set, bits};

/// A vertex with more neighbours is a hub, whose list is not scanned.
const HUB: usize = 40;

#[derive(Clone, Copy, Default)]
struct Vertex {
    /// Its neighbours are `lists[start..start + length]`. A hub's may include eliminated ones.
    start: u32,
    length: u32,
    capacity: u32,
    degree: u32,
    is_hub: bool,
    is_gone: bool,
}

/// Its vertices are numbered from zero. Only those with at most [`MAX_GATES`] neighbours may be
/// ranked or eliminated.
#[derive(Default)]
pub(super) struct Filled {
    vertices: Vec<Vertex>,
    lists: Vec<u32>,
    /// By vertex: its bit among the neighbours of the vertex at hand.
    marks: Vec<Set>,
    /// The edges between two hubs.
    hub_pairs: FxHashSet<[u32; 2]>,
    pub work: usize,
}

impl Filled {
    /// Starts anew with vertices of these degrees, whose edges are still to be joined.
    pub fn reset(&mut self, degrees: impl Iterator<Item = usize>) {
        let mut end = 0;
        self.vertices.clear();
        self.vertices.extend(degrees.map(|degree| {
            let capacity = degree as u32 + 3;
            end += capacity;
            Vertex { start: end - capacity, capacity, ..Vertex::default() }
        }));
        self.lists.resize(end as usize, 0);
        self.marks.resize(self.vertices.len(), 0);
        self.hub_pairs.clear();
        self.work = 2 * self.lists.len();
    }

    pub fn degree(&self, v: u32) -> usize {
        self.vertices[v as usize].degree as usize
    }

    fn list(&self, v: u32) -> &[u32] {
        let Vertex { start, length, .. } = self.vertices[v as usize];
        &self.lists[start as usize..][..length as usize]
    }

    fn is_hub(&self, v: u32) -> bool {
        self.vertices[v as usize].is_hub
    }

    /// Adds an edge, which must be new.
    pub fn join(&mut self, a: u32, b: u32) {
        if self.is_hub(a) && self.is_hub(b) {
            self.hub_pairs.insert([a.min(b), a.max(b)]);
        }
        self.append(a, b);
        self.append(b, a);
        for v in [a, b] {
            if self.degree(v) > HUB && !self.is_hub(v) {
                let hubs: Vec<u32> =
                    self.list(v).iter().copied().filter(|&u| self.is_hub(u)).collect();
                self.hub_pairs.extend(hubs.into_iter().map(|u| [u.min(v), u.max(v)]));
                self.vertices[v as usize].is_hub = true;
            }
        }
    }

    fn append(&mut self, v: u32, neighbour: u32) {
        let own = &mut self.vertices[v as usize];
        if own.length == own.capacity {
            let (old, start) = (own.start as usize, self.lists.len());
            self.lists.extend_from_within(old..old + own.length as usize);
            (own.start, own.capacity) = (start as u32, 2 * own.capacity);
            self.lists.resize(start + own.capacity as usize, 0);
        }
        self.lists[(own.start + own.length) as usize] = neighbour;
        (own.length, own.degree) = (own.length + 1, own.degree + 1);
    }

    /// Takes the eliminated vertices out of a list.
    fn tidy(&mut self, v: u32) {
        let Vertex { start, length, degree, .. } = self.vertices[v as usize];
        if length > degree {
            let (list, mut kept) = (&mut self.lists[start as usize..][..length as usize], 0);
            for i in 0..list.len() {
                list[kept] = list[i];
                kept += usize::from(!self.vertices[list[i] as usize].is_gone);
            }
            self.vertices[v as usize].length = degree;
        }
    }

    /// For each neighbour of a vertex, the others that it is joined to, as bits.
    fn rows(&mut self, v: u32) -> [Set; MAX_GATES] {
        self.tidy(v);
        let Vertex { start, length, .. } = self.vertices[v as usize];
        let around = &self.lists[start as usize..][..length as usize];
        around.iter().enumerate().for_each(|(i, &a)| self.marks[a as usize] = 1 << i);
        let (mut rows, mut hubs) = ([0; MAX_GATES], 0);
        for (i, &a) in around.iter().enumerate() {
            match self.is_hub(a) {
                true => hubs |= 1 << i,
                false => {
                    rows[i] = self.list(a).iter().fold(0, |row, &b| row | self.marks[b as usize])
                }
            }
        }
        for (i, a) in bits(hubs).map(|i| (i, around[i])) {
            for (j, &b) in around.iter().enumerate() {
                let is_joined = match hubs >> j & 1 {
                    1 => self.hub_pairs.contains(&[a.min(b), a.max(b)]),
                    _ => rows[j] >> i & 1 == 1,
                };
                rows[i] |= Set::from(is_joined) << j;
            }
        }
        around.iter().for_each(|&a| self.marks[a as usize] = 0);
        self.work += 16 + around.len() * around.len();
        rows
    }

    /// How many edges eliminating a vertex would add.
    pub fn fill(&mut self, v: u32) -> usize {
        let (rows, degree) = (self.rows(v), self.degree(v));
        let joined: u32 = rows[..degree].iter().map(|row| row.count_ones()).sum();
        (degree * degree - degree - joined as usize) / 2
    }

    /// Appends the vertex's neighbours to `gates`.
    pub fn eliminate(&mut self, v: u32, gates: &mut Vec<u32>) {
        let (rows, first) = (self.rows(v), gates.len());
        gates.extend_from_slice(self.list(v));
        self.vertices[v as usize].is_gone = true;
        for (i, &a) in gates[first..].iter().enumerate() {
            self.vertices[a as usize].degree -= 1;
            if !self.is_hub(a) {
                self.tidy(a);
            }
            bits(!rows[i] & ((1 << i) - 1)).for_each(|j| self.join(a, gates[first + j]));
        }
    }
}
