//! Grows regions by eliminating the vertices of one task.

use prizecut_core::Control;
use prizecut_core::algorithms::MinHeap;
use prizecut_core::prelude::*;

use super::Limits;
use super::join::Seam;
use super::rules::{Guide, Joined, Rules};
use super::schedule::NEVER;
use super::table::{Gate, Set, Table, Way};
use super::trace::{Findings, Joint, Trace};

/// The next two regions to be joined at a vertex are chosen among so many.
const MAX_CHOICES: usize = 12;
/// A join may make so many times the ways that a region may keep.
const SURPLUS: usize = 30;
/// What a way takes during a join, with its entry in a table that has just grown.
const JOINED_BYTES: usize = 4 * size_of::<Way>();

/// What a task and those below it hand on.
#[derive(Default)]
pub(super) struct Handover {
    /// The regions that wait for a later vertex, each after that one's place in the order.
    pub tables: Vec<(u32, Table)>,
    pub work: usize,
    /// The memory of their tables and traces.
    pub bytes: usize,
    /// Whether the pass goes no further here.
    pub has_ended: bool,
}

/// One thread's means of joining regions.
pub(super) struct Regions<'a> {
    graph: &'a Graph,
    control: &'a Control,
    /// By vertex: its place in the order.
    places: &'a [u32],
    rules: Rules,
    /// The rest is about the task at hand.
    limits: Limits,
    waiting: MinHeap<u32, Box<Table>>,
    findings: Findings,
    bytes: usize,
    work: usize,
}

impl<'a> Regions<'a> {
    pub fn new(graph: &'a Graph, places: &'a [u32], guide: &Guide, control: &'a Control) -> Self {
        Self {
            graph,
            control,
            places,
            rules: Rules::new(guide),
            limits: Limits::default(),
            waiting: MinHeap::default(),
            findings: Findings::default(),
            bytes: 0,
            work: 0,
        }
    }

    /// Eliminates what it can of some vertices. The limits are for this task and those below it.
    pub fn run(
        &mut self,
        vertices: &[VertexId],
        below: Vec<Handover>,
        limits: Limits,
    ) -> (Handover, Findings) {
        (self.limits, self.bytes, self.work) = (limits, 0, 0);
        self.rules.begin();
        let mut has_ended = self.control.should_stop();
        for handover in below {
            self.work += handover.work;
            self.bytes += handover.bytes;
            has_ended |= handover.has_ended;
            handover
                .tables
                .into_iter()
                .for_each(|(place, own)| self.waiting.push(place, own.into()));
        }
        let mut watch = self.control.watch();
        for &v in vertices {
            has_ended = has_ended
                || self.work >= limits.work
                || watch.should_stop()
                || (!self.eliminate(v) && limits.all_or_nothing);
        }
        let mut tables = Vec::new();
        while let Some((place, table)) = self.waiting.pop() {
            if has_ended { self.conclude(*table) } else { tables.push((place, *table)) }
        }
        let handover = Handover { tables, work: self.work, bytes: self.bytes, has_ended };
        (handover, std::mem::take(&mut self.findings))
    }

    /// Joins the regions at a vertex, as far as the limits allow. Returns whether it is then an
    /// inner vertex.
    fn eliminate(&mut self, v: VertexId) -> bool {
        let (graph, place) = (self.graph, self.places[v]);
        // An edge enters at the first of its ends.
        let links = graph.links(v).iter().filter(|link| self.places[link.head] > place);
        let mut open: Vec<Box<Table>> =
            links.map(|link| Table::of_edge(graph, link.edge()).into()).collect();
        while self.waiting.least() == Some(place) {
            open.extend(self.waiting.pop().map(|entry| entry.1));
        }
        while !open.is_empty() {
            let [first, second] = take_best_pair(graph, &mut open, v);
            match self.join(first, second) {
                Ok(table) if table.gate(v).is_some() => open.push(table),
                Ok(table) => self.pass_on(table, place),
                Err(halves) => {
                    open.into_iter().chain(halves).for_each(|table| self.pass_on(table, place));
                    return false;
                }
            }
        }
        true
    }

