//! Problems and solutions in users' files.
//!
//! A [`Description`] says which files to read and how. Flags, a study's TOML and Python's keywords
//! all fill one. [`Description::load`] gives a [`Network`], and a [`Format`] writes its solution.
//!
//! ```
//! use prizecut_formats::Description;
//!
//! let mut description = Description::new("../examples/edges.csv");
//! description.prizes = Some("../examples/prizes.csv".into());
//! description.convert_costs = Some("2 * x".parse()?);
//! let network = description.load()?;
//! assert_eq!(network.input.instance.edge_count(), 14);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod description;
mod expression;
mod groups;
mod layers;
mod limits;
mod lists;
mod load;
mod maps;
mod models;
mod network;
mod networks;
mod options;
mod pictures;
mod reports;
mod searches;
mod solutions;
mod systems;

pub use description::Description;
pub use expression::{Condition, Expression};
pub use models::{Model, ModelFormat, ModelOptions};
pub use network::{Network, Origin};
pub use options::{
    Coordinates, CostPer, DecimalMark, Delimiter, Goal, InactiveRows, InputFormat, RepeatedPrizes,
};
/// For `prizecut-experiments` alone. It may change in any release.
#[doc(hidden)]
pub use pictures::chart;
pub use pictures::draw;
pub use reports::{Report, ReportFormat};
pub use searches::{NodeLog, SearchPage};
pub use solutions::{Answer, Claim, Format, read_solution};

use prizecut_core::InstanceError;
use prizecut_core::text::ReadError;

/// Why a problem cannot be read, or its solution cannot be written in some format.
///
/// Messages name options by their flags. [`Description::in_keys`] respells them.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file is at fault.
    #[error(transparent)]
    Read(#[from] ReadError),
    /// The options are.
    #[error("{0}")]
    Usage(String),
}

impl From<InstanceError> for Error {
    fn from(error: InstanceError) -> Self {
        Self::Usage(error.to_string())
    }
}

/// A line, or 0, and a cause.
type Fault = (usize, String);

/// Such as "1 edge" and "2 edges".
fn counted(count: usize, [one, many]: [&str; 2]) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}
