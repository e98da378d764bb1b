//! Weighted subgraphs, vertex costs, negative prizes and forests, against their own definitions.

use prizecut::conformance::{optimum, sketch, small_instance};
use prizecut::{Decimal, EdgeId, Instance, Rng, Status, VertexId, stp};

use crate::helpers::{cases, options, pipeline, prove};

pub fn variant(seed: u64) -> Instance {
    let (mut instance, rng) = (small_instance(seed), &mut Rng::new(!seed));
    let count = instance.vertex_count();
    let huge: Decimal = "1e25".parse().unwrap();
    for v in 0..count {
        match (seed % 4, rng.below(12)) {
            (0 | 1, 0..5) => instance.set_prize(v, -(rng.below(6) as i64)).unwrap(),
            (1, 5) => instance.set_prize(v, -huge).unwrap(),
            (2, 0..7) => instance.set_vertex_cost(v, rng.below(6) as i64).unwrap(),
            _ => {}
        }
    }
    if seed % 4 == 1 || rng.chance(0.3) {
        instance.maximise();
    }
    if seed % 4 == 3 || rng.chance(0.3) {
        let roots: Vec<usize> = (0..count).filter(|_| rng.chance(0.3)).collect();
        instance.set_tree_cost(rng.below(8) as i64, rng.chance(0.5).then_some(&roots)).unwrap();
    }
    instance
}

#[test]
fn every_variant_agrees_with_brute_force() {
    let pipelines =
        [pipeline("default", &[], &[]), pipeline("paper", &[], &["reductions", "dual-ascent"])];
    for seed in 0..cases(3000) {
        let instance = variant(seed);
        let solution = prove(&instance, &pipelines[seed as usize / 4 % 2], &options(1, seed));
        assert_eq!(solution.objective, optimum(&instance), "seed {seed}");
        assert_eq!(solution.bound, solution.objective, "seed {seed}");
        assert_eq!(solution.unconnected.is_empty(), solution.status != Status::Infeasible);
        assert_eq!(optimum(&instance.permuted(seed)), solution.objective, "seed {seed}");
    }
}

/// Brute force shares the solver's way of rooting a forest. This tries every subgraph instead.
#[test]
fn forests_agree_with_trying_every_subgraph() {
    let small = |instance: &Instance| {
        instance.tree_cost().is_some() && instance.vertex_count() + instance.edge_count() <= 12
    };
    for instance in (0..).map(variant).filter(small).take(150) {
        let count = instance.vertex_count();
        let objectives = (0..1usize << (count + instance.edge_count())).filter_map(|set| {
            let vertices: Vec<VertexId> =
                instance.vertices().filter(|v| set >> v.index() & 1 == 1).collect();
            let edges: Vec<EdgeId> =
                instance.edges().filter(|e| set >> (count + e.index()) & 1 == 1).collect();
            instance.evaluate(&vertices, &edges).ok()
        });
        let best = if instance.maximises() { objectives.max() } else { objectives.min() };
        assert_eq!(
            prove(&instance, &pipeline("default", &[], &[]), &options(1, 0)).objective,
            best
        );
    }
}

#[test]
fn objectives_mean_what_the_manual_says() {
    let solve = |words, change: &dyn Fn(&mut Instance)| {
        let mut instance = sketch(words);
        change(&mut instance);
        let solution = prove(&instance, &pipeline("default", &[], &[]), &options(1, 0));
        (solution.objective.unwrap().to_string(), solution.vertices.len())
    };
    assert_eq!(solve("0-1:0 1-2:0 0=5 1=-2 2=4", &Instance::maximise), ("7".into(), 3));
    assert_eq!(solve("0-1:0 0=-1 1=0", &Instance::maximise), ("0".into(), 0));
    assert_eq!(solve("0-1:1 0=5 1=-2", &|_| {}), ("-2".into(), 1));
    assert_eq!(
        solve("0-1:1 1-2:1 0-2:4 0! 2!", &|i| i.set_vertex_cost(1, 3).unwrap()),
        ("4".into(), 2)
    );
    assert_eq!(solve("0-1:9 0=5 1=5", &|i| i.set_tree_cost(2, None).unwrap()), ("4".into(), 2));
    assert_eq!(
        solve("0-1:9 0=5 1=5", &|i| i.set_tree_cost(2, Some(&[0])).unwrap()),
        ("7".into(), 1)
    );
}

#[test]
fn variants_survive_a_file_a_reduction_and_a_limit() {
    let (exact, weak) = (
        pipeline("default", &[], &[]),
        pipeline("paper", &["presolve.reductions=degree"], &["bounds"]),
    );
    for seed in 0..cases(600) {
        let instance = variant(seed);
        let Some(best) = optimum(&instance) else { continue };
        let mut file = Vec::new();
        stp::write(&instance, "", &mut file).unwrap();
        assert_eq!(optimum(&stp::parse(&file[..], "file").unwrap()), Some(best), "seed {seed}");

        let reduced = prizecut::reduce(&instance, &weak, &options(1, 0)).unwrap();
        let sign = |value: Decimal| if instance.maximises() { -value } else { value };
        let [bound, found] =
            [reduced.solution.bound, reduced.solution.objective].map(|value| sign(value.unwrap()));
        assert!(bound <= sign(best) && sign(best) <= found, "seed {seed}");
        if reduced.instance.vertex_count() > 0 && seed % 4 != 1 {
            let rest = prove(&reduced.instance, &exact, &options(1, 0)).objective;
            let through = rest.map(|rest| [sign(reduced.offset), rest].into_iter().sum());
            assert_eq!(through.into_iter().fold(found, Decimal::min), sign(best), "seed {seed}");
        }
    }
}

#[test]
fn a_start_is_never_lost() {
    for seed in 0..cases(300) {
        let instance = variant(seed);
        let best = prove(&instance, &pipeline("default", &[], &[]), &options(1, 0));
        let mut hurried = options(1, 0);
        hurried.time_limit = Some(std::time::Duration::ZERO);
        hurried.start = Some((best.vertices, best.edges));
        let resumed = prizecut::solve(&instance, &pipeline("default", &[], &[]), &hurried);
        assert_eq!(
            resumed.ok().and_then(|solution| solution.objective),
            best.objective,
            "seed {seed}"
        );
    }
}
