//! Heuristics that find trees.

mod annealing;
mod ascend_and_prune;
mod extension;
mod grafting;
mod growth;
mod key_path;
mod key_vertex;
mod left_rooted;
mod living_tree;
mod lp_guided;
mod multistart;
mod passes;
mod recombination;
mod reroute;
mod rewiring;
mod rough;
mod shortest_path;
mod support;
mod top_up;
mod vertex_insertion;
mod window;

use prizecut_core::component::Registry;

pub(crate) fn register(registry: &mut Registry) {
    registry
        .add_heuristic::<shortest_path::ShortestPath>()
        .add_heuristic::<left_rooted::LeftRootedConstruction>()
        .add_heuristic::<lp_guided::LpGuided>()
        .add_heuristic::<extension::Extension>()
        .add_heuristic::<vertex_insertion::VertexInsertion>()
        .add_heuristic::<key_path::KeyPath>()
        .add_heuristic::<key_vertex::KeyVertex>()
        .add_heuristic::<ascend_and_prune::AscendAndPrune>()
        .add_heuristic::<recombination::Recombination>()
        .add_heuristic::<annealing::Annealing>()
        .add_heuristic::<grafting::Regraft>()
        .add_heuristic::<grafting::Regrowth>()
        .add_heuristic::<multistart::Multistart>()
        .add_heuristic::<reroute::Reroute>()
        .add_heuristic::<support::Support>()
        .add_heuristic::<top_up::TopUp>()
        .add_heuristic::<window::Window>();
}
