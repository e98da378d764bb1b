//! The LP values that the article states, on every backend.

use prizecut_core::component::{Component, Kind, Value};
use prizecut_core::conformance::{inspect, sketch, small_instance};
use prizecut_core::pipeline::Pipeline;
use prizecut_core::prelude::*;
use prizecut_core::relaxation::{Column, LpStatus, Row};
use prizecut_core::{Instance, conformance};

use crate::cutting_planes::CuttingPlanes;

/// The bare formulation, with directed cuts alone, once for each backend.
fn pipelines() -> Vec<Pipeline> {
    let mut registry = Registry::default();
    crate::register(&mut registry);
    let backends = registry.entries().iter().filter(|entry| entry.kind == Kind::Backend);
    let toml = |name| format!("[lp]\nbackend = '{name}'\nseparators = ['directed-cut']");
    backends.map(|entry| Pipeline::parse(&registry, &toml(entry.name)).unwrap()).collect()
}

/// Our LP's value after all separation, in ticks.
fn our_value(graph: &Graph, root: Option<VertexId>, context: &mut Context<'_>) -> f64 {
    let endless = |name| matches!(name, "rounds" | "root_patience").then_some(Value::Count(1000));
    let values: Vec<_> = CuttingPlanes::parameters()
        .into_iter()
        .map(|p| endless(p.name).unwrap_or(p.default))
        .collect();
    let mut request = BoundRequest::default();
    request.root = root;
    CuttingPlanes::configured(&values).bound(graph, &request, context).unwrap().lower.as_f64()
}

/// The value of PrizeRCut as the article writes it: Transformation 2 with all its cuts.
fn article_value(graph: &Graph, tail: VertexId, root: VertexId, context: &mut Context<'_>) -> f64 {
    let arcs = graph.vertices().flat_map(|v| graph.links(v).iter().map(move |link| (v, link)));
    let mut arcs: Vec<_> =
        arcs.map(|(v, link)| (v.index(), link.head.index(), link.cost)).collect();
    let mut terminals: Vec<usize> = graph.fixed_vertices().map(VertexId::index).collect();
    let mut count = graph.vertex_slots();
    for t in graph.terminals().filter(|&t| !graph.is_fixed(t)) {
        arcs.extend([(t.index(), count, Cost::ZERO), (tail.index(), count, graph.prize(t))]);
        terminals.push(count);
        count += 1;
    }
    let has = |set: usize, v: usize| set >> v & 1 == 1;
    let sets = (0..1usize << count)
        .filter(|&s| !has(s, root.index()) && terminals.iter().any(|&t| has(s, t)));
    let rows: Vec<Row> = sets
        .map(|set| {
            let entering = (0..).zip(&arcs).filter(|(_, arc)| !has(set, arc.0) && has(set, arc.1));
            Row {
                terms: entering.map(|(column, _)| (column, 1)).collect(),
                bound: 1,
                equality: false,
            }
        })
        .collect();
    let unit = graph.unit().as_f64();
    let columns: Vec<_> = arcs
        .iter()
        .map(|arc| Column { cost: arc.2.as_f64() / unit, lower: 0.0, upper: 1.0 })
        .collect();
    let mut backend = context.lp().new_backend().unwrap();
    backend.program().load(&columns);
    backend.program().add_rows(&rows.iter().collect::<Vec<_>>());
    let solution = context.lp().solve(&mut backend, f64::INFINITY);
    assert_eq!(solution.status, LpStatus::Optimal);
    unit * columns.iter().zip(solution.values).map(|(column, x)| column.cost * x).sum::<f64>()
}

fn wheel(epsilon: f64, fixed: &str) -> Instance {
    let edges = "0-2:1 0-4:1 0-6:1 2-3:2 3-4:2 4-5:2 5-6:2 1-2:2 1-6:2";
    sketch(&format!("{edges} 0=4 1=4 3=4 5=4 4={epsilon} {fixed}"))
}

#[test]
fn rooting_lifts_the_wheel_from_seven_and_a_half_to_eight() {
    for pipeline in pipelines() {
        for epsilon in [0.1, 0.5, 0.9] {
            for (fixed, expected) in [("", 7.5 + epsilon / 2.0), ("0! 1! 3! 4! 5!", 8.0)] {
                let value = inspect(&wheel(epsilon, fixed), &pipeline, |graph, context| {
                    our_value(graph, None, context) / graph.cost(EdgeId::new(0)).as_f64()
                });
                assert!((value - expected).abs() < 1e-5, "{value}, not {expected}");
            }
        }
    }
}

#[test]
fn the_choice_of_terminals_does_not_change_the_value_of_prize_r_cut() {
    let suits = |instance: &Instance| {
        let fixed = instance.vertices().filter(|&v| instance.is_fixed(v)).count();
        let twins = instance.vertices().filter(|&v| instance.prize(v) > 0.into()).count();
        fixed >= 2
            && twins > 0
            && instance.vertex_count() + twins <= 9
            && conformance::optimum(instance).is_some()
    };
    let mut instances: Vec<Instance> = (0..).map(small_instance).filter(suits).take(20).collect();
    instances.push(wheel(0.5, "0! 1! 3!"));
    for pipeline in pipelines() {
        for instance in &instances {
            inspect(instance, &pipeline, |graph, context| {
                let fixed: Vec<VertexId> = graph.fixed_vertices().collect();
                let close = |a: f64, b: f64| (a - b).abs() < 1e-3 * graph.unit().as_f64();
                let article = article_value(graph, fixed[0], fixed[0], context);
                let ours = our_value(graph, Some(fixed[0]), context);
                assert!(ours > article || close(ours, article), "{ours} is below {article}");
                for &root in &fixed {
                    assert!(close(our_value(graph, Some(root), context), ours));
                    assert!(
                        fixed
                            .iter()
                            .all(|&tail| close(article_value(graph, tail, root, context), article))
                    );
                }
            });
        }
    }
}
