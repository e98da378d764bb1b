//! The grammar of formulas and conditions, by recursive descent.

use std::cmp::Ordering::{self, Equal, Greater, Less};

use prizecut_core::text::quoted;
use prizecut_model::internal::tables::Operand;

use super::Formula;
use super::term::{Function, Operator, Term, is_equality};

/// These bound the depth of the recursion, here and in a term.
const MAX_LENGTH: usize = 2000;
const MAX_DEPTH: usize = 100;

const FUNCTIONS: [(&str, Function); 7] = [
    ("abs", Function::Abs),
    ("log10", Function::Log10),
    ("log2", Function::Log2),
    ("log", Function::Log),
    ("ln", Function::Log),
    ("exp", Function::Exp),
    ("sqrt", Function::Sqrt),
];
const COMPARISONS: [(&str, &[Ordering]); 8] = [
    ("<=", &[Less, Equal]),
    (">=", &[Greater, Equal]),
    ("==", &[Equal]),
    ("!=", &[Less, Greater]),
    ("<>", &[Less, Greater]),
    ("<", &[Less]),
    (">", &[Greater]),
    ("=", &[Equal]),
];

#[derive(Default)]
pub(super) struct Parser<'a> {
    /// What is left of the text.
    rest: &'a str,
    operands: Vec<Operand>,
    has_x: bool,
    depth: usize,
}

