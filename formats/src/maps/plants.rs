//! Plants, and other points that come from a layer of their own or as coordinates.

use prizecut_core::Decimal;
use prizecut_core::text::{ReadError, quoted};
use prizecut_model::internal::tables::{Cell, Heading};

use super::junction_name;
use super::sites::{Reader, Role, Site, counting, names, own_name};
use super::space::{Reach, Space};
use super::values::{Question, X};
use crate::expression::Change;
use crate::layers::{Feature, Point, Record};
use crate::systems::{Reprojection, System};
use crate::{Description, Error, Expression};

const COST: &str = "cost";

impl Reader<'_> {
    /// A plant has a cost, and any other point has none.
    pub fn points(
        &self,
        mut features: Vec<Feature>,
        role: Role,
        warnings: &mut Vec<String>,
    ) -> Result<Vec<Site>, ReadError> {
        self.check_shapes(&mut features)?;
        let formula = self.description.plant_cost.as_ref().filter(|_| role == Role::Plant);
        let has_x = role == Role::Plant
            && formula.map_or(self.source.headings.has(COST), Expression::has_x);
        if let Some(name) =
            self.source.headings.iter().find(|own| Heading::new(own).mentions_price())
            && role == Role::Plant
            && formula.is_none()
            && !has_x
        {
            warnings.push(format!(
                "the plants' property {} is not used, so they are free; see --plant-cost",
                quoted(name)
            ));
        }
        let change = Change::new(formula, None);
        let question = Question {
            noun: "plant's cost",
            x: if has_x { X::Property(COST, "--plant-cost") } else { X::Unused },
            operands: &change.operands,
            measures: &[],
            apply: &|x, cells: &[Cell]| change.apply(x.or(Some(Decimal::ZERO)), cells),
            is_exempt: &|_| false,
            selects: true,
        };
        let costs = self.ask(question, &features, warnings)?;
        let features = counting(features, &costs);
        if features.is_empty() {
            return Err(self.source.error("it has no point to use"));
        }
        let naming =
            self.description.name_column.as_deref().filter(|own| self.source.headings.has(own));
        let given = Vec::from_iter(
            features.iter().map(|own| (own_name(&own.record, naming), own.record.number)),
        );
        let names = names(&given, if role == Role::Plant { "plant" } else { "place" }, warnings);
        let mut sites = self.sites(features, role, warnings)?;
        for ((site, name), (_, values)) in sites.iter_mut().zip(names).zip(costs) {
            (site.name, site.cost) = (name, values.value.unwrap_or_default());
            if site.cost.is_negative() {
                return Err(self.source.fault(
                    site.line,
                    &site.record,
                    format!("the cost {} is negative", site.cost),
                ));
            }
        }
        Ok(sites)
    }
}

/// Such as `10.002,50.003`.
pub(super) fn coordinates(text: &str) -> Option<Point> {
    let (x, y) = text.split_once(',')?;
    let [x, y] = [x, y].map(|own| own.trim().parse::<f64>().ok().filter(|own| own.abs() < 1e12));
    Some([x? + 0.0, y? + 0.0])
}

/// Finds coordinates on a map. They are in its system, or else longitude and latitude.
pub(super) struct Locator<'a> {
    /// The system and one of its points, if the map is projected and nowhere near its origin.
    pub projected: Option<(&'a System, Point)>,
    pub space: Space<'a>,
}

impl Locator<'_> {
    fn locate(&self, given: Point) -> Point {
        let target = self.projected.filter(|_| Reach::of([given].into_iter()).fits_degrees());
        let way =
            target.and_then(|own| Reprojection::new((&System::degrees(), given), own).ok()?);
        way.and_then(|own| own.apply(given)).map_or(given, |point| self.space.rounded(point))
    }

    /// The vertex for some coordinates, which are its name.
    pub fn place(&self, given: Point) -> Site {
        Site {
            point: self.locate(given),
            name: junction_name(given),
            role: Role::Place,
            ..Site::default()
        }
    }

    /// Those of `--plant`, whose numbers begin after that of the last other one.
    pub fn plants(&self, description: &Description, last: usize) -> Result<Vec<Site>, Error> {
        let plant = |(number, text): (usize, &String)| {
            let refusal = |cause: &str| Error::Usage(format!("--plant {}: {cause}", quoted(text)));
            let (place, cost) = match text.rsplit_once(',').filter(|own| own.0.contains(',')) {
                Some((place, cost)) => (place, Some(cost.trim().parse::<Decimal>().ok())),
                None => (&**text, None),
            };
            let given = coordinates(place).filter(|_| cost.is_none_or(|own| own.is_some()));
            let given = given.ok_or_else(|| {
                refusal("expected X,Y or X,Y,COST; --root names a point of the customers' layer")
            })?;
            let usual = description.plant_cost.as_ref().filter(|_| cost.is_none());
            let usual = usual.map(|own| own.at(None, &vec![Cell::default(); own.operands().len()]));
            let usual = usual.transpose().map_err(|cause| refusal(&format!("its cost {cause}")))?;
            match cost.flatten().or(usual).unwrap_or_default() {
                cost if cost.is_negative() => Err(refusal("its cost is negative")),
                cost => Ok(Site {
                    point: self.locate(given),
                    name: format!("plant-{number}"),
                    record: Record { id: Some(junction_name(given)), ..Record::default() },
                    role: Role::Plant,
                    cost,
                    ..Site::default()
                }),
            }
        };
        (last + 1..).zip(&description.plant).map(plant).collect()
    }
}
