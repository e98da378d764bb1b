//! The cases of a proof, and how they are written.
//!
//! There is one, unless rounding has made another tree cheaper that ties with the proof's. Then the
//! proof divides at a vertex that only one of the two has, and each side rounds in favour of its own.

use std::collections::BTreeMap;
use std::io;
use std::path::Path;

use prizecut_graph::Cost;
use prizecut_model::VertexId;
use prizecut_model::internal::Losses;

use super::CertificateError;
use super::book::Book;
use super::bytes::Bytes;
use super::problem::Tree;
use super::prover::{Prover, proved};
use super::shelf::Shelf;
use super::statement::{Sides, Statement};

/// Each tie can double the cases. Beyond so many, the proof is content with a negligible gap.
pub(super) const MAX_CASES: usize = 128;

pub(super) enum Case {
    /// The bytes of its scale, its pages, and the cutoff that they prove.
    Whole(Bytes, Box<Book>, Cost),
    /// At a vertex. Each side comes after the bytes of its tree, the one without the vertex first.
    Divided(VertexId, Vec<(Bytes, Case)>),
}

impl Case {
    pub fn whole(statement: &Statement<'_>, book: Book, cutoff: Cost) -> Self {
        let mut bytes = Bytes::default();
        statement.write_scale(cutoff, &mut bytes);
        Self::Whole(bytes, book.into(), cutoff)
    }

    /// Proves a statement's tree exactly optimal on some sides, where another beats it by rounding.
    /// `None` if that is no tie, or the `cases` that are left or the time run out.
    pub fn of_tie(
        (statement, trees): (&Statement<'_>, [&Tree; 2]),
        sides: &Sides,
        (prover, folder): (&mut Prover<'_>, Option<&Path>),
        cases: &mut usize,
    ) -> Result<Option<Self>, CertificateError> {
        let problem = statement.problem;
        let excess = &problem.values().loss(&trees[1].0, &trees[1].1)? - &statement.loss;
        let mut all = [&trees[0].0[..], &trees[1].0].concat();
        all.sort_unstable();
        let lone = all.chunk_by(|a, b| a == b).find(|own| own.len() == 1).map(|own| own[0]);
        let Some(v) = lone.filter(|_| excess.sign().is_eq() && problem.direction.is_none()) else {
            return Ok(None);
        };
        let mut both = Vec::new();
        for is_inside in [false, true] {
            let Some(left) = cases.checked_sub(1).filter(|_| sides.len() < MAX_CASES / 2) else {
                return Ok(None);
            };
            *cases = left;
            let tree = trees[usize::from(trees[1].0.contains(&v) == is_inside)];
            let sides = &[sides, &[(v, is_inside)]].concat();
            let (own, book) = (
                Statement::new(problem, Some(tree), None, sides)?,
                Book::new(Shelf::temporary(folder)),
            );
            let rival = prover.advance((&own.graph, &own.guide), &book, vec![(0, false)])?;
            let cutoff = proved(&own.graph, &book, rival.as_deref());
            let case = match rival {
                Some(rival) => Self::of_tie(
                    (&own, [tree, &own.lower(&rival)]),
                    sides,
                    (prover, folder),
                    cases,
                )?,
                None => own.is_exact(cutoff).then(|| Self::whole(&own, book, cutoff)),
            };
            let (Some(case), mut bytes) = (case, Bytes::default()) else { return Ok(None) };
            problem.write_tree(tree, &mut bytes);
            both.push((bytes, case));
        }
        Ok(Some(Self::Divided(v, both)))
    }

    /// Hands `put` the packed case, after some bytes. Adds its trusted steps to those by component.
    pub fn write(
        self,
        mut before: Bytes,
        put: &mut dyn FnMut(&[u8]) -> io::Result<()>,
        trusted: &mut BTreeMap<String, u64>,
    ) -> io::Result<()> {
        match self {
            Self::Whole(scale, book, cutoff) => {
                before.0.extend(scale.0);
                put(&book.pack(&before)?)?;
                if cutoff > Cost::ZERO { book.bind(cutoff, put, trusted) } else { book.check() }
            }
            Self::Divided(v, both) => {
                before.index(v.index() + 1);
                both.into_iter().try_for_each(|(tree, case)| {
                    case.write(
                        Bytes([std::mem::take(&mut before.0), tree.0].concat()),
                        put,
                        trusted,
                    )
                })
            }
        }
    }
}
