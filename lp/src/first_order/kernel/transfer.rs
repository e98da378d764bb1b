//! Lays a point out in the kernel's blocks, and reads it back.

use std::iter::repeat_n;

use prizecut_core::prelude::*;

use super::cuts::{Multiplier, Weighted};
use super::entry::Entry;
use super::stars::{Block, Group};
use super::{Kernel, columns, columns_mut};
use crate::first_order::state::{Active, State};
use crate::formulation::{NO_COLUMN, Range};
use crate::lanes::{LANES, Lanes};

/// The place of a vertex or an arc that has none.
const ABSENT: u32 = u32::MAX;

/// A row with a larger weight than this, or a total, is kept with its weights.
const MAX_REPEATS: u32 = 32;

/// A place's block or group, and its lane there.
fn locate(place: u32) -> (usize, usize) {
    (place as usize / LANES, place as usize % LANES)
}

impl Entry<Lanes> {
    /// Lets one lane move from a value on.
    fn start(&mut self, lane: usize, value: f32) {
        (self.value.0[lane], self.step.0[lane]) = (value, 1.0);
    }

    /// Sets the anchor, and the step sizes to `factor` over the number of terms. With factors on the
    /// two sides that multiply to one, the method converges.
    fn scale(&mut self, factor: f32, terms: Lanes) {
        self.anchor = self.value;
        self.step = self.step.with(terms.max(Lanes::all(2.0)), |step, terms| step * factor / terms);
    }
}

/// Which arcs of an edge get a place: the open ones, and the closed reverse of one whose tail is free.
fn has_places(state: &State, ranges: &[Range], active: &Active, columns: [u32; 2]) -> [bool; 2] {
    let is_free = |v| {
        let column = state.formulation.column_of(Variable::Vertex(v));
        active.arc != ArcId::NONE && ranges[column as usize] == Range::Free
    };
    [0, 1].map(|side| {
        columns[side] != NO_COLUMN
            || (columns[1 - side] != NO_COLUMN && is_free(active.heads[side]))
    })
}

impl Kernel {
    /// Takes up a point, and returns the work that it took. Dual steps are `weight` times longer
    /// than the matrix suggests, and primal steps that much shorter.
    pub fn load(&mut self, state: &State, ranges: &[Range], weight: f32) -> usize {
        self.places.clear();
        self.places.resize(ranges.len(), NO_COLUMN);
        self.arc_lanes.clear();
        let open = |column: u32| match ranges.get(column as usize) {
            Some(Range::Zero) => NO_COLUMN,
            _ => column,
        };
        self.arc_lanes
            .extend(state.active.iter().map(|own| own.columns(&state.formulation).map(open)));
        self.load_vertices(state, ranges);
        self.load_edges(state, ranges);
        let work = self.load_cuts(state, ranges);
        self.choose_steps(weight);
        work + ranges.len() / 4 + 8 * state.active.len()
    }

    /// Groups the vertices by their number of arcs. The root has neither those nor an equation.
    fn load_vertices(&mut self, state: &State, ranges: &[Range]) {
        let (formulation, mut counts) = (&*state.formulation, vec![0; state.values.len()]);
        for (active, columns) in state.active.iter().zip(&self.arc_lanes) {
            let has_place = has_places(state, ranges, active, *columns);
            (0..2).for_each(|side| counts[active.heads[side]] += usize::from(has_place[side]));
        }
        let root = formulation.arborescence.root();
        let stars = formulation.stars().map(|(v, star)| (v, star.start));
        let stars: Vec<_> =
            stars.filter(|&(v, column)| Some(v) != root && ranges[column] != Range::Zero).collect();
        let mut firsts = vec![0; counts.iter().max().unwrap_or(&0) + 2];
        stars.iter().for_each(|star| firsts[counts[star.0] + 1] += 1);
        (1..firsts.len()).for_each(|count| firsts[count] += firsts[count - 1]);

        self.vertex_lanes.clear();
        self.vertex_lanes.resize(counts.len(), ABSENT);
        self.groups.clear();
        self.groups.resize(stars.len().div_ceil(LANES), Group::default());
        for &(v, column) in &stars {
            self.vertex_lanes[v] = firsts[counts[v]];
            firsts[counts[v]] += 1;
            let (group, lane) = locate(self.vertex_lanes[v]);
            let group = &mut self.groups[group];
            group.end = group.end.max(counts[v]);
            group.potentials.start(lane, state.potentials[v]);
            if ranges[column] == Range::One {
                (group.vertices.value.0[lane], group.lower.0[lane]) = (1.0, 1.0);
            } else {
                group.vertices.start(lane, state.values[v]);
                group.costs.0[lane] = state.cost(column);
            }
        }
        let mut blocks = 0;
        for group in &mut self.groups {
            blocks += group.end;
            group.end = blocks;
        }
        for (v, column) in stars.into_iter().filter(|star| ranges[star.1] == Range::Free) {
            self.places[column] = (LANES * (blocks + 1)) as u32 + self.vertex_lanes[v];
        }
        let reverses = [(LANES * blocks) as u32; LANES];
        self.blocks.clear();
        self.blocks.resize(blocks + 1, Block { reverses, ..Block::default() });
        for rows in [&mut self.reflected, &mut self.pulls] {
            rows.clear();
            rows.resize(2 * self.blocks.len() + self.groups.len(), [0.0; LANES]);
        }
    }

