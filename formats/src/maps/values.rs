//! Hands features' properties to the table reader, so that their values are read as a table's are.

use prizecut_core::Decimal;
use prizecut_core::tables::Layout;
use prizecut_core::text::{ReadError, Row, quoted};
use prizecut_model::internal::tables::{
    Cell, Conversion, Failure, Operand, Reading, Rules, Switch, Table, Values, read_values,
};
use prizecut_model::internal::{CellType, TypedCells};

use crate::Description;
use crate::layers::{Feature, Headings, Source};

/// A property that is named like a measure gets a warning if it differs by more than this share.
const LIKE: f64 = 0.05;

/// What a formula's `x` is.
#[derive(Clone, Copy)]
pub(super) enum X<'a> {
    /// With the option that chooses it.
    Property(&'a str, &'a str),
    /// The first measure.
    Measure,
    Constant(Decimal),
    Unused,
}

/// A name that formulas have for something measured on a feature.
pub(super) type Measure<'a> = (&'a str, &'a dyn Fn(&Feature) -> Option<Decimal>);

/// What is to be read of each feature.
pub(super) struct Question<'a> {
    pub noun: &'static str,
    pub x: X<'a>,
    pub operands: &'a [Operand],
    pub measures: &'a [Measure<'a>],
    /// As [`Conversion::apply`].
    #[allow(clippy::type_complexity)]
    pub apply: &'a dyn Fn(Option<Decimal>, &[Cell]) -> Result<Option<Decimal>, Failure>,
    /// As [`Reading::is_exempt`].
    pub is_exempt: &'a dyn Fn(usize) -> bool,
    /// Whether features may be left out: those that are switched off, or lack a value.
    pub selects: bool,
}

/// Whether an operand stands for the measure of a name.
pub(super) fn is_measure(operand: &Operand, name: &str) -> bool {
    !operand.is_quoted && operand.name.eq_ignore_ascii_case(name)
}

enum Column<'a> {
    Property(&'a str),
    Measure(Measure<'a>),
    Constant(Decimal),
}

impl Question<'_> {
    /// The places and the values of the features that count.
    pub fn ask(
        &self,
        (source, features): (&Source, &[Feature]),
        description: &Description,
        warnings: &mut Vec<String>,
    ) -> Result<Vec<(usize, Values)>, ReadError> {
        let columns = self.columns(source, features, description)?;
        let cell = |feature: &Feature, column: &Column<'_>| match column {
            Column::Property(name) => {
                let is_number = feature
                    .record
                    .json(name)
                    .is_some_and(|own| own.starts_with(|c: char| c.is_ascii_digit() || c == '-'));
                let kind = if is_number && source.delimiter.is_none() {
                    CellType::Number
                } else {
                    CellType::Text
                };
                (feature.record.get(name).unwrap_or_default().into_owned(), kind)
            }
            Column::Measure(own) => {
                (own.1(feature).map(|x| x.to_string()).unwrap_or_default(), CellType::Number)
            }
            Column::Constant(value) => (value.to_string(), CellType::Number),
        };
        let row = |(place, own): (usize, &Feature)| {
            let cells = [(place.to_string(), CellType::Text)]
                .into_iter()
                .chain(columns.iter().map(|c| cell(own, c)));
            Row::typed(if source.is_table { own.line } else { own.record.number }, cells)
        };
        let title = |column: &Column<'_>| match column {
            Column::Property(name) | Column::Measure((name, _)) => (*name).to_owned(),
            Column::Constant(_) => self.noun.into(),
        };
        let headings = ["feature".into()].into_iter().chain(columns.iter().map(title)).collect();
        let lines = (!source.is_table).then(|| {
            let mut lines = vec![0; features.last().map_or(0, |own| own.record.number)];
            features.iter().for_each(|own| lines[own.record.number - 1] = own.line);
            lines
        });
        let mut layout = Layout::default();
        layout.decimal_comma = description.layouts()[0].decimal_comma;
        let rows = features.iter().enumerate().map(row).collect();
        let table = Table::of_features(
            (headings, rows),
            (&source.label(), &layout),
            source.delimiter,
            lines,
        )?;

        let Self { noun, operands, apply, is_exempt, selects, .. } = *self;
        let conversion = Conversion {
            apply,
            operands,
            changes_values: true,
            needs_value: !matches!(self.x, X::Unused),
        };
        let rules = Rules {
            skip_missing: description.skip_missing && selects,
            skip_inactive: description.skips_inactive(),
            ..Rules::default()
        };
        warnings.extend(self.measures.iter().filter_map(|own| self.doubt(*own, source, features)));
        read_values(&table, Reading { noun, conversion, is_exempt }, &rules, warnings)
    }

    /// Those of the value, the operands, and the properties that may switch features off.
    fn columns<'s>(
        &'s self,
        source: &'s Source,
        features: &[Feature],
        description: &Description,
    ) -> Result<Vec<Column<'s>>, ReadError> {
        let is_needed = !(0..features.len()).all(self.is_exempt);
        let lacking = |name: &str, remedy: &str| {
            let known = Headings::of(features.iter().map(|own| &own.record)).listed();
            source.error(format!("the {} needs the property {}, which no feature has; they have {known}. See {remedy}", self.noun, quoted(name)))
        };
        let mut columns = Vec::from_iter(match self.x {
            X::Property(name, flag)
                if is_needed && features.iter().all(|own| own.record.get(name).is_none()) =>
            {
                return Err(lacking(name, flag));
            }
            X::Property(name, _) => Some(Column::Property(name)),
            X::Measure => Some(Column::Measure(self.measures[0])),
            X::Constant(value) => Some(Column::Constant(value)),
            X::Unused => None,
        });
        for operand in self.operands {
            columns.push(match self.measures.iter().find(|own| is_measure(operand, own.0)) {
                Some(measure) => Column::Measure(*measure),
                None if is_needed && !source.headings.has(&operand.name) => {
                    return Err(lacking(&operand.name, "the formula"));
                }
                None => Column::Property(&operand.name),
            });
        }
        let is_operand =
            |name: &str| self.operands.iter().any(|own| own.name.eq_ignore_ascii_case(name));
        let mut seen = std::collections::HashSet::new();
        let switches = source
            .headings
            .iter()
            .filter(|_| self.selects && description.skips_inactive() != Some(false));
        let switches = switches.filter(|name| Switch::headed(name).is_some() && !is_operand(name));
        columns.extend(
            switches
                .filter(|name| seen.insert(name.to_lowercase()))
                .take(100)
                .map(Column::Property),
        );
        Ok(columns)
    }

    /// A warning if a formula names a measure, and a property of that name says otherwise.
    fn doubt(
        &self,
        (name, measure): Measure<'_>,
        source: &Source,
        features: &[Feature],
    ) -> Option<String> {
        self.operands.iter().find(|own| is_measure(own, name) && source.headings.has(name))?;
        let both =
            |own: &Feature| Some([own.record.get(name)?.parse().ok()?, measure(own)?.to_f64()]);
        let differs = |&[own, measured]: &[f64; 2]| (own - measured).abs() > LIKE * measured;
        let count = features.iter().filter_map(both).filter(differs).count();
        (count > 0).then(|| {
            format!(
                "in the formula, `{name}` is measured on the map. The property of that name differs in \
                 {count} of {} features; to use that, put its name in double quotes",
                features.len()
            )
        })
    }
}
