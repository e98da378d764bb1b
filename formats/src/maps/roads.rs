//! Which features are the streets, and their values.

use std::collections::HashMap;

use prizecut_core::text::ReadError;
use prizecut_model::internal::tables::{Cell, Failure, Values};

use super::pricing::{LENGTH, Pricing, rounded_length};
use super::space::Space;
use super::streets::{Key, key};
use super::values::{Question, X};
use crate::expression::Change;
use crate::layers::{Feature, Layer, Point, Record, Shape, Source};
use crate::{Description, counted};

/// In longitude and latitude, no street runs straight for longer than this.
const LONGEST_SEGMENT: f64 = 100_000.0;

pub(super) struct Street {
    pub line: usize,
    pub record: Record,
    pub lines: Vec<Vec<Point>>,
    pub values: Values,
}

fn length(lines: &[Vec<Point>], space: Space<'_>) -> f64 {
    lines.iter().map(|line| space.length(line)).sum()
}

/// Whether a tag of OpenStreetMap is there, and does not say no.
pub(super) fn is_tagged(feature: &Feature, tag: &str) -> bool {
    feature.record.get(tag).is_some_and(|own| own != "no")
}

/// Leaves out the features without a geometry, if that is asked.
pub(super) fn drop_shapeless(
    layer: &mut Layer,
    description: &Description,
    warnings: &mut Vec<String>,
) -> Result<(), ReadError> {
    let Layer { source, features } = layer;
    let Some(first) = features.iter().find(|own| own.shape == Shape::Missing) else {
        return Ok(());
    };
    if !description.skip_missing {
        let lack = if source.is_table { "coordinates" } else { "geometry" };
        let cause = format!("it has no {lack}; --skip-missing leaves such features out");
        return Err(source.fault(first.line, &first.record, cause));
    }
    let count = features.extract_if(.., |own| own.shape == Shape::Missing).count();
    warnings
        .push(format!("{} without a geometry left out", counted(count, ["feature", "features"])));
    Ok(())
}

/// Takes the lines out of a layer. OpenStreetMap draws a square or a building as a closed line,
/// which becomes an area and stays.
pub(super) fn take_lines(layer: &mut Layer) -> Result<Vec<Feature>, ReadError> {
    for feature in &mut layer.features {
        if let Shape::Other(what @ "both lines and areas") = feature.shape {
            return Err(layer.source.fault(
                feature.line,
                &feature.record,
                format!("it has {what}"),
            ));
        }
        let is_area = feature.record.get("area").is_some_and(|own| own == "yes")
            || is_tagged(feature, "building");
        if let Some(area) = is_area.then(|| feature.shape.enclosed()).flatten() {
            feature.shape = area;
        }
    }
    let lines =
        Vec::from_iter(layer.features.extract_if(.., |own| matches!(own.shape, Shape::Lines(_))));
    if lines.is_empty() {
        Err(layer.source.error("the map has no lines to be its streets"))
    } else {
        Ok(lines)
    }
}

/// The lines that count.
pub(super) fn read(
    (source, features): (&Source, Vec<Feature>),
    (space, pricing): (Space<'_>, &Pricing<'_>),
    description: &Description,
    warnings: &mut Vec<String>,
) -> Result<Vec<Street>, ReadError> {
    warnings.extend(
        doubt_of_degrees(&features, space, description).into_iter().chain(pricing.doubt(source)),
    );
    let change = Change::new(description.convert_costs.as_ref(), description.keep_edges.as_ref());
    let has_condition = description.keep_edges.is_some();
    let x = match (&pricing.property, description.edge_cost) {
        (Some(name), _) => X::Property(name, "--cost-column"),
        (None, Some(cost)) => X::Constant(cost),
        (None, None) if change.needs_x() && (has_condition || !change.operands.is_empty()) => {
            X::Measure
        }
        // The length is measured later, once the streets are joined.
        (None, None) => X::Unused,
    };
    let measure = |own: &Feature| match &own.shape {
        Shape::Lines(lines) => Some(rounded_length(length(lines, space))),
        _ => None,
    };
    // So is the cost, of which only a missing cell matters here.
    let apply = |x: Option<_>, cells: &[Cell]| {
        let x = x.or(Some(1.into()));
        match change.keeps(x, cells)?.then(|| change.convert(x, cells)) {
            Some(Err(Failure::Other(_))) => Ok(x),
            other => other.unwrap_or(Ok(None)),
        }
    };
    let question = Question {
        noun: "cost",
        x,
        operands: &change.operands,
        measures: &[(LENGTH, &measure)],
        apply: &apply,
        is_exempt: &|_| false,
        selects: true,
    };
    let mut found =
        question.ask((source, &features), description, warnings)?.into_iter().peekable();
    let street = |(place, Feature { line, record, shape }): (usize, Feature)| {
        let (values, Shape::Lines(lines)) = (found.next_if(|own| own.0 == place)?.1, shape) else {
            return None;
        };
        Some(Street { line, record, lines, values })
    };
    let mut streets = Vec::from_iter(features.into_iter().enumerate().filter_map(street));
    let others = streets.iter().filter(|own| own.record.get("highway").is_none()).count();
    if (1..streets.len()).contains(&others) {
        let lines = counted(others, ["line has", "lines have"]);
        warnings.push(format!(
            "{lines} no `highway`, and may be no street; --keep-edges highway leaves such lines out"
        ));
    }
    drop_copies(&mut streets, space, pricing);
    if streets.is_empty() {
        Err(source.error("no street is left; see --keep-edges"))
    } else {
        Ok(streets)
    }
}

fn doubt_of_degrees(
    features: &[Feature],
    space: Space<'_>,
    description: &Description,
) -> Option<String> {
    let is_assumed = matches!(space, Space::Degrees) && description.coordinates.is_none();
    let is_long = |pair: &[Point]| {
        let scale = space.scale(pair[0]);
        (0..2).any(|i| (pair[0][i] - pair[1][i]).abs() * scale[i] > LONGEST_SEGMENT)
    };
    let has_long = |own: &Feature| matches!(&own.shape, Shape::Lines(lines) if lines.iter().flat_map(|line| line.windows(2)).any(is_long));
    (is_assumed && features.iter().any(has_long)).then(|| {
        "as longitude and latitude, the coordinates give a street of over 100 km without a \
         bend; say --coordinates plane if they are metres, or --coordinates degrees"
            .into()
    })
}

/// Takes the lines from each street that has a copy which costs no more. Every copy would be
/// cut wherever a customer is attached to one.
fn drop_copies(streets: &mut [Street], space: Space<'_>, pricing: &Pricing<'_>) {
    let mut kept: HashMap<Vec<Vec<Key>>, usize> = HashMap::new();
    for place in 0..streets.len() {
        let course = |line: &Vec<_>| {
            let forth: Vec<Key> = line.iter().copied().map(key).collect();
            forth.iter().rev().copied().collect::<Vec<_>>().min(forth)
        };
        let first = kept.entry(streets[place].lines.iter().map(course).collect()).or_insert(place);
        if *first == place {
            continue;
        }
        let length = rounded_length(length(&streets[place].lines, space));
        // One whose cost is at fault stays, to be named later.
        if let [Ok(old), Ok(new)] =
            [*first, place].map(|i| pricing.of_street(&streets[i].values, length))
        {
            let dearer = if new < old { std::mem::replace(first, place) } else { place };
            streets[dearer].lines.clear();
        }
    }
}
