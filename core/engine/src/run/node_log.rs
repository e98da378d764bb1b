//! What a run tells of each node of its search.

use std::borrow::Cow;
use std::time::Duration;

use prizecut_model::{Decimal, VertexId};

/// One node, once it has been processed. See [`Options::on_node`](crate::Options::on_node).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct NodeRecord {
    /// Which search of the run it belongs to, from 1. A strategy may give one up and start another.
    pub search: u64,
    /// See [`Context::node_id`](crate::Context::node_id).
    pub id: u64,
    /// `None` at the root of a search.
    pub parent: Option<u64>,
    /// The branchings above it.
    pub depth: usize,
    /// What sets it apart from its parent.
    pub branch: Option<NodeBranch>,
    /// Its bound when it began and when it ended, as objectives. `None` if it has no tree at all.
    pub bounds: [Option<Decimal>; 2],
    /// The objective of the best tree when it ended.
    pub best: Option<Decimal>,
    /// The vertices, the edges and the fixed vertices that its graph had left.
    pub size: [usize; 3],
    /// How it ended.
    pub end: NodeEnd,
    /// The work that it took.
    pub work: u64,
    /// When it began and ended, since the solve did.
    pub times: [Duration; 2],
    /// The thread that processed it, from 0.
    pub thread: usize,
    /// What components have [added](crate::Context::add_feature), in order.
    pub features: Vec<(Cow<'static, str>, f64)>,
}

/// A decision in the input's ids. A merged vertex goes by one of those that it stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NodeBranch {
    /// `None` for a vertex of the solver's own, such as the sink of a group.
    pub vertex: Option<VertexId>,
    /// If the decision is about an arc into that vertex: its tail.
    pub tail: Option<VertexId>,
    /// Whether the tree must have it, as opposed to lacking it.
    pub include: bool,
}

/// How a node ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NodeEnd {
    /// It has children.
    Branched,
    /// It has no better tree, by this component's word. `(spanning)` means that all its vertices were
    /// fixed, and `(cutoff)` that its decision or a better tree was enough.
    Closed(&'static str),
    /// The run stopped, and it stays open.
    Unfinished,
}
