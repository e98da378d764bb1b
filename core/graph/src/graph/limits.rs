//! The constraints of a problem, as a working graph shows them.
//!
//! A limited graph only loses and fixes parts. So each of its vertices and arcs is one of the lifted
//! instance's, and stands for at most one of the input's.

use std::cell::OnceCell;
use std::sync::Arc;

use prizecut_model::constraint::{Domain, Row, Term};
use prizecut_model::internal::{Digits, Lifting, Meaning, Sides, gcd};
use prizecut_model::{ArcId, Decimal, EdgeId, VertexId};
use serde::{Deserialize, Serialize};

use super::Graph;

/// A row's numbers keep so many digits, and so fit an `i32`.
const DIGITS: i32 = 9;

/// Numbers the input's vertices, its roots and its arcs, one after another.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Slots {
    vertices: usize,
    pub count: usize,
}

impl Slots {
    fn new(Lifting { input, .. }: &Lifting) -> Self {
        let vertices = input.vertex_count();
        Self { vertices, count: 2 * (vertices + input.edge_count()) }
    }

    /// One, or both arcs of an edge.
    pub fn of(self, term: Term) -> std::ops::Range<usize> {
        let (first, count) = match term {
            Term::Vertex(v) => (v.index(), 1),
            Term::Root(v) => (self.vertices + v.index(), 1),
            Term::Arc(arc) => (2 * self.vertices + arc.index(), 1),
            Term::Edge(edge) => (2 * self.vertices + 2 * edge.index(), 2),
            _ => (0, 0),
        };
        first..first + count
    }
}

/// A row in whole numbers, rounded so that every tree which satisfies the exact one satisfies it.
pub(crate) struct WholeRow {
    /// By slot, ascending.
    pub weights: Vec<(usize, i64)>,
    pub most: i64,
}

impl WholeRow {
    pub fn new(row: &Row, slots: Slots) -> Self {
        let weights = || row.terms.iter().map(|term| term.1);
        let size = |value: Decimal| value.max(-value);
        // Where all weights have the bound's sign, those beyond it do no more than one just beyond.
        let is_even = weights().all(|weight| weight.is_negative() == row.most.is_negative());
        let is_beyond = |weight: Decimal| is_even && size(weight) > size(row.most);
        let ordinary = || weights().filter(|&weight| !is_beyond(weight));
        let largest = ordinary().chain([row.most]).map(size).max().unwrap_or_default();
        let exact =
            ordinary().filter_map(Decimal::last_place).min().unwrap_or(largest.first_place());
        let place = exact.max(largest.first_place() + 1 - DIGITS);
        let floor = |value: Decimal| {
            let is_cut = value.is_negative() && value.last_place().is_some_and(|last| last < place);
            value.count_of(place) - i64::from(is_cut)
        };
        let divisor = ordinary().fold(0, |all, weight| gcd(floor(weight).abs(), all)).max(1);
        let most = floor(row.most).div_euclid(divisor);
        let whole = |weight: Decimal| match is_beyond(weight) {
            true => most + i64::from(most >= 0),
            false => floor(weight) / divisor,
        };
        let spread =
            |&(term, weight): &(Term, Decimal)| slots.of(term).map(move |slot| (slot, weight));
        let mut weights: Vec<_> =
            row.terms.iter().flat_map(spread).map(|own| (own.0, whole(own.1))).collect();
        weights.sort_unstable();
        Self { weights, most }
    }
}

/// Limits on the sums of the weights of a tree's arcs.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Rows {
    /// By row: the most that the arcs may add up to.
    pub capacities: Vec<i64>,
    /// So many of the first are [totals](Limits::totals).
    pub totals: usize,
    /// By arc: its rows in ascending order, each with its weight there.
    pub uses: Vec<Vec<(usize, i64)>>,
}

