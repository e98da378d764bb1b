//! The cases of a proof: one for each [rounding](super::rounding) of its values.

use std::collections::BTreeMap;
use std::io;
use std::path::Path;

use prizecut_engine::Solution;
use prizecut_graph::Cost;
use prizecut_model::{Decimal, Status};

use super::CertificateError;
use super::book::Book;
use super::bytes::Bytes;
use super::draft::Draft;
use super::problem::{Problem, Tree};
use super::prover::{Prover, proved};
use super::rounding::Rounding;
use super::shelf::Shelf;
use super::statement::Statement;

/// After so many runs on ties, a proof is content with the gap that rounding leaves.
const MAX_RUNS: usize = 200;

/// What has been proved under one rounding.
struct Case {
    scale: Bytes,
    book: Book,
    cutoff: Cost,
    /// A tree of the problem that was cheaper in the graph.
    rival: Option<Tree>,
}

/// What has been proved.
pub(super) struct Shown {
    rounding: Rounding,
    all: Vec<Case>,
    pub bound: Decimal,
    /// Whether that is all of the tree's loss; and whether a limit has kept it from the solve's bound.
    pub is_exact: bool,
    pub is_cut_short: bool,
    /// Whether the graph has a tree below the solve's bound, which is no better in the problem.
    pub has_met_a_tree: bool,
}

impl Case {
    fn new(
        statement: &Statement<'_>,
        book: Book,
        prover: &mut Prover<'_>,
    ) -> Result<Self, CertificateError> {
        let Statement { problem, graph, .. } = statement;
        let best = prover.advance((graph, &problem.guide()), &book, vec![(0, false)])?;
        let (cutoff, rival) =
            (proved(graph, &book, best.as_deref()), best.map(|own| statement.lower(&own)));
        Ok(Self { scale: statement.scale(cutoff), book, cutoff, rival })
    }
}

impl Shown {
    /// Proves that no tree is better than the solve's bound, as far as the limits allow. What does not fit
    /// in memory goes to the `folder`, unless there is a `draft`.
    pub fn new(
        (problem, solution): (&Problem<'_>, &Solution),
        prover: &mut Prover<'_>,
        folder: Option<&Path>,
        draft: Option<&Path>,
    ) -> Result<Self, CertificateError> {
        let objectives = problem.objectives();
        let least = solution.bound.filter(|_| solution.status != Status::Optimal);
        let statement = Statement::new(problem, least.map(|bound| objectives.loss(bound).cut()))?;
        let book = match draft {
            Some(draft) => Draft::begin(&statement, draft)?.book()?,
            None => Book::new(Shelf::temporary(folder)),
        };
        let (case, target) = (Case::new(&statement, book, prover)?, statement.graph.target());
        // Rounding, or a limit that the graph lacks, may have let in a tree that is no better.
        if let Some(objective) = case.rival.as_ref().and_then(|own| problem.objective(own)) {
            let bound = solution.bound.ok_or(CertificateError::Feasible { objective })?;
            if objective != bound && (objective > bound) == objectives.maximise {
                return Err(CertificateError::Refuted { objective, bound });
            }
        }
        let rival = case.rival.clone().filter(|_| solution.status == Status::Optimal);
        let own = Self {
            rounding: statement.rounding.clone(),
            bound: objectives.bound(&statement.least_loss(case.cutoff)),
            is_exact: statement.is_exact(case.cutoff),
            is_cut_short: prover.is_stopped && case.cutoff < target,
            has_met_a_tree: case.book.cutoff() < target,
            all: vec![case],
        };
        Ok(match Self::of_ties(&statement, rival, prover, folder)? {
            Some((rounding, all)) => {
                let bound = objectives.bound(&statement.loss);
                Self {
                    rounding,
                    all,
                    bound,
                    is_exact: true,
                    is_cut_short: false,
                    has_met_a_tree: false,
                }
            }
            None => own,
        })
    }

    /// The cases that prove a statement exactly, if rounding alike what its rivals differ in gets there.
    fn of_ties(
        &Statement { problem, ref rounding, ref loss, .. }: &Statement<'_>,
        mut rival: Option<Tree>,
        prover: &mut Prover<'_>,
        folder: Option<&Path>,
    ) -> Result<Option<(Rounding, Vec<Case>)>, CertificateError> {
        let (mut rounding, mut all) = (rounding.clone(), Vec::new());
        for _ in 0..MAX_RUNS {
            match rival.take() {
                Some(rival)
                    if problem.objective(&rival).is_some() && rounding.learn(problem, &rival) =>
                {
                    all.clear()
                }
                None if all.len() > rounding.ties.len() => return Ok(Some((rounding, all))),
                None if !all.is_empty() => {}
                _ => break,
            }
            rounding.lowered = all.len();
            let Ok(own) = Statement::rounded(problem, rounding.clone(), loss.clone(), None) else {
                break;
            };
            let mut case = Case::new(&own, Book::new(Shelf::temporary(folder)), prover)?;
            rival = case.rival.take();
            if rival.is_none() && !own.is_exact(case.cutoff) {
                break;
            }
            all.push(case);
        }
        Ok(None)
    }

    /// Hands `put` the packed cases, after a head. Adds their trusted steps to those by component.
    pub fn write(
        self,
        mut head: Bytes,
        put: &mut dyn FnMut(&[u8]) -> io::Result<()>,
        trusted: &mut BTreeMap<String, u64>,
    ) -> io::Result<()> {
        self.rounding.write(&mut head);
        for Case { scale, book, cutoff, .. } in self.all {
            put(&book.pack(&Bytes([std::mem::take(&mut head.0), scale.0].concat()))?)?;
            if cutoff > Cost::ZERO { book.bind(cutoff, put, trusted) } else { book.check() }?;
        }
        Ok(())
    }
}
