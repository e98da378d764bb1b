//! The iteration on several threads.
//!
//! Each member has a compact set of junctions and all roads at those, in a kernel of its own. After a
//! step it posts the potentials on its border, meets the others, and reads those beyond. A road
//! between two parts is worked out by both. Every sum keeps its order, so the result has the same
//! bits on any number of threads.

use std::array::from_fn;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use prizecut_core::Control;
use prizecut_core::component::{Atlas, Member, Tasks};
use prizecut_core::prelude::*;

use super::kernel::{Kernel, Port, Road, Slot, Steps};
use crate::lanes::{LANES, Lanes};

const NONE: u32 = u32::MAX;

/// What the other parts need to know of a slot.
#[derive(Default)]
#[repr(align(64))]
struct Notice {
    potentials: [AtomicU32; LANES],
    unrest: AtomicU32,
}

/// By slot of the whole. Steps take turns with two, so that one is read while the other is written.
#[derive(Default)]
pub(super) struct Board([Vec<Notice>; 2]);

/// What all members start from.
struct Whole<'a> {
    kernel: &'a Kernel,
    atlas: Atlas,
    /// By junction: its first slot.
    firsts: Vec<u32>,
}

/// One member's kernel, and where its pieces lie in the whole.
#[derive(Default)]
struct Part {
    kernel: Kernel,
    slots: Vec<u32>,
    /// By road: its first flow.
    flows: Vec<u32>,
    /// Those of its own slots that other parts read.
    border: Vec<u32>,
}

impl Kernel {
    /// As [`Kernel::run`], with a thread for each `part_size` of roads and flows, as far as they are
    /// idle. A stop leaves some valid point.
    pub fn run_shared(
        &mut self,
        graph: &Graph,
        (iterations, steps): (usize, Steps),
        (board, part_size): (&mut Board, usize),
        context: &mut Context<'_>,
    ) {
        let (tasks, control) = (context.tasks(), context.control());
        let most =
            ((self.roads.len() + self.flows.len()) / part_size).min(tasks.threads_for(usize::MAX));
        let parts = (most > 1).then(|| {
            let whole = Whole::new(graph, self, most, tasks);
            for notices in &mut board.0 {
                notices.resize_with(notices.len().max(self.slots.len()), Notice::default);
            }
            let parts = tasks.team(most, |member| {
                let part = (member.size() > 1).then(|| whole.part(member))?;
                part.run(iterations, steps, board, member, control)
            });
            parts.into_iter().collect::<Option<Vec<_>>>()
        });
        let work = match parts.flatten() {
            Some(parts) => {
                parts.iter().for_each(|(part, _)| part.hand_back(self));
                Some(parts.iter().map(|(_, work)| work).sum())
            }
            None => self.run(iterations, steps, |_, is_end| !is_end || !control.should_stop()),
        };
        context.add_work(work.unwrap_or(0));
    }
}

impl<'a> Whole<'a> {
    fn new(graph: &Graph, kernel: &'a Kernel, parts: usize, tasks: Tasks<'_>) -> Self {
        let mut weights: Vec<usize> =
            kernel.junctions.iter().map(|own| own.slots as usize).collect();
        for road in &kernel.roads {
            let weight = road.size() * if road.is_idle { 1 } else { 2 };
            road.ends.iter().for_each(|&end| weights[end as usize] += weight);
        }
        let firsts = kernel
            .junctions
            .iter()
            .scan(1, |next, own| Some(std::mem::replace(next, *next + own.slots)));
        Self { kernel, atlas: tasks.atlas(graph, parts, |v| weights[v]), firsts: firsts.collect() }
    }

