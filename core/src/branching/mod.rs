//! The branching rules.

mod candidates;
mod pseudo_cost;
mod strong;
mod vertex;

use crate::prelude::*;

pub(crate) fn register(registry: &mut Registry) {
    registry.add_branching::<vertex::TreeVertex>();
    registry.add_branching::<pseudo_cost::PseudoCost>();
    registry.add_branching::<strong::Strong>();
}
