//! Proofs that `prizecut-verify` can check. `docs/proof-format.md` specifies them.
//!
//! [`write`](write()) comes after a solve, and is a second run: it starts with the solve's bound for a
//! cutoff, needs no heuristics, and writes down every edit and every dual solution. The solve
//! itself pays nothing for that.
//!
//! A component takes part unless it declares that it gives no witnesses. An edit that it makes
//! [because](prizecut_graph::Graph::because) of a [`Witness`] will be checked, and so will a bound
//! with [`Multipliers`]. Anything else is recorded as *trusted*, under the component's name.

mod book;
mod bytes;
mod ledger;
mod recorder;
mod reduced_costs;
mod statement;
mod witnesses;

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

pub use prizecut_graph::{Cases, Justified, Multipliers, Walk, Witness};

use book::{Book, Ending, Place};
use ledger::Ledger;
use recorder::Recorder;

use prizecut_engine::internal::{Run, Setup, Units, acyclic, exhaust};
use prizecut_engine::pipeline::Pipeline;
use prizecut_engine::{Options, Solution};
use prizecut_graph::Cost;
use prizecut_model::internal::{Digits, Losses, Spooling, Stop};
use prizecut_model::{AtomicFile, Decimal, Instance, Status, TreeError, stp};

use crate::settings::to_the_end;
use statement::{Head, Statement};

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
    /// A component panicked.
    #[error("the component `{component}` panicked during the proof: {message}")]
    #[non_exhaustive]
    Panic {
        /// Its name.
        component: &'static str,
        /// What it said.
        message: String,
    },
    /// The instance has arcs or constraints.
    #[error("certificates do not cover problems with arcs or limits")]
    Unsupported,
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

/// Proves a solution's bound, and writes the proof and the solution's tree to a file.
///
/// The proof is about the STP file that the instance was read from. For any other instance, name a
/// file as `restated`, and it is written there.
///
/// Of the options, the threads, the seed, the interrupt and the limits on time and memory apply. If
/// one of those stops it, the file proves the bound that has been reached.
pub fn write(
    (instance, pipeline, solution): (&Instance, &Pipeline, &Solution),
    options: &Options,
    path: &Path,
    restated: Option<&Path>,
) -> Result<Certificate, CertificateError> {
    if !instance.is_plain() {
        return Err(CertificateError::Unsupported);
    }
    let start = Instant::now();
    let file = AtomicFile::new(path).map_err(unwritable(path))?;
    let (single, book) = (&*instance.as_single_tree(), Book::new(file.folder()));
    let (mut head, mut claim) = (Head::infeasible(single), None);
    if let Some(bound) = solution.bound {
        instance.evaluate(&solution.vertices, &solution.edges)?;
        let tree =
            instance.join_trees(single, &solution.vertices, &solution.edges).unwrap_or_default();
        let least =
            (solution.status != Status::Optimal).then(|| single.objectives().loss(bound).cut());
        let statement = Statement::new(single, tree, least, restated.is_none())?;
        let own = search(&statement, bound, (pipeline, &to_the_end(options)), (&book, start))?;
        (head, claim) = (statement.head(own.cutoff), Some(own));
    }
    let has_cut_values = restated.is_some() && has_cut_values(single);
    if let Some(path) = restated {
        let caveat = if has_cut_values { "\nSome values were cut to 18 digits" } else { "" };
        let remark = format!("The instance of a proof{caveat}");
        let write = |out: &mut dyn io::Write| stp::write(single, &remark, out);
        AtomicFile::new(path).and_then(|file| file.write(write)).map_err(unwritable(path))?;
    }
    let (mut bytes, mut trusted) = Default::default();
    let cutoff = claim.as_ref().map_or(Cost::ZERO, |claim| claim.cutoff);
    let assemble = |out: &mut dyn io::Write| {
        book.assemble(head, cutoff, out).map(|own| (bytes, trusted) = own)
    };
    file.write_unsynced(assemble).map_err(unwritable(path))?;
    let is_cut_short = claim.as_ref().is_some_and(|claim| claim.is_cut_short);
    Ok(Certificate {
        bound: claim.as_ref().map(|own| own.bound),
        left_out: claim.map(|own| own.left_out).unwrap_or_default(),
        is_cut_short,
        has_cut_values,
        trusted,
        bytes,
        elapsed: start.elapsed(),
    })
}

fn has_cut_values(instance: &Instance) -> bool {
    let stakes = instance.vertices().flat_map(|v| [instance.prize(v), instance.vertex_cost(v)]);
    let costs = instance.edges().map(|edge| instance.cost(edge));
    stakes.chain(costs).chain([instance.offset()]).any(Decimal::was_cut)
}

fn unwritable(path: &Path) -> impl Fn(io::Error) -> CertificateError {
    move |error| CertificateError::Unwritable { path: path.into(), error }
}

/// What the pages of a book prove.
struct Claim {
    cutoff: Cost,
    bound: Decimal,
    is_cut_short: bool,
    left_out: BTreeMap<String, String>,
}

/// Fills a book with the proof that no tree is better than `bound`, as far as the limits allow.
fn search(
    statement: &Statement<'_>,
    bound: Decimal,
    (pipeline, options): (&Pipeline, &Options),
    (book, start): (&Book, Instant),
) -> Result<Claim, CertificateError> {
    let (instance, recorder) = (statement.instance, Recorder::new(book));
    let setup = Setup::new(pipeline, options, Units::new(statement.scale(), instance));
    let run = Run::new(setup.since(start).watched_by(&recorder));
    let (knowledge, target) = (run.new_knowledge(), Arc::new(statement.target()));
    run.assume(&knowledge, Arc::clone(&target));
    if target.cost() > Cost::ZERO {
        let mut graph = run.team.run(instance.edge_count(), || statement.graph());
        Ledger::open(&mut graph, Place::default());
        exhaust(&run, &knowledge, &mut graph);
        book.seal(&mut graph, Ending::Pause);
    }
    if let Some(Stop::Panic { component, message }) = run.stop_reason() {
        return Err(CertificateError::Panic { component, message: message.clone() });
    }
    // Rounding may have made a tree cheaper that is no better.
    if let Some(best) = run.best_tree().filter(|best| best.cost() < target.cost()) {
        let (vertices, edges) = acyclic(instance, &best);
        let objective = instance.evaluate(&vertices, &edges)?;
        if objective != bound && (objective > bound) == instance.maximises() {
            return Err(CertificateError::Refuted { objective, bound });
        }
    }
    let cutoff = run.units.scale.round_up(book.bound().clamp(Cost::ZERO, run.best_cost()));
    let bound = run.units.objectives.bound(&statement.least_loss(cutoff));
    let left_out =
        run.left_out().iter().map(|(name, why)| (name.to_string(), why.to_string())).collect();
    Ok(Claim { cutoff, bound, left_out, is_cut_short: cutoff < run.best_cost() })
}
