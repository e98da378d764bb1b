//! What each activity has had, and what that has bought.

use prizecut_graph::Cost;

/// What an activity is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ActivityKind {
    /// A reduction test that is not run after every change or bound anyway.
    Test,
    /// A bound, with the heuristics and reduced-cost tests that follow it.
    Bound,
    /// The same for one of `search.reserve_bounds`.
    ReserveBound,
    /// A heuristic that intensifies or perseveres, with the local search that follows it.
    Heuristic,
    /// An exact method or a decomposition.
    Exact,
    /// Branch-and-bound, with all that runs at its nodes.
    Search,
}

/// The account of something that a strategy can [give a turn](crate::Contest::give_turn).
///
/// Gains are in *halvings*: 1 leaves half, and 2 a quarter. So they add up, and the last tenth of a
/// gap counts as much as the first.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Account {
    /// Its component's name, or `search`.
    pub name: &'static str,
    /// What it is.
    pub kind: ActivityKind,
    /// The turns that it has had.
    pub turns: u64,
    /// The work that they took.
    pub work: u64,
    /// Halvings of the root's edges and free vertices.
    pub graph_gain: f64,
    /// Halvings of the root's gap by a higher bound. For the search, of its own gap.
    pub bound_gain: f64,
    /// Halvings of the gap by a better tree.
    pub tree_gain: f64,
    /// For a bound or the search: the highest that it has reached, if any.
    #[serde(skip)]
    pub bound: Option<Cost>,
    /// For a bound: the work of one call at a node, as last measured.
    #[serde(skip)]
    pub node_work: u64,
    /// Whether its last turn ended with work to spare.
    #[serde(skip)]
    pub has_stalled: bool,
}

impl Account {
    pub(crate) fn new(name: &'static str, kind: ActivityKind) -> Self {
        Self {
            name,
            kind,
            turns: 0,
            work: 0,
            graph_gain: 0.0,
            bound_gain: 0.0,
            tree_gain: 0.0,
            bound: None,
            node_work: 0,
            has_stalled: false,
        }
    }
}