    /// Lets a region wait for the first of its gates after a place in the order, if there is one.
    fn pass_on(&mut self, table: Box<Table>, place: u32) {
        let later =
            table.gates.iter().map(|gate| self.places[gate.vertex]).filter(|&own| own > place);
        match later.fold(NEVER, u32::min) {
            NEVER => self.conclude(*table),
            next => self.waiting.push(next, table),
        }
    }

    fn conclude(&mut self, table: Table) {
        self.bytes = self.bytes.saturating_sub(table.bytes);
        let is_enclosed = table.gates.iter().all(|gate| self.graph.root() == Some(gate.vertex));
        self.findings.enclosed += if is_enclosed { table.edges } else { 0 };
        self.findings.add(self.graph, table.trace, table.best);
    }

    /// The two tables as they were, if the join is beyond the limits.
    fn join(
        &mut self,
        mut first: Box<Table>,
        mut second: Box<Table>,
    ) -> Result<Box<Table>, [Box<Table>; 2]> {
        let mut seam = Seam::new(self.graph, [&first, &second]);
        let Some(Joined { ways, whole, grounds }) = self.ways([&first, &second], &seam) else {
            return Err([first, second]);
        };
        let whole = whole.map(|way| (way.cost, way.halves));
        let inner = seam.all.drain(seam.gates..).filter(|gate| self.graph.is_fixed(gate.vertex));
        let fixed = first.fixed + second.fixed + inner.count();
        let old = first.bytes + second.bytes;
        let freed = (first.ways.len() + second.ways.len()) * size_of::<Way>();
        let bytes =
            old.saturating_sub(freed) + ways.len() * (size_of::<Way>() + size_of::<[u32; 2]>());
        self.bytes = self.bytes.saturating_sub(old) + bytes;
        let halves = [&mut first.trace, &mut second.trace].map(std::mem::take);
        let sources = ways.iter().map(|way| way.halves).collect();
        let joint = Joint { halves, ways: sources, whole, grounds };
        *first = Table {
            gates: seam.all,
            ways,
            edges: first.edges + second.edges,
            fixed,
            best: [first.best, second.best, whole.map(|whole| whole.0)].into_iter().flatten().min(),
            trace: Trace::Joint(joint.into()),
            bytes,
        };
        Ok(first)
    }

    /// The ways through the union of two regions that stay, and the best whole tree.
    fn ways(&mut self, tables @ [first, second]: [&Table; 2], seam: &Seam) -> Option<Joined> {
        let Self { graph, limits, control, .. } = *self;
        let room = limits.bytes.saturating_sub(self.bytes) / JOINED_BYTES;
        let most =
            (limits.ways.saturating_mul(SURPLUS).min(room), limits.work.saturating_sub(self.work));
        let is_allowed = seam.gates <= limits.gates
            && seam.all.len() < Set::BITS as usize
            && first.ways.len() * second.ways.len() <= limits.pairs;
        is_allowed.then_some(())?;
        let found = self.rules.ways(graph, (tables, seam), most, limits.ways, control);
        self.work += self.rules.take_work();
        found
    }
}

/// The two of the last regions at a vertex that leave the fewest gates. The partner of a lone one is
/// the vertex itself.
#[expect(clippy::vec_box, reason = "a table keeps its box as it moves from list to list")]
fn take_best_pair(graph: &Graph, open: &mut Vec<Box<Table>>, v: VertexId) -> [Box<Table>; 2] {
    if open.len() == 1 {
        open.push(Table::of_vertex(v).into());
    }
    let from = open.len().saturating_sub(MAX_CHOICES);
    let mut best = ((usize::MAX, 0), from + 1, from);
    for a in (from..open.len()).filter(|_| open.len() > 2) {
        for b in from..a {
            let (first, second) = (&open[a], &open[b]);
            let gone = |gate: &Gate| {
                second
                    .gate(gate.vertex)
                    .map_or(0, |other| 1 + usize::from(gate.with(other).is_inner(graph)))
            };
            let gates = first.gates.len() + second.gates.len()
                - first.gates.iter().map(gone).sum::<usize>();
            best = best.min(((gates, first.ways.len() * second.ways.len()), a, b));
        }
    }
    [open.swap_remove(best.1), open.swap_remove(best.2)]
}
