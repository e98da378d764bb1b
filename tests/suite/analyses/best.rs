//! The best solutions, distinct or distant.

use prizecut::analysis::{Analyst, BestRequest, Choice, ExplainRequest};
use prizecut::conformance::sketch;
use prizecut::{Decimal, Instance, Rng, VertexId};

use super::{check_choice, every_solution, for_each_case, net};
use crate::helpers::{cases, mid_sized_instance, options, pipeline};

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
