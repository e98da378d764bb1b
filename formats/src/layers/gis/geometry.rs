//! Geometries as well-known binary or text. Arcs become short straight pieces.

use std::f64::consts::TAU;

use geozero::GeomProcessor;
use geozero::error::{GeozeroError, Result as Step};

use super::printable;
use crate::layers::shape::Parts;
use crate::layers::{Point, Shape};

/// The most collections in one geometry, and the deepest brackets. They bound the recursion.
const MAX_NESTING: usize = 32;
/// The angle of a piece of an arc. It makes an arc shorter by less than 0.02%.
const PIECE: f64 = TAU / 96.0;

#[derive(Default)]
struct Collector {
    parts: Parts,
    /// The line or the ring so far.
    open: Option<Vec<Point>>,
    /// Where in that the points of an arc begin.
    arc: usize,
    is_compound: bool,
    /// Inside a polygon: the number of its rings so far.
    rings: Option<usize>,
    depth: usize,
}

impl Collector {
    fn begin(&mut self) -> Step<()> {
        self.arc = self.open.get_or_insert_default().len();
        Ok(())
    }

    fn end(&mut self) -> Step<()> {
        let Some(line) = self.open.take_if(|_| !self.is_compound) else { return Ok(()) };
        match &mut self.rings {
            Some(count) => self.parts.rings.push((line, std::mem::replace(count, 1) > 0)),
            None => self.parts.lines.push(line),
        }
        Ok(())
    }

    fn set_polygon(&mut self, is_inside: bool) -> Step<()> {
        self.rings = is_inside.then_some(0);
        Ok(())
    }
}

impl GeomProcessor for Collector {
    fn xy(&mut self, x: f64, y: f64, _: usize) -> Step<()> {
        match &mut self.open {
            Some(line) => line.push([x, y]),
            // That is how the binary form writes an empty point.
            None if x.is_nan() && y.is_nan() => {}
            None => self.parts.points.push([x, y]),
        }
        Ok(())
    }

    fn empty_point(&mut self, _: usize) -> Step<()> {
        Ok(())
    }

    fn linestring_begin(&mut self, _: bool, _: usize, _: usize) -> Step<()> {
        self.begin()
    }

    fn linestring_end(&mut self, _: bool, _: usize) -> Step<()> {
        self.end()
    }

    fn circularstring_begin(&mut self, _: usize, _: usize) -> Step<()> {
        self.begin()
    }

    fn circularstring_end(&mut self, _: usize) -> Step<()> {
        let line = self.open.get_or_insert_default();
        let points = line.split_off(self.arc.min(line.len()));
        line.extend(points.first());
        line.extend(points.windows(3).step_by(2).flat_map(|own| arc([own[0], own[1], own[2]])));
        self.end()
    }

    fn compoundcurve_begin(&mut self, _: usize, _: usize) -> Step<()> {
        self.is_compound = true;
        Ok(())
    }

    fn compoundcurve_end(&mut self, _: usize) -> Step<()> {
        self.is_compound = false;
        self.end()
    }

    fn polygon_begin(&mut self, _: bool, _: usize, _: usize) -> Step<()> {
        self.set_polygon(true)
    }

    fn polygon_end(&mut self, _: bool, _: usize) -> Step<()> {
        self.set_polygon(false)
    }

    fn curvepolygon_begin(&mut self, _: usize, _: usize) -> Step<()> {
        self.set_polygon(true)
    }

    fn curvepolygon_end(&mut self, _: usize) -> Step<()> {
        self.set_polygon(false)
    }

    fn triangle_begin(&mut self, _: bool, _: usize, _: usize) -> Step<()> {
        self.set_polygon(true)
    }

    fn triangle_end(&mut self, _: bool, _: usize) -> Step<()> {
        self.set_polygon(false)
    }

    fn geometrycollection_begin(&mut self, _: usize, _: usize) -> Step<()> {
        self.depth += 1;
        (self.depth < MAX_NESTING).then_some(()).ok_or(GeozeroError::GeometryFormat)
    }

    fn geometrycollection_end(&mut self, _: usize) -> Step<()> {
        self.depth -= 1;
        Ok(())
    }
}

/// The points after the first of the arc through three. The middle one stays, since a street may
/// meet it there.
fn arc([a, b, c]: [Point; 3]) -> Vec<Point> {
    let [u, v] = [b, c].map(|point| [point[0] - a[0], point[1] - a[1]]);
    let ([uu, vv], turn) = ([u, v].map(|w| w[0] * w[0] + w[1] * w[1]), u[0] * v[1] - u[1] * v[0]);
    let centre = match a == c {
        true => u.map(|x| x / 2.0),
        false if turn.abs() > 1e-9 * (uu + vv) => {
            [v[1] * uu - u[1] * vv, u[0] * vv - v[0] * uu].map(|x| x / (2.0 * turn))
        }
        false => return vec![b, c],
    };
    let (radius, way) = (libm::hypot(centre[0], centre[1]), turn.signum());
    let angle = |w: Point| libm::atan2(w[1] - centre[1], w[0] - centre[0]);
    let mut points = Vec::new();
    for (from, to, end) in [([0.0; 2], u, b), (u, v, c)] {
        let sweep = (way * (angle(to) - angle(from))).rem_euclid(TAU);
        let pieces = (sweep / PIECE).ceil();
        points.extend((1..pieces as usize).map(|i| {
            let (sine, cosine) = libm::sincos(angle(from) + way * sweep * i as f64 / pieces);
            [a[0] + centre[0] + radius * cosine, a[1] + centre[1] + radius * sine]
        }));
        points.push(end);
    }
    points
}

fn collected(read: impl FnOnce(&mut Collector) -> Step<()>) -> Result<Shape, String> {
    let mut collector = Collector::default();
    read(&mut collector)
        .map_err(|error| format!("its geometry cannot be read: {}", printable(error)))?;
    collector.parts.into_shape()
}

/// With the header that a GeoPackage puts before it.
pub(super) fn read_blob(mut bytes: &[u8]) -> Result<Shape, String> {
    collected(|collector| geozero::wkb::process_gpkg_geom(&mut bytes, collector))
}

pub(crate) fn read_wkt(text: &str) -> Result<Shape, String> {
    if crate::systems::nesting(text) > MAX_NESTING {
        return Err("its geometry is nested too deeply".into());
    } else if ["CIRCULAR", "CURVE", "SURFACE"].iter().any(|word| text.contains(word)) {
        return Err("curves are not read from WKT: save the layer as a GeoPackage".into());
    }
    collected(|collector| geozero::wkt::read_wkt(&mut text.as_bytes(), collector))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_arc_keeps_its_length_and_its_points() {
        let circle = 10.0 * TAU;
        for (points, expected) in [
            ([[10.0, 0.0], [0.0, 10.0], [-10.0, 0.0]], circle / 2.0),
            ([[10.0, 0.0], [0.0, -10.0], [0.0, 10.0]], circle * 0.75),
            ([[10.0, 0.0], [-10.0, 0.0], [10.0, 0.0]], circle),
            ([[0.0, 0.0], [1.0, 0.0], [5.0, 0.0]], 5.0),
        ] {
            let line = [vec![points[0]], arc(points)].concat();
            let length: f64 =
                line.windows(2).map(|w| (w[0][0] - w[1][0]).hypot(w[0][1] - w[1][1])).sum();
            assert!((length / expected - 1.0).abs() < 2e-4, "{points:?}: {length}");
            assert!(line.contains(&points[1]) && line.last() == points.last());
        }
    }
}
