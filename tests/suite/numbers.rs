//! Values that do not fit one scale.

use prizecut::conformance::{optimum, sketch, small_instance};
use prizecut::{Decimal, Instance, Rng, Status};

use crate::helpers::{cases, options, pipeline, prove};

fn objective(words: &str) -> String {
    let solution = prove(&sketch(words), &pipeline("default", &[], &[]), &options(1, 0));
    assert!(!solution.rounded);
    assert_eq!(solution.bound, solution.objective);
    solution.objective.unwrap().to_string()
}

#[test]
fn huge_values_mean_must_and_never() {
    assert_eq!(objective("0-1:0.001 1-2:0.002 2-3:0.7 0=1e30 2=1e25 3=0.6"), "0.603");
    assert_eq!(objective("0-1:9e40 0-2:0.25 1-2:7 2! 0=1 1=1"), "1.25");
    assert_eq!(objective("0-1:3e30 1-2:1e30 0=9e30 2=5e30"), "4e30");
}

#[test]
fn a_huge_value_that_must_be_paid_does_not_hide_the_others() {
    let tree = |words| {
        let solution = prove(&sketch(words), &pipeline("default", &[], &[]), &options(1, 0));
        assert!(!solution.rounded);
        solution.vertices.iter().map(|v| v.index()).collect::<Vec<_>>()
    };
    assert_eq!(tree("0-1:1 1-2:1 0-3:900 0=1e20 1=500 2=500 3=1 4=1e20"), [0, 1, 2]);
    assert_eq!(tree("0-1:8e40 1-2:0.5 1-3:0.5 0! 1! 2=0.6 3=0.4"), [0, 1, 2]);
    assert_eq!(objective("0-1:2 0! 1=1 2=1e17"), "100000000000000001");
}

#[test]
fn digits_that_are_cut_off_count_as_rounding() {
    let rounded =
        |words| prove(&sketch(words), &pipeline("default", &[], &[]), &options(1, 0)).rounded;
    assert!(rounded("0-1:1000000000000000009 0! 1!"));
    assert!(!rounded("0-1:0.50000000000000000000000 0! 1!"));
}

#[test]
fn a_huge_value_that_cancels_does_not_hide_the_gap() {
    for huge in ["1e20", "1e200"] {
        let instance = sketch(&format!("0-1:1 1-2:1 0-3:5 4-5:1 0! 0=-{huge} 1=3 2=4 3=1"));
        let (default, mut options) = (pipeline("default", &[], &[]), options(1, 0));
        options.gap_limit = 0.01;
        assert_eq!(prove(&instance, &default, &options).bound, Some(3.into()));
        options.time_limit = Some(std::time::Duration::ZERO);
        let stopped = prizecut::solve(&instance, &default, &options).unwrap();
        assert!(stopped.bound <= Some(3.into()), "{stopped:?}");
    }
}

#[test]
fn a_vertex_cost_that_a_huge_negative_prize_swallows_counts_as_rounding() {
    let mut instance = sketch("0-1:1 1-3:1 0-2:2 2-3:2 0! 3! 1=-1e20 2=-1e20");
    let default = pipeline("default", &[], &[]);
    assert!(!prove(&instance, &default, &options(1, 0)).rounded);
    instance.set_vertex_cost(1, 50).unwrap();
    assert!(prove(&instance, &default, &options(1, 0)).rounded);
    assert!(prove(&sketch("0-1:1 0! 1=-1.0000000000000000009"), &default, &options(1, 0)).rounded);
}

#[test]
fn a_reduced_instance_keeps_its_values_in_proportion_or_counts_as_rounded() {
    let instance = sketch("0-1:1 1-3:1 0-2:2 2-3:2 0! 3! 1=-1e20 2=-1e20");
    let idle = pipeline("default", &[], &["reductions", "bounds", "heuristics", "exact-methods"]);
    assert!(prizecut::reduce(&instance, &idle, &options(1, 0)).unwrap().solution.rounded);
}

#[test]
fn no_start_changes_the_optimum() {
    let default = pipeline("default", &[], &[]);
    for seed in 0..cases(1000) {
        let (mut instance, rng) = (small_instance(seed), &mut Rng::new(seed));
        let share = [0.3, 1.0][seed as usize % 2];
        for v in 0..instance.vertex_count() {
            if rng.chance(share) {
                instance.set_prize(v, -(rng.below(9) as i64)).unwrap();
            }
        }
        let mut options = options(1, seed);
        let start = instance.vertices().nth(rng.below(instance.vertex_count().max(1)));
        let start = Vec::from_iter(start);
        options.start = instance.evaluate(&start, &[]).is_ok().then_some((start, Vec::new()));
        assert_eq!(
            prove(&instance, &default, &options).objective,
            optimum(&instance),
            "seed {seed}"
        );
    }
}