impl Rows {
    /// Those of a lifted instance with this root. Each of its edges is one arc.
    pub fn of(lifting: &Lifting, root: VertexId) -> Self {
        let (input, slots) = (&lifting.input, Slots::new(lifting));
        let mut copies = vec![0; input.vertex_count()];
        lifting.vertices.iter().flatten().for_each(|&v| copies[v] += 1);
        let once = input
            .vertices()
            .filter(|&v| copies[v] > 1)
            .map(|v| Row::at_most([(Term::Vertex(v), 1)], 1));
        let (totals, others): (Vec<_>, Vec<_>) =
            lifting.constraints().map(|own| own.rows(input)).partition(|rows| rows.len() == 1);
        let (rows, totals) =
            (totals.iter().chain(&others).flatten().cloned().chain(once), totals.len());

        let (mut capacities, mut by_slot) = (Vec::new(), vec![Vec::new(); slots.count]);
        for WholeRow { weights, most } in rows.map(|row| WholeRow::new(&row, slots)) {
            weights
                .into_iter()
                .for_each(|(slot, weight)| by_slot[slot].push((capacities.len(), weight)));
            capacities.push(most);
        }
        let column = |meaning| {
            let mut uses: Vec<(usize, i64)> = slots_of(lifting, slots, meaning)
                .flat_map(|slot| by_slot[slot].iter().copied())
                .collect();
            uses.sort_unstable();
            let sums = uses
                .chunk_by(|a, b| a.0 == b.0)
                .map(|own| (own[0].0, own.iter().map(|own| own.1).sum()));
            sums.filter(|own: &(usize, i64)| own.1 != 0).collect::<Vec<_>>()
        };
        let given = lifting.vertices[root].into_iter().flat_map(|v| column(Meaning::Root(v)));
        given.for_each(|(row, weight)| capacities[row] -= weight);
        Self { capacities, totals, uses: lifting.arcs.iter().copied().map(column).collect() }
    }
}

/// What all graphs of one problem share. Its ids are those of the first.
#[derive(Debug)]
struct Book {
    lifting: Arc<Lifting>,
    slots: Slots,
    /// By arc: the lifted instance's edge, unless it is closed.
    sources: Vec<EdgeId>,
    /// By row: the most that the arcs may add up to.
    capacities: Vec<i64>,
    totals: usize,
    /// The rows of an arc, each with its weight, are `uses[starts[arc]..starts[arc + 1]]`.
    starts: Vec<usize>,
    uses: Vec<(usize, i64)>,
}

/// A graph's book, and the ids that its vertices and edges have there.
#[derive(Clone, Debug)]
pub(super) struct Limited {
    book: Arc<Book>,
    vertices: Vec<VertexId>,
    edges: Vec<EdgeId>,
    pub prices: Arc<[f64]>,
    /// Whether they are in the graph's costs.
    pub is_priced: bool,
}

impl Limited {
    /// For some of the same vertices and edges, numbered from zero.
    pub fn renumbered(&self, vertices: &[VertexId], edges: &[EdgeId]) -> Self {
        Self {
            book: Arc::clone(&self.book),
            vertices: vertices.iter().map(|&v| self.vertices[v]).collect(),
            edges: edges.iter().map(|&edge| self.edges[edge]).collect(),
            prices: Arc::clone(&self.prices),
            is_priced: self.is_priced,
        }
    }
}

/// The constraints on a graph's trees. From [`Graph::limits`].
///
/// Each *row* says that the weights of a tree's arcs sum to at most its capacity. An arc's weight
/// includes that of its head. A tree that satisfies all rows may still be rejected.
#[derive(Clone, Copy, Debug)]
pub struct Limits<'a> {
    pub(crate) graph: &'a Graph,
    own: &'a Limited,
}

