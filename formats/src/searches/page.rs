//! One self-contained page on a solve.

use std::collections::{BTreeMap, HashMap};
use std::io::{self, Write};

use prizecut_core::text::escape_xml;
use prizecut_core::{Decimal, Input, NodeRecord, Progress, Solution, Statistics};
use serde_json::{Value, json};

use crate::chart::{Axis, COLOURS, Chart, three_digits};

/// The tree shows so many nodes, the earliest.
const MAX_NODES: usize = 300_000;
const MAX_BARS: usize = 14;
const SIZE: [f64; 2] = [440.0, 230.0];
/// The bounds are shown from when they are so many times as far apart as at half of the time.
const FIRST_GAP: f64 = 20.0;

/// Collects what a solve's page shows.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct SearchPage {
    /// The solve's progress whenever the best tree, the bound or the size changed.
    pub history: Vec<Progress>,
    /// Seconds, and the processor seconds used until then.
    pub usage: Vec<[f64; 2]>,
    nodes: Vec<NodeRecord>,
    left_out: usize,
}

impl SearchPage {
    /// Adds a node to the tree.
    pub fn add(&mut self, node: &NodeRecord) {
        match self.nodes.len() < MAX_NODES {
            true => self.nodes.push(node.clone()),
            false => self.left_out += 1,
        }
    }

    /// Writes the page. `summary` is shown as it is.
    pub fn write(
        &self,
        out: &mut dyn Write,
        [title, summary]: [&str; 2],
        (input, solution): (&Input, &Solution),
        threads: usize,
    ) -> io::Result<()> {
        let bars = |title, unit, value: fn(&Statistics) -> f64| {
            bars(title, unit, solution.components.iter().map(|(&name, own)| (name, value(own))))
        };
        let accounts = solution.search.accounts.iter().map(|own| (own.name, own.work as f64 / 1e6));
        let waits = solution.search.waits.iter().map(|(&name, &seconds)| (name, seconds));
        let mut closers = BTreeMap::new();
        self.nodes
            .iter()
            .for_each(|node| *closers.entry(super::outcome(node.end)[1]).or_insert(0.0) += 1.0);
        closers.remove("");
        let parts = HashMap::from([
            ("title", escape_xml(title)),
            ("summary", escape_xml(summary)),
            ("style", include_str!("page.css").into()),
            ("script", include_str!("tree.js").into()),
            ("bounds", self.bounds(solution)),
            (
                "sizes",
                self.sizes()
                    + &bars("Edges removed", "in presolve and at all nodes", |own| {
                        own.edges_removed as f64
                    }),
            ),
            (
                "effort",
                bars("Time by component", "seconds", |own| own.seconds)
                    + &self::bars("Work by the strategy's account", "millions of work", accounts)
                    + &self::bars("What closed the nodes", "nodes", closers.into_iter()),
            ),
            (
                "threads",
                self.busy(threads)
                    + &self::bars("What idle threads waited for", "idle seconds", waits),
            ),
            // No text can end the script that holds it.
            ("nodes", self.tree(input).to_string().replace('<', "\\u003c")),
        ]);
        // Names and text take turns between the template's braces.
        for (place, piece) in
            include_str!("page.html").split("{{").flat_map(|own| own.split("}}")).enumerate()
        {
            out.write_all(if place % 2 == 0 { piece } else { &parts[piece] }.as_bytes())?;
        }
        Ok(())
    }

    fn bounds(&self, solution: &Solution) -> String {
        let values = |best: Option<Decimal>, bound: Option<Decimal>| {
            [best, bound].map(|own| own.map(Decimal::to_f64))
        };
        let mut points = Vec::from_iter(
            self.history.iter().map(|now| (now.elapsed, values(now.objective, Some(now.bound)))),
        );
        points.push((solution.elapsed, values(solution.objective, solution.bound)));
        // The first tree and bound would flatten all that follows.
        let gap = |own: &[Option<f64>; 2]| {
            own[0].zip(own[1]).map_or(f64::INFINITY, |(a, b)| (a - b).abs())
        };
        let middle = points.iter().rfind(|own| own.0 <= solution.elapsed / 2 && gap(&own.1) > 0.0);
        let most = FIRST_GAP * middle.map_or(f64::INFINITY, |own| gap(&own.1));
        points.retain(|own| gap(&own.1) <= most);
        let series = [0, 1].map(|side| {
            Vec::from_iter(
                points.iter().filter_map(|own| Some([own.0.as_secs_f64(), own.1[side]?])),
            )
        });
        lines(
            "The best tree and the bound",
            "objective",
            &[("best tree", &series[0]), ("bound", &series[1])],
            false,
        )
    }

