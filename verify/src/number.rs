//! Decimal numbers with all their digits.

use std::collections::BTreeMap;
use std::fmt;

use num_bigint::{BigInt, Sign};

use crate::{Checked, require};

/// The most characters of a number, and the largest power of ten.
pub const MAX_PLACES: i64 = 2000;

/// A number as the file spells it.
#[derive(Clone, Copy, Default)]
pub struct Number<'a> {
    pub is_negative: bool,
    /// Digits, perhaps with a point among them.
    digits: &'a str,
    /// The power of ten of the first.
    first_place: i64,
}

impl<'a> Number<'a> {
    /// Reads `12`, `-0.5`, `.5`, `3.` or `1.2e-7`.
    pub fn parse(word: &'a str) -> Checked<Self> {
        let unsigned = word.strip_prefix(['-', '+']).unwrap_or(word);
        let split = |text: &'a str, marks: &[u8]| {
            let place = text.bytes().position(|byte| marks.contains(&byte))?;
            Some((&text[..place], &text[place + 1..]))
        };
        let (digits, exponent) = split(unsigned, b"eE").unwrap_or((unsigned, "0"));
        let (whole, fraction) = split(digits, b".").unwrap_or((digits, ""));
        let is_plain = whole.len() + fraction.len() > 0
            && whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit());
        let exponent = exponent.parse::<i32>().ok().filter(|_| is_plain).map(i64::from);
        let exponent = exponent.ok_or_else(|| format!("{word:.40?} is not a number"))?;
        require!(exponent.abs().max(word.len() as i64) <= MAX_PLACES, "a number is too long");
        let is_negative = word.starts_with('-') && digits.bytes().any(|byte| byte > b'0');
        Ok(Self { is_negative, digits, first_place: exponent + whole.len() as i64 - 1 })
    }

    pub fn negated(self) -> Self {
        Self { is_negative: !self.is_negative && self.digits().any(|digit| digit > 0), ..self }
    }

    pub fn sign(self) -> i128 {
        if self.is_negative { -1 } else { 1 }
    }

    /// The part above zero.
    pub fn gain(self) -> Self {
        if self.is_negative { Self::default() } else { self }
    }

    fn digits(self) -> impl Iterator<Item = u8> {
        self.digits.bytes().filter(|&byte| byte != b'.').map(|byte| byte - b'0')
    }

    /// Its magnitude as a multiple of 10^`place`, rounded up or down, but no more than `cap`.
    pub fn count(self, place: i64, up: bool, cap: i128) -> i128 {
        let (mut count, mut has_rest) = (0, false);
        let mut own = self.first_place;
        for digit in self.digits() {
            match own >= place {
                true => count = cap.min(10 * count + i128::from(digit)),
                false => has_rest |= digit > 0,
            }
            own -= 1;
        }
        count = (place..=own).fold(count, |count, _| cap.min(10 * count));
        cap.min(count + i128::from(up && has_rest))
    }
}

/// A sum of numbers: for each power of ten, its factor.
#[derive(Clone, Default)]
pub struct Sum(BTreeMap<i64, BigInt>);

impl Sum {
    pub fn of(factor: i128, place: i64) -> Self {
        Self([(place, factor.into())].into())
    }

    pub fn new<'a>(numbers: impl IntoIterator<Item = Number<'a>>) -> Self {
        let mut own = Self::default();
        for number in numbers.into_iter().filter(|number| !number.digits.is_empty()) {
            let sign = if number.is_negative { Sign::Minus } else { Sign::Plus };
            let digits: Vec<u8> = number.digits().collect();
            *own.0.entry(number.first_place + 1 - digits.len() as i64).or_default() +=
                BigInt::from_radix_be(sign, &digits, 10).unwrap_or_default();
        }
        own
    }

    pub fn is_positive(&self) -> bool {
        self.total().0.sign() == Sign::Plus
    }

    /// This plus `sign` times another.
    pub fn plus(mut self, sign: i32, other: &Self) -> Self {
        for (&place, factor) in &other.0 {
            *self.0.entry(place).or_default() += sign * factor;
        }
        self
    }

    /// Its digits, and how many of them follow the point.
    fn total(&self) -> (BigInt, usize) {
        let last = self.0.keys().next().map_or(0, |&place| place.min(0));
        let term =
            |(place, factor): (&i64, _)| BigInt::from(10).pow((place - last) as u32) * factor;
        (self.0.iter().map(term).sum(), -last as usize)
    }
}

impl fmt::Display for Sum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (total, places) = self.total();
        let digits = format!("{:0>1$}", total.magnitude().to_string(), places + 1);
        let (whole, fraction) = digits.split_at(digits.len() - places);
        let sign = if total.sign() == Sign::Minus { "-" } else { "" };
        let text = format!("{sign}{whole}.{}", fraction.trim_end_matches('0'));
        f.write_str(text.trim_end_matches('.'))
    }
}
