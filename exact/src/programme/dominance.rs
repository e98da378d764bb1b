//! Drops the ways that a cheaper way and a few walks can replace in any tree.
//!
//! Put a rival in the place of a way. All fixed vertices are still there, but the tree may have
//! fallen into pieces, each with a gate. Choose pairs of gates so that, with them, the rival joins
//! all that the way joined, and each of its components meets a gate of the way. Walks between those
//! pairs join the pieces for no more than their prize-constrained lengths: take the shortest pair
//! whose ends are still apart, add the stretch of its walk that joins two pieces, and repeat.
//!
//! If the rival saves more than those lengths, no optimal tree has the way. If it needs no walk, it
//! is enough that it costs no more. Only a way that stays is a rival, so of equals one does stay.

use prizecut_core::Control;
use prizecut_core::prelude::*;

use super::table::{MAX_GATES, Set, Way, bits};

/// Lengths of walks between gates.
pub(super) type Lengths = [[Cost; MAX_GATES]; MAX_GATES];

/// A way is compared with no more rivals than this.
const MAX_RIVALS: usize = 300;

/// Gate `i` has bit `i`.
const PLACES: [Set; MAX_GATES] = {
    let (mut places, mut i) = ([1; MAX_GATES], 1);
    while i < MAX_GATES {
        places[i] = 1 << i;
        i += 1;
    }
    places
};

/// A way that stays.
#[derive(Clone, Copy)]
struct Rival {
    cost: Cost,
    touched: Set,
    /// By gate: its component, or itself alone.
    components: [Set; MAX_GATES],
}

/// What a way does for a tree: a spanning forest of its components, in the order of Prim's
/// algorithm.
#[derive(Default)]
struct Service {
    /// A gate, and the length of the walk to an earlier one; negative where a component begins.
    steps: Vec<(usize, Cost)>,
    touched: Set,
}

impl Service {
    fn load(&mut self, components: &[Set], lengths: &Lengths) {
        self.steps.clear();
        self.touched = 0;
        let mut nearest = [Cost::INFINITE; MAX_GATES];
        for &component in components {
            self.touched |= component;
            let mut open = component & component.wrapping_sub(1);
            let mut last = component.trailing_zeros() as usize;
            self.steps.extend((open != 0).then_some((last, Cost::new(-1))));
            while open != 0 {
                let mut best = (Cost::INFINITE + Cost::INFINITE, 0);
                for gate in bits(open) {
                    nearest[gate] = nearest[gate].min(lengths[last][gate]);
                    best = best.min((nearest[gate], gate));
                }
                last = best.1;
                open &= !(1 << last);
                self.steps.push((last, best.0));
            }
        }
    }

    /// Whether a rival does as well for less, given by how much it is cheaper.
    #[inline]
    fn is_done_by(&self, rival: &Rival, mut saving: Cost, lengths: &Lengths) -> bool {
        let mut reached = 0;
        for &(gate, length) in &self.steps {
            if length < Cost::ZERO {
                reached = 0;
            } else if reached >> gate & 1 == 0 {
                saving -= length;
                if saving <= Cost::ZERO {
                    return false;
                }
            }
            reached |= rival.components[gate];
        }
        let mut extra = rival.touched & !self.touched;
        while extra != 0 {
            let component = rival.components[extra.trailing_zeros() as usize];
            extra &= !component;
            if component & self.touched == 0 {
                let pairs = bits(component).flat_map(|u| bits(self.touched).map(move |v| (u, v)));
                saving -= pairs.map(|(u, v)| lengths[u][v]).fold(Cost::INFINITE, Cost::min);
                if saving <= Cost::ZERO {
                    return false;
                }
            }
        }
        true
    }
}

#[derive(Default)]
pub(super) struct Sieve {
    rivals: Vec<Rival>,
    /// Places in `rivals`, those first that have lately replaced a way.
    turns: Vec<u32>,
    service: Service,
    pub work: usize,
}

impl Sieve {
    /// The ways that stay, or `None` if they are more than `max_ways` or the run is stopped.
    pub fn sift(
        &mut self,
        ways: &mut [Way],
        gates: usize,
        lengths: &Lengths,
        max_ways: usize,
        control: &Control,
    ) -> Option<Vec<Way>> {
        ways.sort_unstable_by_key(|way| (way.cost, way.halves));
        self.rivals.clear();
        self.turns.clear();
        let (mut kept, mut watch) = (Vec::new(), control.watch());
        for way in ways.iter() {
            if watch.should_stop() {
                return None;
            }
            let components = way.pattern.components(&PLACES[..gates]);
            self.service.load(&components[1..=gates], lengths);
            let mut rivals = self.turns.iter().map(|&i| &self.rivals[i as usize]);
            let winner = rivals
                .position(|rival| self.service.is_done_by(rival, way.cost - rival.cost, lengths));
            self.work += 50 + 5 * winner.unwrap_or(self.turns.len());
            if let Some(winner) = winner {
                self.turns[..=winner].rotate_right(1);
                continue;
            } else if kept.len() == max_ways {
                return None;
            }
            kept.push(*way);
            let mut own = PLACES;
            bits(self.service.touched)
                .for_each(|gate| own[gate] = components[way.pattern.label(gate)]);
            let rival = Rival { cost: way.cost, touched: self.service.touched, components: own };
            // The rival that has been idle longest makes room.
            let idle = (self.turns.len() == MAX_RIVALS).then(|| self.turns.pop()).flatten();
            self.turns.insert(0, idle.unwrap_or(self.rivals.len() as u32));
            match idle {
                Some(idle) => self.rivals[idle as usize] = rival,
                None => self.rivals.push(rival),
            }
        }
        Some(kept)
    }
}
