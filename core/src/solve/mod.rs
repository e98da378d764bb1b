//! From an instance to a solution: normalise, presolve, search, expand, verify.

mod answer;
mod options;
mod reduced;
mod solution;

use std::time::Instant;

pub(crate) use answer::acyclic;
pub use options::{Interrupt, Options, Phase, Progress};
pub use reduced::{Reduced, reduce};
pub use solution::{SearchStatistics, Solution, SolveError, Status};

use crate::engine::{Knowledge, NodeState, Run, StageKind};
use crate::normalise::normalise;
use crate::pipeline::Pipeline;
use crate::search::Search;
use crate::{Context, Cost, Graph, Instance};

/// Solves an instance with a pipeline.
pub fn solve(
    instance: &Instance,
    pipeline: &Pipeline,
    options: &Options,
) -> Result<Solution, SolveError> {
    let start = Instant::now();
    let Some((mut graph, scale)) = normalise(instance) else {
        return Ok(answer::infeasible(start));
    };
    let run = Run::new(pipeline, options, scale, start);
    let knowledge = run.new_knowledge();
    let mut solved = false;
    if let Some(state) = presolve(&run, &knowledge, &mut graph) {
        solved = graph.is_closed();
        if !solved && run.plan.search.enabled && run.allows_node(0) {
            solved = match Search::start(&run, &knowledge, &mut graph, state) {
                Some(search) => search.finish(),
                None => graph.is_closed() && !run.has_panicked(),
            };
        }
    }
    if solved {
        run.raise_bound(Cost::INFINITE);
    }
    answer::conclude(instance, &run, &knowledge)
}

/// Runs the presolve stage. `None` if a component panicked, which leaves the graph unusable.
fn presolve(run: &Run<'_>, knowledge: &Knowledge, graph: &mut Graph) -> Option<NodeState> {
    let _span = tracing::info_span!("phase", name = "presolve").entered();
    run.with_toolbox(|toolbox| {
        let seed = run.options.seed;
        let mut context =
            Context::new(run, toolbox, knowledge, StageKind::Presolve, seed).at_root();
        context.tighten(graph);
        if !graph.is_closed() && !graph.is_frozen() {
            graph.compact();
        }
        context.state
    })
}
