//! The branching rules.

mod candidates;
mod fractional;
mod pseudo_cost;
mod strong;
mod vertex;

use crate::declare::Registry;

pub(crate) fn register(registry: &mut Registry) {
    registry.add_branching::<vertex::TreeVertex>();
    registry.add_branching::<fractional::Fractional>();
    registry.add_branching::<pseudo_cost::PseudoCost>();
    registry.add_branching::<strong::Strong>();
}
