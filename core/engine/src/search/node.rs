//! Open nodes: a shared snapshot of the parent's graph, and one more step.

use std::sync::Arc;

use prizecut_graph::internal::Snapshot;
use prizecut_graph::{Cost, Graph};
use prizecut_model::{Rng, VertexId};

use super::connected_parts;
use crate::run::{Bookmark, Decision};
use crate::stage::NodeState;

/// What sets a node apart from its parent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    Decide(Decision),
    /// Only the component of this vertex is kept.
    Confine(VertexId),
}

impl Step {
    pub fn vertex(self) -> VertexId {
        match self {
            Self::Decide(decision) => decision.vertex,
            Self::Confine(v) => v,
        }
    }

    /// The same step on other names for its vertices, if they have any.
    fn renamed(self, name: impl Fn(VertexId) -> Option<VertexId>) -> Option<Self> {
        match self {
            Self::Decide(decision) => decision.renamed(name).map(Self::Decide),
            Self::Confine(v) => name(v).map(Self::Confine),
        }
    }

    fn mixed_into(self, seed: u64) -> u64 {
        let side = matches!(self, Self::Decide(Decision { include: true, .. }));
        Rng::new(seed ^ (2 * self.vertex().index() as u64 + u64::from(side))).bits()
    }

    /// Applies the step and nothing that follows from it.
    pub fn apply(self, graph: &mut Graph) {
        match self {
            Self::Decide(decision) => decision.apply(graph),
            Self::Confine(kept) => {
                let mut parts = connected_parts(graph);
                let others: Vec<_> =
                    graph.vertices().filter(|&v| parts.find(v) != parts.find(kept)).collect();
                others.into_iter().for_each(|v| graph.delete_vertex(v));
            }
        }
    }
}

/// The steps from the root to a node, on origins. Siblings share all but the last.
#[derive(Clone, Debug, Default)]
pub(crate) struct Path(Option<Arc<(Step, Path)>>);

impl Path {
    pub fn then(&self, step: Step) -> Self {
        Self(Some(Arc::new((step, self.clone()))))
    }

    /// The steps, last first, each with a number that only paths sharing that step have.
    pub fn links(&self) -> impl Iterator<Item = (usize, Step)> {
        let links = std::iter::successors(self.0.as_ref(), |link| link.1.0.as_ref());
        links.map(|link| (Arc::as_ptr(link).addr(), link.0))
    }

    /// The number of branchings.
    pub fn depth(&self) -> usize {
        self.links().filter(|link| matches!(link.1, Step::Decide(_))).count()
    }

    pub fn last_decision(&self) -> Option<Decision> {
        match self.links().next()?.1 {
            Step::Decide(decision) => Some(decision),
            Step::Confine(_) => None,
        }
    }
}

impl Drop for Path {
    /// Unlinks in a loop: a deep search would overflow the stack.
    fn drop(&mut self) {
        while let Some((_, mut rest)) = self.0.take().and_then(Arc::into_inner) {
            self.0 = rest.0.take();
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub snapshot: Snapshot,
    /// What to do to the snapshot's graph, in its ids.
    pub steps: Vec<Step>,
    pub path: Path,
    pub state: NodeState,
    /// Depends on the path alone, so that a node is processed alike on any worker.
    pub seed: u64,
    /// The parent's seed, which names it in a trace.
    pub parent: u64,
    /// Where an observer has left its parent.
    pub bookmark: Option<Bookmark>,
}

impl Node {
    pub fn root(snapshot: Snapshot, state: NodeState) -> Self {
        Self {
            snapshot,
            steps: Vec::new(),
            path: Path::default(),
            state,
            seed: 0,
            parent: 0,
            bookmark: None,
        }
    }

    /// Any node below this one, which must be the root, with the root's graph and memories.
    pub fn descendant(mut self, path: Path, bound: Cost) -> Self {
        let by_origin = self.snapshot.ancestor().by_origin();
        let mut lasting: Vec<Step> = path.links().map(|link| link.1).collect();
        lasting.reverse();
        for step in lasting {
            (self.parent, self.seed) = (self.seed, step.mixed_into(self.seed));
            self.steps.extend(step.renamed(&by_origin));
        }
        self.state = NodeState { lower: bound, ..self.state.handed_down(path.depth()) };
        Self { path, ..self }
    }

    /// A child of this node, whose graph and state are now as given.
    pub fn child(&self, snapshot: Snapshot, state: &NodeState, step: Step, graph: &Graph) -> Self {
        let lasting = step.renamed(|v| Some(graph.origin(v))).unwrap_or(step);
        let state = state.clone().handed_down(usize::from(matches!(step, Step::Decide(_))));
        Self {
            snapshot,
            steps: vec![step],
            path: self.path.then(lasting),
            state,
            seed: lasting.mixed_into(self.seed),
            parent: self.seed,
            bookmark: None,
        }
    }
}
