//! Formulas that convert a column's values, and conditions that select its rows.
//!
//! Sums, differences and absolute values are exact, so `1 - x` makes 0.73 just 0.27. Any other
//! result is rounded to 15 significant digits, which also makes `x / 1000` exact.

mod parse;

use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;

use prizecut_core::Decimal;
use serde::{Deserialize, Serialize};

use crate::options::Word;
use parse::Parser;

/// A formula in `x`, with `+ - * / ^`, `|x|`, `log` (natural), `log2`, `log10`, `exp`, `sqrt`,
/// `abs`, `min` and `max`. It parses from text.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Word", into = "String")]
pub struct Expression {
    text: String,
    term: Term,
}

/// Comparisons of formulas, such as `x >= 700` or `0.1 < |x| < 2`, perhaps joined by `and` or `or`.
/// It parses from text.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Word", into = "String")]
pub struct Condition {
    text: String,
    /// It holds if all comparisons of some list do.
    alternatives: Vec<Vec<Comparison>>,
}

#[derive(Clone, Debug, PartialEq)]
struct Comparison {
    sides: [Term; 2],
    accepted: &'static [Ordering],
}

#[derive(Clone, Debug, PartialEq)]
enum Term {
    X,
    Number(Decimal),
    Unary(Function, Box<Term>),
    Binary(Operator, Box<[Term; 2]>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Function {
    Negate,
    Abs,
    Log,
    Log2,
    Log10,
    Exp,
    Sqrt,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Min,
    Max,
}

impl Term {
    /// `None` if the result is no number, or is too large.
    fn at(&self, x: Decimal) -> Option<Decimal> {
        let inexact = match self {
            Self::X => return Some(x),
            Self::Number(number) => return Some(*number),
            Self::Unary(function, term) => match (function, term.at(x)?) {
                (Function::Negate, a) => return Some(-a),
                (Function::Abs, a) => return Some(a.max(-a)),
                (Function::Log, a) => libm::log(a.to_f64()),
                (Function::Log2, a) => libm::log2(a.to_f64()),
                (Function::Log10, a) => libm::log10(a.to_f64()),
                (Function::Exp, a) => libm::exp(a.to_f64()),
                (Function::Sqrt, a) => a.to_f64().sqrt(),
            },
            Self::Binary(operator, terms) => match (operator, terms[0].at(x)?, terms[1].at(x)?) {
                (Operator::Add, a, b) => return Some([a, b].into_iter().sum()),
                (Operator::Subtract, a, b) => return Some([a, -b].into_iter().sum()),
                (Operator::Min, a, b) => return Some(a.min(b)),
                (Operator::Max, a, b) => return Some(a.max(b)),
                (Operator::Multiply, a, b) => a.to_f64() * b.to_f64(),
                (Operator::Divide, a, b) => a.to_f64() / b.to_f64(),
                (Operator::Power, a, b) => libm::pow(a.to_f64(), b.to_f64()),
            },
        };
        format!("{inexact:.14e}").parse().ok()
    }
}

fn undefined(text: &str) -> String {
    format!("makes `{text}` undefined or too large; `max(x, 1e-200)` in place of `x` avoids a zero")
}

impl Expression {
    /// Its value, or the end of a sentence that begins with `x`.
    pub(crate) fn at(&self, x: Decimal) -> Result<Decimal, String> {
        self.term.at(x).ok_or_else(|| undefined(&self.text))
    }
}

impl Condition {
    /// As [`Expression::at`].
    pub(crate) fn holds(&self, x: Decimal) -> Result<bool, String> {
        'alternatives: for comparisons in &self.alternatives {
            for Comparison { sides: [left, right], accepted } in comparisons {
                let (a, b) = left.at(x).zip(right.at(x)).ok_or_else(|| undefined(&self.text))?;
                if !accepted.contains(&a.cmp(&b)) {
                    continue 'alternatives;
                }
            }
            return Ok(true);
        }
        Ok(false)
    }
}

impl FromStr for Expression {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        Ok(Self { text: text.trim().into(), term: Parser::whole(text, Parser::sum)? })
    }
}

impl FromStr for Condition {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        Ok(Self { text: text.trim().into(), alternatives: Parser::whole(text, Parser::condition)? })
    }
}

macro_rules! stored_as_text {
    ($($name:ty),*) => {$(
        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(&self.text)
            }
        }

        impl From<$name> for String {
            fn from(value: $name) -> Self {
                value.text
            }
        }

        impl TryFrom<Word> for $name {
            type Error = String;
            fn try_from(word: Word) -> Result<Self, String> {
                String::from(word).parse()
            }
        }
    )*};
}

stored_as_text!(Expression, Condition);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_have_their_usual_meaning_and_stay_exact_where_they_can() {
        for (formula, x, value) in [
            ("1 - x", "0.999999", "0.000001"),
            ("1 - x/1000", "730", "0.27"),
            ("1-x/3/2-1", "12", "-2"),
            ("-log x", "1", "0"),
            ("-log10(x)", "1e-300", "300"),
            ("-ln(x)", "0.5", "0.693147180559945"),
            ("1/x", "3", "0.333333333333333"),
            ("2 * |x - |x||", "-0.1", "0.4"),
            ("-x^2", "3", "-9"),
            ("2^-x", "2", "0.25"),
            ("2**3**x", "2", "512"),
            ("0.1x", "3", "0.3"),
            ("min(1e2, max(x, 1e-3))", "0", "0.001"),
        ] {
            let found = formula.parse::<Expression>().unwrap().at(x.parse().unwrap());
            assert_eq!(found.unwrap().to_string(), value, "{formula}");
        }
        assert!(
            "-log(x)"
                .parse::<Expression>()
                .unwrap()
                .at(0.into())
                .unwrap_err()
                .contains("undefined")
        );
    }

    #[test]
    fn conditions_select() {
        let kept = |text: &str| -> Vec<i32> {
            let condition: Condition = text.parse().unwrap();
            (-3..=3).filter(|&x| condition.holds(x.into()).unwrap()).collect()
        };
        assert_eq!(kept("x >= 2"), [2, 3]);
        assert_eq!(kept("1 < |x| <= 2"), [-2, 2]);
        assert_eq!(kept("x == -3 or x != 0 and 1/x > 0.4"), [-3, 1, 2]);
    }

    #[test]
    fn what_is_no_formula_is_refused_with_the_place() {
        for (text, cause) in [
            ("1 - y", "`y`"),
            ("(1 - x", "expected `)`"),
            ("1 -", "at the end"),
            ("x > 1", "`> 1`"),
            ("1/2x", "`x`"),
            ("log x^2", "`^2`"),
            (&"(".repeat(5000), "longer than"),
        ] {
            let error = text.parse::<Expression>().unwrap_err();
            assert!(error.contains(cause), "{text}: {error}");
        }
        assert!("0.7".parse::<Condition>().unwrap_err().contains("comparison"));
    }
}
