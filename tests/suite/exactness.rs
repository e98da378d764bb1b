//! The whole solver against brute force, and against itself.

use prizecut::component::{Domain, Kind, Parameter};
use prizecut::conformance::{optimum, small_instance};
use prizecut::generate::{Shape, generate};
use prizecut::{Pipeline, Rng, Status};

use crate::helpers::{branching_instance, cases, mid_sized_instance, options, pipeline, prove};

/// Returns how many instances needed branching.
fn agrees_with_brute_force(pipeline: &Pipeline, count: u64) -> usize {
    let branched = (0..cases(count)).filter(|&seed| {
        let instance = small_instance(seed);
        let solution = prove(&instance, pipeline, &options(1, seed));
        assert_eq!(solution.objective, optimum(&instance), "seed {seed}");
        assert_eq!(solution.bound, solution.objective, "seed {seed}");
        solution.nodes > 1
    });
    branched.count()
}

#[test]
fn built_in_pipelines_find_the_optimum() {
    for name in ["default", "paper", "dual-ascent", "clarabel"] {
        agrees_with_brute_force(&pipeline(name, &[], &[]), 2000);
    }
}

#[test]
fn so_does_the_search_without_reductions() {
    agrees_with_brute_force(&pipeline("paper", &[], &["reductions"]), 1000);
    agrees_with_brute_force(&pipeline("paper", &[], &["reductions", "dual-ascent"]), 1000);
    let unaided = ["reductions", "dual-ascent", "heuristics", "exact-methods"];
    agrees_with_brute_force(&pipeline("default", &[], &unaided), 1000);
    let bare = pipeline("paper", &[], &["reductions", "bounds", "heuristics"]);
    assert!(agrees_with_brute_force(&bare, 500) > 250);
}

/// Its nodes are short here, so that points are inherited, frozen and thawed, far from converged.
#[test]
fn a_search_on_the_first_order_bound_agrees_with_dual_ascent() {
    let reference = pipeline("dual-ascent", &[], &[]);
    let mut branched = 0;
    for seed in 0..cases(60) {
        let instance =
            if seed % 4 == 0 { branching_instance(seed / 4) } else { mid_sized_instance(seed / 2) };
        let iterations =
            format!("components.first-order.iterations={}", [5, 15, 40][seed as usize % 3]);
        let hasty = [
            &iterations,
            "components.first-order.root_gain=0.5",
            "components.first-order.root_patience=1",
            "components.first-order.sparse_patience=1",
        ];
        let hasty = pipeline(
            "default",
            &hasty,
            &[
                "dual-ascent",
                "ascend-and-prune",
                "recombination",
                "enclaves",
                "wide-enclaves",
                "exact-methods",
            ],
        );
        let found = prove(&instance, &hasty, &options(1 + seed as usize % 2, seed));
        assert_eq!(
            found.objective,
            prove(&instance, &reference, &options(1, seed)).objective,
            "seed {seed}"
        );
        branched += u64::from(found.nodes > 3);
        let backends = ["highs", "clarabel"].map(|name| found.components.get(name));
        assert!(backends.iter().flatten().all(|unused| unused.best_trees == 0));
    }
    assert!(branched > cases(20), "{branched}");
}

#[test]
fn annealing_takes_turns_with_the_search_and_finds_what_it_does_not() {
    let instance = generate(Shape::Hypercube(8), 1).unwrap();
    let mut limited = options(1, 0);
    limited.node_limit = Some(300);
    let settings = ["search.persevere_after=2000000", "search.min_persevere_share=2"];
    let others = ["recombination", "key-path", "key-vertex", "vertex-insertion"];
    let [with, without] = [&[][..], &["annealing"]].map(|own| {
        let weak = pipeline("dual-ascent", &settings, &[&others, own].concat());
        prizecut::solve(&instance, &weak, &limited).unwrap()
    });
    let own = &with.components["annealing"];
    assert!(own.calls > 2 && own.best_trees > 0 && with.objective < without.objective, "{own:?}");
}

#[test]
fn the_heuristic_pipeline_brackets_the_optimum() {
    let (heuristic, exact) = (pipeline("heuristic", &[], &[]), pipeline("default", &[], &[]));
    for seed in 0..cases(60) {
        let instance = mid_sized_instance(seed);
        let quick = prizecut::solve(&instance, &heuristic, &options(1, seed)).unwrap();
        let optimum = prove(&instance, &exact, &options(1, seed)).objective;
        assert!(quick.bound <= optimum && optimum <= quick.objective, "seed {seed}");
        assert_eq!(quick.nodes, 0);
        assert_eq!(quick.status == Status::Feasible, quick.bound < quick.objective);
    }
}

