//! Distances as rewards (a Lagrangian relaxation).
//!
//! Pay a tree a price for each vertex by which it is further than required from a ranked solution,
//! and fine it as much for each by which it is nearer. That only changes prizes. No tree that keeps
//! all distances is worse off, so the optimum with the rewards is a bound on those trees.

use std::sync::Arc;

use num_traits::{Signed, Zero};
use prizecut_core::Decimal;

use super::frontier::{Frontier, Sides};
use super::pool::Candidate;
use crate::exact::{Ratio, decimal, ratio, whole};

/// Solutions to keep away from, and the price of a vertex of distance from each.
#[derive(Clone, Default)]
pub(super) struct Rewards(pub Vec<(Arc<Candidate>, Ratio)>);

impl PartialEq for Rewards {
    fn eq(&self, other: &Self) -> bool {
        let [one, other] = [self, other].map(|own| own.0.iter().map(|own| (&own.0.holds, &own.1)));
        one.eq(other)
    }
}

impl Rewards {
    /// A tree's value less what it is paid.
    pub fn net(&self, candidate: &Candidate, required: usize) -> Ratio {
        let excess = |other: &Candidate| whole(other.distance(candidate)) - whole(required);
        &candidate.tree.value
            - self.0.iter().map(|(other, price)| price * excess(other)).sum::<Ratio>()
    }

    /// The changed prizes of the free vertices, and the sum of what they lack for want of digits.
    pub fn prizes<R>(
        &self,
        frontier: &Frontier<'_, R>,
        sides: &Sides,
    ) -> (Vec<(usize, Decimal)>, Ratio) {
        let (mut prizes, mut error) = (Vec::new(), Ratio::zero());
        for i in (0..sides.len()).filter(|&i| sides[i].is_none() && !self.0.is_empty()) {
            let changes = self
                .0
                .iter()
                .map(|(other, price)| if other.holds[i] { -price } else { price.clone() });
            let prize = frontier.prize(i) + changes.sum::<Ratio>();
            let shown = decimal(&prize);
            error += (prize - ratio(shown)).abs();
            prizes.push((i, shown));
        }
        (prizes, error)
    }
}
