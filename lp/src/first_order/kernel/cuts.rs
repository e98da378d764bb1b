//! The steps of the cuts, which alone are stored as a matrix.

use super::entry::{Blend, Entry};

#[derive(Clone, Copy)]
pub(super) struct Multiplier {
    pub entry: Entry<f32>,
    pub lower: f32,
    /// The row's bound, less its constant terms.
    pub bound: f32,
}

/// Rows of terms. A term is a place among all columns, repeated as often as its weight says.
#[derive(Default)]
pub(super) struct Matrix {
    pub places: Vec<u32>,
    /// By row: where its terms begin, where the subtracted ones do, and where they end.
    pub rows: Vec<[u32; 3]>,
}

impl Matrix {
    pub fn clear(&mut self) {
        self.places.clear();
        self.rows.clear();
    }

    /// The added and the subtracted terms of each row from `first` on.
    #[inline]
    pub fn terms(&self, first: usize) -> impl Iterator<Item = [&[u32]; 2]> {
        let span = |from: u32, to: u32| &self.places[from as usize..to as usize];
        self.rows[first..].iter().map(move |&[a, b, c]| [span(a, b), span(b, c)])
    }

    /// The same rows, for each stretch of `width` places, which are counted from its start.
    pub fn split(&self, width: usize, count: usize) -> Vec<Self> {
        let mut parts: Vec<Self> = std::iter::repeat_with(Self::default).take(count).collect();
        for sides in self.terms(0) {
            parts.iter_mut().for_each(|part| part.rows.push([part.places.len() as u32; 3]));
            for (side, places) in sides.into_iter().enumerate() {
                for &place in places {
                    parts[(place / width as u32) as usize].places.push(place % width as u32);
                }
                for Self { places, rows } in &mut parts {
                    rows.last_mut().into_iter().for_each(|row| row[side + 1] = places.len() as u32);
                }
            }
        }
        parts
    }

    /// Adds the rows' terms to the primal gradient.
    pub fn pull(&self, multipliers: &[Multiplier], pulls: &mut [f32]) {
        for ([added, subtracted], multiplier) in self.terms(0).zip(multipliers) {
            let value = multiplier.entry.value;
            if value != 0.0 {
                added.iter().for_each(|&place| pulls[place as usize] -= value);
                subtracted.iter().for_each(|&place| pulls[place as usize] += value);
            }
        }
    }

    /// Steps the multipliers of the rows from `first` on.
    pub fn step(
        &self,
        first: usize,
        multipliers: &mut [Multiplier],
        reflected: &[f32],
        blend: Blend<f32>,
    ) {
        for ([added, subtracted], own) in self.terms(first).zip(multipliers) {
            let (slack, lower) =
                (sum_at(reflected, added) - sum_at(reflected, subtracted) - own.bound, own.lower);
            own.entry.advance(slack, |value| if value > lower { value } else { lower }, blend);
        }
    }
}

/// A row whose weights are too large to be written as repeats. They are divided by their mean.
pub(super) struct Weighted {
    /// Its place among the rows. The matrix has no terms for it, and its step size there is zero.
    pub row: usize,
    pub mean: f32,
    pub terms: Vec<(u32, f32)>,
    pub multiplier: Multiplier,
}

impl Weighted {
    pub fn pull(&self, pulls: &mut [f32]) {
        let value = self.multiplier.entry.value;
        self.terms.iter().for_each(|&(place, weight)| pulls[place as usize] -= value * weight);
    }

    pub fn step(&mut self, reflected: &[f32], blend: Blend<f32>) {
        let term = |&(place, weight): &(u32, f32)| f64::from(weight * reflected[place as usize]);
        let (fours, rest) = self.terms.as_chunks::<4>();
        let sum =
            fours.iter().map(|own| own.iter().map(term).sum::<f64>()).chain(rest.iter().map(term));
        let slack = (sum.sum::<f64>() - f64::from(self.multiplier.bound)) as f32;
        self.multiplier.entry.advance(slack, |value| value.max(0.0), blend);
    }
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
