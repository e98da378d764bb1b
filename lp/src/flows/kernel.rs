//! The iteration: over-relaxed primal-dual steps (Chambolle and Pock), eight commodities at a time.
//!
//! A flow moves along the rise of its potential, and a potential with the flow that its vertex
//! lacks. On each arc the flows are then cut off at a common *level*, the arc's value, where what
//! they press against it balances its cost.
//!
//! An edge's step size follows its values. Flow that is spread thin over many equal paths then
//! moves gently, and an edge without any does not slow the potentials at its ends.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x4, f32x8};

use crate::lanes::Lanes;

/// The step sizes are set anew after so many iterations.
const PERIOD: usize = 20;
/// A run ends at the mean of its last periods, one in so many. The point circles the optimum, and
/// the potentials would overload many arcs wherever it stood.
const AVERAGED: usize = 4;
/// Each step is taken so many times. Two is the limit of convergence.
const RELAXATION: f32 = 1.9;
const TOLERANCE: f32 = 0.05;
const MAX_NEWTON_STEPS: usize = 8;
/// So many roads go through each phase of a step together. They stay in the cache meanwhile, and
/// none waits for the one before it.
pub(super) const BATCH: usize = 64;

/// An edge, with a flow for each bundle of commodities that has one of its ends in its region.
#[derive(Clone, Copy, Default)]
pub(super) struct Road {
    /// Where its flows begin, and how many it has.
    pub first: u32,
    pub bundles: u32,
    /// Its ends' places among the junctions.
    pub ends: [u32; 2],
    /// Of its two arcs.
    pub costs: [f32; 2],
    pub values: [f32; 2],
    pub levels: [f32; 2],
    /// Its step size for each unit of flow, and the flow that it has had of late.
    pub ease: f32,
    pub mean: f32,
    pub step: f32,
    /// Its levels are found once Newton's method moves them less than this.
    pub tolerance: f32,
    /// Whether its values and flows are all zero.
    pub is_idle: bool,
    /// Whether another part has it too, and answers for it.
    pub is_borrowed: bool,
}

/// A bundle at a vertex.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(super) struct Slot {
    pub potentials: Lanes,
    /// What leaves, less what enters.
    pub lack: Lanes,
}

/// A vertex. Its slots end where the next one's begin.
#[derive(Clone, Copy, Default)]
pub(super) struct Junction {
    pub slots: u32,
    /// The most flow that it lacked or had left over at the last plain step.
    pub unrest: f32,
    pub step: f32,
}

/// A slot with a sink or a source in it.
#[derive(Clone, Copy)]
pub(super) struct Port {
    pub slot: u32,
    pub junction: u32,
    pub demands: Lanes,
    /// The most that its potentials may be.
    pub caps: Lanes,
}

/// The parameters of the same names.
#[derive(Clone, Copy)]
pub(super) struct Steps {
    pub weight: f32,
    pub idle_flow: f32,
}

#[derive(Default)]
pub(super) struct Kernel {
    pub roads: Vec<Road>,
    /// The roads' flows, one road after another, and the slots at the ends of each.
    pub flows: Vec<Lanes>,
    pub ends: Vec<[u32; 2]>,
    /// The first stands for all that lies outside a region, and stays at zero.
    pub slots: Vec<Slot>,
    pub junctions: Vec<Junction>,
    pub ports: Vec<Port>,
    /// So many of the last slots belong to other parts, which set them.
    pub foreign: usize,
    /// For a batch: its flows before they are cut off.
    wishes: Vec<Lanes>,
    /// Of the last periods' potentials and flows.
    mean: Vec<Lanes>,
    /// By slot: what its junction has.
    slot_steps: Vec<f32>,
    pub unrest: Vec<f32>,
}

