//! Sweeps, rankings and explanations, against trying every set of vertices.

use std::cell::RefCell;
use std::time::Duration;

use num_rational::BigRational;
use prizecut::analysis::{
    Analyst, BestRequest, Choice, ExplainRequest, Limit, Parameter, Standing, SweepRequest,
};
use prizecut::conformance::{optimum, sketch};
use prizecut::generate::{Shape, generate};
use prizecut::{Decimal, EdgeId, Instance, Options, Pipeline, Rng, Status, VertexId};

use crate::helpers::{cases, mid_sized_instance, options, pipeline, prove};
use crate::problems::variant;

fn exact(value: Decimal) -> BigRational {
    let (digits, exponent) = value.digits_and_exponent();
    BigRational::from_integer(digits.into()) * BigRational::from_integer(10.into()).pow(exponent)
}

/// The cheapest tree or forest on each set of vertices that has one, by Kruskal's method. In a
/// forest, each tree hangs from one more vertex.
fn every_solution(instance: &Instance) -> Vec<(Vec<VertexId>, Vec<EdgeId>)> {
    let count = instance.vertex_count();
    let edges = instance
        .edges()
        .map(|e| (instance.cost(e), Some(e), instance.ends(e).map(VertexId::index)));
    let roots = instance.vertices().filter(|&v| instance.can_be_root(v));
    let roots = roots.filter_map(|v| Some((instance.tree_cost()?, None, [v.index(), count])));
    let mut edges: Vec<_> = edges.chain(roots).collect();
    edges.sort();
    let solutions = (0..1usize << count).map(|set| {
        let (has, mut parts) =
            (|v: usize| v == count || set >> v & 1 == 1, Vec::from_iter(0..=count));
        let mut chosen = Vec::new();
        for &(_, edge, [u, v]) in &edges {
            if let [old, new] = [parts[u], parts[v]]
                && has(u)
                && has(v)
                && old != new
            {
                parts.iter_mut().filter(|part| **part == old).for_each(|part| *part = new);
                chosen.extend(edge);
            }
        }
        (instance.vertices().filter(|v| has(v.index())).collect::<Vec<_>>(), chosen)
    });
    solutions.filter(|(vertices, edges)| instance.evaluate(vertices, edges).is_ok()).collect()
}

/// What it costs, and what it collects.
fn cost_and_prize(
    instance: &Instance,
    vertices: &[VertexId],
    edges: &[EdgeId],
) -> [BigRational; 2] {
    let trees = vec![instance.tree_cost().unwrap_or_default(); vertices.len() - edges.len()];
    let costs = edges
        .iter()
        .map(|&e| instance.cost(e))
        .chain(vertices.iter().map(|&v| instance.vertex_cost(v)));
    [
        costs.chain(trees).chain([instance.offset()]).map(exact).sum(),
        vertices.iter().map(|&v| exact(instance.prize(v))).sum(),
    ]
}

/// Less is better.
fn net(instance: &Instance, vertices: &[VertexId], edges: &[EdgeId]) -> BigRational {
    let [cost, prize] = cost_and_prize(instance, vertices, edges);
    cost - prize
}

fn check_choice(instance: &Instance, choice: &Choice) {
    assert_eq!(instance.evaluate(&choice.vertices, &choice.edges), Ok(choice.objective));
    let [cost, prize] = cost_and_prize(instance, &choice.vertices, &choice.edges);
    assert!(is_near(choice.cost, &cost) && is_near(choice.prize, &prize));
}

/// To 17 digits.
fn is_near(shown: Decimal, value: &BigRational) -> bool {
    let error = (exact(shown) - value) * exact("1e17".parse().unwrap());
    &error * &error <= value * value
}

/// Every variant of the problem, some with excluded vertices, fractions or an offset.
fn problem(seed: u64) -> Instance {
    let (mut instance, rng) = (variant(seed), &mut Rng::new(seed ^ 77));
    for v in instance.vertices() {
        if seed.is_multiple_of(3) && rng.chance(0.15) && !instance.is_fixed(v) {
            instance.exclude(v.index()).unwrap();
        }
        if seed.is_multiple_of(5) {
            let factor: Decimal = format!("{}e-3", 500 + rng.below(1000)).parse().unwrap();
            instance.set_prize(v.index(), instance.prize(v) * factor).unwrap();
        }
    }
    instance.set_offset(if seed.is_multiple_of(7) { -3 } else { 0 });
    instance
}

