//! Decides what huge values leave no choice about, so that they need not be counted.
//!
//! Each rule keeps every optimal tree:
//!
//! - A value above the loss of some tree is never paid. As a prize it fixes its vertex, and as a
//!   cost it removes its vertex or edge.
//! - A part that hangs from one vertex goes if all its prizes do not pay for its cheapest entry, as
//!   does what the fixed vertices cannot reach. Without any, a component goes if the prizes outside
//!   it exceed the loss of some tree.
//! - A vertex or edge that separates fixed vertices is in every tree.
//!
//! What is decided is a constant. Without it the bound on the loss falls, and the rules repeat.

use prizecut_model::internal::{Digits, Exact, Losses};
use prizecut_model::parallel::tabulate;
use prizecut_model::{Decimal, EdgeId, Instance, UnionFind, VertexId};

use crate::algorithms::Blocks;

/// The rules repeat if they have taken out this share of the bound.
const WORTH_REPEATING: f64 = 0.1;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Fate {
    Open,
    In,
    Out,
}

/// A feasible instance of one tree, and what has been decided about it.
pub(super) struct Settlement<'a> {
    instance: &'a Instance,
    vertices: Vec<Fate>,
    edges: Vec<Fate>,
    /// By vertex: its prize and its cost, each less the smaller of the two.
    nets: Vec<[Decimal; 2]>,
    /// Every tree pays this much of what is open.
    pub unavoidable: Decimal,
}

impl<'a> Settlement<'a> {
    /// With nothing decided.
    pub fn open(instance: &'a Instance) -> Self {
        let of_vertex = |v| if instance.is_fixed(v) { Fate::In } else { Fate::Open };
        let of_edge = |[u, v]: [VertexId; 2]| if u == v { Fate::Out } else { Fate::Open };
        let net = |v| match instance.stakes(VertexId::new(v)) {
            stakes if stakes.contains(&Decimal::ZERO) => stakes,
            [prize, cost] if prize > cost => [prize.plus(-cost), Decimal::ZERO],
            [prize, cost] => [Decimal::ZERO, cost.plus(-prize)],
        };
        Self {
            instance,
            nets: tabulate(instance.vertex_count(), net),
            vertices: instance.vertices().map(of_vertex).collect(),
            edges: instance.edges().map(|edge| of_edge(instance.ends(edge))).collect(),
            unavoidable: Decimal::ZERO,
        }
    }

    pub fn new(instance: &'a Instance) -> Self {
        let mut own = Self::open(instance);
        loop {
            let (before, ceiling) = (own.constant(), own.upper_bound());
            own.settle_above(ceiling);
            match instance.vertices().find(|&v| own.vertices[v] == Fate::In) {
                Some(root) => own.settle_blocks(root),
                None => own.settle_components(ceiling),
            }
            let taken = (&own.constant() - &before).cut();
            if taken == Decimal::ZERO || taken.roughly()[1] < WORTH_REPEATING * ceiling.roughly()[0]
            {
                return own;
            }
        }
    }

    /// The cost that is still to be paid for an edge; `None` if it is infinite.
    pub fn cost(&self, edge: EdgeId) -> Option<Decimal> {
        match self.edges[edge] {
            _ if self.instance.ends(edge).iter().any(|&v| self.vertices[v] == Fate::Out) => None,
            Fate::Open => Some(self.instance.cost(edge)),
            Fate::In => Some(Decimal::ZERO),
            Fate::Out => None,
        }
    }

    /// The same for a vertex's prize and its cost. One of the two is zero.
    #[inline]
    pub fn stakes(&self, v: VertexId) -> [Option<Decimal>; 2] {
        let zero = Some(Decimal::ZERO);
        match self.vertices[v] {
            Fate::In => [None, zero],
            Fate::Out => [zero, None],
            Fate::Open => self.nets[v].map(Some),
        }
    }

    /// What every tree that is left loses besides.
    pub fn constant(&self) -> Exact {
        let instance = self.instance;
        let of_vertices = instance.vertices().flat_map(|v| match self.vertices[v] {
            Fate::Open => [instance.stakes(v).into_iter().min().unwrap_or_default(), Decimal::ZERO],
            fate => instance.loss_at(v, fate == Fate::In),
        });
        let paid = instance.edges().filter(|&edge| self.edges[edge] == Fate::In);
        of_vertices.chain(paid.map(|edge| instance.cost(edge))).sum()
    }

