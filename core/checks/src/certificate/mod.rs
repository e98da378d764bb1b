//! Proofs that `prizecut-verify` can check. `docs/proof-format.md` specifies them.
//!
//! [`write`](write()) comes after a solve, and is a second run: it starts with the solve's bound for a
//! cutoff, needs no heuristics, and writes down every edit and every dual solution. The solve
//! itself pays nothing for that.
//!
//! A component takes part unless it declares that it gives no witnesses. An edit that it makes
//! [because](prizecut_graph::Graph::because) of a [`Witness`] will be checked, and so will a bound
//! with [`Multipliers`]. Anything else is recorded as *trusted*, under the component's name.

mod binding;
mod book;
mod bytes;
mod cases;
mod draft;
mod first_graph;
mod ledger;
mod parts;
mod problem;
mod prover;
mod recorder;
mod reduced_costs;
mod replay;
mod rounding;
mod shelf;
mod spanning;
mod statement;
mod witnesses;

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

pub use draft::{Branch, Draft};
pub use prizecut_graph::{Cases, Justified, Multipliers, Region, Walk, Witness};

use prizecut_engine::pipeline::Pipeline;
use prizecut_engine::{Options, Solution};
use prizecut_model::internal::Spooling;
use prizecut_model::{AtomicFile, Decimal, Instance, TreeError};

use crate::settings::to_the_end;
use book::Book;
use bytes::Bytes;
use cases::Shown;
use problem::Problem;
use prover::Prover;
use shelf::Shelf;

/// The last byte of a proof.
const END: u8 = 0xff;

/// A proof that has been written.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Certificate {
    /// It shows that no tree has a better objective. `None` if it shows that there is no tree.
    pub bound: Option<Decimal>,
    /// Whether a limit or an interrupt has ended it short of the solve's bound.
    pub is_cut_short: bool,
    /// Whether the restated instance has values that were cut to 18 digits. The proof is about
    /// those, and not about the values as they were given.
    pub has_cut_values: bool,
    /// The number of its steps without a witness, by component.
    pub trusted: BTreeMap<String, u64>,
    /// The pipeline's components that took no part in it, and why.
    pub left_out: BTreeMap<String, String>,
    /// The size of its file.
    pub bytes: u64,
    /// The time that it took.
    pub elapsed: Duration,
}

/// Why no proof was written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum CertificateError {
    /// The solution does not belong to the instance.
    #[error("the solution to be proved is not valid: {0}")]
    BadSolution(#[from] TreeError),
    /// The proof has met a tree that beats the solve's bound.
    #[error(
        "there is a tree of {objective}, which beats the bound {bound}: some component is unsound"
    )]
    #[non_exhaustive]
    Refuted {
        /// That of the tree.
        objective: Decimal,
        /// That of the solve.
        bound: Decimal,
    },
    /// The proof has met a tree, where the solve found that there is none.
    #[error(
        "there is a tree of {objective}, so the problem is feasible: some component is unsound"
    )]
    #[non_exhaustive]
    Feasible {
        /// That of the tree.
        objective: Decimal,
    },
    /// A component panicked.
    #[error("the component `{component}` panicked during the proof: {message}")]
    #[non_exhaustive]
    Panic {
        /// Its name.
        component: &'static str,
        /// What it said.
        message: String,
    },
    /// The solve has stopped before it had a tree that a proof can start from.
    #[error("a proof needs a tree, and the solve has stopped before it had a good one")]
    NoTree,
    /// The proof that there is no tree was stopped, or the constraints' rows do not show it.
    #[error(
        "the proof that there is no tree was stopped, or needs more than the rows of the limits"
    )]
    Inconclusive,
    /// The checker cannot read this problem as it is, and no file was named to restate it in.
    #[error(
        "the proof of a problem with these limits is about a restated instance, which needs a file"
    )]
    NotRestated,
    /// The folder of a [`Draft`] cannot be used.
    #[error("{}: {cause}", folder.display())]
    #[non_exhaustive]
    BadDraft {
        /// Its path.
        folder: PathBuf,
        /// Why not.
        cause: String,
    },
    /// The file cannot be written.
    #[error("cannot write {}: {error}", path.display())]
    #[non_exhaustive]
    Unwritable {
        /// Its path.
        path: PathBuf,
        /// Why not.
        error: io::Error,
    },
}

