//! Turns an instance's decimals into the working graph's integers.
//!
//! Values are counted in their common last decimal place if the total then fits. If it does not,
//! values above an upper bound on the optimum become "must" (a fixed vertex) or "never" (no edge).
//! Huge values that no tree can avoid are then moved down next to the ordinary ones, if the order
//! of trees allows it. Only if it still does not fit are values rounded *down*, at the finest place
//! that does. No tree costs more after that than before, so every bound stays a bound.
//!
//! A vertex that costs something has a negative net prize. Adding the largest such cost to every
//! prize and every edge removes them all, and changes each tree's cost by the same amount, since a
//! tree has one vertex more than edges. The offset takes that amount back.

mod scale;

pub(crate) use scale::{Lift, Scale};

use crate::{Cost, Decimal, Graph, Instance, VertexId};

/// Ticks below the last decimal place, so that fractional LP duals keep their precision.
const MAX_SUBDIVISION: i64 = 1 << 20;

/// How values become whole numbers.
struct Counting {
    place: i32,
    /// Larger values are infinite.
    ceiling: Option<Decimal>,
    lift: Option<Lift>,
    rounded: bool,
    /// At least the sum of all costs and prizes of the graph, in counts.
    total: i64,
}

/// The working graph of a single-tree instance, with the instance's ids, in which a tree costs its
/// loss. If there is no feasible tree: the fixed vertices, by connected component.
pub(crate) fn normalise(instance: &Instance) -> Result<(Graph, Scale), Vec<Vec<VertexId>>> {
    in_ticks(instance, true)
}

/// The same with ticks in proportion to values, so that any cost of the graph can be stated as a
/// decimal, not just a tree's. It rounds where [`normalise`] would move huge values down.
pub(crate) fn normalise_linearly(
    instance: &Instance,
) -> Result<(Graph, Scale), Vec<Vec<VertexId>>> {
    in_ticks(instance, false)
}

fn in_ticks(instance: &Instance, may_lift: bool) -> Result<(Graph, Scale), Vec<Vec<VertexId>>> {
    let groups = instance.groups(|v| instance.is_fixed(v), |_| true);
    if groups.len() > 1 {
        return Err(groups);
    }
    let Counting { place, ceiling, lift, rounded, total } = Counting::of(instance, may_lift);
    let subdivision = 1 << (Cost::LIMIT.ticks() / total.max(1)).min(MAX_SUBDIVISION).ilog2();
    let mut divisor = 0;
    let mut ticks = |value: Decimal| {
        if ceiling.is_some_and(|ceiling| value > ceiling) {
            return Cost::INFINITE;
        }
        let count = lift.map_or(value, |lift| lift.lower(value)).count_of(place);
        if divisor != 1 {
            divisor = gcd(count, divisor);
        }
        Cost::new(count * subdivision)
    };

    // The net prize of each vertex; `None` if no optimal tree can afford it.
    let mut offset = Cost::ZERO;
    let mut net = |v| {
        let [prize, cost] = stakes(instance, v).map(&mut ticks);
        let prize = if instance.is_fixed(v) { Cost::INFINITE } else { prize };
        offset += if cost.is_finite() { cost } else { prize };
        cost.is_finite().then(|| if prize.is_finite() { prize - cost } else { prize })
    };
    let nets: Vec<Option<Cost>> = instance.vertices().map(&mut net).collect();
    // Where nothing is worth taking, the empty tree must not lose to the shift.
    let hopeful = nets.iter().flatten().any(|&net| net > Cost::ZERO);
    let shift = -nets.iter().flatten().copied().fold(Cost::ZERO, Cost::min);
    let prizes = nets.iter().map(|net| match *net {
        Some(Cost::INFINITE) => Cost::INFINITE,
        Some(net) if hopeful => net + shift,
        _ => Cost::ZERO,
    });
    let (prizes, mut edges): (Vec<Cost>, _) = (prizes.collect(), Vec::new());
    if hopeful {
        let count = nets.iter().flatten().count() as i64;
        offset -= Cost::new(shift.ticks() * (count - 1));
        edges.extend(instance.edges().map(|edge| {
            let (ends, cost) = (instance.ends(edge), ticks(instance.cost(edge)));
            (
                ends,
                if ends.iter().all(|&v| nets[v].is_some()) { cost + shift } else { Cost::INFINITE },
            )
        }));
    } else {
        offset += nets.iter().flatten().copied().sum();
        edges.extend(instance.edges().map(|edge| (instance.ends(edge), Cost::INFINITE)));
    }
    let unit = Cost::new(divisor.max(1) * subdivision);
    Ok((
        Graph::new(prizes, &edges, offset, unit),
        Scale { place, subdivision, unit, rounded, lift },
    ))
}

