//! Transformations 1 and 2 of Rehfeldt and Koch, with their auxiliary vertices left implicit.
//!
//! Both direct every edge in both ways, and give each terminal t a twin t′ that must be reached:
//! for free from t, or over a *penalty arc* that costs its prize. A twin has no other arcs, so it
//! is one number here, [`Arborescence::penalty`]. Transformation 2 roots the graph at a fixed
//! vertex. Transformation 1 adds an artificial root with an arc to each terminal, of which a
//! solution uses exactly one; that rule takes the place of the article's large constant.
//!
//! A terminal that is not proper is never needed as a root or a leaf. It gets no twin: its prize
//! is paid up front and refunded on the arcs that enter it.

use prizecut_model::VertexId;
use prizecut_model::parallel::tabulate;

use crate::{Cost, Graph, Link};

/// The Steiner arborescence problem that is equivalent to a graph.
#[derive(Clone, Debug)]
pub struct Arborescence {
    root: Option<VertexId>,
    terminals: Vec<VertexId>,
    /// By vertex: its penalty, or else minus its refund.
    stakes: Vec<Cost>,
    offset: Cost,
    /// In a directed graph, by arc: the cost of its reverse.
    reverse_costs: Vec<Cost>,
}

impl Arborescence {
    /// Transformation 2 if `root` is given, which must be a [possible](Graph::possible_roots) one; else
    /// Transformation 1. A directed graph always gets its own root.
    pub fn new(graph: &Graph, root: Option<VertexId>) -> Self {
        let root = graph.root().or(root);
        debug_assert!(root.is_none_or(|root| graph.is_fixed(root)));
        let mut terminals = graph.proper_terminals();
        let mut stakes = tabulate(graph.vertex_slots(), |v| -graph.prize(VertexId::new(v)));
        terminals.iter().for_each(|&t| stakes[t] = Cost::ZERO);
        let offset = stakes.iter().fold(graph.offset(), |sum, &stake| sum - stake);
        terminals.retain(|&t| Some(t) != root);
        terminals.iter().for_each(|&t| stakes[t] = graph.prize(t));
        if root.is_none() {
            terminals.sort_by_key(|&v| -graph.prize(v));
        }
        let mut reverse_costs =
            vec![Cost::INFINITE; if graph.is_directed() { graph.arc_slots() } else { 0 }];
        for exit in graph.vertices().filter(|_| graph.is_directed()).flat_map(|v| graph.exits(v)) {
            reverse_costs[exit.arc.reversed()] = exit.cost;
        }
        Self { root, terminals, stakes, offset, reverse_costs }
    }

    /// The root; `None` for the artificial one.
    pub fn root(&self) -> Option<VertexId> {
        self.root
    }

    /// The proper terminals other than the root. Under an artificial root they are sorted by
    /// falling prize, and a tree is taken to start at the first of them that it contains.
    pub fn terminals(&self) -> &[VertexId] {
        &self.terminals
    }

    /// Whether the artificial root has an arc to this vertex.
    #[inline]
    pub fn has_root_arc(&self, v: VertexId) -> bool {
        self.root.is_none() && self.stakes[v] > Cost::ZERO
    }

    /// The cost of entering `v` over the reverse of one of its links; infinite if that is closed.
    #[inline]
    pub fn entering_cost(&self, v: VertexId, link: &Link) -> Cost {
        match self.reverse_costs.get(link.arc.index()).copied().unwrap_or(link.cost) {
            Cost::INFINITE => Cost::INFINITE,
            cost => cost + self.stakes[v].min(Cost::ZERO),
        }
    }

    /// The cost of leaving out a vertex: infinite if it is fixed, zero if it has no twin.
    #[inline]
    pub fn penalty(&self, v: VertexId) -> Cost {
        self.stakes[v].max(Cost::ZERO)
    }

    /// What a tree costs beyond its arcs and penalties.
    pub fn offset(&self) -> Cost {
        self.offset
    }
}
