//! The construction by left-rooted distance as a local search: it grows from a whole tree.
//!
//! Terminals that do not quite pay for their own paths are attached on speculation, since several
//! may share one. Pruning drops them again if they do not.

use prizecut_core::algorithms::Dijkstra;
use prizecut_core::component::LocalSearch;
use prizecut_core::parallel::tabulate;
use prizecut_core::prelude::*;

use super::growth::grow;

component! {
    /// Extends a tree to the terminals whose prizes pay, or nearly pay, for their way to it.
    pub struct Extension("extension") {
        /// A second attempt attaches terminals up to this many times their prize away.
        speculation: f64 = 3.0, in 1.0..=1000.0;
    }
    scratch { paths: Dijkstra }
}

impl LocalSearch for Extension {
    fn improve(&mut self, graph: &Graph, start: &Tree, context: &mut Context<'_>) -> Option<Tree> {
        let mut prizes = tabulate(graph.vertex_slots(), |v| match VertexId::new(v) {
            t if graph.is_terminal(t) && graph.can_be_leaf(t) => graph.prize(t),
            _ => Cost::ZERO,
        });
        start.vertices().iter().for_each(|&v| prizes[v] = Cost::ZERO);
        let largest = prizes.iter().copied().max().filter(|&largest| largest > Cost::ZERO)?;

        let mut best: Option<Tree> = None;
        for factor in [1.0, self.speculation] {
            let reach = |prize: Cost| prize.scaled(factor).min(Cost::LIMIT);
            let wanted =
                |v: VertexId, distance| prizes[v] > Cost::ZERO && distance <= reach(prizes[v]);
            let seeds = best.as_ref().unwrap_or(start).vertices();
            let (limit, control) = (reach(largest), context.control());
            let tree =
                grow(graph, &mut self.paths, seeds, limit, control, |link| link.cost, wanted);
            best = best.into_iter().chain(tree).min_by_key(Tree::cost);
        }
        context.add_work(self.paths.take_work());
        best
    }
}
