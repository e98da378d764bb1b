//! What a tree on a map carries, from its plants to its customers, and its totals.
//!
//! A tree may join two plants, as by a pipe that is free. Each customer then has the nearer.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

use prizecut_core::{Decimal, EdgeId, Input, Instance, VertexId};
use prizecut_model::internal::first_few;
use serde::Serialize;

use super::{Map, Role};
use crate::Network;
use crate::network::short;
use crate::solutions::json::{Digits, Name};

/// Some customers and their demand.
#[derive(Clone, Copy, Default)]
pub(crate) struct Load {
    pub customers: usize,
    pub demand: Decimal,
}

impl Load {
    fn plus(self, other: Self) -> Self {
        Self {
            customers: self.customers + other.customers,
            demand: [self.demand, other.demand].into_iter().sum(),
        }
    }
}

/// How a vertex is supplied.
#[derive(Clone, Copy)]
pub(crate) struct Feed {
    pub plant: VertexId,
    /// The last edge of the way from there, and that way's length in thousandths.
    pub edge: Option<EdgeId>,
    thousandths: u64,
    /// Its own, and all beyond it.
    pub load: Load,
}

impl Feed {
    pub fn distance(&self) -> f64 {
        self.thousandths as f64 / 1e3
    }
}

/// The roots of the trees, or else the only required vertex.
pub(crate) fn plants(instance: &Instance) -> Vec<VertexId> {
    let required = Vec::from_iter(instance.vertices().filter(|&v| instance.is_fixed(v)).take(2));
    let only = instance.root().or((required.len() == 1).then(|| required[0]));
    let mut plants = instance.tree_roots().map_or(Vec::from_iter(only), Vec::from);
    plants.sort_unstable();
    plants
}

impl Map {
    /// That of a customer which is no plant.
    fn load(&self, v: VertexId, plants: &[VertexId]) -> Load {
        let demand = self.sites.get(v.index()).and_then(|own| own.demand);
        let demand = demand.filter(|_| plants.binary_search(&v).is_err());
        demand.map_or_else(Load::default, |demand| Load { customers: 1, demand })
    }

    fn thousandths(&self, edge: EdgeId) -> u64 {
        self.stretches.get(edge.index()).map_or(0, |own| (own.length * 1e3).round() as u64)
    }

    /// For the vertices of a tree that a plant reaches.
    pub fn feeds(
        &self,
        instance: &Instance,
        (vertices, edges): (&[VertexId], &[EdgeId]),
    ) -> HashMap<VertexId, Feed> {
        let (plants, mut touching) = (plants(instance), HashMap::<VertexId, Vec<EdgeId>>::new());
        for &edge in edges {
            instance.ends(edge).into_iter().for_each(|v| touching.entry(v).or_default().push(edge));
        }
        let other = |edge: EdgeId, v: VertexId| {
            instance.ends(edge)[usize::from(instance.ends(edge)[0] == v)]
        };
        let open = vertices.iter().filter(|v| plants.binary_search(v).is_ok());
        let mut queue = BinaryHeap::from_iter(open.map(|&v| Reverse((0u64, None, v, v))));
        let (mut feeds, mut order) = (HashMap::new(), Vec::new());
        while let Some(Reverse((thousandths, edge, v, plant))) = queue.pop() {
            if feeds.contains_key(&v) {
                continue;
            }
            feeds.insert(v, Feed { plant, edge, thousandths, load: self.load(v, &plants) });
            order.push(v);
            let further = |&own: &EdgeId| {
                (thousandths.saturating_add(self.thousandths(own)), Some(own), other(own, v), plant)
            };
            queue.extend(touching.get(&v).into_iter().flatten().map(further).map(Reverse));
        }
        for v in order.into_iter().rev() {
            let Feed { edge: Some(edge), load, .. } = feeds[&v] else { continue };
            feeds.entry(other(edge, v)).and_modify(|own| own.load = own.load.plus(load));
        }
        feeds
    }
}

