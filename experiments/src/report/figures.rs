//! What the report's figures show.

use super::tables::component_totals;
use super::threads::Family;
use crate::analysis::{Comparison, Results};
use crate::record::Record;
use prizecut_formats::chart::{Axis, COLOURS, Chart, GREY, Pen};

pub(super) const WIDE: [f64; 2] = [440.0, 250.0];
const SQUARE: [f64; 2] = [260.0, 260.0];
/// Bounds over time are drawn for so many of the slowest instances.
const SLOWEST: usize = 4;

pub(super) struct Figure {
    /// Part of its file's name.
    pub name: String,
    pub svg: String,
    pub latex: String,
}

pub(super) fn figure(name: impl Into<String>, chart: Chart<'_>) -> Figure {
    Figure { name: name.into(), latex: super::latex::figure(&chart), svg: chart.finish() }
}

/// The variants that get a line and its colour: the base, and those that differ most from it.
pub(super) fn select(comparisons: &[Comparison]) -> Vec<(usize, &'static str)> {
    let mut others: Vec<&Comparison> = comparisons.iter().collect();
    others.sort_by(|a, b| b.ratio.ln().abs().total_cmp(&a.ratio.ln().abs()));
    std::iter::once(0).chain(others.iter().map(|other| other.variant)).zip(COLOURS).collect()
}

pub(super) fn effects(results: &Results<'_>, comparisons: &[Comparison]) -> Vec<Figure> {
    let mut sorted: Vec<&Comparison> = comparisons.iter().collect();
    sorted.sort_by(|a, b| b.ratio.total_cmp(&a.ratio));
    let interval = |own: &Comparison| own.interval.unwrap_or([own.ratio; 2]);
    let values = sorted.iter().flat_map(|own| interval(own)).chain([0.9, 1.1]);
    let axis =
        Axis::over("time over the base's, with its 95% interval (left is faster)", values, true);
    let names: Vec<&str> =
        sorted.iter().map(|own| results.plan.variants[own.variant].name.as_str()).collect();
    let mut chart = Chart::with_rows("Effect on solving time", axis, &names);
    chart.line(&[[1.0, f64::MIN], [1.0, f64::MAX]], COLOURS[0], Pen::THIN);
    for (row, own) in sorted.iter().enumerate() {
        let colour =
            if own.is_finding() { COLOURS[1 + usize::from(own.ratio > 1.0)] } else { GREY };
        chart.line(&interval(own).map(|x| [x, -(row as f64)]), colour, Pen::SOLID);
        chart.dot([own.ratio, -(row as f64)], colour, &format!("{}: {:.2}", names[row], own.ratio));
    }
    for (name, colour) in
        [("faster", COLOURS[1]), ("slower", COLOURS[2]), ("no clear difference", GREY)]
    {
        chart.name(name, colour);
    }
    if sorted.is_empty() { Vec::new() } else { vec![figure("effects", chart)] }
}

/// The performance profile and the cactus plot.
pub(super) fn distributions(results: &Results<'_>, shown: &[(usize, &'static str)]) -> Vec<Figure> {
    let plan = results.plan;
    let solved = |v: usize, i: usize| {
        results.mean_seconds(results.of(v, i)).filter(|_| results.of(v, i).all(Record::is_solved))
    };
    let fastest =
        |i: usize| shown.iter().filter_map(|&(v, _)| solved(v, i)).fold(f64::MAX, f64::min);
    let curves = |measure: &dyn Fn(f64, usize) -> f64| -> Vec<Vec<f64>> {
        let curve = |&(v, _): &(usize, &str)| {
            let mut values: Vec<f64> =
                (0..plan.instances.len()).filter_map(|i| Some(measure(solved(v, i)?, i))).collect();
            values.sort_by(f64::total_cmp);
            values
        };
        shown.iter().map(curve).collect()
    };
    let ratios = curves(&|seconds, i| (seconds + plan.shift) / (fastest(i) + plan.shift));
    let count = plan.instances.len() as f64;
    let kinds = [
        (
            "profile",
            "Performance profile",
            "shifted time over the fastest shown",
            "% of instances",
            ratios,
            100.0 / count,
        ),
        ("cactus", "Instances solved", "seconds", "instances", curves(&|seconds, _| seconds), 1.0),
    ];
    let draw = |(name, title, x, y, curves, each): (&str, &str, &str, &str, Vec<Vec<f64>>, f64)| {
        let x = Axis::over(x, curves.iter().flatten().copied(), true);
        let mut chart = Chart::new(title, WIDE, x, Axis::over(y, [0.0, count * each], false));
        // The base comes last, to lie on top.
        for (curve, &(_, colour)) in curves.iter().zip(shown).rev() {
            let points = curve
                .iter()
                .chain([&f64::MAX])
                .zip(1..)
                .map(|(&x, n): (&f64, usize)| [x, n.min(curve.len()) as f64 * each]);
            chart.steps(
                &curve.first().map(|&x| [x, 0.0]).into_iter().chain(points).collect::<Vec<_>>(),
                colour,
                false,
            );
        }
        shown
            .iter()
            .for_each(|&(variant, colour)| chart.name(&plan.variants[variant].name, colour));
        figure(name, chart)
    };
    kinds
        .into_iter()
        .filter(|kind| kind.4.iter().any(|curve| !curve.is_empty()))
        .map(draw)
        .collect()
}

