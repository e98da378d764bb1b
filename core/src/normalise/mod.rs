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
mod survey;

use std::mem::replace;

pub(crate) use scale::{Lift, Scale};

use survey::Survey;

use crate::parallel::{in_parts, tabulate};
use crate::{Cost, Decimal, EdgeId, Graph, Instance, VertexId};

/// Ticks below the last decimal place, so that fractional LP duals keep their precision.
const MAX_SUBDIVISION: i64 = 1 << 20;

/// Stands for the net prize of a vertex that costs more than any optimal tree.
const UNAFFORDABLE: Cost = Cost::new(i64::MIN);

/// How values become whole numbers.
struct Counting {
    place: i32,
    /// Larger values are infinite.
    ceiling: Option<Decimal>,
    lift: Option<Lift>,
    rounded: bool,
    /// At least the sum of all costs and prizes of the graph, in counts.
    total: i64,
    has_vertex_costs: bool,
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
    let Counting { place, ceiling, lift, rounded, total, has_vertex_costs } =
        Counting::of(instance, may_lift);
    let subdivision = 1 << (Cost::LIMIT.ticks() / total.max(1)).min(MAX_SUBDIVISION).ilog2();
    let ticks = |value: Decimal| match ceiling {
        Some(ceiling) if value > ceiling => Cost::INFINITE,
        _ => Cost::new(lift.map_or(value, |lift| lift.lower(value)).count_of(place) * subdivision),
    };
    let stakes_in_ticks = |v: VertexId| {
        let [prize, cost] = stakes(instance, v);
        [if instance.is_fixed(v) { Cost::INFINITE } else { ticks(prize) }, ticks(cost)]
    };

    // The net prize of each vertex.
    let mut prizes =
        tabulate(instance.vertex_count(), |v| match stakes_in_ticks(VertexId::new(v)) {
            [_, Cost::INFINITE] => UNAFFORDABLE,
            [Cost::INFINITE, _] => Cost::INFINITE,
            [prize, cost] => prize - cost,
        });
    let mut offset = Cost::ZERO;
    for v in instance.vertices().filter(|_| has_vertex_costs) {
        let [prize, cost] = stakes_in_ticks(v);
        offset += if cost.is_finite() { cost } else { prize };
    }
    let nets = prizes.iter().copied().filter(|&net| net != UNAFFORDABLE);
    // Where nothing is worth taking, the empty tree must not lose to the shift.
    let hopeful = nets.clone().any(|net| net > Cost::ZERO);
    let shift = -nets.clone().fold(Cost::ZERO, Cost::min);
    offset += match hopeful {
        true => -Cost::new(shift.ticks() * (nets.count() as i64 - 1)),
        false => nets.sum(),
    };
    let edges = tabulate(instance.edge_count(), |edge| {
        let (ends, cost) = (instance.ends(EdgeId::new(edge)), instance.cost(EdgeId::new(edge)));
        let usable = hopeful && ends.iter().all(|&v| prizes[v] != UNAFFORDABLE);
        (ends, if usable { ticks(cost) + shift } else { Cost::INFINITE })
    });
    for prize in prizes.iter_mut().filter(|prize| prize.is_finite()) {
        *prize = if hopeful && *prize != UNAFFORDABLE { *prize + shift } else { Cost::ZERO };
    }

    let of_edges =
        in_parts(edges.len(), |part| divisor(edges[part].iter().map(|edge| edge.1), subdivision));
    let values = of_edges.into_iter().chain(prizes.iter().copied()).chain([offset]);
    let unit = divisor(values, subdivision).max(Cost::new(subdivision));
    let scale = Scale { place, subdivision, unit, rounded, lift };
    Ok((Graph::new(prizes, edges, offset, unit), scale))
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

        let parts = in_parts(size as usize, |range| {
            let split = instance.edge_count();
            let edges = (range.start.min(split)..range.end.min(split)).map(EdgeId::new);
            let vertices = range.start.saturating_sub(split)..range.end.saturating_sub(split);
            let mut survey = Survey::default();
            edges.for_each(|edge| survey.add(instance.cost(edge)));
            for [prize, cost] in vertices.map(|v| stakes(instance, VertexId::new(v))) {
                survey.add(prize);
                survey.add_vertex_cost(cost);
            }
            survey
        });
        let survey = parts.into_iter().fold(Survey::default(), Survey::merge);
        let (place, rounded) = (survey.place.unwrap_or(0), survey.rounded);
        let has_vertex_costs = survey.largest_vertex_cost.is_some();
        let total = with_shift(survey.total, survey.largest_vertex_cost, place);
        if total <= Cost::LIMIT.ticks() {
            return Self { place, ceiling: None, lift: None, rounded, total, has_vertex_costs };
        }

        let mut values: Vec<Decimal> = values.filter(|&value| value != Decimal::ZERO).collect();
        values.push(Decimal::ZERO);
        values.sort_by_cached_key(|value| value.rank());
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
                    has_vertex_costs,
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
    let ranks = tabulate(instance.vertex_count(), |v| {
        stakes(instance, VertexId::new(v)).map(Decimal::rank)
    });
    // What an edge and its ends ask for.
    let demands = tabulate(instance.edge_count(), |edge| {
        let [u, v] = instance.ends(EdgeId::new(edge));
        instance.cost(EdgeId::new(edge)).rank().max(ranks[u][1]).max(ranks[v][1])
    });
    let threshold = values[values.partition_point(|threshold| {
        let threshold = threshold.rank();
        let needed = |v| instance.is_fixed(v) || ranks[v][0] > threshold;
        let groups = instance.groups(needed, |edge| demands[edge] <= threshold);
        !matches!(&groups[..], [all] if all.iter().all(|&v| ranks[v][1] <= threshold))
    })];
    // The threshold once more outweighs the digits that the sum cuts off.
    values.iter().copied().take_while(|&value| value <= threshold).chain([threshold]).sum()
}

/// The greatest common divisor of the finite values, which are multiples of `least`.
fn divisor(values: impl Iterator<Item = Cost>, least: i64) -> Cost {
    let (mut divisor, mut last) = (0, Cost::ZERO);
    // Dividing is slow, and many graphs have one cost for all edges.
    for value in values.filter(|&value| value.is_finite() && value != replace(&mut last, value)) {
        divisor = gcd(value.ticks().abs(), divisor);
        if divisor == least {
            break;
        }
    }
    Cost::new(divisor)
}

fn gcd(a: i64, b: i64) -> i64 {
    if b == 0 { a } else { gcd(b, a % b) }
}
