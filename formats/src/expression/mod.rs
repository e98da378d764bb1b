//! Formulas that convert a column's values, and conditions that select its rows.
//!
//! Sums, differences and absolute values are exact, so `1 - x` makes 0.73 just 0.27. Any other
//! result is rounded to 15 significant digits, which also makes `x / 1000` exact.

mod parse;
mod term;

use std::fmt;
use std::str::FromStr;

use prizecut_core::Decimal;
use prizecut_model::internal::tables::{Cell, Conversion, Failure, Operand};
use serde::{Deserialize, Serialize};

use crate::options::Word;
use parse::Parser;
use term::{Scope, Term};

/// A formula in `x` and in columns by their names, with `+ - * / ^`, `|x|`, `log` (natural), `log2`,
/// `log10`, `exp`, `sqrt`, `abs`, `min`, `max`, `coalesce` and `if(condition, then, otherwise)`. It
/// parses from text.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Word", into = "String")]
pub struct Expression(Formula);

/// Comparisons, such as `x >= 700`, `0.1 < |x| < 2` or `highway in ('primary', 'trunk')`, perhaps
/// joined by `and`, `or` and `not`. It parses from text.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Word", into = "String")]
pub struct Condition(Formula);

#[derive(Clone, Debug, PartialEq)]
struct Formula {
    text: String,
    term: Term,
    operands: Vec<Operand>,
    has_x: bool,
}

impl Formula {
    fn at(&self, x: Option<Decimal>, cells: &[Cell]) -> Result<Decimal, Failure> {
        self.term.at(&Scope { text: &self.text, x, operands: &self.operands, cells })
    }
}

impl Expression {
    /// The columns that it names.
    pub(crate) fn operands(&self) -> &[Operand] {
        &self.0.operands
    }

    /// Those of them that are not just in its conditions.
    pub(crate) fn factors(&self) -> impl Iterator<Item = &Operand> + Clone {
        self.0
            .operands
            .iter()
            .enumerate()
            .filter(|own| self.0.term.calculates_with(own.0))
            .map(|own| own.1)
    }

    /// Its value, given the cells of all.
    pub(crate) fn at(&self, x: Option<Decimal>, cells: &[Cell]) -> Result<Decimal, Failure> {
        self.0.at(x, cells)
    }

    pub(crate) fn has_x(&self) -> bool {
        self.0.has_x
    }

    /// Whether it names columns, and has no use for `x`.
    pub(crate) fn lacks_x(&self) -> bool {
        !self.0.has_x && !self.0.operands.is_empty()
    }
}

impl Condition {
    pub(crate) fn operands(&self) -> &[Operand] {
        &self.0.operands
    }

    pub(crate) fn has_x(&self) -> bool {
        self.0.has_x
    }
}

/// A formula and a condition on the rows of one table.
pub(crate) struct Change<'a> {
    pub formula: Option<&'a Expression>,
    condition: Option<&'a Condition>,
    /// The formula's, and then the condition's.
    pub operands: Vec<Operand>,
}

impl<'a> Change<'a> {
    pub fn new(formula: Option<&'a Expression>, condition: Option<&'a Condition>) -> Self {
        let both = formula.map(|own| &own.0).into_iter().chain(condition.map(|own| &own.0));
        Self { formula, condition, operands: both.flat_map(|own| own.operands.clone()).collect() }
    }

    /// Whether it needs a value `x`.
    pub fn needs_x(&self) -> bool {
        !self.formula.is_some_and(Expression::lacks_x)
            || self.condition.is_some_and(Condition::has_x)
    }

    /// Whether a row passes the condition.
    pub fn keeps(&self, x: Option<Decimal>, cells: &[Cell]) -> Result<bool, Failure> {
        let cells = &cells[self.formula.map_or(0, |own| own.operands().len())..];
        self.condition.map_or(Ok(true), |own| Ok(own.0.at(x, cells)? != Decimal::ZERO))
    }

    /// The value of a row that is kept.
    pub fn convert(&self, x: Option<Decimal>, cells: &[Cell]) -> Result<Option<Decimal>, Failure> {
        self.formula.map_or(Ok(x), |formula| formula.at(x, cells).map(Some))
    }

    /// The value to use, or `None` to leave the row out.
    pub fn apply(&self, x: Option<Decimal>, cells: &[Cell]) -> Result<Option<Decimal>, Failure> {
        match self.keeps(x, cells)? {
            true => self.convert(x, cells),
            false => Ok(None),
        }
    }

