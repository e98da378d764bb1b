//! Goes through a proof's steps, depth first.

use crate::graph::{Cost, Graph};
use crate::rules::{self, Dual};
use crate::stream::Stream;
use crate::{Checked, Verdict, require};

/// The most vertices and edges in all the branches that wait, which take some gigabytes.
const MAX_WAITING: usize = 1 << 27;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Step {
    Close,
    Branch,
    Renumber,
    Delete,
    Replace,
    Contract,
    Fix,
    Ascent,
    Cuts,
    Prune,
    Trust,
    Bound,
}

use Step::*;

/// By their numbers in the file.
const STEPS: [Step; 12] =
    [Close, Branch, Renumber, Delete, Replace, Contract, Fix, Ascent, Cuts, Prune, Trust, Bound];

struct Checker<'a> {
    stream: &'a mut Stream,
    /// The present branch, and the best bound on it.
    graph: Graph,
    lower: Cost,
    /// The last dual solution, until the graph is reshaped, renumbered or left.
    dual: Option<Dual>,
    /// The branches still to be closed, each with its bound; and their total size.
    waiting: Vec<(Graph, Cost)>,
    waiting_size: usize,
}

/// Checks that the steps leave the graph no tree below its cutoff, and counts them.
pub fn check(graph: Graph, stream: &mut Stream, verdict: &mut Verdict) -> Checked {
    let mut own =
        Checker { stream, graph, lower: 0, dual: None, waiting: Vec::new(), waiting_size: 0 };
    loop {
        verdict.steps += 1;
        let at = |reason| format!("step {} fails: {reason}", verdict.steps);
        let mut step = own.read_step().map_err(at)?;
        let is_trusted = step == Trust;
        if is_trusted {
            *verdict.trusted.entry(own.stream.name().map_err(at)?).or_default() += 1;
            step = own.read_step().map_err(at)?;
        }
        let is_last = step == Close && own.waiting.is_empty();
        let named = |reason| format!("step {} ({step:?}) fails: {reason}", verdict.steps);
        own.take(step, is_trusted).map_err(named)?;
        if is_last {
            return Ok(());
        }
    }
}

fn size(graph: &Graph) -> usize {
    graph.vertex_slots() + graph.edge_slots()
}

impl Checker<'_> {
    fn read_step(&mut self) -> Checked<Step> {
        STEPS.get(self.stream.index()?).copied().ok_or("there is no such kind of step".into())
    }

    /// A trusted step has no witness.
    fn take(&mut self, step: Step, is_trusted: bool) -> Checked {
        let Self { stream, graph, lower, dual, waiting, waiting_size } = self;
        dual.take_if(|dual| dual.shape != graph.shape || matches!(step, Close | Branch | Renumber));
        match (step, is_trusted) {
            (Close, false) => {
                let is_isolated = |v| graph.links(v).next().is_none();
                let has_no_tree = || {
                    graph.vertices().all(is_isolated)
                        || graph.vertices().any(|v| graph.is_fixed(v) && is_isolated(v))
                };
                require!(
                    (*lower).max(graph.offset) > graph.limit || has_no_tree(),
                    "the branch may have a tree that beats the bound"
                );
                if let Some(next) = waiting.pop() {
                    (*graph, *lower) = next;
                    *waiting_size -= size(graph);
                }
            }
            (Branch, false) => {
                let v = graph.vertex(stream.index()?)?;
                *waiting_size += size(graph);
                require!(*waiting_size <= MAX_WAITING, "the branches are nested absurdly deep");
                let mut with = graph.clone();
                with.fix(v);
                waiting.push((with, *lower));
                graph.delete_vertex(v);
            }
            (Renumber, false) => graph.renumber(),
            (Delete, _) => {
                let edge = graph.edge(stream.index()?)?;
                if !is_trusted {
                    rules::deletion(graph, edge, stream).map_err(|reason| {
                        format!("at the edge {}, {reason}", graph.edge_name(edge))
                    })?;
                }
                graph.delete_edge(edge);
            }
            (Replace, _) => {
                let (v, mut pairs) = (graph.vertex(stream.index()?)?, Vec::new());
                for _ in 0..stream.index()? {
                    require!(pairs.len() < size(graph), "there are absurdly many pairs");
                    pairs.push([stream.index()?, stream.index()?]);
                }
                if !is_trusted {
                    rules::replacement(graph, v, &pairs, stream)
                        .map_err(|reason| format!("at vertex {}, {reason}", graph.name(v)))?;
                }
                graph.replace(v, &pairs)?;
            }
            (Contract, _) => {
                let (edge, kept) = (graph.edge(stream.index()?)?, graph.vertex(stream.index()?)?);
                if !is_trusted {
                    rules::contraction(graph, edge, stream).map_err(|reason| {
                        format!("at the edge {}, {reason}", graph.edge_name(edge))
                    })?;
                }
                graph.contract(edge, kept)?;
            }
            (Fix, _) => {
                let v = graph.vertex(stream.index()?)?;
                if !is_trusted {
                    rules::fixing(graph, v, dual.as_ref(), stream)
                        .map_err(|reason| format!("at vertex {}, {reason}", graph.name(v)))?;
                }
                graph.fix(v);
            }
            (Ascent | Cuts, false) => {
                let read = if step == Ascent { Dual::of_ascent } else { Dual::of_cuts };
                *lower = dual.insert(read(graph, stream)?).lower.max(*lower);
            }
            (Prune, false) => {
                rules::prune(graph, dual.as_ref().ok_or("there is no dual solution")?, stream)?
            }
            (Bound, true) => *lower = stream.amount()?.max(*lower),
            (Bound, false) => return Err("a bare bound must be trusted".into()),
            _ => return Err("such a step cannot be trusted".into()),
        }
        Ok(())
    }
}