    fn load_edges(&mut self, state: &State, ranges: &[Range]) {
        let Self { groups, blocks, places, vertex_lanes, arc_lanes, .. } = self;
        // By lane of a group: the place of its vertex's next arc.
        let starts = std::iter::once(0).chain(groups.iter().map(|group| group.end));
        let mut next: Vec<u32> = starts
            .flat_map(|start| (0..LANES).map(move |lane| (LANES * start + lane) as u32))
            .collect();
        for (active, own) in state.active.iter().zip(arc_lanes) {
            let (columns, heads) = (*own, active.heads.map(|head| vertex_lanes[head]));
            let has_place = has_places(state, ranges, active, columns);
            for side in (0..2).filter(|&side| has_place[side]) {
                own[side] = next[heads[side] as usize];
                next[heads[side] as usize] += LANES as u32;
            }
            for side in (0..2).filter(|&side| columns[side] != NO_COLUMN) {
                let column = columns[side] as usize;
                places[column] = own[side];
                let (block, lane) = locate(own[side]);
                blocks[block].arcs.start(lane, active.values[side]);
                blocks[block].costs.0[lane] = state.cost(column);
            }
            // The row at a lone arc's head follows from the equations, and a fixed end's from the other's.
            if has_place == [true; 2] {
                let free =
                    heads.map(locate).map(|(group, lane)| groups[group].lower.0[lane] == 0.0);
                let is_closed = columns.map(|column| column == NO_COLUMN);
                let needed = if is_closed == [false; 2] {
                    [free[0] || !free[1], free[1]]
                } else {
                    is_closed
                };
                for side in 0..2 {
                    let (block, lane) = locate(own[side]);
                    blocks[block].reverses[lane] = own[1 - side];
                    if needed[side] {
                        let inherited = if needed[1 - side] || is_closed[side] {
                            0.0
                        } else {
                            active.multipliers[1 - side]
                        };
                        blocks[block].pairs.start(lane, active.multipliers[side] + inherited);
                    }
                }
            }
        }
    }

    fn load_cuts(&mut self, state: &State, ranges: &[Range]) -> usize {
        let Self { blocks, groups, cuts, multipliers, weighted, places, .. } = self;
        let [arcs, pairs] =
            [blocks.len(), blocks.len() + groups.len()].map(|rows| (LANES * rows) as u32);
        cuts.clear();
        multipliers.clear();
        weighted.clear();
        let (mut work, mut subtracted) = (0, Vec::new());
        for cut in &state.rows {
            let (row, start) = (&cut.constraint.row, cuts.places.len() as u32);
            let mut bound = row.bound as f32;
            // A directed cut subtracts both arcs of an edge or neither.
            let by_edges = cut.constraint.is_directed();
            let is_heavy =
                cut.constraint.heaviest > MAX_REPEATS || cut.constraint.total().is_some();
            let mut terms = Vec::new();
            for &(column, weight) in &row.terms {
                let own = places[column as usize];
                if own == NO_COLUMN {
                    bound -=
                        if ranges[column as usize] == Range::One { weight as f32 } else { 0.0 };
                } else if is_heavy {
                    terms.push((own, weight as f32));
                } else if weight > 0 {
                    cuts.places.extend(repeat_n(own, weight as usize));
                } else if !by_edges || own >= arcs {
                    subtracted.extend(repeat_n(own, weight.unsigned_abs() as usize));
                } else {
                    let reverse = blocks[locate(own).0].reverses[locate(own).1];
                    let is_lone =
                        || blocks[locate(reverse).0].arcs.step.0[locate(reverse).1] == 0.0;
                    subtracted.extend((own < reverse || is_lone()).then_some(pairs + own));
                }
            }
            let middle = cuts.places.len() as u32;
            cuts.places.append(&mut subtracted);
            cuts.rows.push([start, middle, cuts.places.len() as u32]);
            let entry = Entry { value: cut.multiplier, anchor: cut.multiplier, step: 1.0 };
            let lower = if row.equality { f32::NEG_INFINITY } else { 0.0 };
            if is_heavy {
                let sum: f32 = terms.iter().map(|term| term.1.abs()).sum();
                let mean = (sum / terms.len() as f32).max(1.0);
                terms.iter_mut().for_each(|term| term.1 /= mean);
                let entry =
                    Entry { value: entry.value * mean, anchor: entry.value * mean, step: 1.0 };
                let multiplier = Multiplier { entry, lower, bound: bound / mean };
                weighted.push(Weighted { row: multipliers.len(), mean, terms, multiplier });
            }
            multipliers.push(Multiplier { entry, lower, bound });
            work += row.terms.len() / 2;
        }
        work
    }

