//! The report's section on a tuning.

use super::figures::{WIDE, figure};
use super::page::Section;
use super::table::{Cell, Table};
use crate::analysis::Results;
use crate::tune::Summary;
use prizecut_formats::chart::{Axis, COLOURS, Chart};

pub(super) fn section(results: &Results<'_>, summary: &Summary) -> Section {
    let Summary { objective, dimensions, configurations, spent: [seconds, runs], training, .. } =
        *summary;
    let row = |name: &str, pair: [usize; 2]| {
        let own = results.compare(pair, objective)?;
        let word = match own.is_finding() {
            true if own.ratio < 1.0 => "helps",
            true => "harms",
            false => "no clear effect",
        };
        let numbers =
            [Some(own.ratio), own.interval.map(|own| own[0]), own.interval.map(|own| own[1])];
        Some(
            [
                &[Cell::text(name), Cell::text(word)][..],
                &numbers.map(|own| Cell::fixed(own, 2)),
                &[Cell::chance(own.p_value)],
            ]
            .concat(),
        )
    };
    let changes =
        summary.changes.iter().zip(2..).filter_map(|(change, less)| row(change, [1, less]));
    let rows = row("all together", [1, 0]).into_iter().chain(changes).collect();
    let note = format!(
        "The tuned pipeline's {objective} on the test half, over that of the same pipeline without the change; below 1 is better. \
         Training tried {configurations} configurations of {dimensions} dimensions on {training} other instances, in {runs} runs and \
         {seconds:.0} core-seconds. All that follows is about the test half too."
    );
    let table = Table::new(
        "changes",
        &["change", "verdict", "ratio", "95% from", "95% to", "p"],
        rows,
        note,
    );

    let last = summary.course.last().map(|last| [seconds, last[1]]);
    let points: Vec<[f64; 2]> = summary.course.iter().copied().chain(last).collect();
    let x = Axis::over("core-seconds", points.iter().map(|point| point[0]), false);
    let y =
        Axis::over("cost over the base's", points.iter().map(|point| point[1]).chain([0.0]), false);
    let mut chart = Chart::new("The best so far, as training saw it", WIDE, x, y);
    chart.steps(&points, COLOURS[1], false);
    Section { title: "Tuning", figures: vec![figure("tuning", chart)], tables: vec![table] }
}
