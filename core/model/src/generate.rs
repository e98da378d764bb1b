//! Seeded instance generators. A shape and a seed give the same instance in every release.

use crate::{Instance, InstanceError, Rng};

/// The kind of graph, and its size.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Shape {
    /// A square grid with this many vertices a side, and costs from 10 to 30.
    Grid(usize),
    /// So many random points in a square, each joined to its five nearest at their distance.
    Geometric(usize),
    /// A hypercube of this dimension, with costs from 100 to 110 and every other vertex a
    /// terminal. Hard from dimension 7 on.
    Hypercube(usize),
    /// A random graph on so many vertices, with six edges a vertex that cost about 100 more for
    /// each terminal at their ends. That defeats the reductions based on detours.
    Incidence(usize),
    /// A square picture with this many pixels a side: a grid of equal edges, with large prizes
    /// along a pen's stroke and small ones of noise everywhere.
    Image(usize),
    /// A square cost raster with this many cells a side, each joined to its eight neighbours. The
    /// costs form a hilly terrain. There are half as many sites as cells a side, of which one is fixed.
    Raster(usize),
    /// A hypercube of this dimension with costs of 1, in which every other vertex is fixed. It has no
    /// random part, and is numbered as SteinLib's `hc6u` to `hc12u` are.
    UnitCube(usize),
}

impl Shape {
    /// The names of the shapes.
    pub const NAMES: &[&str] =
        &["grid", "geometric", "hypercube", "incidence", "image", "raster", "unit-cube"];

    /// The shape of that name and size.
    pub fn named(name: &str, size: usize) -> Option<Self> {
        let shapes = [
            Self::Grid,
            Self::Geometric,
            Self::Hypercube,
            Self::Incidence,
            Self::Image,
            Self::Raster,
            Self::UnitCube,
        ];
        Some(shapes[Self::NAMES.iter().position(|&known| known == name)?](size))
    }
}

/// An instance of some shape.
pub fn generate(shape: Shape, seed: u64) -> Result<Instance, InstanceError> {
    let rng = &mut Rng::new(seed);
    match shape {
        Shape::Grid(side) => grid(side, rng),
        Shape::Geometric(count) => geometric(count, rng),
        Shape::Hypercube(dimension) => hypercube(dimension, rng),
        Shape::Incidence(count) => incidence(count, rng),
        Shape::Image(side) => image(side, rng),
        Shape::Raster(side) => raster(side, rng),
        Shape::UnitCube(dimension) => unit_cube(dimension),
    }
}

fn unit_cube(dimension: usize) -> Result<Instance, InstanceError> {
    let mut instance = Instance::new(1 << dimension.min(usize::BITS as usize - 1))?;
    for v in 0..instance.vertex_count() {
        for bit in (0..dimension).rev().filter(|bit| v >> bit & 1 == 0) {
            instance.add_edge(v, v | 1 << bit, 1)?;
        }
        v.count_ones().is_multiple_of(2).then(|| instance.fix(v)).transpose()?;
    }
    Ok(instance)
}

fn between(rng: &mut Rng, low: usize, high: usize) -> i64 {
    (low + rng.below(high - low + 1)) as i64
}

/// Gives a share of the vertices a prize up to `most`.
fn sprinkle(
    instance: &mut Instance,
    rng: &mut Rng,
    share: f64,
    most: usize,
) -> Result<(), InstanceError> {
    for v in 0..instance.vertex_count() {
        if rng.chance(share) {
            instance.set_prize(v, between(rng, 1, most))?;
        }
    }
    Ok(())
}

fn lattice(side: usize, mut cost: impl FnMut() -> i64) -> Result<Instance, InstanceError> {
    let mut instance = Instance::new(side.saturating_mul(side))?;
    for v in 0..side * side {
        if v % side + 1 < side {
            instance.add_edge(v, v + 1, cost())?;
        }
        if v / side + 1 < side {
            instance.add_edge(v, v + side, cost())?;
        }
    }
    Ok(instance)
}

fn grid(side: usize, rng: &mut Rng) -> Result<Instance, InstanceError> {
    let mut instance = lattice(side, || between(rng, 10, 30))?;
    sprinkle(&mut instance, rng, 0.2, 100)?;
    Ok(instance)
}

fn image(side: usize, rng: &mut Rng) -> Result<Instance, InstanceError> {
    /// The pen's place and speed count in such fractions of a pixel.
    const PIXEL: i64 = 64;
    let mut instance = lattice(side, || 1000)?;
    let mut ink = vec![0; side * side];
    let end = side as i64 * PIXEL;
    let (mut place, mut speed) = ([end / 2; 2], [PIXEL / 2; 2]);
    for step in 0..side * side / 40 {
        for axis in 0..2 {
            speed[axis] = (speed[axis] + between(rng, 0, 16) - 8).clamp(-PIXEL, PIXEL);
            if !(0..end).contains(&(place[axis] + speed[axis])) {
                speed[axis] = -speed[axis];
            }
            place[axis] += speed[axis];
        }
        // The pen skips now and then, which leaves gaps to bridge.
        let near = |axis: usize| {
            (place[axis] / PIXEL - 2).max(0)..(place[axis] / PIXEL + 3).min(side as i64)
        };
        for (x, y) in
            near(0).flat_map(|x| near(1).map(move |y| (x, y))).filter(|_| step % 200 >= 10)
        {
            let squared = (x * PIXEL - place[0]).pow(2) + (y * PIXEL - place[1]).pow(2);
            let pixel = &mut ink[y as usize * side + x as usize];
            *pixel = (3000 - squared / 6).max(*pixel);
        }
    }
    for (v, ink) in ink.into_iter().enumerate() {
        instance.set_prize(v, ink + between(rng, 0, 100))?;
    }
    Ok(instance)
}

