//! Excluded vertices, and the penalties on hubs.

use prizecut::Decimal;
use prizecut::conformance::{optimum, sketch};

use super::{every_solution, problem};
use crate::helpers::{cases, options, pipeline, prove};

#[test]
fn excluded_vertices_stay_out_and_forgo_their_prizes() {
    let default = pipeline("default", &[], &[]);
    for seed in (0..cases(600)).map(|seed| 3 * seed) {
        let instance = problem(seed);
        let objectives = every_solution(&instance)
            .into_iter()
            .map(|own| instance.evaluate(&own.0, &own.1).unwrap());
        let best = if instance.maximises() { objectives.max() } else { objectives.min() };
        assert_eq!(prove(&instance, &default, &options(1, seed)).objective, best, "seed {seed}");
        assert_eq!(optimum(&instance.permuted(seed)), best, "seed {seed}");
    }
    let mut instance = sketch("0-1:1 1-2:1 0-2:5 0! 1=4 2=9");
    instance.exclude(1).unwrap();
    assert_eq!(prove(&instance, &default, &options(1, 0)).objective, Some(9.into()));
    assert!(instance.exclude(0).is_err() && instance.fix(1).is_err());
}

#[test]
fn hubs_cost_by_their_distinct_neighbours() {
    let star = sketch("0-1:1 0-1:2 0-0:1 0-2:1 0-3:1 1-2:1 4=0");
    let (mut by_vertex, mut by_edge) = (star.clone(), star);
    by_vertex.penalise_hubs("0.5".parse::<Decimal>().unwrap()).unwrap();
    let costs = by_vertex.vertices().map(|v| by_vertex.vertex_cost(v).to_f64());
    assert_eq!(Vec::from_iter(costs), [1.5, 1.0, 1.0, 0.5, 0.0]);
    // Of five vertices, degrees 3 and 2 give 6 / (6 + 1 × 2).
    by_edge.penalise_hub_edges(10).unwrap();
    assert_eq!(
        Vec::from_iter(by_edge.edges().map(|e| by_edge.cost(e).to_f64())),
        [8.5, 9.5, 1.0, 8.5, 6.0, 6.0]
    );
}