pub(super) fn scatters(results: &Results<'_>, shown: &[(usize, &'static str)]) -> Vec<Figure> {
    let plan = results.plan;
    let scatter = |&(variant, colour): &(usize, &str)| {
        let point = |i| {
            Some((
                [
                    results.mean_seconds(results.of(0, i))?,
                    results.mean_seconds(results.of(variant, i))?,
                ],
                i,
            ))
        };
        let points: Vec<([f64; 2], usize)> = (0..plan.instances.len()).filter_map(point).collect();
        let axis = |title| Axis::over(title, points.iter().flat_map(|point| point.0), true);
        let mut chart = Chart::new(
            &plan.variants[variant].name,
            SQUARE,
            axis("base, seconds"),
            axis("variant, seconds"),
        );
        chart.line(&[[0.0; 2], [f64::MAX; 2]], GREY, Pen::DASHED);
        points.iter().for_each(|&(point, i)| chart.dot(point, colour, &plan.instances[i].name));
        figure(format!("scatter-{variant}"), chart)
    };
    shown.iter().skip(1).map(scatter).collect()
}

pub(super) fn bounds(results: &Results<'_>, shown: &[(usize, &'static str)]) -> Vec<Figure> {
    let plan = results.plan;
    let mut slowest: Vec<(f64, usize)> = (0..plan.instances.len())
        .filter_map(|i| Some((results.mean_seconds(results.of(0, i))?, i)))
        .collect();
    slowest.sort_by(|a, b| b.0.total_cmp(&a.0));
    let draw = |&(_, i): &(f64, usize)| {
        let runs =
            shown.iter().filter_map(|&(v, colour)| Some((v, colour, results.of(v, i).next()?)));
        let runs: Vec<_> = runs.filter(|run| !run.2.answer.history.is_empty()).collect();
        // The first trivial tree and bound would flatten all that follows.
        let points = runs
            .iter()
            .flat_map(|run| &run.2.answer.history)
            .filter(|&&(_, tree, bound)| crate::record::gap(tree, Some(bound)) < 0.1);
        let ends =
            runs.iter().flat_map(|run| [run.2.answer.objective, run.2.answer.bound]).flatten();
        let x = Axis::over(
            "seconds (solid: best tree, dashed: bound)",
            points.clone().map(|p| p.0).chain(runs.iter().map(|run| run.2.seconds)),
            true,
        );
        let y = Axis::over(
            "objective",
            points.flat_map(|p| p.1.into_iter().chain([p.2])).chain(ends),
            false,
        );
        let mut chart = Chart::new(
            &format!("{}/{}", plan.instances[i].set, plan.instances[i].name),
            WIDE,
            x,
            y,
        );
        runs.iter()
            .for_each(|&(variant, colour, _)| chart.name(&plan.variants[variant].name, colour));
        for &(_, colour, record) in runs.iter().rev() {
            let last = record.answer.history.last().map(|last| (record.seconds, last.1, last.2));
            let history = record.answer.history.iter().chain(&last).filter(|&&(_, tree, bound)| {
                crate::record::gap(tree, Some(bound)) < 0.1 || record.gap() >= 0.1
            });
            chart.steps(
                &history.clone().filter_map(|p| Some([p.0, p.1?])).collect::<Vec<_>>(),
                colour,
                false,
            );
            chart.steps(&history.map(|p| [p.0, p.2]).collect::<Vec<_>>(), colour, true);
        }
        (!runs.is_empty()).then(|| figure(format!("bounds-{i}"), chart))
    };
    slowest.iter().filter_map(draw).take(SLOWEST).collect()
}

/// One line for each solver that was run on several numbers of threads.
pub(super) fn speed_up(results: &Results<'_>) -> Vec<Figure> {
    let all = Vec::from_iter(0..results.plan.instances.len());
    let line = |family: &Family| {
        let points = family.scaling(results, &all).into_iter();
        let points: Vec<_> = points.map(|own| [own.threads as f64, own.speed_up]).collect();
        (points.len() > 1).then(|| (family.name(results), points))
    };
    let lines: Vec<_> = Family::all(results).iter().filter_map(line).collect();
    let values = || lines.iter().flat_map(|line| line.1.iter().flatten().copied());
    let mut chart = Chart::new(
        "Speed-up",
        WIDE,
        Axis::over("threads", values(), false),
        Axis::over("speed-up", values(), false),
    );
    chart.line(&[[f64::MIN; 2], [f64::MAX; 2]], GREY, Pen::DASHED);
    chart.name("ideal", GREY);
    for ((name, points), colour) in lines.iter().zip(COLOURS) {
        chart.line(points, colour, Pen::SOLID);
        points.iter().for_each(|&point| chart.dot(point, colour, &format!("{:.2}", point[1])));
        chart.name(name, colour);
    }
    if lines.is_empty() { Vec::new() } else { vec![figure("speed-up", chart)] }
}

pub(super) fn components(results: &Results<'_>) -> Vec<Figure> {
    let totals = component_totals(results, 0);
    let seconds: Vec<f64> =
        totals.iter().map(|total| total.1.get("seconds").copied().unwrap_or(0.0)).collect();
    let shares = seconds.iter().map(|own| 100.0 * own / seconds.iter().sum::<f64>());
    let bars = Vec::from_iter(totals.iter().map(|total| total.0).zip(shares));
    let chart = Chart::of_bars("Time by component", "% of the time in components", &bars);
    if totals.is_empty() { Vec::new() } else { vec![figure("components", chart)] }
}
