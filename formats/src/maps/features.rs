//! Which features of a map's files are streets and which are customers, and what each is worth.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use prizecut_core::Decimal;
use prizecut_core::text::{ReadError, quoted};
use prizecut_model::internal::tables::{Heading, Switch};
use prizecut_model::internal::{first_few, plain_spelling};

use super::document::{self, Document, Feature, Point, Record, Shape};
use super::pricing::Pricing;
use super::space::{Space, system};
use super::values::{headings, lacking, names, number, rounded_length};
use crate::load::convert;
use crate::networks::Opened;
use crate::{Description, Error, InputFormat, counted};

/// In longitude and latitude, no street runs straight for longer than this.
const LONGEST_SEGMENT: f64 = 100_000.0;

pub(super) struct Street {
    pub line: usize,
    pub record: Record,
    pub lines: Vec<Vec<Point>>,
    /// What its property gives, before any conversion. With `None`, its length stands in.
    pub value: Option<Decimal>,
}

impl Street {
    pub fn length(&self, space: Space) -> f64 {
        self.lines.iter().map(|line| space.length(line)).sum()
    }
}

pub(super) struct Customer {
    pub line: usize,
    pub record: Record,
    pub point: Point,
    pub name: String,
    pub prize: Decimal,
}

pub(super) struct Features {
    /// The files of the streets and of the customers.
    pub paths: [PathBuf; 2],
    pub crs: Option<String>,
    pub space: Space,
    pub pricing: Pricing,
    pub streets: Vec<Street>,
    pub customers: Vec<Customer>,
}

pub(super) fn fault(path: &Path, line: usize, record: &Record, cause: impl AsRef<str>) -> Error {
    ReadError::new(path, line, format!("feature {}: {}", record.number, cause.as_ref())).into()
}

fn parse(file: Opened, warnings: &mut Vec<String>) -> Result<(PathBuf, Document), ReadError> {
    let path = file.name.clone();
    let document = document::parse(&file.into_text(true, warnings)?);
    document.map_err(|(line, cause)| ReadError::new(&path, line, cause)).map(|own| (path, own))
}

impl Features {
    /// A point that `named` lists needs no prize.
    pub fn read(
        file: Opened,
        description: &Description,
        named: &[String],
        warnings: &mut Vec<String>,
    ) -> Result<Self, Error> {
        let (path, Document { crs, features }) = parse(file, warnings)?;
        let mut own = Self {
            paths: [path.clone(), path],
            crs,
            space: Space::Plane,
            pricing: Pricing::of(description).map_err(Error::Usage)?,
            streets: Vec::new(),
            customers: Vec::new(),
        };
        own.sort(features, 0, description, warnings)?;
        if let Some(prizes) = description.prizes.as_ref().filter(|&own| *own != description.file) {
            own.read_customers(Opened::new(prizes)?, description, warnings)?;
        }
        let streets = own.streets.iter().flat_map(|street| street.lines.iter().flatten());
        let points = streets.copied().chain(own.customers.iter().map(|customer| customer.point));
        let found =
            Space::of(description.coordinates, system(own.crs.as_deref()).as_deref(), points);
        let (space, warning) = found.map_err(|cause| ReadError::new(&own.paths[0], 0, cause))?;
        own.space = space;
        warnings.extend(warning.or_else(|| own.doubt_of_degrees(description)));
        own.value_streets(description, warnings)?;
        own.pricing.drop_copies(&mut own.streets, space);
        own.value_customers(description, named, warnings)?;
        Ok(own)
    }

    fn read_customers(
        &mut self,
        file: Opened,
        description: &Description,
        warnings: &mut Vec<String>,
    ) -> Result<(), Error> {
        if file.format(&Description::new(&file.name)).ok() != Some(InputFormat::Geojson) {
            let cause = "with a map, the prizes must be GeoJSON points; GDAL's ogr2ogr makes those from a table";
            return Err(ReadError::new(&file.name, 0, cause).into());
        }
        let (path, document) = parse(file, warnings)?;
        let systems = [&self.crs, &document.crs].map(|crs| system(crs.as_deref()));
        if systems[0] != systems[1] {
            let [of_streets, own] = systems.map(|code| quoted(code.as_deref().unwrap_or("4326")));
            let cause =
                format!("its coordinate system is {own}, but that of the streets is {of_streets}");
            return Err(ReadError::new(path, 0, cause).into());
        }
        if let count @ 1.. = std::mem::take(&mut self.customers).len() {
            let points = counted(count, ["point", "points"]);
            warnings.push(format!("{points} among the streets left out, since --prizes is given"));
        }
        self.paths[1] = path;
        self.sort(document.features, 1, description, warnings)
    }

