//! Combines the ways through two regions into those through their union. Of equally cheap ones with
//! one pattern it keeps that of the first halves, as the checker of proofs does.

use std::collections::hash_map::Entry;
use std::ops::Range;

use prizecut_core::Control;
use prizecut_core::prelude::*;
use rustc_hash::FxHashMap;

use super::table::{Gate, MAX_GATES, Pattern, Set, Table, Way, bits};

/// With more ways than this, most look-ups miss the cache.
const CACHED_WAYS: usize = 1 << 14;
/// The clock is read after so much work.
const CLOCK_WORK: usize = 1 << 17;

/// The gates of two regions: first those that stay gates, then those that become inner vertices.
pub(super) struct Seam {
    pub all: Vec<Gate>,
    pub gates: usize,
}

impl Seam {
    pub fn new(graph: &Graph, [first, second]: [&Table; 2]) -> Self {
        let mut all = Vec::with_capacity(first.gates.len() + second.gates.len());
        let shared = |gate: &Gate| Some(gate.with(second.gate(gate.vertex)?));
        let staying = |gate: &Gate| {
            shared(gate).map_or(Some(*gate), |both| (!both.is_inner(graph)).then_some(both))
        };
        all.extend(first.gates.iter().filter_map(staying));
        all.extend(second.gates.iter().filter(|gate| first.gate(gate.vertex).is_none()));
        let gates = all.len();
        all.extend(first.gates.iter().filter_map(shared).filter(|both| both.is_inner(graph)));
        Self { all, gates }
    }
}

/// A way, in the bits of the seam.
#[derive(Clone)]
struct Item {
    /// Its components at the shared vertices, as they are seen there.
    face: Pattern,
    /// Those components, in [`Side::components`].
    live: Range<u32>,
    /// The others.
    rest: Pattern,
    cost: Cost,
    way: u32,
}

#[derive(Default)]
struct Side {
    items: Vec<Item>,
    components: Vec<Set>,
}

impl Side {
    fn load(&mut self, table: &Table, places: &[Set], shared: Set) {
        self.items.clear();
        self.components.clear();
        for (way, &Way { pattern, cost, .. }) in (0..).zip(&table.ways) {
            let (mut face, mut rest) = (Pattern::default(), Pattern::default());
            let start = self.components.len() as u32;
            for &component in &pattern.components(places)[1..=places.len()] {
                if component & shared != 0 {
                    self.components.push(component);
                    face.add(squeezed(component, shared));
                } else if component != 0 {
                    rest.add(component);
                }
            }
            let live = start..self.components.len() as u32;
            self.items.push(Item { face, live, rest, cost, way });
        }
        if self.items.len() > 8 {
            self.items.sort_unstable_by_key(|item| (item.face, item.way));
        }
    }

    fn live(&self, item: &Item) -> &[Set] {
        &self.components[item.live.start as usize..item.live.end as usize]
    }
}

/// The bits of `set` that `mask` has, moved together.
fn squeezed(set: Set, mask: Set) -> Set {
    bits(set & mask).fold(0, |all, bit| all | 1 << (mask & ((1 << bit) - 1)).count_ones())
}

#[derive(Default)]
pub(super) struct Joiner {
    sides: [Side; 2],
    places: FxHashMap<Pattern, u32>,
    pub ways: Vec<Way>,
    /// The best way that is a whole tree, if the union has all fixed vertices.
    pub whole: Option<Way>,
    pub work: usize,
}

