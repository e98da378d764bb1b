//! Turns the best known tree into a checked answer in the instance's terms.

use std::cmp::Ordering;
use std::collections::{BTreeMap, HashSet};
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use prizecut_graph::Cost;
use prizecut_graph::algorithms::UnionFind;
use prizecut_model::internal::{Exact, Losses, Sorting, Stop};
use prizecut_model::{Decimal, EdgeId, Instance, Status, TreeError, VertexId};

use super::{Solution, SolveError};
use crate::checkpoint::Part;
use crate::declare::Entry;
use crate::run::{Knowledge, KnownTree, Run, SearchStatistics, Statistics};

type Parts = (Vec<VertexId>, Vec<EdgeId>);

/// `instance` is the `original` as a problem of one tree, whose fixed vertices lie in these groups.
pub(super) fn infeasible(
    (original, instance): (&Instance, &Instance),
    mut unconnected: Vec<Vec<VertexId>>,
    start: Instant,
) -> Solution {
    if instance.lifting().is_some() && original.tree_cost().is_none() {
        unconnected = out_of_reach(original);
    }
    // In a forest, those that can reach the common root are in order.
    unconnected.retain(|group| group.iter().all(|v| v.index() < original.vertex_count()));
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
        variant: instance.variant(),
        left_out: Vec::new(),
    }
}

/// See [`Solution::unconnected`].
fn out_of_reach(instance: &Instance) -> Vec<Vec<VertexId>> {
    let usable = |edge| instance.ends(edge).iter().all(|&v| !instance.is_excluded(v));
    let mut groups = instance.groups(|v| instance.is_fixed(v), usable);
    if let ([all], Some(root)) = (&mut groups[..], instance.root()) {
        let reached: HashSet<VertexId> = instance.reach(root, usable).0.into_iter().collect();
        all.retain(|v| !reached.contains(v));
        groups.insert(0, vec![root]);
    }
    groups.retain(|group| !group.is_empty());
    if groups.len() > 1 { groups } else { Vec::new() }
}