    fn sizes(&self) -> String {
        let mut sizes = Vec::from_iter(
            self.history.iter().filter_map(|now| Some((now.elapsed.as_secs_f64(), now.size?))),
        );
        sizes.dedup_by_key(|own| own.1);
        let series =
            [0, 1].map(|side| Vec::from_iter(sizes.iter().map(|own| [own.0, own.1[side] as f64])));
        lines(
            "What presolve has left",
            "count",
            &[("vertices", &series[0]), ("edges", &series[1])],
            true,
        )
    }

    fn busy(&self, threads: usize) -> String {
        let rate = |pair: &[[f64; 2]]| {
            ((pair[1][1] - pair[0][1]) / (pair[1][0] - pair[0][0])).min(threads as f64)
        };
        let rates = self
            .usage
            .windows(2)
            .flat_map(|pair| [pair[0][0], pair[1][0]].map(|time| [time, rate(pair)]));
        let busy = Vec::from_iter(rates.filter(|own| own[1].is_finite()));
        let all = Vec::from_iter(
            [busy.first(), busy.last()].into_iter().flatten().map(|own| [own[0], threads as f64]),
        );
        lines("The threads' use", "cores", &[("busy", &busy), ("threads", &all)], true)
    }

    /// By column. A node's parent is its place, or -1.
    fn tree(&self, input: &Input) -> Value {
        let places = HashMap::<_, _>::from_iter(self.nodes.iter().map(|node| node.id).zip(0..));
        let column =
            |cell: &dyn Fn(&NodeRecord) -> Value| Vec::from_iter(self.nodes.iter().map(cell));
        let name =
            |v: Option<_>| v.map_or("a vertex of the solver's own".into(), |v| input.name(v));
        let decision = |node: &NodeRecord| {
            let own = node.branch?;
            let tail = own.tail.map(|v| format!("{} → ", input.name(v))).unwrap_or_default();
            Some(format!(
                "{} {tail}{}",
                if own.include { "with" } else { "without" },
                name(own.vertex)
            ))
        };
        let features = |node: &NodeRecord| {
            Vec::from_iter(
                node.features
                    .iter()
                    .map(|(name, value)| format!("{name} = {}", three_digits(*value))),
            )
            .join(", ")
        };
        json!({
            "leftOut": self.left_out,
            "maximises": input.instance.maximises(),
            "id": column(&|node| node.id.into()),
            "search": column(&|node| node.search.into()),
            "parent": column(&|node| node.parent.and_then(|own| places.get(&own).copied()).unwrap_or(-1).into()),
            "depth": column(&|node| node.depth.into()),
            "decision": column(&|node| decision(node).unwrap_or_default().into()),
            "bound": column(&|node| node.bounds[1].map(|own| crate::network::short(own.to_f64(), 9).parse::<f64>().ok()).into()),
            "best": column(&|node| node.best.map(Decimal::to_f64).into()),
            "size": column(&|node| json!(node.size)),
            "outcome": column(&|node| super::outcome(node.end)[0][..1].into()),
            "closer": column(&|node| super::outcome(node.end)[1].into()),
            "micros": column(&|node| json!(node.times.map(|own| own.as_micros() as u64))),
            "thread": column(&|node| node.thread.into()),
            "features": column(&|node| features(node).into()),
        })
    }
}

/// Over time. Empty if there are no points.
fn lines(title: &str, unit: &str, series: &[(&str, &[[f64; 2]])], from_zero: bool) -> String {
    let values = |side: usize| series.iter().flat_map(|own| own.1).map(move |point| point[side]);
    let y = Axis::over(unit, values(1).chain(from_zero.then_some(0.0)), false);
    let mut chart = Chart::new(title, SIZE, Axis::over("seconds", values(0), false), y);
    for (&(name, points), colour) in series.iter().zip(&COLOURS[1..]) {
        chart.steps(points, colour, false);
        chart.name(name, colour);
    }
    if values(0).count() > series.len() { chart.finish() } else { String::new() }
}

/// The largest first. Empty if no value is positive.
fn bars<'a>(title: &str, unit: &str, values: impl Iterator<Item = (&'a str, f64)>) -> String {
    let mut values = Vec::from_iter(values.filter(|own| own.1 > 0.0));
    values.sort_by(|a, b| b.1.total_cmp(&a.1));
    let rest = values.split_off(values.len().min(MAX_BARS));
    values.extend((!rest.is_empty()).then(|| ("(others)", rest.iter().map(|own| own.1).sum())));
    if values.is_empty() { String::new() } else { Chart::of_bars(title, unit, &values).finish() }
}
