//! The graph on which a proof begins, in whole numbers. The checker builds the same from the instance.
//!
//! The type is part of a draft's format.

use std::collections::{BTreeMap, BTreeSet};

use prizecut_engine::KnownTree;
use prizecut_engine::internal::Assuming;
use prizecut_graph::internal::{Bookkeeping, Expansion, Rows, Scale, subdivision};
use prizecut_graph::{Cost, Graph};
use prizecut_model::internal::{Digits, gcd};
use prizecut_model::{Decimal, EdgeId, Instance, Variant, VertexId};
use serde::{Deserialize, Serialize};

use super::problem::{Direction, Row};

/// Paths and prices in a directed graph may come to so many times the sum of its values.
const HEADROOM: i128 = 4;
const PRICE_ROOM: i128 = 64;
/// No weight of a row counts for more.
const MAX_WEIGHT: i64 = 1 << 30;

/// An instance's values as multiples of 10^`place`, none above `cap`.
pub(super) struct Counts {
    pub place: i32,
    /// The loss of the proof's tree, and the bound to be proved.
    pub cap: i64,
    pub target: i64,
    /// By vertex: what a tree loses without it, and with it. By edge: its cost.
    pub stakes: Vec<[i64; 2]>,
    pub costs: Vec<i64>,
}

#[derive(Default, PartialEq, Serialize, Deserialize)]
pub(super) struct FirstGraph {
    /// The values are multiples of 10^`place`, each of so many ticks.
    pub place: i32,
    pub ticks: i64,
    pub unit: i64,
    target: i64,
    offset: i64,
    /// `None` for a fixed vertex, and for a closed arc.
    prizes: Vec<Option<i64>>,
    edges: Vec<([usize; 2], [Option<i64>; 2])>,
    /// If it is directed, its last vertex is the root.
    rows: Option<Rows>,
}

impl FirstGraph {
    /// If the values are too large, it says by what factor.
    pub fn plain(instance: &Instance, counts: &Counts) -> Result<Self, i128> {
        let net = |&[without, with]: &[i64; 2]| (without < counts.cap).then_some(without - with);
        let shift = -counts.stakes.iter().filter_map(net).fold(0, i64::min);
        let edge = |edge: EdgeId| {
            (instance.ends(edge).map(VertexId::index), [Some(counts.costs[edge] + shift), None])
        };
        let prizes = counts.stakes.iter().map(|own| Some(net(own)? + shift)).collect();
        let entered = counts.stakes.iter().map(|stake| i128::from(stake[1] - shift));
        let own = Self { prizes, edges: instance.edges().map(edge).collect(), ..Self::default() };
        own.scaled(counts, entered.sum::<i128>() + i128::from(shift))
    }

    /// Also returns, by arc, the instance's edge that it stands for.
    pub fn directed(
        direction: &Direction,
        counts: &Counts,
    ) -> Result<(Self, Vec<Option<EdgeId>>), i128> {
        let (&Direction { root, ref arcs, ref rows, totals, .. }, n) =
            (direction, counts.stakes.len());
        let (layers, at) = (direction.layers(n), |v, depth| direction.copy(n, v, depth));
        let top = n + n * layers.unwrap_or(0);
        // By tail and head: the cost, and the instance's edge.
        let mut all = BTreeMap::from([([top, at(root, 0)], (counts.stakes[root][1], None))]);
        let mut next = BTreeSet::from([root]);
        for depth in 0..layers.unwrap_or(1) {
            let tails = std::mem::take(&mut next);
            all.extend(tails.iter().map(|&v| ([at(v, depth), v.index()], (0, None))));
            let leads = |u| layers.is_none_or(|count| depth + 1 < count && tails.contains(&u));
            for (&[u, v], &edge) in arcs.iter().filter(|arc| arc.0[1] != root && leads(arc.0[0])) {
                let cost = counts.costs[edge] + counts.stakes[v][1];
                all.insert([at(u, depth), at(v, depth + 1)], (cost, Some(edge)));
                next.insert(v);
            }
        }
        let (mut places, mut edges, mut sources) = (BTreeMap::new(), Vec::new(), Vec::new());
        for ([u, v], (cost, source)) in all.into_iter().filter(|arc| arc.0[0] != arc.0[1]) {
            let (ends, side) = ([u.min(v), u.max(v)], usize::from(u > v));
            let edge = *places.entry(ends).or_insert(edges.len());
            edges.resize(places.len(), (ends, [None; 2]));
            sources.resize(2 * places.len(), None);
            (edges[edge].1[side], sources[2 * edge + side]) = (Some(cost), source);
        }

        let mut by_edge = vec![Vec::new(); counts.costs.len()];
        for (place, row) in rows.iter().enumerate() {
            let weights = row.weights.iter().map(|own| (own.0, row.floor(own.1).min(MAX_WEIGHT)));
            weights
                .filter(|own| own.1 != 0)
                .for_each(|(edge, own)| by_edge[edge].push((place, own)));
        }
        let uses = sources.iter().map(|own| own.map_or(Vec::new(), |edge| by_edge[edge].clone()));
        let capacities = rows.iter().map(|row| row.floor(row.most)).collect();
        let rows = Some(Rows { capacities, totals, uses: uses.collect() });
        let prizes =
            counts.stakes.iter().map(|stake| Some(stake[0]).filter(|&own| own < counts.cap));
        let prizes = prizes.chain((n..=top).map(|v| (v < top).then_some(0))).collect();
        Ok((Self { prizes, edges, rows, ..Self::default() }.scaled(counts, 0)?, sources))
    }

