//! Streets and customers in GeoJSON, as a network.
//!
//! The vertices are the customers, and the *junctions*: where a street ends, meets another, or has
//! a customer attached. An edge is the stretch of a street between two junctions, or a customer's
//! connection.

pub(crate) mod document;
mod features;
mod graph;
mod index;
mod pricing;
mod space;
mod streets;
mod values;

use prizecut_core::text::{ReadError, quoted};
use prizecut_core::{Input, VertexId};
use prizecut_model::internal::{Losses, first_few};
use serde::{Deserialize, Serialize};

use document::{Point, Record};
use features::Features;
use index::Crowded;
pub(crate) use space::Space;
use streets::{Line, Streets, TOUCHING};

use crate::network::Columns;
use crate::networks::Opened;
use crate::{Description, Error, Network, counted};

/// The default of `--attach-within`.
const ATTACH_WITHIN: f64 = 100.0;
/// An end this near to a street that it does not meet gets a warning, unless it reaches that
/// place within so short a walk.
const NEAR: f64 = 2.0;
const LEEWAY: f64 = 6.0;

/// What a network keeps of its map, to write and draw solutions.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Map {
    /// As JSON.
    pub crs: Option<String>,
    pub space: Space,
    pub streets: Vec<Record>,
    /// By vertex: the customers come first.
    pub customers: Vec<Record>,
    /// By edge.
    pub stretches: Vec<Stretch>,
    /// How the streets and the customers were read, in words.
    pub summary: [String; 2],
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Stretch {
    /// `None` for a connection.
    pub street: Option<usize>,
    pub points: Vec<Point>,
    pub length: f64,
}

impl Map {
    /// The properties by edge and by vertex, as a table has them.
    fn columns(&self) -> [Columns; 2] {
        let of_edges =
            self.stretches.iter().map(|own| own.street.map(|street| &self.streets[street]));
        [of_edges.collect::<Vec<_>>(), self.customers.iter().map(Some).collect()].map(|records| {
            let headings = values::headings(records.iter().flatten().copied());
            let row = |record: &Option<&Record>| {
                headings
                    .iter()
                    .map(|name| record.and_then(|own| own.get(name)).unwrap_or_default())
                    .collect()
            };
            Columns { rows: records.iter().map(row).collect(), headings }
        })
    }
}

fn junction_name([x, y]: Point) -> String {
    format!("{x},{y}")
}

/// The name of the junction at some coordinates, however their numbers are spelt.
pub(crate) fn junction_at(text: &str) -> Option<String> {
    let (x, y) = text.split_once(',')?;
    let [x, y] = [x, y].map(|number| number.trim().parse::<f64>().ok());
    Some(junction_name([x? + 0.0, y? + 0.0]))
}

/// A warning if the attached customers are not all on one network of streets.
fn doubt_of_parts(input: &Input, feet: &[Option<Point>]) -> Option<String> {
    let is_attached = |v: VertexId| feet.get(v.index()).is_some_and(Option::is_some);
    let mut groups = input.instance.groups(is_attached, |_| true);
    groups.sort_by_key(|group| std::cmp::Reverse(group.len()));
    let apart = Vec::from_iter(groups.iter().skip(1).flatten().map(|&v| input.name(v)));
    (!apart.is_empty()).then(|| {
        let points = counted(apart.len(), ["point is", "points are"]);
        format!(
            "{points} attached to streets that do not lead to the other {}: {}",
            groups[0].len(),
            first_few(&apart)
        )
    })
}

/// `named` has the names of the required vertices and the like.
pub(crate) fn load(
    file: Opened,
    description: &Description,
    named: &[String],
) -> Result<Network, Error> {
    let mut warnings = Vec::new();
    let mut features = Features::read(file, description, named, &mut warnings)?;
    if description.cost_column.is_some()
        && description.attach_cost.is_none()
        && !features.customers.is_empty()
    {
        let cause = "with --cost-column, say what a customer's connection of the length x costs: \
                     --attach-cost '50 * x', or 0";
        return Err(Error::Usage(cause.into()));
    }
    let path = features.paths[0].clone();
    let crowded = |Crowded| {
        let cause = "so many streets overlap, cross or lie near the same points that comparing them \
            exceeds the limit of work: remove copies, or lower --attach-within and --join-within";
        ReadError::new(&path, 0, cause)
    };
    let streets = joined(&mut features, description).map_err(crowded)?;
    if doubt_joints(&streets, features.space, description, &mut warnings).is_err() {
        warnings.push(
            "too many streets cross or nearly meet to list the places; they are not joined there"
                .into(),
        );
    }

    let limit = description.attach_within.map_or(ATTACH_WITHIN, |limit| limit.to_f64());
    let points: Vec<Point> = features.customers.iter().map(|customer| customer.point).collect();
    let (lines, feet) = streets.attach(&points, limit).map_err(crowded)?;
    let far = features.customers.iter().zip(&feet).filter(|own| own.1.is_none());
    let (far, unit) = (Vec::from_iter(far.map(|own| &own.0.name)), features.space.unit());
    let remedy =
        format!("{limit} {unit} from every street: {}; see --attach-within", first_few(&far));
    if far.len() == feet.len() && !far.is_empty() {
        let cause = format!(
            "all points are more than {remedy}, and check that both files have the same coordinates"
        );
        return Err(ReadError::new(&features.paths[1], 0, cause).into());
    } else if !far.is_empty() {
        let points =
            counted(far.len(), ["point cannot be connected", "points cannot be connected"]);
        warnings.push(format!("{points}, being more than {remedy}"));
    }

    let summary = summary(&features, description, feet.len() - far.len(), limit);
    let mut network = graph::build(features, description, &lines, &feet, summary)?;
    warnings.extend(doubt_of_parts(&network.input, &feet));
    network.input.warnings = warnings;
    network.origin.kept =
        network.origin.map.as_ref().filter(|_| description.keep_columns).map(Map::columns);
    Ok(network)
}

