//! For a component's own tests, on graphs small enough to draw.

use std::num::NonZeroUsize;
use std::time::Instant;

use crate::component::{Component, ReductionTest, Registry};
use crate::engine::{Run, StageKind, Toolbox};
use crate::normalise::normalise;
use crate::parallel::Threads;
use crate::pipeline::Pipeline;
use crate::{Context, Graph, Instance, Options};

/// An instance from a line of words: `0-1:3` is an edge of cost 3, `2=5` a prize of 5, and `4!` a
/// fixed vertex.
///
/// # Panics
///
/// If a word is none of these.
pub fn sketch(words: &str) -> Instance {
    let parts = |word| -> Vec<&str> {
        let word: &str = word;
        word.split_once('=')
            .map_or_else(|| word.split(['-', ':', '!']).collect(), |(v, prize)| vec![v, prize])
    };
    let index = |text: &str| text.parse::<usize>().expect("a vertex is a number");
    let value = |text: &str| text.parse::<crate::Decimal>().expect("a cost or prize is a number");
    let vertices = words.split_whitespace().map(parts).flat_map(|parts| {
        parts[..parts.len() - 1].iter().map(|text| index(text) + 1).collect::<Vec<_>>()
    });
    let mut instance = Instance::new(vertices.max().unwrap_or(0)).expect("a sketch is small");
    for word in words.split_whitespace() {
        let added = match parts(word)[..] {
            [u, v, cost] => instance.add_edge(index(u), index(v), value(cost)).map(drop),
            [v, ""] => instance.fix(index(v)),
            [v, prize] => instance.set_prize(index(v), value(prize)),
            _ => panic!("`{word}` is no edge, prize or fixed vertex"),
        };
        added.expect("the vertices were counted");
    }
    instance
}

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
    let options = Options { threads: NonZeroUsize::new(1), ..Options::default() };
    inspect_with(instance, pipeline, &options, action)
}

/// As [`inspect`], with the limits and the interrupt of some options: to see how a component stops.
/// It has more than one thread only if they name a number.
pub fn inspect_with<R>(
    instance: &Instance,
    pipeline: &Pipeline,
    options: &Options,
    action: impl FnOnce(&mut Graph, &mut Context<'_>) -> R,
) -> R {
    let (mut graph, scale) = normalise(instance).expect("the instance is feasible");
    let run = Run::new(pipeline, options, Threads::new(options.threads), scale, Instant::now());
    let (knowledge, mut toolbox) = (run.new_knowledge(), Toolbox::new(pipeline));
    let mut context = Context::new(&run, &mut toolbox, &knowledge, StageKind::Search, 0);
    context.max_threads = options.threads.map_or(1, usize::from);
    action(&mut graph, &mut context)
}

/// What one call of a reduction test, with its default parameters, leaves of a [`sketch`]: as a
/// sketch, with edges and then vertices in increasing order. Costs are in the graph's unit.
pub fn after<T: Component + ReductionTest>(words: &str) -> String {
    inspect(&sketch(words), &Pipeline::empty(&Registry::default()), |graph, context| {
        T::with_defaults().reduce(graph, context);
        let (name, unit) = (|v| graph.origin(v).index(), graph.unit().ticks());
        let mut edges: Vec<_> =
            graph.edges().map(|e| (graph.ends(e).map(name), graph.cost(e))).collect();
        edges.iter_mut().for_each(|edge| edge.0.sort_unstable());
        edges.sort_unstable();
        let mut terminals: Vec<_> = graph.terminals().map(|v| (name(v), graph.prize(v))).collect();
        terminals.sort_unstable();
        let edges = edges.iter().map(|([u, v], cost)| format!("{u}-{v}:{}", cost.ticks() / unit));
        let terminals = terminals.iter().map(|(v, prize)| match prize.is_finite() {
            true => format!("{v}={}", prize.ticks() / unit),
            false => format!("{v}!"),
        });
        edges.chain(terminals).collect::<Vec<_>>().join(" ")
    })
}
