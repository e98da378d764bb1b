//! Bounds from multipliers on inequalities, and the deletions that their reduced costs allow.
//!
//! A tree is directed away from its root. It costs at least a constant, plus a price for each of
//! its vertices, one for each of its arcs and one for its root. That is true of the graph's own
//! costs, and stays true when a multiple of a valid inequality is taken into the prices.

use super::Term;
use super::arcs::{Arcs, Paths};
use crate::graph::{Cost, Graph, INFINITE};
use crate::stream::Stream;
use crate::{Checked, require};

pub struct Dual {
    /// The constant. Once the prices are settled, it is a bound.
    pub lower: Cost,
    /// The shape of the graph that it holds for.
    pub shape: u64,
    /// A tree's root is the first of these that it has.
    roots: Vec<usize>,
    /// The only one, if that is fixed.
    fixed_root: Option<usize>,
    arcs: Arcs,
    /// By arc.
    costs: Vec<Cost>,
    /// By vertex: the price of having it. Once settled, none is positive.
    pub presences: Vec<Cost>,
    /// By vertex: the price of its being the root.
    starts: Vec<Cost>,
}

impl Dual {
    /// Reads the roots and the multipliers of the graph's rows. No arc is left a negative price.
    fn new(graph: &Graph, stream: &mut Stream) -> Checked<Self> {
        let (mut roots, mut is_root) = (Vec::new(), vec![false; graph.vertices.len()]);
        for _ in 0..stream.index()? {
            let v = graph.vertex(stream.index()?)?;
            require!(!std::mem::replace(&mut is_root[v], true), "a root is listed twice");
            roots.push(v);
        }
        let fixed_root = roots.first().copied().filter(|&v| roots.len() == 1 && graph.is_fixed(v));
        let is_covered = |v| fixed_root.is_some() || is_root[v] || !graph.is_proper(v);
        require!(graph.vertices().all(is_covered), "a proper vertex is not among the roots");
        let top = graph.vertices.len().checked_sub(1);
        require!(!graph.is_directed || fixed_root == top, "the root is not the graph's");
        let (mut lower, mut starts) = (graph.baseline, vec![0; graph.vertices.len()]);
        let mut costs = Vec::from_iter(graph.edges.iter().flat_map(|edge| edge.costs));
        let (arcs, mut presences, mut room) = (Arcs::new(graph), starts.clone(), 1 << 110);
        for _ in 0..stream.newer_length()? {
            let row = graph.rows.get(stream.index()?).ok_or("there is no such row")?;
            let (whole, fraction) = (stream.amount()?, stream.amount()?);
            room -= (whole + 1) * row.mass();
            require!(room >= 0 && fraction < 1 << 32, "the multipliers are absurdly large");
            let times = |weight: Cost| whole * weight + ((fraction * weight) >> 32);
            lower += times(row.least);
            for &(term, weight) in &row.terms {
                match term {
                    Term::Vertex(v) => presences[v] += times(-weight),
                    Term::Root(v) => starts[v] += times(-weight),
                    Term::Arc(arc) => costs[arc] += times(-weight),
                }
            }
        }
        for v in graph.vertices() {
            let least = arcs.entering(v).map(|[arc, _]| costs[arc]).fold(INFINITE, Cost::min);
            let prize = if graph.is_fixed(v) { 0 } else { graph.prize(v) };
            let shift = if prize <= least { prize } else { least.min(0) };
            arcs.entering(v).for_each(|[arc, _]| costs[arc] -= shift);
            (starts[v], presences[v]) = (starts[v] - shift, presences[v] + shift - prize);
        }
        Ok(Self { lower, shape: graph.shape, roots, fixed_root, arcs, costs, presences, starts })
    }

    /// Takes in that a tree with some vertex climbs to that one's height from its root's.
    fn climb(&mut self, vertices: &[usize], height: impl Fn(usize) -> Cost) {
        for &v in vertices {
            self.starts[v] -= height(v);
            for [arc, tail] in self.arcs.entering(v) {
                self.costs[arc] -= (height(v) - height(tail)).max(0);
            }
        }
    }

    /// The multipliers are on *moats*: the sets within each distance of a vertex, up to a height.
    pub fn of_ascent(graph: &Graph, stream: &mut Stream) -> Checked<Self> {
        let (mut own, mut paths) = (Self::new(graph, stream)?, Paths::new(graph));
        for _ in 0..stream.index()? {
            // Each payer pays for one layer, from some height on.
            let (centre, mut layers, mut height) = (graph.vertex(stream.index()?)?, Vec::new(), 0);
            for _ in 0..stream.index()? {
                let (payer, thickness) = (graph.vertex(stream.index()?)?, stream.amount()?);
                layers.push((payer, height));
                own.presences[payer] += thickness;
                height += thickness;
                let is_sane = layers.len() <= graph.vertices.len() + 1 && height < 1 << 62;
                require!(is_sane, "a moat is absurdly large");
            }
            paths.find(&own.arcs, [(centre, 0)], height - 1, |arc| own.costs[arc]);
            let is_paid = layers.iter().all(|&(payer, from)| paths.distances[payer] <= from);
            require!(is_paid, "a payer is outside the moat around {}", graph.name(centre));
            own.climb(&paths.reached, |v| (height - paths.distances[v]).max(0));
        }
        Ok(own.settled(graph, 0))
    }

