//! Bounds from multipliers on inequalities, and the deletions that their reduced costs allow.
//!
//! A tree is directed away from its root. It costs at least a constant, plus a price for each of
//! its vertices, one for each of its arcs and one for its root. That is true of the graph's own
//! costs, and stays true when a multiple of a valid inequality is taken into the prices.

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
    /// By vertex: the price of having it. Once settled, none is positive.
    presences: Vec<Cost>,
    /// By vertex: the price of its being the root.
    starts: Vec<Cost>,
}

impl Dual {
    /// Reads the roots, and starts from the graph's own costs.
    fn new(graph: &Graph, stream: &mut Stream) -> Checked<Self> {
        let (mut roots, mut is_root) = (Vec::new(), vec![false; graph.vertex_slots()]);
        for _ in 0..stream.index()? {
            let v = graph.vertex(stream.index()?)?;
            require!(!std::mem::replace(&mut is_root[v], true), "a root is listed twice");
            roots.push(v);
        }
        let fixed_root = roots.first().copied().filter(|&v| roots.len() == 1 && graph.is_fixed(v));
        let (mut arcs, mut starts) = (Arcs::new(graph), vec![0; graph.vertex_slots()]);
        let mut presences = starts.clone();
        for v in graph.vertices() {
            let (prize, entering) = (graph.prize(v), arcs.entering(v));
            if graph.is_proper(v) {
                require!(
                    fixed_root.is_some() || is_root[v],
                    "vertex {} must be among the roots",
                    graph.name(v)
                );
                presences[v] = if graph.is_fixed(v) { 0 } else { -prize };
            } else {
                starts[v] = -prize;
                arcs.costs[entering].iter_mut().for_each(|cost| *cost -= prize);
            }
        }
        Ok(Self {
            lower: graph.baseline,
            shape: graph.shape,
            roots,
            fixed_root,
            arcs,
            presences,
            starts,
        })
    }

    /// The multipliers are on *moats*: the sets within each distance of a vertex, up to a height.
    pub fn of_ascent(graph: &Graph, stream: &mut Stream) -> Checked<Self> {
        let (mut own, mut paths) = (Self::new(graph, stream)?, Paths::new(graph));
        for _ in 0..stream.index()? {
            // Each payer pays for one layer, from some height on.
            let (centre, mut layers, mut height) = (graph.vertex(stream.index()?)?, Vec::new(), 0);
            for _ in 0..stream.index()? {
                let (payer, thickness) = (graph.vertex(stream.index()?)?, stream.amount()?);
                require!(
                    layers.len() <= graph.vertex_slots() && height + thickness < 1 << 62,
                    "a moat is absurdly large"
                );
                layers.push((payer, height));
                own.presences[payer] += thickness;
                height += thickness;
            }
            paths.find(&own.arcs, [(centre, 0)], height - 1, |arc| own.arcs.costs[arc]);
            let distances = &paths.distances;
            require!(
                layers.iter().all(|&(payer, from)| distances[payer] <= from),
                "a payer is outside the moat around vertex {}",
                graph.name(centre)
            );
            for &v in &paths.reached {
                own.starts[v] -= height - distances[v];
                for arc in own.arcs.entering(v) {
                    own.arcs.costs[arc] -=
                        (distances[own.arcs.tail(arc)].min(height) - distances[v]).max(0);
                }
            }
        }
        Ok(own.settled(graph, 0))
    }