impl Joiner {
    /// Fills `ways` and `whole`. Returns false if there would be more than `max_ways`, or if the
    /// work would exceed `max_work`, or if the run is stopped.
    pub fn join(
        &mut self,
        graph: &Graph,
        tables: [&Table; 2],
        seam: &Seam,
        allow_cycles: bool,
        (max_ways, max_work): (usize, usize),
        control: &Control,
    ) -> bool {
        let mut places = [[0; MAX_GATES]; 2];
        let mut all = [0; 2];
        for side in 0..2 {
            for (place, gate) in places[side].iter_mut().zip(&tables[side].gates) {
                *place =
                    1 << seam.all.iter().position(|own| own.vertex == gate.vertex).unwrap_or(0);
                all[side] |= *place;
            }
        }
        let (shared, kept): (Set, Set) = (all[0] & all[1], (1 << seam.gates) - 1);
        for side in 0..2 {
            self.sides[side].load(tables[side], &places[side][..tables[side].gates.len()], shared);
        }
        let inner = || bits(shared & !kept);
        let has_prize = |&bit: &usize| {
            (Cost::ZERO < graph.prize(seam.all[bit].vertex))
                && !graph.is_fixed(seam.all[bit].vertex)
        };
        let prized: Set = inner().filter(has_prize).map(|bit| 1 << bit).sum();
        let fixed = inner().filter(|&bit| graph.is_fixed(seam.all[bit].vertex)).count();
        let may_end = tables[0].fixed + tables[1].fixed + fixed == graph.fixed_count();

        let Self { sides: [left, right], places, ways, whole, work } = self;
        if places.capacity() > 16 * left.items.len() * right.items.len() + 64 {
            *places = FxHashMap::default();
        }
        places.clear();
        ways.clear();
        *whole = None;
        let (mut merged, limit) = ([0; 32], work.saturating_add(max_work));
        *work += 200 + 25 * (left.items.len() + right.items.len());
        let mut looked = *work / CLOCK_WORK;
        let mut is_stopped = |work: usize| {
            std::mem::replace(&mut looked, work / CLOCK_WORK) < work / CLOCK_WORK
                && control.should_stop()
        };
        let same_face = |a: &Item, b: &Item| a.face == b.face;
        let groups: Vec<&[Item]> = right.items.chunk_by(same_face).collect();
        for firsts in left.items.chunk_by(same_face) {
            if *work > limit || is_stopped(*work) {
                return false;
            }
            for &seconds in &groups {
                *work += 6;
                if !allow_cycles
                    && merge(left.live(&firsts[0]), right.live(&seconds[0]), &mut merged).1
                {
                    continue;
                }
                for a in firsts {
                    if *work > limit || ways.len() > max_ways || is_stopped(*work) {
                        return false;
                    }
                    *work += seconds.len() * if ways.len() < CACHED_WAYS { 15 } else { 50 };
                    for b in seconds {
                        let (count, _) = merge(left.live(a), right.live(b), &mut merged);
                        let (mut pattern, mut touched, mut ends) = (a.rest.with(&b.rest), 0, false);
                        for &component in &merged[..count] {
                            touched |= component;
                            match component & kept {
                                0 => ends = true,
                                gates => pattern.add(gates),
                            }
                        }
                        let mut cost = a.cost + b.cost;
                        bits(touched & prized)
                            .for_each(|bit| cost -= graph.prize(seam.all[bit].vertex));
                        let way = Way { pattern, cost, halves: [a.way, b.way] };
                        if ends {
                            let is_alone = count == 1 && pattern == Pattern::default();
                            if may_end && is_alone && whole.is_none_or(|best| cost < best.cost) {
                                *whole = Some(way);
                            }
                            continue;
                        }
                        match places.entry(pattern) {
                            Entry::Vacant(entry) => {
                                entry.insert(ways.len() as u32);
                                ways.push(way);
                            }
                            Entry::Occupied(entry) => {
                                let best = &mut ways[*entry.get() as usize];
                                if (cost, way.halves) < (best.cost, best.halves) {
                                    *best = way;
                                }
                            }
                        }
                    }
                }
            }
        }
        true
    }
}

/// Unites the components that overlap. Returns how many are left, and whether a cycle arose.
#[inline]
fn merge(firsts: &[Set], seconds: &[Set], merged: &mut [Set; 32]) -> (usize, bool) {
    let (mut count, mut cycles) = (firsts.len(), 0);
    for (own, &first) in merged.iter_mut().zip(firsts) {
        *own = first;
    }
    for &second in seconds {
        let (mut union, mut apart) = (second, 0);
        for i in 0..count {
            let component = merged[i & 31];
            let common = component & second;
            cycles |= common & common.wrapping_sub(1);
            union |= if common != 0 { component } else { 0 };
            merged[apart & 31] = component;
            apart += usize::from(common == 0);
        }
        merged[apart & 31] = union;
        count = apart + 1;
    }
    (count, cycles != 0)
}
