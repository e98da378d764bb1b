//! Sums of decimals, with every digit.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::iter::Sum;
use std::ops::{Add, Neg, Sub};

use super::{DIGITS_LIMIT, Decimal, MAX_DIGITS, POWERS};

/// A running sum stays below this, so that one more term cannot overflow it.
const ROOM: i128 = 10i128.pow(36);

/// Adds up exactly, then cuts the total to 18 digits.
impl Sum for Decimal {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.sum::<Exact>().cut()
    }
}

/// A decimal number of any length.
#[derive(Clone, Debug, Default)]
pub struct Exact {
    /// Most terms go into `digits` × 10^`place`.
    digits: i128,
    place: i32,
    /// The others, summed by their last place.
    outliers: BTreeMap<i32, i128>,
}

impl Sum<Decimal> for Exact {
    fn sum<I: Iterator<Item = Decimal>>(terms: I) -> Self {
        let mut sum = Self::default();
        terms.for_each(|term| sum.push(term));
        sum
    }
}

impl From<Decimal> for Exact {
    fn from(value: Decimal) -> Self {
        Self::product(value, 1)
    }
}

impl Exact {
    /// A multiple of a decimal.
    pub fn product(value: Decimal, factor: i64) -> Self {
        let digits = i128::from(value.digits) * i128::from(factor);
        Self { digits, place: value.exponent, outliers: BTreeMap::new() }
    }

    /// Adds a term.
    #[inline(always)]
    pub fn push(&mut self, term: Decimal) {
        match POWERS.get(term.exponent.wrapping_sub(self.place) as usize) {
            Some(&power) if self.digits != 0 && self.digits.abs() < ROOM => {
                self.digits += i128::from(term.digits) * i128::from(power);
            }
            _ if term.digits == 0 => {}
            _ => self.push_anything(term),
        }
    }

    #[inline(never)]
    fn push_anything(&mut self, term: Decimal) {
        let refined = u32::try_from(self.place - term.exponent)
            .ok()
            .and_then(|places| self.digits.checked_mul(10i128.checked_pow(places)?))
            .filter(|digits| digits.abs() < ROOM);
        match refined.or((self.digits == 0).then_some(0)) {
            Some(digits) => {
                (self.digits, self.place) = (digits + i128::from(term.digits), term.exponent);
            }
            None => *self.outliers.entry(term.exponent).or_default() += i128::from(term.digits),
        }
    }

    /// Decimals of one sign that add up to this, the largest first, with no place in common. The
    /// first has the 18 leading digits, and zero has none.
    pub fn parts(&self) -> Vec<Decimal> {
        if self.outliers.is_empty() && self.digits.abs() < i128::from(DIGITS_LIMIT) {
            let whole = Decimal::new(self.digits as i64, self.place);
            return Vec::from_iter((self.digits != 0).then_some(whole));
        }
        let (sign, (lowest, digits)) = match self.spelt_out(1) {
            Some(positive) => (1, positive),
            None => (-1, self.spelt_out(-1).unwrap_or_default()),
        };
        let (mut place, mut parts) = (lowest + digits.len() as i32, Vec::new());
        for chunk in digits.rchunks(MAX_DIGITS as usize) {
            place -= chunk.len() as i32;
            let value = chunk.iter().rev().fold(0, |value, &digit| 10 * value + i64::from(digit));
            parts.extend((value != 0).then(|| Decimal::new(sign * value, place)));
        }
        parts
    }

    /// The lowest place and the digits from there on of this times `sign`, unless that is negative.
    fn spelt_out(&self, sign: i128) -> Option<(i32, Vec<u8>)> {
        let places = || self.outliers.keys().copied().chain([self.place]);
        let (lowest, highest) = (places().min()?, places().max()?);
        let (mut digits, mut carry, mut place) = (Vec::new(), 0, lowest);
        while place <= highest || carry > 0 {
            carry += sign * self.outliers.get(&place).copied().unwrap_or(0);
            carry += if place == self.place { sign * self.digits } else { 0 };
            digits.push(carry.rem_euclid(10) as u8);
            (carry, place) = (carry.div_euclid(10), place + 1);
        }
        while digits.pop_if(|digit| *digit == 0).is_some() {}
        (carry == 0).then_some((lowest, digits))
    }

    /// The 18 leading digits.
    pub fn cut(&self) -> Decimal {
        self.parts().first().copied().unwrap_or_default()
    }

    /// The nearest decimal that is no less, if `up`; or else the nearest that is no more.
    pub fn rounded(&self, up: bool) -> Decimal {
        match self.parts()[..] {
            [leading, _, ..] if leading.is_negative() != up => {
                let step = if up { 1 } else { -1 };
                let place = leading.first_place() + 1 - MAX_DIGITS as i32;
                Decimal::new(leading.count_of(place) + step, place)
            }
            ref parts => parts.first().copied().unwrap_or_default(),
        }
    }

    /// How it compares with zero.
    pub fn sign(&self) -> Ordering {
        self.cut().digits.cmp(&0)
    }
}

impl Neg for &Exact {
    type Output = Exact;
    fn neg(self) -> Exact {
        self.parts().into_iter().map(Neg::neg).sum()
    }
}

impl Add for &Exact {
    type Output = Exact;
    fn add(self, other: Self) -> Exact {
        self.parts().into_iter().chain(other.parts()).sum()
    }
}

impl Sub for &Exact {
    type Output = Exact;
    fn sub(self, other: Self) -> Exact {
        self + &-other
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sum(terms: &str) -> Exact {
        terms.split(' ').map(|term| term.parse::<Decimal>().unwrap()).sum()
    }

    #[test]
    fn no_digit_is_lost_between_terms_that_cancel() {
        assert_eq!(sum("1e200 1e100 1e-200 -1e200 -1e100").cut().to_string(), "1e-200");
        assert_eq!((&sum("1e200 -1e-200") - &sum("1e200")).cut().to_string(), "-1e-200");
        assert_eq!(sum("1e200 3 -1e200 -3").sign(), Ordering::Equal);
    }

    #[test]
    fn rounding_goes_the_way_that_it_is_asked_to() {
        for (terms, down, up) in [
            ("1 1e-200", "1", "1.00000000000000001"),
            ("1 -1e-200", "0.999999999999999999", "1"),
            ("-1 -1e-30", "-1.00000000000000001", "-1"),
            ("0.25 2", "2.25", "2.25"),
        ] {
            assert_eq!([false, true].map(|up| sum(terms).rounded(up).to_string()), [down, up]);
        }
    }
}
