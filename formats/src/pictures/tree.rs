//! A solution as SVG: on the instance's coordinates if all its vertices have some, and otherwise
//! with each tree laid out from left to right.

use std::io::{self, Write};

use prizecut_core::text::escape_xml;

use prizecut_core::{Decimal, EdgeId, Input, VertexId};

use crate::layers::Point;
use crate::maps::{Map, supply};
use crate::{Network, counted};

const MARGIN: f64 = 30.0;
const MAP_SIZE: f64 = 900.0;
const ROW: f64 = 28.0;
const ARROW: f64 = 4.0;
const CHARACTER: f64 = 6.8;
/// Larger solutions get no labels, and larger graphs no backdrop.
const MAX_LABELLED: usize = 300;
const MAX_BACKDROP: usize = 30_000;
const BLUE: &str = "#0072b2";

type Positions = Vec<Option<[f64; 2]>>;

/// Puts a network's coordinates on the page, with a metre as long in either direction.
#[derive(Clone, Copy)]
struct Frame {
    top_left: Point,
    scale: [f64; 2],
    size: [f64; 2],
}

impl Frame {
    fn of(network: &Network) -> Option<Self> {
        let map = network.origin.map.as_ref();
        let bends = map.iter().flat_map(|map| &map.stretches).flat_map(|own| &own.points);
        let points = network.input.coordinates.iter().map(|own| &own.1).chain(bends);
        let [[left, right], [bottom, top]] = [0, 1].map(|axis| {
            let widen = |[low, high]: [f64; 2], p: &Point| [low.min(p[axis]), high.max(p[axis])];
            points.clone().fold([f64::MAX, f64::MIN], widen)
        });
        let units = map.map_or([1.0; 2], |map| map.scale);
        let size = [(right - left) * units[0], (top - bottom) * units[1]];
        let zoom = MAP_SIZE / size[0].max(size[1]);
        let [scale, size] = [units, size].map(|pair| pair.map(|length| length * zoom));
        zoom.is_normal().then_some(Self { top_left: [left, top], scale, size })
    }

    fn place(&self, [x, y]: Point) -> Point {
        [(x - self.top_left[0]) * self.scale[0], (self.top_left[1] - y) * self.scale[1]]
    }
}

struct Picture<'a> {
    input: &'a Input,
    streets: Option<&'a Map>,
    frame: Option<Frame>,
    vertices: &'a [VertexId],
    edges: &'a [EdgeId],
    objective: Decimal,
}

/// Draws a solution as SVG.
pub fn draw(
    out: &mut dyn Write,
    network: &Network,
    (vertices, edges): (&[VertexId], &[EdgeId]),
    objective: Decimal,
) -> io::Result<()> {
    Picture {
        input: &network.input,
        streets: network.origin.map.as_ref(),
        frame: Frame::of(network),
        vertices,
        edges,
        objective,
    }
    .write(out)
}

