//! The relation between the working graph's ticks and the instance's decimals.

use crate::{Cost, Decimal};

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
    pub(super) fn find(values: &[Decimal]) -> Option<Self> {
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

    pub(super) fn lower(self, value: Decimal) -> Decimal {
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
        self.tiers(cost).into_iter().sum()
    }

    /// The same as two terms, whose sum may have more digits than a decimal holds.
    pub fn tiers(&self, cost: Cost) -> [Decimal; 2] {
        let count = cost.round_up(self.unit).ticks() / self.subdivision;
        let Some(Lift { place, by }) = self.lift else {
            return [Decimal::new(count, self.place), Decimal::ZERO];
        };
        let tier = 10i64.saturating_pow(place.saturating_sub(self.place).max(0) as u32);
        let low = count % tier;
        [Decimal::new(count - low, self.place + by), Decimal::new(low, self.place)]
    }
}
