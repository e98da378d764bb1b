//! Sweeps, rankings and explanations, and the enumeration that they are checked against.

mod best;
mod exclusion;
mod explain;
mod limits;
mod sweep;

use num_rational::BigRational;
use prizecut::analysis::{Analyst, Choice};
use prizecut::{Decimal, EdgeId, Instance, Rng, Status, VertexId};

use crate::helpers::{cases, options, pipeline};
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
