//! The working graph of a lifted instance.
//!
//! A vertex's cost goes onto the arcs that enter it. If only one arc may leave the root, each of them
//! costs more than any tree besides, and the offset takes that back once. A tree with two then
//! exceeds the graph's ceiling.

use std::sync::Arc;

use prizecut_model::internal::{Lifting, Losses};
use prizecut_model::{Decimal, Instance, VertexId};

use super::{Counting, Scale, divisor, subdivision};
use crate::{Cost, Graph};

/// Every tree and path costs at most so many times the sum of the values.
const HEADROOM: i64 = 4;
/// Under limits, prices may make them so many times larger.
const PRICE_ROOM: i64 = 64;

/// `None` if the root does not reach every fixed vertex.
pub(super) fn normalise(
    instance: &Instance,
    lifting: &Arc<Lifting>,
    tiers: bool,
) -> Option<(Graph, Scale)> {
    let root = instance.root()?;
    let reached = instance.reach(root, |_| true).0.into_iter().filter(|&v| instance.is_fixed(v));
    (reached.count() == instance.vertices().filter(|&v| instance.is_fixed(v)).count())
        .then_some(())?;

    let counting = counting(instance, tiers);
    let room = if lifting.is_limited() { PRICE_ROOM } else { 1 };
    let subdivision = subdivision(counting.total.saturating_mul(room).min(Cost::LIMIT.ticks()));
    let ticks = |value: Decimal| Cost::new(counting.count(value) * subdivision);
    let prize = |v| if instance.is_fixed(v) { Cost::INFINITE } else { ticks(instance.prize(v)) };
    let prizes: Vec<Cost> = instance.vertices().map(prize).collect();
    let arc = |edge| {
        let ends @ [_, head]: [VertexId; 2] = instance.ends(edge);
        (ends, ticks(instance.cost(edge)) + ticks(instance.vertex_cost(head)))
    };
    let (mut arcs, mut offset) =
        (Vec::from_iter(instance.edges().map(arc)), ticks(instance.vertex_cost(root)));
    let values = arcs.iter().map(|arc| arc.1).chain(prizes.iter().copied()).chain([offset]);
    let unit = divisor(values, subdivision).max(Cost::new(subdivision));

    // No tree pays more for a vertex than its dearest entry, or its prize.
    let mut most: Vec<Cost> =
        prizes.iter().map(|&own| if own.is_finite() { own } else { Cost::ZERO }).collect();
    arcs.iter().for_each(|&([_, head], cost)| most[head] = most[head].max(cost));
    let ceiling = offset + unit + most.into_iter().sum();
    if lifting.has_one_exit {
        arcs.iter_mut().filter(|arc| arc.0[0] == root).for_each(|arc| arc.1 += ceiling);
        offset -= ceiling;
    }
    let Counting { place, tiers, rounded, .. } = counting;
    let scale = Scale { rounded, tiers, ..Scale::linear(place, subdivision, unit) };
    Some((Graph::of_lifting(lifting, (prizes, arcs), (root, ceiling), offset, unit), scale))
}

/// Its total includes the headroom.
fn counting(instance: &Instance, may_use_tiers: bool) -> Counting {
    let widened = |own: Counting| Counting {
        total: own.total.saturating_add(1).saturating_mul(HEADROOM),
        ..own
    };
    let stakes = instance.vertices().map(|v| {
        let [prize, cost] = instance.stakes(v);
        [if instance.is_fixed(v) { Decimal::ZERO } else { prize }, cost]
    });
    let values = stakes.flatten().chain(instance.edges().map(|edge| instance.cost(edge)));
    let mut values = Vec::from_iter(values.filter(|&value| value > Decimal::ZERO));
    values.sort_unstable();
    let exact = Counting::of_values(&values, false, widened);
    if exact.rounded && may_use_tiers { Counting::of_values(&values, true, widened) } else { exact }
}
