//! Which features are customers, and their names, prizes and demands.

use std::borrow::Cow;

use prizecut_core::Decimal;
use prizecut_core::text::{ReadError, quoted};
use prizecut_model::internal::first_few;
use prizecut_model::internal::tables::{Cell, Operand, Values};

use super::pricing::described;
use super::roads::is_tagged;
use super::sites::{AREA, Reader, Role, Site, counting, names, own_name};
use super::values::{Question, X, is_measure};
use crate::expression::Change;
use crate::layers::{Feature, Headings, Record, Shape};
use crate::{Expression, counted};

/// Properties that show an export from OpenStreetMap.
const OSM: [&str; 6] = ["highway", "building", "@id", "osm_id", "osmid", "other_tags"];

/// The vertices that the options name, which need no prize.
pub(super) struct Named<'a> {
    pub words: &'a [String],
    pub has: &'a dyn Fn(&str, &Feature) -> bool,
}

fn is_area(feature: &Feature) -> bool {
    matches!(feature.shape, Shape::Area(_))
}

/// A warning that some features are not used.
pub(super) fn left_out(features: &[Feature], reason: &str) -> Option<String> {
    let (areas, all) = (features.iter().filter(|own| is_area(own)).count(), features.len());
    let lines = features.iter().filter(|own| matches!(own.shape, Shape::Lines(_))).count();
    let kinds = [
        (all - areas - lines, ["point", "points"]),
        (lines, ["line", "lines"]),
        (areas, ["area", "areas"]),
    ];
    let counts =
        Vec::from_iter(kinds.iter().filter(|own| own.0 > 0).map(|own| counted(own.0, own.1)));
    (all > 0).then(|| format!("{} {reason}", counts.join(" and ")))
}

