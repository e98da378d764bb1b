//! The graph on which a proof works, and the head of its file.
//!
//! The checker builds the same graph from the instance and the head. So it is made more plainly
//! than a solve's: every value is rounded to one place, and capped at the loss of the solve's tree.
//! What that tree pays is rounded up and all else down, so if it is optimal afterwards, it was before.

use prizecut_engine::KnownTree;
use prizecut_engine::internal::Assuming;
use prizecut_graph::internal::{Bookkeeping, Expansion, Scale, subdivision};
use prizecut_graph::{Cost, Graph};
use prizecut_model::internal::{Digits, Exact, Losses, gcd};
use prizecut_model::{Decimal, EdgeId, Instance, TreeError, VertexId};

use super::bytes::Bytes;

const MAGIC: &[u8] = b"prizecut proof 1\n";
/// The format adds this to the place, so that it is not negative.
const PLACE_BIAS: i32 = 2000;

/// All that comes before the first step.
pub(crate) struct Head(pub(super) Bytes);

impl Head {
    fn start(instance: &Instance, has_tree: bool) -> Bytes {
        let mut bytes = Bytes(MAGIC.into());
        bytes.index(instance.vertex_count()).index(instance.edge_count()).index(has_tree.into());
        bytes
    }

    pub(super) fn infeasible(instance: &Instance) -> Self {
        Self(Self::start(instance, false))
    }
}

/// An instance of one tree, and a tree of it.
pub(super) struct Statement<'a> {
    pub instance: &'a Instance,
    /// The tree's loss.
    pub loss: Exact,
    tree: Expansion,
    counts: Counts,
}

/// The graph's values, as multiples of 10^`place`.
struct Counts {
    place: i32,
    /// The tree's loss, and the bound to be proved.
    cap: i64,
    target: i64,
    /// `None` for a fixed vertex.
    prizes: Vec<Option<i64>>,
    costs: Vec<i64>,
    offset: i128,
    total: i128,
    unit: i64,
}

impl<'a> Statement<'a> {
    /// `least` is the loss that no tree is said to be below, if that is not the tree's own.
    /// `has_cut_digits` says whether the checker will see the digits that a [`Decimal`] has lost.
    pub fn new(
        instance: &'a Instance,
        (vertices, edges): (Vec<VertexId>, Vec<EdgeId>),
        least: Option<Decimal>,
        has_cut_digits: bool,
    ) -> Result<Self, TreeError> {
        let loss = instance.loss(&vertices, &edges)?;
        let mut tree = Expansion::empty(instance.vertex_count(), instance.edge_count());
        vertices.iter().for_each(|&v| tree.vertices[v] = true);
        edges.iter().for_each(|&edge| tree.edges[edge] = true);

        let (most, mut place) = (loss.rounded(true), loss.cut().first_place());
        let stakes = instance.vertices().flat_map(|v| [instance.prize(v), instance.vertex_cost(v)]);
        for value in instance.edges().map(|edge| instance.cost(edge)).chain(stakes) {
            let own = if value.was_cut() { Some(i32::MIN) } else { value.last_place() };
            place = own.filter(|&own| own < place && value.max(-value) <= most).unwrap_or(place);
        }
        place = place.max(most.first_place() - 16);
        loop {
            let count = |value: Decimal, up: bool| {
                let has_rest = value.last_place().is_some_and(|last| last < place)
                    || (value.was_cut() && has_cut_digits);
                value.count_of(place).saturating_add((up && has_rest).into())
            };
            let counts = Counts::new(instance, &tree, least, count);
            match counts.total / i128::from(Cost::LIMIT.ticks()) {
                0 => return Ok(Self { instance, loss, tree, counts: Counts { place, ..counts } }),
                excess => place += 1 + excess.ilog10() as i32,
            }
        }
    }

    /// The least loss of any tree, if none is below a cutoff in the graph.
    pub fn least_loss(&self, cutoff: Cost) -> Exact {
        let gap = self.counts.cap - cutoff.ticks() / self.ticks();
        &self.loss - &Decimal::new(gap, self.counts.place).into()
    }

