//! What solves a graph or a part of it outright: the exact methods, the decompositions, and the
//! reduction tests that run the width programme on narrow regions.

mod blocks;
mod enclaves;
mod fixed_pairs;
mod programme;
mod subsets;
mod width;

use prizecut_core::component::Registry;

/// Adds them all.
pub fn register(registry: &mut Registry) {
    registry
        .add_reduction::<enclaves::Enclaves>()
        .add_reduction::<enclaves::WideEnclaves>()
        .add_exact_method::<width::Width>()
        .add_exact_method::<subsets::Subsets>()
        .add_decomposition::<blocks::CutVertices>()
        .add_decomposition::<fixed_pairs::FixedPairs>();
}
