//! Presolve on its own, for those who want the reduced instance.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Instant;

use prizecut_graph::internal::{Bookkeeping, Position, Scale, normalise, normalise_linearly};
use prizecut_graph::{Cost, Graph};
use prizecut_model::internal::{Losses, Meaning, Threads};
use prizecut_model::{Decimal, EdgeId, Instance, InstanceError, VertexId};

use super::{Solution, SolveError, answer, presolve};
use crate::pipeline::Pipeline;
use crate::run::{Options, Run, Setup, Units};
use crate::stage::Tactic;

/// What presolve leaves of an instance.
///
/// Presolve keeps only trees that beat the best one that it found. So the optimum is the better of
/// that tree's objective and `offset` plus the optimum of `instance`, if that has any vertex; or
/// `offset` minus it, if the input maximises. The reduced instance is always a minimisation, and
/// directed if the input is.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reduced {
    /// The reduced instance. It is empty if presolve settled the problem.
    pub instance: Instance,
    /// What to add to the objective of a tree of the reduced instance.
    pub offset: Decimal,
    /// For each reduced vertex, one of the input's vertices that it stands for. The common
    /// root of a forest is one past the last.
    pub origins: Vec<VertexId>,
    /// The best tree of the input that presolve found, its bound, and its statistics.
    pub solution: Solution,
}

/// Runs a pipeline's presolve stage. It refuses an instance with constraints.
pub fn reduce(
    instance: &Instance,
    pipeline: &Pipeline,
    options: &Options,
) -> Result<Reduced, SolveError> {
    if let Some(limit) = instance.constraints().next() {
        let cause = format!(
            "`reduce` cannot carry a limit over to the reduced instance: {}",
            limit.describe()
        );
        return Err(SolveError::Unsupported(cause));
    }
    reduce_with(instance, (pipeline, options, Instant::now()), normalise)
}

/// The part of an instance that presolve cannot rule out, with its best tree. It holds an optimal one.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Remains {
    /// Ascending.
    pub vertices: Vec<VertexId>,
    /// Ascending.
    pub edges: Vec<EdgeId>,
    /// The best tree that presolve found, its bound, and its statistics.
    pub solution: Solution,
}

/// Runs a pipeline's presolve stage, on any instance. Unlike [`reduce`] it answers in the input's own ids,
/// so whatever presolve has merged is taken apart again.
pub fn remains(
    original: &Instance,
    pipeline: &Pipeline,
    options: &Options,
) -> Result<Remains, SolveError> {
    let instance = &*original.as_single_tree();
    let (solution, left) =
        presolved((original, instance), (pipeline, options, Instant::now()), normalise)?;
    let (mut vertices, mut edges) = (solution.vertices.clone(), solution.edges.clone());
    if let Some(all) = left.map(|(graph, _)| graph.footprint(Position::default())) {
        let own_vertices = instance.vertices().filter(|&v| all.vertices[v]);
        let own_edges = instance.edges().filter(|&edge| all.edges[edge]);
        if let Some(lifting) = instance.lifting() {
            vertices.extend(own_vertices.filter_map(|v| lifting.vertices[v]));
            edges.extend(own_edges.filter_map(|edge| match lifting.arcs[edge] {
                Meaning::Arc(arc) => Some(arc.edge()),
                _ => None,
            }));
        } else {
            vertices.extend(own_vertices.filter(|v| v.index() < original.vertex_count()));
            edges.extend(own_edges.filter(|edge| edge.index() < original.edge_count()));
        }
    }
    vertices.extend(edges.iter().flat_map(|&edge| original.ends(edge)));
    let (vertices, edges) = (BTreeSet::from_iter(vertices), BTreeSet::from_iter(edges));
    Ok(Remains { vertices: Vec::from_iter(vertices), edges: Vec::from_iter(edges), solution })
}

type Normaliser = fn(&Instance) -> Result<(Graph, Scale), Vec<Vec<VertexId>>>;
type Means<'a> = (&'a Pipeline, &'a Options, Instant);

/// The best tree, and the graph unless presolve has settled it.
fn presolved(
    both @ (_, instance): (&Instance, &Instance),
    (pipeline, options, start): Means<'_>,
    normaliser: Normaliser,
) -> Result<(Solution, Option<(Graph, Units)>), SolveError> {
    let team = Threads::new(options.threads);
    let (mut graph, scale) = match team.run(instance.edge_count(), || normaliser(instance)) {
        Ok(normalised) => normalised,
        Err(groups) => return Ok((answer::infeasible(both, groups, start), None)),
    };
    let setup = Setup::new(pipeline, options, Units::new(scale, instance));
    let run = Run::new(setup.on(team).since(start));
    let knowledge = run.new_knowledge();
    if presolve(&run, &knowledge, &mut graph, Tactic::default(), None).is_some()
        && graph.is_closed()
    {
        run.raise_bound(Cost::INFINITE);
    }
    let solution = answer::conclude(both, &run, &knowledge, None)?;
    Ok((solution, (!graph.is_closed()).then(|| (graph, run.units.clone()))))
}

fn reduce_with(
    original: &Instance,
    means: Means<'_>,
    normaliser: Normaliser,
) -> Result<Reduced, SolveError> {
    let (solution, left) = presolved((original, &original.as_single_tree()), means, normaliser)?;
    let Some((graph, Units { scale, objectives, .. })) = left else {
        let (instance, offset, origins) = Default::default();
        return Ok(Reduced { instance, offset, origins, solution });
    };
    if !scale.tiers.is_empty() {
        // What is left of such a graph cannot be stated in the input's terms.
        return reduce_with(original, means, normalise_linearly);
    }
    let offset = objectives.bound(&scale.loss(graph.offset()));
    let origins = graph.vertices().map(|v| graph.origin(v)).collect();
    let instance =
        restate(&graph, &scale).map_err(|error| SolveError::Unsound(error.to_string()))?;
    Ok(Reduced { instance, offset, origins, solution })
}

fn restate(graph: &Graph, scale: &Scale) -> Result<Instance, InstanceError> {
    let index: BTreeMap<VertexId, usize> = graph.vertices().zip(0..).collect();
    let mut instance = Instance::new(index.len())?;
    for (&v, &i) in &index {
        match graph.is_fixed(v) {
            true => instance.fix(i)?,
            false => instance.set_prize(i, scale.value(graph.prize(v)).cut())?,
        }
    }
    graph.root().into_iter().try_for_each(|root| instance.set_root(index[&root]))?;
    let sides = if graph.is_directed() { 2 } else { 1 };
    let arcs = graph.edges().flat_map(|edge| edge.arcs().into_iter().take(sides));
    for arc in arcs.filter(|&arc| graph.has_arc(arc)) {
        let cost = scale.value(graph.arc_cost(arc)).cut();
        let edge = instance.add_edge(index[&graph.tail(arc)], index[&graph.head(arc)], cost)?;
        if graph.is_directed() {
            instance.make_one_way(edge);
        }
    }
    Ok(instance)
}
