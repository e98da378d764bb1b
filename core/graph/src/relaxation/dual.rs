//! A lower bound, with the reduced costs that go with it.

use std::sync::Arc;

use prizecut_model::{Control, VertexId};

use super::{Cut, Memory, Point};
use crate::algorithms::Dijkstra;
use crate::{Cost, Graph, Multipliers, Tree};

/// The result of a bound heuristic.
///
/// It promises that every optimal tree below the cutoff can be directed away from a root so that
/// it costs at least `lower`, plus `arcs` for its arcs, plus `absences` for the vertices that it
/// leaves out, plus `root_arcs` for its root. None of these is negative. The promise outlasts
/// deleting and fixing, but no other edit.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Dual {
    /// The bound.
    pub lower: Cost,
    /// The fixed root; `None` if any vertex with a finite entry in `root_arcs` may be the root.
    pub root: Option<VertexId>,
    /// Reduced costs by arc. Empty if there is only the bound.
    pub arcs: Vec<Cost>,
    /// Reduced costs of leaving out each vertex: those of the penalty arcs.
    pub absences: Vec<Cost>,
    /// Reduced costs of starting at each vertex. Unused under a fixed root.
    pub root_arcs: Vec<Cost>,
    /// The fractional solution, if there is one.
    pub point: Option<Point>,
    /// The cuts behind the bound, if they were asked for.
    pub cuts: Vec<Cut>,
    /// Its witness, if the graph [wants](Graph::wants_witnesses) one. Without, a proof trusts it.
    pub multipliers: Option<Multipliers>,
    /// By total of the graph's limits: its multiplier in ticks, if it has looked for those. The best
    /// bound's become the graph's [prices](crate::Limits::prices).
    pub prices: Option<Arc<[f64]>>,
    /// A tree that it has come across.
    pub tree: Option<Tree>,
    /// What [`set_outlook`](Self::set_outlook) sets.
    pub more: bool,
    /// What [`bequeath`](Self::bequeath) leaves.
    pub memory: Option<Memory>,
    /// The size of that in bytes, if it may be more than some thirty for each edge. The pool of open
    /// nodes goes by it.
    pub memory_bytes: usize,
    /// Whether that is [by id](super::Legacy::ById).
    pub freeze: bool,
}

impl Dual {
    /// A bound with nothing else.
    pub fn new(lower: Cost) -> Self {
        Self {
            lower,
            root: None,
            arcs: Vec::new(),
            absences: Vec::new(),
            root_arcs: Vec::new(),
            point: None,
            cuts: Vec::new(),
            multipliers: None,
            prices: None,
            tree: None,
            more: false,
            memory: None,
            memory_bytes: 0,
            freeze: false,
        }
    }

    /// Whether the tables are filled in.
    pub fn has_reduced_costs(&self) -> bool {
        !self.arcs.is_empty()
    }

    /// Finds the cheapest way to each vertex from the root in reduced costs, as far as `limit`.
    /// Returns false if the run is stopped first.
    #[must_use]
    pub fn search_from_root(
        &self,
        graph: &Graph,
        limit: Cost,
        control: &Control,
        paths: &mut Dijkstra,
    ) -> bool {
        paths.reset(graph);
        match self.root {
            Some(root) => paths.add_source(root, Cost::ZERO),
            None => graph
                .vertices()
                .filter(|&v| self.root_arcs[v] <= limit)
                .for_each(|v| paths.add_source(v, self.root_arcs[v])),
        }
        paths.run(graph, limit, control, |link| self.arcs[link.arc])
    }
}
