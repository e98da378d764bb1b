//! Solves the parts that a decomposition finds, each with its own gap.
//!
//! A part's *gates* are its vertices that have edges elsewhere. If they are all fixed, the rest of
//! a tree matters to the part only by which gates it joins. So the part is solved once for each
//! partition of its gates, with those of one class merged. Any tree can trade its edges in the part
//! for one of these solutions, and all other edges of the part are deleted.
//!
//! One gate need not be fixed. A tree that has it can do the same trade. A tree that lacks it lies
//! outside the part, or else within it; the best of those is found by one more solve, and offered.

use std::sync::Arc;

use prizecut_graph::internal::Bookkeeping;
use prizecut_graph::{Cost, Graph, Tree};
use prizecut_model::{EdgeId, VertexId};

use super::{Context, Decomposition, Stage, Tactic};
use crate::run::{KnownTree, SolvedPart};

/// Four gates have fifteen partitions.
const MAX_GATES: usize = 4;

struct Part {
    edges: Vec<EdgeId>,
    inner: Vec<VertexId>,
    gates: Vec<VertexId>,
}

/// How the rest of a tree meets a part.
enum Case {
    /// By gate: its class, where classes are numbered in the order of their first gates.
    Joins(Vec<usize>),
    /// There is no rest.
    Alone,
}

impl Part {
    /// Those of the sets that have edges of their own, and gates that allow solving them apart.
    fn all(graph: &Graph, sets: Vec<Vec<EdgeId>>) -> Vec<Self> {
        let mut is_taken = vec![false; graph.edge_slots()];
        let part = |mut edges: Vec<EdgeId>| {
            edges.retain(|&edge| {
                is_taken.get_mut(edge.index()).is_some_and(|taken| !std::mem::replace(taken, true))
                    && graph.has_edge(edge)
            });
            edges.sort_unstable();
            let mut ends: Vec<VertexId> = edges.iter().flat_map(|&edge| graph.ends(edge)).collect();
            ends.sort_unstable();
            let (mut inner, mut gates) = (Vec::new(), Vec::new());
            for own in ends.chunk_by(|a, b| a == b) {
                if own.len() == graph.degree(own[0]) { &mut inner } else { &mut gates }
                    .push(own[0]);
            }
            let are_fixed = gates.len() <= MAX_GATES && gates.iter().all(|&v| graph.is_fixed(v));
            // Each part is smaller than its graph, so that splitting ends.
            let is_proper = !inner.is_empty() && edges.len() < graph.edge_count();
            (is_proper && (gates.len() == 1 || are_fixed)).then_some(Self { edges, inner, gates })
        };
        sets.into_iter().filter_map(part).collect()
    }

    fn cases(&self, graph: &Graph) -> Vec<Case> {
        let mut partitions = vec![Vec::new(); usize::from(!self.gates.is_empty())];
        for _ in &self.gates {
            let longer = |classes: Vec<usize>| {
                let count = classes.iter().max().map_or(0, |last| last + 1);
                (0..=count).map(move |class| [&classes[..], &[class]].concat())
            };
            partitions = partitions.into_iter().flat_map(longer).collect();
        }
        let fixed = self.inner.iter().filter(|&&v| graph.is_fixed(v)).count();
        let alone = (fixed == graph.fixed_count()).then_some(Case::Alone);
        partitions.into_iter().map(Case::Joins).chain(alone).collect()
    }

    /// `bests` begins with the trees of its cases.
    fn solved(
        &self,
        graph: &Graph,
        mut bests: impl Iterator<Item = Option<Arc<KnownTree>>>,
    ) -> SolvedPart {
        let (mut joins, mut alone) = (Vec::new(), None);
        for case in self.cases(graph) {
            match (self.problem(graph, &case), case) {
                (problem, Case::Joins(_)) => joins.push((problem, bests.next().flatten())),
                (problem, Case::Alone) => alone = Some(problem),
            }
        }
        SolvedPart { edges: self.edges.clone(), inner: self.inner.len(), joins, alone }
    }

