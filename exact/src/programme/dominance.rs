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

use multiversion::multiversion;
use prizecut_core::Control;
use prizecut_core::prelude::*;

use super::table::{MAX_GATES, Set, Way, bits};

/// Lengths of walks between gates.
pub(super) type Lengths = [[Cost; MAX_GATES]; MAX_GATES];

/// A way is compared with no more rivals than this.
const MAX_RIVALS: usize = 20 * PANEL;
/// So many rivals are screened at once, with vector instructions.
const PANEL: usize = 16;
/// Screening lets a rival pass if it falls short by this share, which covers its rounding.
const ROUNDING: f32 = 1e-5;

/// Gate `i` has bit `i`.
const PLACES: [Set; MAX_GATES] = {
    let (mut places, mut i) = ([1; MAX_GATES], 1);
    while i < MAX_GATES {
        places[i] = 1 << i;
        i += 1;
    }
    places
};

/// Some ways that stay.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Panel {
    /// By how much each exceeds the cheapest way, roughly; infinite in an empty place.
    excesses: [f32; PANEL],
    /// By gate, for each: its component, or the gate alone.
    components: [[Set; PANEL]; MAX_GATES],
    costs: [Cost; PANEL],
    touched: [Set; PANEL],
    /// When each last replaced a way, or else came in.
    times: [u32; PANEL],
    /// The number of each among the ways that stay, from one.
    numbers: [u32; PANEL],
}

/// What a way does for a tree: a spanning forest of its components, in the order of Prim's
/// algorithm.
#[derive(Default)]
struct Service {
    /// A gate, and the length of the walk to an earlier one; negative where a component begins.
    /// That length follows as a float.
    steps: Vec<(usize, Cost, f32)>,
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
            self.steps.extend((open != 0).then_some((last, Cost::new(-1), 0.0)));
            while open != 0 {
                let mut best = (Cost::INFINITE + Cost::INFINITE, 0);
                for gate in bits(open) {
                    nearest[gate] = nearest[gate].min(lengths[last][gate]);
                    best = best.min((nearest[gate], gate));
                }
                last = best.1;
                open &= !(1 << last);
                self.steps.push((last, best.0, best.0.ticks() as f32));
            }
        }
    }

    /// As bits, the rivals of a panel that may join what this way does for less than its `excess`.
    #[inline(always)]
    fn screen(&self, panel: &Panel, excess: f32) -> Set {
        let (mut costs, mut reached) = (panel.excesses, [0; PANEL]);
        for &(gate, length, rough) in &self.steps {
            let kept = if length < Cost::ZERO { 0 } else { Set::MAX };
            for i in 0..PANEL {
                costs[i] += if reached[i] & 1 << gate == 0 { rough } else { 0.0 };
                reached[i] = reached[i] & kept | panel.components[gate][i];
            }
        }
        (0..PANEL).fold(0, |set, i| set | Set::from(costs[i] <= excess) << i)
    }

    /// Whether a rival does as well for less than `cost`. `note` is told of each walk that this takes: its
    /// length, and the sets of gates that have its two ends.
    #[inline]
    fn is_done_by(
        &self,
        (panel, rival): (&Panel, usize),
        cost: Cost,
        lengths: &Lengths,
        mut note: impl FnMut(Cost, [Set; 2]),
    ) -> bool {
        let (mut reached, mut earlier, mut saving) = (0, 0, cost - panel.costs[rival]);
        for &(gate, length, _) in &self.steps {
            if length < Cost::ZERO {
                (reached, earlier) = (0, 0);
            } else if reached >> gate & 1 == 0 {
                saving -= length;
                if saving <= Cost::ZERO {
                    return false;
                }
                note(length, [earlier, 1 << gate]);
            }
            (reached, earlier) = (reached | panel.components[gate][rival], earlier | 1 << gate);
        }
        let mut extra = panel.touched[rival] & !self.touched;
        while extra != 0 {
            let component = panel.components[extra.trailing_zeros() as usize][rival];
            extra &= !component;
            if component & self.touched == 0 {
                let pairs = pairs([component, self.touched]);
                let length = pairs.map(|[u, v]| lengths[u][v]).fold(Cost::INFINITE, Cost::min);
                saving -= length;
                if saving <= Cost::ZERO {
                    return false;
                }
                note(length, [component, self.touched]);
            }
        }
        true
    }
}

