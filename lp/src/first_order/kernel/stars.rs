//! The steps on arcs and vertices, eight vertices at a time.
//!
//! A *group* has eight vertices with about as many arcs in play, one to a lane. Its blocks hold the
//! first arc that enters each, the second, and so on. With an arc lies the row that keeps it and its
//! reverse below its head's value. Every sum over a vertex's arcs is then a sum of whole blocks, and
//! only the reverse arc has to be looked up.

use multiversion::multiversion;

use super::entry::{Blend, Entry};
use crate::lanes::{LANES, Lanes};

pub(super) type Row = [f32; LANES];

#[derive(Clone, Copy, Default)]
#[repr(align(32))]
pub(super) struct Block {
    pub arcs: Entry<Lanes>,
    pub costs: Lanes,
    pub pairs: Entry<Lanes>,
    /// The places of the reverse arcs, or of a lane that stays empty.
    pub reverses: [u32; LANES],
}

#[derive(Clone, Copy, Default)]
#[repr(align(32))]
pub(super) struct Group {
    pub vertices: Entry<Lanes>,
    pub costs: Lanes,
    pub lower: Lanes,
    /// The multipliers of the equations between the vertices' values and their inflows.
    pub potentials: Entry<Lanes>,
    /// Where its blocks end.
    pub end: usize,
}

/// Some groups in a row, and their blocks.
pub(super) struct Part<'a> {
    pub groups: &'a mut [Group],
    pub blocks: &'a mut [Block],
    /// How many groups and blocks come before them.
    pub first: (usize, usize),
}

/// A value for each arc, for each vertex, and for each arc together with its reverse.
#[derive(Clone, Copy)]
pub(super) struct Columns<T> {
    pub arcs: T,
    pub vertices: T,
    pub pairs: T,
}

/// The primal step. `pulls` has the rows' terms in the gradient, but for those of the equations and
/// those of the pairs' rows on vertices. The reflections go to `arcs` and `vertices`.
#[multiversion(targets("x86_64+avx2"))]
pub(super) fn step_primal(
    part: Part<'_>,
    pulls: Columns<&[Row]>,
    arcs: &mut [Row],
    vertices: &mut [Row],
    blend: Blend<f32>,
) {
    let (blend, pairs) = (blend.map(Lanes::all), pulls.pairs.as_flattened());
    let unit = |value: Lanes| value.max(Lanes::ZERO).min(Lanes::all(1.0));
    let own = part.first.1..part.first.1 + part.blocks.len();
    let (arc_pulls, pair_pulls) = (&pulls.arcs[own.clone()], &pulls.pairs[own]);
    let (arcs, mut start) = (&mut arcs[..part.blocks.len()], 0);
    for ((group, &pull), vertex) in
        part.groups.iter_mut().zip(&pulls.vertices[part.first.0..]).zip(vertices)
    {
        let (potentials, end) = (group.potentials.value, group.end - part.first.1);
        let mut gradient = group.costs + Lanes(pull) + potentials;
        for (i, block) in (start..end).zip(&mut part.blocks[start..end]) {
            let both = Lanes(pair_pulls[i]) + Lanes::gather(pairs, &block.reverses);
            let reduced = block.costs + Lanes(arc_pulls[i]) - potentials + both;
            arcs[i] = block.arcs.advance(reduced, unit, blend).0;
            gradient = gradient - block.pairs.value;
        }
        let lower = group.lower;
        *vertex = group
            .vertices
            .advance(gradient, |value| value.max(lower).min(Lanes::all(1.0)), blend)
            .0;
        start = end;
    }
}

/// The step of the pairs' rows and the equations, from the reflections of all `arcs` and `vertices`.
/// It sums the reflections of each pair into `sums`, and begins the next `pulls`.
#[multiversion(targets("x86_64+avx2"))]
pub(super) fn step_dual(
    part: Part<'_>,
    [arcs, vertices]: [&[Row]; 2],
    sums: &mut [Row],
    pulls: Columns<&mut [Row]>,
    blend: Blend<f32>,
) {
    let (blend, all, length) = (blend.map(Lanes::all), arcs.as_flattened(), part.blocks.len());
    let (arcs, sums) = (&arcs[part.first.1..][..length], &mut sums[..length]);
    let (arc_pulls, pair_pulls, mut start) =
        (&mut pulls.arcs[..length], &mut pulls.pairs[..length], 0);
    for ((group, &vertex), pull) in
        part.groups.iter_mut().zip(&vertices[part.first.0..]).zip(pulls.vertices)
    {
        let (mut inflow, end) = (Lanes::ZERO, group.end - part.first.1);
        for (i, block) in (start..end).zip(&mut part.blocks[start..end]) {
            let both = Lanes(arcs[i]) + Lanes::gather(all, &block.reverses);
            block.pairs.advance(Lanes(vertex) - both, |value| value.max(Lanes::ZERO), blend);
            (sums[i], arc_pulls[i], pair_pulls[i]) = (both.0, [0.0; LANES], block.pairs.value.0);
            inflow = inflow + Lanes(arcs[i]);
        }
        group.potentials.advance(inflow - Lanes(vertex), |value| value, blend);
        (*pull, start) = ([0.0; LANES], end);
    }
}
