//! The values of a description's options, as flags, TOML and Python give them.

use std::str::FromStr;

use prizecut_core::{Decimal, Objective};
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize};

/// The format of a network.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum InputFormat {
    /// SteinLib, DIMACS and PACE (.stp, .gr)
    #[default]
    Stp,
    /// One edge a row (.csv, .tsv)
    Table,
    /// Cytoscape's: a source, a kind, and targets (.sif)
    Sif,
    /// With costs, and perhaps prizes, as attributes (.graphml)
    Graphml,
    /// NetworkX's: two ends and a dictionary
    Edgelist,
    /// NetworkX's: a source and its targets (.adjlist)
    Adjlist,
    /// A table in an Excel workbook (.xlsx)
    Xlsx,
    /// Streets as lines, and perhaps customers as points (.geojson, .geojsonl)
    Geojson,
    /// The same in layers (.gpkg)
    #[serde(alias = "gpkg")]
    #[cfg_attr(feature = "clap", value(alias = "gpkg"))]
    Geopackage,
    /// The same as shapefiles (.shp, .zip)
    Shapefile,
}

impl InputFormat {
    pub(crate) fn has_shapes(self) -> bool {
        matches!(self, Self::Geojson | Self::Geopackage | Self::Shapefile)
    }
}

/// What is optimised.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Goal {
    /// The costs plus the prizes forgone
    Net,
    /// The costs alone
    Cost,
    /// The prizes collected alone, maximised
    Prize,
}

impl From<Goal> for Objective {
    fn from(goal: Goal) -> Self {
        match goal {
            Goal::Net => Self::Net,
            Goal::Cost => Self::Cost,
            Goal::Prize => Self::Prize,
        }
    }
}

/// What the coordinates of a map are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Coordinates {
    /// Longitude and latitude. Lengths are in metres
    Degrees,
    /// Those of a plane. Lengths are in their unit
    Plane,
}

/// What becomes of rows that are hidden, or that a column such as `in_service` switches off.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum InactiveRows {
    /// They are left out
    Skip,
    /// They count like the others
    Keep,
}

/// What a vertex gets that has several rows of prizes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum RepeatedPrizes {
    /// Their sum, after any conversion
    #[serde(alias = "sum")]
    #[cfg_attr(feature = "clap", value(alias = "sum"))]
    Add,
    /// The last
    Last,
}

/// What a street's property is the cost of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum CostPer {
    /// The whole feature
    Street,
    /// Each metre; on a plane, each unit
    #[serde(alias = "meter")]
    #[cfg_attr(feature = "clap", value(alias = "meter"))]
    Metre,
    /// Each thousand of those
    #[serde(alias = "kilometer")]
    #[cfg_attr(feature = "clap", value(alias = "kilometer"))]
    Kilometre,
}

/// What stands between the whole part of a number and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum DecimalMark {
    /// 1,234.5
    Point,
    /// 1.234,5
    Comma,
}

/// What separates cells. It parses from one character, `tab` or `space`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub struct Delimiter(char);

impl FromStr for Delimiter {
    type Err = &'static str;
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let delimiter = match text {
            "tab" | "\\t" => Some('\t'),
            "space" => Some(' '),
            _ => text.parse().ok().filter(|c| !matches!(c, '"' | '\n' | '\r')),
        };
        delimiter.map(Self).ok_or("expected one character, tab or space")
    }
}

impl TryFrom<String> for Delimiter {
    type Error = &'static str;
    fn try_from(text: String) -> Result<Self, Self::Error> {
        text.parse()
    }
}

impl From<Delimiter> for char {
    fn from(delimiter: Delimiter) -> Self {
        delimiter.0
    }
}

pub(crate) fn parse_number(text: &str) -> Result<Decimal, String> {
    text.parse().map_err(|error| format!("it {error}"))
}

pub(crate) fn parse_switch(text: &str) -> Result<bool, &'static str> {
    match text.to_lowercase().as_str() {
        "y" | "yes" | "t" | "true" | "on" | "1" => Ok(true),
        "n" | "no" | "f" | "false" | "off" | "0" => Ok(false),
        _ => Err("expected yes or no"),
    }
}

/// What a flag would be given as text.
#[derive(Deserialize)]
#[serde(untagged, expecting = "expected text or a number")]
pub(crate) enum Word {
    Text(String),
    Switch(bool),
    Whole(i64),
    Number(f64),
}

impl From<Word> for String {
    fn from(word: Word) -> Self {
        match word {
            Word::Text(text) => text,
            Word::Switch(switch) => switch.to_string(),
            Word::Whole(number) => number.to_string(),
            Word::Number(number) => number.to_string(),
        }
    }
}

pub(crate) fn word<'de, D: Deserializer<'de>>(from: D) -> Result<Option<String>, D::Error> {
    Ok(Option::<Word>::deserialize(from)?.map(String::from))
}

pub(crate) fn words<'de, D: Deserializer<'de>>(from: D) -> Result<Vec<String>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "expected a name or a list of names")]
    enum Words {
        One(Word),
        Many(Vec<Word>),
    }
    Ok(match Words::deserialize(from)? {
        Words::One(word) => vec![word.into()],
        Words::Many(words) => words.into_iter().map(String::from).collect(),
    })
}

pub(crate) fn switch<'de, D: Deserializer<'de>>(from: D) -> Result<Option<bool>, D::Error> {
    word(from)?.map(|text| parse_switch(&text).map_err(D::Error::custom)).transpose()
}

/// A decimal is stored as text, which keeps its digits.
pub(crate) mod number {
    use super::{Decimal, Deserializer, Error, Serialize, word};

    pub fn serialize<S: serde::Serializer>(
        value: &Option<Decimal>,
        to: S,
    ) -> Result<S::Ok, S::Error> {
        value.map(|value| value.to_string()).serialize(to)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Option<Decimal>, D::Error> {
        let parse =
            |text: String| text.parse().map_err(|e| D::Error::custom(format!("`{text}` {e}")));
        word(from)?.map(parse).transpose()
    }
}
