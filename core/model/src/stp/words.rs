//! The words of a line, as numbers and vertices.

use crate::text::quoted;
use crate::{Decimal, VertexId};

/// So many digits always fit in a decimal.
const SHORT: usize = 18;

/// What is left of a line.
#[derive(Clone, Copy)]
pub(super) struct Words<'a>(pub &'a [u8]);

impl<'a> Words<'a> {
    /// Whether nothing but a comment is left.
    #[inline]
    pub fn is_done(mut self) -> bool {
        self.next().is_none()
    }

    /// The next word. A `#` ends it, and the line.
    #[inline]
    pub fn next(&mut self) -> Option<&'a [u8]> {
        let text = &self.0[self.0.iter().position(|&byte| byte > b' ')?..];
        let end = text.iter().position(|&byte| byte <= b' ' || byte == b'#');
        let (word, rest) = text.split_at(end.unwrap_or(text.len()));
        self.0 = rest;
        (!word.is_empty()).then_some(word)
    }

    #[inline]
    pub fn word(&mut self, what: &str) -> Result<&'a [u8], String> {
        self.next().ok_or_else(|| format!("the {what} is missing"))
    }

    #[inline(always)]
    pub fn integer(&mut self, what: &str) -> Result<usize, String> {
        match self.short_number(false).and_then(|number| number.0.try_into().ok()) {
            Some(value) => Ok(value),
            None => self.any_integer(what),
        }
    }

    #[cold]
    fn any_integer(&mut self, what: &str) -> Result<usize, String> {
        let word = self.word(what)?;
        word.iter()
            .try_fold(0usize, |value, byte| {
                let digit = byte.is_ascii_digit().then(|| usize::from(byte - b'0'))?;
                Some(value.saturating_mul(10).saturating_add(digit))
            })
            .ok_or_else(|| format!("the {what} {} is not a natural number", quoted(word)))
    }

    #[inline(always)]
    pub fn vertex(&mut self, count: usize) -> Result<VertexId, String> {
        let number = self.integer("vertex")?;
        if (1..=count).contains(&number) {
            Ok(VertexId::new(number - 1))
        } else {
            Err(format!("vertex {number} is out of range: `Nodes` allows 1 to {count}"))
        }
    }

    #[inline(always)]
    pub fn number(&mut self, what: &str) -> Result<Decimal, String> {
        match self.short_number(true) {
            Some((digits, exponent)) => Ok(Decimal::new(digits, exponent)),
            None => self.any_number(what),
        }
    }

    fn any_number(&mut self, what: &str) -> Result<Decimal, String> {
        let word = self.word(what)?;
        Decimal::parse(word).map_err(|error| format!("the {what} {} {error}", quoted(word)))
    }

    /// Takes the next word in one pass if it is a few digits, perhaps with a point among them.
    /// Returns the digits and their power of ten.
    #[inline(always)]
    fn short_number(&mut self, may_have_point: bool) -> Option<(i64, i32)> {
        let take_digits = |text: &mut &[u8], value: &mut i64| {
            let length = text.len();
            while let [byte @ b'0'..=b'9', rest @ ..] = *text {
                *value = value.wrapping_mul(10).wrapping_add(i64::from(byte - b'0'));
                *text = rest;
            }
            length - text.len()
        };
        let (mut text, mut value, mut places) = (self.0, 0, 0);
        while let [..=b' ', rest @ ..] = text {
            text = rest;
        }
        let whole = take_digits(&mut text, &mut value);
        if may_have_point && let [b'.', rest @ ..] = text {
            text = rest;
            places = take_digits(&mut text, &mut value);
        }
        let is_whole_word = text.first().is_none_or(|&byte| byte <= b' ');
        (is_whole_word && (1..=SHORT).contains(&(whole + places))).then(|| {
            self.0 = text;
            (value, -(places as i32))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Rng;

    #[test]
    fn the_short_way_reads_what_the_long_way_does() {
        let (alphabet, rng) = (b"0000011223456789999..e- \t#", &mut Rng::new(1));
        for _ in 0..200_000 {
            let (length, letters) = (rng.below(24), [19, 20, alphabet.len()][rng.below(3)]);
            let line: Vec<u8> = (0..length).map(|_| alphabet[rng.below(letters)]).collect();
            let [mut short, mut long] = [Words(&line); 2];
            assert_eq!((short.number(""), short.0), (long.any_number(""), long.0));
            let [mut short, mut long] = [Words(&line); 2];
            assert_eq!((short.integer(""), short.0), (long.any_integer(""), long.0));
        }
    }
}