pub(super) fn statistics(run: &Run<'_>) -> BTreeMap<&'static str, Statistics> {
    let is_planned =
        |entry: &Entry| run.pipeline.uses(entry.name) && entry.runs_on(run.units.variant);
    let entries = run.pipeline.entries().iter().zip(run.statistics());
    entries.filter(|own| is_planned(own.0)).map(|(entry, own)| (entry.name, own)).collect()
}

/// A solution of the input.
struct Answer {
    vertices: Vec<VertexId>,
    edges: Vec<EdgeId>,
    loss: Exact,
}

impl Answer {
    fn new(original: &Instance, (mut vertices, mut edges): Parts) -> Result<Self, TreeError> {
        vertices.sort_unstable();
        edges.sort_unstable();
        Ok(Self { loss: original.loss(&vertices, &edges)?, vertices, edges })
    }

    /// `None` only if there is no known tree, and constraints or arcs make it hard to find any.
    fn of(
        (original, instance): (&Instance, &Instance),
        run: &Run<'_>,
        known: Option<&KnownTree>,
    ) -> Result<Option<Self>, TreeError> {
        let (mut vertices, mut edges) = match (known, instance.lifting()) {
            (Some(known), Some(lifting)) => {
                let tree = lifting.lower(acyclic(instance, known).1.into_iter()).0;
                return Self::new(original, tree.sorted()).map(Some);
            }
            (None, Some(_)) => return Ok(None),
            (Some(known), None) => acyclic(instance, known),
            (None, None) => any_tree(instance),
        };
        // Only an exact graph is sure to have kept the cheapest of parallel edges.
        if known.is_none() || run.units.scale.rounded {
            let pairs: Vec<_> = edges.iter().map(|&edge| instance.ends(edge)).collect();
            edges = instance.edges_between(&pairs)?;
        }
        // An excluded vertex can only stand alone, where it is no better than the empty tree.
        vertices.retain(|&v| !original.is_excluded(v));
        let mut own = Self::new(instance, (vertices, edges))?;
        own.vertices.retain(|v| v.index() < original.vertex_count());
        own.edges.retain(|edge| edge.index() < original.edge_count());
        Ok(Some(own))
    }
}

/// `instance` is the `original` as a problem of one tree.
pub(super) fn conclude(
    both @ (original, instance): (&Instance, &Instance),
    run: &Run<'_>,
    knowledge: &Knowledge,
    part: Option<Part>,
) -> Result<Solution, SolveError> {
    // Of equal trees the run has the one found first, and the knowledge the repeatable one.
    let known = [knowledge.incumbent.best(), run.best_tree()];
    let known = known.into_iter().flatten().min_by_key(|tree| tree.cost);
    let invalid = |error: TreeError| SolveError::Unsound(error.to_string());
    let found = Answer::of(both, run, known.as_deref()).map_err(invalid)?;
    // The graph may lack a part of the start, or rank it too low.
    let start = run.options.start.clone().map(|start| Answer::new(original, start));
    let answers = found.into_iter().chain(start.transpose().map_err(invalid)?);
    let answer = answers.min_by(|a, b| (&a.loss - &b.loss).sign());

    let bound = run.bound();
    if !bound.is_finite() && answer.is_some() {
        return Err(SolveError::Unsound("every tree was discarded".into()));
    }
    let least = run.units.scale.loss(bound.min(Cost::LIMIT));
    let proved = known.as_ref().is_some_and(|tree| tree.cost == bound);
    let gap = answer.as_ref().map_or(Ordering::Greater, |own| (&own.loss - &least).sign());
    if let Some(Answer { loss, .. }) = &answer
        && (gap.is_lt() || (gap.is_gt() && proved && !run.units.scale.rounded))
    {
        let (loss, least) = (loss.cut(), least.cut());
        return Err(SolveError::Unsound(format!("a tree of {loss} has the bound {least}")));
    }
    let imprecise = run.units.scale.rounded
        && (known.zip(answer.as_ref()))
            .is_some_and(|(tree, own)| is_imprecise(instance, run, &own.loss, tree.cost));
    let status = match run.stop_reason() {
        Some(Stop::Panic { .. }) => Status::Interrupted,
        _ if !bound.is_finite() => Status::Infeasible,
        _ if gap.is_eq() || (proved && !imprecise) => Status::Optimal,
        Some(Stop::Limit(status)) if !proved => *status,
        _ if answer.is_none() => Status::Unknown,
        _ => Status::Feasible,
    };
    let objective = answer.as_ref().map(|own| run.units.objectives.of(&own.loss).cut());
    let (vertices, edges) = answer.map(|own| (own.vertices, own.edges)).unwrap_or_default();
    let solution = Solution {
        status,
        objective,
        bound: objective
            .filter(|_| gap.is_eq())
            .or(bound.is_finite().then(|| run.units.objectives.bound(&least))),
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
        variant: run.units.variant,
        left_out: run.left_out().iter().map(|own| own.0).collect(),
    };
    panic_in(run, &solution).map_or(Ok(solution), Err)
}

/// The error of a run in which a component has panicked.
pub fn panic_in(run: &Run<'_>, best: &Solution) -> Option<SolveError> {
    let Stop::Panic { component, message } = run.stop_reason()? else { return None };
    Some(SolveError::Panic { component, message: message.clone(), best: best.clone().into() })
}

/// A value dwarfs another if it is so many times larger.
const HUGE: f64 = 1e6;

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
    let mut values = values.filter(|&value| value != Decimal::ZERO);
    let ordinary =
        instance.lifting().filter(|_| error > Decimal::ZERO).map(|_| ordinary_sum(values.clone()));
    let mut amounts = [changeable, objective, earned].into_iter().chain(ordinary);
    !(amounts.all(|own| is_negligible_beside(own.cut())) || values.all(is_negligible_beside))
}

/// Without those that dwarf the median. With arcs or limits, it is not known which of them every tree pays.
fn ordinary_sum(values: impl Iterator<Item = Decimal>) -> Exact {
    let mut values = Vec::from_iter(values);
    values.sort_unstable();
    let most =
        values.get(values.len().saturating_sub(1) / 2).map_or(0.0, |median| HUGE * median.to_f64());
    values.into_iter().filter(|value| value.to_f64() <= most).sum()
}

/// Drops the costliest edge of each cycle. In a lifted instance it directs the edges away from the
/// root, breadth-first.
pub fn acyclic(instance: &Instance, known: &KnownTree) -> (Vec<VertexId>, Vec<EdgeId>) {
    if let Some(root) = instance.lifting().and(instance.root()) {
        // Both arcs between two vertices go by the id of the first.
        let key = |[u, v]: [VertexId; 2]| [u.min(v), u.max(v)];
        let pairs: HashSet<_> =
            known.edges.iter().map(|edge| key(instance.ends(EdgeId::new(edge)))).collect();
        return instance.reach(root, |edge| pairs.contains(&key(instance.ends(edge))));
    }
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
