//! Solves many variants of an instance, each with one vertex held inside or outside.
//!
//! While some vertices are still *open*, the rest of the graph is a district. What the tests do there
//! holds whatever becomes of those vertices, and so serves all their variants. Opening fewer and
//! fewer shares the reductions along a tree, and leaves each variant a small graph.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Instant;

use prizecut_graph::internal::{Bookkeeping, Scale, normalise_for_variants};
use prizecut_graph::{Cost, Graph};
use prizecut_model::internal::{Losses, Threads};
use prizecut_model::{Instance, VertexId};

use super::{Solution, SolveError, answer, exhaust, first_tree};
use crate::pipeline::Pipeline;
use crate::run::{Decision, KnownTree, Options, Past, Run, Setup, StageKind, Units};
use crate::search::connected_parts;
use crate::stage::{Atlas, Context, Stage};

/// A pass of the tests stalls if it takes away less than this share of the graph.
const PROGRESS: f64 = 0.1;
/// A costly test first gets so much work for each edge and vertex, and so many times more after a stall.
const EFFORT: (u64, u64) = (3000, 3);
/// No pass is begun with less.
const LEAST_EFFORT: u64 = 300;
/// For each open vertex, narrowing may take this share of a solve, and no more work than this.
const BUDGET: (f64, f64) = (0.25, 300_000.0);

/// The threads, pipeline and options of one solve.
pub type Means<'a> = (&'a Arc<Threads>, &'a Pipeline, &'a Options);

/// An instance whose variants are to be solved.
pub struct Variants<'a> {
    /// As a problem of one tree.
    instance: Cow<'a, Instance>,
    scale: Scale,
    whole: Arc<Narrowed>,
    /// That of one solve of the whole.
    work: u64,
}

/// The graph that is left for the variants of some open vertices.
pub struct Narrowed {
    graph: Graph,
    /// The trees that its edits may have lost. For each open vertex, one without it is among them,
    /// if the graph's cutoff is finite.
    trees: Vec<Arc<KnownTree>>,
    /// Whether it has shrunk by enough to try again with fewer.
    is_promising: bool,
}

impl<'a> Variants<'a> {
    /// `work` is what the instance itself took. `None` if the variants cannot share a graph, as where huge values are settled first.
    pub fn new(instance: &'a Instance, work: u64) -> Option<Self> {
        let instance = instance.as_single_tree();
        let (mut graph, scale) = normalise_for_variants(&instance)?;
        let mut alone: Vec<VertexId> = graph.terminals().collect();
        alone.sort_by_key(|&v| -graph.prize(v));
        alone.truncate(if graph.is_rooted() { usize::from(graph.fixed_count() == 1) } else { 2 });
        let trees: Vec<_> = alone.iter().filter_map(|&v| first_tree(&graph, &[v])).collect();
        graph.reset_cutoff(trees.last().map_or(Cost::INFINITE, |tree| tree.cost()), None);
        Some(Self {
            instance,
            scale,
            work,
            whole: Arc::new(Narrowed { graph, trees, is_promising: true }),
        })
    }

    /// With every vertex open.
    pub fn whole(&self) -> Arc<Narrowed> {
        Arc::clone(&self.whole)
    }

    /// Puts vertices in an order in which halves, quarters and so on lie close together.
    pub fn arrange(&self, vertices: &mut Vec<VertexId>) {
        let mut is_listed = vec![false; self.whole.graph.vertex_slots()];
        vertices.iter().for_each(|&v| is_listed[v] = true);
        let atlas =
            Atlas::new(&self.whole.graph, vertices.len(), |v| usize::from(is_listed[v]), None);
        *vertices = atlas.part(0, 1).iter().copied().filter(|&v| is_listed[v]).collect();
    }

