//! Between decimals and exact fractions.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive, Zero};
use prizecut_core::{Decimal, Status};

pub(crate) type Ratio = num_rational::BigRational;

const DECIMAL_DIGITS: i32 = 18;

pub(crate) fn ten_to(power: i32) -> Ratio {
    whole(10).pow(power)
}

pub(crate) fn whole(number: impl Into<BigInt>) -> Ratio {
    Ratio::from_integer(number.into())
}

pub(crate) fn ratio(value: Decimal) -> Ratio {
    total([value])
}

pub(crate) fn total(values: impl IntoIterator<Item = Decimal>) -> Ratio {
    let mut by_place = BTreeMap::<i32, i128>::new();
    for (digits, place) in values.into_iter().map(Decimal::digits_and_exponent) {
        *by_place.entry(place).or_default() += i128::from(digits);
    }
    by_place.into_iter().map(|(place, digits)| whole(digits) * ten_to(place)).sum()
}

/// The power of ten of the first digit. That of zero is 0.
pub(crate) fn magnitude(value: &Ratio) -> i32 {
    let length = |number: &BigInt| number.magnitude().to_string().len() as i32;
    let guess = length(value.numer()) - length(value.denom());
    guess - i32::from(!value.is_zero() && value.abs() < ten_to(guess))
}

/// The first 18 digits.
pub(crate) fn decimal(value: &Ratio) -> Decimal {
    let place = magnitude(value) + 1 - DECIMAL_DIGITS;
    let digits = (value / ten_to(place)).to_integer().to_i64().unwrap_or_default();
    // In steps, each of which is within the range that text may have.
    let step = |power: i32| format!("1e{power}").parse().unwrap_or_default();
    let steps = std::iter::repeat_n(place.signum() * 200, place.unsigned_abs() as usize / 200);
    steps.chain([place % 200]).map(step).fold(digits.into(), |value: Decimal, by| value * by)
}

/// The least number of so many digits that is no less.
pub(crate) fn rounded_up(value: &Ratio, digits: i32) -> Ratio {
    let unit = ten_to(magnitude(value) + 1 - digits);
    (value / &unit).ceil() * unit
}

/// Whether an error is within the tolerance that rounded input has.
pub(crate) fn is_negligible(error: &Ratio, beside: &Ratio) -> bool {
    Ratio::from_float(Status::TOLERANCE).is_some_and(|share| *error <= beside.abs() * share)
}

/// Not a number if it is too large or too small for a float.
pub(crate) fn float(value: &Ratio) -> f64 {
    value.to_f64().filter(|float| float.is_normal() || value.is_zero()).unwrap_or(f64::NAN)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_survive_the_round_trip() {
        for text in ["0", "1", "-0.5", "999999999999999999", "1e289", "-1.25e-500", "0.001"] {
            let value: Decimal = text.parse().unwrap();
            assert_eq!(decimal(&ratio(value)), value, "{text}");
        }
        assert_eq!(decimal(&(whole(2) / whole(3))).to_string(), "0.666666666666666666");
        assert_eq!(decimal(&rounded_up(&(whole(1) / whole(3)), 3)).to_string(), "0.334");
    }

    #[test]
    fn a_huge_term_does_not_swallow_a_small_one() {
        let terms = ["1e40", "0.5", "-1e40"].map(|text| text.parse().unwrap());
        assert_eq!(total(terms), whole(1) / whole(2));
    }
}
