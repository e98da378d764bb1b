//! Finds the segments near a point or a segment, within a limit on the work.
//!
//! It is a tree of boxes, each turned to lie along its longest segment. With upright boxes, as in an
//! R-tree, every long diagonal street would seem near all that run beside it.

use std::cell::Cell;
use std::ops::Range;

use crate::layers::Point;

const LEAF: usize = 8;
/// The steps that the searches may take: so many, and so many more for each segment and each point.
/// A city takes about a tenth of the second.
const ALLOWANCE: [u64; 2] = [20_000_000, 3_000];
/// What is found is sorted and stored, and counts as so many steps.
const FIND: u64 = 20;

/// The searches have used up their allowance.
#[derive(Debug)]
pub(super) struct Crowded;

/// How far some points reach along two directions at right angles.
#[derive(Clone, Copy)]
struct Turned {
    way: Point,
    spans: [[f64; 2]; 2],
}

fn turn(way: Point, [x, y]: Point) -> Point {
    [way[0] * x + way[1] * y, way[0] * y - way[1] * x]
}

impl Turned {
    /// The box around some points that lies along a segment.
    fn around([a, b]: [Point; 2], points: impl Iterator<Item = Point>) -> Self {
        let length = libm::hypot(b[0] - a[0], b[1] - a[1]);
        let way = if length > 0.0 {
            [(b[0] - a[0]) / length, (b[1] - a[1]) / length]
        } else {
            [1.0, 0.0]
        };
        let mut spans = [[f64::INFINITY, f64::NEG_INFINITY]; 2];
        for point in points {
            let rounding = 16.0 * f64::EPSILON * (point[0].abs() + point[1].abs());
            for (span, x) in spans.iter_mut().zip(turn(way, point)) {
                *span = [span[0].min(x - rounding), span[1].max(x + rounding)];
            }
        }
        Self { way, spans }
    }

    /// Whether it may meet the upright box that reaches so far each way from a point.
    fn is_near(&self, point: Point, reach: Point) -> bool {
        let (at, [x, y]) = (turn(self.way, point), self.way.map(f64::abs));
        let reach = [x * reach[0] + y * reach[1], y * reach[0] + x * reach[1]];
        (0..2).all(|i| at[i] + reach[i] >= self.spans[i][0] && at[i] - reach[i] <= self.spans[i][1])
    }

    /// Whether it may meet a segment.
    fn meets(&self, ends: [Point; 2]) -> bool {
        let [a, b] = ends.map(|end| turn(self.way, end));
        let [xs, ys] = self.spans;
        let side = |x: f64, y: f64| (b[0] - a[0]) * (y - a[1]) - (b[1] - a[1]) * (x - a[0]);
        let sides =
            [side(xs[0], ys[0]), side(xs[0], ys[1]), side(xs[1], ys[0]), side(xs[1], ys[1])];
        (0..2).all(|i| a[i].max(b[i]) >= self.spans[i][0] && a[i].min(b[i]) <= self.spans[i][1])
            && sides.iter().any(|&side| side >= 0.0)
            && sides.iter().any(|&side| side <= 0.0)
    }
}

struct Node {
    shape: Turned,
    /// Empty unless it is a leaf.
    segments: Range<usize>,
    /// The place of the first node that is not below it.
    after: usize,
}

pub(super) struct Index<T> {
    segments: Vec<([Point; 2], T)>,
    /// Each comes before those below it.
    nodes: Vec<Node>,
    steps_left: Cell<u64>,
}

impl<T: Copy> Index<T> {
    pub fn new(segments: Vec<([Point; 2], T)>) -> Self {
        let mut own = Self { segments, nodes: Vec::new(), steps_left: 0.into() };
        if !own.segments.is_empty() {
            own.divide(0..own.segments.len());
        }
        own
    }

    fn divide(&mut self, range: Range<usize>) {
        let segments = &mut self.segments[range.clone()];
        let size = |[a, b]: [Point; 2]| (a[0] - b[0]).abs() + (a[1] - b[1]).abs();
        let longest = segments.iter().map(|own| own.0).max_by(|&a, &b| size(a).total_cmp(&size(b)));
        let longest = longest.unwrap_or_default();
        let shape = Turned::around(longest, segments.iter().flat_map(|own| own.0));
        let (place, half) = (self.nodes.len(), range.len() / 2);
        self.nodes.push(Node { shape, segments: range.clone(), after: place + 1 });
        if range.len() <= LEAF {
            return;
        }
        // Along long segments their middles may lie far apart, and yet no cut there parts them.
        let middle = |[a, b]: [Point; 2]| [(a[0] + b[0]) / 2.0, (a[1] + b[1]) / 2.0];
        let middles = Turned::around(longest, segments.iter().map(|own| middle(own.0)));
        let width = |own: &Turned, i: usize| own.spans[i][1] - own.spans[i][0];
        let parted =
            |i: usize| width(&middles, i) * (width(&middles, i) / width(&shape, i)).powi(4);
        let axis = usize::from(parted(1) > parted(0));
        let along = |own: &([Point; 2], T)| turn(shape.way, middle(own.0))[axis];
        segments.select_nth_unstable_by(half, |a, b| along(a).total_cmp(&along(b)));
        self.divide(range.start..range.start + half);
        self.divide(range.start + half..range.end);
        (self.nodes[place].segments, self.nodes[place].after) = (0..0, self.nodes.len());
    }

