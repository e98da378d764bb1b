//! The report's sections on a study of presolve alone.

use super::figures::{Figure, WIDE, figure};
use super::page::Section;
use super::table::{Cell, Table};
use super::tables;
use crate::analysis::Results;
use crate::plan::{Subject, with_all_sets};
use crate::record::Record;
use crate::statistics::{bootstrap_interval, holm, mean, shifted_geometric_mean, wilcoxon};
use prizecut_formats::chart::{Axis, COLOURS, Chart};

const VERTICES: usize = 0;
const EDGES: usize = 1;
/// The moments at which the size is drawn.
const MOMENTS: usize = 120;

pub(super) fn sections(results: &Results<'_>) -> Vec<Section> {
    let sections = [
        ("What presolve leaves", Vec::new(), sets(results)),
        ("Each test", Vec::new(), tests(results)),
        ("Size over time", Vec::from_iter(course(results)), Table::new("", &[], Vec::new(), "")),
        ("Components of the base", Vec::new(), tables::components(results)),
        ("Failed runs", Vec::new(), tables::failures(results)),
        ("Instances", Vec::new(), instances(results)),
    ];
    sections.map(|(title, figures, table)| Section { title, figures, tables: vec![table] }).into()
}

/// A size as a percentage of an instance's. A run without a result has removed nothing.
fn percentage(
    results: &Results<'_>,
    instance: usize,
    size: Option<[usize; 2]>,
    what: usize,
) -> f64 {
    let own = &results.plan.instances[instance];
    size.map_or(100.0, |size| {
        100.0 * size[what] as f64 / [own.vertices, own.edges][what].max(1) as f64
    })
}

/// What a variant leaves of an instance, as the mean over its repeats.
fn left(results: &Results<'_>, variant: usize, instance: usize, what: usize) -> Option<f64> {
    let size =
        |record: &Record| record.answer.reduced.as_ref().map(|own| [own.vertices, own.edges]);
    mean(
        results
            .of(variant, instance)
            .map(|record| percentage(results, instance, size(record), what)),
    )
}

fn mean_left(
    results: &Results<'_>,
    variant: usize,
    instances: &[usize],
    what: usize,
) -> Option<f64> {
    mean(instances.iter().filter_map(|&i| left(results, variant, i, what)))
}

fn sets(results: &Results<'_>) -> Table {
    let (plan, mut rows) = (results.plan, Vec::new());
    for (set, instances) in with_all_sets(plan) {
        let differences = |v| -> Vec<f64> {
            instances
                .iter()
                .filter_map(|&i| Some(left(results, v, i, EDGES)? - left(results, 0, i, EDGES)?))
                .collect()
        };
        let chances =
            holm(&Vec::from_iter((1..plan.variants.len()).map(|v| wilcoxon(&differences(v)))));
        for (v, variant) in plan.variants.iter().enumerate() {
            let records = instances.iter().flat_map(|&i| results.of(v, i));
            let mut row = vec![
                Cell::text(set),
                Cell::text(&variant.name),
                Cell::fixed(mean_left(results, v, &instances, VERTICES), 2),
                Cell::fixed(mean_left(results, v, &instances, EDGES), 2),
                Cell::count(records.clone().filter(|record| record.is_solved()).count()),
                Cell::fixed(
                    shifted_geometric_mean(records.map(|record| record.seconds), plan.shift),
                    3,
                ),
            ];
            if let Some(&chance) = v.checked_sub(1).and_then(|other| chances.get(other)) {
                let (own, count) = (differences(v), |sign: f64| {
                    differences(v).iter().filter(|&&d| d * sign > 0.0).count()
                });
                let interval = bootstrap_interval(&own);
                let verdict = match interval {
                    Some([_, high]) if chance < 0.05 && high < 0.0 => "leaves less",
                    Some([low, _]) if chance < 0.05 && low > 0.0 => "leaves more",
                    // Even with all instances on one side, the test could not have reached 5%.
                    _ if (count(-1.0) == 0) != (count(1.0) == 0) => "too few to tell",
                    _ => "no clear difference",
                };
                row.extend([Cell::text(verdict), Cell::fixed(mean(own), 2)]);
                row.extend([0, 1].map(|end| Cell::fixed(interval.map(|own| own[end]), 2)));
                row.extend([
                    Cell::chance(chance),
                    Cell::count(count(-1.0)),
                    Cell::count(count(1.0)),
                ]);
            }
            row.resize(13, Cell::Empty);
            rows.push(row);
        }
    }
    let columns = [
        "set",
        "variant",
        "vertices %",
        "edges %",
        "solved",
        "mean s",
        "against the base",
        "difference",
        "95% from",
        "95% to",
        "p (Holm)",
        "less on",
        "more on",
    ];
    let note = "The mean shares of vertices and edges that are left; a solved instance has none. The difference to the base is in \
        percentage points of the edges, with a bootstrap interval over instances and Wilcoxon's signed-rank test. The last two columns \
        count instances.";
    Table::new("reductions", &columns, rows, note)
}