    fn run<'r>(&self, (team, pipeline, options): Means<'r>) -> Run<'r> {
        let (units, past) = (Units::new(self.scale.clone(), &self.instance), Past::default());
        let (team, start) = (Arc::clone(team), Instant::now());
        Run::new(Setup {
            pipeline,
            options,
            units,
            team,
            start,
            observer: None,
            past,
            solver: exhaust,
        })
    }

    /// Reduces a graph further, for only some of its open vertices. None of them may be fixed.
    pub fn narrow(
        &self,
        from: &Arc<Narrowed>,
        open: &[VertexId],
        means: Means<'_>,
    ) -> Arc<Narrowed> {
        let size = from.graph.size();
        let solve = self.work as f64 * size as f64 / self.whole.graph.size() as f64;
        let budget = (open.len() as f64 * BUDGET.1.min(BUDGET.0 * solve)) as u64;
        if !from.is_promising || budget < LEAST_EFFORT * size as u64 {
            return Arc::clone(from);
        }
        let (run, mut graph) = (self.run(means), from.graph.copy());
        let (knowledge, seed) = (run.new_knowledge(), means.2.seed);
        run.with_toolbox(|toolbox| {
            let mut context = Context::new(&run, toolbox, &knowledge, StageKind::Presolve, seed);
            context.may_share = true;
            reduce_around(&mut graph, &open.iter().copied().collect(), budget, &mut context);
        });
        // A closed graph says nothing of the variants that must take a vertex.
        if run.has_panicked() || graph.is_closed() {
            return Arc::clone(from);
        }
        let trees = from.trees.iter().cloned().chain(run.best_tree()).collect();
        Arc::new(Narrowed { is_promising: has_shrunk(&graph, size, PROGRESS / 4.0), graph, trees })
    }

    /// Solves the `variant` that holds one of a graph's open vertices on a side. `None` if it has
    /// found no tree, since there is none or the run was stopped first.
    pub fn solve(
        &self,
        from: &Narrowed,
        (vertex, is_inside): (VertexId, bool),
        variant: &Instance,
        means: Means<'_>,
    ) -> Option<Result<Solution, SolveError>> {
        let (run, mut graph) = (self.run(means), from.graph.copy());
        let own = graph.vertices().find(|&v| graph.origin(v) == vertex)?;
        Decision::new(own, is_inside).apply(&mut graph);
        graph.reset_cutoff(Cost::INFINITE, is_inside.then_some(own));
        let mut parts = connected_parts(&graph);
        let homes: Vec<_> = graph.fixed_vertices().map(|v| parts.find(v)).collect();
        homes.iter().all(|&home| home == homes[0]).then_some(())?;

        let knowledge = run.new_knowledge();
        let start =
            means.2.start.as_ref().and_then(|start| first_tree(&self.whole.graph, &start.0));
        let fits = |tree: &Arc<KnownTree>| tree.vertices.contains(vertex.index()) == is_inside;
        from.trees
            .iter()
            .cloned()
            .chain(start)
            .filter(fits)
            .for_each(|own| run.assume(&knowledge, own));
        exhaust(&run, &knowledge, &mut graph);
        run.best_tree().map(|_| answer::conclude((variant, &self.instance), &run, &knowledge, None))
    }
}

fn has_shrunk(graph: &Graph, size: usize, share: f64) -> bool {
    (graph.size() as f64) < (1.0 - share) * size as f64
}

/// Reduces all of a graph but the vertices with some origins, until the budget no longer allows a pass
/// that might pay.
fn reduce_around(
    graph: &mut Graph,
    open: &BTreeSet<VertexId>,
    budget: u64,
    context: &mut Context<'_>,
) {
    let mut effort = EFFORT.0;
    while context.work + LEAST_EFFORT * graph.size() as u64 <= budget && !context.should_stop() {
        let size = graph.size();
        let work = effort.saturating_mul(size as u64).min(budget - context.work);
        let rest: Vec<_> = graph.vertices().filter(|&v| !open.contains(&graph.origin(v))).collect();
        Stage::new(context).in_districts(graph, &[&rest], |own, rest| {
            own.run_local_rounds(rest);
            own.run_costly_tests(rest, work);
        });
        graph.compact();
        if !has_shrunk(graph, size, PROGRESS) {
            effort = effort.saturating_mul(EFFORT.1);
            if effort.saturating_mul(size.max(1) as u64) > budget.saturating_sub(context.work) {
                break;
            }
        }
    }
}
