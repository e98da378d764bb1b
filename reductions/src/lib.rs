//! The reduction tests of prizecut, one a file.

mod arc_degree;
mod bottleneck;
mod capacity;
mod degree;
mod degree_k;
mod detour;
mod detours;
mod domination;
mod extended;
mod implications;
mod nearest_vertex;
mod probing;
mod reachability;
mod reduced_cost;
mod reduced_paths;
mod regions;
mod rooting;
mod shared_neighbour;
mod short_links;
mod special_distance;
mod star;
mod terminal_links;
mod walk;

use prizecut_core::component::Registry;

/// Adds the reduction tests.
pub fn register(registry: &mut Registry) {
    registry
        .add_reduction::<degree::Degree>()
        .add_reduction::<reachability::Reachability>()
        .add_reduction::<walk::Walk>()
        .add_reduction::<special_distance::SpecialDistance>()
        .add_reduction::<star::Star>()
        .add_reduction::<degree_k::DegreeK>()
        .add_reduction::<nearest_vertex::NearestVertex>()
        .add_reduction::<short_links::ShortLinks>()
        .add_reduction::<regions::Regions>()
        .add_reduction::<implications::Implications>()
        .add_reduction::<reduced_cost::ReducedCost>()
        .add_reduction::<rooting::Rooting>()
        .add_reduction::<probing::Probing>()
        .add_reduction::<bottleneck::Bottleneck>()
        .add_reduction::<terminal_links::TerminalLinks>()
        .add_reduction::<domination::Domination>()
        .add_reduction::<shared_neighbour::SharedNeighbour>()
        .add_reduction::<extended::Extended>()
        .add_reduction::<arc_degree::ArcDegree>()
        .add_reduction::<detour::Detour>()
        .add_reduction::<capacity::Capacity>();
}
