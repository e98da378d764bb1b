//! Streets, customers and plants, as a network.
//!
//! The vertices are the *sites*, which are the customers, plants and other points, and then the
//! *junctions*: where a street ends, meets another, or has a site attached. An edge is the stretch
//! of a street between two junctions, or a site's connection.

mod alignment;
mod customers;
pub(crate) mod files;
mod gathering;
mod graph;
mod index;
mod joints;
mod load;
mod plants;
mod pricing;
mod roads;
mod sites;
mod space;
mod streets;
pub(crate) mod supply;
mod twins;
mod values;

use prizecut_core::Decimal;
use serde::{Deserialize, Serialize};

pub(crate) use alignment::named_system;
pub(crate) use load::{Parts, load};
pub(crate) use sites::Role;
pub(crate) use space::Reach;

use crate::layers::{Headings, Point, Record};
use crate::network::Columns;

/// What a network keeps of its map, to write and draw solutions.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Map {
    /// The length of one unit of each coordinate, and whether lengths are in metres.
    pub scale: [f64; 2],
    pub has_metres: bool,
    pub streets: Vec<Record>,
    /// By vertex: they come first.
    pub sites: Vec<Spot>,
    /// The coordinates that an option gave for a site, and its vertex.
    pub aliases: Vec<(String, usize)>,
    /// By edge.
    pub stretches: Vec<Stretch>,
    /// How the streets and the customers were read, in words; and further lines of the summary.
    pub summary: [String; 2],
    pub notes: Vec<String>,
    /// What the demand is, in words.
    pub demand: String,
}

/// What is kept of a site.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Spot {
    /// `None` if it was given as coordinates.
    pub record: Option<Record>,
    pub role: Role,
    /// A customer has one.
    #[serde(with = "crate::options::number")]
    pub demand: Option<Decimal>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Stretch {
    /// `None` for a connection.
    pub street: Option<usize>,
    pub points: Vec<Point>,
    pub length: f64,
}

impl Map {
    /// The properties by edge and by vertex, as a table has them.
    fn columns(&self) -> [Columns; 2] {
        let of_edges =
            self.stretches.iter().map(|own| own.street.map(|street| &self.streets[street]));
        let of_sites = self.sites.iter().map(|own| own.record.as_ref());
        [of_edges.collect::<Vec<_>>(), of_sites.collect()].map(|records| {
            let headings = Headings::of(records.iter().flatten().copied());
            let row = |record: &Option<&Record>| {
                let cell =
                    |name| record.and_then(|own| own.get(name)).unwrap_or_default().into_owned();
                headings.iter().map(cell).collect()
            };
            Columns {
                rows: records.iter().map(row).collect(),
                headings: headings.iter().map(String::from).collect(),
            }
        })
    }
}

fn junction_name([x, y]: Point) -> String {
    format!("{x},{y}")
}

/// The name of the vertex at some coordinates, however their numbers are spelt.
pub(crate) fn junction_at(text: &str) -> Option<String> {
    plants::coordinates(text).map(junction_name)
}
