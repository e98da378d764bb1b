//! From lines and attached customers to vertices and edges.

use std::collections::{HashMap, HashSet};

use prizecut_core::{Decimal, Input, Instance, VertexId};

use super::files::Layers;
use super::pricing::{Pricing, rounded_length, shares};
use super::roads::Street;
use super::sites::Site;
use super::space::Space;
use super::streets::{Key, Line, key};
use super::{Stretch, junction_name};
use crate::Error;
use crate::layers::Point;

#[derive(Default)]
pub(super) struct Builder {
    instance: Instance,
    names: Vec<String>,
    taken: HashSet<String>,
    coordinates: Vec<(VertexId, Point)>,
    junctions: HashMap<Key, usize>,
    stretches: Vec<Stretch>,
    /// By edge: where its feature begins.
    lines: Vec<usize>,
}

impl Builder {
    fn vertex(&mut self, mut name: String, point: Point) -> Result<usize, Error> {
        let v = self.instance.add_vertex()?;
        while !self.taken.insert(name.clone()) {
            name.push('_');
        }
        self.names.push(name);
        self.coordinates.push((v, point));
        Ok(v.index())
    }

    /// A junction is named by its coordinates.
    fn junction(&mut self, point: Point) -> Result<usize, Error> {
        if let Some(&v) = self.junctions.get(&key(point)) {
            return Ok(v);
        }
        let v = self.vertex(junction_name(point), point)?;
        self.junctions.insert(key(point), v);
        Ok(v)
    }

    fn edge(
        &mut self,
        from: usize,
        stretch: Stretch,
        cost: Decimal,
        line: usize,
    ) -> Result<(), Error> {
        let to = self.junction(stretch.points[stretch.points.len() - 1])?;
        self.instance.add_edge(from, to, cost)?;
        self.stretches.push(stretch);
        self.lines.push(line);
        Ok(())
    }
}

/// By street: its lines, cut at the junctions.
fn stretches<'a>(lines: &'a [Line], feet: &[Vec<Point>], streets: usize) -> Vec<Vec<&'a [Point]>> {
    let mut uses: HashMap<Key, usize> = HashMap::new();
    for &point in lines.iter().flat_map(|line| &line.points).chain(feet.iter().flatten()) {
        *uses.entry(key(point)).or_default() += 1;
    }
    let mut stretches = vec![Vec::new(); streets];
    for Line { street, points } in lines {
        let (mut first, last) = (0, points.len() - 1);
        for cut in (1..=last).filter(|&i| i == last || uses[&key(points[i])] > 1) {
            stretches[*street].push(&points[first..=cut]);
            first = cut;
        }
    }
    stretches
}

impl Builder {
    /// The sites must come first.
    pub fn add_sites(&mut self, sites: &[Site]) -> Result<(), Error> {
        for site in sites {
            let v = self.vertex(site.name.clone(), site.point)?;
            self.instance.set_prize(v, site.prize)?;
            if site.cost != Decimal::ZERO {
                self.instance.set_vertex_cost(v, site.cost)?;
            }
        }
        Ok(())
    }

    /// `feet` has the points of the lines at which something is attached.
    pub fn add_streets(
        &mut self,
        (streets, layers): (&[Street], &Layers),
        (lines, feet): (&[Line], &[Vec<Point>]),
        (space, pricing): (Space<'_>, &Pricing<'_>),
    ) -> Result<(), Error> {
        let all = streets.iter().zip(stretches(lines, feet, streets.len())).enumerate();
        for (place, (street, parts)) in all.filter(|own| !own.1.1.is_empty()) {
            let lengths =
                Vec::from_iter(parts.iter().map(|part| rounded_length(space.length(part))));
            // A formula sees the whole street, so that attaching customers leaves its cost as it is.
            let whole = pricing.of_street(&street.values, lengths.iter().copied().sum());
            let whole = whole
                .map_err(|cause| layers[0].1.source.fault(street.line, &street.record, cause))?;
            for ((part, length), cost) in
                parts.into_iter().zip(&lengths).zip(shares(whole, &lengths))
            {
                let stretch =
                    Stretch { street: Some(place), points: part.into(), length: length.to_f64() };
                let from = self.junction(part[0])?;
                self.edge(from, stretch, cost, street.line)?;
            }
        }
        Ok(())
    }

    /// `feet` has those of each site.
    pub fn add_connections(
        &mut self,
        (sites, layers): (&[Site], &Layers),
        feet: &[Vec<Point>],
        (space, pricing): (Space<'_>, &Pricing<'_>),
    ) -> Result<(), Error> {
        for (v, (site, feet)) in sites.iter().zip(feet).enumerate() {
            for points in feet.iter().map(|&foot| vec![site.point, foot]) {
                let length = rounded_length(space.length(&points));
                let cost = pricing.of_connection(&site.cells, length).ok_or_else(|| {
                    let cause = "the streets' costs follow from their properties, so say what a connection \
                        of the length x costs: --attach-cost '50 * x', or 0";
                    Error::Usage(cause.into())
                })?;
                let cost = cost.map_err(|cause| match site.layer {
                    Some(layer) => layers[layer]
                        .1
                        .source
                        .fault(site.line, &site.record, format!("for its connection, {cause}"))
                        .into(),
                    None => Error::Usage(format!("for the connection of `{}`, {cause}", site.name)),
                })?;
                self.edge(
                    v,
                    Stretch { street: None, points, length: length.to_f64() },
                    cost,
                    site.line,
                )?;
            }
        }
        Ok(())
    }

    /// With the stretch and the line of each edge.
    pub fn finish(self) -> (Input, Vec<Stretch>, Vec<usize>) {
        let mut input = Input::default();
        (input.instance, input.names, input.coordinates) =
            (self.instance, Some(self.names), self.coordinates);
        (input, self.stretches, self.lines)
    }
}
