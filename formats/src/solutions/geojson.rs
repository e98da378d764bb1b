//! A solution's features in one collection of GeoJSON.

use std::io::{self, Write};

use serde_json::json;

use super::features::{features, list, real, system, text};
use super::json::{FORMAT_VERSION, stated_objective};
use super::{Answer, Listing};
use crate::layers::{Written, geojson};
use crate::{Fault, Network};

pub(super) fn write(out: &mut dyn Write, network: &Network, answer: &Answer) -> io::Result<()> {
    write!(out, r#"{{"type":"FeatureCollection","format_version":{FORMAT_VERSION}"#)?;
    write!(out, r#","status":{}"#, text(&answer.status))?;
    write!(out, r#","objective":{},"bound":{}"#, real(answer.objective), real(answer.bound))?;
    answer.warning.iter().try_for_each(|warning| write!(out, r#","warning":{}"#, text(warning)))?;
    let name = text(&system(network).name());
    write!(out, r#","crs":{{"type":"name","properties":{{"name":{name}}}}},"features":["#)?;
    // Without ids of their own, GDAL would take a property `id`, which the stretches of a street share.
    for (id, Written { properties, points }) in
        (1..).zip(features(network, answer).into_iter().flatten())
    {
        let members =
            Vec::from_iter(properties.iter().map(|(name, json)| format!("{}:{json}", text(name))));
        let geometry = match points[..] {
            [point] => json!({"type": "Point", "coordinates": point}),
            _ => json!({"type": "LineString", "coordinates": points}),
        };
        let (comma, members) = (if id > 1 { "," } else { "" }, members.join(","));
        write!(
            out,
            "{comma}\n{{\"type\":\"Feature\",\"id\":{id},\"properties\":{{{members}}},\"geometry\":{geometry}}}"
        )?;
    }
    writeln!(out, "\n]}}")
}

pub(super) fn read(text: &str) -> Result<Listing, Fault> {
    let mut listing = Listing { objective: stated_objective(text)?, ..Listing::default() };
    list(&geojson::parse(text)?.features, &mut listing).map(|()| listing)
}
