//! The first-order bound against the simplex.

use std::num::NonZeroUsize;

use prizecut_core::component::{Component, Value};
use prizecut_core::conformance::{inspect, inspect_with};
use prizecut_core::generate::{Shape, generate};
use prizecut_core::pipeline::Pipeline;
use prizecut_core::prelude::*;
use prizecut_core::{Instance, Options};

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

#[test]
fn overlapping_neighbourhoods_raise_the_bound_of_a_hypercube() {
    let mut instance = Instance::new(64).unwrap();
    for u in 0..64usize {
        for v in (0..6).map(|bit| u ^ 1 << bit).filter(|&v| v < u) {
            instance.add_edge(u, v, 100).unwrap();
        }
        if u.count_ones() % 2 == 0 {
            instance.fix(u).unwrap();
        }
    }
    let [plain, raised] = ["'subtour'", "'subtour', 'overlap'"].map(|separators| {
        inspect(&instance, &pipeline(separators), |graph, context| {
            let lower = bound::<FirstOrder>(40, graph, &BoundRequest::default(), context).lower;
            lower.as_f64() / graph.unit().as_f64()
        })
    });
    // In edges. Without the cut each of the others seems to bring five terminals, and with it four.
    assert!(plain < 37.5 && 38.0 < raised && raised <= 39.0, "{plain} and {raised}");
}

#[test]
fn a_large_iteration_gives_the_same_bits_on_any_number_of_threads() {
    let mut instance = generate(Shape::Grid(120), 0).unwrap();
    instance.fix(0).unwrap();
    let [alone, shared] = [1, 3].map(|threads| {
        let mut options = Options::default();
        options.threads = NonZeroUsize::new(threads);
        inspect_with(&instance, &pipeline("'subtour'"), &options, |graph, context| {
            let mut own = FirstOrder { rounds: 3, shared_size: 1, ..FirstOrder::with_defaults() };
            let dual = own.bound(graph, &BoundRequest::default(), context).unwrap();
            let cuts = dual.memory.unwrap().downcast_ref::<super::State>().unwrap().rows.len();
            (dual.lower, dual.arcs, dual.point.unwrap().arcs, cuts)
        })
    });
    assert!(alone == shared && alone.3 > 0);
}
