//! The contents of a checkpoint. All costs are in ticks of its own scale.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use prizecut_graph::internal::{Scale, StoredGraph, normalise};
use prizecut_graph::{Cost, Graph};
use prizecut_model::internal::{Losses, lock};
use prizecut_model::{Instance, VertexId};
use serde::{Deserialize, Serialize};

use super::file::Body;
use super::nodes::{self, Link, NodeList, StoredNode};
use super::scale::{StoredObjectives, StoredScale};
use crate::run::{Forecast, KnownTree, Past, Run};
use crate::search::{Frontier, OpenNodes};
use crate::stage::Tactic;

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Stored {
    #[serde(flatten)]
    pub scale: StoredScale,
    /// None before format 3.
    pub objectives: Option<StoredObjectives>,
    /// On the whole problem, also in a part.
    pub bound: i64,
    /// The nodes, work and thread time of all runs so far; in a part, since the split.
    pub nodes: u64,
    #[serde(default)]
    pub work: u64,
    #[serde(default)]
    pub seconds: f64,
    pub best: Option<StoredTree>,
    /// None if nothing is left to search.
    pub root: Option<StoredGraph>,
    pub paths: Vec<Link>,
    /// None before the first branching.
    pub open: Option<Vec<StoredNode>>,
    /// That of the open nodes. None in format 1.
    pub tactic: Option<StoredTactic>,
    /// Format 1 knows two tactics: the cheap one and the default.
    #[serde(default, skip_serializing)]
    first_bound_only: bool,
    /// See [`Contest::commit`](crate::Contest::commit).
    #[serde(default)]
    pub committed: bool,
    #[serde(default)]
    pub forecast: Forecast,
    pub part: Option<StoredPart>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct StoredTree {
    pub cost: i64,
    vertices: Vec<usize>,
    edges: Vec<usize>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct StoredTactic {
    /// None for all.
    bounds: Option<usize>,
    reserve: bool,
    intensive: bool,
}

/// Says that a checkpoint has only some of the open nodes.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct StoredPart {
    /// The name of the split.
    pub split: String,
    /// From 1 to `count`.
    pub number: usize,
    pub count: usize,
    /// A bound on all the other nodes.
    pub others: i64,
}

/// A run as it was saved.
pub(crate) struct Resumed {
    pub scale: Scale,
    pub bound: Cost,
    pub past: Past,
    pub best: Option<Arc<KnownTree>>,
    /// `None` if nothing is left to search.
    pub root: Option<Graph>,
    /// `None` before the first branching.
    pub open: Option<OpenNodes>,
}

impl Resumed {
    /// A run that has done nothing yet.
    pub fn fresh(scale: Scale, graph: Graph, best: Option<Arc<KnownTree>>) -> Self {
        Self {
            scale,
            bound: Cost::ZERO,
            past: Past::default(),
            best,
            root: Some(graph),
            open: None,
        }
    }
}

/// `None` if out of range.
pub(super) fn cost(ticks: i64) -> Option<Cost> {
    Some(Cost::new(ticks)).filter(|cost| (Cost::ZERO..=Cost::INFINITE).contains(cost))
}

impl From<Tactic> for StoredTactic {
    fn from(Tactic { bounds, reserve, intensive, .. }: Tactic) -> Self {
        Self { bounds: (bounds < usize::MAX).then_some(bounds), reserve, intensive }
    }
}

impl From<StoredTactic> for Tactic {
    fn from(StoredTactic { bounds, reserve, intensive }: StoredTactic) -> Self {
        Self { bounds: bounds.unwrap_or(usize::MAX), reserve, intensive, persistent: false }
    }
}

impl StoredTree {
    pub fn new(tree: &KnownTree) -> Self {
        let (vertices, edges) = (tree.vertices.iter().collect(), tree.edges.iter().collect());
        Self { cost: tree.cost.ticks(), vertices, edges }
    }

    /// The tree again, given the instance's size. `None` if some number is out of range.
    pub fn restore(&self, size: (usize, usize)) -> Option<Arc<KnownTree>> {
        let bits = |ids: &[usize], count| {
            ids.iter().map(|&id| (id < count).then_some(id)).collect::<Option<_>>()
        };
        let (vertices, edges) = (bits(&self.vertices, size.0)?, bits(&self.edges, size.1)?);
        Some(Arc::new(KnownTree { cost: cost(self.cost)?, vertices, edges }))
    }
}

impl Body for StoredTree {
    const NOUN: &str = "tree";
    const VERSION: u32 = 1;

    fn is_consistent(&self) -> bool {
        cost(self.cost).is_some()
    }
}

impl Body for Stored {
    const NOUN: &str = "checkpoint";
    const VERSION: u32 = 4;

    fn is_consistent(&self) -> bool {
        let fits = |part: &StoredPart| {
            (1..=part.count).contains(&part.number)
                && cost(part.others).is_some()
                && part.split.bytes().all(|byte| byte.is_ascii_hexdigit())
                && self.root.is_some() == self.open.is_some()
        };
        self.scale.restore().is_some()
            && self.objectives.as_ref().is_none_or(|own| own.restore().is_some())
            && cost(self.bound).is_some()
            && self.best.as_ref().is_none_or(StoredTree::is_consistent)
            && (self.root.is_some() || self.open.is_none())
            && nodes::fit(&self.paths, self.open_nodes())
            && self.part.as_ref().is_none_or(fits)
    }
}

impl Stored {
    /// The `frontier` must have been taken before, so that the best tree is at least as good as
    /// the one that closed any node.
    pub fn new(run: &Run<'_>, frontier: Frontier<'_>, part: Option<StoredPart>) -> Self {
        let (root, open) = match frontier {
            Frontier::Whole(graph) => (Some(graph), None),
            Frontier::Open(graph, open) => (Some(graph), Some(open)),
            Frontier::Solved => (None, None),
        };
        let mut list = NodeList::default();
        open.iter().for_each(|open| list.add_open(&open.nodes));
        Self {
            scale: StoredScale::new(&run.units.scale),
            objectives: Some(StoredObjectives::new(&run.units.objectives)),
            bound: run.bound().ticks(),
            nodes: run.effort.nodes.load(Relaxed),
            work: run.effort.work.load(Relaxed),
            seconds: run.thread_seconds(),
            best: run.best_tree().as_deref().map(StoredTree::new),
            root: root.map(StoredGraph::new),
            paths: list.links,
            open: open.is_some().then_some(list.nodes),
            tactic: open.as_ref().map(|open| open.tactic.into()),
            first_bound_only: false,
            committed: open.as_ref().is_some_and(|open| open.is_committed),
            forecast: lock(&run.effort.forecast).clone(),
            part,
        }
    }

    pub fn open_nodes(&self) -> &[StoredNode] {
        self.open.as_deref().unwrap_or_default()
    }

    /// Replaces the open nodes. With none, nothing is left to search.
    pub fn set_open_nodes(&mut self, list: NodeList) {
        self.root.take_if(|_| list.nodes.is_empty());
        (self.paths, self.open) = (list.links, self.root.is_some().then_some(list.nodes));
    }

    pub fn tactic(&self) -> Tactic {
        let old = if self.first_bound_only { Tactic::CHEAP } else { Tactic::default() };
        self.tactic.map_or(old, Tactic::from)
    }

    /// Infinite if there is no tree.
    pub fn best_cost(&self) -> Cost {
        self.best.as_ref().map_or(Cost::INFINITE, |tree| Cost::new(tree.cost))
    }

    /// The bound on the nodes that are elsewhere.
    pub fn ceiling(&self) -> Cost {
        self.part.as_ref().map_or(Cost::INFINITE, |part| Cost::new(part.others))
    }

    /// The expected work below each open node, if enough nodes have been processed to say.
    pub fn subtrees(&self) -> Option<Vec<f64>> {
        let (scale, below) = (self.scale.restore()?, self.forecast.subtrees()?);
        let depths = nodes::depths(&self.paths);
        let work = |&(path, bound): &StoredNode| {
            let level = Forecast::level(&scale, Cost::new(bound), self.best_cost(), depths[path]);
            level.map_or(0.0, &below)
        };
        Some(self.open_nodes().iter().map(work).collect())
    }

    /// `None` if some number is out of range.
    pub fn resume(self, instance: &Instance) -> Option<Resumed> {
        let (scale, size) =
            (self.scale.restore()?, (instance.vertex_count(), instance.edge_count()));
        let best = self.best.as_ref().map_or(Some(None), |tree| tree.restore(size).map(Some))?;
        // The limits are the instance's own, and are not stored.
        let first = instance.lifting().and_then(|_| normalise(instance).ok()).map(|own| own.0);
        let root = self.root.as_ref().map(|root| root.restore(size, scale.unit, first.as_ref()));
        let root = root.map_or(Some(None), |root| root.map(Some))?;
        let (tactic, ceiling) = (self.tactic(), self.ceiling());
        let open = match root.as_ref().zip(self.open) {
            Some((root, open)) => {
                let by_origin = root.by_origin();
                let origin = |index| {
                    (index < size.0)
                        .then(|| VertexId::new(index))
                        .filter(|&v| by_origin(v).is_some())
                };
                let nodes = nodes::restore(&self.paths, &open, origin)?;
                Some(OpenNodes { tactic, is_committed: self.committed, nodes })
            }
            None => None,
        };
        let Self { nodes, work, seconds, forecast, .. } = self;
        let bound = cost(self.bound)?;
        Some(Resumed {
            scale,
            bound,
            past: Past { nodes, work, seconds, forecast, ceiling, ..Past::default() },
            best,
            root,
            open,
        })
    }
}
