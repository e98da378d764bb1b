//! Lines on a map: where they meet, where they nearly do, and which is nearest to a point.
//!
//! Lines meet where they have a point in common. To join two, or to attach a customer, a point is
//! inserted. A segment is straight in the map's own coordinates, as GeoJSON defines it.

use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use super::index::{Crowded, Index};
use super::space::Space;
use crate::layers::Point;

/// Points closer than this are the same but for rounding.
pub(super) const TOUCHING: f64 = 0.001;
/// An end meets a place if the way along the streets is at most so many times their distance.
const DETOUR: f64 = 3.0;
/// Segments through one point overlap if the sine of their angle is below this.
const PARALLEL: f64 = 0.01;
/// The search for the nearest street begins within this distance, and widens by this factor.
const FIRST_RADIUS: f64 = 16.0;
const WIDENING: f64 = 4.0;
/// It may take as many steps as so many other searches.
const FAR_SEARCH: usize = 10;

pub(super) type Key = [u64; 2];

pub(super) fn key(point: Point) -> Key {
    point.map(f64::to_bits)
}

pub(super) struct Line {
    pub street: usize,
    /// At least two, and no two in a row the same.
    pub points: Vec<Point>,
}

/// A line, and the place in it of a segment's first point.
type Segment = (usize, usize);

/// The place on a segment that is nearest to some point.
#[derive(Clone, Copy)]
struct Foot {
    segment: Segment,
    /// From 0 to 1.
    along: f64,
    point: Point,
    distance: f64,
}

/// The end of a line, and a place on another that it does not meet.
pub(super) struct Gap {
    pub end: Point,
    line: usize,
    foot: Foot,
}

impl Gap {
    pub fn width(&self) -> f64 {
        self.foot.distance
    }
}

pub(super) struct Streets<'a> {
    space: Space<'a>,
    lines: Vec<Line>,
    index: Index<Segment>,
}

impl<'a> Streets<'a> {
    pub fn new(space: Space<'a>, lines: Vec<Line>) -> Self {
        let segments = lines.iter().enumerate().flat_map(|(line, own)| {
            own.points.windows(2).enumerate().map(move |(i, pair)| ([pair[0], pair[1]], (line, i)))
        });
        Self { space, index: Index::new(segments.collect()), lines }
    }

    fn ends(&self, (line, i): Segment) -> [Point; 2] {
        [self.lines[line].points[i], self.lines[line].points[i + 1]]
    }

    fn foot(&self, segment: Segment, from: Point, scale: [f64; 2]) -> Foot {
        let ends = self.ends(segment);
        let [a, b] = ends.map(|end| [0, 1].map(|i| (end[i] - from[i]) * scale[i]));
        let way = [b[0] - a[0], b[1] - a[1]];
        let length = libm::hypot(way[0], way[1]).max(f64::MIN_POSITIVE);
        let ahead = (-(a[0] * way[0] + a[1] * way[1]) / length).clamp(0.0, length);
        let along = ahead / length;
        let distance = libm::hypot(a[0] + along * way[0], a[1] + along * way[1]);
        let point = match () {
            () if ahead <= TOUCHING => ends[0],
            () if length - ahead <= TOUCHING => ends[1],
            () if distance <= TOUCHING => from,
            () => {
                self.space.rounded([0, 1].map(|i| ends[0][i] + along * (ends[1][i] - ends[0][i])))
            }
        };
        Foot { segment, along, point, distance }
    }

    /// The feet on all segments within a distance, the nearest first.
    fn around(&self, from: Point, radius: f64) -> Result<Vec<Foot>, Crowded> {
        let scale = self.space.scale(from);
        let foot =
            |segment| Some(self.foot(segment, from, scale)).filter(|own| own.distance <= radius);
        let mut feet = self.index.near(from, scale.map(|unit| radius / unit), foot)?;
        feet.sort_by(|a, b| a.distance.total_cmp(&b.distance).then(a.segment.cmp(&b.segment)));
        Ok(feet)
    }

