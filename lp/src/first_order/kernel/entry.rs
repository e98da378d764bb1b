//! A variable or multiplier, and its step.

use std::ops::{Add, Mul, Sub};

/// Variables or multipliers: floats, or [`Lanes`](crate::lanes::Lanes) of them.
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
