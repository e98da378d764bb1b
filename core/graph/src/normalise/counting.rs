//! How values become whole numbers whose total fits.

use prizecut_model::Decimal;
use prizecut_model::internal::Digits;

use super::scale::Tier;
use super::settle::Settlement;
use super::survey::Survey;
use crate::Cost;

pub(super) struct Counting {
    pub place: i32,
    pub tiers: Vec<Tier>,
    pub rounded: bool,
    /// At least the sum of all costs and prizes of the graph, in counts.
    pub total: i64,
}

/// A run of ascending values that can be a tier.
struct Run {
    start: usize,
    unit: Decimal,
    /// The sum of its values, in units.
    total: i64,
}

impl Counting {
    /// Counts in the values' common last place, if they fit. `size` is the number of vertices and
    /// edges, to each of which the largest vertex cost is added.
    pub fn exact(survey: &Survey, size: usize) -> Option<Self> {
        let (place, rounded) = (survey.place.unwrap_or(0), survey.rounded);
        let counting = Self { place, tiers: Vec::new(), rounded, total: survey.total };
        Some(counting.with_shift(survey.largest_vertex_cost, size)).filter(Self::fits)
    }

    /// Counts what a settlement leaves open, in as many tiers as fit and then as finely as fits.
    pub fn of(settlement: &Settlement<'_>, size: usize, may_use_tiers: bool) -> Self {
        let shift = settlement.largest_vertex_cost();
        Self::of_values(&settlement.values(), may_use_tiers, |own| own.with_shift(shift, size))
    }

    /// The same for ascending positive values, whose total must fit after it has been `widened`.
    pub fn of_values(
        values: &[Decimal],
        may_use_tiers: bool,
        widened: impl Fn(Self) -> Self,
    ) -> Self {
        let cut = values.iter().any(|v| v.was_cut());
        let runs = if may_use_tiers { runs(values) } else { Vec::new() };
        let mut runs = &runs[..];
        loop {
            let low = &values[..runs.first().map_or(values.len(), |run| run.start)];
            let exact = low.iter().filter_map(|value| value.last_place()).min().unwrap_or(0);
            // A place far below the largest value cannot fit.
            let largest = low.last().map_or(0, |value| value.first_place());
            let mut place = exact.max(largest - 16);
            while place <= exact.max(largest) || runs.is_empty() {
                let total = low.iter().fold(0i64, |sum, v| sum.saturating_add(v.count_of(place)));
                let rounded = cut || place > exact;
                let mut counting = Self { place, tiers: Vec::new(), rounded, total };
                runs.iter().for_each(|run| counting.add_tier(run));
                let counting = widened(counting);
                if counting.fits() {
                    return counting;
                }
                place += 1 + (counting.total / Cost::LIMIT.ticks()).ilog10() as i32;
            }
            runs = &runs[1..];
        }
    }

    /// A value in counts, rounded down.
    #[inline]
    pub fn count(&self, value: Decimal) -> i64 {
        match self.tiers.iter().rfind(|tier| value >= tier.unit) {
            Some(tier) => {
                value.multiple_of(tier.unit).unwrap_or(i64::MAX).saturating_mul(tier.weight)
            }
            None => value.count_of(self.place),
        }
    }

    fn add_tier(&mut self, run: &Run) {
        let weight = self.total.saturating_add(1);
        self.tiers.push(Tier { unit: run.unit, weight });
        self.total = self.total.saturating_add(weight.saturating_mul(run.total));
    }

    fn with_shift(self, shift: Option<Decimal>, size: usize) -> Self {
        let shifts = shift.map_or(0, |shift| self.count(shift)).saturating_mul(size as i64);
        Self { total: self.total.saturating_add(shifts), ..self }
    }

    fn fits(&self) -> bool {
        self.total <= Cost::LIMIT.ticks()
    }
}

/// The tiers among ascending positive values, ascending. The lowest values are in none.
fn runs(values: &[Decimal]) -> Vec<Run> {
    let sums = values.iter().scan(0.0, |sum, value| {
        *sum += value.roughly()[1];
        Some(*sum)
    });
    let sums: Vec<f64> = sums.collect();
    let (mut runs, mut end, mut unit) = (Vec::new(), values.len(), None);
    for (start, &value) in values.iter().enumerate().skip(1).rev() {
        let common = unit.unwrap_or(value).common_divisor(value);
        let Some(common) = common.filter(|&unit| values[end - 1].multiple_of(unit).is_some())
        else {
            break;
        };
        unit = Some(common);
        if common.roughly()[0] > sums[start - 1] {
            let multiples = values[start..end].iter().map(|value| value.multiple_of(common));
            let total = multiples.fold(0i64, |sum, n| sum.saturating_add(n.unwrap_or(i64::MAX)));
            runs.push(Run { start, unit: common, total });
            (end, unit) = (start, None);
        }
    }
    runs.reverse();
    runs
}
