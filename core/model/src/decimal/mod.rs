//! Decimal numbers as users write them, never passed through a float.

mod sum;

use std::cmp::Ordering;
use std::fmt;
use std::io::{self, Write};
use std::str::FromStr;

pub use sum::Exact;

const MAX_DIGITS: u32 = 18;
const DIGITS_LIMIT: i64 = 10i64.pow(MAX_DIGITS);
/// The powers of ten up to that limit.
const POWERS: [i64; MAX_DIGITS as usize + 1] = {
    let (mut powers, mut i) = ([1; MAX_DIGITS as usize + 1], 1);
    while i < powers.len() {
        powers[i] = 10 * powers[i - 1];
        i += 1;
    }
    powers
};
/// Keeps every value, and any sum of them, within the range of `f64`.
const MAX_MAGNITUDE: i64 = 290;

/// A decimal number with up to 18 significant digits. Further digits are cut off.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Decimal {
    /// Never a multiple of ten, unless the number is zero; then the exponent is zero too.
    digits: i64,
    exponent: i32,
    /// Whether the number that was given had more digits, and so was slightly larger in magnitude.
    cut: bool,
}

/// Why some text is not a [`Decimal`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ParseDecimalError {
    /// The text is no decimal number. `NaN` and `inf` are not.
    #[error("is not a number")]
    Syntax,
    /// The number is 1e290 or more in magnitude.
    #[error("is too large: numbers must be below 1e290")]
    TooLarge,
}

impl Decimal {
    /// Zero.
    pub const ZERO: Self = Self { digits: 0, exponent: 0, cut: false };

    /// The number `digits` × 10^`exponent`.
    #[inline]
    pub(crate) fn new(mut digits: i64, mut exponent: i32) -> Self {
        if digits == 0 {
            return Self::ZERO;
        }
        let cut = digits.unsigned_abs() >= DIGITS_LIMIT as u64 && digits % 10 != 0;
        while digits % 10 == 0 || digits.unsigned_abs() >= DIGITS_LIMIT as u64 {
            digits /= 10;
            exponent += 1;
        }
        Self { digits, exponent, cut }
    }

    /// Parses `12`, `-0.5`, `.5`, `3.` or `1.2e-7`.
    #[inline]
    pub(crate) fn parse(text: &[u8]) -> Result<Self, ParseDecimalError> {
        let (negative, mut rest) = split_sign(text);
        let (mut digits, mut exponent) = (0i64, 0i64);
        let (mut seen_digit, mut seen_point, mut cut) = (false, false, false);
        while let [byte, tail @ ..] = rest {
            rest = tail;
            match byte {
                b'0'..=b'9' => {
                    seen_digit = true;
                    if digits < DIGITS_LIMIT / 10 {
                        digits = digits * 10 + i64::from(byte - b'0');
                        exponent -= i64::from(seen_point);
                    } else {
                        exponent += i64::from(!seen_point);
                        cut |= *byte != b'0';
                    }
                }
                b'.' if !seen_point => seen_point = true,
                b'e' | b'E' => {
                    exponent += parse_exponent(rest)?;
                    break;
                }
                _ => return Err(ParseDecimalError::Syntax),
            }
        }
        if !seen_digit {
            return Err(ParseDecimalError::Syntax);
        }
        if digits == 0 || exponent < -2 * MAX_MAGNITUDE {
            return Ok(Self { cut: digits != 0, ..Self::ZERO });
        }
        if exponent > 0 && exponent + i64::from(digits.ilog10()) >= MAX_MAGNITUDE {
            return Err(ParseDecimalError::TooLarge);
        }
        Ok(Self { cut, ..Self::new(if negative { -digits } else { digits }, exponent as i32) })
    }

    /// Whether the number is below zero.
    pub const fn is_negative(self) -> bool {
        self.digits < 0
    }

    /// The number as whole digits and the power of ten that they count: 1.25 is `(125, -2)`.
    pub const fn digits_and_exponent(self) -> (i64, i32) {
        (self.digits, self.exponent)
    }

    /// Whether digits were cut off when it was made.
    pub(crate) const fn was_cut(self) -> bool {
        self.cut
    }

    /// The sum of two inputs, which counts as cut if either was, or if it has too many digits.
    #[inline]
    pub(crate) fn plus(self, other: Self) -> Self {
        if other == Self::ZERO { self } else { self.plus_anything(other) }
    }

    fn plus_anything(self, other: Self) -> Self {
        let parts = [self, other].into_iter().sum::<Exact>().parts();
        let cut = self.cut || other.cut || parts.len() > 1;
        Self { cut, ..parts.first().copied().unwrap_or_default() }
    }

    /// The digits of two numbers in the finer of their places, and that place.
    fn aligned(self, other: Self) -> Option<([i128; 2], i32)> {
        let place = self.exponent.min(other.exponent);
        let digits = |x: Self| {
            i128::from(x.digits).checked_mul(10i128.checked_pow(x.exponent.abs_diff(place))?)
        };
        Some(([digits(self)?, digits(other)?], place))
    }

