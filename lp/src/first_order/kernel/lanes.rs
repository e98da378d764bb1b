//! Eight floats side by side, in loops that the compiler turns into vector instructions.
//!
//! Their number is fixed and no operations are fused, so every processor gives the same bits.

use std::array::from_fn;
use std::ops::{Add, Mul, Sub};

pub(super) const LANES: usize = 8;

#[derive(Clone, Copy, Default)]
pub(super) struct Lanes(pub [f32; LANES]);

impl Lanes {
    pub const ZERO: Self = Self([0.0; LANES]);

    #[inline(always)]
    pub fn all(value: f32) -> Self {
        Self([value; LANES])
    }

    #[inline(always)]
    pub fn gather(values: &[f32], places: &[u32; LANES]) -> Self {
        Self(from_fn(|i| values[places[i] as usize]))
    }

    #[inline(always)]
    pub fn with(self, other: Self, operation: impl Fn(f32, f32) -> f32) -> Self {
        Self(from_fn(|i| operation(self.0[i], other.0[i])))
    }

    // Unlike those of `f32`, these two become one instruction each.
    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        self.with(other, |a, b| if a > b { a } else { b })
    }

    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        self.with(other, |a, b| if a < b { a } else { b })
    }
}

macro_rules! lane_by_lane {
    ($($name:ident $method:ident),*) => {$(
        impl $name for Lanes {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.with(other, f32::$method)
            }
        }
    )*};
}
lane_by_lane!(Add add, Sub sub, Mul mul);

/// Variables or multipliers: floats, or [`Lanes`] of them.
#[derive(Clone, Copy, Default)]
pub(super) struct Entry<T> {
    pub value: T,
    /// The value at the start of the round.
    pub anchor: T,
    /// The step size; zero if it may not move.
    pub step: T,
}

/// How a new value is made up: of the reflection, of the old value, and of the anchor.
pub(super) type Blend<T> = [T; 3];

impl<T: Copy + Add<Output = T> + Sub<Output = T> + Mul<Output = T>> Entry<T> {
    /// Steps against the gradient, and returns the *reflection*: that step, taken twice.
    #[inline(always)]
    pub fn advance(&mut self, gradient: T, clamp: impl Fn(T) -> T, blend: Blend<T>) -> T {
        let moved = clamp(self.value - self.step * gradient);
        let reflected = moved + moved - self.value;
        self.value = blend[0] * reflected + blend[1] * self.value + blend[2] * self.anchor;
        reflected
    }
}