    fn scaled(self, counts: &Counts, offset: i128) -> Result<Self, i128> {
        let &Counts { place, cap, target, .. } = counts;
        let values = self.prizes.iter().chain(self.edges.iter().flat_map(|edge| &edge.1)).flatten();
        let values =
            values.chain([&cap, &target]).map(|&own| i128::from(own)).chain([offset.abs()]);
        let limit = i128::from(Cost::LIMIT.ticks());
        let total = values.clone().sum::<i128>() * if self.rows.is_some() { HEADROOM } else { 1 };
        if total >= limit {
            return Err(total / limit);
        }
        let room = if self.variant() == Variant::Limited { PRICE_ROOM } else { 1 };
        let ticks = subdivision((total * room).min(limit) as i64);
        let unit = values.fold(0, |unit, value| if unit == 1 { 1 } else { gcd(value, unit) });
        Ok(Self { place, ticks, unit: unit.max(1) as i64, target, offset: offset as i64, ..self })
    }

    pub fn variant(&self) -> Variant {
        match &self.rows {
            None => Variant::Plain,
            Some(rows) if rows.capacities.is_empty() => Variant::Directed,
            Some(_) => Variant::Limited,
        }
    }

    pub fn size(&self) -> usize {
        self.edges.len()
    }

    fn cost(&self, count: Option<i64>) -> Cost {
        count.map_or(Cost::INFINITE, |count| Cost::new(count * self.ticks))
    }

    pub fn scale(&self) -> Scale {
        Scale::linear(self.place, self.ticks, self.cost(Some(self.unit)))
    }

    /// The bound to be proved.
    pub fn target(&self) -> Cost {
        self.cost(Some(self.target))
    }

    /// A tree on some vertices, at that cost. It sets the cutoff, and guides the dual ascent.
    pub fn guide(&self, vertices: &[usize]) -> KnownTree {
        let mut tree = Expansion::empty(self.prizes.len(), 0);
        vertices.iter().for_each(|&v| tree.vertices[v] = true);
        KnownTree::new(self.target(), &tree)
    }

    pub fn graph(&self) -> Graph {
        let prizes = Vec::from_iter(self.prizes.iter().map(|&prize| self.cost(prize)));
        let edges = self
            .edges
            .iter()
            .map(|(ends, costs)| (ends.map(VertexId::new), costs.map(|own| self.cost(own))));
        let [offset, unit] = [self.offset, self.unit].map(|own| self.cost(Some(own)));
        match &self.rows {
            Some(rows) => {
                let root = VertexId::new(prizes.len() - 1);
                Graph::of_arcs(prizes, edges.collect(), root, rows.clone(), unit)
            }
            None => Graph::new(prizes, edges.map(|own| (own.0, own.1[0])).collect(), offset, unit),
        }
    }
}

impl Direction {
    /// How many copies each of so many vertices has, if it has any.
    fn layers(&self, count: usize) -> Option<usize> {
        self.hops.filter(|_| self.is_layered).map(|hops| hops.min(count) + 1)
    }

    /// The index in the graph of one of so many vertices, at a depth.
    pub fn copy(&self, count: usize, v: VertexId, depth: usize) -> usize {
        v.index() + self.layers(count).map_or(0, |_| count + count * depth)
    }
}

impl Row {
    fn floor(&self, value: Decimal) -> i64 {
        let has_rest = value.last_place().is_some_and(|last| last < self.place);
        value.count_of(self.place) - i64::from(value.is_negative() && has_rest)
    }
}