#[test]
fn tenths_add_up_exactly() {
    assert_eq!(objective("0-1:0.1 1-2:0.2 0! 2!"), "0.3");
}

#[test]
fn unconnected_fixed_vertices_are_infeasible() {
    let solution =
        prove(&sketch("0-1:1 2-3:1 0! 3!"), &pipeline("default", &[], &[]), &options(1, 0));
    assert_eq!((solution.status, solution.objective), (Status::Infeasible, None));
}

#[test]
fn where_nothing_is_worth_taking_the_tree_is_empty() {
    for words in ["", "0-1:1 1-2:0"] {
        let solution = prove(&sketch(words), &pipeline("default", &[], &[]), &options(1, 0));
        assert_eq!((solution.objective, solution.vertices.len()), (Some(Decimal::ZERO), 0));
    }
}

/// The instance with every value times a random float, of up to `spread` orders of magnitude.
fn blurred(instance: &Instance, spread: f64, rng: &mut Rng) -> Instance {
    let mut blur = |value: Decimal| {
        Decimal::try_from(value.to_f64() * 10f64.powf(spread * (rng.fraction() - 0.5))).unwrap()
    };
    let mut blurred = Instance::new(instance.vertex_count()).unwrap();
    for edge in instance.edges() {
        let [u, v] = instance.ends(edge);
        blurred.add_edge(u.index(), v.index(), blur(instance.cost(edge))).unwrap();
    }
    for v in instance.vertices() {
        blurred.set_prize(v.index(), blur(instance.prize(v))).unwrap();
        if instance.is_fixed(v) {
            blurred.fix(v.index()).unwrap();
        }
    }
    blurred
}

#[test]
fn arbitrary_floats_get_a_true_bound_and_a_tree_within_the_rounding() {
    let pipelines =
        [pipeline("default", &[], &[]), pipeline("paper", &[], &["reductions", "dual-ascent"])];
    let mut rounded = 0;
    for seed in 0..cases(1500) {
        let spread = [0.1, 6.0, 100.0][seed as usize % 3];
        let instance = blurred(&small_instance(seed), spread, &mut Rng::new(seed));
        let solution = prove(&instance, &pipelines[seed as usize % 2], &options(1, seed));
        let optimum = optimum(&instance);
        assert!(solution.bound <= optimum && optimum <= solution.objective, "seed {seed}");
        assert!(solution.gap().is_none_or(|gap| gap < 1e-12), "seed {seed}: {:?}", solution.gap());
        rounded += u64::from(solution.rounded);
    }
    assert!(rounded > cases(250), "{rounded}");
}

#[test]
fn what_every_tree_pays_does_not_hide_what_a_tree_can_change() {
    let tree = |words: &str, tree_cost: Option<&str>| {
        let mut instance =
            sketch(&format!("0-1:0.4 1-2:0.3 0-2:0.9 2-3:7 1=1 2=0.3333333333333333 3=1 {words}"));
        instance.maximise();
        tree_cost.inspect(|cost| {
            instance.set_tree_cost(cost.parse::<Decimal>().unwrap(), None).unwrap()
        });
        let solution = prove(&instance, &pipeline("default", &[], &[]), &options(1, 0));
        assert!(solution.bound >= solution.objective);
        solution.vertices.iter().map(|v| v.index()).filter(|&v| v < 4).collect::<Vec<_>>()
    };
    for (words, tree_cost) in [
        ("0! 4-5:0.5 4=2.7027027027027024e20", None),
        ("0! 4=9223372036854775807", None),
        ("0! 4=1e20 5=1e40", None),
        ("0=3.3333333333333331e40 4=1.4285714285714286e40 5=1.1111111111111112e20", None),
        ("0-4:1.4285714285714286e20 4-5:1.1111111111111112e20 5! 0!", None),
        ("0! 0-4:3.3333333333333331e20 4=1.4285714285714286e20", None),
        ("0!", Some("1.2345678901234567e30")),
        ("0! 4! 5=1.4285714285714286e29", Some("1.2345678901234567e30")),
    ] {
        assert_eq!(tree(words, tree_cost), [0, 1, 2], "{words}");
    }
}
