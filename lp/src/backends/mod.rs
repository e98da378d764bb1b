//! The LP backends. The first one registered is the default.

mod clarabel;
mod detached;
#[cfg(feature = "highs")]
mod highs;
#[cfg(feature = "highs")]
#[allow(unsafe_code)]
mod highs_api;
#[cfg(feature = "highs")]
mod highs_thread;

use prizecut_core::component::Registry;

pub(crate) fn register(registry: &mut Registry) {
    #[cfg(feature = "highs")]
    registry.add_backend::<highs::Highs>();
    #[cfg(not(feature = "highs"))]
    registry
        .note_absent("highs", "this build has no HiGHS: use `clarabel`, or the feature `highs`");
    registry.add_backend::<clarabel::Clarabel>();
}
