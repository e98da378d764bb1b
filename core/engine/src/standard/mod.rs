//! The components that no search can do without.

mod branching;
mod selection;
mod strategy;

use crate::declare::Registry;

/// Adds the branching rules, node selections and strategies.
pub fn register(registry: &mut Registry) {
    branching::register(registry);
    selection::register(registry);
    strategy::register(registry);
}
