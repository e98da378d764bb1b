//! The first-order bound against the simplex.

use prizecut_core::component::{Component, Value};
use prizecut_core::conformance::inspect;
use prizecut_core::generate::{Shape, generate};
use prizecut_core::pipeline::Pipeline;
use prizecut_core::prelude::*;

use super::FirstOrder;
use crate::cutting_planes::CuttingPlanes;

fn pipeline(separators: &str) -> Pipeline {
    let mut registry = Registry::default();
    crate::register(&mut registry);
    Pipeline::parse(&registry, &format!("[lp]\nseparators = [{separators}]")).unwrap()
}

fn bound<B: Component + BoundHeuristic>(
    rounds: usize,
    graph: &Graph,
    request: &BoundRequest,
    context: &mut Context<'_>,
) -> Dual {
    let endless = |name| matches!(name, "rounds" | "root_patience").then_some(Value::Count(rounds));
    let values: Vec<_> =
        B::parameters().into_iter().map(|p| endless(p.name).unwrap_or(p.default)).collect();
    B::configured(&values).bound(graph, request, context).unwrap()
}

#[test]
fn it_comes_close_to_the_value_of_the_relaxation_and_never_passes_it() {
    let exact = pipeline("'directed-cut', 'edge-pair', 'root-order'");
    let rough = pipeline("'subtour', 'root-order'");
    for seed in 0..12 {
        let shapes = [Shape::Grid(7), Shape::Hypercube(5), Shape::Incidence(50)];
        let mut instance = generate(shapes[seed % 3], seed as u64).unwrap();
        (0..seed % 4).for_each(|v| instance.fix(5 * v).unwrap());
        let request = BoundRequest::default();
        let value = inspect(&instance, &exact, |graph, context| {
            bound::<CuttingPlanes>(1000, graph, &request, context).lower
        });
        let lower = inspect(&instance, &rough, |graph, context| {
            bound::<FirstOrder>(40, graph, &request, context).lower
        });
        let share = lower.as_f64() / value.as_f64();
        assert!((0.998..1.000_01).contains(&share), "seed {seed}: {share}");
    }
}

#[test]
fn a_point_carries_over_to_a_graph_with_other_ids() {
    let mut instance = generate(Shape::Incidence(100), 1).unwrap();
    instance.fix(0).unwrap();
    inspect(&instance, &pipeline("'subtour'"), |graph, context| {
        let mut request = BoundRequest::default();
        let cold = bound::<FirstOrder>(1, graph, &request, context);
        let converged = bound::<FirstOrder>(20, graph, &request, context);
        // The graph is not frozen, so the point is restated by origins.
        request.memory = converged.memory;
        let warm = bound::<FirstOrder>(1, graph, &request, context);
        let loss = |dual: &Dual| (converged.lower - dual.lower).as_f64();
        assert!(loss(&warm) < 0.01 * loss(&cold), "{} and {}", loss(&warm), loss(&cold));
    });
}
