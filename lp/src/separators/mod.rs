//! The separators.

mod cover;
mod directed_cut;
mod edge_pair;
mod flow_balance;
mod implication;
mod network;
mod overlap;
mod root_order;
mod subtour;
mod zero_half;

use prizecut_core::component::Registry;

/// Smaller values and violations are taken for rounding noise.
const TOLERANCE: f64 = 1e-5;

pub(crate) fn register(registry: &mut Registry) {
    registry
        .add_separator::<directed_cut::DirectedCut>()
        .add_separator::<subtour::Subtour>()
        .add_separator::<edge_pair::EdgePair>()
        .add_separator::<flow_balance::FlowBalance>()
        .add_separator::<implication::ImplicationCut>()
        .add_separator::<overlap::Overlap>()
        .add_separator::<cover::Cover>()
        .add_separator::<zero_half::ZeroHalf>()
        .add_separator::<root_order::RootOrder>();
}
