//! Turns an instance's decimals into the working graph's integers.
//!
//! Values are counted in their common last decimal place if the total then fits. If it does not,
//! whatever huge values leave no choice about is [settled](settle) and taken out. Huge values that
//! are still open are moved down next to the ordinary ones, in [tiers](Tier), if the order of trees
//! allows it. Only if it still does not fit are values rounded *down*, at the finest place that
//! does. No tree costs more after that than before, so every bound stays a bound.
//!
//! A vertex that costs something has a negative net prize. Adding the largest such cost to every
//! prize and every edge removes them all, and changes each tree's cost by the same amount, since a
//! tree has one vertex more than edges. The offset takes that amount back.

mod counting;
mod lifted;
mod scale;
mod settle;
mod survey;

use std::mem::replace;

pub use scale::{Scale, Tier};

use counting::Counting;
use settle::Settlement;
use survey::Survey;

use prizecut_model::internal::{Losses, gcd};
use prizecut_model::parallel::{in_parts, tabulate};
use prizecut_model::{Decimal, EdgeId, Instance, VertexId};

use crate::{Cost, Graph};

/// Ticks below the last decimal place, so that fractional LP duals keep their precision.
const MAX_SUBDIVISION: i64 = 1 << 20;

/// Stands for the net prize of a vertex that no optimal tree has. It has no edges either.
const UNAFFORDABLE: Cost = Cost::new(i64::MIN);

/// The working graph of a single-tree instance, with the instance's ids, in which a tree costs its
/// loss. If there is no feasible tree: the fixed vertices, by connected component, unless it is lifted.
pub fn normalise(instance: &Instance) -> Result<(Graph, Scale), Vec<Vec<VertexId>>> {
    in_ticks(instance, true)
}

/// The same with ticks in proportion to values, so that any cost of the graph can be stated as a
/// decimal, not just a tree's. It rounds where [`normalise`] would move huge values down.
pub fn normalise_linearly(instance: &Instance) -> Result<(Graph, Scale), Vec<Vec<VertexId>>> {
    in_ticks(instance, false)
}

/// As [`normalise`], for a graph in which any one vertex may then be fixed or deleted. `None` if the
/// instance is infeasible, if that would lose digits which [`normalise`] keeps, or if the empty tree
/// might then be the best.
pub fn normalise_for_variants(instance: &Instance) -> Option<(Graph, Scale)> {
    let is_worthwhile = |&v: &VertexId| matches!(instance.stakes(v), [prize, cost] if prize > cost);
    let is_rooted = instance.vertices().any(|v| instance.is_fixed(v));
    (is_rooted || instance.vertices().filter(is_worthwhile).count() > 1).then_some(())?;
    let (graph, usual) = normalise(instance).ok()?;
    let size = instance.vertex_count() + instance.edge_count();
    if Counting::exact(&Survey::of(instance), size).is_some() {
        return Some((graph, usual));
    }
    // What is settled holds only for the optimal trees of the instance itself.
    let open = Settlement::open(instance);
    let counting = Counting::of(&open, size, false);
    (usual.tiers.is_empty() && usual.rounded && counting.place <= usual.place).then_some(())?;
    let (graph, scale) = build(instance, counting, true, |e| open.cost(e), |v| open.stakes(v));
    let constant = open.constant();
    let unavoidable = (&(&usual.constant - &constant) + &usual.unavoidable.into()).cut();
    Some((graph, Scale { constant, rounded: true, unavoidable, ..scale }))
}

fn in_ticks(instance: &Instance, tiers: bool) -> Result<(Graph, Scale), Vec<Vec<VertexId>>> {
    if let Some(lifting) = instance.lifting() {
        return lifted::normalise(instance, lifting, tiers).ok_or_else(Vec::new);
    }
    let groups = instance.groups(|v| instance.is_fixed(v), |_| true);
    if groups.len() > 1 {
        return Err(groups);
    }
    let (survey, size) = (Survey::of(instance), instance.vertex_count() + instance.edge_count());
    if let Some(counting) = Counting::exact(&survey, size) {
        let stakes = |v| {
            let [prize, cost] = instance.stakes(v);
            [(!instance.is_fixed(v)).then_some(prize), Some(cost)]
        };
        let has_vertex_costs = survey.largest_vertex_cost.is_some();
        return Ok(build(instance, counting, has_vertex_costs, |e| Some(instance.cost(e)), stakes));
    }
    let settled = Settlement::new(instance);
    let counting = Counting::of(&settled, size, tiers);
    let (graph, scale) =
        build(instance, counting, true, |e| settled.cost(e), |v| settled.stakes(v));
    let (constant, rounded) = (settled.constant(), scale.rounded || survey.rounded);
    Ok((graph, Scale { constant, rounded, unavoidable: settled.unavoidable, ..scale }))
}

/// The ticks in one count, if the values add up to so many counts.
pub fn subdivision(total: i64) -> i64 {
    1 << (Cost::LIMIT.ticks() / total.max(1)).min(MAX_SUBDIVISION).ilog2()
}

/// `cost` and `stakes` give the values to be counted, where `None` is infinite.
fn build(
    instance: &Instance,
    counting: Counting,
    has_vertex_costs: bool,
    cost: impl Fn(EdgeId) -> Option<Decimal> + Sync,
    stakes: impl Fn(VertexId) -> [Option<Decimal>; 2] + Sync,
) -> (Graph, Scale) {
    let subdivision = subdivision(counting.total);
    let ticks = |value: Option<Decimal>| {
        value.map_or(Cost::INFINITE, |value| Cost::new(counting.count(value) * subdivision))
    };
    let stakes_in_ticks = |v: VertexId| stakes(v).map(ticks);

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
        let (ends, cost) = (instance.ends(EdgeId::new(edge)), cost(EdgeId::new(edge)));
        (ends, if hopeful { ticks(cost).saturating_add(shift) } else { Cost::INFINITE })
    });
    for prize in prizes.iter_mut().filter(|prize| prize.is_finite()) {
        *prize = if hopeful && *prize != UNAFFORDABLE { *prize + shift } else { Cost::ZERO };
    }

    let of_edges =
        in_parts(edges.len(), |part| divisor(edges[part].iter().map(|edge| edge.1), subdivision));
    let values = of_edges.into_iter().chain(prizes.iter().copied()).chain([offset]);
    let unit = divisor(values, subdivision).max(Cost::new(subdivision));
    let Counting { place, tiers, rounded, .. } = counting;
    let (constant, unavoidable) = Default::default();
    let scale = Scale { place, subdivision, unit, rounded, tiers, constant, unavoidable };
    (Graph::new(prizes, edges, offset, unit), scale)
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
