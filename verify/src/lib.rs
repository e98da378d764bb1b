//! Checks a proof that a tree is optimal, or that no tree beats some bound.
//!
//! It shares no code with the solver. `docs/proof-format.md` specifies what it reads, and proves
//! each rule. The modules follow that page, and are best read in this order:
//!
//! | Module | Its job |
//! | --- | --- |
//! | `number`, `instance` | Read the STP file, with every digit |
//! | `stream` | Read the proof's numbers and lists |
//! | `statement` | Check the tree, and state the claim on a graph of whole numbers |
//! | `graph` | Edit that graph |
//! | `steps` | Go through the proof |
//! | `rules` | Check each step's witness |

#![forbid(unsafe_code)]
#![deny(clippy::float_arithmetic)]

pub mod command;

mod graph;
mod instance;
mod number;
mod rules;
mod sets;
mod statement;
mod steps;
mod stream;

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;

use instance::Instance;
use statement::Statement;
use stream::Stream;

/// A value, or the reason why the input is refused.
type Checked<T = ()> = Result<T, String>;

/// Refuses the input unless a condition holds.
macro_rules! require {
    ($condition:expr, $($reason:tt)+) => {
        if !$condition {
            return Err(format!($($reason)+));
        }
    };
}
use require;

/// What a proof shows.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Claim {
    /// The required vertices cannot be connected.
    Infeasible,
    /// The proof's tree has this objective, and no tree has a better one.
    Optimal(String),
    /// The optimum lies between two values, which have all their digits.
    #[non_exhaustive]
    Between {
        /// That of the proof's tree.
        objective: String,
        /// No tree has a better one.
        bound: String,
        /// Their distance, if that is at most a billionth of the tree's loss, as rounding leaves it.
        negligible_gap: Option<String>,
    },
}

/// A proof in which no step fails.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Verdict {
    /// What it shows, provided that the trusted steps are right.
    pub claim: Claim,
    /// The number of its steps.
    pub steps: u64,
    /// How many of them came without a witness, by component.
    pub trusted: BTreeMap<String, u64>,
    /// The instance's unknown sections. The claim is about the problem without them.
    pub skipped: Vec<String>,
}

/// Why there is no verdict.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Error {
    /// A file cannot be read, the instance is not valid, or the proof's format is too new.
    BadInput(String),
    /// The proof is damaged, or does not prove its claim.
    Rejected(String),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Self::BadInput(reason) | Self::Rejected(reason)) = self;
        f.write_str(reason)
    }
}

impl std::error::Error for Error {}

/// Checks a proof against an STP file.
pub fn verify(instance: &Path, proof: &Path) -> Result<Verdict, Error> {
    let in_file = |reason| Error::BadInput(format!("{}: {reason}", instance.display()));
    let text = instance::read_text(instance).map_err(in_file)?;
    let instance = Instance::parse(&text).map_err(in_file)?;
    let stream = Stream::open(proof, instance.vertices.len() + instance.edges.len())?;
    check(&instance, stream).map_err(Error::Rejected)
}

fn check(instance: &Instance<'_>, mut stream: Stream) -> Checked<Verdict> {
    let Statement { claim, question } = Statement::read(instance, &mut stream)?;
    let skipped = instance.skipped.clone();
    let mut verdict = Verdict { claim, steps: 0, trusted: BTreeMap::new(), skipped };
    if let Some(graph) = question {
        steps::check(graph, &mut stream, &mut verdict)?;
    }
    stream.finish().map(|()| verdict)
}
