//! A solution from a file, in any of the formats.

use std::cell::LazyCell;
use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use prizecut_core::text::{ReadError, quoted, read_to_string};
use prizecut_core::{Decimal, EdgeId, Input, TreeError, VertexId};

use super::{Listing, dimacs, geojson, geopackage, graphml, json, legible, pace, table};
use crate::models::values;
use crate::networks::Opened;
use crate::{Fault, InputFormat};

/// A solution from a file, not yet checked.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Claim {
    /// What the file says that it is worth, if anything.
    pub objective: Option<Decimal>,
    /// Ascending.
    pub vertices: Vec<VertexId>,
    /// The ends of its edges.
    pub pairs: Vec<[VertexId; 2]>,
}

impl Claim {
    /// Reads any of the formats, told by their contents.
    pub fn read(path: &Path, input: &Input) -> Result<Self, ReadError> {
        let resolved = |listing: Result<Listing, Fault>| {
            let claim = listing.and_then(|listing| Self::resolve(listing, input));
            claim.map_err(|(line, cause)| ReadError::new(path, line, cause))
        };
        let is_package =
            |file: Opened| matches!(file.format_of_shapes(), Ok(Some(InputFormat::Geopackage)));
        if path.is_file() && Opened::new(path).is_ok_and(is_package) {
            return resolved(geopackage::read(path));
        }
        let text = read_to_string(path)?;
        let starts_line = |word: &str| {
            text.lines().any(|line| {
                line.split_whitespace().next().is_some_and(|w| w.eq_ignore_ascii_case(word))
            })
        };
        // Ours begin so. Their later lines have names, which may be any word.
        let first = text.split_once(' ').map_or("", |words| words.0);
        let listing = match text.trim_start().chars().next() {
            _ if first == "SECTION" => dimacs::read(&text),
            _ if first == "VALUE" => pace::read(&text),
            Some('{') if json::is_collection(&text) => geojson::read(&text),
            Some('{') => json::read(&text),
            Some('<') => graphml::read(&text),
            _ if table::has_header(&text) => table::read(&text),
            _ if starts_line("SECTION") => dimacs::read(&text),
            _ if starts_line("VALUE") => pace::read(&text),
            _ if values::is_solution(&text) => values::read(&text, input),
            _ => Err((
                0,
                "this is no solution in JSON, DIMACS, PACE, CSV, GraphML, GeoJSON or GeoPackage form, nor one of an exported model".into(),
            )),
        };
        resolved(listing)
    }

    fn resolve(listing: Listing, input: &Input) -> Result<Self, Fault> {
        let (by_name, instance) = (input.by_name(), &input.instance);
        // Formats drop the spaces around a name, and GraphML respells control characters.
        let respelt: LazyCell<HashMap<String, VertexId>, _> = LazyCell::new(|| {
            let names = input.names.iter().flatten().zip(instance.vertices());
            names
                .flat_map(|(name, v)| {
                    [name.trim(), legible(name).trim()].map(|own| (own.into(), v))
                })
                .collect()
        });
        let find = |line: usize, name: &String| {
            by_name(name)
                .or_else(|| respelt.get(name).copied())
                .ok_or_else(|| (line, format!("the instance has no vertex {}", quoted(name))))
        };
        let pairs =
            listing.edges.iter().map(|(line, [u, v])| Ok([find(*line, u)?, find(*line, v)?]));
        let pairs: Vec<[VertexId; 2]> = pairs.collect::<Result<_, Fault>>()?;
        let mut vertices: BTreeSet<VertexId> = listing
            .vertices
            .iter()
            .map(|(line, name)| find(*line, name))
            .collect::<Result<_, _>>()?;
        vertices.extend(pairs.iter().flatten());
        let listed: Vec<VertexId> = vertices.iter().copied().collect();
        let as_listed =
            || instance.edges_between(&pairs).and_then(|edges| instance.evaluate(&listed, &edges));
        if listing.edges_only && !as_listed().is_ok_and(|value| Some(value) == listing.objective) {
            // What it cannot list is taken at its best: the vertices that are worth having alone.
            let gain = |v| {
                [
                    instance.prize(v),
                    -instance.vertex_cost(v),
                    -instance.tree_cost().unwrap_or_default(),
                ]
                .into_iter()
                .sum::<Decimal>()
            };
            let alone =
                instance.vertices().filter(|&v| instance.is_fixed(v) || gain(v) > Decimal::ZERO);
            let alone = alone.filter(|&v| !instance.is_excluded(v));
            if instance.tree_cost().is_some() {
                vertices.extend(alone.filter(|&v| instance.can_be_root(v)));
            } else if vertices.is_empty() {
                vertices.extend(alone.max_by_key(|&v| (instance.is_fixed(v), gain(v))));
            }
        }
        Ok(Self { objective: listing.objective, vertices: vertices.into_iter().collect(), pairs })
    }

    /// Its edges and its true objective, or why it is no solution.
    pub fn verify(&self, input: &Input) -> Result<(Vec<EdgeId>, Decimal), String> {
        let instance = &input.instance;
        let checked = instance.edges_between(&self.pairs).and_then(|edges| {
            instance.evaluate(&self.vertices, &edges).map(|objective| (edges, objective))
        });
        checked.map_err(|error| {
            let is_forest =
                matches!(error, TreeError::Disconnected(_)) && instance.tree_cost().is_none();
            error.describe(|v| quoted(&*input.name(v)))
                + if is_forest { "; a forest needs --tree-cost" } else { "" }
        })
    }
}

/// The vertices and edges of a feasible solution in a file.
pub fn read_solution(
    path: &Path,
    input: &Input,
) -> Result<(Vec<VertexId>, Vec<EdgeId>), ReadError> {
    let claim = Claim::read(path, input)?;
    let (edges, _) = claim.verify(input).map_err(|cause| ReadError::new(path, 0, cause))?;
    Ok((claim.vertices, edges))
}