    /// The ticks in one count.
    fn ticks(&self) -> i64 {
        subdivision(self.counts.total as i64)
    }

    pub fn scale(&self) -> Scale {
        Scale::linear(self.counts.place, self.ticks(), Cost::new(self.counts.unit * self.ticks()))
    }

    /// The tree, priced at the bound to be proved. It sets the cutoff, and guides the dual ascent.
    pub fn target(&self) -> KnownTree {
        KnownTree::new(Cost::new(self.counts.target * self.ticks()), &self.tree)
    }

    pub fn graph(&self) -> Graph {
        let (counts, ticks) = (&self.counts, self.ticks());
        let cost = |count: i64| Cost::new(count * ticks);
        let prizes = counts.prizes.iter().map(|prize| prize.map_or(Cost::INFINITE, cost));
        let edges =
            self.instance.edges().map(|edge| (self.instance.ends(edge), cost(counts.costs[edge])));
        Graph::new(prizes.collect(), edges.collect(), cost(counts.offset as i64), cost(counts.unit))
    }

    /// For the proof that no tree of the graph is below a cutoff.
    pub fn head(&self, cutoff: Cost) -> Head {
        let mut bytes = Head::start(self.instance, true);
        for flags in [&self.tree.vertices, &self.tree.edges] {
            bytes.set((0..flags.len()).filter(|&item| flags[item]));
        }
        let Counts { place, unit, .. } = self.counts;
        for number in
            [(place + PLACE_BIAS).into(), self.ticks(), unit, cutoff.ticks() / self.ticks()]
        {
            bytes.number(number as u64);
        }
        Head(bytes)
    }
}

impl Counts {
    /// `count` rounds a value up or down.
    fn new(
        instance: &Instance,
        tree: &Expansion,
        least: Option<Decimal>,
        count: impl Fn(Decimal, bool) -> i64,
    ) -> Self {
        let loss = |v, inside: bool, cap: i64| -> i64 {
            let terms = instance.loss_at(v, inside).into_iter();
            terms.map(|term| count(term, inside == tree.vertices[v]).min(cap)).sum()
        };
        let cost = |edge, cap: i64| count(instance.cost(edge), tree.edges[edge]).min(cap);
        // The place is such that this fits.
        let paid =
            instance.edges().filter(|&edge| tree.edges[edge]).map(|edge| cost(edge, i64::MAX));
        let cap: i64 =
            paid.chain(instance.vertices().map(|v| loss(v, tree.vertices[v], i64::MAX))).sum();

        let forgone = |v| if instance.is_fixed(v) { cap } else { loss(v, false, cap) };
        let empty = instance.vertices().map(forgone).fold(0, i64::saturating_add);
        let target = least.map_or(cap, |least| count(least, false)).clamp(0, cap.min(empty));
        let net = |v| Some(forgone(v)).filter(|&own| own < cap).map(|own| own - loss(v, true, cap));
        let mut prizes: Vec<Option<i64>> = instance.vertices().map(net).collect();
        let shift = -prizes.iter().flatten().copied().fold(0, i64::min);
        prizes.iter_mut().flatten().for_each(|prize| *prize += shift);
        let costs: Vec<i64> = instance.edges().map(|edge| cost(edge, cap) + shift).collect();
        let entered = instance.vertices().map(|v| i128::from(loss(v, true, cap) - shift));
        let offset = entered.sum::<i128>() + i128::from(shift);

        let values = prizes.iter().flatten().chain(&costs).map(|&value| i128::from(value));
        let values = values.chain([offset.abs(), cap.into(), target.into()]);
        let mut unit = 0;
        for value in values.clone() {
            unit = gcd(value, unit);
            if unit == 1 {
                break;
            }
        }
        Self {
            place: 0,
            cap,
            target,
            total: values.sum(),
            prizes,
            costs,
            offset,
            unit: unit.max(1) as i64,
        }
    }
}
