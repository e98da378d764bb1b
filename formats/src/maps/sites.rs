//! The points that are attached to the streets, and what reading any kind of them needs.

use std::borrow::Cow;
use std::collections::{BTreeSet, HashMap};

use prizecut_core::Decimal;
use prizecut_core::text::ReadError;
use prizecut_model::internal::first_few;
use prizecut_model::internal::tables::{Cell, Values};
use serde::{Deserialize, Serialize};

use super::pricing::{LENGTH, rounded_length};
use super::space::Space;
use super::values::{Measure, Question, X};
use crate::layers::{Feature, Point, Record, Shape, Source};
use crate::{Description, counted};

pub(super) const AREA: &str = "area";

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Role {
    #[default]
    Customer,
    Plant,
    /// Coordinates that stand for a vertex, or a point from a list of vertices.
    Place,
}

#[derive(Default)]
pub(super) struct Site {
    /// The place of its layer, if it has one, and where it begins there.
    pub layer: Option<usize>,
    pub line: usize,
    pub record: Record,
    pub point: Point,
    pub name: String,
    pub role: Role,
    pub prize: Decimal,
    pub demand: Decimal,
    /// That of opening a plant.
    pub cost: Decimal,
    /// For `--attach-cost`.
    pub cells: Vec<Cell>,
}

/// Reads the points and the areas of one layer.
#[derive(Clone, Copy)]
pub(super) struct Reader<'a> {
    pub layer: usize,
    pub source: &'a Source,
    pub space: Space<'a>,
    pub description: &'a Description,
}

impl Reader<'_> {
    /// Makes each closed line an area, and refuses what is then neither that nor a point.
    pub fn check_shapes(&self, features: &mut [Feature]) -> Result<(), ReadError> {
        for Feature { line, record, shape } in features {
            let what = match shape {
                Shape::Lines(_) => {
                    shape.enclosed().map(|area| *shape = area).map_or(Some("a line"), |()| None)
                }
                Shape::Other(what) => Some(*what),
                _ => None,
            };
            if let Some(what) = what {
                return Err(self.source.fault(
                    *line,
                    record,
                    format!("it has {what}, where a single point or an outline is expected"),
                ));
            }
        }
        Ok(())
    }

    /// Asks a question, in which formulas have the `area` of an outline besides its measures.
    pub fn ask(
        &self,
        question: Question<'_>,
        features: &[Feature],
        warnings: &mut Vec<String>,
    ) -> Result<Vec<(usize, Values)>, ReadError> {
        let area = |own: &Feature| match own.shape {
            Shape::Area(corners) => Some(rounded_length(self.space.area(corners))),
            _ => None,
        };
        let has_areas = features.iter().any(|own| matches!(own.shape, Shape::Area(_)));
        let own: Option<Measure<'_>> = has_areas.then_some((AREA, &area));
        let measures = &Vec::from_iter(question.measures.iter().copied().chain(own));
        Question { measures, ..question }.ask((self.source, features), self.description, warnings)
    }

    /// Sites that have all but their names and their values.
    pub fn sites(
        &self,
        features: Vec<Feature>,
        role: Role,
        warnings: &mut Vec<String>,
    ) -> Result<Vec<Site>, ReadError> {
        let operands = self.description.attach_cost.as_ref().map_or(&[][..], |own| own.operands());
        let question = Question {
            noun: "connection's cost",
            x: X::Unused,
            operands,
            measures: &[(LENGTH, &|_| None)],
            apply: &|_, _| Ok(Some(Decimal::ZERO)),
            is_exempt: &|_| role != Role::Customer,
            selects: false,
        };
        let found =
            if operands.is_empty() { Vec::new() } else { self.ask(question, &features, warnings)? };
        let mut cells = found.into_iter().map(|own| own.1.cells);
        let site = |Feature { line, record, shape }| {
            let point = match shape {
                Shape::Area([centre, ..]) => self.space.rounded(centre),
                _ => shape.points().next().unwrap_or_default(),
            };
            Site {
                layer: Some(self.layer),
                line,
                record,
                point,
                role,
                cells: cells.next().unwrap_or_default(),
                ..Site::default()
            }
        };
        Ok(features.into_iter().map(site).collect())
    }
}

/// The features at the places of some values.
pub(super) fn counting(features: Vec<Feature>, values: &[(usize, Values)]) -> Vec<Feature> {
    let mut places = values.iter().map(|own| own.0).peekable();
    let counts = |own: &(usize, Feature)| places.next_if_eq(&own.0).is_some();
    features.into_iter().enumerate().filter(counts).map(|own| own.1).collect()
}

/// From the property if one is given, or else from `name` or `id`.
pub(super) fn own_name<'a>(record: &'a Record, property: Option<&str>) -> Option<Cow<'a, str>> {
    match property {
        Some(property) => record.get(property),
        None => record.get("name").or_else(|| record.get("id")),
    }
}

/// A name for each feature, given its own and its number. One that has none is as `point-7`, and a
/// repeated name gets such a number too.
pub(super) fn names(
    given: &[(Option<Cow<'_, str>>, usize)],
    noun: &str,
    warnings: &mut Vec<String>,
) -> Vec<String> {
    let mut uses: HashMap<&str, usize> = HashMap::new();
    given
        .iter()
        .filter_map(|own| own.0.as_deref())
        .for_each(|name| *uses.entry(name).or_default() += 1);
    let repeated = BTreeSet::from_iter(uses.iter().filter(|own| *own.1 > 1).map(|own| *own.0));
    if !repeated.is_empty() {
        warnings.push(format!(
            "{} shared by several {noun}s, which get their features' numbers added: {}{}",
            counted(repeated.len(), ["name is", "names are"]),
            first_few(&Vec::from_iter(&repeated)),
            if noun == "point" { "; see --name-column" } else { "" }
        ));
    }
    let name = |(own, number): &(Option<Cow<'_, str>>, usize)| match own.as_deref() {
        Some(name) if uses[name] == 1 => name.to_owned(),
        other => {
            let mut name = format!("{}-{number}", other.unwrap_or(noun));
            while uses.contains_key(&*name) {
                name.push('_');
            }
            name
        }
    };
    given.iter().map(name).collect()
}