    /// For the table reader, if there is anything to do. `apply` is the method of that name.
    pub fn conversion<'b>(
        &'b self,
        apply: &'b impl Fn(Option<Decimal>, &[Cell]) -> Result<Option<Decimal>, Failure>,
    ) -> Option<Conversion<'b>> {
        let (changes_values, needs_value) = (self.formula.is_some(), self.needs_x());
        (changes_values || self.condition.is_some()).then_some(Conversion {
            apply,
            operands: &self.operands,
            changes_values,
            needs_value,
        })
    }
}

impl FromStr for Expression {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        Parser::whole(text, Parser::number).map(Self)
    }
}

impl FromStr for Condition {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        Parser::whole(text, Parser::condition).map(Self)
    }
}

macro_rules! stored_as_text {
    ($($name:ty),*) => {$(
        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(&self.0.text)
            }
        }

        impl From<$name> for String {
            fn from(value: $name) -> Self {
                value.0.text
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
            ("sqrtx + log2X", "4", "4"),
            ("min(1e2, max(x, 1e-3))", "0", "0.001"),
        ] {
            let found = formula.parse::<Expression>().unwrap().at(x.parse().ok(), &[]);
            assert_eq!(found.unwrap().to_string(), value, "{formula}");
        }
        assert!(
            "-log(x)"
                .parse::<Expression>()
                .unwrap()
                .at(Some(0.into()), &[])
                .unwrap_err()
                .to_string()
                .contains("undefined")
        );
    }

    #[test]
    fn conditions_select() {
        let kept = |text: &str| -> Vec<i32> {
            let condition: Condition = text.parse().unwrap();
            (-3..=3)
                .filter(|&x| {
                    Change::new(None, Some(&condition)).keeps(Some(x.into()), &[]).unwrap()
                })
                .collect()
        };
        assert_eq!(kept("x >= 2"), [2, 3]);
        assert_eq!(kept("1 < |x| <= 2"), [-2, 2]);
        assert_eq!(kept("x == -3 or x != 0 and 1/x > 0.4"), [-3, 1, 2]);
        assert_eq!(kept("not (x < 0 or x in (1, 3))"), [0, 2]);
    }

    #[test]
    fn formulas_name_columns_and_tell_cases_apart() {
        let row = [
            ("length", "20"),
            ("cost per m", "1.5"),
            ("kind", "main"),
            ("old", "no"),
            ("p.value", ""),
            ("expense", "7"),
            ("x", "3"),
        ];
        let value = |text: &str| {
            let formula: Expression = text.parse().unwrap();
            let cell = |own: &Operand| {
                let text = row.iter().find(|cell| cell.0 == own.name).unwrap().1;
                Cell { text: text.into(), number: text.parse().ok() }
            };
            let cells = Vec::from_iter(formula.operands().iter().map(cell));
            formula.at(Some(2.into()), &cells).map(|own| own.to_f64()).map_err(|e| e.to_string())
        };
        for (formula, expected) in [
            ("length * `cost per m`", 30.0),
            (r#"$length * "cost per m""#, 30.0),
            ("expense + `x` * x", 13.0),
            ("if(old, 0, kind == 'main', 5, 1) * length", 100.0),
            (r#"if(kind = "side" or "kind" != 'main', 1, 2)"#, 2.0),
            ("if(kind not in ('side', 'main'), 1, 2)", 2.0),
            ("if(old == false and not p.value, 1, p.value)", 1.0),
            ("(p.value == 1) + 2 * (p.value != 1) + old", 2.0),
            ("coalesce(p.value, expense, 1)", 7.0),
        ] {
            assert_eq!(value(formula), Ok(expected), "{formula}");
        }
        assert!(value("p.value + 1").unwrap_err().contains("`p.value`, which is missing"));
        assert!(value("kind + 1").unwrap_err().contains("`main` and not a number"));
    }

    #[test]
    fn what_is_no_formula_is_refused_with_the_place() {
        for (text, cause) in [
            ("1 - 'y'", "the text `y`"),
            ("if(a == 'b, 1, 2)", "closing quote"),
            ("if(a, 1)", "otherwise"),
            ("if('a' == 'b', 1, 2)", "the text `b`"),
            ("floor(x)", "no function `floor`"),
            (&"(".repeat(500), "nested"),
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
