//! Grows regions by eliminating vertices, and remembers how each way was made.

use prizecut_core::Control;
use prizecut_core::algorithms::Distances;
use prizecut_core::prelude::*;

use super::Limits;
use super::dominance::{Lengths, Sieve};
use super::join::{Joiner, Seam};
use super::table::{MAX_GATES, Set, Table, Way};

/// The next two regions to be joined at a vertex are chosen among so many.
const MAX_CHOICES: usize = 12;
/// A region with fewer edges is not worth a search for walks. It is soon part of a larger one.
const MIN_SEARCHED: usize = 6;
/// A join may make so many times the ways that a region may keep.
const SURPLUS: usize = 30;
/// What a way takes during a join, with its entry in a table that has just grown.
const JOINED_BYTES: usize = 4 * size_of::<Way>();

/// The two tables that one was joined from, and for each of its ways those of theirs.
struct Joint {
    tables: [usize; 2],
    ways: Box<[[u32; 2]]>,
}

pub(super) struct Regions<'a> {
    graph: &'a Graph,
    limits: Limits,
    control: &'a Control,
    distances: Distances,
    lengths: Box<Lengths>,
    joiner: Joiner,
    sieve: Sieve,
    allow_cycles: bool,
    /// By trace: the edges, and then the joints. A table is there until it is joined, and that of
    /// an edge is made when it is needed.
    tables: Vec<Option<Box<Table>>>,
    is_joined: Vec<bool>,
    joints: Vec<Joint>,
    /// By vertex: the traces of the tables that have or had it as a gate, and how many still do.
    regions: Vec<Vec<u32>>,
    counts: Vec<u32>,
    /// The best whole tree: its cost without the baseline, its two tables and their ways.
    best: Option<(Cost, [usize; 2], [u32; 2])>,
    /// The memory of all tables and joints.
    bytes: usize,
}

impl<'a> Regions<'a> {
    pub fn new(
        graph: &'a Graph,
        distances: Distances,
        limits: Limits,
        control: &'a Control,
    ) -> Self {
        let slots = (0..graph.vertex_slots()).map(VertexId::new);
        let edges = |v| graph.links(v).iter().map(|link| link.edge().index() as u32).collect();
        Self {
            graph,
            limits,
            control,
            distances,
            lengths: Box::new([[Cost::ZERO; MAX_GATES]; MAX_GATES]),
            joiner: Joiner::default(),
            sieve: Sieve::default(),
            allow_cycles: graph.edges().any(|edge| graph.cost(edge) == Cost::ZERO),
            tables: std::iter::repeat_with(|| None).take(graph.edge_slots()).collect(),
            is_joined: vec![false; graph.edge_slots()],
            joints: Vec::new(),
            regions: slots.clone().map(edges).collect(),
            counts: slots.map(|v| graph.degree(v) as u32).collect(),
            best: None,
            bytes: 0,
        }
    }

    pub fn work(&self) -> usize {
        self.distances.work + self.joiner.work + self.sieve.work
    }

    /// Whether no region has a gate.
    pub fn is_whole(&self) -> bool {
        self.counts.iter().all(|&count| count == 0)
    }

    /// Joins the regions at a vertex, as far as the limits allow. Each vertex has one such turn.
    /// Returns whether it is then an inner vertex.
    pub fn eliminate(&mut self, v: VertexId) -> bool {
        let (mut waiting, mut traces) = (Vec::new(), Vec::new());
        while self.counts[v] > 0 {
            waiting.append(&mut self.regions[v]);
            traces.retain(|&trace| !self.is_joined[trace as usize]);
            while traces.len() < MAX_CHOICES
                && let Some(trace) = waiting.pop()
            {
                if !self.is_joined[trace as usize] {
                    let edge = || Table::of_edge(self.graph, EdgeId::new(trace as usize)).into();
                    self.tables[trace as usize].get_or_insert_with(edge);
                    traces.push(trace);
                }
            }
            if self.join(v, self.best_pair(&traces)).is_none() {
                return false;
            }
        }
        true
    }

    fn table(&self, trace: usize) -> &Table {
        self.tables[trace].as_deref().expect("a region has a table until it is joined")
    }

    /// The two regions that leave the fewest gates. A lone one has no partner.
    fn best_pair(&self, traces: &[u32]) -> (usize, Option<usize>) {
        let mut best = ((usize::MAX, 0), traces[0] as usize, None);
        for (i, a) in traces.iter().map(|&trace| trace as usize).enumerate() {
            for b in traces[..i].iter().map(|&trace| trace as usize) {
                let (first, second) = (self.table(a), self.table(b));
                let shared = first.gates.iter().filter(|v| second.gates.contains(v));
                let gone: usize = shared.map(|&v| 1 + usize::from(self.counts[v] == 2)).sum();
                let gates = first.gates.len() + second.gates.len() - gone;
                best = best.min(((gates, first.ways.len() * second.ways.len()), a, Some(b)));
            }
        }
        (best.1, best.2)
    }

