//! Shows with one solve that many vertices stay where they are.
//!
//! Take a tree, and pay a *bribe* for each vertex of a group that changes sides: raise the prizes
//! of those outside, and lower those inside. If the tree is still optimal, then every solution that
//! differs from it within the group is worse by at least the bribe. If not, the vertices that moved
//! are *fragile*, and the test is repeated without them.

use std::sync::Arc;

use prizecut_core::Decimal;

use super::frontier::{Frontier, Sides};
use super::pool::Candidate;
use crate::exact::{Ratio, decimal, ratio, rounded_up, whole};

/// A group of no more vertices than this is not worth a test.
const SMALL: usize = 3;
/// A group is tested with at most so many bribes, each so many times the last.
const ROUNDS: u32 = 12;
const GROWTH: u32 = 3;
/// A bribe has so many digits, since more would cost the solver some.
const DIGITS: i32 = 3;

/// The solutions within `sides` that differ from a tree somewhere in a group of free vertices.
pub(super) struct Deviation {
    pub sides: Sides,
    pub from: Arc<Candidate>,
    pub group: Vec<usize>,
    /// The bribes that this group has withstood.
    pub rounds: u32,
}

pub(super) struct Screen {
    pub deviation: Deviation,
    /// The vertices still in the test, each with its changed prize and the exact change.
    pub tested: Vec<(usize, Decimal, Ratio)>,
    pub fragile: Vec<usize>,
}

impl Screen {
    /// `paid` is how much worse than the tree the deviation is known to be. No bribe is needed
    /// beyond `enough`.
    pub fn new<R>(
        deviation: Deviation,
        frontier: &Frontier<'_, R>,
        paid: Ratio,
        enough: Option<Ratio>,
    ) -> Self {
        let (group, wanted) = (&deviation.group, frontier.pool.wanted());
        // As if the margins were spread evenly between nothing and a typical prize.
        let typical = frontier.typical_prize(group.iter().copied());
        let guess = typical * whole(wanted.min(group.len())) / whole(2 * group.len().max(1));
        let bribe = guess.max(paid * whole(GROWTH));
        let bribe = rounded_up(&enough.into_iter().fold(bribe, Ratio::min), DIGITS);

        let (mut tested, mut fragile) = (Vec::new(), Vec::new());
        for &i in group {
            let (old, is_inside) = (frontier.prize(i), deviation.from.holds[i]);
            let new = decimal(&if is_inside { &old - &bribe } else { &old + &bribe });
            let change = if is_inside { old - ratio(new) } else { ratio(new) - old };
            // A negative prize would change the kind of problem, and a huge one has no digits to spare.
            let is_fit = !new.is_negative() && &change * whole(2) > bribe;
            match is_fit && deviation.rounds < ROUNDS {
                true => tested.push((i, new, change)),
                false => fragile.push(i),
            }
        }
        Self { deviation, tested, fragile }.tidied()
    }

    fn tidied(mut self) -> Self {
        if self.tested.len() <= SMALL {
            self.fragile.extend(self.tested.drain(..).map(|own| own.0));
        }
        self
    }

    fn has_moved(&self, i: usize, other: &Candidate) -> bool {
        other.holds[i] != self.deviation.from.holds[i]
    }

    /// A tree's value less the bribes that it earns.
    pub fn bribed(&self, other: &Candidate) -> Ratio {
        let moved = self.tested.iter().filter(|own| self.has_moved(own.0, other));
        &other.tree.value - moved.map(|own| &own.2).sum::<Ratio>()
    }

    pub fn least_bribe(&self) -> Ratio {
        self.tested.iter().map(|own| &own.2).min().cloned().unwrap_or_default()
    }

    /// The test without the vertices that a tree has moved.
    pub fn without(mut self, other: &Candidate) -> Self {
        let tested = std::mem::take(&mut self.tested).into_iter();
        let (moved, stayed): (Vec<_>, _) = tested.partition(|own| self.has_moved(own.0, other));
        self.fragile.extend(moved.into_iter().map(|own| own.0));
        Self { tested: stayed, ..self }.tidied()
    }
}
