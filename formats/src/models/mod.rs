//! A problem as a mixed-integer model, for other solvers. `docs/export.md` has the formulation.

mod formulation;
mod lp;
mod mps;
mod names;
pub(crate) mod values;

use std::io::{self, Write};
use std::path::Path;

use prizecut_core::{Decimal, EdgeId, Input, VertexId};

use crate::Error;

/// The format of a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum ModelFormat {
    /// Free MPS (.mps)
    Mps,
    /// CPLEX's LP format (.lp)
    Lp,
}

impl ModelFormat {
    /// The format that a file's name ends in, if any.
    pub fn of(path: &Path) -> Option<Self> {
        match path.extension()?.to_ascii_lowercase().to_str()? {
            "mps" => Some(Self::Mps),
            "lp" => Some(Self::Lp),
            _ => None,
        }
    }
}

/// What goes into a [`Model`]. Start from the default.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ModelOptions {
    /// How many terminals get a flow of their own. By default, as many as take 250,000 variables.
    pub flows: Option<usize>,
    /// The only vertices and edges that a tree may use, such as those that presolve has left.
    pub part: Option<(Vec<VertexId>, Vec<EdgeId>)>,
    /// Vouches that the rows and the shape of each constraint from outside say all that it demands.
    pub trusts_rows: bool,
}

/// A whole mixed-integer model, whose optimum is the problem's.
#[derive(Clone, Debug, Default)]
pub struct Model {
    maximises: bool,
    columns: Vec<Column>,
    rows: Vec<Row>,
    /// The terminals that have a flow, and all.
    flows: [usize; 2],
}

#[derive(Clone, Debug)]
struct Column {
    name: String,
    cost: Decimal,
    range: [usize; 2],
    is_integer: bool,
}

#[derive(Clone, Debug)]
struct Row {
    name: String,
    /// By ascending column, each once.
    terms: Vec<(usize, Decimal)>,
    sense: Sense,
    bound: Decimal,
}

#[derive(Clone, Copy, Debug)]
enum Sense {
    AtMost,
    Exactly,
    AtLeast,
}

/// It heads each file, as comments.
const LEGEND: [&str; 3] = [
    "A prize-collecting Steiner tree problem, from prizecut. Format 1 of its names:",
    "y(v) has the vertex v; x(u,v) the arc from u to v, away from the root; r(v) begins at v.",
    "d(v) is a depth, s(v) orders the roots, and f(t,u,v) is the flow to the terminal t.",
];

impl Model {
    /// Refuses a constraint from outside, unless the options vouch for it or its shape is whole.
    pub fn new(input: &Input, options: &ModelOptions) -> Result<Self, Error> {
        formulation::build(input, options)
    }

    /// Writes it.
    pub fn write(&self, out: &mut dyn Write, format: ModelFormat) -> io::Result<()> {
        match format {
            ModelFormat::Mps => mps::write(out, self),
            ModelFormat::Lp => lp::write(out, self),
        }
    }

    /// Its size, in a sentence.
    pub fn describe(&self) -> String {
        let integers = self.columns.iter().filter(|column| column.is_integer).count();
        let ([flows, terminals], rows) = (self.flows, self.rows.len());
        format!(
            "{} variables, {integers} of them binary; {rows} rows; flows to {flows} of {terminals} terminals",
            self.columns.len()
        )
    }
}