    fn part(&self, member: &Member<'_>) -> Part {
        let own = self.atlas.part(member.place(), member.size());
        let mut part = Part { slots: vec![0], ..Part::default() };
        // By junction of the whole: its place in the part, and its first slot there.
        let mut places = vec![[NONE; 2]; self.firsts.len()];
        own.iter().for_each(|&v| places[v] = self.add_junction(&mut part, v.index()));
        let (is_own, own_slots) =
            (|place: [u32; 2]| (place[0] as usize) < own.len(), part.slots.len());
        let local = |slot: u32, junction: u32, places: &[[u32; 2]]| match slot {
            0 => 0,
            _ => slot - self.firsts[junction as usize] + places[junction as usize][1],
        };
        for road in &self.kernel.roads {
            let sides = road.ends.map(|end| is_own(places[end as usize]));
            if sides == [false; 2] {
                continue;
            }
            for end in road.ends.map(|end| end as usize) {
                if places[end][0] == NONE {
                    places[end] = self.add_junction(&mut part, end);
                }
                if sides[0] != sides[1] && is_own(places[end]) {
                    part.border
                        .extend((places[end][1]..).take(self.kernel.junctions[end].slots as usize));
                }
            }
            let Kernel { roads, flows, ends, .. } = &mut part.kernel;
            let own_ends = road.ends.map(|end| places[end as usize][0]);
            roads.push(Road {
                first: flows.len() as u32,
                ends: own_ends,
                is_borrowed: !sides[0],
                ..*road
            });
            flows.extend(&self.kernel.flows[road.span(0)]);
            let slots = self.kernel.ends[road.span(0)].iter();
            ends.extend(slots.map(|slots| from_fn(|i| local(slots[i], road.ends[i], &places))));
            part.flows.push(road.first);
        }
        part.border.sort_unstable();
        part.border.dedup();
        let ports = self.kernel.ports.iter().filter(|port| is_own(places[port.junction as usize]));
        part.kernel.ports.extend(ports.map(|port| Port {
            slot: local(port.slot, port.junction, &places),
            junction: places[port.junction as usize][0],
            ..*port
        }));
        part.kernel.slots.extend(part.slots.iter().map(|&slot| self.kernel.slots[slot as usize]));
        part.kernel.foreign = part.slots.len() - own_slots;
        part
    }

    /// Returns its place in the part, and its first slot there.
    fn add_junction(&self, part: &mut Part, junction: usize) -> [u32; 2] {
        let (own, places) =
            (self.kernel.junctions[junction], [part.kernel.junctions.len(), part.slots.len()]);
        part.kernel.junctions.push(own);
        part.slots.extend((self.firsts[junction]..).take(own.slots as usize));
        places.map(|place| place as u32)
    }
}

impl Part {
    /// Returns the work too. `None` if the run is stopped, or the team has broken up.
    fn run(
        mut self,
        iterations: usize,
        steps: Steps,
        board: &Board,
        member: &mut Member<'_>,
        control: &Control,
    ) -> Option<(Self, usize)> {
        let (Self { kernel, slots, border, .. }, mut count) = (&mut self, 0);
        let work = kernel.run(iterations, steps, |kernel, is_end| {
            count += 1;
            let notice = |slot: usize| &board.0[count % 2][slots[slot] as usize];
            for slot in border.iter().map(|&slot| slot as usize) {
                notice(slot).post(kernel.slots[slot].potentials, kernel.unrest[slot]);
            }
            if (is_end && (control.should_stop() || member.is_crowded_out())) || !member.meet() {
                return false;
            }
            for slot in slots.len() - kernel.foreign..slots.len() {
                (kernel.slots[slot], kernel.unrest[slot]) = notice(slot).read();
            }
            true
        })?;
        Some((self, work))
    }

    fn hand_back(&self, whole: &mut Kernel) {
        let own = self.slots.len() - self.kernel.foreign;
        for (&place, slot) in self.slots[..own].iter().zip(&self.kernel.slots) {
            whole.slots[place as usize] = *slot;
        }
        for (&first, road) in self.flows.iter().zip(&self.kernel.roads) {
            let flows = &self.kernel.flows[road.span(0)];
            whole.flows[first as usize..][..flows.len()].copy_from_slice(flows);
        }
    }
}

impl Notice {
    #[inline]
    fn post(&self, potentials: Lanes, unrest: f32) {
        self.potentials
            .iter()
            .zip(potentials.0)
            .for_each(|(own, new)| own.store(new.to_bits(), Relaxed));
        self.unrest.store(unrest.to_bits(), Relaxed);
    }

    #[inline]
    fn read(&self) -> (Slot, f32) {
        let value = |own: &AtomicU32| f32::from_bits(own.load(Relaxed));
        let potentials = Lanes(self.potentials.each_ref().map(value));
        (Slot { potentials, lack: Lanes::ZERO }, value(&self.unrest))
    }
}
