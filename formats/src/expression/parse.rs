//! The grammar of formulas and conditions, by recursive descent.

use std::cmp::Ordering::{self, Equal, Greater, Less};

use prizecut_core::text::quoted;

use super::{Comparison, Function, Operator, Term};

/// This bounds the depth of the recursion.
const MAX_LENGTH: usize = 300;

const FUNCTIONS: [(&str, Function); 7] = [
    ("abs", Function::Abs),
    ("log10", Function::Log10),
    ("log2", Function::Log2),
    ("log", Function::Log),
    ("ln", Function::Log),
    ("exp", Function::Exp),
    ("sqrt", Function::Sqrt),
];
const COMPARISONS: [(&str, &[Ordering]); 7] = [
    ("<=", &[Less, Equal]),
    (">=", &[Greater, Equal]),
    ("==", &[Equal]),
    ("!=", &[Less, Greater]),
    ("<", &[Less]),
    (">", &[Greater]),
    ("=", &[Equal]),
];

/// What is left of the text.
pub(super) struct Parser<'a>(&'a str);

type Parsed<T = Term> = Result<T, String>;

fn binary(operator: Operator, left: Term, right: Term) -> Term {
    Term::Binary(operator, Box::new([left, right]))
}

impl<'a> Parser<'a> {
    pub fn whole<T>(text: &'a str, rule: fn(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if text.len() > MAX_LENGTH {
            return Err(format!("the formula is longer than {MAX_LENGTH} characters"));
        }
        let mut parser = Self(text.trim());
        let parsed = rule(&mut parser)?;
        if parser.0.is_empty() { Ok(parsed) } else { Err(parser.expected("an operator")) }
    }

    fn expected(&self, what: &str) -> String {
        let place = if self.0.is_empty() { "the end".into() } else { quoted(self.0) };
        format!("expected {what} at {place}")
    }

    fn take(&mut self, word: &str) -> bool {
        let found = self.0.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word));
        if found {
            self.0 = self.0[word.len()..].trim_start();
        }
        found
    }

    fn take_any<T: Copy>(&mut self, words: &[(&str, T)]) -> Option<T> {
        words.iter().find(|word| self.take(word.0)).map(|word| word.1)
    }

    fn sum_before(&mut self, end: &str) -> Parsed {
        let term = self.sum()?;
        if self.take(end) { Ok(term) } else { Err(self.expected(&format!("`{end}`"))) }
    }

    pub fn condition(&mut self) -> Parsed<Vec<Vec<Comparison>>> {
        let (mut alternatives, mut comparisons) = (Vec::new(), Vec::new());
        loop {
            let (mut left, before) = (self.sum()?, comparisons.len());
            while let Some(accepted) = self.take_any(&COMPARISONS) {
                let right = self.sum()?;
                let sides = [std::mem::replace(&mut left, right.clone()), right];
                comparisons.push(Comparison { sides, accepted });
            }
            if comparisons.len() == before {
                return Err(self.expected("a comparison, as in `x >= 0.7`,"));
            } else if !self.take("and") {
                alternatives.push(std::mem::take(&mut comparisons));
                if !self.take("or") {
                    return Ok(alternatives);
                }
            }
        }
    }

    pub fn sum(&mut self) -> Parsed {
        let signs = [("+", Operator::Add), ("-", Operator::Subtract), ("−", Operator::Subtract)];
        let mut term = self.product()?;
        while let Some(operator) = self.take_any(&signs) {
            term = binary(operator, term, self.product()?);
        }
        Ok(term)
    }

    fn product(&mut self) -> Parsed {
        let mut term = self.signed()?;
        // `2x` is read only at the start, since `1/2x` has two meanings.
        if matches!(term, Term::Number(_)) && self.0.starts_with('x') {
            term = binary(Operator::Multiply, term, self.signed()?);
        }
        while let Some(operator) =
            self.take_any(&[("*", Operator::Multiply), ("/", Operator::Divide)])
        {
            term = binary(operator, term, self.signed()?);
        }
        Ok(term)
    }

    fn signed(&mut self) -> Parsed {
        if self.take("-") || self.take("−") {
            return Ok(Term::Unary(Function::Negate, self.signed()?.into()));
        }
        let base = match self.take_any(&FUNCTIONS) {
            Some(function) if self.0.starts_with('(') => Term::Unary(function, self.atom()?.into()),
            // No power may follow, since `log x^2` has two meanings.
            Some(function) => return Ok(Term::Unary(function, self.atom()?.into())),
            None => self.atom()?,
        };
        match self.take("^") || self.take("**") {
            true => Ok(binary(Operator::Power, base, self.signed()?)),
            false => Ok(base),
        }
    }

    fn atom(&mut self) -> Parsed {
        if let Some(operator) = self.take_any(&[("min(", Operator::Min), ("max(", Operator::Max)]) {
            Ok(binary(operator, self.sum_before(",")?, self.sum_before(")")?))
        } else if self.take("(") {
            self.sum_before(")")
        } else if self.take("|") {
            Ok(Term::Unary(Function::Abs, self.sum_before("|")?.into()))
        } else if self.take("x") {
            Ok(Term::X)
        } else {
            let starts_number = self.0.starts_with(|c: char| c.is_ascii_digit() || c == '.');
            let ends = (1..=self.0.len()).rev().filter(|_| starts_number);
            let mut numbers = ends.filter_map(|end| Some((end, self.0.get(..end)?.parse().ok()?)));
            let (end, number) =
                numbers.next().ok_or_else(|| self.expected("`x`, a number or a function"))?;
            self.0 = self.0[end..].trim_start();
            Ok(Term::Number(number))
        }
    }
}
