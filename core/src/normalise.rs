//! Turns an instance's decimals into the working graph's integers.
//!
//! Values are counted in their common last decimal place if the total then fits. If it does not,
//! values above an upper bound on the optimum become "must" (a fixed vertex) or "never" (no edge).
//! If it still does not, the rest are rounded *down* at the finest place that fits. No tree costs
//! more after that than before, so every bound stays a bound.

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
}

impl Scale {
    /// The least cost that a tree can have, given a lower bound.
    pub fn round_up(&self, cost: Cost) -> Cost {
        cost.round_up(self.unit)
    }

    /// A tree's cost, or the least cost that a tree can have given a lower bound.
    pub fn decimal(&self, cost: Cost) -> Decimal {
        Decimal::new(cost.round_up(self.unit).ticks() / self.subdivision, self.place)
    }
}

/// The working graph, with the instance's vertex and edge ids. `None` if there is no feasible tree.
pub(crate) fn normalise(instance: &Instance) -> Option<(Graph, Scale)> {
    if !instance.connects(|v| instance.is_fixed(v), |_| true) {
        return None;
    }
    let prizes = instance.vertices().filter(|&v| !instance.is_fixed(v)).map(|v| instance.prize(v));
    let values = instance.edges().map(|edge| instance.cost(edge)).chain(prizes);

    let mut ceiling = None;
    let mut place = last_place(values.clone());
    let mut total = total_at(place, values.clone());
    let mut rounded = false;
    if total > Cost::LIMIT.ticks() {
        let bound = upper_bound(instance, values.clone().collect());
        let ordinary = values.clone().filter(|&value| value <= bound);
        let exact = last_place(ordinary.clone());
        // No value exceeds `bound`, so a place far below it cannot fit.
        place = exact.max(bound.to_f64().log10().max(-700.0) as i32 - 19);
        while {
            total = total_at(place, ordinary.clone());
            total > Cost::LIMIT.ticks()
        } {
            place += 1;
        }
        (ceiling, rounded) = (Some(bound), place > exact);
    }

    let subdivision = 1 << (Cost::LIMIT.ticks() / total.max(1)).min(MAX_SUBDIVISION).ilog2();
    let mut divisor = 0;
    let mut ticks = |value: Decimal| {
        if ceiling.is_some_and(|ceiling| value > ceiling) {
            return Cost::INFINITE;
        }
        let count = value.count_of(place);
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
        Scale { place, subdivision, unit, rounded },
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
/// vertices with a larger prize. Every tree pays at least the least such threshold.
fn upper_bound(instance: &Instance, mut values: Vec<Decimal>) -> Decimal {
    values.push(Decimal::ZERO);
    values.sort_unstable();
    let threshold = values[values.partition_point(|&threshold| {
        !instance.connects(
            |v| instance.is_fixed(v) || instance.prize(v) > threshold,
            |edge| instance.cost(edge) <= threshold,
        )
    })];
    // The threshold once more outweighs the digits that the sum cuts off.
    values.into_iter().take_while(|&value| value <= threshold).chain([threshold]).sum()
}

fn gcd(a: i64, b: i64) -> i64 {
    if b == 0 { a } else { gcd(b, a % b) }
}