impl Reader<'_> {
    fn change(&self) -> Change<'_> {
        Change::new(self.description.convert_prizes.as_ref(), self.description.keep_prizes.as_ref())
    }

    fn x(&self, is_needed: bool) -> X<'_> {
        let property = self.description.prize_column.as_deref();
        match self.description.equal_prize {
            Some(prize) => X::Constant(prize),
            None if is_needed || property.is_some() => X::Property(
                property.unwrap_or("prize"),
                "--prize-column, --convert-prizes and --equal-prize",
            ),
            None => X::Unused,
        }
    }

    fn name<'r>(&self, record: &'r Record) -> Option<Cow<'r, str>> {
        let property = self.description.name_column.as_deref();
        own_name(record, property).or(record
            .id
            .as_deref()
            .filter(|_| property.is_none())
            .map(Cow::from))
    }

    /// Takes out the features that are there for another reason: the areas among the streets, and
    /// what else OpenStreetMap has, unless it has a value or is named.
    fn take_strays(&self, features: &mut Vec<Feature>, named: &Named<'_>) -> Vec<Feature> {
        let (change, is_shared) = (self.change(), self.layer == 0);
        let is_osm = OSM.iter().any(|name| self.source.headings.has(name));
        let has_buildings = features.iter().any(|own| is_area(own) && is_tagged(own, "building"));
        let has_any = |own: &Feature, operands: &[Operand]| {
            operands.iter().any(|it| own.record.get(&it.name).is_some())
        };
        let operands = change.formula.map_or(&[][..], Expression::operands);
        let has_area = operands.iter().any(|own| is_measure(own, AREA));
        let has_value = |own: &Feature| match self.x(change.needs_x()) {
            X::Property(name, _) => own.record.get(name).is_some(),
            X::Constant(_) => {
                is_tagged(own, "building")
                    || has_any(own, &change.operands)
                    || !(is_area(own) || has_buildings)
            }
            _ if has_area && is_area(own) => !is_osm || is_tagged(own, "building"),
            _ => has_any(own, operands) && !(has_area && has_buildings),
        };
        // Then a misspelt property is an error.
        let is_asked = self.description.prize_column.is_some() || change.formula.is_some();
        if (is_asked || !is_shared) && !features.iter().any(has_value) {
            return Vec::new();
        }
        let is_named = |own: &Feature| {
            (named.has)(
                &self
                    .name(&own.record)
                    .unwrap_or_else(|| format!("point-{}", own.record.number).into()),
                own,
            )
        };
        let is_stray = |own: &mut Feature| match own.shape {
            Shape::Lines(_) => has_buildings && own.shape.enclosed().is_none(),
            Shape::Area(_) if !is_shared && (!has_buildings || is_tagged(own, "building")) => false,
            _ => {
                (is_area(own) || (is_osm && (is_shared || has_buildings)))
                    && !has_value(own)
                    && !is_named(own)
            }
        };
        features.extract_if(.., is_stray).collect()
    }

    /// The customers, and their prizes and their demands in words.
    pub fn customers(
        &self,
        mut features: Vec<Feature>,
        named: &Named<'_>,
        warnings: &mut Vec<String>,
    ) -> Result<(Vec<Site>, [String; 2]), ReadError> {
        let strays = self.take_strays(&mut features, named);
        let place = if self.layer == 0 { "streets" } else { "buildings" };
        warnings.extend(left_out(&strays, &format!("among the {place} left out, having no prize")));
        self.check_shapes(&mut features)?;
        if features.is_empty() && self.layer > 0 {
            warnings.push(format!("{} has no customers", self.source.label().display()));
        }

        let given =
            Vec::from_iter(features.iter().map(|own| (self.name(&own.record), own.record.number)));
        if let Some(name) = self
            .description
            .name_column
            .as_ref()
            .filter(|_| !given.is_empty() && given.iter().all(|own| own.0.is_none()))
        {
            let known = Headings::of(features.iter().map(|own| &own.record)).listed();
            return Err(self.source.error(format!(
                "no point has the property {}; they have {known}. See --name-column",
                quoted(name)
            )));
        }
        let mut names = names(&given, "point", warnings);
        let is_exempt =
            Vec::from_iter(names.iter().zip(&features).map(|(name, own)| (named.has)(name, own)));
        let change = self.change();
        let question = Question {
            noun: "prize",
            x: self.x(change.needs_x()),
            operands: &change.operands,
            measures: &[],
            apply: &|x, cells: &[Cell]| change.apply(x, cells),
            is_exempt: &|place| is_exempt[place],
            selects: true,
        };
        let mut x = match question.x {
            X::Constant(prize) => prize.to_string(),
            _ => quoted(self.description.prize_column.as_deref().unwrap_or("prize")),
        };
        let prizes = self.ask(question, &features, warnings).map_err(|mut error| {
            if error.cause.contains("is missing") && !named.words.is_empty() {
                error.cause += &format!(
                    ". A required point needs none, and the names given are {}",
                    first_few(named.words)
                );
            }
            error
        })?;
        let features = counting(features, &prizes);
        let demands = self.demands(&features, &|place| is_exempt[prizes[place].0], warnings)?;

        let prize = described(change.formula, x.clone());
        match &demands {
            Some(own) => x.clone_from(&own.1),
            None if matches!(self.x(change.needs_x()), X::Property(..)) => {}
            None => x = "the prize".into(),
        }
        let mut sites = self.sites(features, Role::Customer, warnings)?;
        for (i, (site, (place, values))) in sites.iter_mut().zip(&prizes).enumerate() {
            let demand =
                demands.as_ref().map_or(values.given.or(values.value), |own| own.0[i].1.value);
            (site.prize, site.demand) =
                (values.value.unwrap_or_default(), demand.unwrap_or(Decimal::ZERO));
            site.name = std::mem::take(&mut names[*place]);
        }
        Ok((sites, [prize, x]))
    }

    /// By `--demand`, or else by a property `demand` if all have one; and that in words.
    #[allow(clippy::type_complexity)]
    fn demands(
        &self,
        features: &[Feature],
        is_exempt: &dyn Fn(usize) -> bool,
        warnings: &mut Vec<String>,
    ) -> Result<Option<(Vec<(usize, Values)>, String)>, ReadError> {
        let ask = |formula: &Expression, warnings: &mut Vec<String>| {
            let x = if formula.has_x() { self.x(true) } else { X::Unused };
            let apply = &|x, cells: &[Cell]| formula.at(x, cells).map(Some);
            let question = Question {
                noun: "demand",
                x,
                operands: formula.operands(),
                measures: &[],
                apply,
                is_exempt,
                selects: false,
            };
            self.ask(question, features, warnings).map(|values| (values, formula.to_string()))
        };
        let usual = || "`demand`".parse().ok().filter(|_| self.source.headings.has("demand"));
        match &self.description.demand {
            Some(formula) => ask(formula, warnings).map(Some),
            None => {
                let found = usual().map(|formula| ask(&formula, &mut Vec::new())).transpose();
                let cause = |error: &ReadError| {
                    error.cause.split(';').next().unwrap_or_default().to_owned()
                };
                let doubt = |error| {
                    format!(
                        "the property `demand` is not used, since {}; see --demand",
                        cause(error)
                    )
                };
                warnings.extend(found.as_ref().err().map(doubt));
                Ok(found.unwrap_or_default())
            }
        }
    }
}
