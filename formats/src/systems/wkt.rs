//! What `proj4wkt` does not tell of a system's WKT.

/// The bytes outside of quotes, each with its place and the number of brackets that are open after it.
fn depths(text: &str) -> impl Iterator<Item = (usize, u8, usize)> {
    let (mut depth, mut is_quoted) = (0usize, false);
    text.bytes().enumerate().filter_map(move |(place, byte)| {
        match byte {
            b'"' => is_quoted = !is_quoted,
            b'[' | b'(' if !is_quoted => depth += 1,
            b']' | b')' if !is_quoted => depth = depth.saturating_sub(1),
            _ => {}
        }
        (!is_quoted).then_some((place, byte, depth))
    })
}

/// A bound on the depth of its brackets, whatever its quotes mean.
pub(crate) fn nesting(text: &str) -> usize {
    let deepest = |text: &str| depths(text).map(|own| own.2).max().unwrap_or(0);
    deepest(text).max(deepest(&text.replace('"', "")))
}

/// The parts between the outermost brackets.
fn children(text: &str) -> Vec<&str> {
    let is_mark = |&(_, byte, depth): &(usize, u8, usize)| {
        matches!((byte, depth), (b'[' | b',', 1) | (b']', 0))
    };
    let marks = Vec::from_iter(depths(text).filter(is_mark).map(|own| own.0));
    marks.windows(2).map(|own| text[own[0] + 1..own[1]].trim()).collect()
}

/// Of a compound system, the first part.
pub(super) fn horizontal(text: &str) -> &str {
    let first = if text.starts_with("COMP") {
        children(text).get(1).copied()
    } else {
        // Esri writes the system for heights after a comma.
        depths(text).find(|own| (own.1, own.2) == (b']', 0)).map(|own| &text[..=own.0])
    };
    first.unwrap_or(text)
}

/// Such as `EPSG:25832`.
pub(super) fn authority(text: &str) -> Option<String> {
    let is_id = |own: &&str| own.starts_with("AUTHORITY[") || own.starts_with("ID[");
    let id = children(children(horizontal(text)).into_iter().find(is_id)?);
    Some(id.get(..2)?.join(":").replace('"', ""))
}

/// The names of its datum, its geographic system and its grid: in lower case, without Esri's prefixes
/// or the datum before a slash, and with nothing but letters and digits.
pub(super) fn names(text: &str) -> [Option<String>; 3] {
    let name = |key: &str| {
        let name = text.split_once(key)?.1.split('"').nth(1)?.rsplit(" / ").next()?;
        let name = name.trim_start_matches("GCS_").trim_start_matches("D_");
        Some(name.to_lowercase().replace(|c: char| !c.is_alphanumeric(), ""))
    };
    [name("DATUM["), name("GEOGCS[").or(name("GEOGCRS[")), name("PROJCS[")]
}
