//! The flows' bound against the simplex.

use prizecut_core::Instance;
use prizecut_core::component::{Component, Value};
use prizecut_core::conformance::inspect;
use prizecut_core::generate::{Shape, generate};
use prizecut_core::pipeline::Pipeline;
use prizecut_core::prelude::*;

use super::Flows;
use crate::cutting_planes::CuttingPlanes;

fn pipeline() -> Pipeline {
    let mut registry = Registry::default();
    crate::register(&mut registry);
    Pipeline::parse(&registry, "[lp]\nseparators = ['directed-cut']").unwrap()
}

fn configured<B: Component>(key: &str, value: usize) -> B {
    let own = |name| (name == key).then_some(Value::Count(value));
    let values: Vec<_> =
        B::parameters().into_iter().map(|p| own(p.name).unwrap_or(p.default)).collect();
    B::configured(&values)
}

/// So many calls, each from where the last left off.
fn calls(
    count: usize,
    graph: &Graph,
    request: &mut BoundRequest,
    context: &mut Context<'_>,
) -> Cost {
    let mut flows: Flows = configured("iterations", 200);
    let call = |_| {
        let dual = flows.bound(graph, request, context).unwrap();
        request.memory = dual.memory;
        dual.lower
    };
    (0..count).map(call).max().unwrap()
}

/// Its prizes are gone, and every seventh vertex is fixed.
fn plain(shape: Shape, seed: u64) -> Instance {
    let mut instance = generate(shape, seed).unwrap();
    for v in 0..instance.vertex_count() {
        if v % 7 == 0 { instance.fix(v) } else { instance.set_prize(v, 0) }.unwrap();
    }
    instance
}

#[test]
fn it_comes_close_to_the_value_of_all_directed_cuts_and_never_passes_it() {
    for seed in 0..6 {
        let instance = plain(
            [Shape::Grid(9), Shape::Hypercube(5), Shape::Incidence(70)][seed % 3],
            seed as u64,
        );
        let value = inspect(&instance, &pipeline(), |graph, context| {
            let mut simplex: CuttingPlanes = configured("rounds", 1000);
            simplex.bound(graph, &BoundRequest::default(), context).unwrap().lower
        });
        let lower = inspect(&instance, &pipeline(), |graph, context| {
            calls(10, graph, &mut BoundRequest::default(), context)
        });
        let share = lower.as_f64() / value.as_f64();
        assert!((0.998..1.000_01).contains(&share), "seed {seed}: {share}");
    }
}

#[test]
fn its_state_outlasts_contractions() {
    inspect(&plain(Shape::Grid(20), 1), &pipeline(), |graph, context| {
        let mut request = BoundRequest::default();
        calls(10, graph, &mut request, context);
        for t in graph.fixed_vertices().take(4).collect::<Vec<_>>() {
            let cheapest = graph.cheapest_links(t).unwrap().0;
            graph.fix(cheapest.head);
            graph.contract(cheapest.edge()).unwrap();
        }
        let mut brief: Flows = configured("iterations", 40);
        let [cold, warm] = [&BoundRequest::default(), &request]
            .map(|from| brief.bound(graph, from, context).unwrap().lower);
        let converged = calls(10, graph, &mut request, context);
        let loss = |lower: Cost| (converged - lower).as_f64();
        assert!(loss(warm) < 0.5 * loss(cold), "{} and {}", loss(warm), loss(cold));
    });
}

#[test]
fn it_gives_nothing_without_a_root_or_without_room() {
    let bound = |instance: &Instance, megabytes| {
        inspect(instance, &pipeline(), |graph, context| {
            configured::<Flows>("megabytes", megabytes)
                .bound(graph, &BoundRequest::default(), context)
                .is_some()
        })
    };
    assert!(!bound(&generate(Shape::Grid(9), 0).unwrap(), 100));
    let large = plain(Shape::Grid(70), 0);
    assert!(bound(&large, 100) && !bound(&large, 1));
}
