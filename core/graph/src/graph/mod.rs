//! The working graph: one type for presolve, search nodes and sub-solves.
//!
//! A graph stands for the question "is there a tree cheaper than the cutoff, and which is the
//! cheapest?". Edits must keep the answer, and the graph keeps the books: the offset, the history
//! that expands its trees to the input's, and the best single-vertex tree that it ever had. So no
//! test needs to care for trees of one vertex.

mod arcs;
mod build;
mod conflicts;
mod district;
mod edit;
mod history;
pub(crate) mod inequalities;
mod journal;
mod limits;
mod prices;
mod scribe;
mod storage;
mod stored;
mod witness;

pub use arcs::ArcEdit;
pub use district::District;
pub use history::{Expansion, Moment, Position};
pub use journal::{Edit, Snapshot};
pub(crate) use limits::WholeRow;
pub use limits::{Limits, Rows};
pub(crate) use prices::exact;
pub use prices::{PLACES, Relaxed};
pub use scribe::Scribe;
pub use stored::StoredGraph;
pub use witness::{Cases, Justified, Region, Walk, Witness};

use std::collections::BTreeMap;

use prizecut_model::internal::Sides;
use prizecut_model::parallel::in_parts;
use prizecut_model::{ArcId, EdgeId, VertexId};

use crate::Cost;
use arcs::Direction;
use conflicts::Conflicts;
use history::History;
use limits::Limited;

/// No vertex with up to so many edges is a hub.
const HUB_DEGREE: usize = 1000;

/// One direction of an edge, as seen from its tail.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Link {
    /// The neighbour.
    pub head: VertexId,
    /// The arc towards the neighbour.
    pub arc: ArcId,
    /// The cost of the edge in that direction; infinite if that is closed.
    pub cost: Cost,
}

impl Link {
    /// The undirected edge.
    #[inline]
    pub const fn edge(&self) -> EdgeId {
        self.arc.edge()
    }
}

/// Where a vertex's links lie in the arena.
#[derive(Clone, Copy, Debug, Default)]
struct Span {
    start: u32,
    degree: u32,
}

#[derive(Clone, Copy, Debug)]
struct VertexRecord {
    capacity: u32,
    /// A vertex of the input that is in the expanded tree whenever this one is in the tree.
    origin: VertexId,
    /// The clock at the last change to this vertex or its edges.
    changed: u32,
    alive: bool,
    is_border: bool,
}

/// Laid out like an entry of an edge list, whose memory it can then take over.
#[derive(Clone, Copy, Debug)]
#[repr(align(8))]
struct EdgeRecord {
    /// `NONE` once the edge is deleted.
    ends: [VertexId; 2],
    /// The arena positions of the links that leave each end.
    slots: [u32; 2],
}

/// A simple graph with costs, prizes and fixed vertices, which can only be reduced.
///
/// It is undirected, unless it has a [root](Self::root). Only components that
/// declare `arcs` or `limits` meet one of those.
///
/// Ids stay valid through all edits. They are renumbered only between calls to components.
#[derive(Clone, Debug)]
pub struct Graph {
    spans: Vec<Span>,
    links: Vec<Link>,
    /// Infinite for a fixed vertex, zero for a deleted one.
    prizes: Vec<Cost>,
    records: Vec<VertexRecord>,
    edges: Vec<EdgeRecord>,
    /// Each edge's id at the root of the search. Empty before that, and short of newer edges.
    labels: Vec<EdgeId>,
    vertex_count: usize,
    edge_count: usize,
    fixed_count: usize,
    /// The sum of the finite prizes.
    total_prize: Cost,
    offset: Cost,
    unit: Cost,
    cutoff: Cost,
    closed: bool,
    frozen: bool,
    is_district: bool,
    direction: Option<Direction>,
    limited: Option<Limited>,
    /// Counts the edits that do more than delete or fix, and so invalidate reduced costs.
    shape: u32,
    history: History,
    conflicts: Conflicts,
    /// The edge that last joined two vertices with many edges, by their ids in order. It may be gone.
    hub_edges: BTreeMap<[VertexId; 2], EdgeId>,
    /// The best single-vertex tree (`NONE`: the empty tree), until the engine collects it.
    candidate: Option<(Cost, Position, VertexId)>,
    /// The edits since the last snapshot, once snapshots are taken.
    journal: Option<Vec<Edit>>,
    scribe: Option<Box<dyn Scribe>>,
    clock: u32,
    /// The clock at which each component last saw this graph.
    visits: Vec<u32>,
}

