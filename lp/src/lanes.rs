//! Eight floats side by side, in loops that the compiler turns into vector instructions.
//!
//! Their number is fixed and no operations are fused, so every processor gives the same bits.

use std::array::from_fn;
use std::ops::{Add, Mul, Sub};

pub(crate) const LANES: usize = 8;

#[derive(Clone, Copy, Default)]
pub(crate) struct Lanes(pub [f32; LANES]);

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

    /// In one fixed order.
    #[inline(always)]
    pub fn sum(self) -> f32 {
        let halves: [f32; 4] = from_fn(|i| self.0[i] + self.0[i + 4]);
        (halves[0] + halves[2]) + (halves[1] + halves[3])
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
