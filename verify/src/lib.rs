//! Checks a proof that a tree is optimal, or that no tree beats some bound.
//!
//! It shares no code with the solver. `docs/proof-format.md` specifies what it reads, and proves
//! each rule. The modules follow that page, and are best read in this order:
//!
//! | Module | Its job |
//! | --- | --- |
//! | `number`, `instance` | Read the STP file, with every digit |
//! | `stream` | Read the proof's numbers and lists |
//! | `tree`, `statement`, `scale` | Check the tree, and state the claim on a graph of whole numbers |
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
mod scale;
mod sets;
mod statement;
mod steps;
mod stream;
mod tree;

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;

use instance::Instance;
use steps::Checker;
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
    /// No tree has the required vertices and keeps to the limits.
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
    /// Which part of how many was checked. The claim needs them all.
    pub part: [u64; 2],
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
    verify_part(instance, proof, [1, 1])
}

/// Whether a file is an instance that proofs can be about.
pub fn can_read(instance: &Path) -> bool {
    instance::read_text(instance).is_ok_and(|text| Instance::parse(&text).is_ok())
}

/// Checks a share of a proof: the part of this number, from 1, of so many.
pub fn verify_part(instance: &Path, proof: &Path, part: [u64; 2]) -> Result<Verdict, Error> {
    let is_part = (1..=part[1]).contains(&part[0]);
    is_part.then_some(()).ok_or(Error::BadInput("there is no such part".into()))?;
    let in_file = |reason| Error::BadInput(format!("{}: {reason}", instance.display()));
    let text = instance::read_text(instance).map_err(in_file)?;
    let instance = &Instance::parse(&text).map_err(in_file)?;
    let stream = Stream::open(proof, instance.vertices.len() + instance.edges.len())?;
    let (trusted, skipped) = (BTreeMap::new(), instance.skipped.clone());
    let verdict = Verdict { claim: Claim::Infeasible, steps: 0, trusted, skipped, part };
    let mut checker = Checker { instance, stream, verdict, sections: 0, nesting: 0, waiting: 0 };
    let claim = checker.check().map_err(Error::Rejected)?;
    checker.stream.finish().map_err(Error::Rejected).map(|()| Verdict { claim, ..checker.verdict })
}