impl Graph {
    /// The number of vertices.
    #[inline]
    pub fn vertex_count(&self) -> usize {
        self.vertex_count
    }

    /// The number of edges.
    #[inline]
    pub fn edge_count(&self) -> usize {
        self.edge_count
    }

    /// How many edges a vertex has on average.
    pub fn mean_degree(&self) -> f64 {
        2.0 * self.edge_count as f64 / self.vertex_count.max(1) as f64
    }

    /// The number of fixed vertices.
    #[inline]
    pub fn fixed_count(&self) -> usize {
        self.fixed_count
    }

    /// The length of a table indexed by [`VertexId`].
    #[inline]
    pub fn vertex_slots(&self) -> usize {
        self.spans.len()
    }

    /// The length of a table indexed by [`EdgeId`].
    #[inline]
    pub fn edge_slots(&self) -> usize {
        self.edges.len()
    }

    /// The length of a table indexed by [`ArcId`].
    #[inline]
    pub fn arc_slots(&self) -> usize {
        2 * self.edges.len()
    }

    /// The vertices.
    #[inline]
    pub fn vertices(&self) -> impl Iterator<Item = VertexId> + Clone {
        (0..self.vertex_slots()).map(VertexId::new).filter(|&v| self.has_vertex(v))
    }

    /// The edges.
    #[inline]
    pub fn edges(&self) -> impl Iterator<Item = EdgeId> + Clone {
        (0..self.edge_slots()).map(EdgeId::new).filter(|&edge| self.has_edge(edge))
    }

    /// The vertices that are fixed or have a prize.
    #[inline]
    pub fn terminals(&self) -> impl Iterator<Item = VertexId> + Clone {
        (0..self.vertex_slots()).map(VertexId::new).filter(|&v| self.is_terminal(v))
    }

    /// The terminals that are [proper](Self::is_proper), in the order of their ids.
    pub fn proper_terminals(&self) -> Vec<VertexId> {
        let part = |ids: std::ops::Range<usize>| -> Vec<VertexId> {
            ids.map(VertexId::new).filter(|&v| self.is_proper(v)).collect()
        };
        in_parts(self.vertex_slots(), part).concat()
    }

    /// The fixed vertices.
    #[inline]
    pub fn fixed_vertices(&self) -> impl Iterator<Item = VertexId> + Clone {
        let all = (0..self.vertex_slots()).map(VertexId::new);
        all.filter(|&v| self.is_fixed(v)).take(self.fixed_count)
    }

    /// Whether the vertex is still there.
    #[inline]
    pub fn has_vertex(&self, v: VertexId) -> bool {
        self.records[v].alive
    }

    /// Whether the edge is still there.
    #[inline]
    pub fn has_edge(&self, edge: EdgeId) -> bool {
        self.edges[edge].ends[0] != VertexId::NONE
    }

    /// The edges at a vertex, in no particular order.
    #[inline]
    pub fn links(&self, v: VertexId) -> &[Link] {
        let Span { start, degree } = self.spans[v];
        &self.links[start as usize..start as usize + degree as usize]
    }

    /// The same, but of a hub only the first thousand or so. A search that runs from every vertex
    /// takes these, or it would go through all of the hub's edges once for each of them.
    #[inline]
    pub fn some_links(&self, v: VertexId) -> &[Link] {
        let links = self.links(v);
        if links.len() <= HUB_DEGREE { links } else { &links[..links.len().min(self.hub_degree())] }
    }