fn random_value(parameter: &Parameter, rng: &mut Rng) -> String {
    let registry = prizecut::registry();
    let names = |kind: &Kind| -> Vec<&str> {
        registry.entries().iter().filter(|entry| entry.kind == *kind).map(|e| e.name).collect()
    };
    match &parameter.domain {
        Domain::Count(range) => (range.start() + rng.below(12)).min(*range.end()).to_string(),
        Domain::Real(range) => {
            let width = (range.end() - range.start()).min(2.0);
            format!("{:?}", range.start() + width * [0.0, 0.01, 0.5, 0.999][rng.below(4)])
        }
        Domain::Switch => rng.chance(0.5).to_string(),
        Domain::Choice(choices) => choices[rng.below(choices.len())].into(),
        Domain::Component(kind) => names(kind)[rng.below(names(kind).len())].into(),
        Domain::Components(kind) => {
            let (mut names, share) = (names(kind), [0.2, 0.6, 0.9][rng.below(3)]);
            names.retain(|_| rng.chance(share));
            rng.shuffle(&mut names);
            names.join(",")
        }
        Domain::Removable => String::new(),
        other => panic!("no random value for {other}"),
    }
}

/// Random subsets, orders and parameters.
pub fn random_pipeline(seed: u64) -> Pipeline {
    let (registry, rng) = (prizecut::registry(), &mut Rng::new(seed));
    let mut pipeline = Pipeline::empty(&registry);
    let engine = pipeline.engine_sections().iter().map(|s| (s.name.clone(), s.parameters.clone()));
    let own =
        registry.entries().iter().map(|e| (format!("components.{}", e.name), e.parameters.clone()));
    for (section, parameters) in engine.chain(own).collect::<Vec<_>>() {
        for parameter in parameters {
            let is_choice =
                matches!(parameter.domain, Domain::Component(_) | Domain::Components(_));
            if is_choice || rng.chance(0.3) {
                let value = random_value(&parameter, rng);
                pipeline.set(&format!("{section}.{}={value}", parameter.name)).unwrap();
            }
        }
    }
    pipeline.set("search.enabled=true").unwrap();
    pipeline
}

#[test]
fn random_pipelines_find_the_optimum() {
    let mut branched = 0;
    for round in 0..cases(500) {
        let mut pipeline = random_pipeline(round);
        // Small instances seldom reach the search past everything.
        for group in [
            &[][..],
            &["bounds"],
            &["bounds", "degree", "probing", "enclaves", "wide-enclaves", "exact-methods"],
        ][round as usize % 3]
        {
            pipeline.without(group).unwrap();
        }
        for seed in 10 * round..10 * round + 10 {
            let (instance, mut options) =
                (small_instance(seed), options(1 + seed as usize % 2, seed));
            options.deterministic = seed % 5 == 0;
            let solution = prove(&instance, &pipeline, &options);
            assert_eq!(
                solution.objective,
                optimum(&instance),
                "seed {seed}\n{}",
                pipeline.to_toml()
            );
            branched += u64::from(solution.nodes > 1);
        }
    }
    assert!(branched > cases(50), "{branched}");
}

#[test]
fn random_pipelines_agree_on_mid_sized_graphs() {
    let reference = pipeline("dual-ascent", &[], &[]);
    for seed in 0..cases(200) {
        let (instance, mut pipeline) = (mid_sized_instance(seed), random_pipeline(seed));
        // With no bound the search would take for ever.
        let bounds = ["dual-ascent", "dual-ascent,lp", "dual-ascent,first-order", "first-order,lp"]
            [seed as usize / 4 % 4];
        pipeline.set(&format!("search.bounds={bounds}")).unwrap();
        let mut limited = options(1 + seed as usize % 3, seed);
        limited.node_limit = Some(30);
        let found = prizecut::solve(&instance, &pipeline, &limited).unwrap();
        let optimum = prove(&instance, &reference, &options(1, seed)).objective;
        assert!(
            found.bound <= optimum && optimum <= found.objective,
            "seed {seed}\n{}",
            pipeline.to_toml()
        );
    }
}