impl Kernel {
    /// Iterates from the present point, and returns the work. After each step it calls `pause`, and
    /// says whether that ends a period. `None` if `pause` returns false.
    pub fn run(
        &mut self,
        iterations: usize,
        steps: Steps,
        mut pause: impl FnMut(&mut Self, bool) -> bool,
    ) -> Option<usize> {
        let (level, mut busy) = (Level::new(), 0);
        self.unrest.clear();
        self.unrest.resize(self.slots.len(), 0.0);
        self.set_steps(steps);
        dispatch!(level, simd => self.step(simd, 0.0));
        pause(self, true).then_some(())?;
        let periods = iterations.div_ceil(PERIOD);
        let averaged = periods.div_ceil(AVERAGED);
        for period in 0..periods {
            self.set_steps(steps);
            for left in (0..PERIOD).rev() {
                // A plain step makes what should be zero exactly so.
                let relaxation = if left == 0 { 1.0 } else { RELAXATION };
                busy += dispatch!(level, simd => self.step(simd, relaxation));
                pause(self, left == 0).then_some(())?;
            }
            if let Some(count) = (period + averaged).checked_sub(periods) {
                self.average(count, period + 1 == periods);
            }
        }
        let size: usize = self.roads.iter().map(Road::size).sum();
        Some(periods * PERIOD * size + 2 * busy)
    }

    /// Adds the point to the mean of `count` earlier ones, and moves there if it `is_last`.
    fn average(&mut self, count: usize, is_last: bool) {
        self.mean.resize(self.slots.len() + self.flows.len(), Lanes::ZERO);
        let share = Lanes::all(1.0 / (count + 1) as f32);
        let potentials = self.slots.iter_mut().map(|slot| &mut slot.potentials);
        for (mean, own) in self.mean.iter_mut().zip(potentials.chain(&mut self.flows)) {
            *mean = if count == 0 { *own } else { *mean + (*own - *mean) * share };
            if is_last {
                *own = *mean;
            }
        }
    }

    fn set_steps(&mut self, Steps { weight, idle_flow }: Steps) {
        let mut unrest = self.unrest[1..].iter();
        for junction in &mut self.junctions {
            let most = unrest.by_ref().take(junction.slots as usize).fold(0.0, |a, &b| b.max(a));
            (junction.step, junction.unrest) = (0.0, most.min(1.0));
        }
        for road in &mut self.roads {
            road.mean = (road.mean + road.levels[0] + road.levels[1]) / 2.0;
            let [tail, head] = road.ends.map(|end| self.junctions[end as usize].unrest);
            road.step = weight * road.ease * (road.mean.max(tail).max(head) + idle_flow);
            road.ends.iter().for_each(|&end| self.junctions[end as usize].step += road.step);
        }
        self.junctions.iter_mut().for_each(|own| own.step = 0.5 / own.step.max(1e-9));
        self.slot_steps.clear();
        let own = |junction: &Junction| std::iter::repeat_n(junction.step, junction.slots as usize);
        self.slot_steps.extend([0.0].into_iter().chain(self.junctions.iter().flat_map(own)));
    }

    /// Returns how many flows belong to roads that are not idle.
    #[inline(always)]
    fn step<S: Simd>(&mut self, simd: S, relaxation: f32) -> usize {
        let mut busy = 0;
        for roads in self.roads.chunks_mut(BATCH) {
            let span = roads[0].span(0).start..roads[roads.len() - 1].span(0).end;
            self.wishes.resize(self.wishes.len().max(span.len()), Lanes::ZERO);
            let (flows, ends) = (&mut self.flows[span.clone()], &self.ends[span.clone()]);
            let (wishes, slots) = (&mut self.wishes[..], &mut self.slots[..]);
            let mut batch = Batch { simd, base: span.start, roads, flows, ends, wishes, slots };
            let active = batch.wish();
            batch.settle(&active);
            busy += batch.grant(&active, relaxation);
        }
        self.step_potentials(simd, relaxation);
        busy
    }

