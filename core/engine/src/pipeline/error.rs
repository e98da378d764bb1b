//! Errors that point at the offending text.

use std::fmt;
use std::ops::Range;

/// Why a pipeline is invalid. It displays the place, the cause and a suggestion.
#[derive(Clone, Debug)]
pub struct PipelineError {
    message: String,
    help: Option<String>,
    /// The bytes at fault, until the error is placed.
    span: Option<Range<usize>>,
    /// What precedes the message, and what follows it.
    place: Option<(String, String)>,
}

impl PipelineError {
    pub(super) fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), help: None, span: None, place: None }
    }

    pub(super) fn with_help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    /// Suggests the valid word that is nearest to `word`.
    pub(super) fn suggesting<S: AsRef<str>>(
        self,
        word: &str,
        valid: impl IntoIterator<Item = S>,
    ) -> Self {
        let distance = |candidate: &S| {
            let candidate = candidate.as_ref();
            // `walk.max_arcs` is nearest to the key that ends so.
            let partial =
                word.len() > 3 && (candidate.ends_with(word) || candidate.starts_with(word));
            (!partial, strsim::damerau_levenshtein(word, candidate))
        };
        match valid.into_iter().min_by_key(distance) {
            Some(nearest) => self.with_help(format!("did you mean `{}`?", nearest.as_ref())),
            None => self,
        }
    }

    /// Blames some bytes of the source, unless narrower ones are blamed already.
    pub(super) fn at(self, span: Range<usize>) -> Self {
        Self { span: self.span.or(Some(span)), ..self }
    }

    pub(super) fn in_flag(self, flag: &str, argument: &str) -> Self {
        let place = (format!("{flag} {}", argument.escape_debug()), String::new());
        Self { place: Some(place), ..self }
    }

    /// Places the error in a file, unless it comes from a file that this one extends.
    pub(super) fn in_file(self, name: &str, text: &str) -> Self {
        if self.place.is_some() {
            return self;
        }
        let Some((before, span)) = self.span.clone().and_then(|s| Some((text.get(..s.start)?, s)))
        else {
            return Self { place: Some((name.into(), String::new())), ..self };
        };
        let start = before.rfind('\n').map_or(0, |newline| newline + 1);
        let (number, column) = (before.matches('\n').count() + 1, before[start..].chars().count());
        let line = text[start..].lines().next().unwrap_or("").replace(char::is_control, " ");
        let width = span.len().min(line.chars().count().saturating_sub(column)).max(1);
        let excerpt = format!("\n  | {line}\n  | {}{}", " ".repeat(column), "^".repeat(width));
        Self { place: Some((format!("{name}:{number}:{}", column + 1), excerpt)), ..self }
    }
}

impl fmt::Display for PipelineError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.place {
            Some((place, excerpt)) => write!(f, "{place}: {}{excerpt}", self.message)?,
            None => f.write_str(&self.message)?,
        }
        self.help.iter().try_for_each(|help| write!(f, "\n  help: {help}"))
    }
}

impl std::error::Error for PipelineError {}
