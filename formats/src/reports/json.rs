//! A report as JSON.

use std::io::{self, Write};

use prizecut_analysis::{Choice, Parameter};
use prizecut_core::{Decimal, Input};
use serde::Serialize;

use super::Report;
use crate::Network;
use crate::network::Reading;
use crate::solutions::json::{Digits, FORMAT_VERSION, Name};

#[derive(Serialize)]
struct Tree {
    cost: Digits,
    prize: Digits,
    vertices: Vec<Name>,
    edges: Vec<[Name; 2]>,
}

impl Tree {
    fn new(choice: &Choice, input: &Input) -> Self {
        let name = |v| Name::of(input, v);
        Self {
            cost: Digits(choice.cost),
            prize: Digits(choice.prize),
            vertices: choice.vertices.iter().copied().map(name).collect(),
            edges: choice.edges.iter().map(|&edge| input.instance.ends(edge).map(name)).collect(),
        }
    }
}

#[derive(Serialize)]
#[serde(untagged)]
enum Solution {
    Piece {
        from: Digits,
        to: Digits,
        proved: bool,
        gap: Option<f64>,
        #[serde(flatten)]
        tree: Tree,
    },
    Ranked {
        objective: Digits,
        bound: Digits,
        proved: bool,
        #[serde(flatten)]
        tree: Tree,
    },
}

#[derive(Serialize)]
struct Vertex {
    name: Name,
    chosen: bool,
    margin: Option<Digits>,
    least_margin: Option<Digits>,
    proved: bool,
    frequency: Option<f64>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Body {
    Sweep {
        parameter: &'static str,
        solutions: Vec<Solution>,
        picked: Option<usize>,
    },
    Ranking {
        solutions: Vec<Solution>,
    },
    Explanation {
        objective: Option<Digits>,
        bound: Option<Digits>,
        samples: usize,
        vertices: Vec<Vertex>,
        edges: Vec<[Name; 2]>,
    },
}

#[derive(Serialize)]
struct Whole<'a> {
    format_version: u32,
    status: String,
    #[serde(flatten)]
    body: Body,
    unconnected: Vec<Vec<Name>>,
    rounded: bool,
    solves: u64,
    seconds: f64,
    warnings: Vec<String>,
    input: Reading<'a>,
}

fn body(report: Report<'_>, input: &Input) -> Body {
    let digits = |value: Option<Decimal>| value.map(Digits);
    match report {
        Report::Sweep(sweep, limit) => Body::Sweep {
            parameter: if sweep.parameter == Parameter::TreeCost { "tree_cost" } else { "prizes" },
            solutions: Vec::from_iter(sweep.pieces.iter().map(|own| Solution::Piece {
                from: Digits(own.from),
                to: Digits(own.to),
                proved: own.proved,
                gap: own.gap,
                tree: Tree::new(&own.choice, input),
            })),
            picked: limit.and_then(|limit| sweep.pick(limit)),
        },
        Report::Ranking(ranking) => Body::Ranking {
            solutions: Vec::from_iter(ranking.solutions.iter().map(|own| Solution::Ranked {
                objective: Digits(own.choice.objective),
                bound: Digits(own.bound),
                proved: own.proved,
                tree: Tree::new(&own.choice, input),
            })),
        },
        Report::Explanation(explanation) => Body::Explanation {
            objective: digits(explanation.best.as_ref().map(|best| best.objective)),
            bound: digits(explanation.bound),
            samples: explanation.samples,
            vertices: Vec::from_iter(explanation.verdicts.iter().map(|own| Vertex {
                name: Name::of(input, own.vertex),
                chosen: own.chosen,
                margin: digits(own.margin),
                least_margin: digits(own.least_margin),
                proved: own.proved,
                frequency: own.frequency,
            })),
            edges: explanation.best.iter().flat_map(|best| Tree::new(best, input).edges).collect(),
        },
    }
}

pub(super) fn write(out: &mut dyn Write, network: &Network, report: Report<'_>) -> io::Result<()> {
    let (input, account) = (&network.input, report.account());
    let names = |group: &Vec<_>| group.iter().map(|&v| Name::of(input, v)).collect();
    let whole = Whole {
        format_version: FORMAT_VERSION,
        status: account.status.to_string(),
        body: body(report, input),
        unconnected: account.unconnected.iter().map(names).collect(),
        rounded: account.rounded,
        solves: account.solves,
        seconds: account.elapsed.as_secs_f64(),
        warnings: input.warnings.iter().cloned().chain(report.caveats()).collect(),
        input: network.reading(),
    };
    serde_json::to_writer(&mut *out, &whole)?;
    writeln!(out)
}