    /// The gates of two regions, where `sharers` of them count as regions at their vertices.
    fn seam(&self, [first, second]: [&Table; 2], sharers: u32) -> Seam {
        let is_inner = |u: &VertexId| self.counts[*u] == sharers && second.gates.contains(u);
        let mut vertices = Vec::with_capacity(first.gates.len() + second.gates.len());
        vertices.extend(first.gates.iter().filter(|u| !is_inner(u)));
        vertices.extend(second.gates.iter().filter(|u| !first.gates.contains(u)));
        let gates = vertices.len();
        vertices.extend(first.gates.iter().filter(|u| is_inner(u)));
        Seam { vertices, gates }
    }

    /// `None` if the join is beyond the limits.
    fn join(&mut self, v: VertexId, (a, b): (usize, Option<usize>)) -> Option<()> {
        let Self { graph, limits, control, .. } = *self;
        let (table, lone) = (
            |trace: usize| self.tables[trace].as_deref(),
            b.is_none().then(|| Table::of_vertex(v)),
        );
        let (first, second) = (table(a)?, b.and_then(table).or(lone.as_ref())?);
        let seam = self.seam([first, second], 1 + u32::from(b.is_some()));
        let (gates, pairs) = (seam.gates, first.ways.len() * second.ways.len());
        let room = limits.bytes.saturating_sub(self.bytes) / JOINED_BYTES;
        let most = (
            limits.ways.saturating_mul(SURPLUS).min(room),
            limits.work.saturating_sub(self.work()),
        );
        (gates <= limits.gates
            && seam.vertices.len() < Set::BITS as usize
            && pairs <= limits.pairs)
            .then_some(())?;
        self.joiner
            .join(graph, [first, second], &seam, self.allow_cycles, most, control)
            .then_some(())?;
        let edges = first.edges + second.edges;
        for (i, &from) in seam.vertices[..gates].iter().enumerate() {
            for (j, &to) in seam.vertices[..i].iter().enumerate() {
                self.lengths[i][j] = match edges < MIN_SEARCHED {
                    true => Cost::INFINITE,
                    false => self.distances.between(graph, from.min(to), from.max(to)).length,
                };
                self.lengths[j][i] = self.lengths[i][j];
            }
        }
        let ways =
            self.sieve.sift(&mut self.joiner.ways, gates, &self.lengths, limits.ways, control)?;

        let (tables, trace) = ([first.trace, second.trace], self.tables.len());
        if let Some(way) =
            self.joiner.whole.filter(|way| self.best.is_none_or(|best| way.cost < best.0))
        {
            self.best = Some((way.cost, tables, way.halves));
        }
        let inner = seam.vertices[gates..].iter().filter(|&&u| graph.is_fixed(u));
        let fixed = first.fixed + second.fixed + inner.count();
        for old in [Some(a), b].into_iter().flatten() {
            self.is_joined[old] = true;
            let table = self.tables[old].take()?;
            table.gates.iter().for_each(|&u| self.counts[u] -= 1);
            self.bytes = self.bytes.saturating_sub(size_of_val(&*table.ways));
        }
        let mut vertices = seam.vertices;
        vertices.truncate(gates);
        for &u in &vertices {
            self.counts[u] += 1;
            self.regions[u].push(trace as u32);
        }
        self.bytes += ways.len() * (size_of::<Way>() + size_of::<[u32; 2]>());
        self.joints.push(Joint { tables, ways: ways.iter().map(|way| way.halves).collect() });
        self.tables.push(Some(Table { gates: vertices, ways, edges, fixed, trace }.into()));
        self.is_joined.push(false);
        Some(())
    }

    /// The best tree that lies within one region.
    pub fn best_tree(&self) -> Option<Tree> {
        let (_, tables, ways) = self.best?;
        let (mut open, mut vertices) =
            (vec![(tables[0], ways[0]), (tables[1], ways[1])], Vec::new());
        while let Some((trace, way)) = open.pop() {
            match trace.checked_sub(self.graph.edge_slots()).map(|joint| self.joints.get(joint)) {
                Some(Some(joint)) => {
                    open.extend(joint.tables.into_iter().zip(joint.ways[way as usize]))
                }
                None if way == 1 => vertices.extend(self.graph.ends(EdgeId::new(trace))),
                _ => {}
            }
        }
        Tree::spanning(self.graph, vertices)
    }

    /// By edge: whether some way through its region does without it, and whether some way uses it.
    pub fn uses(&self) -> Vec<[bool; 2]> {
        let edges = self.graph.edge_slots();
        let mut uses: Vec<[bool; 2]> =
            self.is_joined[..edges].iter().map(|&joined| [!joined; 2]).collect();
        let mut needed: Vec<Vec<bool>> = vec![Vec::new(); self.joints.len()];
        for (place, joint) in self.joints.iter().enumerate().rev() {
            let own = std::mem::take(&mut needed[place]);
            let is_top = !self.is_joined[edges + place];
            for (side, trace) in joint.tables.into_iter().enumerate() {
                let flags: &mut [bool] = match trace.checked_sub(edges) {
                    None => &mut uses[trace],
                    Some(half) if half < place => {
                        needed[half] = vec![false; self.joints[half].ways.len()];
                        &mut needed[half]
                    }
                    Some(_) => continue,
                };
                let ways = joint.ways.iter().enumerate().filter(|way| is_top || own[way.0]);
                ways.for_each(|(_, halves)| flags[halves[side] as usize] = true);
            }
        }
        uses
    }
}
