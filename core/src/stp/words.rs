//! The words of a line, as numbers and vertices.

use crate::text::quoted;
use crate::{Decimal, VertexId};

/// What is left of a line.
#[derive(Clone, Copy)]
pub(super) struct Words<'a>(pub &'a [u8]);

impl<'a> Words<'a> {
    /// Whether nothing but a comment is left.
    #[inline]
    pub fn is_done(mut self) -> bool {
        self.next().is_none_or(|word| word.starts_with(b"#"))
    }

    #[inline]
    pub fn next(&mut self) -> Option<&'a [u8]> {
        let text = &self.0[self.0.iter().position(|&byte| byte > b' ')?..];
        let word;
        (word, self.0) = text.split_at(text.iter().position(|&b| b <= b' ').unwrap_or(text.len()));
        Some(word)
    }

    #[inline]
    pub fn word(&mut self, what: &str) -> Result<&'a [u8], String> {
        self.next().ok_or_else(|| format!("the {what} is missing"))
    }

    #[inline]
    pub fn integer(&mut self, what: &str) -> Result<usize, String> {
        let word = self.word(what)?;
        word.iter()
            .try_fold(0usize, |value, byte| {
                let digit = byte.is_ascii_digit().then(|| usize::from(byte - b'0'))?;
                Some(value.saturating_mul(10).saturating_add(digit))
            })
            .ok_or_else(|| format!("the {what} {} is not a natural number", quoted(word)))
    }

    #[inline]
    pub fn vertex(&mut self, count: usize) -> Result<VertexId, String> {
        let number = self.integer("vertex")?;
        if (1..=count).contains(&number) {
            Ok(VertexId::new(number - 1))
        } else {
            Err(format!("vertex {number} is out of range: `Nodes` allows 1 to {count}"))
        }
    }

    #[inline]
    pub fn number(&mut self, what: &str) -> Result<Decimal, String> {
        let word = self.word(what)?;
        Decimal::parse(word).map_err(|error| format!("the {what} {} {error}", quoted(word)))
    }
}