/// The cases that have a solution, with all of them. Of the others, `infeasible` is checked.
fn for_each_case(
    count: u64,
    check: impl Fn(u64, &Instance, &[(Vec<VertexId>, Vec<EdgeId>)], Analyst<'_>) -> Status,
) {
    let default = pipeline("default", &[], &[]);
    for seed in 0..cases(count) {
        let (instance, options) = (problem(seed), options(1 + seed as usize % 3, seed));
        let all = every_solution(&instance);
        let status = check(seed, &instance, &all, Analyst::new(&instance, &default, &options));
        assert_eq!(
            status,
            if all.is_empty() { Status::Infeasible } else { Status::Optimal },
            "seed {seed}"
        );
    }
}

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

fn distance(instance: &Instance, one: &[VertexId], other: &[VertexId]) -> usize {
    let prized = instance.vertices().filter(|&v| instance.prize(v) > Decimal::ZERO);
    prized.filter(|v| one.contains(v) != other.contains(v)).count()
}

#[test]
fn each_ranked_solution_is_the_best_that_is_far_enough_from_the_earlier_ones() {
    for_each_case(600, |seed, instance, all, analyst| {
        let mut request = BestRequest::new([1, 3, 8, 40][seed as usize / 4 % 4]);
        request.differ_by = [1, 1, 2, 3, 5][seed as usize / 16 % 5];
        let (ranking, mut left) = (analyst.best(&request).unwrap(), all.to_vec());
        for own in &ranking.solutions {
            let Choice { vertices, edges, objective, .. } = &own.choice;
            check_choice(instance, &own.choice);
            assert!(
                own.proved
                    && own.bound == *objective
                    && left.iter().any(|other| other.0 == *vertices)
            );
            let best = left.iter().map(|other| net(instance, &other.0, &other.1)).min();
            assert_eq!(Some(net(instance, vertices, edges)), best, "seed {seed}");
            left.retain(|other| distance(instance, &other.0, vertices) >= request.differ_by);
        }
        assert!(ranking.solutions.len() == request.count || left.is_empty(), "seed {seed}");
        ranking.account.status
    });
}

#[test]
fn margins_agree_with_enumeration() {
    for_each_case(400, |seed, instance, all, analyst| {
        let explanation =
            analyst.explain(&ExplainRequest::new(Some(0.5), Some(seed as usize % 4))).unwrap();
        let Some(best) = &explanation.best else { return explanation.account.status };
        check_choice(instance, best);
        let least = net(instance, &best.vertices, &best.edges);
        assert!(all.iter().all(|own| net(instance, &own.0, &own.1) >= least));
        for v in instance.vertices() {
            let chosen = best.vertices.contains(&v);
            let Some(own) = explanation.verdicts.iter().find(|own| own.vertex == v) else {
                assert!(!chosen && instance.prize(v) <= Decimal::ZERO, "seed {seed}");
                continue;
            };
            let others = all.iter().filter(|other| other.0.contains(&v) != chosen);
            let margin = others.map(|other| net(instance, &other.0, &other.1) - &least).min();
            assert_eq!(own.margin.is_some(), margin.is_some(), "seed {seed}");
            assert!(
                own.margin.zip(margin).is_none_or(|(own, margin)| is_near(own, &margin)),
                "seed {seed}"
            );
            assert!(own.proved && own.chosen == chosen && own.least_margin == own.margin);
            assert_eq!(own.frequency.is_some(), seed % 4 > 0);
        }
        explanation.account.status
    });
}

#[test]
fn noise_is_even_and_repeats_with_its_seed() {
    // The edge of 10 pays for a prize of 11 unless it rises by over a tenth: in three of four.
    let (instance, default) =
        (sketch("0-1:10 0-2:1 0-3:9 0! 1=11 2=9 3=1"), pipeline("default", &[], &[]));
    let frequencies = |threads, seed| {
        let request = ExplainRequest::new(Some(0.2), Some(1000));
        let explanation =
            Analyst::new(&instance, &default, &options(threads, seed)).explain(&request).unwrap();
        Vec::from_iter(explanation.verdicts.iter().map(|own| own.frequency.unwrap()))
    };
    let first = frequencies(1, 5);
    assert!(
        (first[1] - 0.75).abs() < 0.05 && [first[0], first[2], first[3]] == [1.0, 1.0, 0.0],
        "{first:?}"
    );
    assert!(first == frequencies(3, 5) && first != frequencies(1, 6));
}

/// Too large to enumerate, so that whole groups of vertices are set aside at once.
#[test]
fn the_second_best_is_the_least_margin_of_a_prized_vertex() {
    let (default, options) = (pipeline("default", &[], &[]), options(2, 0));
    for instance in (0..cases(12)).map(mid_sized_instance) {
        let analyst = Analyst::new(&instance, &default, &options);
        let explanation = analyst.explain(&ExplainRequest::default()).unwrap();
        let ranking = analyst.best(&BestRequest::new(6)).unwrap();
        let first = &ranking.solutions[0].choice;
        let excess = |own: &Choice| [own.objective, -first.objective].into_iter().sum::<Decimal>();
        let prized =
            explanation.verdicts.iter().filter(|own| instance.prize(own.vertex) > Decimal::ZERO);
        for (v, margin) in prized.filter_map(|own| Some((own.vertex, own.margin?))) {
            let is_chosen = explanation.best.as_ref().unwrap().vertices.contains(&v);
            match ranking.solutions.iter().find(|own| own.choice.vertices.contains(&v) != is_chosen)
            {
                Some(own) => assert_eq!(excess(&own.choice), margin),
                None => assert!(excess(&ranking.solutions[5].choice) <= margin),
            }
        }
    }
}

#[test]
fn a_huge_first_place_does_not_blur_the_later_ones() {
    let (default, options) = (pipeline("default", &[], &[]), options(1, 0));
    for huge in ["1e12", "1e30"] {
        let mut instance = sketch(&format!("0-1:2 0-2:3 1-3:1 0={huge} 1=4 2=1 3=1"));
        instance.maximise();
        let mut request = BestRequest::new(20);
        request.differ_by = 2;
        let solutions =
            Analyst::new(&instance, &default, &options).best(&request).unwrap().solutions;
        let mut left = every_solution(&instance);
        for Choice { vertices, edges, .. } in solutions.iter().map(|own| &own.choice) {
            if !vertices.contains(&VertexId::new(0)) {
                let best = left.iter().map(|other| net(&instance, &other.0, &other.1)).min();
                assert_eq!(Some(net(&instance, vertices, edges)), best);
            }
            left.retain(|other| distance(&instance, &other.0, vertices) >= 2);
        }
        assert!(left.is_empty());
    }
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

/// The two searches share no bound, and a long list from one holds the other's answer.
#[test]
fn distant_solutions_are_the_first_that_fit_in_a_long_ranking() {
    let (default, options) = (pipeline("default", &[], &[]), options(2, 0));
    for seed in 0..cases(6) {
        let mut instance = mid_sized_instance(4 * seed + seed % 2);
        // With all the digits of floats, so that no bound is rounded up to a tree's value.
        for v in instance.vertices().filter(|_| seed % 3 == 0) {
            let prize = instance.prize(v).to_f64() * Rng::new(v.index() as u64).fraction();
            instance.set_prize(v.index(), Decimal::try_from(prize).unwrap()).unwrap();
        }
        let (analyst, mut request) =
            (Analyst::new(&instance, &default, &options), BestRequest::new(4));
        request.differ_by = 3;
        let [mut list, distant] =
            [BestRequest::new(150), request].map(|own| analyst.best(&own).unwrap().solutions);
        let last = list[list.len() - 1].choice.objective;
        for own in &distant {
            let found = own.choice.objective;
            assert!(
                own.proved
                    && list.first().map_or(found >= last, |first| first.choice.objective == found)
            );
            list.retain(|other| {
                distance(&instance, &other.choice.vertices, &own.choice.vertices) >= 3
            });
        }
    }
}

/// Whatever ends the solves early, what is said to be proved is, and the bounds are true.
fn check_claims(instance: &Instance, weak: &Pipeline, limited: &Options) -> [Status; 3] {
    let (default, free) = (pipeline("default", &[], &[]), options(1, 0));
    let (truth, analyst) =
        (Analyst::new(instance, &default, &free), Analyst::new(instance, weak, limited));

    let [whole, sweep] = [truth, analyst].map(|own| own.sweep(&SweepRequest::default()).unwrap());
    let total: f64 = instance.vertices().map(|v| instance.prize(v).to_f64()).sum();
    let at = |own: &Choice, x: f64| own.cost.to_f64() + x * (total - own.prize.to_f64());
    for (piece, gap) in sweep.pieces.iter().filter_map(|piece| Some((piece, piece.gap?))) {
        for x in [piece.from, piece.to].map(Decimal::to_f64) {
            let best = whole.pieces.iter().map(|own| at(&own.choice, x)).fold(f64::MAX, f64::min);
            assert!(
                best >= at(&piece.choice, x) * (1.0 - gap - 1e-12) && piece.proved == (gap == 0.0)
            );
        }
    }
    let [_, ranking] = [3, 1].map(|differ_by| {
        let mut request = BestRequest::new(4);
        request.differ_by = differ_by;
        let [all, ranking] = [truth, analyst].map(|own| own.best(&request).unwrap());
        // With a distance to keep, a later place depends on which trees took the earlier ones.
        let comparable = if differ_by == 1 { 4 } else { 1 };
        for (own, right) in ranking.solutions.iter().zip(&all.solutions).take(comparable) {
            let [found, right] = [own, right].map(|own| own.choice.objective);
            assert!(own.bound <= right && right <= found && (!own.proved || right == found));
        }
        ranking
    });
    let explanation = analyst.explain(&ExplainRequest::default()).unwrap();
    let best = explanation.best.as_ref().unwrap();
    for own in explanation.verdicts.iter().filter(|own| !instance.is_fixed(own.vertex)) {
        let (mut other, v) = (instance.clone(), own.vertex.index());
        if own.chosen { other.exclude(v) } else { other.fix(v) }.unwrap();
        let Some(objective) = prove(&other, &default, &free).objective else { continue };
        let margin: Decimal = [objective, -best.objective].into_iter().sum();
        assert!(own.least_margin.unwrap() <= margin && own.margin.is_none_or(|own| margin <= own));
        assert!(!own.proved || own.margin == Some(margin));
    }
    assert!(!sweep.pieces.is_empty() && !ranking.solutions.is_empty());
    [sweep.account.status, ranking.account.status, explanation.account.status]
}

#[test]
fn what_is_not_proved_is_marked() {
    let (default, mut limited) = (pipeline("default", &[], &[]), options(2, 0));
    let blind = pipeline("heuristic", &[], &["reductions", "bounds"]);
    for seed in 0..cases(4) {
        let instance = mid_sized_instance(seed);
        assert!(!check_claims(&instance, &blind, &options(2, 0)).contains(&Status::Optimal));
        limited.time_limit = Some(Duration::ZERO);
        assert_eq!(check_claims(&instance, &default, &limited), [Status::TimeLimit; 3]);
        limited.time_limit = Some(Duration::from_millis(3 << seed.min(4)));
        check_claims(&instance, &default, &limited);
    }
    let interrupted = options(2, 0);
    interrupted.interrupt.raise();
    assert_eq!(
        check_claims(&mid_sized_instance(0), &default, &interrupted),
        [Status::Interrupted; 3]
    );
}

#[test]
fn progress_is_told_and_determinism_holds_on_any_threads() {
    let (instance, default) = (mid_sized_instance(2), pipeline("default", &[], &[]));
    let [one, three] = [1, 3].map(|threads| {
        let (mut options, told) = (options(threads, 0), RefCell::new(Vec::new()));
        options.deterministic = true;
        let watcher = |standing: &Standing| told.borrow_mut().push(standing.solves);
        let ranking = Analyst::new(&instance, &default, &options)
            .watched_by(&watcher)
            .best(&BestRequest::new(8))
            .unwrap();
        assert!(told.into_inner().into_iter().eq(1..=ranking.account.solves));
        Vec::from_iter(ranking.solutions.into_iter().map(|own| own.choice))
    });
    assert_eq!((one.len(), &one), (8, &three));
}
