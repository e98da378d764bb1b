//! The contents of a checkpoint. All costs are in ticks of its own scale.

use std::collections::HashMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Frontier;
use super::scale::StoredScale;
use crate::graph::StoredGraph;
use crate::normalise::Scale;
use crate::search::{OpenNode, Path, Step};
use crate::{Cost, Decision, Graph, Instance, KnownTree, VertexId};

#[derive(Clone, Copy, Serialize, Deserialize)]
enum Action {
    #[serde(rename = "f")]
    Fix,
    #[serde(rename = "d")]
    Delete,
    #[serde(rename = "c")]
    Confine,
}

#[derive(Serialize, Deserialize)]
struct StoredTree {
    cost: i64,
    vertices: Vec<usize>,
    edges: Vec<usize>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Stored {
    #[serde(flatten)]
    scale: StoredScale,
    bound: i64,
    nodes: u64,
    best: Option<StoredTree>,
    /// None if the best tree is optimal.
    root: Option<StoredGraph>,
    /// Path `i + 1` is the earlier path that entry `i` names, and one action on an origin. Path 0
    /// is empty.
    paths: Vec<(usize, Action, usize)>,
    /// The path and bound of each open node. None before the first branching.
    open: Option<Vec<(usize, i64)>>,
    /// Whether the search has chosen to do with its first bound.
    first_bound_only: bool,
}

/// A run as it was saved.
pub(crate) struct Resumed {
    pub scale: Scale,
    pub bound: Cost,
    pub nodes: u64,
    pub best: Option<Arc<KnownTree>>,
    /// `None` if the best tree is optimal.
    pub root: Option<Graph>,
    /// `None` before the first branching.
    pub open: Option<Vec<OpenNode>>,
}

impl Stored {
    pub fn new(
        scale: &Scale,
        bound: Cost,
        nodes: u64,
        best: Option<&KnownTree>,
        frontier: Frontier<'_>,
    ) -> Self {
        let (root, open) = match frontier {
            Frontier::Whole(graph) => (Some(graph), None),
            Frontier::Open(graph, open) => (Some(graph), Some(open)),
            Frontier::Solved => (None, None),
        };
        let first_bound_only = open.iter().flatten().any(|node| node.first_bound_only);
        let (mut paths, mut numbers) = (Vec::new(), HashMap::new());
        let mut store =
            |node: &OpenNode| (number(&node.path, &mut paths, &mut numbers), node.bound.ticks());
        let open = open.map(|open| open.iter().map(&mut store).collect());
        let best = best.map(|tree| StoredTree {
            cost: tree.cost.ticks(),
            vertices: tree.vertices.iter().collect(),
            edges: tree.edges.iter().collect(),
        });
        let (scale, bound) = (StoredScale::new(scale), bound.ticks());
        let root = root.map(StoredGraph::new);
        Self { scale, bound, nodes, best, root, paths, open, first_bound_only }
    }

    /// `None` if some number is out of range.
    pub fn resume(self, instance: &Instance) -> Option<Resumed> {
        let Self { nodes, first_bound_only, .. } = self;
        let cost =
            |ticks| Some(Cost::new(ticks)).filter(|c| (Cost::ZERO..=Cost::INFINITE).contains(c));
        let scale = self.scale.restore()?;
        let size = (instance.vertex_count(), instance.edge_count());
        let best = match self.best {
            Some(StoredTree { cost: ticks, vertices, edges }) => {
                (vertices.iter().all(|&v| v < size.0) && edges.iter().all(|&e| e < size.1))
                    .then_some(())?;
                let (vertices, edges) =
                    (vertices.into_iter().collect(), edges.into_iter().collect());
                Some(Arc::new(KnownTree { cost: cost(ticks)?, vertices, edges }))
            }
            None => None,
        };
        let root = match &self.root {
            Some(root) => Some(root.restore(size, scale.unit)?),
            None => None,
        };

        let by_origin = root.as_ref().map(Graph::by_origin);
        let mut paths = vec![Path::default()];
        for (before, action, origin) in self.paths {
            let origin = (origin < size.0).then(|| VertexId::new(origin))?;
            by_origin.as_ref()?(origin)?;
            let path = paths.get(before)?.then(match action {
                Action::Fix => Step::Decide(Decision::new(origin, true)),
                Action::Delete => Step::Decide(Decision::new(origin, false)),
                Action::Confine => Step::Confine(origin),
            });
            paths.push(path);
        }
        let node = |(path, bound): (usize, i64)| {
            Some(OpenNode { path: paths.get(path)?.clone(), bound: cost(bound)?, first_bound_only })
        };
        let open = match self.open {
            Some(open) => Some(open.into_iter().map(node).collect::<Option<_>>()?),
            None => None,
        };
        Some(Resumed { scale, bound: cost(self.bound)?, nodes, best, root, open })
    }
}

/// The number of a path, after entering those of its prefixes that are new.
fn number(
    path: &Path,
    paths: &mut Vec<(usize, Action, usize)>,
    numbers: &mut HashMap<usize, usize>,
) -> usize {
    let (mut new, mut known) = (Vec::new(), 0);
    for (identity, step) in path.links() {
        if let Some(&number) = numbers.get(&identity) {
            known = number;
            break;
        }
        new.push((identity, step));
    }
    for (identity, step) in new.into_iter().rev() {
        let action = match step {
            Step::Decide(decision) if decision.include => Action::Fix,
            Step::Decide(_) => Action::Delete,
            Step::Confine(_) => Action::Confine,
        };
        paths.push((known, action, step.vertex().index()));
        known = paths.len();
        numbers.insert(identity, known);
    }
    known
}