    /// For each end, the nearest place within a distance of each line that it does not meet, nor
    /// reach within a walk of `leeway`.
    pub fn gaps(&self, radius: f64, leeway: f64) -> Result<Vec<Gap>, Crowded> {
        self.index.allow(0);
        let mut touching: HashMap<Key, Vec<Segment>> = HashMap::new();
        for segment in self.index.items() {
            self.ends(segment)
                .iter()
                .for_each(|&end| touching.entry(key(end)).or_default().push(segment));
        }
        let (mut gaps, mut ends, mut pairs) = (Vec::new(), HashSet::new(), HashSet::new());
        for (line, Line { points, .. }) in self.lines.iter().enumerate() {
            for end in [points[0], points[points.len() - 1]] {
                if !ends.insert(key(end)) {
                    continue;
                }
                let walks = self.walks(end, leeway.max(DETOUR * radius), &touching)?;
                let mut lines = HashSet::new();
                for foot in self.around(end, radius)? {
                    let by_way_of = |corner: Point| {
                        Some(walks.get(&key(corner))? + self.distance(corner, foot.point))
                    };
                    let mut ways = self.ends(foot.segment).into_iter().filter_map(by_way_of);
                    let is_met = ways.any(|way| way <= leeway.max(DETOUR * foot.distance));
                    let [a, b] = [end, foot.point].map(key);
                    // Two ends that face each other are one gap.
                    if !is_met
                        && lines.insert(foot.segment.0)
                        && (pairs.insert([a.min(b), a.max(b)]) || a == b)
                    {
                        gaps.push(Gap { end, line, foot });
                    }
                }
            }
        }
        Ok(gaps)
    }

    /// For points that are near each other.
    fn distance(&self, a: Point, b: Point) -> f64 {
        let scale = self.space.scale(a);
        libm::hypot((a[0] - b[0]) * scale[0], (a[1] - b[1]) * scale[1])
    }

    /// The lengths of the walks along the streets from a point to those within a limit.
    fn walks(
        &self,
        from: Point,
        limit: f64,
        touching: &HashMap<Key, Vec<Segment>>,
    ) -> Result<HashMap<Key, f64>, Crowded> {
        // The bits of numbers that are not negative are in the same order as those.
        let (mut queue, mut walks) =
            (BTreeSet::from([(0f64.to_bits(), key(from))]), HashMap::new());
        while let Some((gone, at)) = queue.pop_first() {
            let Entry::Vacant(entry) = walks.entry(at) else { continue };
            let gone = *entry.insert(f64::from_bits(gone));
            self.index.charge(touching[&at].len())?;
            for [a, b] in touching[&at].iter().map(|&segment| self.ends(segment)) {
                let (further, next) =
                    (gone + self.distance(a, b), if key(a) == at { b } else { a });
                queue.extend((further <= limit).then(|| (further.to_bits(), key(next))));
            }
        }
        Ok(walks)
    }

    /// Extends the ends across their gaps.
    pub fn bridge(mut self, gaps: Vec<Gap>) -> Result<Self, Crowded> {
        self.index.allow(0);
        let feet = self.on_all_copies(gaps.iter().map(|gap| gap.foot))?;
        for gap in gaps.iter().filter(|gap| gap.end != gap.foot.point) {
            let (street, points) = (self.lines[gap.line].street, vec![gap.end, gap.foot.point]);
            self.lines.push(Line { street, points });
        }
        Ok(self.with_points(feet))
    }

    /// The feet, and the same places on every segment that overlaps theirs. A map may well have a
    /// street once for each direction, and what joins one copy must join the other.
    fn on_all_copies(&self, feet: impl Iterator<Item = Foot>) -> Result<Vec<Foot>, Crowded> {
        let mut all = Vec::new();
        for foot in feet {
            let scale = self.space.scale(foot.point);
            let heading = |segment| {
                let [a, b] = self.ends(segment);
                libm::atan2((b[1] - a[1]) * scale[1], (b[0] - a[0]) * scale[0])
            };
            let overlaps = |other: &Foot| {
                other.segment != foot.segment
                    && libm::sin(heading(other.segment) - heading(foot.segment)).abs() < PARALLEL
            };
            let copies = self.around(foot.point, 2.0 * TOUCHING)?.into_iter().filter(overlaps);
            all.extend(copies.map(|copy| Foot { point: foot.point, ..copy }).chain([foot]));
        }
        Ok(all)
    }

    /// Where two segments cross or touch without a common point: the place on each.
    fn crossing_feet(&self) -> Result<Vec<[Foot; 2]>, Crowded> {
        self.index.allow(0);
        let cross = |u: Point, v: Point| u[0] * v[1] - u[1] * v[0];
        let minus = |u: Point, v: Point| [u[0] - v[0], u[1] - v[1]];
        let crossing = |pair: [Segment; 2]| {
            let [[a, b], [c, d]] = pair.map(|segment| self.ends(segment));
            let turn = cross(minus(b, a), minus(d, c));
            let along = [minus(d, c), minus(b, a)].map(|way| cross(minus(c, a), way) / turn);
            let is_apart = ![a, b].iter().any(|end| [c, d].contains(end));
            (is_apart && along.iter().all(|along| (0.0..=1.0).contains(along))).then_some(())?;
            let exact = [0, 1].map(|i| a[i] + along[0] * (b[i] - a[i]));
            let own =
                [a, b, c, d].into_iter().find(|&end| self.space.length(&[end, exact]) <= TOUCHING);
            let point = own.unwrap_or_else(|| self.space.rounded(exact));
            Some([0, 1].map(|i| Foot { segment: pair[i], along: along[i], point, distance: 0.0 }))
        };
        let mut all = Vec::new();
        for one in self.index.items() {
            let with = |other| if one < other { crossing([one, other]) } else { None };
            all.extend(self.index.across(self.ends(one), with)?);
        }
        Ok(all)
    }

