//! The step for a part that has been solved apart: a proof of its own for each of its cases.

use std::sync::Arc;

use prizecut_engine::internal::{Assuming, Run, SolvedPart, exhaust};
use prizecut_engine::{KnownTree, Options};
use prizecut_graph::{Cost, Graph};
use prizecut_model::VertexId;

use super::book::{Book, unpack};
use super::bytes::Step;
use super::ledger::{Ledger, Steps};
use super::recorder::Recorder;
use super::shelf::Shelf;

/// Deletes the edges that no case needs. `None`, with nothing done, if a case cannot be proved.
pub(super) fn settle(run: &Run<'_>, part: SolvedPart, graph: &mut Graph) -> Option<()> {
    // An earlier part may have taken a gate's other edges.
    let mut ends: Vec<VertexId> = part.edges.iter().flat_map(|&edge| graph.ends(edge)).collect();
    ends.sort_unstable();
    let inner = ends.chunk_by(|a, b| a == b).filter(|own| own.len() == graph.degree(own[0]));
    (inner.count() == part.inner && !graph.is_closed()).then_some(())?;

    let (mut witness, mut is_used) = (Steps::default(), vec![false; part.edges.len()]);
    witness.bytes.set(part.edges.iter().map(|edge| edge.index()));
    for (problem, best) in part.joins {
        let forest = best.as_ref()?.edge_ids();
        forest.iter().for_each(|&edge| is_used[edge] = true);
        witness.bytes.set(forest.iter().map(|edge| edge.index()));
        witness.append(prove(run, problem, best?)?);
    }
    if let Some(problem) = part.alone {
        let cutoff = graph.cutoff() - graph.baseline() + problem.baseline();
        witness.append(prove(run, problem, KnownTree::bare(cutoff).into())?);
    }
    Ledger::of(graph)?.begin_findings(Step::Part).append(witness);
    part.edges.iter().zip(is_used).filter(|own| !own.1).for_each(|own| graph.delete_edge(*own.0));
    Ledger::of(graph).map(Ledger::end_witness)
}

/// The steps which show that no tree of a graph beats one.
fn prove(run: &Run<'_>, mut problem: Graph, best: Arc<KnownTree>) -> Option<Steps> {
    let (book, cutoff) = (Book::new(Shelf::temporary(None)), best.cost());
    let (recorder, unit) = (Recorder::new(&book), problem.unit());
    let options = (Options::default(), false);
    run.nest((&mut problem, Cost::ZERO), options, Some(&recorder), |run, graph| {
        let knowledge = run.new_knowledge();
        run.assume(&knowledge, best);
        book.open(graph, 0, false);
        exhaust(run, &knowledge, graph);
        book.seal(graph, None);
    });
    (book.bound() > cutoff - unit && book.cutoff() >= cutoff).then_some(())?;
    let (mut packed, mut trusted) = (Vec::new(), Default::default());
    let mut put = |bytes: &[u8]| std::io::Write::write_all(&mut packed, bytes);
    book.bind(cutoff - unit + Cost::new(1), &mut put, &mut trusted).ok()?;
    Some(Steps { bytes: unpack(&packed).ok()?, trusted })
}