impl Picture<'_> {
    fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let instance = &self.input.instance;
        let map = self.on_map();

        let labelled = self.vertices.len() <= MAX_LABELLED
            && self.streets.is_none()
            && (map.is_none() || self.input.names.is_some());
        let longest = self
            .vertices
            .iter()
            .map(|&v| self.input.name(v).chars().count())
            .max()
            .unwrap_or(0)
            .min(40);
        let label_width = if labelled { CHARACTER * longest as f64 } else { 0.0 };
        let backdrop = map.is_some() && instance.edge_count() <= MAX_BACKDROP;
        let framed = self.frame.filter(|_| map.is_some()).map_or([0.0; 2], |frame| frame.size);
        let positions = map
            .unwrap_or_else(|| self.as_tiers(label_width + 24.0, if labelled { ROW } else { 8.0 }));
        let extent = |axis: usize| {
            positions.iter().flatten().map(|position| position[axis]).fold(framed[axis], f64::max)
        };
        let (left, top) = (MARGIN + label_width / 2.0, 2.6 * MARGIN);
        let (width, height) =
            ((extent(0) + 2.0 * left).max(560.0).ceil(), (extent(1) + top + MARGIN).ceil());

        writeln!(
            out,
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" font-family=\"system-ui, sans-serif\" font-size=\"12\">"
        )?;
        writeln!(out, "<rect width=\"100%\" height=\"100%\" fill=\"white\"/>")?;
        let size = [
            counted(self.vertices.len(), ["vertex", "vertices"]),
            counted(self.edges.len(), ["edge", "edges"]),
        ]
        .join(", ");
        writeln!(
            out,
            "<text x=\"{MARGIN}\" y=\"24\" font-size=\"14\" font-weight=\"600\">Objective {}: {size}</text>",
            self.objective
        )?;
        writeln!(
            out,
            "<text x=\"{MARGIN}\" y=\"42\" fill=\"#5b616b\">Blue: has a prize, by area. Red: required{}</text>",
            if self.streets.is_some() {
                ", or a plant. Grey: left out."
            } else {
                ". White: connects others."
            }
        )?;
        writeln!(out, "<g transform=\"translate({left:.1} {top})\">")?;
        if backdrop {
            self.write_edges(out, &positions, instance.edges(), "stroke=\"#e1e4e8\"")?;
        }
        self.write_edges(
            out,
            &positions,
            self.edges.iter().copied(),
            "stroke=\"#444\" stroke-width=\"1.6\"",
        )?;
        if instance.is_directed() {
            self.write_arrows(out, &positions)?;
        }
        self.write_vertices(out, &positions, backdrop, labelled)?;
        writeln!(out, "</g>\n</svg>")
    }

    fn write_edges(
        &self,
        out: &mut dyn Write,
        positions: &Positions,
        edges: impl Iterator<Item = EdgeId>,
        style: &str,
    ) -> io::Result<()> {
        write!(out, "<path fill=\"none\" {style} d=\"")?;
        for edge in edges {
            let points: Option<Vec<Point>> = match (self.streets, &self.frame) {
                (Some(map), Some(frame)) => map
                    .stretches
                    .get(edge.index())
                    .map(|own| own.points.iter().map(|&point| frame.place(point)).collect()),
                _ => self.input.instance.ends(edge).iter().map(|&v| positions[v]).collect(),
            };
            for (i, [x, y]) in points.into_iter().flatten().enumerate() {
                write!(out, "{}{x:.1} {y:.1}", if i == 0 { 'M' } else { 'L' })?;
            }
        }
        writeln!(out, "\"/>")
    }

    /// Halfway along each edge that is long enough, pointing away from the root.
    fn write_arrows(&self, out: &mut dyn Write, positions: &Positions) -> io::Result<()> {
        write!(out, "<path fill=\"#444\" d=\"")?;
        for [tail, head] in self.input.instance.pairs(self.vertices, self.edges) {
            let Some(([x, y], [far_x, far_y])) = positions[tail].zip(positions[head]) else {
                continue;
            };
            let length = (far_x - x).hypot(far_y - y);
            if length > 4.0 * ARROW {
                let [dx, dy] = [far_x - x, far_y - y].map(|own| own / length * ARROW);
                let [tip_x, tip_y] = [(x + far_x) / 2.0 + dx, (y + far_y) / 2.0 + dy];
                let [back_x, back_y, side_x, side_y] =
                    [-2.0 * dx - dy, dx - 2.0 * dy, 2.0 * dy, -2.0 * dx];
                write!(
                    out,
                    "M{tip_x:.1} {tip_y:.1}l{back_x:.1} {back_y:.1} {side_x:.1} {side_y:.1}z"
                )?;
            }
        }
        writeln!(out, "\"/>")
    }

    fn write_vertices(
        &self,
        out: &mut dyn Write,
        positions: &Positions,
        backdrop: bool,
        labelled: bool,
    ) -> io::Result<()> {
        let instance = &self.input.instance;
        let prize = |v| instance.prize(v).to_f64().max(0.0);
        let plants = self.streets.map_or(Vec::new(), |_| supply::plants(instance));
        let is_marked = |v| instance.is_fixed(v) || plants.binary_search(&v).is_ok();
        let largest = instance.vertices().map(prize).fold(f64::MIN_POSITIVE, f64::max);
        let size = if self.vertices.len() <= MAX_LABELLED { 1.0 } else { 0.5 };
        let mut inside = vec![false; instance.vertex_count()];
        self.vertices.iter().for_each(|&v| inside[v] = true);
        for v in instance
            .vertices()
            .filter(|&v| inside[v] || (backdrop && (prize(v) > 0.0 || is_marked(v))))
        {
            let is_junction = self.streets.is_some_and(|map| v.index() >= map.sites.len());
            let Some([x, y]) = positions[v].filter(|_| !is_junction || is_marked(v)) else {
                continue;
            };
            let (fill, stroke) = match (inside[v], is_marked(v), prize(v) > 0.0) {
                (false, ..) => ("#c4c8ce", "none"),
                (_, true, _) => ("#d55e00", "none"),
                (.., true) => (BLUE, "none"),
                _ => ("white", "#444"),
            };
            let radius =
                size * if is_marked(v) { 6.0 } else { (9.0 + 40.0 * prize(v) / largest).sqrt() };
            let name = escape_xml(&self.input.name(v));
            writeln!(
                out,
                "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{radius:.1}\" fill=\"{fill}\" stroke=\"{stroke}\"><title>{name}: prize {}</title></circle>",
                instance.prize(v)
            )?;
            if labelled && inside[v] {
                writeln!(
                    out,
                    "<text x=\"{x:.1}\" y=\"{:.1}\" text-anchor=\"middle\" stroke=\"white\" stroke-width=\"3\" paint-order=\"stroke\">{name}</text>",
                    y - radius - 3.0
                )?;
            }
        }
        Ok(())
    }

    fn on_map(&self) -> Option<Positions> {
        let (frame, mut positions) = (self.frame?, vec![None; self.input.instance.vertex_count()]);
        self.input
            .coordinates
            .iter()
            .for_each(|&(v, point)| positions[v] = Some(frame.place(point)));
        self.vertices.iter().all(|&v| positions[v].is_some()).then_some(positions)
    }

    /// Each tree starts at its root, or else at a required vertex or its largest prize. Each leaf has a row of its own,
    /// and each other vertex lies midway between its first and last child.
    fn as_tiers(&self, column: f64, row: f64) -> Positions {
        let instance = &self.input.instance;
        let mut neighbours = vec![Vec::new(); instance.vertex_count()];
        for [u, v] in self.edges.iter().map(|&edge| instance.ends(edge)) {
            neighbours[u].push(v);
            neighbours[v].push(u);
        }
        let mut roots = self.vertices.to_vec();
        roots.sort_by_key(|&v| std::cmp::Reverse((instance.is_fixed(v), instance.prize(v))));
        if let Some(Ok(tree)) =
            (!instance.is_plain()).then(|| instance.candidate(self.vertices, self.edges))
        {
            roots = tree.vertices().collect();
        }

        let (mut positions, mut rows): (Positions, _) = (vec![None; instance.vertex_count()], 0.0);
        for root in roots {
            // A vertex, its parent, its depth, and whether its children are placed.
            let mut stack = Vec::from_iter(positions[root].is_none().then_some((
                root,
                VertexId::NONE,
                0.0,
                false,
            )));
            while let Some((v, parent, depth, ready)) = stack.pop() {
                let children = neighbours[v].iter().copied().filter(|&child| child != parent);
                if !ready {
                    stack.push((v, parent, depth, true));
                    stack.extend(children.map(|child| (child, v, depth + 1.0, false)));
                    continue;
                }
                let heights =
                    children.filter_map(|child| positions[child]).map(|position| position[1]);
                let middle = heights
                    .clone()
                    .reduce(f64::min)
                    .zip(heights.reduce(f64::max))
                    .map(|(low, high)| (low + high) / 2.0);
                positions[v] = Some([depth * column, middle.unwrap_or(rows * row)]);
                rows += f64::from(middle.is_none()) + 0.5 * f64::from(parent == VertexId::NONE);
            }
        }
        positions
    }
}
