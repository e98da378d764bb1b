//! Lagrangian relaxation: the totals of a graph's limits, paid for rather than enforced.
//!
//! At any prices from zero up, each arc is charged for its weights, and the offset is credited with
//! the capacities. No tree within the limits then costs more than it did. So a bound that knows
//! nothing of limits holds for them, and so do its reduced costs.

use std::collections::VecDeque;
use std::sync::Arc;

use prizecut_model::{ArcId, EdgeId, VertexId};

use super::scribe::Onlooker;
use super::{Direction, Graph, Limits};
use crate::Cost;

/// A price is exact to so many binary places of a tick.
pub const PLACES: u32 = 32;

/// A price in ticks, as a whole number of the last of those places.
pub(crate) fn exact(price: f64) -> i128 {
    (price.min(Cost::LIMIT.as_f64()) * f64::from(PLACES).exp2()) as u128 as i128
}

impl Graph {
    /// A copy with its [prices](Limits::prices) in its costs and prizes. `None` if it has none.
    pub fn priced(&self) -> Option<Self> {
        let prices = self.limits()?.prices();
        let mut own = prices.iter().any(|&price| price > 0.0).then(|| self.priced_at(prices))??;
        own.scribe = self.wants_witnesses().then(|| Box::new(Onlooker) as _);
        own.limited.iter_mut().for_each(|limited| limited.is_priced = true);
        Some(own)
    }

    /// The prices that its costs include.
    pub(crate) fn charges(&self) -> &[f64] {
        self.limited.as_ref().filter(|own| own.is_priced).map_or(&[], |own| &own.prices)
    }

    /// `None` if the charges would be too large to add up.
    fn priced_at(&self, prices: &[f64]) -> Option<Self> {
        let limits = self.limits()?;
        let prices: Vec<i128> = prices.iter().copied().map(exact).collect();
        let mut room = i128::from(Cost::LIMIT.ticks() / 2);
        // Rounded down.
        let mut charge = |row: usize, weight: i64| {
            let ticks = (prices.get(row).unwrap_or(&0) * i128::from(weight)) >> PLACES;
            room -= ticks.abs();
            (room >= 0).then(|| Cost::new(ticks as i64))
        };
        let (mut priced, mut entries) = (self.copy(), Vec::new());
        for row in 0..limits.totals() {
            priced.offset += charge(row, -limits.capacities()[row])?;
        }
        for v in self.vertices() {
            for entry in self.entries(v) {
                let charges =
                    limits.uses(entry.arc).iter().map(|&(row, weight)| charge(row, weight));
                entries.push((entry.arc, entry.cost + charges.sum::<Option<Cost>>()?));
            }
            // What an arc would earn becomes a prize.
            let lift = -entries.iter().map(|own| own.1).fold(Cost::ZERO, Cost::min);
            entries.drain(..).for_each(|(arc, cost)| priced.set_arc_cost(arc, cost + lift));
            priced.offset -= lift;
            if lift > Cost::ZERO && !self.is_fixed(v) {
                priced.set_prize(v, self.prize(v) + lift);
            }
        }
        priced.direction.iter_mut().for_each(|own| own.ceiling = Cost::INFINITE);
        Some(priced)
    }

    pub(crate) fn set_prices(&mut self, prices: Arc<[f64]>) {
        let fits = self.limits().is_some_and(|limits| limits.totals() == prices.len());
        if let Some(own) = self.limited.as_mut().filter(|_| fits) {
            own.prices = prices;
        }
    }

    pub(crate) fn without_limits(self) -> Self {
        Self { limited: None, ..self }
    }
}

/// A limited graph at some prices, as a problem of its own. If the input is undirected, so is this,
/// and all of the solver applies.
pub struct Relaxed {
    /// Its unit is one tick.
    pub graph: Graph,
    /// What its costs lack.
    constant: Cost,
    /// The priced cost of the empty tree, if the graph leaves that out.
    empty: Cost,
    /// By edge of that: the limited graph's.
    edges: Vec<EdgeId>,
    vertices: Vec<VertexId>,
}

impl Relaxed {
    /// `None` if the graph has no limits, or the prices are too large.
    pub fn new(graph: &Graph, prices: &[f64]) -> Option<Self> {
        let (limits, priced) = (graph.limits()?, graph.priced_at(prices)?);
        let tick = Cost::new(1);
        if limits.lifting().is_two_way {
            return Self::undirected(limits, &priced);
        }
        let (edges, constant) = (Vec::from_iter(graph.edges()), priced.offset);
        let mut free = Graph { offset: Cost::ZERO, unit: tick, ..priced.without_limits() };
        free.direction = graph.root().map(|root| Direction { root, ceiling: Cost::INFINITE });
        let (graph, vertices) = free.subgraph(&edges);
        Some(Self { graph, constant, empty: Cost::INFINITE, edges, vertices })
    }

