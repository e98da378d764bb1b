//! From an instance to a solution: normalise, presolve, search, expand, verify.

mod answer;
mod reduced;
mod solution;
mod variants;

use std::sync::Arc;
use std::time::Instant;

pub use answer::{acyclic, panic_in};
pub use reduced::{Reduced, Remains, reduce, remains};
pub use solution::{Solution, SolveError};
pub use variants::{Means, Narrowed, Variants};

use prizecut_graph::internal::{Bookkeeping, normalise};
use prizecut_graph::{Cost, Graph, Tree};
use prizecut_model::internal::{Losses, Threads, beside};
use prizecut_model::{EdgeId, Instance, VertexId};

use crate::checkpoint::{CheckpointError, Destination, Resumed, Saver};
use crate::pipeline::Pipeline;
use crate::run::Observer;
use crate::run::{
    Activity, Knowledge, KnownTree, Options, Past, Run, Setup, StageKind, Tracer, Units,
};
use crate::search::{Contest, Frontier, Helpers, OpenNodes, with_helpers};
use crate::stage::{Context, Errands, NodeState, Tactic};

/// The presolve of a graph with fewer edges is too short to send errands.
const MIN_SHARED: usize = 1 << 12;

impl<'a> Setup<'a> {
    /// For a run that begins now, with threads of its own and no past.
    pub fn new(pipeline: &'a Pipeline, options: &'a Options, units: Units) -> Self {
        let (team, start, past) = (Threads::new(options.threads), Instant::now(), Past::default());
        Self { pipeline, options, units, team, start, observer: None, past, solver: exhaust }
    }
}

/// Solves an instance with a pipeline.
pub fn solve(
    instance: &Instance,
    pipeline: &Pipeline,
    options: &Options,
) -> Result<Solution, SolveError> {
    solve_on(Threads::new(options.threads), instance, pipeline, options)
}

/// The same with threads that other solves may be using too.
pub fn solve_on(
    team: Arc<Threads>,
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
    let size = instance.edge_count();
    let fresh = || {
        let _span = Tracer.begin(Activity::Phase("normalise"));
        let (graph, scale) = team.run(size, || normalise(instance))?;
        let best =
            options.start.as_ref().and_then(|(v, e)| tree_of(&graph, (original, instance), (v, e)));
        Ok(Resumed::fresh(scale, graph, best))
    };
    let from = match resumed.map_or_else(fresh, Ok) {
        Ok(from) => from,
        Err(groups) => return Ok(answer::infeasible((original, instance), groups, start)),
    };

    let (units, past) = (Units::new(from.scale, instance), from.past);
    let run = Run::new(Setup {
        pipeline,
        options,
        units,
        team,
        start,
        observer: None,
        past,
        solver: exhaust,
    });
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
    let conclude = || answer::conclude((original, instance), &run, &knowledge, saver.part());
    let mut memory = run.take_scratch();
    memory.push(Box::new(root));
    let solution = run.team.run(size, || beside(size, conclude, memory.into_iter(), drop))?;
    match saved {
        Ok(()) => Ok(solution),
        Err(error) => Err(SolveError::Unsaved { error, best: solution.into() }),
    }
}

/// A solution of the `original`, or a better one, in the first graph of that as one tree.
pub fn tree_of(
    graph: &Graph,
    (original, instance): (&Instance, &Instance),
    (vertices, edges): (&[VertexId], &[EdgeId]),
) -> Option<Arc<KnownTree>> {
    if !graph.is_directed() {
        return first_tree(graph, vertices);
    }
    let arc = |edge| {
        let [tail, head] = instance.ends(edge);
        graph.edge_between(tail, head)?.arcs().into_iter().find(|&arc| graph.tail(arc) == tail)
    };
    let edges = original.join_trees(instance, vertices, edges)?.1;
    let tree = Tree::of_arcs(graph, edges.into_iter().filter_map(arc))?;
    Some(Arc::new(KnownTree::new(tree.cost(), &graph.expand(tree.vertices(), tree.edges()))))
}

/// The best tree on the vertices of the user's. A forest's common root is a fixed vertex.
fn first_tree(graph: &Graph, vertices: &[VertexId]) -> Option<Arc<KnownTree>> {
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
    let strategy = run.plan.strategy.filter(|_| run.plan.search.enabled && saver.part().is_none());
    let is_dealt = strategy.is_some_and(|slot| run.pipeline.profile(slot).deals_intensive_work);
    let tactic = Tactic { intensive: !is_dealt, ..Tactic::default() };
    let is_resumed = open.is_some();
    let begin = |graph: &mut Graph, errands: Option<&Errands<'_>>| match is_resumed {
        true => Some(Default::default()),
        false => presolve(run, knowledge, graph, tactic, errands),
    };
    // Presolve leaves nothing running unless a strategy follows, and a small one needs no threads.
    let is_followed = is_dealt && run.options.node_limit != Some(0);
    if is_followed && graph.edge_count() >= MIN_SHARED {
        return with_helpers((run, knowledge, saver), |helpers| {
            let start = begin(graph, helpers.errands);
            contend(saver, knowledge, helpers, graph, start, open)
        });
    }
    let start = begin(graph, None);
    match graph.is_closed() || !(is_resumed || run.plan.search.enabled) {
        true => contend(saver, knowledge, Helpers::default(), graph, start, open),
        false => with_helpers((run, knowledge, saver), |helpers| {
            contend(saver, knowledge, helpers, graph, start, open)
        }),
    }
}

/// Goes on from the state and work that presolve has left.
fn contend(
    saver @ Saver(_, run): &Saver<'_>,
    knowledge: &Knowledge,
    helpers: Helpers<'_>,
    graph: &mut Graph,
    start: Option<(NodeState, u64)>,
    open: Option<OpenNodes>,
) -> Result<(), CheckpointError> {
    // The graph may be half edited.
    let Some(start) = start else { return Ok(()) };
    let is_resumed = open.is_some();
    let mut contest = Contest::new((run, knowledge, saver), helpers, graph, start);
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
    errands: Option<&Errands<'_>>,
) -> Option<(NodeState, u64)> {
    let _span = run.observers.begin(Activity::Phase("presolve"));
    let state = run.with_toolbox(|toolbox| {
        let seed = run.options.seed;
        let mut context =
            Context::new(run, toolbox, knowledge, StageKind::Presolve, seed).at_root();
        (context.state.tactic, context.errands) = (tactic, errands);
        run.team.run(graph.edge_count(), || context.subsolver().tighten(graph));
        if !graph.is_closed() && !graph.is_frozen() && !context.should_stop() {
            graph.compact();
        }
        (context.state, context.work)
    });
    state.filter(|_| !run.has_panicked())
}
