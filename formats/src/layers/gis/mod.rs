//! The formats of the feature `gis`. `absent.rs` stands in for them in a build without it.

mod attributes;
mod geometry;
mod geopackage;
mod packing;
mod shapefile;
#[cfg(test)]
mod tests;

use prizecut_core::text::quoted;

pub(crate) use self::shapefile::read as read_shapefile;
pub(crate) use geometry::read_wkt;
pub(crate) use geopackage::{read as read_geopackage, read_row};
pub(crate) use packing::write as write_geopackage;

use super::{Request, Source};

/// Whether this build has these formats.
pub(crate) fn check() -> Result<(), String> {
    Ok(())
}

/// A layer's title, and whether it has lines, if its kind is known.
type Entry = (String, Option<bool>);

/// The place of the wanted layer, and the beginning of its source.
fn choose(entries: &[Entry], request: Request<'_>) -> Result<(usize, Source), String> {
    let all = 0..entries.len();
    let listed = |places: &[usize]| {
        Vec::from_iter(places.iter().take(30).map(|&i| quoted(&entries[i].0))).join(", ")
    };
    let (every, flag) = (listed(&Vec::from_iter(all.clone())), request.flag);
    let is_taken =
        |i: usize| request.taken.iter().any(|own| own.eq_ignore_ascii_case(&entries[i].0));
    let fits = |&i: &usize| entries[i].1 != Some(!request.has_lines) && !is_taken(i);
    let what = if request.has_lines { "lines" } else { "points or areas" };
    let place = match (request.title, &Vec::from_iter(all.clone().filter(fits))[..]) {
        _ if entries.is_empty() => return Err("it has no layer of features".into()),
        (Some(title), _) => (all.clone().find(|&i| entries[i].0 == title))
            .or_else(|| all.clone().find(|&i| entries[i].0.eq_ignore_ascii_case(title)))
            .ok_or_else(|| format!("{flag}: there is no layer {} among {every}", quoted(title)))?,
        (None, &[only]) => only,
        (None, _) if entries.len() == 1 => 0,
        (None, []) => {
            return Err(format!(
                "none of its layers, {every}, is left that has {what}; see {flag}"
            ));
        }
        (None, several) => {
            return Err(format!(
                "it has several layers of {what}, {}: choose with {flag}",
                listed(several)
            ));
        }
    };
    let siblings = all.filter(|&i| i != place).map(|i| entries[i].0.clone()).collect();
    Ok((place, Source { title: Some(entries[place].0.clone()), siblings, ..Source::default() }))
}

/// A library's message, which may quote the file.
fn printable(error: impl std::fmt::Display) -> String {
    error.to_string().chars().map(|c| if c.is_control() { ' ' } else { c }).take(200).collect()
}