    #[inline(always)]
    fn step_potentials<S: Simd>(&mut self, simd: S, relaxation: f32) {
        for port in &self.ports {
            let slot = &mut self.slots[port.slot as usize];
            let room = load(simd, &port.caps) - load(simd, &slot.potentials);
            let lack = load(simd, &slot.lack) + load(simd, &port.demands);
            lack.min(room / self.junctions[port.junction as usize].step)
                .store_array(&mut slot.lack.0);
        }
        self.slots[0] = Slot::default();
        let own = self.slots.len() - self.foreign;
        for ((slot, &step), unrest) in
            self.slots[..own].iter_mut().zip(&self.slot_steps).zip(&mut self.unrest).skip(1)
        {
            let potentials = load(simd, &slot.potentials);
            let change = (load(simd, &slot.lack) * step).max(-potentials);
            (potentials + change * relaxation).store_array(&mut slot.potentials.0);
            slot.lack = Lanes::ZERO;
            if relaxation <= 1.0 {
                *unrest = change.abs().reduce_max() / step;
            }
        }
    }
}

impl Road {
    /// What it adds to the work of a step: once in any case, and twice more unless it is idle.
    #[inline(always)]
    pub fn size(&self) -> usize {
        usize::from(!self.is_borrowed) * (self.bundles as usize + 1)
    }

    /// The places of its flows, counted from `base`.
    #[inline(always)]
    pub fn span(&self, base: usize) -> std::ops::Range<usize> {
        self.first as usize - base..(self.first + self.bundles) as usize - base
    }
}

#[inline(always)]
fn load<S: Simd>(simd: S, lanes: &Lanes) -> f32x8<S> {
    f32x8::load_array_ref(simd, &lanes.0)
}

/// Some roads of a batch, by their places in it.
#[derive(Clone)]
struct Selection {
    places: [u8; BATCH],
    count: usize,
}

impl Selection {
    const EMPTY: Self = Self { places: [0; BATCH], count: 0 };

    /// Without a branch, which could not be foreseen.
    #[inline(always)]
    fn push_if(&mut self, condition: bool, place: usize) {
        self.places[self.count % BATCH] = place as u8;
        self.count += usize::from(condition);
    }

    #[inline(always)]
    fn iter(&self) -> impl Iterator<Item = usize> {
        self.places[..self.count].iter().map(|&place| place.into())
    }
}

struct Batch<'a, S> {
    simd: S,
    /// The place of its first flow among all.
    base: usize,
    roads: &'a mut [Road],
    flows: &'a mut [Lanes],
    ends: &'a [[u32; 2]],
    wishes: &'a mut [Lanes],
    slots: &'a mut [Slot],
}

impl<S: Simd> Batch<'_, S> {
    /// Moves the flows as far as they would go without a level. Returns the roads that are not idle.
    #[inline(always)]
    fn wish(&mut self) -> Selection {
        let (simd, mut active) = (self.simd, Selection::EMPTY);
        for (place, road) in self.roads.iter_mut().enumerate() {
            let (span, mut pressure) = (road.span(self.base), Pressure::new(simd, road));
            let own = self.flows[span.clone()].iter().zip(&self.ends[span.clone()]);
            for ((flow, &[tail, head]), wish) in own.zip(&mut self.wishes[span]) {
                let (tail, head) = (&self.slots[tail as usize], &self.slots[head as usize]);
                let rise = load(simd, &head.potentials) - load(simd, &tail.potentials);
                let moved = load(simd, flow) + rise * road.step;
                moved.store_array(&mut wish.0);
                pressure.add(moved);
            }
            let change = pressure.balance(road);
            road.tolerance = TOLERANCE * change + 1e-6;
            active.push_if(!road.is_idle | (change > 0.0), place);
        }
        active
    }

    /// Finds the levels.
    #[inline(always)]
    fn settle(&mut self, active: &Selection) {
        let mut open = active.clone();
        for _ in 0..MAX_NEWTON_STEPS {
            for place in std::mem::replace(&mut open, Selection::EMPTY).iter() {
                let road = &mut self.roads[place];
                let mut pressure = Pressure::new(self.simd, road);
                for wish in &self.wishes[road.span(self.base)] {
                    pressure.add(load(self.simd, wish));
                }
                open.push_if(pressure.balance(road) > road.tolerance, place);
            }
            if open.count == 0 {
                break;
            }
        }
    }

    /// Cuts the flows off at the levels, and returns how many those are.
    #[inline(always)]
    fn grant(&mut self, active: &Selection, relaxation: f32) -> usize {
        let (simd, mut count) = (self.simd, 0);
        for place in active.iter() {
            let road = &mut self.roads[place];
            let (span, [most, least]) = (road.span(self.base), road.levels);
            let own = self.wishes[span.clone()].iter().zip(&self.ends[span.clone()]);
            for ((wish, &[tail, head]), flow) in own.zip(&mut self.flows[span]) {
                let (old, new) = (load(simd, flow), load(simd, wish).min(most).max(-least));
                (old + (new - old) * relaxation).store_array(&mut flow.0);
                let reflected = new + (new - old);
                let lack = &mut self.slots[tail as usize].lack;
                (load(simd, lack) + reflected).store_array(&mut lack.0);
                let lack = &mut self.slots[head as usize].lack;
                (load(simd, lack) - reflected).store_array(&mut lack.0);
            }
            for side in 0..2 {
                road.values[side] += relaxation * (road.levels[side] - road.values[side]);
            }
            road.is_idle = (relaxation == 1.0) & (most + least == 0.0);
            count += road.size();
        }
        count
    }
}

