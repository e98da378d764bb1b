//! A proof in the making, in a folder that outlasts a run and that many jobs can share.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::time::Instant;

use flate2::Compression;
use flate2::read::GzDecoder;
use flate2::write::GzEncoder;
use prizecut_engine::pipeline::Pipeline;
use prizecut_engine::{Options, Solution};
use prizecut_model::internal::{Objectives, lock};
use prizecut_model::{AtomicFile, Instance, Status};
use serde::{Deserialize, Serialize};

use super::CertificateError;
use super::binding::End;
use super::book::Book;
use super::first_graph::FirstGraph;
use super::problem::Problem;
use super::prover::Prover;
use super::shelf::{Name, Shelf};
use super::statement::Statement;
use crate::settings;

const VERSION: u32 = 1;
const QUESTION: &str = "graph.json.gz";

/// What the pages are about.
#[derive(Serialize, Deserialize)]
struct Question<G> {
    format_version: u32,
    graph: G,
    guide: Vec<usize>,
}

/// A proof in the making. Its folder has the graph, and a log of pages from each run that has worked on
/// it. [`write_with`](super::write_with) finishes it, and joins the pages.
pub struct Draft {
    folder: PathBuf,
    question: Question<FirstGraph>,
}

/// A branch of a draft that is still to be closed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Branch(Name, bool);

impl Draft {
    /// Opens the draft of the proof that a solution is optimal, or begins it. `is_restated` says whether
    /// the proof is to be about a file of its own. `None` if the solve has stopped short, or if it has
    /// left nothing to prove.
    pub fn of(
        (instance, solution): (&Instance, &Solution),
        is_restated: bool,
        folder: &Path,
    ) -> Result<Option<Self>, CertificateError> {
        let problem = Problem::new(instance, solution, is_restated)?;
        if !is_worth_it(&problem, solution) {
            return Ok(None);
        }
        Self::begin(&Statement::new(&problem, None)?, folder).map(Some)
    }

    pub(super) fn begin(
        statement: &Statement<'_>,
        folder: &Path,
    ) -> Result<Self, CertificateError> {
        let path = folder.join(QUESTION);
        let write = |out: &mut dyn Write| {
            let question = Question {
                format_version: VERSION,
                graph: &statement.graph,
                guide: statement.problem.guide(),
            };
            let mut out = BufWriter::new(GzEncoder::new(out, Compression::fast()));
            serde_json::to_writer(&mut out, &question)?;
            out.into_inner()?.finish().map(drop)
        };
        if !path.exists() {
            let has_pages = Shelf::lasting(folder).is_ok_and(|own| own.pages.len() > 1);
            if has_pages {
                return Err(CertificateError::draft(
                    folder,
                    format!("it has pages, but no {QUESTION}"),
                ));
            }
            let written =
                std::fs::create_dir_all(folder).and_then(|()| AtomicFile::new(&path)?.write(write));
            written.map_err(|error| CertificateError::draft(folder, error))?;
        }
        let own = Self::open(folder)?;
        let cause = "it holds the proof for another instance or objective, and was left as it is";
        (own.question.graph == statement.graph)
            .then_some(own)
            .ok_or_else(|| CertificateError::draft(folder, cause))
    }

    /// Opens one that has been begun.
    pub fn open(folder: &Path) -> Result<Self, CertificateError> {
        #[derive(Deserialize)]
        struct Version {
            format_version: u32,
        }
        let read = || -> io::Result<_> {
            let text = io::read_to_string(GzDecoder::new(BufReader::new(File::open(
                folder.join(QUESTION),
            )?)))?;
            match serde_json::from_str::<Version>(&text)?.format_version {
                VERSION => Ok(serde_json::from_str(&text)?),
                other => Err(io::Error::other(format!(
                    "it has format {other}, and this build reads {VERSION}"
                ))),
            }
        };
        let question = read().map_err(|error| CertificateError::draft(folder, error))?;
        Ok(Self { folder: folder.into(), question })
    }

    pub(super) fn book(&self) -> Result<Book, CertificateError> {
        Shelf::lasting(&self.folder)
            .map(Book::new)
            .map_err(|error| CertificateError::draft(&self.folder, error))
    }

    /// The number of its pages, and its open branches, those of the least bound first.
    pub fn standing(&self) -> Result<(usize, Vec<Branch>), CertificateError> {
        let (book, graph) = (self.book()?, &self.question.graph);
        let ends = book
            .open_ends(vec![(0, false)], graph.target().min(book.cutoff()) - graph.scale().unit);
        let pages = &lock(&book.shelf).pages;
        Ok((
            pages.len() - 1,
            ends.into_iter().map(|(page, includes)| Branch(pages[page].name, includes)).collect(),
        ))
    }

    /// Works on some branches until they are closed, or one of the options' limits stops it. With an
    /// `open_limit` it spreads the search for others to share, and else it goes depth-first.
    pub fn advance(
        &self,
        branches: &[Branch],
        pipeline: &Pipeline,
        options: &Options,
    ) -> Result<(), CertificateError> {
        let (book, mut own) = (self.book()?, settings::to_the_end(options));
        own.open_limit = options.open_limit;
        let pipeline =
            if own.open_limit.is_some() { pipeline.clone() } else { depth_first(pipeline) };
        let end = |&Branch(name, includes): &Branch| -> Option<End> {
            Some((lock(&book.shelf).pages.iter().position(|page| page.name == name)?, includes))
        };
        let mut prover = Prover::new(&pipeline, &own, Objectives::default(), Instant::now(), None);
        let Question { graph, guide, .. } = &self.question;
        prover.advance((graph, guide), &book, branches.iter().filter_map(end).collect())?;
        book.check().map_err(|error| CertificateError::draft(&self.folder, error))
    }
}

/// The bound of a solve that has stopped short changes from run to run.
pub(super) fn is_worth_it(problem: &Problem<'_>, solution: &Solution) -> bool {
    solution.status == Status::Optimal
        || (solution.status == Status::Infeasible && problem.direction.is_some())
}

/// A later run begins anew on each open branch, so there should be few. With the best tree known, any
/// order takes the same nodes.
pub(super) fn depth_first(pipeline: &Pipeline) -> Pipeline {
    let mut own = pipeline.clone();
    own.set("search.selection=depth-first").map_or_else(|_| pipeline.clone(), |()| own)
}
