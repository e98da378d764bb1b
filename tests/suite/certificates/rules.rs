//! The rules for regions, parts, bridges, derived rows, heights and ties. For each, a pipeline that leans
//! on it writes proofs that are verified; and what is accepted of their mutations is true.

use prizecut::conformance::optimum;
use prizecut::generate::{Shape, generate};
use prizecut::verify::Claim;
use prizecut::{Decimal, Instance, Pipeline, Rng};

use super::Files;
use super::forgeries::{mutated, read_numbers, rejection, tempting, write_numbers};
use crate::helpers::{cases, options, pipeline};

/// Two or three clumps, of which each shares one or two vertices with the next.
fn clumps(seed: u64) -> Instance {
    let rng = &mut Rng::new(seed);
    let (shared, most) = (1 + rng.below(2), [2, 5, 40][rng.below(3)]);
    let (step, least) = (3 + rng.below(2), rng.below(4).min(1));
    let count = 3 * step + shared - rng.below(2) * step;
    let mut instance = Instance::new(count).unwrap();
    for first in (0..count - shared).step_by(step) {
        for i in 1..2 * (step + shared) {
            let u = first + i % (step + shared);
            let v = first + rng.below(i.min(step + shared));
            instance.add_edge(u, v, (least + rng.below(most)) as i64).unwrap();
        }
    }
    let share = [0.0, 0.3, 0.6][rng.below(3)];
    for v in 0..count {
        if rng.chance(if v % step < shared { 1.5 * share } else { share / 2.0 }) {
            instance.fix(v).unwrap();
        } else if rng.chance(0.5) {
            instance.set_prize(v, rng.below(2 * most) as i64).unwrap();
        }
    }
    instance
}

/// A bipartite graph of nearly equal costs, of which one side is wanted.
fn covering(seed: u64) -> Instance {
    let (rng, [wanted, others]) = (&mut Rng::new(seed), [7, 6]);
    let mut instance = Instance::new(wanted + others).unwrap();
    for v in 0..wanted {
        let first = rng.below(others);
        for u in [first, first + 1 + rng.below(2), first + 3 + rng.below(3)] {
            instance.add_edge(v, wanted + u % others, 10 + rng.below(2) as i64).unwrap();
        }
        if seed.is_multiple_of(3) { instance.set_prize(v, 18) } else { instance.fix(v) }.unwrap();
    }
    instance
}

/// With nothing but the settings and what a search needs.
fn leaning_on(settings: &[&str]) -> Pipeline {
    let bare = ["presolve.reductions=", "presolve.bounds=", "search.reductions="];
    pipeline("clarabel", &[&bare, settings].concat(), &[])
}

/// Requires that the checker has often found fault with the step.
#[track_caller]
fn attack(step: &str, pipeline: &Pipeline, make: fn(u64) -> Instance) {
    let (files, mut faults, step) = (Files::new(), 0, format!("({step})"));
    for seed in 0..cases(150) {
        let (instance, rng) = (make(seed), &mut Rng::new(seed));
        let verdict = files.certify(&instance, pipeline, &options(1, seed));
        assert!(verdict.trusted.is_empty(), "seed {seed}: {verdict:?}");
        let numbers = read_numbers(&files);
        for _ in 0..4 {
            let (other, mut text) = (tempting(&instance, rng), Vec::new());
            prizecut::stp::write(&other, "", &mut text).unwrap();
            std::fs::write(&files.instance, text).unwrap();
            let best = std::cell::LazyCell::new(|| optimum(&other));
            for attempt in 0..12 {
                let changed = if attempt == 0 { numbers.clone() } else { mutated(&numbers, rng) };
                write_numbers(&files, &changed);
                let reason = rejection(files.verify(), || *best, seed);
                faults += u64::from(reason.is_some_and(|reason| reason.contains(&step)));
            }
        }
    }
    assert!(faults > cases(50), "{faults}");
}

#[test]
fn programmes() {
    let enclaves = ["presolve.reductions=enclaves", "components.enclaves.min_edges=0"];
    attack("Programme", &leaning_on(&enclaves), clumps);
    attack("Programme", &leaning_on(&["presolve.exact_methods=width"]), clumps);
}

#[test]
fn bridges() {
    attack("Bridge", &leaning_on(&["presolve.reductions=short-links"]), clumps);
}

#[test]
fn parts() {
    for name in ["cut-vertices", "fixed-pairs"] {
        attack("Part", &leaning_on(&[&format!("presolve.decompositions={name}")]), clumps);
    }
}

#[test]
fn derived_rows() {
    for name in ["cover", "overlap", "zero-half"] {
        let separators = format!("lp.separators=directed-cut,{name}");
        attack("Derive", &leaning_on(&["search.bounds=lp", &separators]), covering);
    }
}

#[test]
fn heights() {
    attack("Cuts", &leaning_on(&["search.bounds=flows"]), clumps);
}

#[test]
fn the_counting_argument_proves_a_hypercube_without_trust() {
    let instance = generate(Shape::UnitCube(6), 0).unwrap();
    let verdict = Files::new().certify(&instance, &pipeline("default", &[], &[]), &options(1, 0));
    assert!(verdict.claim == Claim::Optimal("39".into()) && verdict.trusted.is_empty());
}

/// Its costs are one or two values that no scale can hold, so many trees tie.
fn tied(seed: u64, lower: Option<usize>) -> Instance {
    let (plain, rng) = (clumps(seed), &mut Rng::new(seed));
    let mut instance = Instance::new(plain.vertex_count()).unwrap();
    for (edge, [u, v]) in plain.edges().map(|edge| (edge, plain.ends(edge))) {
        let mut cost = ["0.3333333333333333", "0.5714285714285714"][rng.below(2)];
        if lower == Some(edge.index()) {
            cost = "0.3333333333333332";
        }
        instance.add_edge(u.index(), v.index(), cost.parse::<Decimal>().unwrap()).unwrap();
    }
    plain.vertices().step_by(3).for_each(|v| instance.set_prize(v.index(), 90).unwrap());
    instance
}

#[test]
fn ties() {
    let (files, pipeline, mut rounded) = (Files::new(), pipeline("default", &[], &[]), 0);
    for seed in 0..cases(150) {
        let (instance, rng) = (tied(seed, None), &mut Rng::new(seed));
        let solution = prizecut::solve(&instance, &pipeline, &options(1, seed)).unwrap();
        files.write((&instance, &pipeline, &solution), &options(1, seed)).unwrap();
        assert!(matches!(files.verify().unwrap().claim, Claim::Optimal(_)), "seed {seed}");
        rounded += u64::from(solution.rounded);
        let numbers = read_numbers(&files);
        for attempt in 0..24 {
            let (other, mut text) =
                (tied(seed, Some(rng.below(instance.edge_count()))), Vec::new());
            prizecut::stp::write(&other, "", &mut text).unwrap();
            std::fs::write(&files.instance, text).unwrap();
            let changed = if attempt < 8 { numbers.clone() } else { mutated(&numbers, rng) };
            write_numbers(&files, &changed);
            if let Ok(Claim::Optimal(value)) = files.verify().map(|verdict| verdict.claim) {
                assert_eq!(value.parse().ok(), optimum(&other), "seed {seed}");
            }
        }
    }
    assert!(rounded > cases(70), "{rounded}");
}