impl<'a> Limits<'a> {
    /// By row.
    pub fn capacities(self) -> &'a [i64] {
        &self.own.book.capacities
    }

    /// The number of *totals*: the first rows, each of which is the only one of its constraint. A
    /// budget is one, and a limit on degrees is not.
    pub fn totals(self) -> usize {
        self.own.book.totals
    }

    /// By total: what a unit of its weight is worth in ticks, as the best bound so far has found.
    pub fn prices(self) -> &'a [f64] {
        &self.own.prices
    }

    /// The rows in which an arc has a weight, each with that.
    #[inline]
    pub fn uses(self, arc: ArcId) -> &'a [(usize, i64)] {
        let (book, arc) = (&*self.own.book, self.first(arc).index());
        &book.uses[book.starts[arc]..book.starts[arc + 1]]
    }

    /// An arc's weight in a row.
    #[inline]
    pub fn weight(self, arc: ArcId, row: usize) -> i64 {
        self.uses(arc).iter().find(|own| own.0 == row).map_or(0, |own| own.1)
    }

    /// The most [hops](Self::is_hop) between the root and any vertex, if that is limited.
    pub fn max_depth(self) -> Option<usize> {
        self.lifting().max_depth
    }

    /// Whether an arc is an edge of the input, and not just a part of how the problem is stated.
    #[inline]
    pub fn is_hop(self, arc: ArcId) -> bool {
        matches!(self.meaning(arc), Meaning::Arc(_))
    }

    /// Whether the constraints accept a tree, each of whose arcs follows the one above it.
    fn accepts(self, arcs: impl Iterator<Item = ArcId>) -> bool {
        if self.lifting().is_limited() {
            return self.lifting().accepts(arcs.map(|arc| self.own.book.sources[self.first(arc)]));
        }
        // Without constraints, the rows are all that there is.
        let mut slacks = self.capacities().to_vec();
        arcs.flat_map(|arc| self.uses(arc)).for_each(|&(row, weight)| slacks[row] -= weight);
        slacks.into_iter().all(|slack| slack >= 0)
    }

    pub(crate) fn lifting(self) -> &'a Lifting {
        &self.own.book.lifting
    }

    pub(crate) fn slots(self) -> Slots {
        self.own.book.slots
    }

    /// The slots that a tree fills by using an open arc: its own, and its head's.
    pub(crate) fn slots_of(self, arc: ArcId) -> impl Iterator<Item = usize> + use<> {
        slots_of(self.lifting(), self.slots(), self.meaning(arc))
    }

    /// Those that every tree fills, by its root.
    pub(crate) fn given_slots(self) -> impl Iterator<Item = usize> + use<> {
        let root = self.graph.root().and_then(|root| self.input_vertex(root));
        slots_of(self.lifting(), self.slots(), root.map_or(Meaning::Nothing, Meaning::Root))
    }

    pub(crate) fn open_arcs(self) -> impl Iterator<Item = ArcId> {
        self.graph.vertices().flat_map(|v| self.graph.exits(v)).map(|exit| exit.arc)
    }

    pub(super) fn input_vertex(self, v: VertexId) -> Option<VertexId> {
        self.lifting().vertices[self.own.vertices[v]]
    }

    #[inline]
    fn first(self, arc: ArcId) -> ArcId {
        self.own.edges[arc.edge()].arcs()[arc.side()]
    }

    #[inline]
    fn meaning(self, arc: ArcId) -> Meaning {
        let source = self.own.book.sources[self.first(arc)];
        self.lifting().arcs.get(source.index()).copied().unwrap_or(Meaning::Nothing)
    }
}

fn slots_of(
    lifting: &Lifting,
    slots: Slots,
    meaning: Meaning,
) -> impl Iterator<Item = usize> + use<> {
    let terms = match meaning {
        Meaning::Nothing => None,
        Meaning::Root(v) => Some([Term::Root(v), Term::Vertex(v)]),
        Meaning::Arc(arc) => Some([Term::Arc(arc), Term::Vertex(lifting.input.head(arc))]),
    };
    terms.into_iter().flatten().map(move |term| slots.of(term).start)
}