    /// The most edges of a vertex that is no hub.
    pub fn hub_degree(&self) -> usize {
        HUB_DEGREE + 32 * self.mean_degree() as usize
    }

    /// The number of edges at a vertex.
    #[inline]
    pub fn degree(&self, v: VertexId) -> usize {
        self.spans[v].degree as usize
    }

    /// The two ends of an edge that is still there.
    #[inline]
    pub fn ends(&self, edge: EdgeId) -> [VertexId; 2] {
        self.edges[edge].ends
    }

    /// The vertex that an arc leaves.
    #[inline]
    pub fn tail(&self, arc: ArcId) -> VertexId {
        self.edges[arc.edge()].ends[arc.side()]
    }

    /// The vertex that an arc enters.
    #[inline]
    pub fn head(&self, arc: ArcId) -> VertexId {
        self.tail(arc.reversed())
    }

    /// An arc that is still there, as seen from its tail.
    #[inline]
    pub fn link(&self, arc: ArcId) -> Link {
        self.links[self.edges[arc.edge()].slots[arc.side()] as usize]
    }

    /// The cost of an edge that is still there. In a directed graph, that of its first arc.
    #[inline]
    pub fn cost(&self, edge: EdgeId) -> Cost {
        self.links[self.edges[edge].slots[0] as usize].cost
    }

    /// The edge between two vertices, if there is one.
    pub fn edge_between(&self, u: VertexId, v: VertexId) -> Option<EdgeId> {
        let (from, to) = if self.degree(u) <= self.degree(v) { (u, v) } else { (v, u) };
        self.links(from).iter().find(|link| link.head == to).map(Link::edge)
    }

    /// The cheapest edge at a vertex, and the cost of the next (infinite if there is none).
    #[inline]
    pub fn cheapest_links(&self, v: VertexId) -> Option<(Link, Cost)> {
        let (first, rest) = self.links(v).split_first()?;
        Some(rest.iter().fold((*first, Cost::INFINITE), |(best, second), link| {
            if link.cost < best.cost { (*link, best.cost) } else { (best, second.min(link.cost)) }
        }))
    }

    /// The prize of a vertex: [`Cost::INFINITE`] if it is fixed.
    #[inline]
    pub fn prize(&self, v: VertexId) -> Cost {
        self.prizes[v]
    }

    /// Whether every tree must contain the vertex.
    #[inline]
    pub fn is_fixed(&self, v: VertexId) -> bool {
        self.prizes[v] == Cost::INFINITE
    }

    /// Whether the vertex is fixed or has a prize.
    #[inline]
    pub fn is_terminal(&self, v: VertexId) -> bool {
        self.prizes[v] > Cost::ZERO
    }

    /// Whether the vertex is fixed, or its prize exceeds the cost of some way into it.
    ///
    /// Some optimal tree has only such proper terminals as leaves, if the graph
    /// [allows pruning](Self::allows_pruning).
    #[inline]
    pub fn is_proper(&self, v: VertexId) -> bool {
        let prize = self.prizes[v];
        let pays = || prize == Cost::INFINITE || self.has_entry(v, |cost| cost < prize);
        (prize > Cost::ZERO && pays()) || self.is_border(v)
    }

    /// Whether any optimal tree can have the vertex as a leaf: [`Self::is_proper`], or a tie.
    #[inline]
    pub fn can_be_leaf(&self, v: VertexId) -> bool {
        self.is_fixed(v)
            || self.is_border(v)
            || self.has_entry(v, |cost| cost <= self.prizes[v])
            || !self.allows_pruning()
    }

    #[inline]
    fn has_entry(&self, v: VertexId, is_cheap: impl Fn(Cost) -> bool) -> bool {
        match self.is_directed() {
            true => self.entries(v).any(|entry| is_cheap(entry.cost)),
            false => self.links(v).iter().any(|link| is_cheap(link.cost)),
        }
    }

    /// Whether some vertex is fixed.
    #[inline]
    pub fn is_rooted(&self) -> bool {
        self.fixed_count > 0
    }

