//! What a checkpoint's ticks stand for. These types are part of that format.

use prizecut_graph::Cost;
use prizecut_graph::internal::{Scale, Tier};
use prizecut_model::Decimal;
use prizecut_model::internal::{Digits, Objectives};
use serde::{Deserialize, Serialize};

/// No value has a digit beyond this place, in either direction.
const MAX_PLACE: u32 = 1000;

/// Digits, and their power of ten.
type Number = (i64, i32);

fn store(value: Decimal) -> Number {
    let place = value.last_place().unwrap_or(0);
    (value.count_of(place), place)
}

fn number((digits, place): Number) -> Option<Decimal> {
    (place.unsigned_abs() <= MAX_PLACE).then(|| Decimal::new(digits, place))
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct StoredObjectives {
    /// Terms that add up to the objective of a tree that loses nothing.
    at_zero: Vec<Number>,
    maximise: bool,
}

impl StoredObjectives {
    pub fn new(Objectives { at_zero, maximise }: &Objectives) -> Self {
        Self { at_zero: at_zero.parts().into_iter().map(store).collect(), maximise: *maximise }
    }

    /// `None` if some number is out of range.
    pub fn restore(&self) -> Option<Objectives> {
        let at_zero = self.at_zero.iter().copied().map(number).sum::<Option<_>>()?;
        Some(Objectives { at_zero, maximise: self.maximise })
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct StoredScale {
    /// 10^`place` is `subdivision` ticks, and every tree costs a multiple of `unit` ticks.
    place: i32,
    subdivision: i64,
    unit: i64,
    rounded: bool,
    /// Format 1's only tier: digits from this place on stand for those so many places higher.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    lift: Option<(i32, i32)>,
    /// The unit and weight of each.
    #[serde(default)]
    tiers: Vec<(Number, i64)>,
    /// Terms that add up to it.
    #[serde(default)]
    constant: Vec<Number>,
    #[serde(default)]
    unavoidable: Number,
}

impl StoredScale {
    pub fn new(scale: &Scale) -> Self {
        Self {
            place: scale.place,
            subdivision: scale.subdivision,
            unit: scale.unit.ticks(),
            rounded: scale.rounded,
            lift: None,
            tiers: scale.tiers.iter().map(|tier| (store(tier.unit), tier.weight)).collect(),
            constant: scale.constant.parts().into_iter().map(store).collect(),
            unavoidable: store(scale.unavoidable),
        }
    }

    /// `None` if some number is out of range.
    pub fn restore(&self) -> Option<Scale> {
        let Self { place, subdivision, rounded, .. } = *self;
        let mut tiers = self.tiers.clone();
        number((1, place))?;
        if let Some((from, by)) = self.lift {
            let from = from.max(place);
            let weight = 10i64.saturating_pow(from.abs_diff(place));
            tiers.push(((1, from.checked_add(by)?), weight));
        }
        let tier =
            |(unit, weight)| Some(Tier { unit: number(unit)?, weight }).filter(|_| weight > 0);
        let unit = Cost::new(self.unit);
        (Cost::ZERO < unit && unit <= Cost::INFINITE && subdivision > 0).then_some(())?;
        Some(Scale {
            place,
            subdivision,
            unit,
            rounded,
            tiers: tiers.into_iter().map(tier).collect::<Option<_>>()?,
            constant: self.constant.iter().copied().map(number).sum::<Option<_>>()?,
            unavoidable: number(self.unavoidable)?,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lift_of_format_1_is_a_tier() {
        let stored = r#"{"place":-1,"subdivision":4,"unit":4,"rounded":false,"lift":[3,17]}"#;
        let scale = serde_json::from_str::<StoredScale>(stored).unwrap().restore().unwrap();
        let parts = scale.loss(Cost::new(4 * 20_015)).parts();
        assert_eq!(parts, ["2e20", "1.5"].map(|part| part.parse().unwrap()));
    }
}
