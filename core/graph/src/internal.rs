//! What the engine and the checks need besides. It may change in any release.

pub use crate::graph::inequalities::multipliers::{Priced, Terms};
pub use crate::graph::{
    ArcEdit, District, Edit, Expansion, PLACES, Position, Relaxed, Rows, Scribe, Snapshot,
    StoredGraph,
};
pub use crate::normalise::{
    Scale, Tier, normalise, normalise_for_variants, normalise_linearly, subdivision,
};

use std::sync::Arc;

use prizecut_model::backstage;
use prizecut_model::{ArcId, Control, EdgeId, VertexId};

use crate::relaxation::{Arborescence, Cut, LpLimits};
use crate::{Cost, Graph, Multipliers};

backstage! {
    /// The graph's own books, which no component may touch.
    Bookkeeping for Graph {
        fn new(
            prizes: Vec<Cost>, edges: Vec<([VertexId; 2], Cost)>, offset: Cost, unit: Cost,
        ) -> Self;
        fn of_arcs(
            prizes: Vec<Cost>, edges: Vec<([VertexId; 2], [Cost; 2])>, root: VertexId, rows: Rows,
            unit: Cost,
        ) -> Self;
        fn copy(self: &Self) -> Self;
        fn subgraph(self: &Self, edges: &[EdgeId]) -> (Self, Vec<VertexId>);
        fn bytes(self: &Self) -> usize;
        fn size(self: &Self) -> usize;
        fn shape(self: &Self) -> u32;
        fn is_sparse(self: &Self) -> bool;
        fn compact(self: &mut Self);
        fn set_frozen(self: &mut Self, frozen: bool);
        fn lower_cutoff(self: &mut Self, cost: Cost);
        fn reset_cutoff(self: &mut Self, cutoff: Cost, alone: Option<VertexId>);
        fn conclude(self: &mut Self);
        fn accepts(self: &Self, arcs: impl Iterator<Item = ArcId>) -> bool;
        fn first_edge_ids(self: &Self) -> Vec<EdgeId>;
        fn set_prices(self: &mut Self, prices: Arc<[f64]>);
        fn without_limits(self: Self) -> Self;
        fn ceiling(self: &Self) -> Cost;
        fn merger(self: &Self, edge: EdgeId) -> [VertexId; 2];

        fn visit(self: &mut Self, component: usize) -> u32;
        fn changed_since(self: &Self, v: VertexId, clock: u32) -> bool;
        fn label_edges(self: &mut Self);
        fn label(self: &Self, edge: EdgeId) -> EdgeId;

        fn position(self: &Self) -> Position;
        fn expand(self: &Self, vertices: &[VertexId], edges: &[EdgeId]) -> Expansion;
        fn footprint(self: &Self, then: Position) -> Expansion;
        fn successors(self: &Self, then: Position, flags: Expansion) -> Expansion;
        fn take_candidate(self: &mut Self) -> Option<(Cost, Expansion)>;

        fn repeat(self: &mut Self, edit: &Edit);
        fn borrow_journal(self: &mut Self) -> Option<Vec<Edit>>;
        fn return_journal(self: &mut Self, journal: Option<Vec<Edit>>) -> Vec<Edit>;
        fn scribe(self: &mut Self) -> &mut Option<Box<dyn Scribe>>;
    }
}

backstage! {
    /// What a proof reads of a bound's witness.
    Stating for Multipliers {
        fn terms(self: &Self) -> Terms<'_>;
        fn has_moats(self: &Self) -> bool;
        fn are_known(self: &Self) -> bool;
        fn can_state(graph: &Graph, arborescence: &Arborescence, cuts: &[Cut]) -> bool;
    }
}

backstage! {
    /// Sets the limits of an LP.
    Limiting for LpLimits<'_> {
        fn new(objective: f64, work: u64, control: &Control) -> LpLimits<'_>;
    }
}