    /// Whether every terminal is fixed, which makes this a plain Steiner tree problem.
    pub fn is_plain_steiner(&self) -> bool {
        self.is_rooted() && self.total_prize == Cost::ZERO
    }

    /// What every tree pays for parts of the input that are gone. It may be negative, though no
    /// tree's whole cost is.
    pub fn offset(&self) -> Cost {
        self.offset
    }

    /// The offset plus all finite prizes. A tree costs this, plus its edges, less its prizes.
    pub fn baseline(&self) -> Cost {
        self.offset + self.total_prize
    }

    /// Every tree costs a multiple of this.
    pub fn unit(&self) -> Cost {
        self.unit
    }

    /// The cost of the best tree known. Only cheaper trees matter.
    #[inline]
    pub fn cutoff(&self) -> Cost {
        self.cutoff
    }

    /// How far a lower bound can rise and still admit a tree below the cutoff. Negative if it
    /// admits none already.
    #[inline]
    pub fn slack(&self, lower_bound: Cost) -> Cost {
        self.cutoff - self.unit - lower_bound
    }

    /// Whether the graph is known to have no tree below the cutoff.
    #[inline]
    pub fn is_closed(&self) -> bool {
        self.closed
    }

    /// Whether an LP is built on this graph, so that only deleting and fixing take effect.
    #[inline]
    pub fn is_frozen(&self) -> bool {
        self.frozen
    }

    /// A name for the vertex that survives renumbering and is the same on every worker.
    #[inline]
    pub fn origin(&self, v: VertexId) -> VertexId {
        self.records[v].origin
    }

    /// A look-up of vertices by their [`origin`](Self::origin).
    pub fn by_origin(&self) -> impl Fn(VertexId) -> Option<VertexId> + use<> {
        let slots = self.vertices().map(|v| self.origin(v).index() + 1).max().unwrap_or(0);
        let mut table = vec![VertexId::NONE; slots];
        self.vertices().for_each(|v| table[self.origin(v)] = v);
        move |origin| table.get(origin.index()).copied().filter(|&v| v != VertexId::NONE)
    }

    /// The memory that a copy takes.
    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&self.links[..])
            + self.edge_slots() * (size_of::<EdgeRecord>() + size_of::<EdgeId>())
            + self.vertex_slots()
                * (size_of::<Span>() + size_of::<Cost>() + size_of::<VertexRecord>())
    }

    /// What is left to decide: edges, and vertices that are not fixed.
    pub(crate) fn size(&self) -> usize {
        self.edge_count + self.vertex_count - self.fixed_count
    }

    pub(crate) fn shape(&self) -> u32 {
        self.shape
    }

    pub(crate) fn lower_cutoff(&mut self, cost: Cost) {
        self.cutoff = self.cutoff.min(cost);
    }

    /// Forgets the best tree, which the next edits may rule out, and considers one vertex alone.
    pub(crate) fn reset_cutoff(&mut self, cutoff: Cost, alone: Option<VertexId>) {
        (self.cutoff, self.candidate) = (cutoff, None);
        alone.into_iter().for_each(|v| self.consider_alone(v));
    }

    /// Notes that a component looks at the graph, and returns the clock of its last visit.
    pub(crate) fn visit(&mut self, component: usize) -> u32 {
        if self.visits.len() <= component {
            self.visits.resize(component + 1, 0);
        }
        self.clock += 1;
        std::mem::replace(&mut self.visits[component], self.clock)
    }

    #[inline]
    pub(crate) fn changed_since(&self, v: VertexId, clock: u32) -> bool {
        self.records[v].changed >= clock
    }

    /// Names each edge by its present id.
    pub(crate) fn label_edges(&mut self) {
        self.labels = (0..self.edge_slots()).map(EdgeId::new).collect();
    }

    /// The id that the edge had at [`Self::label_edges`], or `NONE`.
    pub(crate) fn label(&self, edge: EdgeId) -> EdgeId {
        self.labels.get(edge.index()).copied().unwrap_or(EdgeId::NONE)
    }
}
