//! A parsed formula, and its value on a row. A condition is 1 if it holds, and else 0.

use std::cmp::Ordering;

use prizecut_core::Decimal;
use prizecut_model::internal::tables::{Cell, Failure, Operand};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Term {
    X,
    Number(Decimal),
    /// By its place among the operands: its number, whether it is true, and whether it is a text.
    Column(usize),
    Truth(usize),
    Is(usize, String),
    Unary(Function, Box<Term>),
    Binary(Operator, Box<[Term; 2]>),
    /// Whether the two are in one of these orders.
    Compare(&'static [Ordering], Box<[Term; 2]>),
    /// A condition, the value if it holds, and the value otherwise.
    If(Box<[Term; 3]>),
    /// The first, unless that lacks a cell.
    Coalesce(Box<[Term; 2]>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Function {
    Negate,
    Abs,
    Log,
    Log2,
    Log10,
    Exp,
    Sqrt,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Min,
    Max,
}

/// A formula's text and operands, and a row.
pub(super) struct Scope<'a> {
    pub text: &'a str,
    pub x: Option<Decimal>,
    pub operands: &'a [Operand],
    pub cells: &'a [Cell],
}

impl Term {
    /// Whether its value comes from an operand, as opposed to depending on it by a condition.
    pub fn calculates_with(&self, operand: usize) -> bool {
        let any = |terms: &[Self]| terms.iter().any(|own| own.calculates_with(operand));
        match self {
            Self::Column(own) => *own == operand,
            Self::Unary(_, term) => term.calculates_with(operand),
            Self::Binary(_, terms) | Self::Coalesce(terms) => any(&terms[..]),
            Self::If(terms) => any(&terms[1..]),
            Self::X | Self::Number(_) | Self::Truth(_) | Self::Is(..) | Self::Compare(..) => false,
        }
    }

    pub fn at(&self, row: &Scope<'_>) -> Result<Decimal, Failure> {
        let count = |holds: bool| Ok(i32::from(holds).into());
        let inexact = match self {
            Self::X => return row.x.ok_or_else(|| Failure::Missing("x".into())),
            Self::Number(number) => return Ok(*number),
            Self::Column(i) => return row.cells[*i].value(&row.operands[*i]),
            Self::Truth(i) => return count(row.cells[*i].is_true()),
            Self::Is(i, text) => return count(row.cells[*i].is(text)),
            Self::Compare(accepted, sides) => return count(compare(accepted, sides, row)?),
            Self::If(terms) => {
                return terms[if terms[0].at(row)? == Decimal::ZERO { 2 } else { 1 }].at(row);
            }
            Self::Coalesce(terms) => {
                return match terms[0].at(row) {
                    Err(Failure::Missing(_)) => terms[1].at(row),
                    found => found,
                };
            }
            Self::Unary(function, term) => match (function, term.at(row)?) {
                (Function::Negate, a) => return Ok(-a),
                (Function::Abs, a) => return Ok(a.max(-a)),
                (Function::Log, a) => libm::log(a.to_f64()),
                (Function::Log2, a) => libm::log2(a.to_f64()),
                (Function::Log10, a) => libm::log10(a.to_f64()),
                (Function::Exp, a) => libm::exp(a.to_f64()),
                (Function::Sqrt, a) => a.to_f64().sqrt(),
            },
            Self::Binary(operator, terms) => match (operator, terms[0].at(row)?, terms[1].at(row)?)
            {
                (Operator::Add, a, b) => return Ok([a, b].into_iter().sum()),
                (Operator::Subtract, a, b) => return Ok([a, -b].into_iter().sum()),
                (Operator::Min, a, b) => return Ok(a.min(b)),
                (Operator::Max, a, b) => return Ok(a.max(b)),
                (Operator::Multiply, a, b) => a.to_f64() * b.to_f64(),
                (Operator::Divide, a, b) => a.to_f64() / b.to_f64(),
                (Operator::Power, a, b) => libm::pow(a.to_f64(), b.to_f64()),
            },
        };
        format!("{inexact:.14e}").parse().map_err(|_| {
            Failure::Other(format!(
                "makes `{}` undefined or too large; `max(x, 1e-200)` in place of `x` avoids a zero",
                row.text
            ))
        })
    }
}

/// Whether a comparison is `==` or `!=`, which need no order.
pub(super) fn is_equality(accepted: &[Ordering]) -> bool {
    accepted.contains(&Ordering::Less) == accepted.contains(&Ordering::Greater)
}

/// A missing cell equals nothing, and two columns of text may be equal.
fn compare(accepted: &[Ordering], sides: &[Term; 2], row: &Scope<'_>) -> Result<bool, Failure> {
    let is_equality = is_equality(accepted);
    let is_equal = match (sides.each_ref().map(|side| side.at(row)), sides) {
        ([Ok(a), Ok(b)], _) => return Ok(accepted.contains(&a.cmp(&b))),
        ([Err(Failure::Missing(_)), _] | [_, Err(Failure::Missing(_))], _) if is_equality => false,
        (_, [Term::Column(a), Term::Column(b)]) if is_equality => {
            row.cells[*a].is(&row.cells[*b].text)
        }
        ([Err(failure), _] | [_, Err(failure)], _) => return Err(failure),
    };
    Ok(is_equal == accepted.contains(&Ordering::Equal))
}
