//! An exact bound and exact reduced costs from any multipliers whatever.
//!
//! For multipliers λ on the rows Ax ≥ b, not negative on inequalities, every tree x costs at least
//! λ·b + (c − λA)·x. Taking each variable at the better of its bounds gives the lower bound, and
//! what it costs to take the other is its reduced cost. The multipliers are rounded to whole ticks
//! first, and all the rest is integer arithmetic. So a backend's errors can only weaken the bound.

use prizecut_core::prelude::*;
use prizecut_core::relaxation::Row;

use crate::formulation::{Formulation, Range};

/// The multipliers are in ticks.
pub(crate) fn safe_dual<'a>(
    graph: &Graph,
    formulation: &Formulation,
    ranges: &[Range],
    multipliers: impl Iterator<Item = (&'a Row, i64)>,
) -> Dual {
    let mut lower = wide(formulation.constant);
    let mut reduced: Vec<i128> = formulation.costs.iter().map(|&cost| wide(cost)).collect();
    for (row, multiplier) in multipliers {
        let multiplier = i128::from(multiplier);
        if multiplier > 0 || (row.equality && multiplier < 0) {
            lower += multiplier * i128::from(row.bound);
            for &(column, weight) in &row.terms {
                reduced[column as usize] -= multiplier * i128::from(weight);
            }
        }
    }
    dual_of(graph, formulation, ranges, lower, &reduced)
}

pub(crate) fn wide(cost: Cost) -> i128 {
    cost.ticks().into()
}

/// The dual, given the constant plus λ·b as `lower`, and c − λA as `reduced`.
pub(crate) fn dual_of(
    graph: &Graph,
    formulation: &Formulation,
    ranges: &[Range],
    mut lower: i128,
    reduced: &[impl Copy + Into<i128>],
) -> Dual {
    let reduced = reduced.iter().map(|&cost| cost.into());
    for (cost, range) in reduced.clone().zip(ranges) {
        lower += match range {
            Range::Zero => 0,
            Range::Free => cost.min(0),
            Range::One => cost,
        };
    }
    if lower < 0 {
        // Costs are not negative. The reduced costs would hold only for the negative bound.
        return Dual::new(Cost::ZERO);
    }
    let mut dual = Dual::new(Cost::new(lower.min(wide(Cost::INFINITE)) as i64));
    if graph.slack(dual.lower) < Cost::ZERO {
        return dual;
    }

    let narrow = |cost: i128| Cost::new(cost.clamp(0, wide(Cost::LIMIT)) as i64);
    dual.root = formulation.arborescence.root();
    dual.arcs = vec![Cost::LIMIT; graph.arc_slots()];
    dual.absences = vec![Cost::ZERO; graph.vertex_slots()];
    dual.root_arcs = vec![Cost::INFINITE; graph.vertex_slots()];
    // A vertex's column comes before those of the arcs that enter it, which take over its cost.
    let mut presence = 0;
    for ((&variable, cost), &range) in formulation.variables.iter().zip(reduced).zip(ranges) {
        match variable {
            Variable::Vertex(v) if range == Range::Free => {
                (presence, dual.absences[v]) = (cost.max(0), narrow(-cost));
            }
            Variable::Arc(arc) => dual.arcs[arc] = narrow(cost.max(0) + presence),
            Variable::RootArc(v) => dual.root_arcs[v] = narrow(cost.max(0) + presence),
            _ => presence = 0,
        }
    }
    dual
}
