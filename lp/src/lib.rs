//! The LP relaxation of prizecut: its formulations, separators and backends.

#[cfg(test)]
mod article_tests;
mod backends;
mod cutting_planes;
mod first_order;
mod flows;
mod formulation;
mod lanes;
mod max_flow;
mod program;
mod safe_bound;
mod separators;

use prizecut_core::component::Registry;

pub use max_flow::{FlowNetwork, MaxFlow};

/// Adds the LP bound, the backends of this build and the separators.
pub fn register(registry: &mut Registry) {
    registry.add_bound::<cutting_planes::CuttingPlanes>();
    registry.add_bound::<first_order::FirstOrder>();
    registry.add_bound::<flows::Flows>();
    backends::register(registry);
    separators::register(registry);
}
