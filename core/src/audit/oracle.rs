//! Solves working graphs with the pipeline that is believed.

use std::sync::Arc;
use std::time::Instant;

use crate::engine::{Run, Stop};
use crate::normalise::Scale;
use crate::parallel::Threads;
use crate::pipeline::Pipeline;
use crate::solve::exhaust;
use crate::{Cost, Graph, KnownTree, Options};

pub(super) struct Oracle<'a> {
    pipeline: &'a Pipeline,
    options: &'a Options,
    scale: &'a Scale,
    start: Instant,
}

/// A limit has kept it from answering.
pub(super) struct Stopped;

impl<'a> Oracle<'a> {
    pub fn new(pipeline: &'a Pipeline, options: &'a Options, scale: &'a Scale) -> Self {
        Self { pipeline, options, scale, start: Instant::now() }
    }

    /// The best tree of a graph, if that costs at most so much.
    pub fn best(&self, graph: &Graph, most: Cost) -> Result<Option<Arc<KnownTree>>, Stopped> {
        if graph.is_closed() {
            return Ok(None);
        }
        let team = Threads::new(self.options.threads);
        let run = Run::new(self.pipeline, self.options, team, self.scale.clone(), self.start);
        let (knowledge, mut copy) = (run.new_knowledge(), graph.copy());
        copy.set_frozen(false);
        run.assume(&knowledge, Arc::new(KnownTree::bare((most + graph.unit()).min(Cost::LIMIT))));
        exhaust(&run, &knowledge, &mut copy);
        match run.stop_reason() {
            None | Some(Stop::Done) => Ok(run
                .best
                .best()
                .filter(|best| best.cost() <= most.min(Cost::LIMIT - graph.unit()))),
            Some(_) => Err(Stopped),
        }
    }
}
