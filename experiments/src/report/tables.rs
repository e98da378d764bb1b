//! What the report's tables hold.

use std::collections::{BTreeMap, BTreeSet};

use super::table::{Cell, Table};
use crate::analysis::{Comparison, Results};
use crate::features::FEATURES;
use crate::measure::{NODE_SHIFT, WORK_SHIFT};
use crate::plan::with_all_sets;
use crate::record::Record;
use crate::statistics::{mean, shifted_geometric_mean};

const VIRTUAL_BEST: &str = "(virtual best)";

pub(super) fn comparisons(results: &Results<'_>, comparisons: &[Comparison]) -> Table {
    let solved = |variant| results.of_variant(variant).filter(|record| record.is_solved()).count();
    let row = |own: &Comparison| {
        let verdict = match own.is_finding() {
            true if own.ratio < 1.0 => "faster",
            true => "slower",
            false => "no clear difference",
        };
        let range =
            |range: Option<[f64; 2]>| [0, 1].map(|i| Cell::fixed(range.map(|range| range[i]), 2));
        let p = Cell::chance(own.p_value);
        let difference = solved(own.variant) as f64 - solved(0) as f64;
        let start = [
            Cell::text(&results.plan.variants[own.variant].name),
            Cell::text(verdict),
            Cell::fixed(Some(own.ratio), 2),
        ];
        let end = [
            Cell::fixed(own.work_ratio, 2),
            Cell::Number(difference, format!("{difference:+}").replace("+0", "0")),
            Cell::count(own.instances),
            Cell::fixed(own.node_ratio, 2),
        ];
        [&start[..], &range(own.interval), &[p], &range(own.spread), &end].concat()
    };
    let columns = [
        "variant",
        "verdict",
        "time ratio",
        "95% from",
        "95% to",
        "p (Holm)",
        "repeats from",
        "repeats to",
        "work ratio",
        "more solved",
        "instances",
        "node ratio",
    ];
    let note = format!(
        "A ratio is the geometric mean over instances of the variant's time over the base's, each shifted by {} s; \
         below 1 is faster. The interval is a bootstrap over instances, and p is Wilcoxon's signed-rank test with \
         Holm's correction. \"Repeats\" is the range of the ratio over single seeds and permutations. A verdict needs \
         p < 0.05, and both ranges on one side of 1. Work, and nodes shifted by {NODE_SHIFT}, are compared on the runs that both solved.",
        results.plan.shift
    );
    Table::new("comparisons", &columns, comparisons.iter().map(row).collect(), note)
}

pub(super) fn proofs(results: &Results<'_>) -> Table {
    let mut rows = Vec::new();
    for (set, instances) in with_all_sets(results.plan) {
        for (v, variant) in results.plan.variants.iter().enumerate().filter(|own| own.1.certifies) {
            let records = instances.iter().flat_map(|&i| results.of(v, i));
            let proofs = records.clone().filter_map(|record| record.proof.as_ref());
            let trusted: BTreeSet<&str> =
                proofs.clone().flat_map(|own| own.trusted.keys().map(String::as_str)).collect();
            let megabytes = proofs.clone().map(|own| own.bytes as f64 / 1e6);
            rows.push(vec![
                Cell::text(set),
                Cell::text(&variant.name),
                Cell::count(records.clone().count()),
                Cell::count(records.clone().filter(|record| record.is_certified()).count()),
                Cell::count(
                    proofs.clone().filter(|own| !own.is_optimum && own.trusted.is_empty()).count(),
                ),
                Cell::count(proofs.clone().filter(|own| !own.trusted.is_empty()).count()),
                Cell::count(records.filter(|record| record.fault.is_some()).count()),
                Cell::rounded(mean(megabytes.clone())),
                Cell::rounded(megabytes.reduce(f64::max)),
                Cell::fixed(
                    shifted_geometric_mean(proofs.map(|own| own.seconds), results.plan.shift),
                    3,
                ),
                Cell::text(Vec::from_iter(trusted).join(", ")),
            ]);
        }
    }
    let columns = [
        "set",
        "variant",
        "runs",
        "optimum verified",
        "bound verified",
        "with trusted steps",
        "rejected",
        "mean MB",
        "max MB",
        "check s",
        "trusted components",
    ];
    let note = "What prizecut-verify makes of each run's certificate. The times of a run include writing it; the time to \
        check it is a shifted geometric mean. The files are in the folder proofs/.";
    Table::new("proofs", &columns, rows, note)
}

