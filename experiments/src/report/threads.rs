//! What more threads bring, for each solver that was run on several numbers of them.

use std::collections::BTreeMap;

use super::table::{Cell, Table};
use crate::analysis::Results;
use crate::plan::{Solver, with_all_sets};
use crate::record::Record;
use crate::statistics::mean;

/// The variants that differ in their threads alone, by those.
pub(super) struct Family(BTreeMap<usize, usize>);

/// One number of threads against the fewest, as geometric means over instances.
pub(super) struct Scaling {
    pub threads: usize,
    /// The fewest are taken to be used perfectly.
    pub speed_up: f64,
    work_ratio: Option<f64>,
}

impl Family {
    pub fn all(results: &Results<'_>) -> Vec<Self> {
        let plan = results.plan;
        let mut families: BTreeMap<String, BTreeMap<usize, usize>> = BTreeMap::new();
        for (v, variant) in plan.variants.iter().enumerate() {
            let identity = match &variant.solver {
                Solver::Pipeline(toml) => {
                    format!("{} {} {toml}", plan.build_of(variant).hash, variant.certifies)
                }
                Solver::Outside { hash, arguments, .. } => format!("{hash} {arguments:?}"),
            };
            families.entry(identity).or_default().entry(variant.threads).or_insert(v);
        }
        families.into_values().filter(|own| own.len() > 1).map(Self).collect()
    }

    /// That of its variant with the fewest threads.
    pub fn name<'r>(&self, results: &Results<'r>) -> &'r str {
        self.0.values().next().map_or("", |&first| &results.plan.variants[first].name)
    }

    pub fn scaling(&self, results: &Results<'_>, instances: &[usize]) -> Vec<Scaling> {
        let Some((&fewest, &first)) = self.0.first_key_value() else { return Vec::new() };
        let ratio = |v: usize, value: &dyn Fn(usize, usize) -> Option<f64>| {
            let logarithm = |&i: &usize| Some((value(v, i)? / value(first, i)?).ln());
            mean(instances.iter().filter_map(logarithm).filter(|own| own.is_finite())).map(f64::exp)
        };
        let work =
            |v, i| mean(results.of(v, i).filter(|own| own.is_solved()).filter_map(Record::work));
        let point = |(&threads, &v): (&usize, &usize)| {
            let time = ratio(v, &|v, i| results.mean_seconds(results.of(v, i)))?;
            Some(Scaling { threads, speed_up: fewest as f64 / time, work_ratio: ratio(v, &work) })
        };
        self.0.iter().filter_map(point).collect()
    }
}

pub(super) fn table(results: &Results<'_>) -> Table {
    let mut rows = Vec::new();
    for family in Family::all(results) {
        for (set, instances) in with_all_sets(results.plan) {
            rows.extend(family.scaling(results, &instances).into_iter().map(|own| {
                vec![
                    Cell::text(set),
                    Cell::text(family.name(results)),
                    Cell::count(own.threads),
                    Cell::fixed(Some(own.speed_up), 2),
                    Cell::fixed(Some(100.0 * own.speed_up / own.threads as f64), 0),
                    Cell::fixed(own.work_ratio, 2),
                ]
            }));
        }
    }
    let columns = ["set", "variant", "threads", "speed-up", "efficiency %", "work ratio"];
    let note = "Geometric means over instances, against the variant with the fewest threads. An unsolved run \
        counts as the limit. Efficiency is the speed-up for each thread. A work ratio above 1 is extra work \
        that the threads have caused, on the instances that both have solved.";
    Table::new("threads", &columns, rows, note)
}
