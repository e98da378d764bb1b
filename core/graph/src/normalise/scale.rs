//! The relation between the working graph's ticks and the instance's decimals.

use prizecut_model::Decimal;
use prizecut_model::internal::{Digits, Exact};

use crate::Cost;

/// The relation between ticks and the instance's numbers.
#[derive(Clone, Debug)]
pub struct Scale {
    /// One *count* is 10^`place`.
    pub place: i32,
    /// The ticks in a count.
    pub subdivision: i64,
    /// Every tree costs a multiple of this.
    pub unit: Cost,
    /// Whether some value lost digits.
    pub rounded: bool,
    /// Ascending.
    pub tiers: Vec<Tier>,
    /// The loss that was taken out before counting.
    pub constant: Exact,
    /// Every tree loses at least this much more. It stays in the graph.
    pub unavoidable: Decimal,
}

/// Values that are all multiples of a `unit` which exceeds the sum of all smaller ones. The gap
/// makes no difference to any comparison of trees, and is left out: a unit is `weight` counts.
#[derive(Clone, Copy, Debug)]
pub struct Tier {
    /// What the values are multiples of.
    pub unit: Decimal,
    /// The counts that stand for it.
    pub weight: i64,
}

impl Scale {
    /// For a graph that has all of the loss, in proportion.
    pub fn linear(place: i32, subdivision: i64, unit: Cost) -> Self {
        let (tiers, constant, unavoidable) = Default::default();
        Self { place, subdivision, unit, rounded: false, tiers, constant, unavoidable }
    }

    /// The least cost that a tree can have, given a lower bound.
    pub fn round_up(&self, cost: Cost) -> Cost {
        cost.round_up(self.unit)
    }

    /// What a cost stands for, without the constant.
    pub fn value(&self, cost: Cost) -> Exact {
        let (mut count, mut value) =
            (self.round_up(cost).ticks() / self.subdivision, Exact::default());
        for tier in self.tiers.iter().rev() {
            value = &value + &Exact::product(tier.unit, count / tier.weight);
            count %= tier.weight;
        }
        value.push(Decimal::new(count, self.place));
        value
    }

    /// The least loss of a tree whose cost is at least this.
    pub fn loss(&self, cost: Cost) -> Exact {
        &self.value(cost) + &self.constant
    }
}
