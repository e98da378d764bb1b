//! What the checks need besides. It may change in any release.

pub use crate::declare::profile::Profile;
pub use crate::run::{
    Activity, Bookmark, Call, Knowledge, LeftOut, Needs, Observer, Reception, Run, Setup,
    SolvedPart, StageKind, Token, Toolbox, Units,
};
pub use crate::solve::{Means, Narrowed, Variants, acyclic, exhaust, panic_in, solve_on, tree_of};
pub use crate::stage::Stage;

use prizecut_model::{EdgeId, backstage};

use prizecut_graph::internal::Expansion;
use prizecut_graph::{Cost, Graph};

use crate::declare::Entry;
use crate::pipeline::Pipeline;
use crate::run::{Decision, KnownTree};

backstage! {
    /// What a pipeline is made of.
    Listing for Pipeline {
        fn entries(self: &Self) -> &[Entry];
        fn profile(self: &Self, slot: usize) -> Profile;
    }
}

backstage! {
    /// Makes the trees that a run is told of.
    Assuming for KnownTree {
        fn new(cost: Cost, expansion: &Expansion) -> Self;
        fn bare(cost: Cost) -> Self;
        fn edge_ids(self: &Self) -> Vec<EdgeId>;
    }
}

backstage! {
    /// Makes a decision, and nothing that follows from it.
    Deciding for Decision {
        fn apply(self: Self, graph: &mut Graph);
    }
}
