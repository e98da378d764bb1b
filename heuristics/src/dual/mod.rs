//! Heuristics that bound the optimum from below.

mod ascent;
mod dual_ascent;
mod lagrangian;
mod moat;

use prizecut_core::component::Registry;

pub(crate) fn register(registry: &mut Registry) {
    registry.add_bound::<dual_ascent::DualAscent>().add_bound::<lagrangian::Lagrangian>();
}
