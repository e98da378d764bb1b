//! Solves working graphs with the pipeline that is believed.

use std::sync::Arc;
use std::time::Instant;

use prizecut_engine::internal::{Assuming, Run, Setup, Units, exhaust};
use prizecut_engine::pipeline::Pipeline;
use prizecut_engine::{KnownTree, Options};
use prizecut_graph::internal::Bookkeeping;
use prizecut_graph::{Cost, Graph};
use prizecut_model::internal::Stop;

pub(super) struct Oracle<'a> {
    pipeline: &'a Pipeline,
    options: &'a Options,
    units: &'a Units,
    start: Instant,
}

/// A limit has kept it from answering.
pub(super) struct Stopped;

impl<'a> Oracle<'a> {
    pub fn new(pipeline: &'a Pipeline, options: &'a Options, units: &'a Units) -> Self {
        Self { pipeline, options, units, start: Instant::now() }
    }

    /// The best tree of a graph, if that costs at most so much.
    pub fn best(&self, graph: &Graph, most: Cost) -> Result<Option<Arc<KnownTree>>, Stopped> {
        if graph.is_closed() {
            return Ok(None);
        }
        let setup = Setup::new(self.pipeline, self.options, self.units.clone());
        let run = Run::new(setup.since(self.start));
        let (knowledge, mut copy) = (run.new_knowledge(), graph.copy());
        copy.set_frozen(false);
        run.assume(&knowledge, Arc::new(KnownTree::bare((most + graph.unit()).min(Cost::LIMIT))));
        exhaust(&run, &knowledge, &mut copy);
        match run.stop_reason() {
            None | Some(Stop::Done) => Ok(run
                .best_tree()
                .filter(|best| best.cost() <= most.min(Cost::LIMIT - graph.unit()))),
            Some(_) => Err(Stopped),
        }
    }
}
