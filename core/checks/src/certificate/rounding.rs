//! How a proof makes a problem's values whole numbers.
//!
//! Every value is rounded to one place, and capped at the loss of the proof's tree. What that tree
//! pays is rounded up and all else down, so if it is optimal afterwards, it was before. That breaks a tie
//! between equal values in favour of another tree, so such values are rounded alike instead: all up in one
//! case, and one more down in each further case. The true values are a weighted mean of those cases.

use prizecut_model::internal::{Digits, Losses};
use prizecut_model::{Decimal, Instance, VertexId};

use super::bytes::Bytes;
use super::first_graph::Counts;
use super::problem::{Problem, Tree};

/// The format adds this to a place, so that it is not negative.
pub(super) const PLACE_BIAS: i32 = 2000;
/// A tie has so many digits.
const DIGITS: i32 = 18;

#[derive(Clone)]
pub(super) struct Rounding {
    place: i32,
    /// The digits after that place of the values that are rounded alike, in ascending order. So many of
    /// the first are rounded down.
    pub ties: Vec<i64>,
    pub lowered: usize,
}

/// By vertex and by edge.
fn flags(instance: &Instance, tree: Option<&Tree>) -> [Vec<bool>; 2] {
    let mut flags =
        [instance.vertex_count(), instance.edge_count()].map(|count| vec![false; count]);
    tree.iter().flat_map(|tree| &tree.0).for_each(|&v| flags[0][v] = true);
    tree.iter().flat_map(|tree| &tree.1).for_each(|&edge| flags[1][edge] = true);
    flags
}

impl Rounding {
    pub fn to(place: i32) -> Self {
        Self { place, ties: Vec::new(), lowered: 0 }
    }

    /// The digits after the place, if those are all that a value has left and not all zero.
    fn rest(&self, value: Decimal) -> Option<i64> {
        let last = value.last_place().filter(|_| !value.was_cut())?;
        let count = Some(self.place - last).filter(|count| (1..=DIGITS).contains(count))?;
        Some(value.count_of(last) % 10i64.pow(count as u32) * 10i64.pow((DIGITS - count) as u32))
    }

    /// Adds as ties the values that only one of a problem's tree and another pays. Returns whether any is new.
    pub fn learn(&mut self, problem: &Problem<'_>, other: &Tree) -> bool {
        let (own, before) = (problem.values(), self.ties.len());
        let [first, second] = [problem.tree.as_ref(), Some(other)].map(|tree| flags(own, tree));
        let vertices = own.vertices().filter(|&v| first[0][v] != second[0][v]);
        let stakes = vertices.flat_map(|v| [own.loss_at(v, false), own.loss_at(v, true)]).flatten();
        let costs = own.edges().filter(|&e| first[1][e] != second[1][e]).map(|edge| own.cost(edge));
        let new = Vec::from_iter(stakes.chain(costs).filter_map(|value| self.rest(value)));
        self.ties.extend(new);
        self.ties.sort_unstable();
        self.ties.dedup();
        self.ties.len() > before
    }

    pub fn write(&self, bytes: &mut Bytes) {
        bytes.index((self.place + PLACE_BIAS) as usize);
        bytes.list(&self.ties, |bytes, &tie| _ = bytes.number(tie as u64));
    }

    /// `least` is the loss that no tree is said to be below, if that is not the tree's own.
    pub fn counts(&self, problem: &Problem<'_>, least: Option<Decimal>) -> Counts {
        let (instance, place, has_tree) = (problem.values(), self.place, problem.tree.is_some());
        let count = |value: Decimal, is_paid: bool| {
            let rest = (!self.ties.is_empty()).then(|| self.rest(value)).flatten();
            let tie = rest.and_then(|rest| self.ties.binary_search(&rest).ok());
            // The checker sees the digits that a decimal has lost, unless it reads what we write.
            let has_rest = value.last_place().is_some_and(|last| last < place)
                || (value.was_cut() && !problem.is_restated);
            let is_up = has_rest && tie.map_or(is_paid, |tie| tie >= self.lowered);
            value.count_of(place).saturating_add(is_up.into())
        };
        let [inside, is_used] = flags(instance, problem.tree.as_ref());

        // The place is such that this fits.
        let edges = instance.edges().filter(|&edge| is_used[edge] || !has_tree);
        let states = instance.vertices().flat_map(|v| [(v, false), (v, true)]);
        let states = states.filter(|&(v, own)| inside[v] == own || !has_tree);
        let terms = edges
            .map(|edge| instance.cost(edge))
            .chain(states.flat_map(|(v, own)| instance.loss_at(v, own)));
        let cap = terms.map(|term| count(term, true)).sum::<i64>() + i64::from(!has_tree);

        let stake = |v: VertexId, own: bool| match !own && instance.is_fixed(v) {
            true => cap,
            false => instance
                .loss_at(v, own)
                .map(|term| count(term, own == inside[v]).min(cap))
                .iter()
                .sum(),
        };
        let stakes = Vec::from_iter(instance.vertices().map(|v| [stake(v, false), stake(v, true)]));
        let empty = stakes.iter().map(|stake| stake[0]).fold(0, i64::saturating_add);
        let target = least.map_or(cap, |least| least.count_of(place)).clamp(0, cap.min(empty));
        let costs = instance.edges().map(|edge| count(instance.cost(edge), is_used[edge]).min(cap));
        Counts { place, cap, target, stakes, costs: costs.collect() }
    }
}
