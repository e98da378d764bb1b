//! Fills a book with the proof that no tree of a first graph is below its target.

use std::sync::Arc;
use std::time::Instant;

use prizecut_engine::internal::{Run, Setup, Units, exhaust};
use prizecut_engine::pipeline::Pipeline;
use prizecut_engine::{KnownTree, Options, Solution};
use prizecut_graph::Cost;
use prizecut_model::internal::{Objectives, Stop, Threads};

use super::CertificateError;
use super::binding::End;
use super::book::Book;
use super::first_graph::FirstGraph;
use super::recorder::Recorder;

pub(super) struct Prover<'a> {
    pipeline: &'a Pipeline,
    options: &'a Options,
    /// For the progress that it reports.
    objectives: Objectives,
    /// The time limit counts from here.
    start: Instant,
    team: Arc<Threads>,
    /// The solve that is being proved, if it is at hand.
    solution: Option<&'a Solution>,
    /// The pipeline's components that took no part, and why.
    pub left_out: Vec<(String, String)>,
    /// Whether a limit or an interrupt has ended a run.
    pub is_stopped: bool,
}

impl<'a> Prover<'a> {
    pub fn new(
        pipeline: &'a Pipeline,
        options: &'a Options,
        objectives: Objectives,
        start: Instant,
        solution: Option<&'a Solution>,
    ) -> Self {
        let team = Threads::new(options.threads);
        Self {
            pipeline,
            options,
            objectives,
            start,
            team,
            solution,
            left_out: Vec::new(),
            is_stopped: false,
        }
    }

    /// Goes on wherever the book is open below some ends, each in a run of its own. `guide` has the
    /// vertices of a good tree. Returns the best tree that it has met below the target.
    pub fn advance(
        &mut self,
        (first, guide): (&FirstGraph, &[usize]),
        book: &Book,
        ends: Vec<End>,
    ) -> Result<Option<Arc<KnownTree>>, CertificateError> {
        let (scale, recorder) = (first.scale(), Recorder::new(book));
        let (mut best, limit) =
            (Arc::new(first.guide(guide)), first.target().min(book.cutoff()) - scale.unit);
        for (page, includes) in book.open_ends(ends, limit) {
            let units = Units {
                scale: scale.clone(),
                objectives: self.objectives.clone(),
                variant: first.variant(),
                lifting: None,
            };
            let setup = Setup::new(self.pipeline, self.options, units).on(Arc::clone(&self.team));
            let setup = self.solution.iter().map(|own| &own.components).fold(setup, Setup::after);
            let run = Run::new(setup.since(self.start).watched_by(&recorder));
            let (knowledge, mut graph) =
                (run.new_knowledge(), run.team.run(first.size(), || first.graph()));
            run.assume(&knowledge, Arc::clone(&best));
            book.replay(&mut graph, page, includes)
                .map_err(|error| CertificateError::draft(&book.folder(), error))?;
            book.open(&mut graph, page, includes);
            exhaust(&run, &knowledge, &mut graph);
            book.seal(&mut graph, None);

            self.left_out =
                run.left_out().iter().map(|own| (own.0.into(), own.1.to_string())).collect();
            best = run.best_tree().unwrap_or(best);
            match run.stop_reason() {
                Some(Stop::Panic { component, message }) => {
                    return Err(CertificateError::Panic { component, message: message.clone() });
                }
                Some(Stop::Limit(_)) => self.is_stopped = true,
                _ => {}
            }
            if self.is_stopped || book.has_failed() {
                break;
            }
        }
        Ok(Some(best).filter(|best| best.cost() < first.target()))
    }
}

/// The bound that a book proves, in which a tree below the target may have turned up.
pub(super) fn proved(first: &FirstGraph, book: &Book, best: Option<&KnownTree>) -> Cost {
    let most = best.map_or(first.target(), KnownTree::cost).min(book.cutoff());
    first.scale().round_up(book.bound().min(most).max(Cost::ZERO))
}