    /// Raising a vertex's prize and the cost of each arc into it alike changes nothing. That makes
    /// the two arcs of each edge equal, as far as it can. The edge then costs the lesser.
    fn undirected(limits: Limits<'_>, priced: &Graph) -> Option<Self> {
        let (root, lifts) = (priced.root()?, lifts(priced));
        let cost = |arc: ArcId| priced.arc_cost(arc).saturating_add(lifts[priced.head(arc)]);
        // A tree that may begin anywhere needs neither the top, nor the sink that stands for no tree.
        let is_kept = |v| !limits.lifting().has_one_exit || limits.input_vertex(v).is_some();
        let vertices: Vec<VertexId> = priced.vertices().filter(|&v| is_kept(v)).collect();
        let mut ids = vec![VertexId::NONE; priced.vertex_slots()];
        (0..).zip(&vertices).for_each(|(i, &v)| ids[v] = VertexId::new(i));

        let mut constant = priced.offset - vertices.iter().map(|&v| lifts[v]).sum();
        let mut empty = Cost::INFINITE;
        if limits.lifting().has_one_exit {
            let (starts, to_sink): (Vec<_>, Vec<_>) =
                priced.exits(root).partition(|exit| is_kept(exit.head));
            constant += starts.iter().map(|exit| cost(exit.arc)).min()?;
            empty = to_sink.first().map_or(empty, |exit| priced.baseline() + exit.cost);
        }
        let edges: Vec<EdgeId> =
            priced.edges().filter(|&edge| priced.ends(edge).into_iter().all(is_kept)).collect();
        let link = |&edge: &EdgeId| {
            let [forward, backward] = edge.arcs().map(cost);
            (priced.ends(edge).map(|v| ids[v]), forward.min(backward))
        };
        let prize = |&v: &VertexId| {
            priced.prize(v) + if priced.is_fixed(v) { Cost::ZERO } else { lifts[v] }
        };
        let prizes = vertices.iter().map(prize).collect();
        let links: Vec<_> = edges.iter().map(link).collect();
        let added: f64 =
            links.iter().map(|own| own.1).chain(lifts.iter().copied()).map(Cost::as_f64).sum();
        (added < Cost::LIMIT.as_f64() / 2.0).then_some(())?;
        let graph = Graph::new(prizes, links, Cost::ZERO, Cost::new(1));
        Some(Self { graph, constant, empty, edges, vertices })
    }

    /// The bound on the limited graph that follows from one on this.
    pub fn bound(&self, lower: Cost) -> Cost {
        (lower.min(Cost::LIMIT) + self.constant).min(self.empty)
    }

    /// A tree of this as arcs of the limited graph, each after the one above it. They may be closed.
    pub fn arcs(
        &self,
        graph: &Graph,
        has_vertex: impl Fn(usize) -> bool,
        has_edge: impl Fn(usize) -> bool,
    ) -> Vec<ArcId> {
        let (mut is_used, mut is_inside) =
            (vec![false; graph.edge_slots()], vec![false; graph.vertex_slots()]);
        (0..).zip(&self.edges).for_each(|(i, &edge)| is_used[edge] = has_edge(i));
        let (Some(root), Some(limits)) = (graph.root(), graph.limits()) else { return Vec::new() };
        if !limits.lifting().is_two_way {
            return graph.arcs_from_root(|arc| is_used[arc.edge()]);
        }
        (0..).zip(&self.vertices).for_each(|(i, &v)| is_inside[v] = has_vertex(i));
        if limits.lifting().has_one_exit {
            let is_sink = |v| v != root && limits.input_vertex(v).is_none();
            let exits = graph.exits(root).filter(|exit| is_inside[exit.head] || is_sink(exit.head));
            let start = exits.min_by_key(|exit| (is_sink(exit.head), -graph.prize(exit.head)));
            start.into_iter().for_each(|exit| is_used[exit.edge()] = true);
            let entries =
                graph.fixed_vertices().filter(|&v| is_sink(v)).flat_map(|v| graph.entries(v));
            let last = entries.into_iter().find(|entry| is_inside[graph.tail(entry.arc)]);
            last.into_iter().for_each(|entry| is_used[entry.edge()] = true);
        }
        let (mut arcs, mut next, mut tail) = (Vec::new(), 0, Some(root));
        let mut is_reached = vec![false; graph.vertex_slots()];
        is_reached[root] = true;
        while let Some(v) = tail {
            let links = graph.links(v).iter().filter(|link| is_used[link.edge()]);
            let new = links.filter(|link| !std::mem::replace(&mut is_reached[link.head], true));
            arcs.extend(new.map(|link| link.arc));
            (tail, next) = (arcs.get(next).map(|&arc| graph.head(arc)), next + 1);
        }
        arcs
    }
}

/// By vertex: the least to add to its prize and its entries that makes a spanning forest of the
/// two-way edges symmetric, and leaves nothing negative.
fn lifts(graph: &Graph) -> Vec<Cost> {
    let mut lifts = vec![Cost::INFINITE; graph.vertex_slots()];
    for first in graph.vertices() {
        if lifts[first].is_finite() {
            continue;
        }
        lifts[first] = Cost::ZERO;
        let (mut part, mut queue) = (Vec::new(), VecDeque::from([first]));
        while let Some(v) = queue.pop_front() {
            for exit in graph.exits(v).filter(|exit| graph.has_arc(exit.arc.reversed())) {
                if !lifts[exit.head].is_finite() {
                    lifts[exit.head] = lifts[v] + graph.arc_cost(exit.arc.reversed()) - exit.cost;
                    queue.push_back(exit.head);
                }
            }
            part.push(v);
        }
        // Only a lone vertex could be lowered, and need not be.
        let lack = |&v: &VertexId| {
            -(lifts[v] + graph.cheapest_entry(v).unwrap_or_default().min(graph.prize(v)))
        };
        let floor = part.iter().map(lack).max().filter(|_| part.len() > 1).unwrap_or_default();
        part.into_iter().for_each(|v| lifts[v] += floor);
    }
    lifts.into_iter().map(|own| if own.is_finite() { own } else { Cost::ZERO }).collect()
}