    /// The greatest common divisor of two positive numbers, unless they are very far apart.
    pub(crate) fn common_divisor(self, other: Self) -> Option<Self> {
        let ([a, b], place) = self.aligned(other)?;
        Some(Self::new(gcd(a, b).try_into().ok()?, place))
    }

    /// How many whole times a positive unit fits in this number, unless that is very many.
    pub(crate) fn multiple_of(self, unit: Self) -> Option<i64> {
        let ([value, unit], _) = self.aligned(unit)?;
        (value / unit).try_into().ok()
    }

    /// Floats below and above a number that is not negative, with a margin that covers the errors
    /// of adding a billion of them.
    pub(crate) fn roughly(self) -> [f64; 2] {
        // Powers of ten below this are not accurate.
        const TINY: f64 = 1e-285;
        let value = self.digits as f64 * 10f64.powi(self.exponent);
        match value {
            _ if self.digits == 0 => [0.0; 2],
            ..TINY => [0.0, 2.0 * TINY],
            _ => [value * (1.0 - 1e-6), value * (1.0 + 1e-6)],
        }
    }

    /// The distance to another number, as a share of the larger in magnitude.
    pub fn relative_distance(self, other: Self) -> f64 {
        let distance = [self, -other].into_iter().sum::<Self>().to_f64().abs();
        if distance == 0.0 { 0.0 } else { distance / self.to_f64().abs().max(other.to_f64().abs()) }
    }

    /// The nearest float.
    pub fn to_f64(self) -> f64 {
        // Both operands are exact here, so the one rounding is correct.
        if self.digits.abs() < 1 << 53 && (-18..=0).contains(&self.exponent) {
            return self.digits as f64 / 10i64.pow(self.exponent.unsigned_abs()) as f64;
        }
        format!("{}e{}", self.digits, self.exponent).parse().unwrap_or(f64::NAN)
    }

    /// The power of ten of the last significant digit. Zero has none.
    #[inline]
    pub(crate) fn last_place(self) -> Option<i32> {
        (self.digits != 0).then_some(self.exponent)
    }

    /// How many whole times 10^`place` fits in this number, saturating.
    #[inline]
    pub(crate) fn count_of(self, place: i32) -> i64 {
        let power = POWERS.get(self.exponent.abs_diff(place) as usize).copied();
        if self.exponent >= place {
            self.digits.saturating_mul(power.unwrap_or(i64::MAX))
        } else {
            power.map_or(0, |power| self.digits / power)
        }
    }

    /// A key that orders numbers which are not negative, and is quicker to compare.
    #[inline]
    pub(crate) fn rank(self) -> u128 {
        let Some(length) = self.digits.checked_ilog10() else { return self.cut.into() };
        let leading = self.digits * POWERS[(MAX_DIGITS - 1 - length) as usize];
        let magnitude = i64::from(self.exponent) + i64::from(length) - i64::from(i32::MIN);
        (magnitude as u128) << 64 | (leading as u128) << 1 | u128::from(self.cut)
    }

    /// The power of ten of the first significant digit.
    pub(crate) fn first_place(self) -> i32 {
        self.exponent + self.digits.unsigned_abs().checked_ilog10().unwrap_or(0) as i32
    }
}

/// The greatest common divisor.
pub fn gcd<T: Copy + Default + PartialEq + std::ops::Rem<Output = T>>(a: T, b: T) -> T {
    if b == T::default() { a } else { gcd(b, a % b) }
}

#[inline]
fn split_sign(text: &[u8]) -> (bool, &[u8]) {
    match text {
        [b'-', rest @ ..] => (true, rest),
        [b'+', rest @ ..] => (false, rest),
        _ => (false, text),
    }
}

fn parse_exponent(text: &[u8]) -> Result<i64, ParseDecimalError> {
    let (negative, digits) = split_sign(text);
    if digits.is_empty() || !digits.iter().all(u8::is_ascii_digit) {
        return Err(ParseDecimalError::Syntax);
    }
    let value = digits.iter().fold(0, |sum, byte| (sum * 10 + i64::from(byte - b'0')).min(1 << 40));
    Ok(if negative { -value } else { value })
}

impl FromStr for Decimal {
    type Err = ParseDecimalError;
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        Self::parse(text.as_bytes())
    }
}

impl From<i64> for Decimal {
    fn from(value: i64) -> Self {
        Self::new(value, 0)
    }
}

impl From<i32> for Decimal {
    fn from(value: i32) -> Self {
        Self::new(value.into(), 0)
    }
}

/// The shortest decimal that reads back as the float: `0.1` is one tenth.
impl TryFrom<f64> for Decimal {
    type Error = ParseDecimalError;
    fn try_from(value: f64) -> Result<Self, Self::Error> {
        // Small multiples of 1/64 are common, and are their own shortest decimals.
        if value.abs() < 1e8 && (value * 64.0) as i64 as f64 == value * 64.0 {
            return Ok(Self::new((value * 1e6) as i64, -6));
        }
        let mut text = io::Cursor::new([0; 32]);
        write!(text, "{value:e}").map_err(|_| ParseDecimalError::Syntax)?;
        Self::parse(&text.get_ref()[..text.position() as usize])
    }
}

