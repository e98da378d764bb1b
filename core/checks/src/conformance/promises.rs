//! What a bound and a separator promise of every optimal tree, checked on one such tree.

use prizecut_graph::relaxation::{Arborescence, Cut, Dual, Point};
use prizecut_graph::{Cost, Graph};
use prizecut_model::{ArcId, EdgeId, VertexId};

/// A tree of a graph.
#[derive(Clone, Copy)]
pub(crate) struct Sample<'a> {
    pub graph: &'a Graph,
    pub vertices: &'a [VertexId],
    pub edges: &'a [EdgeId],
}

impl Sample<'_> {
    /// The least that the tree costs according to a dual.
    pub fn price(self, dual: &Dual) -> Cost {
        if !dual.has_reduced_costs() {
            return dual.lower;
        }
        let mut absences = dual.absences.clone();
        self.vertices.iter().for_each(|&v| absences[v] = Cost::ZERO);
        let absent: Cost = self.graph.vertices().map(|v| absences[v]).sum();
        let from = |&root: &VertexId| {
            let start = if dual.root.is_some() { Cost::ZERO } else { dual.root_arcs[root] };
            self.arcs_from(root).into_iter().map(|arc| dual.arcs[arc]).chain([start]).sum::<Cost>()
        };
        let is_root = |&&v: &&VertexId| {
            dual.root.map_or_else(|| dual.root_arcs[v].is_finite(), |root| root == v)
        };
        dual.lower
            + absent
            + self.vertices.iter().filter(is_root).map(from).min().unwrap_or(Cost::INFINITE)
    }

    /// The first cut that the tree violates, when directed as an arborescence says.
    pub fn violated<'c>(self, arborescence: &Arborescence, cuts: &'c [Cut]) -> Option<&'c Cut> {
        let mut point = Point::zero(self.graph);
        self.vertices.iter().for_each(|&v| point.vertices[v] = 1.0);
        let mut starts =
            arborescence.root().into_iter().chain(arborescence.terminals().iter().copied());
        let root = starts.find(|&v| point.vertices[v] > 0.0)?;
        self.arcs_from(root).into_iter().for_each(|arc| point.arcs[arc] = 1.0);
        point.root_arcs[root] = f64::from(arborescence.root().is_none());
        cuts.iter().find(|cut| cut.violation(self.graph, &point) > 0.0)
    }

    /// Its arcs, directed away from one of its vertices.
    fn arcs_from(self, root: VertexId) -> Vec<ArcId> {
        let mut is_open = vec![false; self.graph.edge_slots()];
        self.edges.iter().for_each(|&edge| is_open[edge] = true);
        let (mut arcs, mut stack) = (Vec::new(), vec![root]);
        while let Some(v) = stack.pop() {
            for link in
                self.graph.links(v).iter().filter(|link| std::mem::take(&mut is_open[link.edge()]))
            {
                arcs.push(link.arc);
                stack.push(link.head);
            }
        }
        arcs
    }
}
