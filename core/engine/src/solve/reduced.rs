//! Presolve on its own, for those who want the reduced instance.

use std::collections::BTreeMap;
use std::time::Instant;

use prizecut_graph::internal::{Scale, normalise, normalise_linearly};
use prizecut_graph::{Cost, Graph};
use prizecut_model::internal::{Losses, Threads};
use prizecut_model::{Decimal, Instance, InstanceError, VertexId};

use super::{Solution, SolveError, answer, presolve};
use crate::pipeline::Pipeline;
use crate::run::{Options, Past, Run, Setup, Units};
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
    presolved(instance, pipeline, options, Instant::now(), normalise)
}

type Normaliser = fn(&Instance) -> Result<(Graph, Scale), Vec<Vec<VertexId>>>;

fn presolved(
    original: &Instance,
    pipeline: &Pipeline,
    options: &Options,
    start: Instant,
    normaliser: Normaliser,
) -> Result<Reduced, SolveError> {
    let instance = &*original.as_single_tree();
    let settled = |solution| Reduced {
        instance: Instance::default(),
        offset: Decimal::ZERO,
        origins: Vec::new(),
        solution,
    };
    let team = Threads::new(options.threads);
    let (mut graph, scale) = match team.run(instance.edge_count(), || normaliser(instance)) {
        Ok(normalised) => normalised,
        Err(groups) => return Ok(settled(answer::infeasible((original, instance), groups, start))),
    };
    let (units, past) = (Units::new(scale, instance), Past::default());
    let run = Run::new(Setup {
        pipeline,
        options,
        units,
        team,
        start,
        observer: None,
        past,
        solver: super::exhaust,
    });
    let knowledge = run.new_knowledge();
    if presolve(&run, &knowledge, &mut graph, Tactic::default(), None).is_some()
        && graph.is_closed()
    {
        run.raise_bound(Cost::INFINITE);
    }
    let (solution, scale) =
        (answer::conclude((original, instance), &run, &knowledge, None)?, &run.units.scale);
    if graph.is_closed() {
        return Ok(settled(solution));
    } else if !scale.tiers.is_empty() {
        // What is left of such a graph cannot be stated in the input's terms.
        return presolved(original, pipeline, options, start, normalise_linearly);
    }
    let offset = run.units.objectives.bound(&scale.loss(graph.offset()));
    let origins = graph.vertices().map(|v| graph.origin(v)).collect();
    let instance =
        restate(&graph, scale).map_err(|error| SolveError::Unsound(error.to_string()))?;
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
