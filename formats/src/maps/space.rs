//! What coordinates mean, and distances between them.

use std::ops::RangeInclusive;
use std::sync::LazyLock;

use geographiclib_rs::{Geodesic, InverseGeodesic};
use prizecut_core::text::quoted;
use serde::{Deserialize, Serialize};

use super::document::Point;
use crate::Coordinates;

/// WGS 84's equatorial radius in metres, and the square of its eccentricity.
const RADIUS: f64 = 6_378_137.0;
const ECCENTRICITY: f64 = 6.694_379_990_14e-3;
static EARTH: LazyLock<Geodesic> = LazyLock::new(Geodesic::wgs84);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Space {
    /// Longitude and latitude.
    Degrees,
    /// The projection of web maps, whose unit is a metre only at the equator.
    Mercator,
    /// The same projection of the ellipsoid, rather than of a sphere.
    WorldMercator,
    Plane,
}

/// EPSG's codes for the zones of UTM and Gauss-Krüger and for national grids, in which a unit is a
/// metre to within a few thousandths.
const TRUE_TO_SCALE: [RangeInclusive<u32>; 23] = [
    2056..=2056,
    2154..=2154,
    2157..=2157,
    2176..=2180,
    2193..=2193,
    3006..=3018,
    3067..=3067,
    3763..=3763,
    3812..=3812,
    4647..=4647,
    5514..=5514,
    7846..=7859,
    21781..=21781,
    25828..=25838,
    26901..=26923,
    27700..=27700,
    28348..=28358,
    28992..=28992,
    31254..=31259,
    31370..=31370,
    31466..=31469,
    32601..=32660,
    32701..=32760,
];

/// The code in a `crs` member's name, as `25832` of `urn:ogc:def:crs:EPSG::25832`. Of a compound
/// name that is the first, since the second is for heights. The names of GeoJSON's own system give
/// `None`, as its absence does.
pub(super) fn system(crs: Option<&str>) -> Option<String> {
    let crs: serde_json::Value = serde_json::from_str(crs?).ok()?;
    let name = match [&crs["properties"]["name"], &crs["properties"]["code"], &crs] {
        [serde_json::Value::String(name), ..] | [.., serde_json::Value::String(name)] => {
            name.clone()
        }
        [_, code, _] => code.to_string(),
    };
    // As in `urn:ogc:def:crs,crs:EPSG::3857,crs:EPSG::5773`, `EPSG:3857+5773` and `…?1=…&2=…`.
    let first =
        name.split([',', '+', '&']).find(|part| part.contains(|c: char| c.is_ascii_digit()));
    let code = first.unwrap_or(&name).rsplit([':', '/']).next().unwrap_or_default().trim();
    (!matches!(code, "CRS84" | "CRS84h" | "4326")).then(|| code.into())
}

impl Space {
    /// The meaning of a map's points, and perhaps a warning; or why that is unclear.
    pub fn of(
        stated: Option<Coordinates>,
        system: Option<&str>,
        points: impl Iterator<Item = Point>,
    ) -> Result<(Self, Option<String>), String> {
        let [x, y] =
            points.fold([0.0; 2], |most: Point, p| [0, 1].map(|i| most[i].max(p[i].abs())));
        let (fits_degrees, is_large) = (x <= 180.0 && y <= 90.0, x.max(y) > 360.0);
        let space = match (stated, system) {
            (Some(Coordinates::Plane), _) => Self::Plane,
            (Some(Coordinates::Degrees), _) | (None, None) if fits_degrees => Self::Degrees,
            (None, None) if is_large => {
                let warning = "the coordinates are too large for longitude and latitude, so lengths \
                               are in their own unit; --coordinates plane confirms that";
                return Ok((Self::Plane, Some(warning.into())));
            }
            (Some(Coordinates::Degrees), _) | (None, None) => {
                return Err(format!(
                    "the coordinates reach {x} and {y}, which are no longitude and latitude in \
                     that order; if they are metres or the like, say --coordinates plane"
                ));
            }
            // 6871 and 6893 are these two with heights.
            (None, Some("3857" | "900913" | "3785" | "102100" | "102113" | "6871")) => {
                Self::Mercator
            }
            (None, Some("3395" | "54004" | "6893")) => Self::WorldMercator,
            // ETRS89 and NAD83, whose ellipsoid is that of WGS 84 to a tenth of a millimetre.
            (None, Some("4258" | "4269" | "4979" | "CRS83")) if fits_degrees => Self::Degrees,
            (None, Some(code)) if !fits_degrees => {
                let is_true = |code: u32| TRUE_TO_SCALE.iter().any(|codes| codes.contains(&code));
                let warning = (!code.parse().is_ok_and(is_true)).then(|| {
                    format!(
                        "lengths are in the unit of the system {}, which may not be a metre on the \
                         ground; export the map in longitude and latitude, or say --coordinates plane",
                        quoted(code)
                    )
                });
                return Ok((Self::Plane, warning));
            }
            (None, Some(code)) => {
                return Err(format!(
                    "it is unclear what the coordinates of the system {} are: say --coordinates \
                     degrees or --coordinates plane",
                    quoted(code)
                ));
            }
        };
        Ok((space, None))
    }

    /// For messages, after a number.
    pub fn unit(self) -> &'static str {
        if self == Self::Plane { "units" } else { "m" }
    }

    fn in_degrees(self, [x, y]: Point) -> Point {
        let on_sphere = |height: f64| libm::atan(libm::sinh(height));
        let latitude = match self {
            Self::Mercator => on_sphere(y / RADIUS),
            // Each step gains over two digits.
            Self::WorldMercator => (0..8).fold(0.0, |latitude: f64, _| {
                let e = ECCENTRICITY.sqrt();
                on_sphere(y / RADIUS + e * libm::atanh(e * libm::sin(latitude)))
            }),
            Self::Degrees | Self::Plane => return [x, y],
        };
        [x / RADIUS, latitude].map(f64::to_degrees)
    }

    pub fn length(self, points: &[Point]) -> f64 {
        let between = |pair: &[Point]| match [pair[0], pair[1]].map(|p| self.in_degrees(p)) {
            [a, b] if self == Self::Plane => libm::hypot(a[0] - b[0], a[1] - b[1]),
            [a, b] => EARTH.inverse(a[1], a[0], b[1], b[0]),
        };
        points.windows(2).map(between).sum()
    }

    /// The length of one unit of each coordinate, near a point.
    pub fn scale(self, point: Point) -> [f64; 2] {
        let (sine, cosine) = libm::sincos(self.in_degrees(point)[1].to_radians());
        let flattening = 1.0 - ECCENTRICITY * sine * sine;
        let across = RADIUS / flattening.sqrt();
        let by_radian = [across * cosine.max(1e-9), across * (1.0 - ECCENTRICITY) / flattening];
        match self {
            Self::Degrees => by_radian.map(f64::to_radians),
            Self::Mercator => [by_radian[0] / RADIUS, by_radian[1] * cosine.max(1e-9) / RADIUS],
            Self::WorldMercator => [by_radian[0] / RADIUS; 2],
            Self::Plane => [1.0; 2],
        }
    }

    /// A point of our own making, to about a tenth of a millimetre.
    pub fn rounded(self, point: Point) -> Point {
        let steps = if self == Self::Degrees { 1e9 } else { 1e4 };
        point.map(|x| (x * steps).round() / steps + 0.0)
    }
}
