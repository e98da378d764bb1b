//! Values from 1e-300 to 1e289 in one instance, against enumeration in exact arithmetic.

use num_bigint::BigInt;
use prizecut::conformance::small_instance;
use prizecut::{Decimal, Instance, Rng, Solution, Status};

use crate::helpers::{cases, options, pipeline};

/// A decimal, in units of 1e-340.
fn exact(value: Decimal) -> BigInt {
    let text = value.to_string();
    let (digits, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let places = 340 + exponent.parse::<i32>().unwrap() - fraction.len() as i32;
    format!("{whole}{fraction}").parse::<BigInt>().unwrap() * BigInt::from(10).pow(places as u32)
}

fn size(value: &BigInt) -> BigInt {
    value.magnitude().clone().into()
}

/// Any variant of the problem, with values in a few magnitudes, short or long, often repeated.
fn mixed(seed: u64) -> Instance {
    let (shape, rng) = (small_instance(seed), &mut Rng::new(!seed));
    let mut magnitudes = vec![0; 1 + rng.below(8)];
    for _ in 0..=rng.below(4) {
        magnitudes.push(if rng.chance(0.5) {
            rng.below(589) as i32 - 300
        } else {
            rng.below(45) as i32
        });
    }
    let (long, mut drawn) = ([0.0, 0.2, 1.0][rng.below(3)], Vec::new());
    let mut value = |rng: &mut Rng| -> Decimal {
        if drawn.is_empty() || rng.chance(0.8) {
            let digits =
                if rng.chance(long) { 1.0 + 8.0 * rng.fraction() } else { rng.below(9) as f64 };
            drawn.push(
                format!("{digits}e{}", magnitudes[rng.below(magnitudes.len())]).parse().unwrap(),
            );
            return drawn[drawn.len() - 1];
        }
        drawn[rng.below(drawn.len())]
    };
    let count = shape.vertex_count().min(8);
    let mut instance = Instance::new(count).unwrap();
    for edge in shape.edges().filter(|_| rng.chance(0.8)).collect::<Vec<_>>() {
        let [u, v] = shape.ends(edge).map(|v| v.index() % count);
        instance.add_edge(u, v, value(rng)).unwrap();
    }
    let [negative, weighted] = [(); 2].map(|()| [0.0, 0.0, 0.4][rng.below(3)]);
    for v in shape.vertices().take(count) {
        if rng.chance(negative) {
            instance.set_prize(v.index(), -value(rng)).unwrap();
        } else if shape.prize(v) > Decimal::ZERO {
            instance.set_prize(v.index(), value(rng)).unwrap();
        }
        if rng.chance(weighted) {
            instance.set_vertex_cost(v.index(), value(rng)).unwrap();
        }
        if shape.is_fixed(v) {
            instance.fix(v.index()).unwrap();
        }
    }
    if rng.chance(0.4) {
        instance.maximise();
    }
    if rng.chance(0.3) {
        let roots: Vec<usize> = (0..count).filter(|_| rng.chance(0.4)).collect();
        instance.set_tree_cost(value(rng), rng.chance(0.4).then_some(&roots)).unwrap();
    }
    instance
}

/// Costs less prizes of the best tree or forest on each set of vertices that has one.
fn net_costs(instance: &Instance) -> Vec<BigInt> {
    let top = instance.vertex_count();
    let mut edges: Vec<(BigInt, [usize; 2])> = instance
        .edges()
        .map(|edge| (exact(instance.cost(edge)), instance.ends(edge).map(|v| v.index())))
        .collect();
    if let Some(cost) = instance.tree_cost() {
        let roots = instance.vertices().filter(|&v| instance.can_be_root(v));
        edges.extend(roots.map(|v| (exact(cost), [top, v.index()])));
    }
    edges.sort();
    let nets: Vec<BigInt> = instance
        .vertices()
        .map(|v| exact(instance.vertex_cost(v)) - exact(instance.prize(v)))
        .collect();
    let price = |set: usize| {
        let has = |v: usize| set >> v & 1 == 1;
        let mut colours: Vec<usize> = (0..=top).collect();
        let mut total: BigInt = (0..top).filter(|&v| has(v)).map(|v| &nets[v]).sum();
        let mut parts = set.count_ones();
        for (cost, [u, v]) in &edges {
            let (old, new) = (colours[*u], colours[*v]);
            if has(*u) && has(*v) && old != new {
                colours
                    .iter_mut()
                    .filter(|colour| **colour == old)
                    .for_each(|colour| *colour = new);
                (total, parts) = (total + cost, parts - 1);
            }
        }
        let complete = instance.vertices().all(|v| has(v.index()) || !instance.is_fixed(v));
        (complete && parts <= 1).then_some(total)
    };
    let common_root = usize::from(instance.tree_cost().is_some()) << top;
    (0..1 << top).filter_map(|set| price(set | common_root)).collect()
}

fn net_cost(instance: &Instance, solution: &Solution) -> BigInt {
    let trees = solution.vertices.len() - solution.edges.len();
    let of_vertex = |&v: &_| exact(instance.vertex_cost(v)) - exact(instance.prize(v));
    let edges = solution.edges.iter().map(|&edge| exact(instance.cost(edge)));
    solution.vertices.iter().map(of_vertex).chain(edges).sum::<BigInt>()
        + exact(instance.tree_cost().unwrap_or_default()) * trees
}

/// Returns whether the solution is an exact optimum.
fn judge(instance: &Instance, solution: &Solution, seed: u64) -> bool {
    let costs = net_costs(instance);
    let (Some(best), Some(worst)) = (costs.iter().min(), costs.iter().max()) else {
        assert_eq!(solution.status, Status::Infeasible, "seed {seed}");
        return true;
    };
    // Objectives, as something to be minimised.
    let (sign, prizes) = match instance.maximises() {
        true => (-1, BigInt::ZERO),
        false => (1, instance.vertices().map(|v| exact(instance.prize(v))).sum()),
    };
    let (found, optimum) = (net_cost(instance, solution) + &prizes, best + &prizes);
    let [objective, bound] = [solution.objective, solution.bound].map(|x| sign * exact(x.unwrap()));
    let (error, billion) = (&found - &optimum, BigInt::from(1_000_000_000));
    assert!(size(&(&objective - &found)) * 10i64.pow(17) <= size(&found), "seed {seed}");
    assert!(bound <= objective, "seed {seed}");
    assert!(bound <= optimum || (bound == objective && found == optimum), "seed {seed}");
    if solution.status == Status::Optimal {
        assert!(&error * &billion <= size(&found), "seed {seed}: {solution:?}");
        assert!(&error * &billion <= worst - best, "seed {seed}: {solution:?}");
        assert!(solution.rounded || error == BigInt::ZERO, "seed {seed}");
    }
    for (&edge, other) in solution.edges.iter().flat_map(|e| instance.edges().map(move |o| (e, o)))
    {
        let [u, v] = instance.ends(other);
        let is_parallel = [[u, v], [v, u]].contains(&instance.ends(edge));
        assert!(!is_parallel || instance.cost(edge) <= instance.cost(other), "seed {seed}");
    }
    error == BigInt::ZERO
}

#[test]
fn optimal_is_within_the_tolerance_and_every_bound_is_true() {
    let pipelines =
        [pipeline("default", &[], &[]), pipeline("paper", &[], &["reductions", "dual-ascent"])];
    let (count, mut optimal, mut perfect) = (cases(4000), 0, 0);
    for seed in 0..count {
        let instance = mixed(seed);
        let solution = prizecut::solve(&instance, &pipelines[seed as usize % 2], &options(1, seed));
        let solution = solution.unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        perfect += u64::from(judge(&instance, &solution, seed));
        assert_eq!(
            solution.status == Status::Feasible,
            solution.warning().is_some(),
            "seed {seed}"
        );
        optimal += u64::from(solution.status != Status::Feasible);
    }
    assert!(optimal * 100 > 95 * count && perfect * 100 > 95 * count, "{optimal} {perfect}");
}

#[test]
fn so_it_is_at_a_limit_and_after_presolve_alone() {
    let (default, weak) = (
        pipeline("default", &[], &[]),
        pipeline("paper", &["presolve.reductions=degree"], &["bounds"]),
    );
    for seed in 0..cases(1000) {
        let (instance, mut hurried) = (mixed(seed), options(1, seed));
        judge(&instance, &prizecut::reduce(&instance, &weak, &hurried).unwrap().solution, seed);
        hurried.time_limit = Some(std::time::Duration::ZERO);
        judge(&instance, &prizecut::solve(&instance, &default, &hurried).unwrap(), seed);
    }
}

#[test]
fn a_checkpoint_keeps_what_was_taken_out() {
    let (folder, default) = (tempfile::tempdir().unwrap(), pipeline("default", &[], &[]));
    for seed in 0..cases(200) {
        let (instance, mut saving) = (mixed(seed), options(1, seed));
        let whole = prizecut::solve(&instance, &default, &saving).unwrap();
        saving.checkpoint = Some(folder.path().join(seed.to_string()));
        saving.time_limit = Some(std::time::Duration::ZERO);
        prizecut::solve(&instance, &default, &saving).unwrap();
        saving.time_limit = None;
        let resumed = prizecut::solve(&instance, &default, &saving).unwrap();
        judge(&instance, &resumed, seed);
        assert!(whole.rounded || (whole.status, whole.bound) == (resumed.status, resumed.bound));
    }
}