    /// Takes the features of the first or the second file.
    fn sort(
        &mut self,
        mut features: Vec<Feature>,
        file: usize,
        description: &Description,
        warnings: &mut Vec<String>,
    ) -> Result<(), Error> {
        drop_inactive(&mut features, &self.paths[file], description.skips_inactive(), warnings)?;
        let mut skipped = 0;
        for Feature { line, record, shape } in features {
            let cause = match shape {
                Shape::Lines(lines) if file == 0 => {
                    self.streets.push(Street { line, record, lines, value: None });
                    continue;
                }
                Shape::Point(point) => {
                    let (name, prize) = Default::default();
                    self.customers.push(Customer { line, record, point, name, prize });
                    continue;
                }
                Shape::Missing if description.skip_missing => {
                    skipped += 1;
                    continue;
                }
                Shape::Missing => {
                    "it has no geometry; --skip-missing leaves such features out".into()
                }
                Shape::Lines(_) => "it is a line, but the prizes must be points".into(),
                Shape::Other(kind) => format!(
                    "it is a {}, but streets must be lines, and customers single points, such as \
                     their buildings' centroids",
                    quoted(kind)
                ),
            };
            return Err(fault(&self.paths[file], line, &record, cause));
        }
        warn_of_skipped(skipped, "a geometry", warnings);
        match file == 0 && self.streets.is_empty() {
            true => {
                Err(ReadError::new(&self.paths[0], 0, "the map has no lines to be its streets")
                    .into())
            }
            false => Ok(()),
        }
    }

    fn doubt_of_degrees(&self, description: &Description) -> Option<String> {
        let is_assumed = self.space == Space::Degrees && description.coordinates.is_none();
        let mut segments =
            self.streets.iter().flat_map(|own| &own.lines).flat_map(|line| line.windows(2));
        let is_long = |pair: &[Point]| {
            let scale = self.space.scale(pair[0]);
            (0..2).any(|i| (pair[0][i] - pair[1][i]).abs() * scale[i] > LONGEST_SEGMENT)
        };
        (is_assumed && segments.any(is_long)).then(|| {
            "as longitude and latitude, the coordinates give a street of over 100 km without a \
             bend; say --coordinates plane if they are metres, or --coordinates degrees"
                .into()
        })
    }

    fn value_streets(
        &mut self,
        description: &Description,
        warnings: &mut Vec<String>,
    ) -> Result<(), Error> {
        let (path, records) =
            (&self.paths[0], Vec::from_iter(self.streets.iter().map(|own| &own.record)));
        let lacks = |property| lacking(&records, "street", property, "--cost-column");
        let property = description.cost_column.as_deref();
        if let Some(cause) = property.and_then(lacks) {
            return Err(ReadError::new(path, 0, cause).into());
        }
        let is_cost = |name: &String| {
            Heading::new(name).mentions_price() || name.eq_ignore_ascii_case("weight")
        };
        let unused = headings(records.iter().copied()).into_iter().find(is_cost);
        if let Some(name) = unused.filter(|_| property.is_none() && description.edge_cost.is_none())
        {
            warnings.push(format!("the streets' property {} is not used: costs follow from lengths; see --cost-column", quoted(name)));
        }
        let mut skipped = 0;
        for mut street in std::mem::take(&mut self.streets) {
            let failed = |cause| fault(path, street.line, &street.record, cause);
            street.value = match property
                .map(|name| number(&street.record, name))
                .transpose()
                .map_err(failed)?
            {
                Some(None) if description.skip_missing => {
                    skipped += 1;
                    continue;
                }
                Some(None) => {
                    return Err(failed(
                        "it has no cost; --skip-missing leaves such streets out".into(),
                    ));
                }
                value => value.flatten().or(description.edge_cost),
            };
            let length = || rounded_length(street.length(self.space));
            let passes = description
                .keep_edges
                .as_ref()
                .map(|test| test.holds(street.value.unwrap_or_else(length)));
            if passes.transpose().map_err(|cause| failed(format!("its cost {cause}")))?
                != Some(false)
            {
                self.streets.push(street);
            }
        }
        warn_of_skipped(skipped, "a cost", warnings);
        match self.streets.is_empty() {
            true => Err(ReadError::new(path, 0, "no street is left; see --keep-edges").into()),
            false => Ok(()),
        }
    }

