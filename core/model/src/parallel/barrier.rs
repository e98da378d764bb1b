//! Where the members of a team wait for each other, without falling asleep.
//!
//! This file depends on nothing but `sync`, so that a model checker can be put in its place.

use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};

use super::sync::{AtomicUsize, yield_now};

/// In `round`: some member has left.
const BROKEN: usize = 1 << (usize::BITS - 1);

/// Its two counters lie on cache lines of their own.
#[derive(Default)]
pub struct Barrier {
    arrived: Line,
    round: Line,
}

#[derive(Default)]
#[repr(align(128))]
struct Line(AtomicUsize);

impl Barrier {
    /// Returns true once all `members` have come, and then sees all that they have written. Returns
    /// false if one has left instead. All of them get the same answer.
    pub fn meet(&self, members: usize) -> bool {
        let round = self.round.0.load(Relaxed) & !BROKEN;
        if self.arrived.0.fetch_add(1, AcqRel) + 1 == members {
            self.arrived.0.store(0, Relaxed);
            self.round.0.fetch_add(1, Release);
            return true;
        }
        loop {
            match self.round.0.load(Acquire) {
                now if now == round => yield_now(),
                now => return now & !BROKEN != round,
            }
        }
    }

    /// Says that a member will not come again.
    pub fn leave(&self) {
        self.round.0.fetch_or(BROKEN, Release);
    }
}
