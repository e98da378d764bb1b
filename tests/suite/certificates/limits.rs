//! Proofs of problems with arcs and limits, against enumeration.

use prizecut::certificate::CertificateError;
use prizecut::constraint::MaxCost;
use prizecut::generate::{Shape, generate};
use prizecut::verify::Claim;
use prizecut::{Decimal, Objective, Pipeline, Rng};

use super::forgeries::{mutated, read_numbers, rejection, write_numbers};
use super::{Files, checker, proved};
use crate::cli::{Folder, command, json, refusal};
use crate::helpers::{cases, options, pipeline, prove};
use crate::variants::problem::Problem;

fn pipelines() -> [Pipeline; 4] {
    [
        pipeline("default", &[], &[]),
        pipeline("paper", &[], &[]),
        pipeline("dual-ascent", &[], &[]),
        pipeline("clarabel", &[], &["dual-ascent"]),
    ]
}

fn small(seed: u64) -> Problem {
    let rng = &mut Rng::new(seed);
    Problem::draw(2 + rng.below(6), rng.below(5), rng)
}

#[test]
fn random_mixes_are_certified_as_restated_and_as_their_files_have_them() {
    let (files, pipelines, mut counts) = (Files::new(), pipelines(), [0; 2]);
    for seed in 0..cases(2000) {
        let (problem, pipeline) = (small(seed), &pipelines[seed as usize % 4]);
        let (instance, options) = (problem.instance(), options(1 + seed as usize % 5 / 4, seed));
        let (solution, optimum) = (prove(&instance, pipeline, &options), problem.optimum());
        let check = || {
            let verdict = files.verify().unwrap_or_else(|why| panic!("seed {seed}: {why}"));
            assert_eq!(proved(&verdict.claim), Some(optimum.map(|own| own as f64)), "seed {seed}");
            assert!(verdict.trusted.is_empty(), "seed {seed}: {verdict:?}");
        };
        let task = (&instance, pipeline, &solution);
        files.restate(task, &options).unwrap_or_else(|why| panic!("seed {seed}: {why}"));
        check();
        counts[0] += u64::from(optimum.is_none());
        match files.write(task, &options) {
            Err(CertificateError::NotRestated) => {}
            Ok(_) if !prizecut::verify::can_read(&files.instance) => {}
            written => {
                written.unwrap();
                check();
                counts[1] += u64::from(!instance.is_plain());
            }
        }
    }
    assert!(counts.iter().all(|&count| count > cases(40)), "{counts:?}");
}

#[test]
fn searches_on_arcs_are_certified() {
    let (files, pipelines, mut steps) = (Files::new(), pipelines(), 0);
    for seed in 0..cases(200) {
        let instance = Problem::draw(12, 10, &mut Rng::new(seed)).instance();
        let (pipeline, options) =
            (&pipelines[seed as usize % 3], options(1 + seed as usize % 2, seed));
        let solution = prove(&instance, pipeline, &options);
        files.restate((&instance, pipeline, &solution), &options).unwrap();
        let verdict = files.verify().unwrap_or_else(|why| panic!("seed {seed}: {why}"));
        assert_eq!(proved(&verdict.claim), Some(solution.objective.map(Decimal::to_f64)), "{seed}");
        assert!(verdict.trusted.is_empty(), "seed {seed}: {verdict:?}");
        steps += verdict.steps;
    }
    assert!(steps > cases(2000), "{steps}");
}

/// Along its ray, the budget's multiplier is larger than any cost.
#[test]
fn an_lp_that_a_budget_makes_infeasible_closes_its_node() {
    let settings = ["presolve.reductions=", "presolve.bounds=", "search.bounds=lp"];
    let (files, pipeline) = (Files::new(), pipeline("clarabel", &settings, &[]));
    for seed in 0..cases(20) {
        let mut instance = generate(Shape::Grid(4), seed).unwrap();
        instance.set_root(0).unwrap();
        (0..16).step_by(3).for_each(|v| instance.fix(v).unwrap());
        instance.set_objective(Objective::Cost);
        let least = prove(&instance, &pipeline, &options(1, 0)).objective.unwrap().to_f64();
        instance.constrain(MaxCost((least as i64 * 3 / 4).into()));
        let solution = prove(&instance, &pipeline, &options(1, 0));
        files.restate((&instance, &pipeline, &solution), &options(1, 0)).unwrap();
        let verdict = files.verify().unwrap();
        assert!(verdict.claim == Claim::Infeasible && verdict.steps < 20, "{seed}: {verdict:?}");
    }
}

