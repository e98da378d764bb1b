//! What all three questions promise under limits, and on several threads.

use std::cell::RefCell;
use std::time::Duration;

use crate::helpers::{cases, mid_sized_instance, options, pipeline, prove};
use prizecut::analysis::{Analyst, BestRequest, Choice, ExplainRequest, Standing, SweepRequest};
use prizecut::{Decimal, Instance, Options, Pipeline, Status};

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