    /// The problem of one case. Its vertices begin with the inner ones, and its edges are the part's.
    fn problem(&self, graph: &Graph, case: &Case) -> Graph {
        let classes = if let Case::Joins(classes) = case { &classes[..] } else { &[] };
        let mut prizes: Vec<Cost> = self.inner.iter().map(|&v| graph.prize(v)).collect();
        prizes.extend(
            classes.iter().max().iter().flat_map(|&&last| 0..=last).map(|_| Cost::INFINITE),
        );
        let local = |v: VertexId| match self.inner.binary_search(&v) {
            Ok(place) => Some(place),
            Err(_) => Some(self.inner.len() + classes.get(self.gates.binary_search(&v).ok()?)?),
        };
        let edge = |&edge: &EdgeId| match graph.ends(edge).map(local) {
            [Some(u), Some(v)] => ([u, v].map(VertexId::new), graph.cost(edge)),
            _ => ([VertexId::new(0); 2], Cost::INFINITE),
        };
        Graph::new(prizes, self.edges.iter().map(edge).collect(), Cost::ZERO, graph.unit())
    }
}

impl Stage<'_, '_> {
    /// Solves what parts it can within the budget, and returns whether the graph has changed.
    pub fn split(&mut self, graph: &mut Graph, slot: usize, budget: u64) -> bool {
        let sets =
            self.with_budget::<dyn Decomposition, _>(slot, budget, |own, c| own.parts(graph, c));
        let parts = Part::all(graph, sets.unwrap_or_default());
        let cases = |(i, part): (usize, &Part)| part.cases(graph).into_iter().map(move |c| (i, c));
        let tasks: Vec<(usize, Case)> = parts.iter().enumerate().flat_map(cases).collect();
        let edges: usize = tasks.iter().map(|task| parts[task.0].edges.len()).sum();
        if tasks.is_empty() {
            return false;
        }
        let solve = |context: &mut Context<'_>, task: usize| {
            let (part, case) = (&parts[tasks[task].0], &tasks[task].1);
            let tactic = Tactic { persistent: false, ..context.state.tactic };
            let mut is_solved = false;
            let best = context.nest(part.problem(graph, case), context.stage, |problem, inner| {
                inner.state.tactic = tactic;
                inner.work_limit = (budget as f64 * part.edges.len() as f64 / edges as f64) as u64;
                is_solved = Stage::new(inner).dive(problem, usize::MAX);
            });
            (best, is_solved)
        };
        let outcomes = self.context.fork(tasks.len(), 1000 * edges, solve);
        self.context.run.forget_history(self.context.toolbox);

        self.credit(slot, graph, |stage, graph| {
            let mut is_solved = vec![outcomes.len() == tasks.len(); parts.len()];
            let mut is_used = vec![false; graph.edge_slots()];
            for (&(i, ref case), (best, is_done)) in tasks.iter().zip(&outcomes) {
                is_solved[i] &= is_done;
                match (case, best) {
                    (Case::Joins(_), Some(best)) => {
                        best.edges.iter().for_each(|edge| is_used[parts[i].edges[edge]] = true);
                    }
                    (Case::Alone, Some(best)) => {
                        let tree =
                            Tree::spanning(graph, best.vertices.iter().map(|v| parts[i].inner[v]));
                        tree.into_iter().for_each(|tree| stage.context.offer(graph, &tree));
                    }
                    _ => {}
                }
            }
            let call = stage.context.call_of(slot);
            for (i, part) in parts.iter().enumerate().filter(|&(i, _)| is_solved[i]) {
                let first = tasks.partition_point(|task| task.0 < i);
                let bests = || outcomes[first..].iter().map(|own| own.0.clone());
                let solved = |graph: &Graph| part.solved(graph, bests());
                if call.run.observers.all().all(|own| own.on_part(call, graph, &solved)) {
                    let unused = part.edges.iter().filter(|&&edge| !is_used[edge]);
                    unused.for_each(|&edge| graph.delete_edge(edge));
                }
            }
        })
    }
}
