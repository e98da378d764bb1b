//! Turns the best known tree into a checked answer in the instance's terms.

use std::collections::BTreeMap;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use prizecut_graph::Cost;
use prizecut_graph::algorithms::UnionFind;
use prizecut_model::internal::{Exact, Losses, Stop};
use prizecut_model::{Decimal, EdgeId, Instance, Status, TreeError, VertexId};

use super::{Solution, SolveError};
use crate::checkpoint::Part;
use crate::run::{Knowledge, KnownTree, Run, SearchStatistics, Statistics};

pub(super) fn infeasible(
    instance: &Instance,
    mut unconnected: Vec<Vec<VertexId>>,
    start: Instant,
) -> Solution {
    // In a forest, those that can reach the common root are in order.
    unconnected.retain(|group| group.iter().all(|v| v.index() < instance.vertex_count()));
    Solution {
        status: Status::Infeasible,
        objective: None,
        bound: None,
        rounded: false,
        imprecise: false,
        vertices: Vec::new(),
        edges: Vec::new(),
        unconnected,
        nodes: 0,
        elapsed: start.elapsed(),
        components: BTreeMap::new(),
        search: SearchStatistics::default(),
        part: None,
    }
}

pub(super) fn statistics(run: &Run<'_>) -> BTreeMap<&'static str, Statistics> {
    let names = run.pipeline.entries().iter().map(|entry| entry.name);
    names.zip(run.statistics()).filter(|(name, _)| run.pipeline.uses(name)).collect()
}

/// `instance` is the `original` as a problem of one tree.
pub(super) fn conclude(
    original: &Instance,
    instance: &Instance,
    run: &Run<'_>,
    knowledge: &Knowledge,
    part: Option<Part>,
) -> Result<Solution, SolveError> {
    // Of equal trees the run has the one found first, and the knowledge the repeatable one.
    let known = [knowledge.incumbent.best(), run.best_tree()];
    let known = known.into_iter().flatten().min_by_key(|tree| tree.cost);
    let (mut vertices, mut edges) = match &known {
        Some(known) => acyclic(instance, known),
        None => any_tree(instance),
    };
    let invalid = |error: TreeError| SolveError::Unsound(error.to_string());
    // Only an exact graph is sure to have kept the cheapest of parallel edges.
    if known.is_none() || run.units.scale.rounded {
        let pairs: Vec<_> = edges.iter().map(|&edge| instance.ends(edge)).collect();
        edges = instance.edges_between(&pairs).map_err(invalid)?;
        edges.sort_unstable();
    }
    // An excluded vertex can only stand alone, where it is no better than the empty tree.
    vertices.retain(|&v| !original.is_excluded(v));
    let mut loss = instance.loss(&vertices, &edges).map_err(invalid)?;
    vertices.retain(|v| v.index() < original.vertex_count());
    edges.retain(|edge| edge.index() < original.edge_count());
    // The graph may lack a part of the start, or rank it too low.
    if let Some(start) = &run.options.start {
        let own = original.loss(&start.0, &start.1).map_err(invalid)?;
        if (&own - &loss).sign().is_lt() {
            ((vertices, edges), loss) = (start.clone(), own);
            vertices.sort_unstable();
            edges.sort_unstable();
        }
    }
    let objective = run.units.objectives.of(&loss).cut();

    let bound = run.bound();
    if !bound.is_finite() {
        return Err(SolveError::Unsound("every tree was discarded".into()));
    }
    let least = run.units.scale.loss(bound);
    let (gap, proved) = ((&loss - &least).sign(), known.as_ref().is_some_and(|t| t.cost == bound));
    if gap.is_lt() || (gap.is_gt() && proved && !run.units.scale.rounded) {
        let (loss, least) = (loss.cut(), least.cut());
        return Err(SolveError::Unsound(format!("a tree of {loss} has the bound {least}")));
    }
    let imprecise = run.units.scale.rounded
        && known.is_some_and(|tree| is_imprecise(instance, run, &loss, tree.cost));
    let status = match run.stop_reason() {
        Some(Stop::Panic { .. }) => Status::Interrupted,
        _ if gap.is_eq() || (proved && !imprecise) => Status::Optimal,
        Some(Stop::Limit(status)) if !proved => *status,
        _ => Status::Feasible,
    };
    let solution = Solution {
        status,
        objective: Some(objective),
        bound: Some(if gap.is_eq() { objective } else { run.units.objectives.bound(&least) }),
        rounded: run.units.scale.rounded,
        imprecise,
        vertices,
        edges,
        unconnected: Vec::new(),
        nodes: run.effort.nodes.load(Relaxed),
        elapsed: run.effort.start.elapsed(),
        components: statistics(run),
        search: run.search_statistics(),
        part,
    };
    panic_in(run, &solution).map_or(Ok(solution), Err)
}

/// The error of a run in which a component has panicked.
pub fn panic_in(run: &Run<'_>, best: &Solution) -> Option<SolveError> {
    let Stop::Panic { component, message } = run.stop_reason()? else { return None };
    Some(SolveError::Panic { component, message: message.clone(), best: best.clone().into() })
}

/// Whether rounding has taken more from a tree's `loss`, to make it `cost`, than the tolerance
/// allows. That is a share of the smallest of three: the loss beyond what every tree pays, the
/// objective, and the objective without the fixed vertices' prizes.
fn is_imprecise(instance: &Instance, run: &Run<'_>, loss: &Exact, cost: Cost) -> bool {
    let error = (loss - &run.units.scale.loss(cost)).cut();
    let changeable = &(loss - &run.units.scale.constant) - &run.units.scale.unavoidable.into();
    let objective = run.units.objectives.of(loss);
    let given = instance.vertices().filter(|&v| instance.is_fixed(v) && instance.maximises());
    let earned = &objective - &given.map(|v| instance.prize(v)).sum();
    let is_negligible_beside = |value: Decimal| {
        let size = if value.is_negative() { -value } else { value };
        Exact::product(error, Status::TOLERANCE.recip().round() as i64).cut() <= size
    };
    // Any of the three may be zero. No value is misjudged if even the smallest dwarfs the error.
    let stakes = instance.vertices().flat_map(|v| instance.stakes(v));
    let values = instance.edges().map(|edge| instance.cost(edge)).chain(stakes);
    !([changeable, objective, earned].iter().map(Exact::cut).all(is_negligible_beside)
        || values.filter(|&value| value != Decimal::ZERO).all(is_negligible_beside))
}

/// Drops the costliest edge of each cycle.
pub fn acyclic(instance: &Instance, known: &KnownTree) -> (Vec<VertexId>, Vec<EdgeId>) {
    let vertices: Vec<_> = known.vertices.iter().map(VertexId::new).collect();
    let mut edges: Vec<_> = known.edges.iter().map(EdgeId::new).collect();
    if edges.len() >= vertices.len() {
        edges.sort_by_key(|&edge| instance.cost(edge));
        keep_forest(instance, &mut edges);
        edges.sort_unstable();
    }
    (vertices, edges)
}

/// A tree through the fixed vertices, for a run that stopped before it found one.
fn any_tree(instance: &Instance) -> (Vec<VertexId>, Vec<EdgeId>) {
    let mut edges: Vec<_> = instance.edges().collect();
    let mut parts = keep_forest(instance, &mut edges);
    let part = instance.vertices().find(|&v| instance.is_fixed(v)).map(|v| parts.find(v));
    edges.retain(|&edge| Some(parts.find(instance.ends(edge)[0])) == part);
    (instance.vertices().filter(|&v| Some(parts.find(v)) == part).collect(), edges)
}

fn keep_forest(instance: &Instance, edges: &mut Vec<EdgeId>) -> UnionFind {
    let mut parts = UnionFind::new(instance.vertex_count());
    edges.retain(|&edge| {
        let [u, v] = instance.ends(edge);
        parts.unite(u, v)
    });
    parts
}