    pub fn crossings(&self) -> Result<Vec<Point>, Crowded> {
        let points =
            self.crossing_feet()?.into_iter().map(|feet| (key(feet[0].point), feet[0].point));
        Ok(points.collect::<BTreeMap<_, _>>().into_values().collect())
    }

    /// Joins the lines that cross within a distance of the end of either, which has overshot.
    pub fn join_crossings(self, reach: f64) -> Result<Self, Crowded> {
        let is_near_an_end = |foot: &Foot| {
            let points = &self.lines[foot.segment.0].points;
            [points[0], points[points.len() - 1]]
                .iter()
                .any(|&end| self.distance(foot.point, end) <= reach)
        };
        let mut joined = self.crossing_feet()?;
        joined.retain(|feet| feet.iter().any(is_near_an_end));
        self.index.allow(joined.len());
        let feet = self.on_all_copies(joined.into_iter().flatten())?;
        Ok(self.with_points(feet))
    }

    /// Up to so many feet within a distance of a point, the nearest first, and each on another street.
    /// One is no use if it is only the way to a nearer one, or on a copy of its street.
    fn nearest(&self, from: Point, count: usize, radius: f64) -> Result<Vec<Foot>, Crowded> {
        let (mut chosen, mut passed) = (Vec::<Foot>::new(), HashSet::new());
        for foot in self.around(from, radius)? {
            let street = |own: &Foot| self.lines[own.segment.0].street;
            let is_like = |own: &Foot| {
                street(own) == street(&foot)
                    || self.distance(own.point, foot.point) <= 2.0 * TOUCHING
            };
            if !passed.contains(&key(foot.point)) && !chosen.iter().any(is_like) {
                chosen.push(foot);
            }
            if chosen.len() == count {
                break;
            }
            passed.extend(self.ends(foot.segment).map(key));
        }
        Ok(chosen)
    }

    /// The lines, and for each point so many of the [nearest](Self::nearest) on them.
    pub fn attach(
        self,
        points: &[(Point, usize)],
        limit: f64,
    ) -> Result<(Vec<Line>, Vec<Vec<Point>>), Crowded> {
        let nearest = |&(point, count): &(Point, usize)| {
            let mut radius = FIRST_RADIUS.min(limit).max(TOUCHING);
            loop {
                let feet = self.nearest(point, count, radius)?;
                if feet.len() == count || radius >= limit {
                    return Ok(feet);
                }
                radius = limit.min(WIDENING * radius);
            }
        };
        // A far point looks at many streets, but keeps only a few.
        self.index.allow(FAR_SEARCH * points.len());
        let feet: Vec<Vec<Foot>> = points.iter().map(nearest).collect::<Result<_, _>>()?;
        let places = feet.iter().map(|feet| feet.iter().map(|foot| foot.point).collect()).collect();
        self.index.allow(feet.iter().map(Vec::len).sum());
        let feet = self.on_all_copies(feet.into_iter().flatten())?;
        Ok((insert(self.lines, feet), places))
    }

    fn with_points(self, feet: Vec<Foot>) -> Self {
        if feet.is_empty() { self } else { Self::new(self.space, insert(self.lines, feet)) }
    }
}

fn insert(mut lines: Vec<Line>, mut feet: Vec<Foot>) -> Vec<Line> {
    feet.sort_by(|a, b| a.segment.cmp(&b.segment).then(a.along.total_cmp(&b.along)));
    for feet in feet.chunk_by(|a, b| a.segment.0 == b.segment.0) {
        let line = &mut lines[feet[0].segment.0];
        let (old, mut feet) = (std::mem::take(&mut line.points), feet.iter().peekable());
        for (i, &point) in old.iter().enumerate() {
            line.points.push(point);
            let own = std::iter::from_fn(|| feet.next_if(|foot| foot.segment.1 == i));
            line.points
                .extend(own.map(|foot| foot.point).filter(|new| !old[i..=i + 1].contains(new)));
        }
        line.points.dedup();
    }
    lines
}