fn reach(description: &Description) -> f64 {
    description.join_within.map_or(0.0, |x| x.to_f64())
}

/// The streets' lines, joined as far as is asked.
fn joined(features: &mut Features, description: &Description) -> Result<Streets, Crowded> {
    let mut lines = Vec::new();
    for (street, own) in features.streets.iter_mut().enumerate() {
        for mut points in std::mem::take(&mut own.lines) {
            points.dedup();
            lines.extend((points.len() > 1).then_some(Line { street, points }));
        }
    }
    let (space, reach) = (features.space, reach(description));
    let mut streets = Streets::new(space, lines);
    if description.join_crossings || reach > 0.0 {
        streets = streets.join_crossings(if description.join_crossings {
            f64::INFINITY
        } else {
            reach
        })?;
    }
    let gaps = streets.gaps(reach.max(TOUCHING), TOUCHING)?;
    streets.bridge(gaps)
}

/// Warns of where else the streets might be joined.
fn doubt_joints(
    streets: &Streets,
    space: Space,
    description: &Description,
    warnings: &mut Vec<String>,
) -> Result<(), Crowded> {
    if !description.join_crossings
        && let crossings @ [first, ..] = &streets.crossings()?[..]
    {
        warnings.push(format!(
            "streets cross without a common point in {}, as at {}, and are not joined there; see \
             --join-crossings",
            counted(crossings.len(), ["place", "places"]),
            junction_name(*first)
        ));
    }
    let mut gaps = streets.gaps(NEAR, LEEWAY)?;
    gaps.retain(|gap| gap.width() > reach(description));
    gaps.dedup_by_key(|gap| gap.end);
    if let Some(least) = gaps.iter().min_by(|a, b| a.width().total_cmp(&b.width())) {
        let widest = gaps.iter().map(|gap| gap.width()).fold(0.0, f64::max);
        warnings.push(format!(
            "streets nearly meet but do not in {}, as at {} with a gap of {:.3} {}; --join-within {} \
             joins them all",
            counted(gaps.len(), ["place", "places"]),
            junction_name(least.end),
            least.width(),
            space.unit(),
            (100.0 * widest + 1.0).floor() / 100.0
        ));
    }
    Ok(())
}

fn summary(
    features: &Features,
    description: &Description,
    attached: usize,
    limit: f64,
) -> [String; 2] {
    let (unit, is_plane) = (features.space.unit(), features.space == Space::Plane);
    let length = if is_plane { "length in the coordinates' unit" } else { "length in metres" };
    let of = |formula: &Option<_>, source: String| match formula {
        Some::<crate::Expression>(formula) => format!("{formula} of {source}"),
        None => source,
    };
    let cost = description
        .cost_column
        .as_ref()
        .map(quoted)
        .or(description.edge_cost.map(|x| x.to_string()));
    let per = match features.pricing.per {
        Some(1) => format!(", times the {length}"),
        Some(units) => format!(", times the {length} over {units}"),
        None => String::new(),
    };
    let prize = description.equal_prize.map(|prize| prize.to_string());
    let prize =
        prize.unwrap_or_else(|| quoted(description.prize_column.as_deref().unwrap_or("prize")));
    [
        format!(
            "{}; cost = {}{per}",
            features.streets.len(),
            of(&description.convert_costs, cost.unwrap_or(length.into()))
        ),
        format!(
            "{}, {attached} within {limit} {unit} of a street; prize = {}",
            features.customers.len(),
            of(&description.convert_prizes, prize)
        ),
    ]
}