pub(super) fn sets(results: &Results<'_>) -> Table {
    let (plan, sets) = (results.plan, with_all_sets(results.plan));
    let mut rows = Vec::new();
    for (set, instances) in &sets {
        let variants =
            plan.variants.iter().enumerate().map(|(v, own)| (Some(v), own.name.as_str()));
        for (v, name) in variants.chain((plan.variants.len() > 1).then_some((None, VIRTUAL_BEST))) {
            let chosen =
                instances.iter().filter_map(|&i| Some((v.or_else(|| results.best_variant(i))?, i)));
            let records: Vec<&Record> = chosen.flat_map(|(v, i)| results.of(v, i)).collect();
            let each = || records.iter().copied();
            rows.push(vec![
                Cell::text(*set),
                Cell::text(name),
                Cell::count(records.len()),
                Cell::count(each().filter(|record| record.is_solved()).count()),
                Cell::fixed(results.mean_seconds(each()), 3),
                Cell::fixed(each().map(|record| results.seconds(record)).reduce(f64::max), 3),
                Cell::rounded(mean(each().map(|record| 100.0 * record.gap()))),
                Cell::rounded(shifted_geometric_mean(each().filter_map(Record::nodes), NODE_SHIFT)),
                Cell::rounded(shifted_geometric_mean(each().filter_map(Record::work), WORK_SHIFT)),
                Cell::rounded(mean(
                    each().filter_map(|record| record.primal_dual_integral(plan.limits.seconds)),
                )),
            ]);
        }
    }
    let columns = [
        "set",
        "variant",
        "runs",
        "solved",
        "mean s",
        "max s",
        "gap %",
        "nodes",
        "work",
        "primal-dual integral",
    ];
    let note = format!(
        "Time, nodes and work are geometric means, shifted by {} s, {NODE_SHIFT} and {WORK_SHIFT}. A run that is unsolved, or wrong, counts \
         as the limit of {} s. The gap and the primal-dual integral (the gap summed over time, in seconds) are plain means. \
         The virtual best takes, for each instance, the variant that was the fastest on it; noise alone makes that look better than any.",
        plan.shift, plan.limits.seconds
    );
    Table::new("sets", &columns, rows, note)
}

/// Each component's statistics summed over a variant's runs, the slowest first.
pub(super) fn component_totals<'a>(
    results: &'a Results<'_>,
    variant: usize,
) -> Vec<(&'a str, BTreeMap<&'a str, f64>)> {
    let mut totals: BTreeMap<&str, BTreeMap<&str, f64>> = BTreeMap::new();
    for (name, own) in results.of_variant(variant).flat_map(|record| &record.answer.components) {
        own.iter().for_each(|(key, value)| {
            *totals.entry(name).or_default().entry(key).or_default() += value
        });
    }
    let mut totals: Vec<_> =
        totals.into_iter().filter(|total| total.1.get("calls") > Some(&0.0)).collect();
    let seconds = |own: &BTreeMap<&str, f64>| own.get("seconds").copied().unwrap_or(0.0);
    totals.sort_by(|a, b| seconds(&b.1).total_cmp(&seconds(&a.1)));
    totals
}

/// Those of the base, and of each other build.
pub(super) fn components(results: &Results<'_>) -> Table {
    let mut table = components_of(results, 0);
    let builds = results.plan.variants.iter().enumerate().filter(|own| own.1.build.is_some());
    for (v, variant) in builds {
        for mut row in components_of(results, v).rows {
            if let Cell::Text(name) = &mut row[0] {
                *name = format!("{name} ({})", variant.name);
            }
            table.rows.push(row);
        }
    }
    table
}

fn components_of(results: &Results<'_>, variant: usize) -> Table {
    let keys = [
        "seconds",
        "calls",
        "work",
        "vertices_removed",
        "edges_removed",
        "vertices_fixed",
        "closed",
        "best_trees",
        "cuts",
    ];
    let row = |(name, own): (&str, BTreeMap<&str, f64>)| {
        [&[Cell::text(name)][..], &keys.map(|key| Cell::rounded(own.get(key).copied()))].concat()
    };
    let note = "Summed over the base's runs, or over those of the build in brackets. Time and work include probes and subproblems; the effects do not.";
    let mut table = Table::new(
        "components",
        &["component"],
        component_totals(results, variant).into_iter().map(row).collect(),
        note,
    );
    table.columns.extend(keys.map(|key| key.replace('_', " ")));
    table
}

