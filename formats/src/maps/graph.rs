//! From lines and attached customers to vertices and edges.

use std::collections::{HashMap, HashSet};

use prizecut_core::{Decimal, Input, Instance, VertexId};

use super::document::Point;
use super::features::{Features, fault};
use super::pricing::converted;
use super::streets::{Key, Line, key};
use super::values::{rounded_length, shares};
use super::{Map, Stretch, junction_name};
use crate::{Description, Error, Network, Origin};

#[derive(Default)]
struct Builder {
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
fn stretches<'a>(
    lines: &'a [Line],
    feet: &[Option<Point>],
    streets: usize,
) -> Vec<Vec<&'a [Point]>> {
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

/// `feet` has the point of the lines at which each customer is attached.
pub(super) fn build(
    features: Features,
    description: &Description,
    lines: &[Line],
    feet: &[Option<Point>],
    summary: [String; 2],
) -> Result<Network, Error> {
    let Features { paths, crs, space, pricing, streets, customers } = features;
    let (mut builder, formula) = (Builder::default(), description.convert_costs.as_ref());
    for customer in &customers {
        let v = builder.vertex(customer.name.clone(), customer.point)?;
        builder.instance.set_prize(v, customer.prize)?;
    }
    // A formula sees the whole street, so that attaching customers leaves its cost as it is.
    for (place, (street, parts)) in
        streets.iter().zip(stretches(lines, feet, streets.len())).enumerate()
    {
        if parts.is_empty() {
            continue;
        }
        let lengths: Vec<Decimal> =
            parts.iter().map(|part| rounded_length(space.length(part))).collect();
        let whole = pricing.cost(street, lengths.iter().copied().sum());
        let whole = whole.map_err(|cause| fault(&paths[0], street.line, &street.record, cause))?;
        for ((part, length), cost) in parts.into_iter().zip(&lengths).zip(shares(whole, &lengths)) {
            let stretch =
                Stretch { street: Some(place), points: part.into(), length: length.to_f64() };
            let from = builder.junction(part[0])?;
            builder.edge(from, stretch, cost, street.line)?;
        }
    }
    for (v, (customer, foot)) in customers.iter().zip(feet).enumerate() {
        let Some(points) = foot.map(|foot| vec![customer.point, foot]) else { continue };
        let length = rounded_length(space.length(&points));
        let cost = match (&description.attach_cost, description.edge_cost) {
            (None, Some(cost)) => Ok(cost),
            (own, _) => converted(own.as_ref().or(formula), length),
        };
        let cost =
            cost.map_err(|cause| fault(&paths[1], customer.line, &customer.record, cause))?;
        builder.edge(
            v,
            Stretch { street: None, points, length: length.to_f64() },
            cost,
            customer.line,
        )?;
    }

    let Builder { instance, names, coordinates, stretches, lines, .. } = builder;
    let mut input = Input::default();
    (input.instance, input.names, input.coordinates) = (instance, Some(names), coordinates);
    let streets = streets.into_iter().map(|street| street.record).collect();
    let customers = customers.into_iter().map(|customer| customer.record).collect();
    let map = Some(Map { crs, space, streets, customers, stretches, summary });
    Ok(Network { input, origin: Origin { lines, map, ..Origin::default() } })
}
