//! What a street and a connection cost.

use prizecut_core::Decimal;
use prizecut_core::text::quoted;
use prizecut_model::internal::tables::{Cell, Heading, Operand, Values};

use super::values::is_measure;
use crate::layers::Source;
use crate::{CostPer, Description, Error, Expression};

pub(super) const LENGTH: &str = "length";
/// A piece of a street costs its share to so many digits of the whole street's cost.
const SHARE_DIGITS: i32 = 9;

/// A length to a thousandth of its unit.
pub(super) fn rounded_length(length: f64) -> Decimal {
    format!("{length:.3}").parse().unwrap_or_default()
}

/// A cost in parts that are in proportion to some lengths, and add up to it exactly.
pub(super) fn shares(cost: Decimal, lengths: &[Decimal]) -> Vec<Decimal> {
    let whole = lengths.iter().copied().sum::<Decimal>().to_f64().max(f64::MIN_POSITIVE);
    let (digits, exponent) = cost.digits_and_exponent();
    let place = exponent + digits.checked_ilog10().unwrap_or(0) as i32 + 1 - SHARE_DIGITS;
    let count = digits as f64 * libm::pow(10.0, f64::from(exponent - place));
    // Rounded down but for the float's own error, so that the rest is not negative.
    let share = |length: &Decimal| (count * (length.to_f64() / whole) + 1e-6).floor();
    let shares = lengths.iter().map(|length| format!("{}e{place}", share(length)).parse());
    let mut shares: Vec<Decimal> = shares.map(Result::unwrap_or_default).collect();
    if let Some(longest) = (0..lengths.len()).max_by_key(|&i| lengths[i]) {
        shares[longest] = Decimal::ZERO;
        shares[longest] = shares.iter().map(|&share| -share).chain([cost]).sum();
    }
    shares
}

pub(super) struct Pricing<'a> {
    description: &'a Description,
    /// The property that is a street's `x`. Otherwise its length is, unless all have one cost.
    pub property: Option<String>,
    /// If a street's value is a price for a length: so many metres, or units of the plane.
    pub per: Option<u32>,
}

/// A cost from its `x`, the formula's cells, and the length that stands in for those that measure it.
fn converted(
    formula: Option<&Expression>,
    x: Decimal,
    cells: &[Cell],
    length: Decimal,
) -> Result<Decimal, String> {
    let cost = formula.map_or(Ok(x), |formula| {
        let cell = |(i, own): (usize, &Operand)| match is_measure(own, LENGTH) {
            true => length.into(),
            false => cells.get(i).cloned().unwrap_or_default(),
        };
        formula.at(Some(x), &Vec::from_iter(formula.operands().iter().enumerate().map(cell)))
    });
    let given =
        || if formula.is_some_and(Expression::lacks_x) { String::new() } else { format!(" `{x}`") };
    match cost.map_err(|cause| format!("the cost{} {cause}", given()))? {
        cost if cost.is_negative() => Err(format!("the cost {cost} is negative")),
        cost => Ok(cost),
    }
}

impl<'a> Pricing<'a> {
    /// As the user says, or else as the names of the streets' properties do.
    pub fn of(description: &'a Description, streets: &Source) -> Result<Self, Error> {
        let formula = description.convert_costs.as_ref();
        // A table of edges has its costs in the column that says so, on a map too.
        let is_open = streets.is_table
            && description.edge_cost.is_none()
            && formula.is_none_or(Expression::has_x);
        let prices = Vec::from_iter(
            streets.headings.iter().filter(|own| is_open && Heading::new(own).is_price()),
        );
        let property =
            description.cost_column.clone().or((prices.len() == 1).then(|| prices[0].into()));

        let has_length =
            formula.is_some_and(|own| own.factors().any(|own| is_measure(own, LENGTH)));
        let name = property
            .as_deref()
            .filter(|_| !has_length && !formula.is_some_and(Expression::lacks_x));
        let per = match (description.cost_per, Heading::new(name.unwrap_or_default()).rate()) {
            (Some(CostPer::Street), _) | (None, None) => None,
            (Some(CostPer::Metre), _) => Some(1),
            (Some(CostPer::Kilometre), _) => Some(1000),
            (None, Some(Some(metres))) => Some(metres),
            (None, Some(None)) => {
                return Err(Error::Usage(format!(
                    "{} may be the cost of a whole street, or a price for each unit of its length: \
                     say --cost-per street, metre or kilometre",
                    quoted(name.unwrap_or_default())
                )));
            }
        };
        Ok(Self { description, property, per })
    }

