//! What coordinates mean, and distances between them.

use std::sync::LazyLock;

use geographiclib_rs::{Geodesic, InverseGeodesic};

use crate::Coordinates;
use crate::layers::Point;
use crate::systems::{Globe, System};

/// WGS 84's equatorial radius in metres, and the square of its eccentricity.
const RADIUS: f64 = 6_378_137.0;
const ECCENTRICITY: f64 = 6.694_379_990_14e-3;
static EARTH: LazyLock<Geodesic> = LazyLock::new(Geodesic::wgs84);

/// A projection's unit counts as a metre if it is off by no more than this, in any direction, at
/// the map's outermost points and so many others.
const TOLERANCE: f64 = 0.005;
const SAMPLES: usize = 64;

#[derive(Clone, Copy)]
pub(crate) enum Space<'a> {
    /// Longitude and latitude.
    Degrees,
    /// A projection whose unit is no metre here.
    Ground(&'a Globe),
    /// One whose unit is.
    Metres,
    /// Of an unknown unit.
    Plane,
}

/// The largest size of each coordinate.
#[derive(Clone, Copy)]
pub(crate) struct Reach(Point);

impl Reach {
    pub fn of(points: impl Iterator<Item = Point>) -> Self {
        Self(points.fold([0.0; 2], |most, p| [0, 1].map(|i| most[i].max(p[i].abs()))))
    }

    pub fn fits_degrees(self) -> bool {
        self.0[0] <= 180.0 && self.0[1] <= 90.0
    }

    /// Why they cannot be degrees.
    pub fn misfit(self) -> String {
        let [x, y] = self.0;
        format!(
            "the coordinates reach {x} and {y}, which are no longitude and latitude in that order"
        )
    }

    /// Whether they are no degrees in any order or convention.
    pub fn is_large(self) -> bool {
        self.0[0].max(self.0[1]) > 360.0
    }
}

/// The metres in a degree of longitude and of latitude, at a latitude.
fn by_degree(latitude: f64) -> [f64; 2] {
    let (sine, cosine) = libm::sincos(latitude.to_radians());
    let flattening = 1.0 - ECCENTRICITY * sine * sine;
    let across = RADIUS / flattening.sqrt();
    [across * cosine.max(1e-9), across * (1.0 - ECCENTRICITY) / flattening].map(f64::to_radians)
}