    /// The multipliers are on four kinds of inequality.
    pub fn of_cuts(graph: &Graph, stream: &mut Stream) -> Checked<Self> {
        let mut own = Self::new(graph, stream)?;
        let Self { arcs, presences, starts, roots, .. } = &mut own;
        // A set has no more of the tree's edges than of its vertices, the target aside.
        let mut inside = vec![false; graph.vertex_slots()];
        for _ in 0..stream.index()? {
            let (multiplier, target) = (stream.amount()?, stream.index()?);
            let set = stream.set(|v| graph.vertex(v))?;
            require!(set.contains(&target), "a set lacks its target");
            set.iter().for_each(|&v| inside[v] = true);
            for &v in &set {
                presences[v] -= if v == target { 0 } else { multiplier };
                for arc in arcs.entering(v) {
                    arcs.costs[arc] += if inside[arcs.tail(arc)] { multiplier } else { 0 };
                }
            }
            set.iter().for_each(|&v| inside[v] = false);
        }
        // An edge needs each of its ends.
        for edge in stream.set(|edge| graph.edge(edge))? {
            let [u, v] = graph.ends(edge);
            for end in [u.min(v), u.max(v)] {
                let multiplier = stream.amount()?;
                presences[end] -= multiplier;
                arcs.of_edge(edge).into_iter().for_each(|arc| arcs.costs[arc] += multiplier);
            }
        }
        // A vertex that is no leaf is left by some arc.
        for _ in 0..stream.index()? {
            let (multiplier, v) = (stream.amount()?, graph.vertex(stream.index()?)?);
            require!(graph.is_no_leaf(v), "vertex {} may be a leaf", graph.name(v));
            presences[v] += multiplier;
            for arc in arcs.entering(v) {
                let leaving = arcs.reverse(arc);
                arcs.costs[leaving] -= multiplier;
            }
        }
        // A tree with one of the roots starts there or at an earlier one.
        for _ in 0..stream.index()? {
            let (multiplier, place) = (stream.amount()?, stream.index()?);
            presences[*roots.get(place).ok_or("there is no such root")?] += multiplier;
            roots[..=place].iter().for_each(|&root| starts[root] -= multiplier);
        }
        Ok(own.settled(graph, INFINITE))
    }

    /// Moves the least that each vertex adds into the constant, so that all else is an excess.
    /// No more than `most` is taken off the arcs that enter a vertex.
    fn settled(mut self, graph: &Graph, most: Cost) -> Self {
        for v in graph.vertices() {
            let entering = self.arcs.entering(v);
            let costs = &mut self.arcs.costs[entering];
            let least = if Some(v) == self.fixed_root {
                costs.fill(INFINITE);
                0
            } else {
                let cheapest = self.presences[v] + costs.iter().copied().fold(most, Cost::min);
                let least = if graph.is_fixed(v) { cheapest } else { cheapest.min(0) };
                costs.iter_mut().for_each(|cost| *cost += self.presences[v] - least);
                least
            };
            self.lower += least;
            self.starts[v] += self.presences[v] - least;
            self.presences[v] = least.min(0);
        }
        let least = self.roots.iter().map(|&root| self.starts[root]).min().unwrap_or(INFINITE);
        self.roots.iter().for_each(|&root| self.starts[root] -= least);
        self.lower += least;
        self
    }

    /// A bound on the trees that have none of some distinct vertices.
    pub fn without(&self, vertices: impl Iterator<Item = usize>) -> Cost {
        self.lower - vertices.map(|v| self.presences[v]).sum::<Cost>()
    }
}

/// Deletes vertices and edges if the way there from the root, and on to a leaf, costs too much.
pub fn prune(graph: &mut Graph, dual: &Dual, stream: &mut Stream) -> Checked {
    let (arcs, slack) = (&dual.arcs, graph.limit - dual.lower);
    let length = |arc| if graph.has_edge(arcs.edge(arc)) { arcs.costs[arc] } else { INFINITE };
    let (mut from_root, mut to_leaf) = (Paths::new(graph), Paths::new(graph));
    let roots = dual.roots.iter().map(|&root| (root, dual.starts[root]));
    from_root.find(arcs, roots, slack, |arc| length(arcs.reverse(arc)));
    let leaves = graph.vertices().filter(|&v| Some(v) != dual.fixed_root && graph.is_proper(v));
    to_leaf.find(arcs, leaves.map(|leaf| (leaf, 0)), slack, length);
    let (from_root, to_leaf) = (from_root.distances, to_leaf.distances);

    let vertices = stream.set(|v| {
        graph.vertex(v)?;
        require!(
            from_root[v] + to_leaf[v] > slack,
            "a tree with vertex {} may beat the bound",
            graph.name(v)
        );
        Ok(v)
    })?;
    let edges = stream.set(|edge| {
        let through = |arc| {
            from_root[arcs.tail(arc)] + arcs.costs[arc] + to_leaf[arcs.tail(arcs.reverse(arc))]
        };
        let is_too_dear =
            arcs.of_edge(graph.edge(edge)?).into_iter().all(|arc| through(arc) > slack);
        require!(is_too_dear, "a tree with the edge {} may beat the bound", graph.edge_name(edge));
        Ok(edge)
    })?;
    vertices.into_iter().for_each(|v| graph.delete_vertex(v));
    edges.into_iter().for_each(|edge| graph.delete_edge(edge));
    Ok(())
}