/// A part of a formula, whose meaning may depend on where it stands.
#[derive(Clone)]
enum Part<'a> {
    Number(Term),
    Condition(Term),
    /// A column's name, and whether that was in backticks.
    Name(&'a str, bool),
    /// In single quotes.
    Text(&'a str),
    /// In double quotes: a text beside a column, and else a column's name, as in SQL.
    Either(&'a str),
}

type Parsed<T = Term> = Result<T, String>;

fn binary(operator: Operator, left: Term, right: Term) -> Term {
    Term::Binary(operator, Box::new([left, right]))
}

fn choice(condition: Term, then: Term, otherwise: Term) -> Term {
    Term::If(Box::new([condition, then, otherwise]))
}

fn constant(holds: bool) -> Term {
    Term::Number(i32::from(holds).into())
}

fn negated(condition: Term) -> Term {
    choice(condition, constant(false), constant(true))
}

impl<'a> Parser<'a> {
    pub fn whole(text: &'a str, rule: fn(&mut Self) -> Parsed) -> Parsed<Formula> {
        if text.len() > MAX_LENGTH {
            return Err(format!("the formula is longer than {MAX_LENGTH} characters"));
        }
        let mut parser = Self { rest: text.trim(), ..Self::default() };
        let term = rule(&mut parser)?;
        if !parser.rest.is_empty() {
            return Err(parser.expected("an operator"));
        }
        let Self { operands, has_x, .. } = parser;
        Ok(Formula { text: text.trim().into(), term, operands, has_x })
    }

    pub fn number(&mut self) -> Parsed {
        self.sum().and_then(|part| self.as_number(part))
    }

    pub fn condition(&mut self) -> Parsed {
        self.either().and_then(|part| self.as_condition(part))
    }

    fn expected(&self, what: &str) -> String {
        let place = if self.rest.is_empty() { "the end".into() } else { quoted(self.rest) };
        format!("expected {what} at {place}")
    }

    /// The name that comes next, such as `cost_per_m`, `building:levels` or `p.value`.
    fn word(&self) -> &'a str {
        let is_inside = |&(i, c): &(usize, char)| {
            let joins = || self.rest[i + 1..].starts_with(char::is_alphabetic);
            c.is_alphabetic()
                || c == '_'
                || (i > 0 && (c.is_numeric() || (":.".contains(c) && joins())))
        };
        let end = self.rest.char_indices().find(|own| !is_inside(own));
        &self.rest[..end.map_or(self.rest.len(), |own| own.0)]
    }

    fn skip(&mut self, length: usize) {
        self.rest = self.rest[length..].trim_start();
    }

    fn take(&mut self, sign: &str) -> bool {
        let found = self.rest.get(..sign.len()).is_some_and(|own| own.eq_ignore_ascii_case(sign));
        self.skip(if found { sign.len() } else { 0 });
        found
    }

    fn take_word(&mut self, word: &str) -> bool {
        self.word().len() == word.len() && self.take(word)
    }

    fn take_any<T: Copy>(&mut self, signs: &[(&str, T)]) -> Option<T> {
        signs.iter().find(|sign| self.take(sign.0)).map(|sign| sign.1)
    }

    fn need(&mut self, sign: &str) -> Parsed<()> {
        if self.take(sign) { Ok(()) } else { Err(self.expected(&format!("`{sign}`"))) }
    }

    /// The place among the operands of the column that a part names.
    fn column(&mut self, part: &Part<'_>) -> Option<usize> {
        let (name, is_quoted) = match *part {
            Part::Name(name, is_quoted) => (name, is_quoted),
            Part::Either(name) => (name, true),
            _ => return None,
        };
        let is_same = |own: &Operand| own.name == name && own.is_quoted == is_quoted;
        Some(self.operands.iter().position(is_same).unwrap_or_else(|| {
            self.operands.push(Operand { name: name.into(), is_quoted, ..Operand::default() });
            self.operands.len() - 1
        }))
    }

    fn as_number(&mut self, part: Part<'_>) -> Parsed {
        match (self.column(&part), part) {
            (Some(place), _) => {
                self.operands[place].is_number = true;
                Ok(Term::Column(place))
            }
            (_, Part::Number(term) | Part::Condition(term)) => Ok(term),
            (_, Part::Text(text) | Part::Either(text) | Part::Name(text, _)) => Err(format!(
                "the text {} can only be compared with a column, by `==`, `!=` or `in`",
                quoted(text)
            )),
        }
    }

    fn as_condition(&mut self, part: Part<'_>) -> Parsed {
        match (self.column(&part), part) {
            (Some(place), _) => Ok(Term::Truth(place)),
            (_, Part::Condition(term)) => Ok(term),
            _ => Err(self.expected("a comparison, as in `x >= 0.7`,")),
        }
    }

    fn either(&mut self) -> Parsed<Part<'a>> {
        let mut part = self.both()?;
        while self.take("or") {
            let (left, right) = (self.as_condition(part)?, self.both()?);
            part = Part::Condition(choice(left, constant(true), self.as_condition(right)?));
        }
        Ok(part)
    }

    fn both(&mut self) -> Parsed<Part<'a>> {
        let mut part = self.comparison()?;
        while self.take("and") {
            let (left, right) = (self.as_condition(part)?, self.comparison()?);
            part = Part::Condition(choice(left, self.as_condition(right)?, constant(false)));
        }
        Ok(part)
    }

    fn comparison(&mut self) -> Parsed<Part<'a>> {
        if self.take_word("not") {
            let part = self.nested(Self::comparison)?;
            return Ok(Part::Condition(negated(self.as_condition(part)?)));
        }
        let (mut left, mut chain) = (self.sum()?, None);
        let is_negated = self.take_word("not");
        if self.take_word("in") {
            let mut any = constant(false);
            for member in self.list()? {
                any = choice(self.compare(&[Equal], left.clone(), member)?, constant(true), any);
            }
            return Ok(Part::Condition(if is_negated { negated(any) } else { any }));
        } else if is_negated {
            return Err(self.expected("`in`"));
        }
        while let Some(accepted) = self.take_any(&COMPARISONS) {
            let right = self.sum()?;
            let link =
                self.compare(accepted, std::mem::replace(&mut left, right.clone()), right)?;
            chain = Some(choice(chain.unwrap_or(constant(true)), link, constant(false)));
        }
        Ok(chain.map_or(left, Part::Condition))
    }

    fn compare(&mut self, accepted: &'static [Ordering], a: Part<'_>, b: Part<'_>) -> Parsed {
        let is_equality = is_equality(accepted);
        let named = match (&a, &b) {
            _ if !is_equality => None,
            (
                column @ (Part::Name(..) | Part::Either(_)),
                Part::Text(text) | Part::Either(text),
            )
            | (
                Part::Text(text) | Part::Either(text),
                column @ (Part::Name(..) | Part::Either(_)),
            ) => self.column(column).zip(Some(*text)),
            _ => None,
        };
        let Some((place, text)) = named else {
            let (b, a) = (self.as_number(b)?, self.as_number(a)?);
            return Ok(Term::Compare(accepted, Box::new([a, b])));
        };
        self.operands[place].texts.push(text.into());
        let term = Term::Is(place, text.into());
        Ok(if accepted == [Equal] { term } else { negated(term) })
    }

    fn sum(&mut self) -> Parsed<Part<'a>> {
        let signs = [("+", Operator::Add), ("-", Operator::Subtract), ("−", Operator::Subtract)];
        let first = self.product()?;
        self.chain(first, &signs, Self::product)
    }

    fn product(&mut self) -> Parsed<Part<'a>> {
        let mut first = self.nested(Self::signed)?;
        // `2x` is read only at the start, since `1/2x` has two meanings.
        if matches!(first, Part::Number(Term::Number(_))) && self.word() == "x" {
            first = self.joined(Operator::Multiply, first, Self::signed)?;
        }
        self.chain(first, &[("*", Operator::Multiply), ("/", Operator::Divide)], Self::signed)
    }

    fn chain(
        &mut self,
        mut part: Part<'a>,
        signs: &[(&str, Operator)],
        next: Rule<'a>,
    ) -> Parsed<Part<'a>> {
        while let Some(operator) = self.take_any(signs) {
            part = self.joined(operator, part, next)?;
        }
        Ok(part)
    }

    fn joined(&mut self, operator: Operator, left: Part<'a>, next: Rule<'a>) -> Parsed<Part<'a>> {
        let (left, right) = (self.as_number(left)?, self.nested(next)?);
        Ok(Part::Number(binary(operator, left, self.as_number(right)?)))
    }

    fn nested(&mut self, rule: Rule<'a>) -> Parsed<Part<'a>> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return Err(format!("the formula is nested more than {MAX_DEPTH} deep"));
        }
        rule(self).inspect(|_| self.depth -= 1)
    }

    fn applied(&mut self, function: Function, rule: Rule<'a>) -> Parsed<Part<'a>> {
        let part = self.nested(rule)?;
        Ok(Part::Number(Term::Unary(function, self.as_number(part)?.into())))
    }

    /// The function that comes next. It may run into its argument, as in `logx` and `sqrt2`.
    fn function(&mut self) -> Option<Function> {
        let word = self.word().to_lowercase();
        let is_argument =
            |rest: &str| rest == "x" || rest.bytes().all(|byte| byte.is_ascii_digit());
        let found =
            FUNCTIONS.iter().find(|own| word.strip_prefix(own.0).is_some_and(is_argument))?;
        self.take(found.0).then_some(found.1)
    }

    fn signed(&mut self) -> Parsed<Part<'a>> {
        if self.take("-") || self.take("−") {
            return self.applied(Function::Negate, Self::signed);
        }
        let base = match self.function() {
            Some(function) if self.rest.starts_with('(') => self.applied(function, Self::atom)?,
            // No power may follow, since `log x^2` has two meanings.
            Some(function) => return self.applied(function, Self::atom),
            None => self.atom()?,
        };
        match self.take("^") || self.take("**") {
            true => self.joined(Operator::Power, base, Self::signed),
            false => Ok(base),
        }
    }

    /// What stands between brackets and commas.
    fn list(&mut self) -> Parsed<Vec<Part<'a>>> {
        let (end, mut parts) =
            (if self.take("[") { "]" } else { self.need("(").map(|()| ")")? }, vec![]);
        while parts.is_empty() || self.take(",") {
            parts.push(self.either()?);
        }
        self.need(end).map(|()| parts)
    }

    /// A function of several arguments.
    fn call(&mut self, name: &str) -> Parsed {
        let join: fn(Term, Term) -> Term = match &*name.to_lowercase() {
            "if" => return self.cases(),
            "min" => |a, b| binary(Operator::Min, a, b),
            "max" => |a, b| binary(Operator::Max, a, b),
            "coalesce" => |a, b| Term::Coalesce(Box::new([a, b])),
            _ => return Err(format!("there is no function {}", quoted(name))),
        };
        let terms: Parsed<Vec<_>> =
            self.list()?.into_iter().map(|own| self.as_number(own)).collect();
        let terms = Some(terms?).filter(|terms| terms.len() > 1);
        terms
            .and_then(|own| own.into_iter().reduce(join))
            .ok_or(format!("`{name}` needs two values"))
    }

    /// Conditions and their values by turns, and the value if none holds.
    fn cases(&mut self) -> Parsed {
        let mut parts = self.list()?;
        let Some(last) = parts.pop().filter(|_| !parts.is_empty() && parts.len() % 2 == 0) else {
            return Err("`if` needs a condition, its value, perhaps more such pairs, and the value otherwise".into());
        };
        let mut term = self.as_number(last)?;
        while let Some((value, condition)) = parts.pop().zip(parts.pop()) {
            term = choice(self.as_condition(condition)?, self.as_number(value)?, term);
        }
        Ok(term)
    }

    fn atom(&mut self) -> Parsed<Part<'a>> {
        if self.take("(") {
            return self.either().and_then(|part| self.need(")").map(|()| part));
        } else if self.take("|") {
            return self
                .applied(Function::Abs, Self::sum)
                .and_then(|own| self.need("|").map(|()| own));
        } else if let Some(quote) = self.rest.chars().next().filter(|c| "'\"`".contains(*c)) {
            let text = self.rest[1..].split_once(quote).map(|parts| parts.0);
            let text = text.ok_or_else(|| self.expected("a closing quote for the one"))?;
            self.skip(text.len() + 2);
            return Ok(match quote {
                '`' => Part::Name(text, true),
                '"' => Part::Either(text),
                _ => Part::Text(text),
            });
        }
        // As QGIS writes `$length`.
        self.take("$");
        let word = self.word();
        self.skip(word.len());
        Ok(match &*word.to_lowercase() {
            "" => Part::Number(self.literal()?),
            "x" => {
                self.has_x = true;
                Part::Number(Term::X)
            }
            truth @ ("true" | "false") => Part::Condition(constant(truth == "true")),
            _ if self.rest.starts_with('(') => Part::Number(self.call(word)?),
            _ => Part::Name(word, false),
        })
    }

    fn literal(&mut self) -> Parsed {
        let starts_number = self.rest.starts_with(|c: char| c.is_ascii_digit() || c == '.');
        let most = self.rest.bytes().take_while(|byte| b"0123456789.eE+-".contains(byte)).count();
        let ends = (1..=most).rev().filter(|_| starts_number);
        let mut numbers = ends.filter_map(|end| Some((end, self.rest[..end].parse().ok()?)));
        let (end, number) =
            numbers.next().ok_or_else(|| self.expected("`x`, a name, a number or a function"))?;
        self.skip(end);
        Ok(Term::Number(number))
    }
}

type Rule<'a> = fn(&mut Parser<'a>) -> Parsed<Part<'a>>;