    /// A warning if the costs may not be those that the user means.
    pub fn doubt(&self, streets: &Source) -> Option<String> {
        let Description { convert_costs, edge_cost, cost_per, .. } = self.description;
        let operands = convert_costs.as_ref().map_or(&[][..], Expression::operands);
        if let Some(formula) = convert_costs.as_ref().filter(|own| own.lacks_x()) {
            let is_length = |own: &Operand| {
                is_measure(own, LENGTH) || Heading::new(&own.name).has_any("length len")
            };
            let is_whole = formula.factors().next().is_some()
                && formula.factors().all(|own| Heading::new(&own.name).rate().is_none());
            let is_sure = cost_per.is_some() || is_whole || formula.factors().any(is_length);
            let warning = "the formula gives the cost of a whole street, however long. For a price by the \
                metre, multiply it by `length`; if not, --cost-per street confirms it";
            return (!is_sure).then(|| warning.into());
        }
        let is_cost = |name: &&str| {
            Heading::new(name).mentions_price() || name.eq_ignore_ascii_case("weight")
        };
        let is_by_length = self.property.is_none() && edge_cost.is_none() && operands.is_empty();
        let name = streets.headings.iter().find(is_cost).filter(|_| is_by_length)?;
        Some(format!(
            "the streets' property {} is not used: costs follow from lengths; see --cost-column",
            quoted(name)
        ))
    }

    /// The whole cost of a street that is so long.
    pub fn of_street(&self, values: &Values, length: Decimal) -> Result<Decimal, String> {
        let x = values.given.filter(|_| self.property.is_some()).or(self.description.edge_cost);
        let price = converted(
            self.description.convert_costs.as_ref(),
            x.unwrap_or(length),
            &values.cells,
            length,
        )?;
        let Some(units) = self.per else { return Ok(price) };
        let share: Decimal = (1.0 / f64::from(units)).try_into().unwrap_or_default();
        let cost = price * length * share;
        if cost.to_f64() < 1e290 {
            Ok(cost)
        } else {
            Err(format!("the price {price} is too large"))
        }
    }

    /// That of a connection, given the cells for `--attach-cost`. `None` if nothing says it.
    pub fn of_connection(
        &self,
        cells: &[Cell],
        length: Decimal,
    ) -> Option<Result<Decimal, String>> {
        let Description { attach_cost, convert_costs, edge_cost, .. } = self.description;
        let operands = convert_costs.iter().flat_map(Expression::operands);
        let is_by_length = self.property.is_none()
            && self.per.is_none()
            && operands.into_iter().all(|own| is_measure(own, LENGTH));
        match (attach_cost, edge_cost) {
            (Some(own), _) => Some(converted(Some(own), length, cells, length)),
            (None, Some(cost)) => Some(Ok(*cost)),
            _ if is_by_length => Some(converted(convert_costs.as_ref(), length, &[], length)),
            _ => (length == Decimal::ZERO).then_some(Ok(length)),
        }
    }

    /// In words, for lengths in metres or in another unit.
    pub fn describe(&self, has_metres: bool) -> String {
        let length =
            if has_metres { "length in metres" } else { "length in the coordinates' unit" };
        let x = self
            .property
            .as_ref()
            .map(quoted)
            .or(self.description.edge_cost.map(|x| x.to_string()));
        let cost = described(self.description.convert_costs.as_ref(), x.unwrap_or(length.into()));
        match self.per {
            Some(1) => format!("{cost}, times the {length}"),
            Some(units) => format!("{cost}, times the {length} over {units}"),
            None => cost,
        }
    }
}

/// A value in words, given those for its `x`.
pub(super) fn described(formula: Option<&Expression>, x: String) -> String {
    match formula {
        Some(formula) if formula.lacks_x() => formula.to_string(),
        Some(formula) => format!("{formula} of {x}"),
        None => x,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shares_add_up_and_keep_a_price_by_the_metre() {
        let numbers = |texts: &[&str]| {
            Vec::from_iter(texts.iter().map(|text| text.parse::<Decimal>().unwrap()))
        };
        let thirds = numbers(&["33.333333", "33.333333", "33.333334"]);
        assert_eq!(shares(100.into(), &numbers(&["1", "1", "1"])), thirds);
        let by_the_metre = shares("148148.04".parse().unwrap(), &numbers(&["0.567", "1234"]));
        assert_eq!(by_the_metre, numbers(&["68.04", "148080"]));
        assert_eq!(shares(5.into(), &numbers(&["0", "0"])), numbers(&["0", "5"]));
    }
}