impl CertificateError {
    fn draft(folder: &Path, cause: impl ToString) -> Self {
        Self::BadDraft { folder: folder.into(), cause: cause.to_string() }
    }
}

/// Proves a solution's bound, and writes the proof and the solution's tree to a file.
///
/// The proof is about the STP file that the instance was read from. For any other instance, and for
/// one that the checker cannot read, name a file as `restated`, and it is written there.
///
/// Of the options, the threads, the seed, the interrupt and the limits on time and memory apply. If
/// one of those stops it, the file proves the bound that has been reached.
pub fn write(
    task: (&Instance, &Pipeline, &Solution),
    options: &Options,
    path: &Path,
    restated: Option<&Path>,
) -> Result<Certificate, CertificateError> {
    write_with(task, options, (path, restated), None)
}

/// The same with the folder of a [`Draft`], if one is given. The proof of a finished solve goes on from
/// whatever is there, and leaves its pages there too.
pub fn write_with(
    (instance, pipeline, solution): (&Instance, &Pipeline, &Solution),
    options: &Options,
    (path, restated): (&Path, Option<&Path>),
    draft: Option<&Path>,
) -> Result<Certificate, CertificateError> {
    let (start, options) = (Instant::now(), &to_the_end(options));
    let file = AtomicFile::new(path).map_err(unwritable(path))?;
    let mut problem = Problem::new(instance, solution, restated.is_some())?;
    let draft = draft.filter(|_| draft::is_worth_it(&problem, solution));
    let pipeline = &draft.map_or_else(|| pipeline.clone(), |_| draft::depth_first(pipeline));
    let mut prover = Prover::new(pipeline, options, problem.objectives(), start, Some(solution));

    let mut shown = None;
    if problem.tree.is_some() || problem.direction.is_some() {
        let own =
            shown.insert(Shown::new((&problem, solution), &mut prover, file.folder(), draft)?);
        // A limit on hops was too large to be built in, and has turned out to matter.
        if let Some(direction) = &mut problem.direction
            && own.has_met_a_tree
            && direction.hops.is_some()
            && !std::mem::replace(&mut direction.is_layered, true)
        {
            let layered = draft.map(|own| own.join("layered"));
            *own =
                Shown::new((&problem, solution), &mut prover, file.folder(), layered.as_deref())?;
        }
        if problem.tree.is_none() && !own.is_exact {
            return Err(CertificateError::Inconclusive);
        }
    }
    if let Some(path) = restated {
        AtomicFile::new(path)
            .and_then(|file| file.write(|out| problem.write(out)))
            .map_err(unwritable(path))?;
    }
    let mut written = Certificate {
        bound: shown.as_ref().filter(|_| problem.tree.is_some()).map(|own| own.bound),
        is_cut_short: shown.as_ref().is_some_and(|own| own.is_cut_short),
        has_cut_values: restated.is_some() && problem.has_cut_values(),
        trusted: BTreeMap::new(),
        left_out: prover.left_out.into_iter().collect(),
        bytes: 0,
        elapsed: Duration::ZERO,
    };
    let assemble = |out: &mut dyn io::Write| {
        let mut put =
            |bytes: &[u8]| out.write_all(bytes).map(|()| written.bytes += bytes.len() as u64);
        let (packer, mut last) = (Book::new(Shelf::temporary(None)), Bytes::default());
        match shown {
            Some(own) => own.write(problem.head(), &mut put, &mut written.trusted)?,
            None => last = problem.head(),
        }
        last.0.push(END);
        put(&packer.pack(&last)?)
    };
    file.write_unsynced(assemble).map_err(unwritable(path))?;
    Ok(Certificate { elapsed: start.elapsed(), ..written })
}

fn unwritable(path: &Path) -> impl Fn(io::Error) -> CertificateError {
    move |error| CertificateError::Unwritable { path: path.into(), error }
}