#[inline]
fn pairs([first, second]: [Set; 2]) -> impl Iterator<Item = [usize; 2]> {
    bits(first).flat_map(move |u| bits(second).map(move |v| [u, v]))
}

/// The place of the first rival that replaces a way, and the work of finding it.
#[multiversion(targets("x86_64+avx2"))]
fn winner(
    panels: &[Panel],
    service: &Service,
    (cost, excess): (Cost, f32),
    lengths: &Lengths,
) -> (Option<usize>, usize) {
    let mut work = 0;
    for (place, panel) in panels.iter().enumerate() {
        work += 8;
        for rival in bits(service.screen(panel, excess * (1.0 + ROUNDING))) {
            work += 5;
            if service.is_done_by((panel, rival), cost, lengths, |_, _| {}) {
                return (Some(place * PANEL + rival), work);
            }
        }
    }
    (None, work)
}

/// Why the ways of one region were dropped.
#[derive(Default)]
pub(super) struct Reasons {
    /// By way: the number of the one that replaces it, or zero.
    pub rivals: Vec<u32>,
    /// By gate: the earlier gates to which a rival needs a walk.
    pub walks: [Set; MAX_GATES],
}

#[derive(Default)]
pub(super) struct Sieve {
    panels: Vec<Panel>,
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
        mut reasons: Option<&mut Reasons>,
        control: &Control,
    ) -> Option<Vec<Way>> {
        ways.sort_unstable_by_key(|way| (way.cost, way.halves));
        let (mut kept, mut watch) = (Vec::new(), control.watch());
        for (time, way) in (0..).zip(&*ways) {
            if watch.should_stop() {
                return None;
            }
            let components = way.pattern.components(&PLACES[..gates]);
            self.service.load(&components[1..=gates], lengths);
            let excess = (way.cost - ways[0].cost).ticks() as f32;
            let panels = &mut self.panels[..kept.len().min(MAX_RIVALS).div_ceil(PANEL)];
            let (winner, work) = winner(panels, &self.service, (way.cost, excess), lengths);
            self.work += 50 + work;
            if let Some(Reasons { rivals, walks }) = reasons.as_deref_mut() {
                let rival = winner.map(|place| (&panels[place / PANEL], place % PANEL));
                rivals.push(rival.map_or(0, |(panel, place)| panel.numbers[place]));
                let note = |length, ends| {
                    let pair = pairs(ends).find(|&[u, v]| lengths[u][v] == length);
                    pair.into_iter().for_each(|[u, v]| walks[u.max(v)] |= 1 << u.min(v));
                };
                rival.map(|rival| self.service.is_done_by(rival, way.cost, lengths, note));
            }
            if let Some(winner) = winner {
                panels[winner / PANEL].times[winner % PANEL] = time;
                continue;
            } else if kept.len() == max_ways {
                return None;
            }
            let (panel, rival) = Self::place(&mut self.panels, kept.len());
            (panel.excesses[rival], panel.costs[rival]) = (excess, way.cost);
            (panel.touched[rival], panel.times[rival]) = (self.service.touched, time);
            for (gate, own) in panel.components[..gates].iter_mut().enumerate() {
                own[rival] = match way.pattern.label(gate) {
                    0 => PLACES[gate],
                    label => components[label],
                };
            }
            kept.push(*way);
            panel.numbers[rival] = kept.len() as u32;
        }
        Some(kept)
    }

    /// Room for the rival after so many: an empty place, or else the longest idle of one panel.
    fn place(panels: &mut Vec<Panel>, count: usize) -> (&mut Panel, usize) {
        if count >= MAX_RIVALS {
            let panel = &mut panels[count % (MAX_RIVALS / PANEL)];
            let idle = (0..PANEL).min_by_key(|&rival| panel.times[rival]).unwrap_or(0);
            return (panel, idle);
        } else if panels.len() == count / PANEL {
            panels.push(Panel::default());
        }
        let panel = &mut panels[count / PANEL];
        if count.is_multiple_of(PANEL) {
            panel.excesses = [f32::INFINITY; PANEL];
        }
        (panel, count % PANEL)
    }
}