impl std::ops::Neg for Decimal {
    type Output = Self;
    fn neg(self) -> Self {
        Self { digits: -self.digits, ..self }
    }
}

/// The exact product, cut to 18 digits. An instance needs it to stay below 1e290, as its input does.
impl std::ops::Mul for Decimal {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let mut digits = i128::from(self.digits) * i128::from(other.digits);
        let (mut exponent, mut cut) = (self.exponent + other.exponent, self.cut || other.cut);
        if self == Self::ZERO || other == Self::ZERO {
            return Self::ZERO;
        }
        while digits.abs() >= i128::from(DIGITS_LIMIT) {
            cut |= digits % 10 != 0;
            (digits, exponent) = (digits / 10, exponent + 1);
        }
        Self { cut, ..Self::new(digits as i64, exponent) }
    }
}

impl Ord for Decimal {
    fn cmp(&self, other: &Self) -> Ordering {
        if self.digits.signum() != other.digits.signum() {
            return self.digits.cmp(&other.digits);
        }
        if self.exponent == other.exponent && self.digits != other.digits {
            return self.digits.cmp(&other.digits);
        }
        let place = self.first_place().max(other.first_place()) + 1 - MAX_DIGITS as i32;
        let key = |x: &Self| (x.count_of(place), x.cut != x.is_negative());
        key(self).cmp(&key(other))
    }
}

impl PartialOrd for Decimal {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// Every digit, in a form that is also a JSON number.
impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = self.digits.unsigned_abs().to_string();
        let whole = self.first_place() + 1;
        let text = if !(-9..=24).contains(&whole) {
            format!("{digits}e{}", self.exponent)
        } else if self.exponent >= 0 {
            digits + &"0".repeat(self.exponent as usize)
        } else if whole > 0 {
            let (before, after) = digits.split_at(whole as usize);
            format!("{before}.{after}")
        } else {
            format!("0.{}{digits}", "0".repeat(whole.unsigned_abs() as usize))
        };
        f.pad_integral(self.digits >= 0, "", &text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn number(text: &str) -> Decimal {
        text.parse().unwrap()
    }

    #[test]
    fn a_product_is_exact_or_says_that_it_was_cut() {
        assert_eq!(number("-1.25") * number("0.8"), number("-1"));
        let product = number("1234567890123") * number("1.0000001");
        assert_eq!((product.to_string(), product.was_cut()), ("1234568013579.78901".into(), true));
    }

    #[test]
    fn prints_what_it_parsed() {
        for (text, shown) in [
            ("35203.000000", "35203"),
            ("+.50", "0.5"),
            ("3.", "3"),
            ("-0.054195", "-0.054195"),
            ("8e19", "80000000000000000000"),
            ("1.5E-3", "0.0015"),
            ("25e-40", "25e-40"),
            ("-0", "0"),
            ("0.1234567890123456789", "0.123456789012345678"),
            ("1234567890123456789012", "1234567890123456780000"),
        ] {
            assert_eq!(number(text).to_string(), shown);
        }
    }

    #[test]
    fn rejects_what_is_no_number() {
        for text in ["", ".", "-", "e5", "1e", "1.2.3", "1,5", "NaN", "inf", "0x10", "1e5.0"] {
            assert_eq!(text.parse::<Decimal>(), Err(ParseDecimalError::Syntax), "{text}");
        }
        assert_eq!("1e999999999999999999999".parse::<Decimal>(), Err(ParseDecimalError::TooLarge));
        assert_eq!(Decimal::try_from(f64::NAN), Err(ParseDecimalError::Syntax));
    }

    #[test]
    fn sums_exactly() {
        let sum = |terms: &[&str]| terms.iter().map(|term| number(term)).sum::<Decimal>();
        assert_eq!(sum(&["0.1", "0.2"]), number("0.3"));
        assert_eq!(sum(&["1e20", "0.001", "-1e20"]), number("0.001"));
        assert_eq!(sum(&["1e-200", "1e200"]), number("1e200"));
        assert_eq!(sum(&["-3", "1e200", "0.25", "-1e200"]), number("-2.75"));
        assert_eq!(sum(&[]), Decimal::ZERO);
    }

    #[test]
    fn orders_by_value() {
        let sorted = [
            "-1e9",
            "-2",
            "0",
            "1e-999",
            "1e-200",
            "1e-30",
            "0.999999999999999999",
            "1",
            "1.0000000000000000001",
            "1.1",
            "2",
            "1e100",
        ]
        .map(number);
        for (i, a) in sorted.iter().enumerate() {
            for (j, b) in sorted.iter().enumerate() {
                assert_eq!(a.cmp(b), i.cmp(&j), "{a} and {b}");
                assert!(a.is_negative() || b.is_negative() || a.rank().cmp(&b.rank()) == i.cmp(&j));
            }
        }
    }

    #[test]
    fn floats_round_trip() {
        for value in
            [0.1, -2.0, 99_999_999.984_375, -f64::MIN_POSITIVE, 1.0 / 3.0, 1e20, 5e-324, 105.260786]
        {
            assert_eq!(Decimal::try_from(value).unwrap().to_f64(), value);
        }
    }
}
