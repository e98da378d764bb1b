//! What a street costs, and which of a street's copies is the cheapest.

use std::collections::HashMap;

use prizecut_core::Decimal;
use prizecut_core::text::quoted;
use prizecut_model::internal::tables::Heading;

use super::features::Street;
use super::space::Space;
use super::streets::{Key, key};
use super::values::rounded_length;
use crate::{CostPer, Description, Expression};

pub(super) struct Pricing {
    formula: Option<Expression>,
    /// If a street's value is a price for a length: so many metres, or units of the plane.
    pub per: Option<u32>,
}

/// A cost from its `x`.
pub(super) fn converted(formula: Option<&Expression>, x: Decimal) -> Result<Decimal, String> {
    let cost = formula.map_or(Ok(x), |formula| formula.at(x));
    match cost.map_err(|cause| format!("the cost `{x}` {cause}"))? {
        cost if cost.is_negative() => Err(format!("the cost {cost} is negative")),
        cost => Ok(cost),
    }
}

impl Pricing {
    /// As the user says, or else as the property's name does.
    pub fn of(description: &Description) -> Result<Self, String> {
        let property = description.cost_column.as_deref().unwrap_or_default();
        let per = match (description.cost_per, Heading::new(property).rate()) {
            (Some(CostPer::Street), _) | (None, None) => None,
            (Some(CostPer::Metre), _) => Some(1),
            (Some(CostPer::Kilometre), _) => Some(1000),
            (None, Some(Some(metres))) => Some(metres),
            (None, Some(None)) => {
                return Err(format!(
                    "{} may be the cost of a whole street, or a price for each unit of its length: \
                     say --cost-per street, metre or kilometre",
                    quoted(property)
                ));
            }
        };
        Ok(Self { formula: description.convert_costs.clone(), per })
    }

    /// The whole cost of a street that is so long.
    pub fn cost(&self, street: &Street, length: Decimal) -> Result<Decimal, String> {
        let price = converted(self.formula.as_ref(), street.value.unwrap_or(length))?;
        let Some(units) = self.per else { return Ok(price) };
        let share: Decimal = (1.0 / f64::from(units)).try_into().unwrap_or_default();
        let cost = price * length * share;
        if cost.to_f64() < 1e290 {
            Ok(cost)
        } else {
            Err(format!("the price {price} is too large"))
        }
    }

    /// Takes the lines from each street that has a copy which costs no more. Every copy would be
    /// cut wherever a customer is attached to one.
    pub fn drop_copies(&self, streets: &mut [Street], space: Space) {
        let mut kept: HashMap<Vec<Vec<Key>>, usize> = HashMap::new();
        for place in 0..streets.len() {
            let course = |line: &Vec<_>| {
                let forth: Vec<Key> = line.iter().copied().map(key).collect();
                forth.iter().rev().copied().collect::<Vec<_>>().min(forth)
            };
            let first =
                kept.entry(streets[place].lines.iter().map(course).collect()).or_insert(place);
            if *first == place {
                continue;
            }
            let length = rounded_length(streets[place].length(space));
            // One whose cost is at fault stays, to be named later.
            if let [Ok(old), Ok(new)] = [*first, place].map(|i| self.cost(&streets[i], length)) {
                let dearer = if new < old { std::mem::replace(first, place) } else { place };
                streets[dearer].lines.clear();
            }
        }
    }
}
