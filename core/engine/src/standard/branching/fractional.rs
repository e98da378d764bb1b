//! Branching where a fractional solution has most to lose.
//!
//! Deleting a vertex hurts as far as the solution leans on it, and fixing it as far as it is not
//! paid for. Deleting is the weaker side as a rule, so the value counts twice.

use prizecut_graph::relaxation::Point;
use prizecut_graph::{Graph, Link};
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
            let by_value = context.hints().dual().and_then(|dual| {
                let point = dual.point.as_ref()?;
                best(graph, point)
                    .map(|v| Decision::new(v, true))
                    .or_else(|| best_arc(graph, point))
            });
            context.add_work(graph.edge_count());
            by_value.or_else(|| Some(Decision::new(ranked(graph, context).first()?.0, true)))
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

/// Under limits, the vertices do not determine the tree. `None` if every arc has a whole value.
fn best_arc(graph: &Graph, point: &Point) -> Option<Decision> {
    graph.limits()?;
    let doubt = |link: Link| (link.arc, point.arcs[link.arc].min(1.0 - point.arcs[link.arc]));
    let open = graph.vertices().flat_map(|v| graph.exits(v)).map(doubt).filter(|own| own.1 > 1e-3);
    let choices = open.map(|(arc, doubt)| (Decision::on_arc(graph, arc, true), doubt));
    Some(choices.filter(|own| own.0.divides(graph)).max_by(|a, b| a.1.total_cmp(&b.1))?.0)
}