    /// The multipliers are on five kinds of inequality.
    pub fn of_cuts(graph: &Graph, stream: &mut Stream) -> Checked<Self> {
        let mut own = Self::new(graph, stream)?;
        let Self { arcs, costs, presences, starts, roots, .. } = &mut own;
        // A set has no more of the tree's edges than of its vertices, the target aside.
        let mut heights = vec![0; graph.vertices.len()];
        for _ in 0..stream.index()? {
            let (multiplier, target) = (stream.amount()?, stream.index()?);
            let set = stream.set(|v| graph.vertex(v))?;
            require!(set.contains(&target), "a set lacks its target");
            set.iter().for_each(|&v| heights[v] = multiplier);
            for &v in &set {
                presences[v] -= if v == target { 0 } else { multiplier };
                arcs.entering(v).for_each(|[arc, tail]| costs[arc] += heights[tail]);
            }
            set.iter().for_each(|&v| heights[v] = 0);
        }
        // An edge needs each of its ends.
        for edge in stream.set(|edge| graph.edge(edge))? {
            for end in graph.ends(edge) {
                let multiplier = stream.amount()?;
                presences[end] -= multiplier;
                costs[2 * edge..][..2].iter_mut().for_each(|cost| *cost += multiplier);
            }
        }
        // A vertex that is no leaf is left by some arc.
        for _ in 0..stream.index()? {
            let (multiplier, v) = (stream.amount()?, graph.vertex(stream.index()?)?);
            require!(graph.is_no_leaf(v), "{} may be a leaf", graph.name(v));
            presences[v] += multiplier;
            arcs.entering(v).for_each(|[arc, _]| costs[arc ^ 1] -= multiplier);
        }
        // A tree with one of the roots starts there or at an earlier one.
        for _ in 0..stream.index()? {
            let (multiplier, place) = (stream.amount()?, stream.index()?);
            presences[*roots.get(place).ok_or("there is no such root")?] += multiplier;
            roots[..=place].iter().for_each(|&root| starts[root] -= multiplier);
        }
        // Any heights will do for a potential.
        for _ in 0..stream.newer_length()? {
            let (payer, set) = (graph.vertex(stream.index()?)?, stream.set(|v| graph.vertex(v))?);
            set.iter().try_for_each(|&v| stream.amount().map(|height| heights[v] = height))?;
            own.presences[payer] += heights[payer];
            own.climb(&set, |v| heights[v]);
            set.iter().for_each(|&v| heights[v] = 0);
        }
        Ok(own.settled(graph, INFINITE))
    }

    /// Moves the least that each vertex adds into the constant, so that all else is an excess.
    /// No more than `most` is taken off the arcs that enter a vertex.
    fn settled(mut self, graph: &Graph, most: Cost) -> Self {
        for v in graph.vertices() {
            let (is_root, presence) = (Some(v) == self.fixed_root, self.presences[v]);
            let cheapest =
                self.arcs.entering(v).fold(most, |most, own| most.min(self.costs[own[0]]));
            let least = if is_root { 0 } else { presence + cheapest };
            let least = if graph.is_fixed(v) { least } else { least.min(0) };
            for [arc, _] in self.arcs.entering(v) {
                self.costs[arc] =
                    if is_root { INFINITE } else { self.costs[arc] + presence - least };
            }
            self.lower += least;
            (self.starts[v], self.presences[v]) = (self.starts[v] + presence - least, least.min(0));
        }
        let least = self.roots.iter().map(|&root| self.starts[root]).min().unwrap_or(INFINITE);
        self.roots.iter().for_each(|&root| self.starts[root] -= least);
        self.lower += least;
        self
    }

    /// Deletes what lies too far from the root, and from a leaf.
    pub fn prune(&self, graph: &mut Graph, stream: &mut Stream) -> Checked {
        let slack = graph.limit - self.lower;
        let length = |arc: usize| if graph.has_edge(arc / 2) { self.costs[arc] } else { INFINITE };
        let (mut from_root, mut to_leaf) = (Paths::new(graph), Paths::new(graph));
        let roots = self.roots.iter().map(|&root| (root, self.starts[root]));
        from_root.find(&self.arcs, roots, slack, |arc| length(arc ^ 1));
        let leaves = graph.vertices().filter(|&v| graph.needs_leaves || graph.is_proper(v));
        let leaves = leaves.filter(|&v| Some(v) != self.fixed_root).map(|leaf| (leaf, 0));
        to_leaf.find(&self.arcs, leaves, slack, length);
        let is_too_dear =
            |u: usize, cost, v: usize| from_root.distances[u] + cost + to_leaf.distances[v] > slack;
        let arc = |arc: usize| {
            let ends = graph.ends(graph.edge(arc / 2)?);
            let is_spared = is_too_dear(ends[1 - arc % 2], self.costs[arc], ends[arc % 2]);
            require!(is_spared, "a tree with {} may beat the bound", graph.edge_name(arc / 2));
            Ok(arc)
        };
        let vertices = stream.set(|v| {
            let is_spared = is_too_dear(graph.vertex(v)?, 0, v);
            require!(is_spared, "a tree with {} may beat the bound", graph.name(v));
            Ok(v)
        })?;
        let edges = stream.set(|edge| arc(2 * edge).and(arc(2 * edge + 1)).and(Ok(edge)))?;
        let arcs = if graph.is_directed { stream.set(arc)? } else { Vec::new() };
        vertices.into_iter().for_each(|v| graph.delete_vertex(v));
        edges.into_iter().for_each(|edge| graph.delete_edge(edge));
        arcs.into_iter().try_for_each(|arc| graph.delete_arc(arc))
    }
}
