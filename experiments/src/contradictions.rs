//! Holds the runs on one instance against each other and against its known values.

use crate::Store;
use crate::plan::{PlannedInstance, Run, Solver};
use crate::record::Record;

/// What a run says that the optimum is at least, and at most.
fn claims(record: &Record, maximise: bool) -> [Option<f64>; 2] {
    let answer = &record.answer;
    let proved = match answer.status.as_str() {
        "optimal" => answer.objective,
        "infeasible" => Some(if maximise { f64::MIN } else { f64::MAX }),
        _ => None,
    };
    let bounds = answer.bound.into_iter().chain(proved);
    match maximise {
        true => [answer.objective, bounds.reduce(f64::min)],
        false => [bounds.reduce(f64::max), answer.objective],
    }
}

/// Optima are published, and outside solvers print them, to about six decimals.
fn clash(least: Option<f64>, most: Option<f64>) -> bool {
    least.zip(most).is_some_and(|(least, most)| least - most > 2e-6 + 1e-9 * most.abs())
}

/// For each run, whether it is among those that a contradiction discredits.
///
/// A known value is believed. So is a tree of ours, which has been checked. Where a bound clashes
/// with the objective that an outside solver prints, neither is.
pub(crate) fn discredited(instance: &PlannedInstance, runs: &[(Run<'_>, &Record)]) -> Vec<bool> {
    let clashes = |a: [Option<f64>; 2], b: [Option<f64>; 2]| [clash(a[0], b[1]), clash(b[0], a[1])];
    let all = Vec::from_iter(runs.iter().map(|run| claims(run.1, instance.maximise)));
    let known = instance.known.unwrap_or_default();
    let is_refuted = |i: usize| runs[i].1.fault.is_some() || clashes(all[i], known) != [false; 2];
    let others = (0..runs.len()).filter(|&i| !is_refuted(i));
    let tightest = |side: usize, pick: fn(f64, f64) -> f64| {
        others.clone().filter_map(|i| all[i][side]).reduce(pick)
    };
    let (range, bound_side) =
        ([tightest(0, f64::max), tightest(1, f64::min)], usize::from(instance.maximise));
    let is_discredited = |i: usize| {
        let (sides, is_checked) =
            (clashes(all[i], range), matches!(runs[i].0.variant.solver, Solver::Pipeline(_)));
        is_refuted(i) || sides[bound_side] || (sides[1 - bound_side] && !is_checked)
    };
    (0..runs.len()).map(is_discredited).collect()
}

/// What is at odds among some runs on one instance; and the least and the most that they leave for its optimum.
pub(crate) fn contradictions<'a>(
    store: &Store,
    instance: &PlannedInstance,
    runs: impl Iterator<Item = (Run<'a>, &'a Record)>,
) -> (Vec<String>, [Option<f64>; 2]) {
    let PlannedInstance { maximise, known, .. } = *instance;
    let mut found = Vec::new();
    let advice = |run: Option<Run<'_>>| {
        let command = run.and_then(|run| store.audit_command(run));
        command
            .map(|command| format!(". To find the component at fault, run: {command}"))
            .unwrap_or_default()
    };
    // Who says that the optimum is at least some value, and who that it is at most one.
    let mut sides = known.unwrap_or_default().map(|value| Vec::from_iter(value.map(|v| (v, None))));
    for (run, record) in runs {
        if let Some(fault) = &record.fault {
            found.push(format!("{run}: {fault}{}", advice(Some(run))));
            continue;
        }
        for (side, value) in sides.iter_mut().zip(claims(record, maximise)) {
            side.extend(value.map(|value| (value, Some(run))));
        }
    }
    let at_least = sides[0].iter().max_by(|a, b| a.0.total_cmp(&b.0));
    let at_most = sides[1].iter().min_by(|a, b| a.0.total_cmp(&b.0));
    if let Some((low, high)) =
        at_least.zip(at_most).filter(|(low, high)| clash(Some(low.0), Some(high.0)))
    {
        let (set, name) = (&instance.set, &instance.name);
        let who =
            |run: Option<Run<'_>>| run.map_or("the known value".into(), |run| run.to_string());
        // A tree has been checked, so it is the bound that is wrong.
        let advice = advice(if maximise { high.1 } else { low.1 });
        found.push(format!(
            "{set}/{name}: the optimum is at least {:?} by {}, but at most {:?} by {}{advice}",
            low.0,
            who(low.1),
            high.0,
            who(high.1)
        ));
    }
    (found, [at_least, at_most].map(|claim| claim.map(|claim| claim.0)))
}