    pub fn items(&self) -> impl Iterator<Item = T> {
        self.segments.iter().map(|own| own.1)
    }

    /// Begins a job, which searches around each segment and so many further points.
    pub fn allow(&self, points: usize) {
        self.steps_left.set(ALLOWANCE[0] + ALLOWANCE[1] * (self.segments.len() + points) as u64);
    }

    fn spend(&self, steps: u64) -> Result<(), Crowded> {
        self.steps_left
            .get()
            .checked_sub(steps)
            .map(|left| self.steps_left.set(left))
            .ok_or(Crowded)
    }

    /// Counts so many things that the job has found.
    pub fn charge(&self, finds: usize) -> Result<(), Crowded> {
        self.spend(FIND * finds as u64)
    }

    fn search<R>(
        &self,
        may_hold: impl Fn(&Turned) -> bool,
        mut examine: impl FnMut(T) -> Option<R>,
    ) -> Result<Vec<R>, Crowded> {
        let (mut place, mut steps, mut found) = (0, 0, Vec::new());
        while let Some(node) = self.nodes.get(place) {
            let is_inside = may_hold(&node.shape);
            place = if is_inside { place + 1 } else { node.after };
            let segments = &self.segments[if is_inside { node.segments.clone() } else { 0..0 }];
            found.extend(segments.iter().filter_map(|own| examine(own.1)));
            steps += 1 + 2 * segments.len() as u64;
        }
        self.spend(steps).and_then(|()| self.charge(found.len())).map(|()| found)
    }

    /// What `examine` makes of the segments that may be within some reach of a point.
    pub fn near<R>(
        &self,
        point: Point,
        reach: Point,
        examine: impl FnMut(T) -> Option<R>,
    ) -> Result<Vec<R>, Crowded> {
        self.search(|shape| shape.is_near(point, reach), examine)
    }

    /// The same for those that may meet a segment.
    pub fn across<R>(
        &self,
        ends: [Point; 2],
        examine: impl FnMut(T) -> Option<R>,
    ) -> Result<Vec<R>, Crowded> {
        self.search(|shape| shape.meets(ends), examine)
    }
}

#[cfg(test)]
mod tests {
    use prizecut_core::Rng;

    use super::*;

    #[test]
    fn nothing_that_is_near_or_across_is_missed() {
        for seed in 0..200 {
            let rng = &mut Rng::new(seed);
            let far = [0.0, 5e6][seed as usize % 2];
            let mut point = || [rng.below(30), rng.below(30)].map(|x| far + x as f64);
            let segments: Vec<[Point; 2]> = (0..60).map(|_| [point(), point()]).collect();
            let index = Index::new(segments.iter().copied().zip(0usize..).collect());
            index.allow(0);
            let [c, d] = [point(), point()];
            let side = |[a, b]: [Point; 2], p: Point| {
                (b[0] - a[0]) * (p[1] - a[1]) - (b[1] - a[1]) * (p[0] - a[0])
            };
            let (near, across) =
                (index.near(c, [2.0, 1.0], Some).unwrap(), index.across([c, d], Some).unwrap());
            for (i, &[a, b]) in segments.iter().enumerate() {
                let is_near = |p: Point| (p[0] - c[0]).abs() <= 2.0 && (p[1] - c[1]).abs() <= 1.0;
                let middle = [(a[0] + b[0]) / 2.0, (a[1] + b[1]) / 2.0];
                assert!(near.contains(&i) || ![a, b, middle].into_iter().any(is_near), "{seed}");
                let crosses = side([a, b], c) * side([a, b], d) < 0.0
                    && side([c, d], a) * side([c, d], b) <= 0.0;
                assert!(across.contains(&i) || !crosses, "{seed}");
            }
        }
    }

    #[test]
    fn long_parallel_segments_are_told_apart_at_any_angle() {
        for [x, y] in [[1.0, 1.0], [3.0, -1.0], [0.1, 2.0]] {
            let rng = &mut Rng::new(1);
            let segment = |i: usize| {
                let (at, shift) = (10.0 * i as f64, 1e4 * rng.fraction());
                ([shift, shift + 1e5].map(|along| [at + along * x, along * y]), i)
            };
            let segments: Vec<_> = (0..4000).map(segment).collect();
            let index = Index::new(segments.clone());
            index.allow(0);
            let seen: usize =
                segments.iter().map(|own| index.across(own.0, Some).unwrap().len()).sum();
            assert!(seen < 4000 * 4 * LEAF, "{seen}");
        }
    }
}
