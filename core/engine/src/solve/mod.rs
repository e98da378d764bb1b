//! From an instance to a solution: normalise, presolve, search, expand, verify.

mod answer;
mod reduced;
mod solution;

use std::sync::Arc;
use std::time::Instant;

pub use answer::{acyclic, panic_in};
pub use reduced::{Reduced, reduce};
pub use solution::{Solution, SolveError};

use prizecut_graph::internal::{Bookkeeping, normalise};
use prizecut_graph::{Cost, Graph, Tree};
use prizecut_model::internal::{Losses, Threads, beside};
use prizecut_model::{Instance, VertexId};

use crate::checkpoint::{CheckpointError, Destination, Resumed, Saver};
use crate::pipeline::Pipeline;
use crate::run::Observer;
use crate::run::{Activity, Knowledge, KnownTree, Options, Run, Setup, StageKind, Tracer, Units};
use crate::search::{Contest, Frontier, OpenNodes};
use crate::stage::{Context, NodeState, Tactic};

/// Solves an instance with a pipeline.
pub fn solve(
    instance: &Instance,
    pipeline: &Pipeline,
    options: &Options,
) -> Result<Solution, SolveError> {
    let (start, original) = (Instant::now(), instance);
    let instance = &*original.as_single_tree();
    if let Some((vertices, edges)) = &options.start {
        original.evaluate(vertices, edges).map_err(SolveError::BadStart)?;
    }
    let (destination, resumed) = Destination::open(options, instance)?;
    let (team, size) = (Threads::new(options.threads), instance.edge_count());
    let fresh = || {
        let _span = Tracer.begin(Activity::Phase("normalise"));
        let (graph, scale) = team.run(size, || normalise(instance))?;
        let best = options.start.as_ref().and_then(|start| first_tree(&graph, &start.0));
        Ok(Resumed::fresh(scale, graph, best))
    };
    let from = match resumed.map_or_else(fresh, Ok) {
        Ok(from) => from,
        Err(groups) => return Ok(answer::infeasible(original, groups, start)),
    };

    let (units, past) = (Units::new(from.scale, instance), from.past);
    let run = Run::new(Setup { pipeline, options, units, team, start, observer: None, past });
    let knowledge = run.new_knowledge();
    if let Some(best) = from.best {
        run.assume(&knowledge, best);
    }
    run.raise_bound(from.bound);

    let (mut root, saver) = (from.root, Saver(destination.as_ref(), &run));
    saver.trade(&knowledge);
    let saved = match &mut root {
        Some(graph) => pursue(&saver, &knowledge, graph, from.open),
        None => record(&saver, Frontier::Solved),
    };
    // Giving a large graph's memory back takes as long as checking the tree.
    let conclude = || answer::conclude(original, instance, &run, &knowledge, saver.part());
    let mut memory = run.take_scratch();
    memory.push(Box::new(root));
    let solution = run.team.run(size, || beside(size, conclude, memory.into_iter(), drop))?;
    match saved {
        Ok(()) => Ok(solution),
        Err(error) => Err(SolveError::Unsaved { error, best: solution.into() }),
    }
}

/// The best tree on the vertices of the user's. A forest's common root is a fixed vertex.
pub fn first_tree(graph: &Graph, vertices: &[VertexId]) -> Option<Arc<KnownTree>> {
    let tree = Tree::spanning(graph, graph.fixed_vertices().chain(vertices.iter().copied()))?;
    // Where no vertex is worth taking, the graph prices each like the empty tree, which is better.
    let is_of_use = graph.vertices().any(|v| graph.prize(v) > Cost::ZERO);
    is_of_use.then(|| {
        Arc::new(KnownTree::new(tree.cost(), &graph.expand(tree.vertices(), tree.edges())))
    })
}

/// Works on a graph until it is solved or the run stops, and saves nothing.
pub fn exhaust(run: &Run<'_>, knowledge: &Knowledge, graph: &mut Graph) {
    // Only a checkpoint can fail.
    let _ = pursue(&Saver(None, run), knowledge, graph, None);
}

/// Works on a graph, or on the `open` nodes below it, until it is solved or the run stops.
fn pursue(
    saver @ Saver(_, run): &Saver<'_>,
    knowledge: &Knowledge,
    graph: &mut Graph,
    open: Option<OpenNodes>,
) -> Result<(), CheckpointError> {
    let is_resumed = open.is_some();
    let strategy = run.plan.strategy.filter(|_| run.plan.search.enabled && saver.part().is_none());
    let is_dealt = strategy.is_some_and(|slot| run.pipeline.profile(slot).deals_intensive_work);
    let tactic = Tactic { intensive: !is_dealt, ..Tactic::default() };
    let start =
        if is_resumed { Some(Default::default()) } else { presolve(run, knowledge, graph, tactic) };
    // The graph may be half edited.
    let Some((state, work)) = start else { return Ok(()) };
    let mut contest = Contest::new((run, knowledge, saver), graph, state, work);
    open.into_iter().for_each(|open| contest.resume(open));
    if is_resumed || run.plan.search.enabled {
        // A strategy also works on the root, and so on the nodes of the other parts.
        if saver.part().is_none() {
            contest.follow_strategy();
        }
        contest.complete();
    }
    // A frontier costs time to take, and only a checkpoint needs more than whether it is empty.
    let is_wanted = saver.0.is_some() || contest.is_complete();
    is_wanted
        .then(|| contest.frontier())
        .flatten()
        .map_or(Ok(()), |frontier| record(saver, frontier))
}

fn record(saver: &Saver<'_>, frontier: Frontier<'_>) -> Result<(), CheckpointError> {
    if matches!(frontier, Frontier::Solved) {
        saver.1.raise_bound(Cost::INFINITE);
    }
    saver.save(frontier)
}

/// Runs the presolve stage, and returns its state and work. `None` if a component panicked, which
/// leaves the graph unusable.
fn presolve(
    run: &Run<'_>,
    knowledge: &Knowledge,
    graph: &mut Graph,
    tactic: Tactic,
) -> Option<(NodeState, u64)> {
    let _span = run.observers.begin(Activity::Phase("presolve"));
    let state = run.with_toolbox(|toolbox| {
        let seed = run.options.seed;
        let mut context =
            Context::new(run, toolbox, knowledge, StageKind::Presolve, seed).at_root();
        context.state.tactic = tactic;
        run.team.run(graph.edge_count(), || context.subsolver().tighten(graph));
        if !graph.is_closed() && !graph.is_frozen() && !context.should_stop() {
            graph.compact();
        }
        (context.state, context.work)
    });
    state.filter(|_| !run.has_panicked())
}
