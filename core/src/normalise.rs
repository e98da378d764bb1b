//! Turns an instance's decimals into the working graph's integers.
//!
//! Values are counted in their common last decimal place if the total then fits. If it does not,
//! values above an upper bound on the optimum become "must" (a fixed vertex) or "never" (no edge).
//! Huge values that no tree can avoid are then moved down next to the ordinary ones, if the order
//! of trees allows it. Only if it still does not fit are values rounded *down*, at the finest place
//! that does. No tree costs more after that than before, so every bound stays a bound.

use crate::{Cost, Decimal, Graph, Instance};

/// Ticks below the last decimal place, so that fractional LP duals keep their precision.
const MAX_SUBDIVISION: i64 = 1 << 20;

/// The relation between ticks and the instance's numbers.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scale {
    /// 10^`place` is `subdivision` ticks.
    pub place: i32,
    pub subdivision: i64,
    /// Every tree costs a multiple of this.
    pub unit: Cost,
    /// Whether some value lost digits.
    pub rounded: bool,
    pub lift: Option<Lift>,
}

/// Two tiers of values, the upper all multiples of a power of ten that exceeds the whole lower one.
/// The empty places between them make no difference to any comparison, and are left out.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lift {
    /// The upper tier is counted from 10^`place` on, and is really `by` places higher.
    pub place: i32,
    pub by: i32,
}

impl Lift {
    /// The widest gap among ascending values, if there is one.
    fn find(values: &[Decimal]) -> Option<Self> {
        let mut lowest_places: Vec<i32> = values
            .iter()
            .rev()
            .scan(i32::MAX, |lowest, value| {
                *lowest = value.last_place().map_or(*lowest, |place| place.min(*lowest));
                Some(*lowest)
            })
            .collect();
        lowest_places.reverse();
        // So many values, each below 10^(p + 1), add up to less than 10^(p + 2 + log count).
        let lower = values.iter().zip(1usize..).zip(lowest_places.iter().skip(1));
        let gaps = lower.filter(|((value, _), _)| value.last_place().is_some()).map(
            |((value, count), upper)| {
                let place = value.first_place() + 2 + count.ilog10() as i32;
                Self { place, by: upper - place }
            },
        );
        gaps.filter(|lift| lift.by > 0).max_by_key(|lift| lift.by)
    }

    fn lower(self, value: Decimal) -> Decimal {
        if value.last_place().is_some() && value.first_place() >= self.place {
            value.shifted(-self.by)
        } else {
            value
        }
    }
}

impl Scale {
    /// The least cost that a tree can have, given a lower bound.
    pub fn round_up(&self, cost: Cost) -> Cost {
        cost.round_up(self.unit)
    }

    /// A tree's cost, or the least cost that a tree can have given a lower bound.
    pub fn decimal(&self, cost: Cost) -> Decimal {
        let count = cost.round_up(self.unit).ticks() / self.subdivision;
        let Some(Lift { place, by }) = self.lift else { return Decimal::new(count, self.place) };
        let tier = 10i64.saturating_pow(place.saturating_sub(self.place).max(0) as u32);
        let low = count % tier;
        [Decimal::new(count - low, self.place + by), Decimal::new(low, self.place)]
            .into_iter()
            .sum()
    }
}

/// The working graph, with the instance's vertex and edge ids. `None` if there is no feasible tree.
pub(crate) fn normalise(instance: &Instance) -> Option<(Graph, Scale)> {
    if !instance.connects(|v| instance.is_fixed(v), |_| true) {
        return None;
    }
    let prizes = instance.vertices().filter(|&v| !instance.is_fixed(v)).map(|v| instance.prize(v));
    let values = instance.edges().map(|edge| instance.cost(edge)).chain(prizes);

    let (mut ceiling, mut lift) = (None, None);
    let mut place = last_place(values.clone());
    let mut total = total_at(place, values.clone());
    let mut rounded = values.clone().any(Decimal::was_cut);
    if total > Cost::LIMIT.ticks() {
        let mut values: Vec<Decimal> = values.chain([Decimal::ZERO]).collect();
        values.sort_unstable();
        let bound = upper_bound(instance, &values);
        values.retain(|&value| value <= bound);
        (ceiling, lift) = (Some(bound), Lift::find(&values));
        let values = values.iter().map(|&value| lift.map_or(value, |lift| lift.lower(value)));
        let exact = last_place(values.clone());
        // A place far below the largest value cannot fit.
        place = exact.max(values.clone().max().unwrap_or_default().first_place() - 18);
        while {
            total = total_at(place, values.clone());
            total > Cost::LIMIT.ticks()
        } {
            place += 1;
        }
        rounded |= place > exact;
    }

    let subdivision = 1 << (Cost::LIMIT.ticks() / total.max(1)).min(MAX_SUBDIVISION).ilog2();
    let mut divisor = 0;
    let mut ticks = |value: Decimal| {
        if ceiling.is_some_and(|ceiling| value > ceiling) {
            return Cost::INFINITE;
        }
        let count = lift.map_or(value, |lift: Lift| lift.lower(value)).count_of(place);
        if divisor != 1 {
            divisor = gcd(count, divisor);
        }
        Cost::new(count * subdivision)
    };
    let prizes = instance
        .vertices()
        .map(|v| if instance.is_fixed(v) { Cost::INFINITE } else { ticks(instance.prize(v)) })
        .collect();
    let edges: Vec<_> =
        instance.edges().map(|edge| (instance.ends(edge), ticks(instance.cost(edge)))).collect();
    let unit = Cost::new(divisor.max(1) * subdivision);
    Some((
        Graph::new(prizes, &edges, Cost::ZERO, unit),
        Scale { place, subdivision, unit, rounded, lift },
    ))
}

fn last_place(values: impl Iterator<Item = Decimal>) -> i32 {
    values.filter_map(Decimal::last_place).min().unwrap_or(0)
}

fn total_at(place: i32, values: impl Iterator<Item = Decimal>) -> i64 {
    values.fold(0, |total, value| total.saturating_add(value.count_of(place)))
}

/// A bound on the optimum that exceeds it by at most a factor of twice the number of values.
///
/// Some tree pays no value above a threshold exactly if the edges up to that threshold connect all
/// vertices with a larger prize. Every tree pays at least the least such threshold. The values
/// ascend from zero.
fn upper_bound(instance: &Instance, values: &[Decimal]) -> Decimal {
    let threshold = values[values.partition_point(|&threshold| {
        !instance.connects(
            |v| instance.is_fixed(v) || instance.prize(v) > threshold,
            |edge| instance.cost(edge) <= threshold,
        )
    })];
    // The threshold once more outweighs the digits that the sum cuts off.
    values.iter().copied().take_while(|&value| value <= threshold).chain([threshold]).sum()
}

fn gcd(a: i64, b: i64) -> i64 {
    if b == 0 { a } else { gcd(b, a % b) }
}