#[test]
fn the_lp_alone_and_dual_ascent_alone_agree_on_mid_sized_graphs() {
    let lp = pipeline("paper", &[], &["reductions", "dual-ascent"]);
    let ascent = pipeline("paper", &[], &["reductions", "lp"]);
    let mut branched = [0, 0];
    for seed in 0..cases(80) {
        let solutions =
            [&lp, &ascent].map(|own| prove(&mid_sized_instance(seed), own, &options(1, seed)));
        assert_eq!(solutions[0].objective, solutions[1].objective, "seed {seed}");
        (0..2).for_each(|i| branched[i] += u64::from(solutions[i].nodes > 1));
    }
    assert!(branched.iter().all(|&count| count >= cases(4)), "{branched:?}");
}

#[test]
fn either_side_of_a_race_between_bounds_finds_the_optimum() {
    let mut winners = [0, 0];
    for seed in 0..cases(30) {
        let share = format!("search.race_share={}", [0.01, 1000.0][seed as usize % 2]);
        let success = format!("search.race_success={}", [0.2, 0.5, 1.0][seed as usize % 3]);
        let race = pipeline(
            "default",
            &["search.race_work=3000", &share, &success],
            &["reductions", "exact-methods"],
        );
        let instance = mid_sized_instance(4 * seed + 2);
        let weak = prove(&instance, &pipeline("dual-ascent", &[], &[]), &options(1, 0));
        let solution = prove(&instance, &race, &options(1 + seed as usize / 2 % 2, seed));
        assert_eq!(solution.objective, weak.objective, "seed {seed}");
        winners[usize::from(solution.components["first-order"].closed > 0)] += 1;
    }
    assert!(winners.iter().all(|&count| count > 2), "{winners:?}");
}

#[test]
fn no_single_component_changes_an_optimum_or_runs_when_switched_off() {
    let instances: Vec<_> = (0..cases(8)).map(mid_sized_instance).collect();
    let solve_all = |pipeline: &Pipeline| -> Vec<_> {
        instances.iter().map(|instance| prove(instance, pipeline, &options(1, 0))).collect()
    };
    let reference = solve_all(&pipeline("paper", &[], &[]));
    for entry in prizecut::registry().entries() {
        if matches!(entry.kind, Kind::Reduction | Kind::Heuristic | Kind::Separator | Kind::Bound) {
            for (ablated, full) in
                solve_all(&pipeline("paper", &[], &[entry.name])).iter().zip(&reference)
            {
                assert_eq!(ablated.objective, full.objective, "without {}", entry.name);
                assert!(!ablated.components.contains_key(entry.name));
            }
        }
    }
}

#[test]
fn a_reduced_instance_has_the_same_optimum() {
    let (weak, exact) =
        (pipeline("paper", &[], &["bounds", "probing"]), pipeline("paper", &[], &[]));
    let mut unsolved = 0;
    for seed in 0..cases(60) {
        let instance = mid_sized_instance(seed);
        let reduced = prizecut::reduce(&instance, &weak, &options(1, seed)).unwrap();
        let rest = (reduced.instance.vertex_count() > 0)
            .then(|| prove(&reduced.instance, &exact, &options(1, 0)));
        unsolved += u64::from(rest.is_some());
        let through = rest
            .and_then(|rest| rest.objective)
            .map(|rest| [rest, reduced.offset].into_iter().sum());
        let best = through.into_iter().chain(reduced.solution.objective).min();
        assert_eq!(best, prove(&instance, &exact, &options(1, 0)).objective, "seed {seed}");
    }
    assert!(unsolved > cases(20), "{unsolved}");
}

#[test]
fn the_first_order_bound_ends_however_slowly_it_creeps() {
    let mut creeping =
        pipeline("default", &["components.first-order.weight=1e-6"], &["dual-ascent", "flows"]);
    for key in ["root_gain", "node_gain"] {
        assert!(creeping.set(&format!("components.first-order.{key}=0")).is_err());
        creeping.set(&format!("components.first-order.{key}=0.001")).unwrap();
    }
    let mut limited = options(1, 0);
    limited.node_limit = Some(3);
    let solution = prizecut::solve(&mid_sized_instance(2), &creeping, &limited).unwrap();
    assert!(solution.components["first-order"].calls > 0 && solution.bound <= solution.objective);
}