fn tests(results: &Results<'_>) -> Table {
    let (variants, all) = (&results.plan.variants, Vec::from_iter(0..results.plan.instances.len()));
    let mut names: Vec<&String> = Vec::new();
    for Subject::Alone(name) | Subject::Without(name) in
        variants.iter().filter_map(|own| own.subject.as_ref())
    {
        names.extend((!names.contains(&name)).then_some(name));
    }
    let row = |name: &String| {
        let of = |subject: Subject, what| {
            let variant = variants.iter().position(|own| own.subject.as_ref() == Some(&subject))?;
            mean_left(results, variant, &all, what)
        };
        let removed =
            [VERTICES, EDGES].map(|what| Some(100.0 - of(Subject::Alone(name.clone()), what)?));
        let lost = [VERTICES, EDGES].map(|what| {
            Some(of(Subject::Without(name.clone()), what)? - mean_left(results, 0, &all, what)?)
        });
        std::iter::once(Cell::text(name))
            .chain(removed.into_iter().chain(lost).map(|own| Cell::fixed(own, 2)))
            .collect()
    };
    let columns = [
        "test",
        "alone: vertices removed %",
        "alone: edges removed %",
        "without it: more vertices left %",
        "without it: more edges left %",
    ];
    let note = "Means over all instances, as shares of the input. A test that is alone still has the base's bounds and heuristics, \
        which solve some instances by themselves.";
    Table::new("tests", &columns, names.into_iter().map(row).collect(), note)
}

/// The mean share of the edges over time, for the base and the variants that leave most unlike it.
fn course(results: &Results<'_>) -> Option<Figure> {
    let (plan, all) = (results.plan, Vec::from_iter(0..results.plan.instances.len()));
    let base = mean_left(results, 0, &all, EDGES)?;
    let distance = |v| mean_left(results, v, &all, EDGES).map_or(0.0, |own| (own - base).abs());
    let mut others = Vec::from_iter(1..plan.variants.len());
    others.sort_by_key(|&v| {
        (
            matches!(plan.variants[v].subject, Some(Subject::Alone(_))),
            std::cmp::Reverse(distance(v).to_bits()),
        )
    });
    let shown: Vec<_> = std::iter::once(0).chain(others).zip(COLOURS).collect();

    fn history(record: &Record) -> &[(f64, usize, usize)] {
        record.answer.reduced.as_ref().map_or(&[], |own| &own.history)
    }
    let times = shown
        .iter()
        .flat_map(|own| results.of_variant(own.0))
        .flat_map(history)
        .map(|point| point.0);
    let (first, last) =
        (times.clone().reduce(f64::min)?.max(1e-5) * 0.9, times.reduce(f64::max)?.max(1e-5) * 1.1);
    let y = Axis::over("% of the edges left", [0.0, 100.0], false);
    let mut chart = Chart::new(
        "Mean over all instances",
        WIDE,
        Axis::over("seconds of presolve", [first, last], true),
        y,
    );
    for &(v, colour) in shown.iter().rev() {
        let point = |moment: usize| {
            let time = first * (last / first).powf(moment as f64 / MOMENTS as f64);
            let size = |record| {
                history(record)
                    .iter()
                    .rfind(|point| point.0 <= time)
                    .map(|point| [point.1, point.2])
            };
            let shares = all.iter().flat_map(|&i| {
                results.of(v, i).map(move |record| percentage(results, i, size(record), EDGES))
            });
            Some([time, mean(shares)?])
        };
        chart.steps(&Vec::from_iter((0..=MOMENTS).filter_map(point)), colour, false);
    }
    shown.iter().for_each(|&(v, colour)| chart.name(&plan.variants[v].name, colour));
    Some(figure("sizes", chart))
}

fn instances(results: &Results<'_>) -> Table {
    let plan = results.plan;
    let row = |(i, own): (usize, &crate::plan::PlannedInstance)| {
        let start = [
            Cell::text(&own.set),
            Cell::text(&own.name),
            Cell::count(own.vertices),
            Cell::count(own.edges),
        ];
        start
            .into_iter()
            .chain((0..plan.variants.len()).map(|v| Cell::fixed(left(results, v, i, EDGES), 2)))
            .collect()
    };
    let note = "The percentage of the edges that each variant leaves. Click a heading to sort.";
    let mut table = Table::new(
        "instances",
        &["set", "instance", "vertices", "edges"],
        plan.instances.iter().enumerate().map(row).collect(),
        note,
    );
    table.columns.extend(plan.variants.iter().map(|variant| variant.name.clone()));
    table
}
