//! Lays a point out in the kernel's vectors, and reads it back.

use std::iter::repeat_n;

use super::{CutSpan, Kernel};
use crate::first_order::state::State;
use crate::formulation::{NO_COLUMN, Range};

impl Kernel {
    /// Takes up a point, and returns the work that it took. Dual steps are `weight` times longer
    /// than the matrix suggests, and primal steps that much shorter.
    pub fn load(&mut self, state: &State, ranges: &[Range], weight: f32) -> usize {
        let (edges, length) = (state.active.len(), 2 * state.active.len() + state.values.len());
        self.primal.reset(length, edges);
        self.dual.reset(length + state.rows.len(), 0);
        self.costs.clear();
        self.costs.resize(length, 0.0);
        self.places.clear();
        self.places.resize(ranges.len(), NO_COLUMN);
        self.load_vertices(state, ranges);
        self.load_edges(state);
        let work = self.load_cuts(state, ranges);
        self.count_terms();
        self.primal.start(1.0 / weight);
        self.dual.start(weight);
        work + ranges.len() / 4 + 8 * edges
    }

    #[inline]
    fn load_column(&mut self, state: &State, column: usize, place: usize, value: f32) {
        self.places[column] = place as u32;
        self.costs[place] = (state.formulation.moderate_cost(column).as_f64() / state.scale) as f32;
        (self.primal.values[place], self.primal.steps[place]) = (value, 1.0);
    }

    fn load_vertices(&mut self, state: &State, ranges: &[Range]) {
        for (v, star) in state.formulation.stars() {
            let place = 2 * state.active.len() + v.index();
            match ranges[star.start] {
                Range::Zero => continue,
                Range::One => (self.primal.values[place], self.primal.lower[place]) = (1.0, 1.0),
                Range::Free => self.load_column(state, star.start, place, state.values[v]),
            }
            if state.formulation.arborescence.root() != Some(v) {
                self.load_row(place, state.potentials[v], true);
            }
        }
    }

    fn load_edges(&mut self, state: &State) {
        let edges = state.active.len();
        self.heads.clear();
        for (i, active) in state.active.iter().enumerate() {
            self.heads.push(active.heads.map(|head| head.index() as u32));
            let free = active.heads.map(|head| self.primal.lower[2 * edges + head.index()] == 0.0);
            let columns = active.columns(&state.formulation);
            // A fixed end's row follows from the other's. That of a lone arc follows from equations.
            let needed =
                [free[0] || !free[1], free[1]].map(|row| row && !columns.contains(&NO_COLUMN));
            for side in 0..2 {
                if columns[side] != NO_COLUMN {
                    self.load_column(
                        state,
                        columns[side] as usize,
                        side * edges + i,
                        active.values[side],
                    );
                }
                if needed[side] {
                    let inherited =
                        if needed[1 - side] { 0.0 } else { active.multipliers[1 - side] };
                    self.load_row(side * edges + i, active.multipliers[side] + inherited, false);
                }
            }
        }
    }

    fn load_cuts(&mut self, state: &State, ranges: &[Range]) -> usize {
        let (edges, length) = (self.heads.len() as u32, self.costs.len());
        self.terms.clear();
        self.cuts.clear();
        let (mut work, mut subtracted) = (0, Vec::new());
        for (cut, place) in state.rows.iter().zip(length..) {
            let (row, start) = (&cut.constraint.row, self.terms.len());
            let mut bound = row.bound as f32;
            // A directed cut subtracts both arcs of an edge or neither.
            let by_edges = cut.constraint.cut.is_some();
            for &(column, weight) in &row.terms {
                let own = self.places[column as usize];
                if own == NO_COLUMN {
                    bound -=
                        if ranges[column as usize] == Range::One { weight as f32 } else { 0.0 };
                } else if weight > 0 {
                    self.terms.extend(repeat_n(own, weight as usize));
                } else if !by_edges || own >= 2 * edges {
                    subtracted.extend(repeat_n(own, weight.unsigned_abs() as usize));
                } else if own < edges {
                    subtracted.push(own + length as u32);
                }
            }
            let added = start..self.terms.len();
            self.terms.append(&mut subtracted);
            self.cuts.push(CutSpan { subtracted: added.end..self.terms.len(), added, bound });
            self.load_row(place, cut.multiplier, row.equality);
            work += row.terms.len() / 2;
        }
        work
    }

    #[inline]
    fn load_row(&mut self, place: usize, multiplier: f32, equality: bool) {
        (self.dual.values[place], self.dual.steps[place]) = (multiplier, 1.0);
        self.dual.lower[place] = if equality { f32::NEG_INFINITY } else { 0.0 };
    }

    /// Counts, in the gradients, the terms that each entry shares with entries that may move.
    fn count_terms(&mut self) {
        let Self { primal, dual, heads, terms, cuts, .. } = self;
        let (edges, length) = (heads.len(), primal.steps.len());
        let mut count = |column: usize, row: usize| {
            primal.gradient[column] += dual.steps[row];
            dual.gradient[row] += primal.steps[column];
        };
        (2 * edges..length).for_each(|vertex| count(vertex, vertex));
        for (i, ends) in heads.iter().enumerate() {
            for (side, &head) in ends.iter().enumerate() {
                let (own, vertex) = (side * edges + i, 2 * edges + head as usize);
                [i, edges + i, vertex].into_iter().for_each(|column| count(column, own));
                count(own, vertex);
            }
        }
        for (row, cut) in (length..).zip(&*cuts) {
            for &place in &terms[cut.added.start..cut.subtracted.end] {
                match (place as usize).checked_sub(length) {
                    Some(edge) => [edge, edges + edge].into_iter().for_each(|arc| count(arc, row)),
                    None => count(place as usize, row),
                }
            }
        }
    }

    /// Writes the point back.
    pub fn store(&self, state: &mut State) {
        let (primal, dual, edges) = (&self.primal.values, &self.dual.values, self.heads.len());
        for (i, active) in state.active.iter_mut().enumerate() {
            active.values = [primal[i], primal[edges + i]].map(tidy);
            active.multipliers = [dual[i], dual[edges + i]].map(tidy);
        }
        let (potentials, cuts) = dual[2 * edges..].split_at(state.values.len());
        state.potentials.copy_from_slice(potentials);
        state
            .values
            .iter_mut()
            .zip(&primal[2 * edges..])
            .for_each(|(own, &value)| *own = tidy(value));
        state.rows.iter_mut().zip(cuts).for_each(|(row, &value)| row.multiplier = tidy(value));
    }
}

/// Zero for what is only rounding error.
fn tidy(value: f32) -> f32 {
    if value.abs() > 1e-6 { value } else { 0.0 }
}
