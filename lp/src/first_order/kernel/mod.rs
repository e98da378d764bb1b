//! The iteration: primal-dual hybrid gradient steps (Chambolle and Pock), reflected and anchored
//! as in Halpern's scheme (Lu and Yang), on the arcs in play.
//!
//! An iteration has four phases. In each, no entry is written twice by different tasks, and every
//! sum is taken in one order. So a large one is shared among threads with the same result.

mod cuts;
mod entry;
mod stars;
mod transfer;

use prizecut_core::prelude::*;
use prizecut_core::relaxation::Row as LinearRow;

use crate::formulation::NO_COLUMN;
use crate::lanes::LANES;
use cuts::{Matrix, Multiplier, Weighted};
use entry::Blend;
use stars::{Block, Columns, Group, Part, Row};

/// A shared iteration is divided into parts of about this size.
const PART: usize = 4000;

#[derive(Default)]
pub(super) struct Kernel {
    groups: Vec<Group>,
    /// The last belongs to no group, and stays empty.
    blocks: Vec<Block>,
    cuts: Matrix,
    multipliers: Vec<Multiplier>,
    weighted: Vec<Weighted>,
    /// Two sets of [`Columns`], one after another: the last reflection, and the terms that the rows
    /// add to the gradient.
    reflected: Vec<Row>,
    pulls: Vec<Row>,
    /// By column of the formulation: its place in those.
    places: Vec<u32>,
    /// By vertex: its place among the groups' lanes. By edge in play: the places of its arcs.
    /// A closed arc has one too if its reverse is open, for the row that keeps that below its tail.
    vertex_lanes: Vec<u32>,
    arc_lanes: Vec<[u32; 2]>,
}

impl Kernel {
    /// The work of one iteration.
    pub fn size(&self) -> usize {
        2 * (self.blocks.len() + self.groups.len())
            + self.multipliers.len()
            + self.cuts.places.len() / 4
            + self.weighted.iter().map(|row| row.terms.len() / 3).sum::<usize>()
    }

    /// The number of terms of each cut.
    pub fn cut_sizes(&self) -> impl Iterator<Item = usize> {
        self.cuts.rows.iter().map(|row| (row[2] - row[0]) as usize)
    }

    /// How many of a row's columns are in play.
    pub fn terms_in_play(&self, row: &LinearRow) -> usize {
        row.terms.iter().filter(|term| self.places[term.0 as usize] != NO_COLUMN).count()
    }

    /// Iterates from the present point, unless the run is stopped. From `shared_size` on, all
    /// threads take part.
    pub fn run(&mut self, iterations: usize, shared_size: usize, context: &mut Context<'_>) {
        let parts = if self.size() >= shared_size { self.size().div_ceil(PART) } else { 1 };
        let ends = self.ends_of_parts(parts);
        let threads = context.tasks().threads_for(usize::MAX).min(parts);
        let width = (LANES * self.pulls.len()).div_ceil(threads);
        let stretches = if threads > 1 { self.cuts.split(width, threads) } else { Vec::new() };
        self.begin_pulls();
        for done in 0..iterations {
            let is_last = done + 1 == iterations || (done % 16 == 15 && context.should_stop());
            // The last step is taken plainly, and the others are drawn towards the anchor.
            let anchor = 1.0 / (done + 2) as f32;
            let blend = if is_last { [0.5, 0.5, 0.0] } else { [1.0 - anchor, 0.0, anchor] };
            let matrices =
                if threads > 1 { &stretches[..] } else { std::slice::from_ref(&self.cuts) };
            let (pulls, multipliers) =
                (self.pulls.as_flattened_mut().chunks_mut(width), &self.multipliers);
            context.tasks().for_each(pulls.zip(matrices), usize::MAX, |(own, cuts)| {
                cuts.pull(multipliers, own)
            });
            self.weighted.iter().for_each(|row| row.pull(self.pulls.as_flattened_mut()));
            self.step(&ends, blend, context);
            self.weighted.iter_mut().for_each(|row| row.step(self.reflected.as_flattened(), blend));
            if is_last {
                break;
            }
        }
        context.add_work(iterations * self.size());
    }