pub(super) fn failures(results: &Results<'_>) -> Table {
    let rows = results.all().filter(|(_, record)| record.has_failed()).map(|(run, record)| {
        let message = record.message.clone().unwrap_or_default();
        vec![
            Cell::text(run.to_string()),
            Cell::text(record.answer.status.replace('_', " ")),
            Cell::text(message),
        ]
    });
    Table::new(
        "failures",
        &["run", "status", "message"],
        rows.collect(),
        "These count as unsolved.",
    )
}

pub(super) fn instances(results: &Results<'_>) -> Table {
    let plan = results.plan;
    let row = |(i, instance): (usize, &crate::plan::PlannedInstance)| {
        let answers =
            results.on_instance(i).filter(|run| !run.1.is_wrong()).map(|run| &run.1.answer);
        let [better, tighter]: [fn(f64, f64) -> f64; 2] =
            if instance.maximise { [f64::max, f64::min] } else { [f64::min, f64::max] };
        let mut row = vec![
            Cell::text(&instance.set),
            Cell::text(&instance.name),
            Cell::count(instance.vertices),
            Cell::count(instance.edges),
            Cell::exact(answers.clone().filter_map(|answer| answer.objective).reduce(better)),
            Cell::exact(answers.filter_map(|answer| answer.bound).reduce(tighter)),
        ];
        row.extend((0..plan.variants.len()).map(|v| {
            match Cell::fixed(results.mean_seconds(results.of(v, i)), 3) {
                Cell::Number(value, shown) if !results.of(v, i).all(Record::is_solved) => {
                    Cell::Number(value, format!("*{shown}"))
                }
                cell => cell,
            }
        }));
        for runs in (0..plan.variants.len()).map(|v| results.of(v, i)) {
            let objectives =
                runs.clone().filter(|run| !run.is_wrong()).filter_map(|run| run.answer.objective);
            row.extend([
                Cell::exact(objectives.reduce(better)),
                Cell::rounded(mean(runs.clone().map(|run| 100.0 * run.gap()))),
                Cell::fixed(
                    shifted_geometric_mean(runs.filter_map(Record::nodes), NODE_SHIFT)
                        .map(f64::round),
                    0,
                ),
            ]);
        }
        row
    };
    let columns = ["set", "instance", "vertices", "edges", "best tree", "best bound"];
    let note = "Seconds by variant, as the shifted geometric mean over repeats; * if some repeat was not solved. \
        Then, for each variant, its best objective, its mean gap and its nodes. Click a heading to sort.";
    let mut table = Table::new(
        "instances",
        &columns,
        plan.instances.iter().enumerate().map(row).collect(),
        note,
    );
    table.columns.extend(plan.variants.iter().map(|variant| variant.name.clone()));
    let details = plan.variants.iter().flat_map(|own| {
        ["objective", "gap %", "nodes"].map(|what| format!("{}: {what}", own.name))
    });
    table.columns.extend(details);
    table
}

/// Every run, for those who do their own analysis.
pub(super) fn runs(results: &Results<'_>) -> Table {
    let rows = results.all().map(|(run, record)| {
        let answer = &record.answer;
        let names =
            [&run.instance.set, &run.instance.name, &run.variant.name, &run.seed.to_string()]
                .map(Cell::text);
        let numbers = [
            Some(record.seconds),
            answer.objective,
            answer.bound,
            Some(record.gap()),
            record.nodes(),
            record.work(),
        ];
        let setup = [
            Cell::count(run.permutation as usize),
            Cell::count(run.variant.threads),
            Cell::text(if record.is_wrong() { "wrong" } else { &answer.status }),
        ];
        [
            &names[..],
            &setup,
            &numbers.map(Cell::exact),
            &[&record.host, &record.cpu, &record.build].map(Cell::text),
            &[run.instance.vertices, run.instance.edges].map(Cell::count),
            &FEATURES.map(|name| Cell::exact(run.instance.features.get(name).copied())),
        ]
        .concat()
    });
    let columns = [
        "set",
        "instance",
        "variant",
        "seed",
        "permutation",
        "threads",
        "status",
        "seconds",
        "objective",
        "bound",
        "gap",
        "nodes",
        "work",
        "host",
        "cpu",
        "build",
        "vertices",
        "edges",
    ];
    Table::new("runs", &[&columns[..], &FEATURES].concat(), rows.collect(), "")
}
