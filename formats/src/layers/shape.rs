//! What is kept of a geometry.

pub(crate) type Point = [f64; 2];

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Shape {
    Missing,
    Point(Point),
    Lines(Vec<Vec<Point>>),
    /// Its centroid, and the two neighbouring corners of a square of its size that has a corner
    /// there. They give its size in any other system.
    Area([Point; 3]),
    /// Such as "several points".
    Other(&'static str),
}

impl Shape {
    pub fn points_mut(&mut self) -> Box<dyn Iterator<Item = &mut Point> + '_> {
        match self {
            Self::Point(point) => Box::new(std::iter::once(point)),
            Self::Lines(lines) => Box::new(lines.iter_mut().flatten()),
            Self::Area(points) => Box::new(points.iter_mut()),
            Self::Missing | Self::Other(_) => Box::new(std::iter::empty()),
        }
    }

    /// The points that say where it is.
    pub fn points(&self) -> impl Iterator<Item = Point> + Clone {
        let (lines, point) = match self {
            Self::Point(point) | Self::Area([point, ..]) => (&[][..], Some(*point)),
            Self::Lines(lines) => (&lines[..], None),
            Self::Missing | Self::Other(_) => (&[][..], None),
        };
        lines.iter().flatten().copied().chain(point)
    }

    /// The area inside its lines, if each is closed.
    pub fn enclosed(&self) -> Option<Self> {
        let Self::Lines(lines) = self else { return None };
        let is_closed = lines.iter().all(|line| line.len() > 3 && line.first() == line.last());
        is_closed.then(|| area(lines.iter().map(|line| (&line[..], false))))
    }
}

/// The parts of a geometry, as a reader meets them.
#[derive(Default)]
pub(super) struct Parts {
    pub points: Vec<Point>,
    pub lines: Vec<Vec<Point>>,
    /// Each with whether it is a hole.
    pub rings: Vec<(Vec<Point>, bool)>,
}

impl Parts {
    pub fn into_shape(self) -> Result<Shape, String> {
        let Self { mut points, mut lines, mut rings } = self;
        lines.retain(|line| !line.is_empty());
        rings.retain(|ring| !ring.0.is_empty());
        let lists = lines.iter_mut().chain(rings.iter_mut().map(|ring| &mut ring.0));
        for x in lists.flatten().chain(&mut points).flatten() {
            if !(-1e12..1e12).contains(x) {
                return Err("a position needs two numbers, each below 1e12".into());
            }
            // This gives -0 the bits of 0.
            *x += 0.0;
        }
        Ok(match (&points[..], lines.is_empty(), rings.is_empty()) {
            ([], true, true) => Shape::Missing,
            (&[point], true, true) => Shape::Point(point),
            (_, true, true) => Shape::Other("several points"),
            (_, false, true) => Shape::Lines(lines),
            (_, true, false) => area(rings.iter().map(|ring| (&ring.0[..], ring.1))),
            (_, false, false) => Shape::Other("both lines and areas"),
        })
    }
}

/// From rings that are not empty, whichever way they turn.
fn area<'a>(rings: impl Iterator<Item = (&'a [Point], bool)>) -> Shape {
    // Twice the area, and six times its moments about the first point.
    let (mut origin, mut sums, mut bounds) = (None, [0.0; 3], [[0f64; 2]; 2]);
    for (ring, is_hole) in rings {
        let origin = *origin.get_or_insert(ring[0]);
        let mut own = [0.0; 3];
        for (a, b) in ring.iter().zip(ring.iter().cycle().skip(1)) {
            let [a, b] = [a, b].map(|point| [point[0] - origin[0], point[1] - origin[1]]);
            let cross = a[0] * b[1] - a[1] * b[0];
            own = [own[0] + cross, own[1] + (a[0] + b[0]) * cross, own[2] + (a[1] + b[1]) * cross];
            bounds = [0, 1].map(|i| [bounds[i][0].min(a[i]), bounds[i][1].max(a[i])]);
        }
        let sign = if is_hole { -own[0].signum() } else { own[0].signum() };
        sums = [0, 1, 2].map(|i| sums[i] + sign * own[i]);
    }
    // A ring that is flat or crosses itself may have no centroid within its bounds.
    let centre = |i: usize| match (sums[i + 1] / (3.0 * sums[0]), bounds[i]) {
        (x, [low, high]) if (low..=high).contains(&x) => x,
        (_, [low, high]) => (low + high) / 2.0,
    };
    let [x, y] = [0, 1].map(|i| origin.unwrap_or_default()[i] + centre(i));
    let side = (sums[0].abs() / 2.0).sqrt();
    Shape::Area([[x, y], [x + side, y], [x, y + side]])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_outline_has_its_centroid_and_its_size_less_the_holes() {
        let rectangle =
            |[x, y]: Point, [w, h]: Point| vec![[x, y], [x + w, y], [x + w, y + h], [x, y + h]];
        let shape = |rings| Parts { rings, ..Parts::default() }.into_shape().unwrap();
        // 5 × 4 about (2.5, 2), less 1 × 4 about (0.5, 2).
        let (whole, hole) = (rectangle([5.0, 0.0], [-5.0, 4.0]), rectangle([0.0, 0.0], [1.0, 4.0]));
        assert_eq!(
            shape(vec![(whole, false), (hole, true)]),
            Shape::Area([[3.0, 2.0], [7.0, 2.0], [3.0, 6.0]])
        );
        assert_eq!(
            shape(vec![(rectangle([1.0, 1.0], [2.0, 0.0]), false)]),
            Shape::Area([[2.0, 1.0]; 3])
        );
    }
}
