//! Another solver's solution of a model: lines in which a variable's name is followed by its value.

use std::collections::{HashMap, HashSet};

use prizecut_core::Input;
use prizecut_core::text::quoted;

use super::names::labels;
use crate::Fault;
use crate::solutions::{Listing, lines};

/// Solvers take a value this near to a whole one for that.
const TOLERANCE: f64 = 1e-4;

/// The kind and the labels of a vertex's or an arc's variable.
fn variable(word: &str) -> Option<(&str, Vec<&str>)> {
    let (kind, labels) = word.strip_suffix(')')?.split_once('(')?;
    matches!(kind, "x" | "y").then(|| (kind, labels.split(',').collect()))
}

pub(crate) fn is_solution(text: &str) -> bool {
    let is_ours = |word: &&str| *word == "constant" || variable(word).is_some();
    lines(text).any(|(_, words)| words.iter().take(2).any(is_ours))
}

pub(crate) fn read(text: &str, input: &Input) -> Result<Listing, Fault> {
    if text.starts_with(['*', '\\']) && text.contains(super::LEGEND[0]) {
        return Err((0, "this is the model, and not a solver's solution of it".into()));
    }
    let vertices: HashMap<_, _> =
        labels(input).into_iter().zip(input.instance.vertices()).collect();
    let (mut listing, mut seen) = (Listing::default(), HashSet::new());
    for (line, words) in lines(text) {
        let found =
            words.iter().enumerate().find_map(|(place, word)| Some((place, variable(word)?)));
        // A second listing has the reduced costs.
        let Some((place, (kind, labels))) = found.filter(|own| seen.insert(words[own.0])) else {
            continue;
        };
        let own = quoted(words[place]);
        let value = words.get(place + 1).and_then(|word| word.parse::<f64>().ok());
        let value = value.ok_or_else(|| (line, format!("{own} is not followed by its value")))?;
        let name = |place: usize| {
            let v = labels.get(place).and_then(|&label| vertices.get(label));
            let v =
                v.ok_or_else(|| (line, format!("this instance's model has no variable {own}")))?;
            Ok(input.name(*v).into_owned())
        };
        match kind {
            _ if value.abs() <= TOLERANCE => {}
            "y" if (value - 1.0).abs() <= TOLERANCE => listing.vertices.push((line, name(0)?)),
            _ if (value - 1.0).abs() <= TOLERANCE => {
                listing.edges.push((line, [name(0)?, name(1)?]))
            }
            _ => return Err((line, format!("{own} is {value}, and neither 0 nor 1"))),
        }
    }
    Ok(listing)
}
