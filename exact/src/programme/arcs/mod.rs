//! The ways through the regions of a directed graph.
//!
//! Each component of a forest now has a *top*: the one gate that it does not enter, and that the rest
//! of the tree must reach. A pattern labels each gate by its top. The root stays a gate for good, so
//! the last region has only that, and its one way is the optimum.

mod join;
mod sieve;

use prizecut_core::prelude::*;

use super::table::{Set, Way, bits};
pub(super) use join::ArcJoiner;
pub(super) use sieve::ArcSieve;

/// A way, in the places of a seam.
#[derive(Clone, Copy)]
struct Item {
    touched: Set,
    entered: Set,
    tops: [u8; Set::BITS as usize],
    cost: Cost,
    way: u32,
}

impl Item {
    fn new(way: u32, &Way { pattern, cost, .. }: &Way, places: &[usize]) -> Self {
        let mut item = Self { touched: 0, entered: 0, tops: [0; _], cost, way };
        for (gate, &place) in places.iter().enumerate() {
            if let Some(top) = pattern.label(gate).checked_sub(1) {
                item.touched |= 1 << place;
                item.entered |= Set::from(top != gate) << place;
                item.tops[place] = places[top] as u8;
            }
        }
        item
    }

    /// Of a gate in the union of two forests. `None` if it lies on a cycle, or below one.
    #[inline]
    fn top_with(&self, other: &Self, mut gate: usize) -> Option<usize> {
        let mut seen: Set = 0;
        while (self.entered | other.entered) >> gate & 1 == 1 {
            (seen >> gate & 1 == 0).then_some(())?;
            seen |= 1 << gate;
            gate = if self.entered >> gate & 1 == 1 { self } else { other }.tops[gate].into();
        }
        Some(gate)
    }

    fn tops_of_entered(&self) -> impl Iterator<Item = u8> {
        bits(self.entered).map(|gate| self.tops[gate])
    }
}
