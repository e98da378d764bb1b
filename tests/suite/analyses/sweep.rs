//! The curve of a sweep, and picks from it.

use num_rational::BigRational;
use prizecut::analysis::{Analyst, Choice, Limit, Parameter, SweepRequest};
use prizecut::conformance::sketch;
use prizecut::generate::{Shape, generate};
use prizecut::{Decimal, Status};

use super::{
    check_choice, cost_and_prize, every_solution, exact, for_each_case, is_near, net, problem,
};
use crate::helpers::{cases, options, pipeline};

#[test]
fn a_sweep_of_the_prizes_has_every_breakpoint() {
    for_each_case(400, |seed, instance, all, analyst| {
        let mut request = SweepRequest::default();
        if seed % 2 == 1 {
            (request.from, request.to) =
                ("0.25".parse().unwrap(), ["0.25", "1", "3"][seed as usize % 3].parse().ok());
        }
        let sweep = analyst.sweep(&request).unwrap();
        let lines = Vec::from_iter(all.iter().map(|own| cost_and_prize(instance, &own.0, &own.1)));
        let at = |[cost, prize]: &[BigRational; 2], x: &BigRational| cost - prize * x;
        let own = sweep
            .pieces
            .iter()
            .map(|own| cost_and_prize(instance, &own.choice.vertices, &own.choice.edges));
        let (own, mut from) = (Vec::from_iter(own), exact(request.from));
        for (i, piece) in sweep.pieces.iter().enumerate() {
            check_choice(instance, &piece.choice);
            let last = exact(request.to.unwrap_or("1e40".parse().unwrap()));
            let to = own
                .get(i + 1)
                .map_or(last, |next| (&next[0] - &own[i][0]) / (&next[1] - &own[i][1]));
            assert!(from < to || request.to == Some(request.from), "seed {seed}");
            assert!(
                is_near(piece.from, &from) && piece.proved && piece.gap == Some(0.0),
                "seed {seed}"
            );
            assert!(
                is_near(piece.to, &to)
                    || (request.to.is_none() && i + 1 == own.len() && piece.to > piece.from)
            );
            for x in [&from, &to] {
                assert_eq!(
                    Some(at(&own[i], x)),
                    lines.iter().map(|line| at(line, x)).min(),
                    "seed {seed}"
                );
            }
            from = to;
        }
        assert_eq!(own.is_empty(), all.is_empty());
        sweep.account.status
    });
}

#[test]
fn a_sweep_of_the_tree_cost_is_optimal_throughout() {
    let (default, mut request) = (pipeline("default", &[], &[]), SweepRequest::default());
    request.parameter = Parameter::TreeCost;
    for seed in 0..cases(200) {
        let mut instance = problem(seed);
        let sweep = Analyst::new(&instance, &default, &options(2, seed)).sweep(&request).unwrap();
        let roots =
            instance.tree_roots().map(|roots| Vec::from_iter(roots.iter().map(|v| v.index())));
        assert!(
            sweep
                .pieces
                .windows(2)
                .all(|pair| pair[0].to == pair[1].from && pair[0].from < pair[0].to)
        );
        for piece in &sweep.pieces {
            // Just inside its ends, since those may have more digits than a decimal.
            let [from, to] = [piece.from, piece.to].map(Decimal::to_f64);
            for cost in [from + 1e-6 * (to - from), to - 1e-6 * (to - from)] {
                instance.set_tree_cost(Decimal::try_from(cost).unwrap(), roots.as_deref()).unwrap();
                let best = every_solution(&instance)
                    .iter()
                    .map(|own| net(&instance, &own.0, &own.1))
                    .min();
                assert_eq!(
                    Some(net(&instance, &piece.choice.vertices, &piece.choice.edges)),
                    best,
                    "seed {seed}"
                );
            }
        }
        let expected = if sweep.pieces.is_empty() { Status::Infeasible } else { Status::Optimal };
        assert_eq!(sweep.account.status, expected, "seed {seed}");
    }
}

#[test]
fn a_tolerance_saves_solves_and_holds_at_every_breakpoint() {
    let (default, options) = (pipeline("default", &[], &[]), options(1, 0));
    let instance = generate(Shape::Geometric(150), 4).unwrap();
    let (analyst, mut request) =
        (Analyst::new(&instance, &default, &options), SweepRequest::default());
    let whole = analyst.sweep(&request).unwrap();
    request.tolerance = 0.02;
    let rough = analyst.sweep(&request).unwrap();
    assert_eq!((whole.account.status, rough.account.status), (Status::Optimal, Status::Feasible));
    assert!(rough.account.solves < whole.account.solves);

    let total: f64 = instance.vertices().map(|v| instance.prize(v).to_f64()).sum();
    let at = |own: &Choice, x: f64| own.cost.to_f64() + x * (total - own.prize.to_f64());
    for piece in &rough.pieces {
        let gap = piece.gap.unwrap();
        assert!(gap <= 0.02);
        for x in [piece.from, piece.to].map(Decimal::to_f64) {
            let best = whole.pieces.iter().map(|own| at(&own.choice, x)).fold(f64::MAX, f64::min);
            assert!(best >= at(&piece.choice, x) * (1.0 - gap - 1e-12));
        }
    }
}

#[test]
fn a_pick_says_when_a_better_tree_may_fit() {
    // For 3, the second branch alone would collect 2, but no factor makes it the best.
    let (instance, default) = (sketch("0-1:4 0-2:3 0! 1=8 2=2"), pipeline("default", &[], &[]));
    let sweep =
        Analyst::new(&instance, &default, &options(1, 0)).sweep(&SweepRequest::default()).unwrap();
    let ranges =
        sweep.pieces.iter().map(|own| [own.from, own.to, own.choice.cost].map(Decimal::to_f64));
    assert_eq!(Vec::from_iter(ranges), [[0.0, 0.5, 0.0], [0.5, 1.5, 4.0], [1.5, 10.0, 7.0]]);
    let pick = |limit| (sweep.pick(limit), sweep.caveat(limit).is_some());
    assert_eq!(pick(Limit::Budget(3.into())), (Some(0), true));
    assert_eq!(pick(Limit::Budget(4.into())), (Some(1), false));
    assert_eq!([2, 0].map(|size| pick(Limit::Size(size))), [(Some(1), true), (None, true)]);
}

#[test]
fn a_breakpoint_too_small_for_a_float_is_still_solved() {
    let instance = sketch("0-1:1 1-2:1 0-3:1 3-4:1 0! 2=5e200 4=1e200");
    let (mut tiny, default, mut request) =
        (instance.clone(), pipeline("default", &[], &[]), SweepRequest::default());
    instance
        .edges()
        .for_each(|edge| tiny.set_cost(edge, "1e-200".parse::<Decimal>().unwrap()).unwrap());
    request.tolerance = 0.01;
    let sweep = Analyst::new(&tiny, &default, &options(1, 0)).sweep(&request).unwrap();
    assert_eq!(Vec::from_iter(sweep.pieces.iter().map(|own| own.choice.vertices.len())), [1, 3, 5]);
}
