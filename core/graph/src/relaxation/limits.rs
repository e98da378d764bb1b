//! The constraints' rows as cuts.

use std::cell::LazyCell;
use std::collections::BTreeMap;

use prizecut_model::ArcId;
use prizecut_model::constraint::Term;

use super::{Cut, Derivation, Point, Variable};
use crate::graph::{Limits, WholeRow};

/// A row is violated if it is exceeded by this share of its largest weight in use.
const TOLERANCE: f64 = 1e-5;

impl Limits<'_> {
    /// The rows that a point violates: of those listed, and those that the constraints find.
    pub fn violated(self, point: &Point) -> Vec<Cut> {
        let used = || self.open_arcs().filter(|&arc| point.arcs[arc] > 0.0);
        let mut loads = vec![(0.0, 0); self.capacities().len()];
        for arc in used() {
            for &(row, weight) in self.uses(arc) {
                loads[row] = (
                    loads[row].0 + weight as f64 * point.arcs[arc],
                    loads[row].1.max(weight.abs()),
                );
            }
        }
        let is_violated = |&row: &usize| {
            loads[row].0 - self.capacities()[row] as f64 > TOLERANCE * loads[row].1 as f64
        };
        let mut rows: BTreeMap<_, _> =
            (self.totals()..loads.len()).filter(is_violated).map(|row| (row, Vec::new())).collect();
        let totals = (0..self.totals()).filter(is_violated).map(Cut::Total);
        for arc in self.open_arcs().take(if rows.is_empty() { 0 } else { usize::MAX }) {
            for (row, weight) in self.uses(arc) {
                rows.get_mut(row).into_iter().for_each(|terms| terms.push((arc, *weight)));
            }
        }
        let listed = rows.into_iter().filter_map(|(row, terms)| {
            Some(cut(terms, self.capacities()[row])?.because(self.graph, || Derivation::Limit(row)))
        });

        let values = LazyCell::new(|| {
            let mut values = vec![0.0; self.slots().count];
            self.given_slots().for_each(|slot| values[slot] = 1.0);
            used().for_each(|arc| {
                self.slots_of(arc).for_each(|slot| values[slot] += point.arcs[arc])
            });
            values
        });
        let (value, mut found) =
            (|term: Term| values[self.slots().of(term)].iter().sum(), Vec::new());
        for constraint in self.lifting().constraints() {
            constraint.separate(&self.lifting().input, &value, &mut found);
        }
        let by_slot = LazyCell::new(|| {
            let pairs =
                self.open_arcs().flat_map(|arc| self.slots_of(arc).map(move |slot| (slot, arc)));
            let mut pairs: Vec<(usize, ArcId)> = pairs.collect();
            pairs.sort_unstable();
            pairs
        });
        let found = found.iter().map(|row| {
            let WholeRow { weights, mut most } = WholeRow::new(row, self.slots());
            let mut terms = Vec::new();
            for (slot, weight) in weights {
                most -= weight * self.given_slots().filter(|&given| given == slot).count() as i64;
                let own = by_slot[by_slot.partition_point(|own| own.0 < slot)..].iter();
                terms.extend(own.take_while(|own| own.0 == slot).map(|own| (own.1, weight)));
            }
            (terms, most)
        });
        totals.chain(listed).chain(found.filter_map(|(terms, most)| cut(terms, most))).collect()
    }
}

/// That the weights of some arcs sum to at most a number. `None` if those do not fit.
fn cut(mut terms: Vec<(ArcId, i64)>, most: i64) -> Option<Cut> {
    terms.sort_unstable();
    let term = |own: &[(ArcId, i64)]| {
        let weight: i64 = own.iter().map(|term| term.1).sum();
        Some((Variable::Arc(own[0].0), i32::try_from(-weight).ok()?))
    };
    let terms = terms.chunk_by(|a, b| a.0 == b.0).map(term).collect::<Option<_>>()?;
    Some(Cut::Linear { terms, at_least: i32::try_from(-most).ok()? })
}