    /// For each part, where its groups and its blocks end.
    fn ends_of_parts(&self, parts: usize) -> Vec<(usize, usize)> {
        let end = |part: usize| {
            let groups =
                self.groups.partition_point(|own| own.end * parts <= part * self.blocks.len());
            (groups, self.groups[..groups].last().map_or(0, |group| group.end))
        };
        (1..=parts).map(end).collect()
    }

    fn begin_pulls(&mut self) {
        let pulls = columns_mut(&mut self.pulls, self.blocks.len());
        pulls.arcs.fill([0.0; LANES]);
        pulls.vertices.fill([0.0; LANES]);
        pulls
            .pairs
            .iter_mut()
            .zip(&self.blocks)
            .for_each(|(own, block)| *own = block.pairs.value.0);
    }

    fn step(&mut self, ends: &[(usize, usize)], blend: Blend<f32>, context: &Context<'_>) {
        let Self { groups, blocks, cuts, multipliers, reflected, pulls, .. } = self;
        let (count, work) = (blocks.len(), usize::MAX);
        let by_group = |rows| pieces(rows, ends, |end| end.0);
        let by_block = |rows| pieces(rows, ends, |end| end.1);

        let Columns { arcs, vertices, pairs } = columns_mut(reflected, count);
        let tasks = parts(groups, blocks, ends).zip(pieces(arcs, ends, |end| end.1)).zip(pieces(
            vertices,
            ends,
            |end| end.0,
        ));
        let known = columns(pulls, count);
        context.tasks().for_each(tasks, work, |((part, arcs), own)| {
            stars::step_primal(part, known, arcs, own, blend)
        });

        let next = columns_mut(pulls, count);
        let next = by_block(next.arcs).zip(by_group(next.vertices)).zip(by_block(next.pairs));
        let next = next.map(|((arcs, vertices), pairs)| Columns { arcs, vertices, pairs });
        let (tasks, known) =
            (parts(groups, blocks, ends).zip(by_block(pairs)).zip(next), [&*arcs, &*vertices]);
        context.tasks().for_each(tasks, work, |((part, sums), next)| {
            stars::step_dual(part, known, sums, next, blend)
        });

        let length = multipliers.len().div_ceil(ends.len()).max(1);
        context.tasks().for_each(multipliers.chunks_mut(length).enumerate(), work, |(i, own)| {
            cuts.step(i * length, own, reflected.as_flattened(), blend);
        });
    }
}

fn columns(rows: &[Row], blocks: usize) -> Columns<&[Row]> {
    let (arcs, rest) = rows.split_at(blocks);
    let (vertices, pairs) = rest.split_at(rest.len() - blocks);
    Columns { arcs, vertices, pairs }
}

fn columns_mut(rows: &mut [Row], blocks: usize) -> Columns<&mut [Row]> {
    let (arcs, rest) = rows.split_at_mut(blocks);
    let (vertices, pairs) = rest.split_at_mut(rest.len() - blocks);
    Columns { arcs, vertices, pairs }
}

fn parts<'a>(
    groups: &'a mut [Group],
    blocks: &'a mut [Block],
    ends: &'a [(usize, usize)],
) -> impl ExactSizeIterator<Item = Part<'a>> {
    let both = pieces(groups, ends, |end| end.0).zip(pieces(blocks, ends, |end| end.1));
    both.zip(ends).map(|((groups, blocks), end)| Part {
        first: (end.0 - groups.len(), end.1 - blocks.len()),
        groups,
        blocks,
    })
}

/// The pieces of a slice that end where `end` says.
fn pieces<'a, T>(
    mut rest: &'a mut [T],
    ends: &'a [(usize, usize)],
    end: fn(&(usize, usize)) -> usize,
) -> impl ExactSizeIterator<Item = &'a mut [T]> {
    let mut start = 0;
    ends.iter().map(end).map(move |end| {
        let piece;
        (piece, rest) =
            std::mem::take(&mut rest).split_at_mut(end - std::mem::replace(&mut start, end));
        piece
    })
}