impl<'a> Space<'a> {
    /// The meaning of a map's coordinates, and perhaps a warning; or why that is unclear.
    pub fn of(
        stated: Option<Coordinates>,
        (system, globe): (Option<&System>, Option<&'a Globe>),
        reach: Reach,
        streets: &[Point],
    ) -> Result<(Self, Option<String>), String> {
        let remedy = "--street-crs gives the system, and --coordinates plane confirms that";
        let projection = globe.filter(|own| !own.has_angles());
        let space = match (stated, system.filter(|_| !globe.is_some_and(Globe::has_angles))) {
            (Some(Coordinates::Plane), _) => Self::Plane,
            (None, Some(system)) if system.is_plane() => Self::Plane,
            (Some(Coordinates::Degrees), _) | (None, None) if reach.fits_degrees() => Self::Degrees,
            (None, None) if reach.is_large() => {
                let warning = "the coordinates are too large for longitude and latitude, so lengths \
                    are in their own unit; --crs gives their system, and --coordinates plane confirms that";
                return Ok((Self::Plane, Some(warning.into())));
            }
            (Some(Coordinates::Degrees), _) | (None, None) => {
                return Err(
                    reach.misfit() + "; if they are metres or the like, say --coordinates plane"
                );
            }
            (None, Some(system))
                if reach.fits_degrees() && !projection.is_some_and(Globe::is_mercator) =>
            {
                return Err(format!(
                    "it is unclear what the coordinates of the system `{system}` are: say \
                     --coordinates degrees or --coordinates plane"
                ));
            }
            (None, Some(system)) => match projection.map(|own| Self::projected(own, streets)) {
                Some(Some(space)) => space,
                found => {
                    let cause =
                        if found.is_some() { "does not reach so far" } else { "is not known" };
                    let warning = format!(
                        "the system `{system}` {cause}, so lengths are in its unit, which may not \
                         be a metre on the ground; {remedy}"
                    );
                    return Ok((Self::Plane, Some(warning)));
                }
            },
        };
        Ok((space, None))
    }

    /// `None` unless the points lie within the projection.
    fn projected(globe: &'a Globe, points: &[Point]) -> Option<Self> {
        let outermost = [[1.0, 0.0], [-1.0, 0.0], [0.0, 1.0], [0.0, -1.0]].map(|[x, y]: Point| {
            points.iter().max_by(|a, b| (x * a[0] + y * a[1]).total_cmp(&(x * b[0] + y * b[1])))
        });
        let others = points.iter().step_by(1 + points.len() / SAMPLES);
        let samples = Vec::from_iter(outermost.into_iter().flatten().chain(others).copied());
        let is_true = |&[x, y]: &Point| {
            [[5.0, 0.0], [4.0, 3.0], [0.0, 5.0], [-3.0, 4.0]].iter().all(|step| {
                let length = Self::Ground(globe).length(&[[x, y], [x + step[0], y + step[1]]]);
                (length / 5.0 - 1.0).abs() <= TOLERANCE
            })
        };
        samples.iter().all(|&point| globe.has(point)).then_some(())?;
        // Mercator's unit is a metre only by chance.
        if samples.iter().all(is_true) && !globe.is_mercator() {
            return Some(Self::Metres);
        }
        points.iter().all(|&point| globe.degrees(point).is_some()).then_some(Self::Ground(globe))
    }

    pub fn has_metres(self) -> bool {
        !matches!(self, Self::Plane)
    }

    /// For messages, after a number.
    pub fn unit(self) -> &'static str {
        if self.has_metres() { "m" } else { "units" }
    }

    /// `None` on a plane. A point beyond its projection is near nothing.
    fn in_degrees(self, point: Point) -> Option<Point> {
        match self {
            Self::Degrees => Some(point),
            Self::Ground(globe) => Some(globe.degrees(point).unwrap_or([f64::NAN; 2])),
            Self::Metres | Self::Plane => None,
        }
    }

    pub fn length(self, points: &[Point]) -> f64 {
        let between = |pair: &[Point]| match [pair[0], pair[1]].map(|p| self.in_degrees(p)) {
            [Some(a), Some(b)] => EARTH.inverse(a[1], a[0], b[1], b[0]),
            _ => libm::hypot(pair[0][0] - pair[1][0], pair[0][1] - pair[1][1]),
        };
        points.windows(2).map(between).sum()
    }

    /// The length of one unit of each coordinate, near a point.
    pub fn scale(self, [x, y]: Point) -> [f64; 2] {
        let Some(here) = self.in_degrees([x, y]) else { return [1.0; 2] };
        let metres = by_degree(here[1]);
        let Self::Ground(_) = self else { return metres };
        [[x + 1.0, y], [x, y + 1.0]].map(|point| {
            let there = self.in_degrees(point).unwrap_or_default();
            libm::hypot((there[0] - here[0]) * metres[0], (there[1] - here[1]) * metres[1])
        })
    }

    /// The size of a [`Shape::Area`](crate::layers::Shape::Area).
    pub fn area(self, corners: [Point; 3]) -> f64 {
        let [a, b, c] = corners.map(|corner| self.in_degrees(corner).unwrap_or(corner));
        let metres = self.in_degrees(corners[0]).map_or([1.0; 2], |own| by_degree(own[1]));
        ((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])).abs()
            * metres[0]
            * metres[1]
    }

    /// A point of our own making, to about a tenth of a millimetre.
    pub fn rounded(self, point: Point) -> Point {
        let steps = if matches!(self, Self::Degrees) { 1e9 } else { 1e4 };
        point.map(|x| (x * steps).round() / steps + 0.0)
    }
}
