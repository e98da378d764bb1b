//! Branching where a fractional solution has most to lose.
//!
//! Deleting a vertex hurts as far as the solution leans on it, and fixing it as far as it is not
//! paid for. Deleting is the weaker side as a rule, so the value counts twice.

use prizecut_graph::Graph;
use prizecut_graph::relaxation::Point;
use prizecut_model::VertexId;

use super::candidates::{ranked, root_first};
use crate::component;
use crate::run::Decision;
use crate::stage::{BranchingRule, Context};

component! {
    /// Branches on a vertex of middling value that much flow leaves.
    pub(super) struct Fractional("fractional") {}
}

impl BranchingRule for Fractional {
    fn branch(&mut self, graph: &Graph, context: &mut Context<'_>) -> Option<Decision> {
        root_first(graph).or_else(|| {
            let by_value =
                context.hints().dual().and_then(|dual| best(graph, dual.point.as_ref()?));
            context.add_work(graph.edge_count());
            let vertex = by_value.or_else(|| Some(ranked(graph, context).first()?.0))?;
            Some(Decision::new(vertex, true))
        })
    }
}

/// `None` if every free vertex has a whole value.
fn best(graph: &Graph, point: &Point) -> Option<VertexId> {
    let score = |v: VertexId| {
        let leaving = graph.links(v).iter().filter_map(|link| point.arcs.get(link.arc.index()));
        let value = point.vertices[v];
        (v, value * (1.0 - value) * (value + leaving.sum::<f64>()))
    };
    let is_open =
        |&v: &VertexId| !graph.is_fixed(v) && (1e-3..=1.0 - 1e-3).contains(&point.vertices[v]);
    Some(graph.vertices().filter(is_open).map(score).max_by(|a, b| a.1.total_cmp(&b.1))?.0)
}