/// By how much, and how many, flows exceed the levels of a road's two arcs.
struct Pressure<S: Simd> {
    levels: [f32x8<S>; 2],
    sums: [f32x8<S>; 2],
    counts: [f32x8<S>; 2],
}

impl<S: Simd> Pressure<S> {
    #[inline(always)]
    fn new(simd: S, road: &Road) -> Self {
        let levels = [f32x8::splat(simd, road.levels[0]), f32x8::splat(simd, -road.levels[1])];
        Self { levels, sums: [f32x8::splat(simd, 0.0); 2], counts: [f32x8::splat(simd, 0.0); 2] }
    }

    #[inline(always)]
    fn add(&mut self, flows: f32x8<S>) {
        let (zero, one) = (f32x8::splat(flows.simd, 0.0), f32x8::splat(flows.simd, 1.0));
        let excess = [flows - self.levels[0], self.levels[1] - flows];
        for (side, excess) in excess.into_iter().enumerate() {
            self.sums[side] += excess.max(zero);
            self.counts[side] += excess.simd_gt(zero).select(one, zero);
        }
    }

    /// Takes one step of Newton's method with the road's levels, and returns how long it was.
    #[inline(always)]
    fn balance(&self, road: &mut Road) -> f32 {
        let simd = self.levels[0].simd;
        let sums = add_pairs(halves(self.sums[0]), halves(self.sums[1]));
        let counts = add_pairs(halves(self.counts[0]), halves(self.counts[1]));
        let (sums, counts) = (add_pairs(sums, sums), add_pairs(counts, counts));
        let (old, values) = (twice(simd, road.levels), twice(simd, road.values));
        let rest = values - twice(simd, road.costs) * road.step;
        let new = (old + (sums + (rest - old)) / (counts + 1.0)).max(0.0);
        road.levels = [new[0], new[1]];
        let change = (new - old).abs();
        change[0] + change[1]
    }
}

#[inline(always)]
fn twice<S: Simd>(simd: S, [a, b]: [f32; 2]) -> f32x4<S> {
    f32x4::load_array(simd, [a, b, a, b])
}

#[inline(always)]
fn halves<S: Simd>(lanes: f32x8<S>) -> f32x4<S> {
    let (low, high) = lanes.split();
    low + high
}

/// The sums of neighbouring lanes, of one vector and then of the other.
#[inline(always)]
fn add_pairs<S: Simd>(a: f32x4<S>, b: f32x4<S>) -> f32x4<S> {
    a.unzip_low(b) + a.unzip_high(b)
}
