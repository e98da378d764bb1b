//! The bottleneck Steiner distance test (Duin and Volgenant), through the fixed vertices.
//!
//! An edge that costs more than every stretch of a walk between its ends is in no optimal tree.
//! Unlike `walk`, this sees the whole graph.

use prizecut_core::algorithms::Relays;
use prizecut_core::prelude::*;

component! {
    /// Deletes an edge that costs more than the bottleneck Steiner distance between its ends.
    pub struct Bottleneck("bottleneck") {}
    supports { witnesses: false, districts: true }
}

impl ReductionTest for Bottleneck {
    fn reduce(&mut self, graph: &mut Graph, context: &mut Context<'_>) {
        let costliest = graph.edges().map(|edge| graph.cost(edge)).max().unwrap_or_default();
        let Some(relays) = Relays::new(graph, costliest, context.control()) else { return };
        context.add_work(Relays::work(graph));
        let undercut =
            |&edge: &EdgeId| relays.shorten(graph.ends(edge), graph.cost(edge)) < graph.cost(edge);
        for edge in graph.edges().filter(undercut).collect::<Vec<_>>() {
            graph.delete_edge(edge);
        }
    }
}

#[cfg(test)]
mod tests {
    use prizecut_core::conformance::after;

    use super::*;

    #[test]
    fn only_the_longest_stretch_counts() {
        assert_eq!(
            after::<Bottleneck>("0-1:2 1-2:2 2-3:2 0-3:3 0! 1! 2! 3!"),
            "0-1:2 1-2:2 2-3:2 0! 1! 2! 3!"
        );
        let graph = "0-1:2 0-3:3 1-2:2 2-3:2 0! 1! 3!";
        assert_eq!(after::<Bottleneck>(graph), graph);
    }
}