    fn value_customers(
        &mut self,
        description: &Description,
        named: &[String],
        warnings: &mut Vec<String>,
    ) -> Result<(), Error> {
        let (path, records) =
            (&self.paths[1], Vec::from_iter(self.customers.iter().map(|own| &own.record)));
        let (naming, property) =
            (description.name_column.as_deref(), description.prize_column.as_deref());
        let names = names(&records, naming, warnings);
        let spellings: HashSet<_> = named.iter().map(|name| plain_spelling(name)).collect();
        let is_named = |name: &str| spellings.contains(&plain_spelling(name));
        let needs_prizes = property.is_some() || !names.iter().all(|name| is_named(name));
        let property = property.unwrap_or("prize");
        let lacks = [
            naming.and_then(|name| lacking(&records, "point", name, "--name-column")),
            lacking(&records, "point", property, "--prize-column and --equal-prize")
                .filter(|_| needs_prizes && description.equal_prize.is_none()),
        ];
        if let Some(cause) = lacks.into_iter().flatten().next() {
            return Err(ReadError::new(path, 0, cause).into());
        }
        let mut skipped = 0;
        for (customer, name) in std::mem::take(&mut self.customers).into_iter().zip(names) {
            let failed = |cause| fault(path, customer.line, &customer.record, cause);
            let value = description
                .equal_prize
                .map_or_else(|| number(&customer.record, property), |x| Ok(Some(x)));
            let prize = match value.map_err(failed)? {
                Some(x) => convert(&description.convert_prizes, &description.keep_prizes, x)
                    .map_err(|cause| failed(format!("the prize `{x}` {cause}")))?,
                None if is_named(&name) => None,
                None if description.skip_missing => {
                    skipped += 1;
                    None
                }
                None => {
                    let named = if named.is_empty() {
                        String::new()
                    } else {
                        format!(": the names given are {}", first_few(named))
                    };
                    let cause = format!(
                        "has no prize, and is not required{named}; --skip-missing leaves such points out"
                    );
                    return Err(failed(format!("{} {cause}", quoted(name))));
                }
            };
            if prize.is_some() || is_named(&name) {
                self.customers.push(Customer {
                    name,
                    prize: prize.unwrap_or_default(),
                    ..customer
                });
            }
        }
        warn_of_skipped(skipped, "a prize", warnings);
        Ok(())
    }
}

/// Deals with the features that a property such as `in_service` switches off, as a table does.
fn drop_inactive(
    features: &mut Vec<Feature>,
    path: &Path,
    skip: Option<bool>,
    warnings: &mut Vec<String>,
) -> Result<(), ReadError> {
    let mut names = headings(features.iter().map(|own| &own.record));
    let mut seen = HashSet::new();
    names.retain(|name| skip != Some(false) && seen.insert(Heading::new(name).simplified));
    for name in names {
        let Some(switch) = Switch::headed(&name) else { continue };
        let is_off = |own: &Feature| own.record.get(&name).is_some_and(|cell| switch.is_off(&cell));
        let off: Vec<&Feature> = features.iter().filter(|own| is_off(own)).collect();
        if !switch.selects(off.len(), features.len()) {
            continue;
        }
        let (line, cell) = (off[0].line, off[0].record.get(&name).unwrap_or_default());
        let count = format!("{} of {} features", off.len(), features.len());
        let located = |text| ReadError::new(path, line, text);
        if skip.is_some() {
            features.retain(|own| !is_off(own));
            warnings.push(format!("{count} left out, which {} switches off", quoted(&name)));
        } else {
            warnings.push(located(switch.doubt(&cell, &count).map_err(located)?).to_string());
        }
    }
    Ok(())
}

fn warn_of_skipped(count: usize, what: &str, warnings: &mut Vec<String>) {
    if count > 0 {
        warnings
            .push(format!("{} without {what} left out", counted(count, ["feature", "features"])));
    }
}
