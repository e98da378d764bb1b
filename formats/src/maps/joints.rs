//! Joins the streets as far as is asked, and warns of where else they might be.

use super::index::Crowded;
use super::junction_name;
use super::roads::Street;
use super::space::Space;
use super::streets::{Line, Streets, TOUCHING};
use crate::{Description, counted};

/// An end this near to a street that it does not meet gets a warning, unless it reaches that
/// place within so short a walk.
const NEAR: f64 = 2.0;
const LEEWAY: f64 = 6.0;

fn reach(description: &Description) -> f64 {
    description.join_within.map_or(0.0, |x| x.to_f64())
}

/// The streets' lines, joined as far as is asked.
pub(super) fn joined<'a>(
    streets: &mut [Street],
    space: Space<'a>,
    description: &Description,
) -> Result<Streets<'a>, Crowded> {
    let mut lines = Vec::new();
    for (street, own) in streets.iter_mut().enumerate() {
        for mut points in std::mem::take(&mut own.lines) {
            points.dedup();
            lines.extend((points.len() > 1).then_some(Line { street, points }));
        }
    }
    let reach = reach(description);
    let mut streets = Streets::new(space, lines);
    if description.join_crossings || reach > 0.0 {
        streets = streets.join_crossings(if description.join_crossings {
            f64::INFINITY
        } else {
            reach
        })?;
    }
    let gaps = streets.gaps(reach.max(TOUCHING), TOUCHING)?;
    streets.bridge(gaps)
}

/// Warns of where else the streets might be joined.
pub(super) fn doubt_joints(
    streets: &Streets<'_>,
    space: Space<'_>,
    description: &Description,
    warnings: &mut Vec<String>,
) -> Result<(), Crowded> {
    if !description.join_crossings
        && let crossings @ [first, ..] = &streets.crossings()?[..]
    {
        warnings.push(format!(
            "streets cross without a common point in {}, as at {}, and are not joined there; see \
             --join-crossings",
            counted(crossings.len(), ["place", "places"]),
            junction_name(*first)
        ));
    }
    let mut gaps = streets.gaps(NEAR, LEEWAY)?;
    gaps.retain(|gap| gap.width() > reach(description));
    gaps.dedup_by_key(|gap| gap.end);
    if let Some(least) = gaps.iter().min_by(|a, b| a.width().total_cmp(&b.width())) {
        let widest = gaps.iter().map(|gap| gap.width()).fold(0.0, f64::max);
        warnings.push(format!(
            "streets nearly meet but do not in {}, as at {} with a gap of {:.3} {}; --join-within {} \
             joins them all",
            counted(gaps.len(), ["place", "places"]),
            junction_name(least.end),
            least.width(),
            space.unit(),
            (100.0 * widest + 1.0).floor() / 100.0
        ));
    }
    Ok(())
}