    /// The open values but zeros, ascending.
    pub fn values(&self) -> Vec<Decimal> {
        let stakes = self.instance.vertices().flat_map(|v| self.stakes(v));
        let all = self.instance.edges().map(|edge| self.cost(edge)).chain(stakes).flatten();
        let mut values: Vec<Decimal> = all.filter(|value| value.last_place().is_some()).collect();
        values.sort_by_cached_key(|value| value.rank());
        values
    }

    pub fn largest_vertex_cost(&self) -> Option<Decimal> {
        self.instance.vertices().filter_map(|v| self.stakes(v)[1]).max()
    }

    /// The loss of some tree, which exceeds the least by at most a factor of the number of values.
    ///
    /// Some tree pays no value above a threshold exactly if the vertices and edges up to that
    /// threshold connect all vertices with a larger prize. Every tree pays at least the least such.
    fn upper_bound(&self) -> Decimal {
        let instance = self.instance;
        let rank = |value: Option<Decimal>| value.map_or(u128::MAX, Decimal::rank);
        let ranks = tabulate(instance.vertex_count(), |v| self.stakes(VertexId::new(v)).map(rank));
        // What an edge and its ends ask for.
        let demands = tabulate(instance.edge_count(), |edge| {
            let [u, v] = instance.ends(EdgeId::new(edge));
            rank(self.cost(EdgeId::new(edge))).max(ranks[u][1]).max(ranks[v][1])
        });
        let all = demands.iter().chain(ranks.as_flattened()).copied();
        let mut thresholds: Vec<u128> = all.filter(|&rank| 0 < rank && rank < u128::MAX).collect();
        thresholds.push(0);
        thresholds.sort_unstable();
        thresholds.dedup();
        let threshold = thresholds[thresholds.partition_point(|&threshold| {
            let groups = instance.groups(|v| ranks[v][0] > threshold, |e| demands[e] <= threshold);
            !matches!(&groups[..], [all] if all.iter().all(|&v| ranks[v][1] <= threshold))
        })];

        let needed = instance.vertices().find(|&v| ranks[v][0] > threshold);
        let modest = self.spanning_loss(needed, |edge| demands[edge] <= threshold);
        if self.vertices.contains(&Fate::In) {
            return modest;
        }
        modest.min(self.spanning_loss(self.components().1, |_| true))
    }

    /// The loss of a tree on all that usable edges connect to a vertex, rounded up.
    fn spanning_loss(&self, start: Option<VertexId>, usable: impl Fn(EdgeId) -> bool) -> Decimal {
        let instance = self.instance;
        let (mut parts, mut edges) = (UnionFind::new(instance.vertex_count()), Vec::new());
        for (edge, [u, v], cost) in self.open_edges() {
            edges.extend((usable(edge) && parts.unite(u, v)).then_some((u, cost)));
        }
        let part = start.map(|v| parts.find(v));
        let inside: Vec<bool> = instance.vertices().map(|v| Some(parts.find(v)) == part).collect();
        let stakes = instance.vertices().filter_map(|v| self.stakes(v)[usize::from(inside[v])]);
        let paid = edges.into_iter().filter(|edge| inside[edge.0]).map(|edge| edge.1);
        // A value that was cut is a little more than it says, and twice is plenty.
        let terms =
            stakes.chain(paid).flat_map(|x| std::iter::repeat_n(x, 1 + x.was_cut() as usize));
        terms.sum::<Exact>().rounded(true)
    }

    fn open_edges(&self) -> impl Iterator<Item = (EdgeId, [VertexId; 2], Decimal)> {
        self.instance.edges().filter_map(|e| Some((e, self.instance.ends(e), self.cost(e)?)))
    }

    fn settle_above(&mut self, ceiling: Decimal) {
        let is_above = |value: Option<Decimal>| {
            value.is_some_and(|value| value.last_place().is_some() && value > ceiling)
        };
        for v in self.instance.vertices() {
            match self.stakes(v).map(is_above) {
                [true, _] => self.vertices[v] = Fate::In,
                [_, true] => self.vertices[v] = Fate::Out,
                _ => {}
            }
        }
        for edge in self.instance.edges() {
            if is_above(self.cost(edge)) {
                self.edges[edge] = Fate::Out;
            }
        }
    }