/// By cell: heights from 0 to 1000, random at every `period`th cell and linear in between.
fn hills(side: usize, period: usize, rng: &mut Rng) -> Vec<i64> {
    let knots = side / period + 2;
    let heights: Vec<i64> = (0..knots * knots).map(|_| between(rng, 0, 1000)).collect();
    let near = |x: usize| [(x / period, period - x % period), (x / period + 1, x % period)];
    let height = |cell: usize| {
        let corners = near(cell / side).into_iter().flat_map(|y| near(cell % side).map(|x| (y, x)));
        let shares = corners.map(|(y, x)| heights[y.0 * knots + x.0] * (y.1 * x.1) as i64);
        shares.sum::<i64>() / (period * period) as i64
    };
    (0..side * side).map(height).collect()
}

fn raster(side: usize, rng: &mut Rng) -> Result<Instance, InstanceError> {
    let mut instance = Instance::new(side.saturating_mul(side))?;
    let (wide, narrow) = (hills(side, 24, rng), hills(side, 5, rng));
    let cost = |cell: usize| 10 + (2 * wide[cell] + narrow[cell]).pow(2) / 100_000;
    for (y, x) in (0..side).flat_map(|y| (0..side).map(move |x| (y, x))) {
        let onward =
            [(y, x + 1, 5), (y + 1, x, 5), (y + 1, x + 1, 7), (y + 1, x.wrapping_sub(1), 7)];
        for (row, column, length) in onward.into_iter().filter(|to| to.0 < side && to.1 < side) {
            let (u, v) = (y * side + x, row * side + column);
            instance.add_edge(u, v, length * (cost(u) + cost(v)))?;
        }
    }
    for site in (0..side.div_ceil(2)).rev() {
        let cell = rng.below(side * side);
        match site {
            0 => instance.fix(cell)?,
            _ => instance.set_prize(cell, between(rng, 0, 2000 * side.isqrt()))?,
        }
    }
    Ok(instance)
}

fn geometric(count: usize, rng: &mut Rng) -> Result<Instance, InstanceError> {
    const NEIGHBOURS: usize = 5;
    let mut instance = Instance::new(count)?;
    let side = 100 * count.isqrt().max(1);
    let mut points: Vec<[i64; 2]> =
        (0..count).map(|_| [0; 2].map(|_| between(rng, 0, side))).collect();
    points.sort_unstable();
    let mut pairs = Vec::new();
    for (v, [x, y]) in points.iter().enumerate() {
        // The nearest points lie in a window of the sorted order.
        let window =
            v.saturating_sub(side / 25 + NEIGHBOURS)..count.min(v + side / 25 + NEIGHBOURS);
        let squared = |u: usize| (points[u][0] - x).pow(2) + (points[u][1] - y).pow(2);
        let mut near: Vec<_> = window.filter(|&u| u != v).map(|u| (squared(u), u)).collect();
        near.sort_unstable();
        pairs.extend(near.iter().take(NEIGHBOURS).map(|&(d, u)| (u.min(v), u.max(v), d.isqrt())));
    }
    pairs.sort_unstable();
    pairs.dedup();
    for (u, v, distance) in pairs {
        instance.add_edge(u, v, distance)?;
    }
    sprinkle(&mut instance, rng, 0.3, 400)?;
    Ok(instance)
}

fn hypercube(dimension: usize, rng: &mut Rng) -> Result<Instance, InstanceError> {
    let mut instance = Instance::new(1 << dimension.min(31))?;
    for v in 0..instance.vertex_count() {
        for u in (0..dimension).map(|bit| v ^ 1 << bit).filter(|&u| u > v) {
            instance.add_edge(v, u, between(rng, 100, 110))?;
        }
        if v.count_ones() % 2 == 0 {
            instance.set_prize(v, between(rng, 50, 250))?;
        }
    }
    Ok(instance)
}

fn incidence(count: usize, rng: &mut Rng) -> Result<Instance, InstanceError> {
    let mut instance = Instance::new(count)?;
    let terminals = count / 5;
    for v in 1..count {
        for i in 0..6 {
            // The first edge of each vertex keeps the graph connected.
            let u = rng.below(if i == 0 { v } else { count });
            let level = 100 * (1 + usize::from(u < terminals) + usize::from(v < terminals));
            if u != v {
                instance.add_edge(u, v, between(rng, level - 10, level + 10))?;
            }
        }
    }
    for v in 0..terminals {
        instance.set_prize(v, between(rng, 100, 1000))?;
    }
    Ok(instance)
}
