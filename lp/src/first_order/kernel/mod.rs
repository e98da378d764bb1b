//! The iteration: primal-dual hybrid gradient steps (Chambolle and Pock), reflected and anchored
//! as in Halpern's scheme (Lu and Yang), on the arcs in play.
//!
//! The primal vector has the first arcs of all edges in play, their second arcs, and the vertices.
//! The dual vector has the edges' rows at their first heads, those at their second, the vertices'
//! equations, and the cuts. Only the cuts are stored as a matrix.

mod side;
mod transfer;

use std::ops::Range as Span;

use prizecut_core::relaxation::Row;

use crate::formulation::NO_COLUMN;
use side::Side;

/// Where the terms of a cut are.
struct CutSpan {
    added: Span<usize>,
    subtracted: Span<usize>,
    /// The row's bound, less its constant terms.
    bound: f32,
}

#[derive(Default)]
pub(super) struct Kernel {
    primal: Side,
    dual: Side,
    costs: Vec<f32>,
    heads: Vec<[u32; 2]>,
    /// The cuts' terms, as places in the primal vector or, beyond its end, in the sums of each
    /// edge's two arcs. A place is repeated as often as its weight says.
    terms: Vec<u32>,
    cuts: Vec<CutSpan>,
    /// By column.
    places: Vec<u32>,
}

impl Kernel {
    /// The work of one iteration.
    pub fn size(&self) -> usize {
        self.heads.len() + self.primal.values.len() / 8 + self.cuts.len() + self.terms.len() / 4
    }

    /// The number of terms of each cut.
    pub fn cut_sizes(&self) -> impl Iterator<Item = usize> {
        self.cuts.iter().map(|cut| cut.added.len() + cut.subtracted.len())
    }

    /// How many of a row's columns are in play.
    pub fn terms_in_play(&self, row: &Row) -> usize {
        row.terms.iter().filter(|term| self.places[term.0 as usize] != NO_COLUMN).count()
    }

    /// Iterates from the point loaded, unless told to stop.
    pub fn run(&mut self, iterations: usize, mut should_stop: impl FnMut() -> bool) {
        for done in 0..iterations {
            let is_last = done + 1 == iterations || (done % 16 == 15 && should_stop());
            let pull = (!is_last).then(|| 1.0 / (done + 2) as f32);
            self.reduce_costs();
            self.primal.step(1.0, pull);
            self.measure_slacks();
            self.dual.step(f32::MAX, pull);
            if is_last {
                break;
            }
        }
    }

    /// The primal gradient.
    fn reduce_costs(&mut self) {
        let (edges, length) = (self.heads.len(), self.costs.len());
        let (pairs, rest) = self.dual.values.split_at(2 * edges);
        let (first_rows, second_rows) = (&pairs[..edges], &pairs[edges..2 * edges]);
        let (potentials, multipliers) = rest.split_at(length - 2 * edges);
        let gradient = &mut self.primal.gradient[..];
        gradient[..length].copy_from_slice(&self.costs);
        for (both, (first, second)) in
            gradient[length..].iter_mut().zip(first_rows.iter().zip(second_rows))
        {
            *both = first + second;
        }
        for (cut, &multiplier) in self.cuts.iter().zip(multipliers).filter(|cut| *cut.1 != 0.0) {
            self.terms[cut.added.clone()]
                .iter()
                .for_each(|&place| gradient[place as usize] -= multiplier);
            self.terms[cut.subtracted.clone()]
                .iter()
                .for_each(|&place| gradient[place as usize] += multiplier);
        }
        let [firsts, seconds, vertices, both] = parts(gradient, edges);
        vertices.iter_mut().zip(potentials).for_each(|(own, potential)| *own += potential);
        let potentials = &potentials[..vertices.len()];
        for (i, &[u, v]) in self.heads.iter().enumerate() {
            firsts[i] += both[i] - potentials[u as usize];
            seconds[i] += both[i] - potentials[v as usize];
            vertices[u as usize] -= first_rows[i];
            vertices[v as usize] -= second_rows[i];
        }
    }

    /// The dual gradient.
    fn measure_slacks(&mut self) {
        let edges = self.heads.len();
        let [firsts, seconds, vertices, both] = parts(&mut self.primal.reflected, edges);
        let (pairs, rest) = self.dual.gradient.split_at_mut(2 * edges);
        let (inflows, slacks) = rest.split_at_mut(vertices.len());
        inflows.iter_mut().zip(&*vertices).for_each(|(inflow, value)| *inflow = -value);
        let (first_rows, second_rows) = pairs.split_at_mut(edges);
        let second_rows = &mut second_rows[..edges];
        for (i, &[u, v]) in self.heads.iter().enumerate() {
            both[i] = firsts[i] + seconds[i];
            first_rows[i] = vertices[u as usize] - both[i];
            second_rows[i] = vertices[v as usize] - both[i];
            inflows[u as usize] += firsts[i];
            inflows[v as usize] += seconds[i];
        }
        let sum = |span: &Span<usize>| sum_at(&self.primal.reflected, &self.terms[span.clone()]);
        for (cut, slack) in self.cuts.iter().zip(slacks) {
            *slack = sum(&cut.added) - sum(&cut.subtracted) - cut.bound;
        }
    }
}

/// The first arcs, the second arcs, the vertices, and the edges.
#[inline(always)]
fn parts(vector: &mut [f32], edges: usize) -> [&mut [f32]; 4] {
    let (firsts, rest) = vector.split_at_mut(edges);
    let (seconds, rest) = rest.split_at_mut(edges);
    let (vertices, both) = rest.split_at_mut(rest.len() - edges);
    [firsts, seconds, vertices, &mut both[..edges]]
}

/// In four running sums, so that an addition need not wait for the last.
#[inline]
fn sum_at(values: &[f32], places: &[u32]) -> f32 {
    let (fours, rest) = places.as_chunks::<4>();
    let mut sums = [0.0; 4];
    for four in fours {
        (0..4).for_each(|i| sums[i] += values[four[i] as usize]);
    }
    rest.iter()
        .fold((sums[0] + sums[1]) + (sums[2] + sums[3]), |sum, &place| sum + values[place as usize])
}
