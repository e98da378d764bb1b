//! Margins, and frequencies under noise.

use prizecut::Decimal;
use prizecut::analysis::{Analyst, ExplainRequest};
use prizecut::conformance::sketch;
use prizecut::generate::{Shape, generate};

use super::{check_choice, for_each_case, is_near, net};
use crate::helpers::{cases, options, pipeline, prove};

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
fn margins_from_shared_reductions_agree_with_a_solve_each() {
    let default = pipeline("default", &[], &[]);
    for seed in 0..cases(12) {
        let shape = [Shape::Grid(12), Shape::Geometric(150)][seed as usize / 6 % 2];
        let mut instance = generate(shape, seed).unwrap();
        match seed % 6 {
            1 => instance.fix(7).unwrap(),
            2 => (0..9).for_each(|i| instance.fix(i * i).unwrap()),
            3 => instance.set_tree_cost(40, None).unwrap(),
            4 => (0..40).for_each(|i| instance.set_vertex_cost(3 * i, 7).unwrap()),
            // More digits than fit.
            5 => instance.set_prize(0, "50.12345678901234567".parse::<Decimal>().unwrap()).unwrap(),
            _ => {}
        }
        let options = options(1 + seed as usize % 3, seed);
        let explanation = Analyst::new(&instance, &default, &options)
            .explain(&ExplainRequest::default())
            .unwrap();
        let best = explanation.best.unwrap().objective.to_f64();
        assert!(explanation.verdicts.len() > 20, "seed {seed}");
        for own in explanation.verdicts.iter().filter(|own| !instance.is_fixed(own.vertex)) {
            let (mut variant, v) = (instance.clone(), own.vertex.index());
            if own.chosen { variant.exclude(v) } else { variant.fix(v) }.unwrap();
            let margin =
                prove(&variant, &default, &options).objective.map(|own| own.to_f64() - best);
            let error = margin.zip(own.margin).map(|(a, b)| (a - b.to_f64()).abs());
            assert!(
                own.proved && margin.is_some() == own.margin.is_some(),
                "seed {seed}, vertex {v}"
            );
            assert!(error.is_none_or(|error| error < 1e-6), "seed {seed}, vertex {v}");
        }
    }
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