    /// The components, and a vertex of the one with the most prizes, unless there are none.
    fn components(&self) -> (UnionFind, Option<VertexId>) {
        let mut parts = UnionFind::new(self.instance.vertex_count());
        for (_, [u, v], _) in self.open_edges() {
            parts.unite(u, v);
        }
        let prizes = self.least_prizes(&mut parts);
        let prized = self.instance.vertices().filter(|&v| prizes[v] > 0.0);
        (parts, prized.max_by(|&u, &v| prizes[u].total_cmp(&prizes[v])))
    }

    /// At each representative, a little less than the prizes of its part.
    fn least_prizes(&self, parts: &mut UnionFind) -> Vec<f64> {
        let mut prizes = vec![0.0; self.instance.vertex_count()];
        for v in self.instance.vertices() {
            prizes[parts.find(v)] += self.stakes(v)[0].unwrap_or_default().roughly()[0];
        }
        prizes
    }

    fn settle_components(&mut self, ceiling: Decimal) {
        let (mut parts, richest) = self.components();
        let prizes = self.least_prizes(&mut parts);
        // No other part has more than half of the total, so nothing cancels.
        let total: f64 = prizes.iter().sum();
        for v in self.instance.vertices() {
            let part = parts.find(v);
            if Some(part) != richest && total - prizes[part] > ceiling.roughly()[1] {
                self.vertices[v] = Fate::Out;
            }
        }
    }

    fn settle_blocks(&mut self, root: VertexId) {
        let blocks = self.blocks(root);
        let mut parts = vec![Part::default(); blocks.heads.len()];
        for (v, block) in blocks.order.iter().filter_map(|&v| Some((v, blocks.of(v)?))) {
            parts[block].members += 1;
            parts[block].prizes += self.stakes(v)[0].map_or(f64::INFINITY, |p| p.roughly()[1]);
        }
        for (edge, ends, cost) in self.open_edges() {
            if let Some(block) = blocks.between(ends).filter(|&b| ends.contains(&blocks.heads[b]))
                && parts[block].entry.is_none_or(|entry| cost < entry.0)
            {
                parts[block].entry = Some((cost, edge));
            }
        }
        for (block, &head) in blocks.heads.iter().enumerate().rev() {
            if let Some(above) = blocks.of(head).filter(|_| parts[block].may_pay()) {
                parts[above].prizes += parts[block].prizes;
            }
        }

        for v in self.instance.vertices().filter(|&v| v != root && blocks.of(v).is_none()) {
            self.vertices[v] = Fate::Out;
        }
        for (v, block) in blocks.order.iter().filter_map(|&v| Some((v, blocks.of(v)?))) {
            if !parts[block].may_pay() || self.vertices[blocks.heads[block]] == Fate::Out {
                self.vertices[v] = Fate::Out;
            }
        }
        let mut unavoidable = Exact::default();
        for (part, &head) in parts.iter().zip(&blocks.heads) {
            let Some((cost, edge)) = part.entry.filter(|_| part.prizes.is_infinite()) else {
                continue;
            };
            self.vertices[head] = Fate::In;
            match part.members {
                1 => self.edges[edge] = Fate::In,
                _ => unavoidable.push(cost),
            }
        }
        self.unavoidable = unavoidable.cut();
    }

    fn blocks(&self, root: VertexId) -> Blocks {
        let count = self.instance.vertex_count();
        let mut starts = vec![0; count + 1];
        self.open_edges().flat_map(|edge| edge.1).for_each(|v| starts[v] += 1);
        (0..count).for_each(|v| starts[v + 1] += starts[v]);
        let mut heads = vec![VertexId::NONE; starts[count]];
        for (tail, head) in self.open_edges().flat_map(|(_, [u, v], _)| [(u, v), (v, u)]) {
            starts[tail] -= 1;
            heads[starts[tail]] = head;
        }
        Blocks::new(count, root, |v| heads[starts[v]..starts[v.index() + 1]].iter().copied())
    }
}

/// A block, with what hangs from its members.
#[derive(Clone, Default)]
struct Part {
    members: usize,
    /// A little more than they are; infinite with a fixed vertex.
    prizes: f64,
    /// The cheapest edge from its head.
    entry: Option<(Decimal, EdgeId)>,
}

impl Part {
    fn may_pay(&self) -> bool {
        self.entry.is_some_and(|entry| self.prizes >= entry.0.roughly()[0])
    }
}