#[test]
fn a_proof_does_not_pass_for_looser_limits_or_when_it_is_changed() {
    let (files, pipelines, mut reasons) = (Files::new(), pipelines(), Vec::new());
    let mut refuted = 0;
    for seed in 0..cases(1000) {
        let (problem, rng) = (small(seed), &mut Rng::new(seed));
        let write = |problem: &Problem| {
            let (instance, pipeline) = (problem.instance(), &pipelines[seed as usize % 4]);
            let solution = prove(&instance, pipeline, &options(1, seed));
            files.restate((&instance, pipeline, &solution), &options(1, seed)).unwrap();
        };
        write(&problem);
        let (numbers, other) = (read_numbers(&files), problem.eased(rng));
        write(&other);
        let optimum = other.optimum();
        refuted += u64::from(optimum != problem.optimum());
        for attempt in 0..16 {
            let changed = if attempt == 0 { numbers.clone() } else { mutated(&numbers, rng) };
            write_numbers(&files, &changed);
            reasons.extend(rejection(files.verify(), || optimum.map(Decimal::from), seed));
        }
    }
    assert!(refuted > cases(100), "{refuted}");
    for step in ["(Cuts)", "(Ascent)", "(Prune)", "(Close)"] {
        assert!(reasons.iter().any(|reason| reason.contains(step)), "{step}");
    }
}

#[test]
fn a_branching_on_another_arc_proves_nothing_false() {
    const ENTER: u64 = 13;
    let (files, pipeline) = (Files::new(), pipeline("dual-ascent", &[], &["lagrangian"]));
    let mut branchings = 0;
    for seed in 0..cases(600) {
        let rng = &mut Rng::new(seed);
        let problem = Problem::draw(6, 6, rng).spanning();
        let write = |problem: &Problem| {
            let instance = problem.instance();
            let solution = prove(&instance, &pipeline, &options(1, seed));
            files.restate((&instance, &pipeline, &solution), &options(1, seed)).unwrap();
            (read_numbers(&files), solution.objective)
        };
        let ((numbers, _), (_, optimum)) = (write(&problem), write(&problem.eased(rng)));
        let with = |place: usize, arc: u64| {
            write_numbers(&files, &[&numbers[..place], &[arc], &numbers[place + 1..]].concat());
            rejection(files.verify(), || optimum, seed)
        };
        for place in (1..numbers.len()).filter(|&place| numbers[place - 1] == ENTER) {
            if with(place, 1 << 20).is_some_and(|reason| reason.contains("(Enter)")) {
                (0..30).for_each(|arc| drop(with(place, arc)));
                branchings += 1;
            }
        }
    }
    assert!(branchings > cases(20), "{branchings}");
}

#[test]
fn the_command_line_certifies_arcs_and_limits() {
    let folder = Folder::new();
    let proof = folder.path("proof");
    for (problem, is_restated) in [
        ("tests/stored/6/directed.stp", false),
        ("tests/stored/6/instance.stp", true),
        ("examples/grid.stp --max-vertices 5", true),
    ] {
        let result = json(&mut command(&format!("solve {problem} --json --certificate {proof}")));
        let instance = result["certificate"]["instance"].as_str().unwrap();
        assert_eq!(instance != problem, is_restated, "{problem}");
        let (status, verdict) = checker(instance, &proof);
        let values = format!("objective  {0}\nbound      {0}\n", result["objective"]);
        assert!(status == 0 && verdict.contains(&values), "{problem}: {verdict}");
    }
    // The solver must not take the restated instance for one without its rows.
    assert!(refusal(&mut command(&format!("solve {proof}.stp"))).contains("rows of a proof"));
}
