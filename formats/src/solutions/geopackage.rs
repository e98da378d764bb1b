//! A solution's features as the layers `pipes` and `points` of a GeoPackage. The table `solution` has
//! one row, with the status and the objective.

use std::io::{self, Write};
use std::path::Path;

use super::features::{features, list, real, system, text};
use super::json::{FORMAT_VERSION, stated_objective};
use super::{Answer, Listing};
use crate::layers::{Request, Written, gis};
use crate::networks::Opened;
use crate::{Fault, Network};

const LAYERS: [&str; 2] = ["pipes", "points"];
const FACTS: &str = "solution";

pub(super) fn write(out: &mut dyn Write, network: &Network, answer: &Answer) -> io::Result<()> {
    // As text, since a float would not keep all digits.
    let digits = |value: Option<_>| value.map_or("null".into(), |_| text(&real(value)));
    let facts = [
        ("format_version", FORMAT_VERSION.to_string()),
        ("status", text(&answer.status)),
        ("objective", digits(answer.objective)),
        ("bound", digits(answer.bound)),
    ];
    let facts =
        facts.into_iter().chain(answer.warning.as_deref().map(|own| ("warning", text(own))));
    let facts = Written {
        properties: facts.map(|(name, json)| (name.into(), json)).collect(),
        points: Vec::new(),
    };
    let [lines, points] = features(network, answer);
    let layers =
        [(LAYERS[0], "LINESTRING", lines), (LAYERS[1], "POINT", points), (FACTS, "", vec![facts])];
    gis::write_geopackage(out, &system(network), &layers)
}

pub(super) fn read(path: &Path) -> Result<Listing, Fault> {
    let facts = gis::read_row(path, FACTS, &["format_version", "objective"])?;
    let [version, objective] =
        [0, 1].map(|i| facts.get(i).cloned().flatten().unwrap_or("null".into()));
    let objective =
        stated_objective(&format!(r#"{{"format_version":{version},"objective":{objective}}}"#))?;
    let mut listing = Listing { objective, ..Listing::default() };
    for title in LAYERS {
        let request =
            Request { has_lines: false, title: Some(title), flag: "as a solution", taken: &[] };
        let file = Opened::new(path).map_err(|error| (0, error.cause))?;
        list(&gis::read_geopackage(file, request)?.features, &mut listing)?;
    }
    Ok(listing)
}
