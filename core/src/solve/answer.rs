//! Turns the best known tree into a checked answer in the instance's terms.

use std::collections::BTreeMap;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use super::{SearchStatistics, Solution, SolveError, Status};
use crate::algorithms::UnionFind;
use crate::engine::{Knowledge, Run, Stop, lock};
use crate::{EdgeId, Instance, KnownTree, Statistics, TreeError, VertexId};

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
        vertices: Vec::new(),
        edges: Vec::new(),
        unconnected,
        nodes: 0,
        elapsed: start.elapsed(),
        components: BTreeMap::new(),
        search: SearchStatistics::default(),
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
) -> Result<Solution, SolveError> {
    // Of equal trees the run has the one found first, and the knowledge the repeatable one.
    let known = [knowledge.incumbent.best(), run.best.best()];
    let known = known.into_iter().flatten().min_by_key(|tree| tree.cost);
    let (mut vertices, mut edges) = match &known {
        Some(known) => acyclic(instance, known),
        None => any_tree(instance),
    };
    let invalid = |error: TreeError| SolveError::Unsound(error.to_string());
    let loss = instance.loss(&vertices, &edges).map_err(invalid)?;
    vertices.retain(|v| v.index() < original.vertex_count());
    edges.retain(|edge| edge.index() < original.edge_count());
    let objective = match original.objective_is_loss() {
        true => loss,
        false => original.evaluate(&vertices, &edges).map_err(invalid)?,
    };

    let bound = run.bound();
    if !bound.is_finite() {
        return Err(SolveError::Unsound("every tree was discarded".into()));
    }
    let tiers = run.scale.tiers(bound);
    let (proved, bound) = (known.is_some_and(|tree| tree.cost == bound), run.scale.decimal(bound));
    let exact = !run.scale.rounded && run.scale.lift.is_none();
    if loss < bound || (proved && exact && loss != bound) {
        return Err(SolveError::Unsound(format!("a tree of {loss} has the bound {bound}")));
    }
    let is_tight = (proved && !run.scale.rounded) || (loss == bound && exact);
    let status = match run.stop_reason() {
        Some(Stop::Panic { .. }) => Status::Interrupted,
        _ if proved || is_tight => Status::Optimal,
        Some(Stop::Limit(status)) => *status,
        _ => Status::Feasible,
    };
    let solution = Solution {
        status,
        objective: Some(objective),
        bound: Some(if is_tight { objective } else { instance.objective_of(tiers) }),
        rounded: run.scale.rounded,
        vertices,
        edges,
        unconnected: Vec::new(),
        nodes: run.nodes.load(Relaxed),
        elapsed: run.start.elapsed(),
        components: statistics(run),
        search: lock(&run.search_statistics).clone(),
    };
    match run.stop_reason() {
        Some(Stop::Panic { component, message }) => {
            Err(SolveError::Panic { component, message: message.clone(), best: solution.into() })
        }
        _ => Ok(solution),
    }
}

/// Drops the costliest edge of each cycle.
pub(crate) fn acyclic(instance: &Instance, known: &KnownTree) -> (Vec<VertexId>, Vec<EdgeId>) {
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