/// A vertex's prize and cost, without the prize that a fixed one never forgoes.
#[inline(always)]
fn stakes(instance: &Instance, v: VertexId) -> [Decimal; 2] {
    let [prize, cost] = instance.stakes(v);
    [if instance.is_fixed(v) { Decimal::ZERO } else { prize }, cost]
}

impl Counting {
    fn of(instance: &Instance, may_lift: bool) -> Self {
        let of_vertices = instance.vertices().flat_map(|v| stakes(instance, v));
        let values = instance.edges().map(|edge| instance.cost(edge)).chain(of_vertices);
        let vertex_costs = instance
            .vertices()
            .map(|v| stakes(instance, v)[1])
            .filter(|&cost| cost != Decimal::ZERO);
        // The shift is added to every vertex and every edge.
        let size = (instance.vertex_count() + instance.edge_count()) as i64;
        let with_shift = |total: i64, shift: Option<Decimal>, place| {
            total.saturating_add(shift.unwrap_or_default().count_of(place).saturating_mul(size))
        };

        let (place, rounded) =
            values.clone().fold((None, false), |(place, rounded): (Option<i32>, _), value| {
                (place.into_iter().chain(value.last_place()).min(), rounded || value.was_cut())
            });
        let place = place.unwrap_or(0);
        let total = with_shift(total_at(place, values.clone()), vertex_costs.clone().max(), place);
        if total <= Cost::LIMIT.ticks() {
            return Self { place, ceiling: None, lift: None, rounded, total };
        }

        let mut values: Vec<Decimal> = values.filter(|&value| value != Decimal::ZERO).collect();
        values.push(Decimal::ZERO);
        values.sort_unstable();
        let ceiling = upper_bound(instance, &values);
        values.retain(|&value| value <= ceiling);
        let lift = Lift::find(&values).filter(|_| may_lift);
        let lower = |value| lift.map_or(value, |lift: Lift| lift.lower(value));
        let shift = vertex_costs.filter(|&cost| cost <= ceiling).max().map(lower);
        let values = values.iter().copied().map(lower);
        let exact = values.clone().filter_map(Decimal::last_place).min().unwrap_or(0);
        // A place far below the largest value cannot fit.
        let mut place = values
            .clone()
            .filter(|&value| value != Decimal::ZERO)
            .map(|value| value.first_place() - 16)
            .fold(exact, i32::max);
        loop {
            let total = with_shift(total_at(place, values.clone()), shift, place);
            if total <= Cost::LIMIT.ticks() {
                return Self {
                    place,
                    ceiling: Some(ceiling),
                    lift,
                    rounded: rounded || place > exact,
                    total,
                };
            }
            place += 1 + (total / Cost::LIMIT.ticks()).ilog10() as i32;
        }
    }
}

fn total_at(place: i32, values: impl Iterator<Item = Decimal>) -> i64 {
    values.fold(0, |total, value| total.saturating_add(value.count_of(place)))
}

/// A bound on the optimum that exceeds it by at most a factor of twice the number of values.
///
/// Some tree pays no value above a threshold exactly if the vertices and edges up to that threshold
/// connect all vertices with a larger prize. Every tree pays at least the least such threshold. The
/// values ascend from zero.
fn upper_bound(instance: &Instance, values: &[Decimal]) -> Decimal {
    let threshold = values[values.partition_point(|&threshold| {
        let needed = |v| instance.is_fixed(v) || stakes(instance, v)[0] > threshold;
        let affordable = |v| stakes(instance, v)[1] <= threshold;
        let usable = |edge| instance.cost(edge) <= threshold && instance.ends(edge).into_iter().all(affordable);
        !matches!(&instance.groups(needed, usable)[..], [all] if all.iter().copied().all(affordable))
    })];
    // The threshold once more outweighs the digits that the sum cuts off.
    values.iter().copied().take_while(|&value| value <= threshold).chain([threshold]).sum()
}

fn gcd(a: i64, b: i64) -> i64 {
    if b == 0 { a } else { gcd(b, a % b) }
}
