//! For a component's own tests, on graphs small enough to draw.

use prizecut_engine::declare::{Component, Registry};
use prizecut_engine::internal::{Run, Setup, Toolbox, Units};
use prizecut_engine::pipeline::Pipeline;
use prizecut_engine::{Context, Options, ReductionTest};
use prizecut_graph::Graph;
use prizecut_graph::internal::normalise;
use prizecut_model::internal::{Losses, sketch};
use prizecut_model::{ArcId, EdgeId, Instance};

use crate::settings::serial;

/// Calls `action` with an instance's working graph, which has the instance's ids, and a context
/// for the pipeline's `search` stage.
///
/// # Panics
///
/// If the instance is infeasible.
pub fn inspect<R>(
    instance: &Instance,
    pipeline: &Pipeline,
    action: impl FnOnce(&mut Graph, &mut Context<'_>) -> R,
) -> R {
    inspect_with(instance, pipeline, &serial(0), action)
}

/// As [`inspect`], with the limits and the interrupt of some options: to see how a component stops.
/// It has more than one thread only if they name a number.
pub fn inspect_with<R>(
    instance: &Instance,
    pipeline: &Pipeline,
    options: &Options,
    action: impl FnOnce(&mut Graph, &mut Context<'_>) -> R,
) -> R {
    let instance = &*instance.as_single_tree();
    let (mut graph, scale) = normalise(instance).expect("the instance is feasible");
    let run = Run::new(Setup::new(pipeline, options, Units::new(scale, instance)));
    let (knowledge, mut toolbox) = (run.new_knowledge(), Toolbox::new(pipeline));
    let threads = options.threads.map_or(1, usize::from);
    action(&mut graph, &mut run.context(&mut toolbox, &knowledge, (0, threads)))
}

/// What one call of a reduction test, with its default parameters, leaves of a [`sketch`]: as a
/// sketch, with edges and then vertices in increasing order. Costs are in the graph's unit.
pub fn after<T: Component + ReductionTest>(words: &str) -> String {
    inspect(&sketch(words), &Pipeline::empty(&Registry::default()), |graph, context| {
        T::with_defaults().reduce(graph, context);
        let (name, unit) = (|v| graph.origin(v).index(), graph.unit().ticks());
        let is_listed = |&arc: &ArcId| match graph.is_directed() {
            true => graph.has_arc(arc),
            false => name(graph.tail(arc)) < name(graph.head(arc)),
        };
        let arcs = graph.edges().flat_map(EdgeId::arcs).filter(is_listed);
        let mut edges: Vec<_> = arcs
            .map(|arc| ([graph.tail(arc), graph.head(arc)].map(name), graph.arc_cost(arc)))
            .collect();
        edges.sort_unstable();
        let mut terminals: Vec<_> = graph.terminals().map(|v| (name(v), graph.prize(v))).collect();
        terminals.sort_unstable();
        let sign = if graph.is_directed() { '>' } else { '-' };
        let edges =
            edges.iter().map(|([u, v], cost)| format!("{u}{sign}{v}:{}", cost.ticks() / unit));
        let terminals = terminals.iter().map(|(v, prize)| match prize.is_finite() {
            true => format!("{v}={}", prize.ticks() / unit),
            false => format!("{v}!"),
        });
        edges.chain(terminals).collect::<Vec<_>>().join(" ")
    })
}