/// The JSON's `network`.
#[derive(Serialize)]
pub(crate) struct Totals {
    length: f64,
    street_length: f64,
    connection_length: f64,
    cost: Digits,
    customers: usize,
    customers_served: usize,
    demand: Digits,
    demand_served: Digits,
    /// Those that have an edge, or are paid for.
    plants: Vec<Name>,
}

impl Totals {
    pub fn of(map: &Map, input: &Input, (vertices, edges): (&[VertexId], &[EdgeId])) -> Self {
        let (instance, plants) = (&input.instance, plants(&input.instance));
        let length = |wanted: fn(bool) -> bool| {
            let is_wanted = |edge: &&EdgeId| {
                map.stretches.get(edge.index()).is_some_and(|own| wanted(own.street.is_some()))
            };
            edges
                .iter()
                .filter(is_wanted)
                .map(|&edge| map.thousandths(edge) as f64)
                .fold(0.0, |a, b| a + b)
                / 1e3
        };
        let trees = instance
            .tree_cost()
            .into_iter()
            .cycle()
            .take(vertices.len().saturating_sub(edges.len()));
        let costs = edges
            .iter()
            .map(|&edge| instance.cost(edge))
            .chain(vertices.iter().map(|&v| instance.vertex_cost(v)));
        let sum = |own: &mut dyn Iterator<Item = VertexId>| {
            own.map(|v| map.load(v, &plants)).fold(Load::default(), Load::plus)
        };
        let (all, served) = (
            sum(&mut instance.vertices().take(map.sites.len())),
            sum(&mut vertices.iter().copied()),
        );
        let mut open = Vec::from_iter(
            edges
                .iter()
                .flat_map(|&edge| instance.ends(edge))
                .chain(
                    vertices.iter().copied().filter(|&v| instance.vertex_cost(v) > Decimal::ZERO),
                )
                .filter(|v| plants.binary_search(v).is_ok()),
        );
        open.sort_unstable();
        open.dedup();
        Self {
            length: length(|_| true),
            street_length: length(|is_street| is_street),
            connection_length: length(|is_street| !is_street),
            cost: Digits(costs.chain(trees).sum()),
            customers: all.customers,
            customers_served: served.customers,
            demand: Digits(all.demand),
            demand_served: Digits(served.demand),
            plants: open.into_iter().map(|v| Name::of(input, v)).collect(),
        }
    }
}

impl Network {
    /// For people, if it is a map: the length and the cost of a tree, whom it serves, and from where.
    pub fn outcome(&self, vertices: &[VertexId], edges: &[EdgeId]) -> Vec<String> {
        let Some(map) = &self.origin.map else { return Vec::new() };
        let own = Totals::of(map, &self.input, (vertices, edges));
        let [length, streets, connections] =
            [own.length, own.street_length, own.connection_length].map(|x| short(x, 4));
        let unit = if map.has_metres { "m" } else { "units" };
        let mut lines = vec![format!(
            "network    {length} {unit}, {streets} in streets and {connections} in connections; cost {}",
            own.cost.0
        )];
        let [demand, served] = [own.demand.0, own.demand_served.0].map(Decimal::to_f64);
        let share = |part: f64, whole: f64| {
            if whole > 0.0 { format!(" ({:.1}%)", 100.0 * part / whole) } else { String::new() }
        };
        lines.extend((own.customers > 0).then(|| {
            format!(
                "served     {} of {} customers{}; {} of {} in demand{}, by {}",
                own.customers_served,
                own.customers,
                share(own.customers_served as f64, own.customers as f64),
                short(served, 6),
                short(demand, 6),
                share(served, demand),
                map.demand
            )
        }));
        let candidates = plants(&self.input.instance).len();
        if candidates > 1 || map.sites.iter().any(|own| own.role == Role::Plant) {
            let names = Vec::from_iter(own.plants.iter().map(|name| match name {
                Name::Text(text) => text.clone(),
                Name::Number(number) => number.to_string(),
            }));
            let list =
                if names.is_empty() { String::new() } else { format!(": {}", first_few(&names)) };
            lines.push(format!("plants     {} of {candidates} open{list}", names.len()));
        }
        lines
    }
}
