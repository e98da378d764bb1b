//! The contents of a checkpoint. All costs are in ticks of its own scale.

use std::collections::HashMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::scale::StoredScale;
use crate::graph::StoredGraph;
use crate::normalise::Scale;
use crate::search::{Frontier, OpenNodes, Path, Step};
use crate::{Cost, Decision, Graph, Instance, KnownTree, Tactic, VertexId};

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
    /// That of the open nodes. None in format 1.
    tactic: Option<StoredTactic>,
    /// Format 1 knows two tactics: the cheap one and the default.
    #[serde(default, skip_serializing)]
    first_bound_only: bool,
}

#[derive(Serialize, Deserialize)]
struct StoredTactic {
    /// None for all.
    bounds: Option<usize>,
    reserve: bool,
    intensive: bool,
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

/// A run as it was saved.
pub(crate) struct Resumed {
    pub scale: Scale,
    pub bound: Cost,
    pub nodes: u64,
    pub best: Option<Arc<KnownTree>>,
    /// `None` if the best tree is optimal.
    pub root: Option<Graph>,
    /// `None` before the first branching.
    pub open: Option<OpenNodes>,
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
        let tactic = open.as_ref().map(|open| open.tactic.into());
        let (mut paths, mut numbers) = (Vec::new(), HashMap::new());
        let mut store =
            |(path, bound): &(Path, Cost)| (number(path, &mut paths, &mut numbers), bound.ticks());
        let open = open.map(|open| open.nodes.iter().map(&mut store).collect());
        let best = best.map(|tree| StoredTree {
            cost: tree.cost.ticks(),
            vertices: tree.vertices.iter().collect(),
            edges: tree.edges.iter().collect(),
        });
        let (scale, bound) = (StoredScale::new(scale), bound.ticks());
        let root = root.map(StoredGraph::new);
        Self { scale, bound, nodes, best, root, paths, open, tactic, first_bound_only: false }
    }

    /// `None` if some number is out of range.
    pub fn resume(self, instance: &Instance) -> Option<Resumed> {
        let old = if self.first_bound_only { Tactic::CHEAP } else { Tactic::default() };
        let (nodes, tactic) = (self.nodes, self.tactic.map_or(old, Tactic::from));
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
        let node = |(path, bound): (usize, i64)| Some((paths.get(path)?.clone(), cost(bound)?));
        let open = match self.open {
            Some(open) => Some(OpenNodes {
                tactic,
                nodes: open.into_iter().map(node).collect::<Option<_>>()?,
            }),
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
