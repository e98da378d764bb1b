//! The heuristics of prizecut: primal ones find trees, dual ones find bounds.

mod dual;
mod primal;

use prizecut_core::component::Registry;

/// Adds the primal and dual heuristics.
pub fn register(registry: &mut Registry) {
    dual::register(registry);
    primal::register(registry);
}