impl Graph {
    /// The constraints on its trees, if there are any.
    #[inline]
    pub fn limits(&self) -> Option<Limits<'_>> {
        self.limited.as_ref().map(|own| Limits { graph: self, own })
    }

    /// Whether a tree stays feasible when it loses a leaf that is not fixed.
    #[inline]
    pub fn allows_pruning(&self) -> bool {
        self.limited.as_ref().is_none_or(|own| own.book.lifting.allows_pruning)
    }

    /// Whether its limits accept a tree, each of whose arcs follows the one above it.
    pub(crate) fn accepts(&self, arcs: impl Iterator<Item = ArcId>) -> bool {
        self.limits().is_none_or(|limits| limits.accepts(arcs))
    }

    /// Lets the constraints draw their own conclusions, and makes the edits that follow. Returns the
    /// work that it took.
    pub fn propagate_limits(&mut self) -> usize {
        let Some(limits) = self.limits() else { return 0 };
        let mut domain = Remainder { limits, tables: OnceCell::new(), required: Vec::new() };
        for constraint in limits.lifting().constraints() {
            constraint.propagate(&limits.lifting().input, &mut domain);
        }
        let Some(Tables { is_open, .. }) = domain.tables.get() else { return 0 };
        let is_lost = |slot: usize| !is_open[slot];
        let arcs: Vec<ArcId> =
            limits.open_arcs().filter(|&arc| limits.slots_of(arc).any(is_lost)).collect();
        domain.required.sort_unstable();
        // Under its own id it is the vertex, or else it holds the prize of that one's copies.
        let is_required = |&v: &VertexId| {
            domain.required.binary_search(&limits.own.vertices[v]).is_ok()
                && (self.is_terminal(v) || limits.input_vertex(v).is_some())
        };
        let fixed: Vec<VertexId> = self.vertices().filter(is_required).collect();
        let is_void =
            limits.given_slots().chain(domain.required.iter().map(|v| v.index())).any(is_lost);
        let work = 4 * is_open.len();
        arcs.into_iter().for_each(|arc| self.delete_arc(arc));
        fixed.into_iter().for_each(|v| self.fix(v));
        if is_void {
            self.close();
        }
        work
    }

    /// Makes a first graph a limited one. `sources` has each arc's place among the rows' arcs.
    pub(super) fn limit(&mut self, lifting: Arc<Lifting>, rows: Rows, sources: Vec<EdgeId>) {
        let (Rows { capacities, totals, uses: columns }, slots) = (rows, Slots::new(&lifting));
        let (mut starts, mut uses) = (vec![0], Vec::new());
        for source in &sources {
            uses.extend(columns.get(source.index()).into_iter().flatten());
            starts.push(uses.len());
        }
        let book = Arc::new(Book { lifting, slots, sources, capacities, totals, starts, uses });
        let vertices = (0..self.vertex_slots()).map(VertexId::new).collect();
        let edges = (0..self.edge_slots()).map(EdgeId::new).collect();
        let prices = vec![0.0; totals].into();
        self.limited = Some(Limited { book, vertices, edges, prices, is_priced: false });
    }
}

/// What a graph has left of the input. It is worked out only if a constraint asks.
struct Remainder<'a> {
    limits: Limits<'a>,
    tables: OnceCell<Tables>,
    required: Vec<VertexId>,
}

struct Tables {
    /// By slot.
    is_open: Vec<bool>,
    /// By the input's vertex.
    is_fixed: Vec<bool>,
}

impl Remainder<'_> {
    fn tables(&self) -> &Tables {
        self.tables.get_or_init(|| {
            let (limits, slots) = (self.limits, self.limits.slots());
            let (mut is_open, mut is_fixed) =
                (vec![false; slots.count], vec![false; slots.vertices]);
            let open = limits.open_arcs().flat_map(|arc| limits.slots_of(arc));
            open.chain(limits.given_slots()).for_each(|slot| is_open[slot] = true);
            for v in limits.graph.fixed_vertices() {
                let own = limits.input_vertex(v).unwrap_or(limits.own.vertices[v]);
                is_fixed.get_mut(own.index()).into_iter().for_each(|flag| *flag = true);
            }
            Tables { is_open, is_fixed }
        })
    }
}

impl Domain for Remainder<'_> {
    fn may_have(&self, term: Term) -> bool {
        self.tables().is_open[self.limits.slots().of(term)].contains(&true)
    }

    fn must_have(&self, v: VertexId) -> bool {
        self.tables().is_fixed[v]
    }

    fn forbid(&mut self, term: Term) {
        self.tables();
        let slots = self.limits.slots().of(term);
        self.tables.get_mut().into_iter().for_each(|own| own.is_open[slots.clone()].fill(false));
    }

    fn require(&mut self, v: VertexId) {
        self.tables();
        self.required.push(v);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn whole(weights: &[&str], most: &str) -> (Vec<i64>, i64) {
        let number = |text: &str| text.parse::<Decimal>().unwrap();
        let terms =
            (0..).map(|v| Term::Vertex(VertexId::new(v))).zip(weights.iter().map(|w| number(w)));
        let row =
            WholeRow::new(&Row::at_most(terms, number(most)), Slots { vertices: 9, count: 18 });
        (row.weights.iter().map(|own| own.1).collect(), row.most)
    }

    #[test]
    fn rows_are_rounded_outwards_and_huge_weights_do_not_swamp_them() {
        assert_eq!(whole(&["0.2", "0.6", "1e30"], "1.15"), (vec![1, 3, 6], 5));
        assert_eq!(whole(&["-0.2", "-0.6", "-1e30"], "-1.15"), (vec![-1, -3, -6], -6));
        assert_eq!(
            whole(&["1.00000000019", "-1.00000000019"], "2"),
            (vec![100_000_000, -100_000_001], 200_000_000)
        );
    }
}