    /// By the number of terms that each entry shares with entries that may move.
    fn choose_steps(&mut self, weight: f32) {
        let Self { groups, blocks, cuts, multipliers, weighted, pulls: counts, .. } = self;
        let pairs = columns_mut(counts, blocks.len()).pairs;
        pairs.iter_mut().zip(&*blocks).for_each(|(count, block)| *count = block.pairs.step.0);
        let first_pair = (LANES * (blocks.len() + groups.len())) as u32;
        cuts.places.iter().for_each(|&place| counts.as_flattened_mut()[place as usize] += 1.0);
        for ([added, subtracted], own) in cuts.terms(0).zip(&mut *multipliers) {
            let doubled = subtracted.iter().filter(|&&place| place >= first_pair).count();
            own.entry.step = weight / (added.len() + subtracted.len() + doubled).max(2) as f32;
        }
        for Weighted { row, terms, multiplier, .. } in weighted {
            terms
                .iter()
                .for_each(|term| counts.as_flattened_mut()[term.0 as usize] += term.1.abs());
            multiplier.entry.step = weight / terms.len().max(2) as f32;
            multipliers[*row].entry.step = 0.0;
        }

        let (counts, mut start) = (columns(counts, blocks.len()), 0);
        for (group, &count) in groups.iter_mut().zip(counts.vertices) {
            let (mut rows, mut inflow) = (Lanes(count) + Lanes::all(1.0), group.vertices.step);
            for (i, block) in (start..group.end).zip(&mut blocks[start..group.end]) {
                (rows, inflow) = (rows + block.pairs.step, inflow + block.arcs.step);
                let both = Lanes(counts.pairs[i])
                    + Lanes::gather(counts.pairs.as_flattened(), &block.reverses);
                block.arcs.scale(1.0 / weight, Lanes(counts.arcs[i]) + both + Lanes::all(1.0));
                block.pairs.scale(weight, group.vertices.step + Lanes::all(2.0));
            }
            group.vertices.scale(1.0 / weight, rows);
            group.potentials.scale(weight, inflow);
            start = group.end;
        }
    }

    /// Writes the point back.
    pub fn store(&self, state: &mut State) {
        let empty = self.blocks.len() - 1;
        for (active, places) in state.active.iter_mut().zip(&self.arc_lanes) {
            let own =
                places.map(locate).map(|(block, lane)| (&self.blocks[block.min(empty)], lane));
            active.values = own.map(|(block, lane)| tidy(block.arcs.value.0[lane]));
            active.multipliers = own.map(|(block, lane)| tidy(block.pairs.value.0[lane]));
        }
        for (v, (group, lane)) in self.vertex_lanes.iter().map(|&place| locate(place)).enumerate() {
            let read =
                |own: &Group| (tidy(own.vertices.value.0[lane]), own.potentials.value.0[lane]);
            (state.values[v], state.potentials[v]) =
                self.groups.get(group).map_or((0.0, 0.0), read);
        }
        state.formulation.arborescence.root().into_iter().for_each(|root| state.values[root] = 1.0);
        state
            .rows
            .iter_mut()
            .zip(&self.multipliers)
            .for_each(|(row, own)| row.multiplier = tidy(own.entry.value));
        for Weighted { row, mean, multiplier, .. } in &self.weighted {
            state.rows[*row].multiplier = tidy(multiplier.entry.value) / mean;
        }
    }
}

/// Zero for what is only rounding error.
fn tidy(value: f32) -> f32 {
    if value.abs() > 1e-6 { value } else { 0.0 }
}
