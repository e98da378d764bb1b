//! Names, as they are compared and as messages list them.

use std::borrow::Cow;

use unicode_normalization::{UnicodeNormalization, is_nfc};

use super::quoted;
use crate::Decimal;

/// The one spelling of a name that programs spell differently: a whole number that pandas (`2.0`)
/// or R (`1e+05`) held as a float, or a letter that macOS has split from its accent.
pub fn plain_spelling(name: &str) -> Cow<'_, str> {
    if !name.is_ascii() && !is_nfc(name) {
        return name.nfc().collect();
    } else if !name.ends_with(|c: char| c.is_ascii_digit()) {
        return name.into();
    }
    match name.split_once('.') {
        Some((whole, zeros))
            if zeros.bytes().all(|b| b == b'0') && whole.parse::<i128>().is_ok() =>
        {
            whole.into()
        }
        _ if name.contains("e+") => (name.parse().ok())
            .filter(|number: &Decimal| number.last_place() >= Some(0) && number.first_place() < 15)
            .map_or(name.into(), |number| number.to_string().into()),
        _ => name.into(),
    }
}

/// The first three of some names, for a message.
pub fn first_few(names: &[impl AsRef<str>]) -> String {
    let shown: Vec<String> = names.iter().take(3).map(|name| quoted(name.as_ref())).collect();
    shown.join(", ") + if names.len() > 3 { ", …" } else { "" }
}
