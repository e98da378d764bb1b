//! What a stem costs in reduced costs.
//!
//! The root is no inner vertex of a stem, so the tree enters the stem at one of its leaves. It has a
//! path from the root to that leaf, all the stem's arcs directed away from there, and a path from
//! any other leaf on to a leaf of the tree. These share no arc.

use std::sync::Arc;

use prizecut_core::prelude::*;

use crate::reduced_paths::ReducedPaths;

pub(super) struct Prices {
    dual: Arc<Dual>,
    paths: ReducedPaths,
    slack: Cost,
}

impl Prices {
    /// `None` without reduced costs under a fixed root.
    pub fn new(graph: &Graph, context: &mut Context<'_>) -> Option<Self> {
        let (dual, mut paths) =
            (context.dual(graph).filter(|dual| dual.root.is_some())?, ReducedPaths::default());
        let slack = graph.slack(dual.lower);
        paths.find(graph, &dual, context).then_some(Self { dual, paths, slack })
    }

    /// Whether no tree below the cutoff can afford a stem. Each node but the first comes with an
    /// earlier one and the arc from there, and `leaves` has the places and vertices of its leaves.
    /// `turns` gets, by node, how much more the arcs cost if they lead away from there.
    pub fn exceed_slack(
        &self,
        turns: &mut Vec<Cost>,
        arcs: impl Iterator<Item = (usize, ArcId)>,
        leaves: impl Iterator<Item = (usize, VertexId)> + Clone,
    ) -> bool {
        // No sum can overflow, and one such term is too much already.
        let price =
            |cost: Cost| cost.min(self.slack + Cost::new(1)).min(Cost::LIMIT.scaled(1.0 / 16.0));
        turns.clear();
        turns.push(Cost::ZERO);
        let mut total = Cost::ZERO;
        for (parent, arc) in arcs {
            let [down, up] = [arc, arc.reversed()].map(|arc| price(self.dual.arcs[arc]));
            total += down;
            turns.push(turns[parent] + up - down);
        }
        leaves.clone().all(|(entry, v)| {
            let others = leaves.clone().filter(|leaf| leaf.0 != entry);
            let onward = others.map(|leaf| self.paths.to_leaf.distance(leaf.1)).max();
            let ends = self.paths.from_root.distance(v) + onward.unwrap_or_default();
            total + turns[entry] + ends > self.slack
        })
    }
}
