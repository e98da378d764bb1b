//! Exact fixed-point costs.

use std::iter::Sum;
use std::ops::{Add, AddAssign, Neg, Sub, SubAssign};

/// A cost, prize or bound, as a whole number of ticks.
///
/// The finite costs and prizes of a graph add up to at most [`Cost::LIMIT`], so sums along paths
/// and trees cannot overflow, and neither can a sum with up to three [`Cost::INFINITE`] terms.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Cost(i64);

impl Cost {
    /// Nothing.
    pub const ZERO: Self = Self(0);
    /// The most that a graph's costs and prizes may add up to.
    pub const LIMIT: Self = Self(1 << 56);
    /// More than any tree costs: the prize of a fixed vertex, the distance to an unreached one.
    pub const INFINITE: Self = Self(1 << 61);

    /// A cost of so many ticks.
    #[inline]
    pub const fn new(ticks: i64) -> Self {
        Self(ticks)
    }

    /// The number of ticks.
    #[inline]
    pub const fn ticks(self) -> i64 {
        self.0
    }

    /// The number of ticks, rounded to a float. For heuristics, never for proofs.
    #[inline]
    pub const fn as_f64(self) -> f64 {
        self.0 as f64
    }

    /// This cost times a factor, rounded. For heuristics, never for proofs.
    #[inline]
    pub const fn scaled(self, factor: f64) -> Self {
        Self((self.0 as f64 * factor) as i64)
    }

    /// Whether this is an ordinary value, as opposed to infinity give or take one.
    #[inline]
    pub const fn is_finite(self) -> bool {
        self.0 < Self::INFINITE.0 / 2
    }

    /// The sum, but no more than [`Cost::INFINITE`].
    #[inline]
    pub fn saturating_add(self, other: Self) -> Self {
        (self + other).min(Self::INFINITE)
    }

    /// The least multiple of `unit` that is at least this cost.
    #[inline]
    pub(crate) const fn round_up(self, unit: Self) -> Self {
        Self((self.0 + unit.0 - 1).div_euclid(unit.0) * unit.0)
    }
}

impl Add for Cost {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl Sub for Cost {
    type Output = Self;
    #[inline]
    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
}

impl Neg for Cost {
    type Output = Self;
    #[inline]
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl AddAssign for Cost {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        self.0 += other.0;
    }
}

impl SubAssign for Cost {
    #[inline]
    fn sub_assign(&mut self, other: Self) {
        self.0 -= other.0;
    }
}

/// Sums saturate at [`Cost::INFINITE`].
impl Sum for Cost {
    fn sum<I: Iterator<Item = Self>>(costs: I) -> Self {
        costs.fold(Self::ZERO, Self::saturating_add)
    }
}
