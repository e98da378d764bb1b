//! Trees with their exact values on the user's instance, whatever variant they were found for.

use std::sync::Arc;

use num_traits::Zero;
use prizecut_core::{Decimal, EdgeId, Instance, VertexId};

use crate::exact::{Ratio, decimal, total};

/// A tree or forest, with what it costs and what it collects.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Choice {
    /// Ascending.
    pub vertices: Vec<VertexId>,
    /// Ascending.
    pub edges: Vec<EdgeId>,
    /// The costs of its edges, vertices and trees, and the instance's offset.
    pub cost: Decimal,
    /// The prizes of its vertices.
    pub prize: Decimal,
    /// As in a [`Solution`](prizecut_core::Solution).
    pub objective: Decimal,
}

pub(crate) struct Priced {
    pub vertices: Vec<VertexId>,
    pub edges: Vec<EdgeId>,
    pub cost: Ratio,
    pub prize: Ratio,
    /// The objective, negated if that is maximised. So less is always better.
    pub value: Ratio,
}

impl Priced {
    pub fn has(&self, v: VertexId) -> bool {
        self.vertices.binary_search(&v).is_ok()
    }
}

pub(crate) struct Pricer<'a> {
    instance: &'a Instance,
    /// The value of a tree that costs and collects nothing.
    baseline: Ratio,
}

impl<'a> Pricer<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        let prizes = instance.vertices().map(|v| instance.prize(v));
        Self {
            instance,
            baseline: if instance.maximises() { Ratio::zero() } else { total(prizes) },
        }
    }

    pub fn price(&self, vertices: Vec<VertexId>, edges: Vec<EdgeId>) -> Arc<Priced> {
        let instance = self.instance;
        let trees = instance.tree_cost().into_iter().cycle().take(vertices.len() - edges.len());
        let of_edges = edges.iter().map(|&edge| instance.cost(edge));
        let of_vertices = vertices.iter().map(|&v| instance.vertex_cost(v));
        let cost = total(of_edges.chain(of_vertices).chain(trees).chain([instance.offset()]));
        let prize = total(vertices.iter().map(|&v| instance.prize(v)));
        let value = &self.baseline + &cost - &prize;
        Arc::new(Priced { vertices, edges, cost, prize, value })
    }

    /// The objective that a value stands for.
    pub fn objective(&self, value: &Ratio) -> Decimal {
        if self.instance.maximises() { -decimal(value) } else { decimal(value) }
    }

    pub fn choice(&self, tree: &Priced) -> Choice {
        Choice {
            vertices: tree.vertices.clone(),
            edges: tree.edges.clone(),
            cost: decimal(&tree.cost),
            prize: decimal(&tree.prize),
            objective: self.objective(&tree.value),
        }
    }
}

/// The instance with some vertices held inside (`true`) or outside.
pub(crate) fn confined(
    instance: &Instance,
    sides: impl IntoIterator<Item = (VertexId, bool)>,
) -> Result<Instance, prizecut_core::InstanceError> {
    let mut variant = instance.clone();
    for (v, is_inside) in sides {
        if is_inside { variant.fix(v.index())? } else { variant.exclude(v.index())? }
    }
    Ok(variant)
}

/// The instance with each cost of an edge or a vertex times the next factor.
pub(crate) fn with_costs_times(
    instance: &Instance,
    mut factor: impl FnMut() -> Decimal,
) -> Result<Instance, prizecut_core::InstanceError> {
    let mut variant = instance.clone();
    for edge in instance.edges() {
        variant.set_cost(edge, instance.cost(edge) * factor())?;
    }
    for v in instance.vertices().filter(|&v| instance.vertex_cost(v) != Decimal::ZERO) {
        variant.set_vertex_cost(v.index(), instance.vertex_cost(v) * factor())?;
    }
    Ok(variant)
}
