//! The graph that the steps edit. It checks only what an edit needs to be well defined.
//!
//! A tree has all fixed vertices, and costs the offset, its edges and the prizes that it forgoes.

use std::rc::Rc;

use crate::rules::{Row, Term};
use crate::{Checked, require};

/// A number of ticks.
pub type Cost = i128;

/// The prize of a fixed vertex, and the cost of what cannot be done.
pub const INFINITE: Cost = 1 << 94;

#[derive(Clone, Default)]
pub struct Vertex {
    /// Its number in the file, for messages.
    name: usize,
    is_there: bool,
    prize: Cost,
    /// Some of these may be gone.
    edges: Vec<usize>,
    /// The graph's shape, if the vertex was fixed while no optimal tree could have it as a leaf.
    no_leaf_in: Option<u64>,
}

/// Edge `e` has the arcs `2e`, into its end of the lower index, and `2e + 1`.
#[derive(Clone, Copy)]
pub struct Edge {
    ends: [u32; 2],
    is_there: bool,
    /// Of its arcs. They differ only in a directed graph.
    pub costs: [Cost; 2],
}

#[derive(Clone, Default)]
pub struct Graph {
    /// By index, with those that are gone.
    pub vertices: Vec<Vertex>,
    pub edges: Vec<Edge>,
    pub offset: Cost,
    /// The offset plus the prizes of the vertices that are not fixed.
    pub baseline: Cost,
    pub fixed_count: usize,
    /// Every tree costs a multiple of the unit, and one below the cutoff at most the limit.
    pub unit: Cost,
    pub limit: Cost,
    /// Counts the edits that do more than rule out trees.
    pub shape: u64,
    /// Whether trees lead away from the last vertex; and whether they may need a leaf that does not pay.
    pub is_directed: bool,
    pub needs_leaves: bool,
    /// What every tree with an edge satisfies.
    pub rows: Vec<Rc<Row>>,
}

impl Graph {
    pub fn new(offset: Cost, unit: Cost, limit: Cost) -> Self {
        Self { offset, baseline: offset, unit, limit, ..Self::default() }
    }

    pub fn add_vertex(&mut self, prize: Cost) {
        let name = self.vertices.len() + 1;
        self.vertices.push(Vertex { name, is_there: true, ..Vertex::default() });
        self.set_prize(name - 1, prize);
    }

    /// Gives an edge the next number.
    pub fn append_edge(&mut self, ends: [usize; 2], costs: [Cost; 2]) {
        ends.into_iter().for_each(|v| self.vertices[v].edges.push(self.edges.len()));
        self.edges.push(Edge { ends: ends.map(|v| v as u32), is_there: ends[0] != ends[1], costs });
    }

    /// Of parallel edges, keeps the cheapest that comes first. Then checks the single vertices.
    pub fn simplified(mut self) -> Checked<Self> {
        for v in 0..self.vertices.len() {
            let mut links = Vec::from_iter(self.links(v).filter(|link| link.1 > v));
            links.sort_by_key(|&(edge, u)| (u, self.cost(edge)));
            let repeats = links.windows(2).filter(|pair| pair[0].1 == pair[1].1);
            repeats.for_each(|pair| self.delete_edge(pair[1].0));
            self.require_dear_alone(v)?;
        }
        Ok(self)
    }

    /// The same number, if there is such a vertex.
    #[inline]
    pub fn vertex(&self, v: usize) -> Checked<usize> {
        require!(self.vertices.get(v).is_some_and(|own| own.is_there), "no vertex has index {v}");
        Ok(v)
    }

    /// The same number, if there is such an edge.
    #[inline]
    pub fn edge(&self, edge: usize) -> Checked<usize> {
        require!(self.has_edge(edge), "no edge has index {edge}");
        Ok(edge)
    }

    #[inline]
    pub fn has_edge(&self, edge: usize) -> bool {
        self.edges.get(edge).is_some_and(|own| own.is_there)
    }

    pub fn vertices(&self) -> impl Iterator<Item = usize> {
        (0..self.vertices.len()).filter(|&v| self.vertices[v].is_there)
    }

    /// The edges at a vertex, each with its other end.
    pub fn links(&self, v: usize) -> impl Iterator<Item = (usize, usize)> {
        let edges = self.vertices[v].edges.iter().filter(|&&edge| self.edges[edge].is_there);
        edges.map(move |&edge| (edge, self.ends(edge).iter().sum::<usize>() - v))
    }

    /// The arcs into a vertex, each with its cost.
    pub fn entries(&self, v: usize) -> impl Iterator<Item = (usize, Cost)> {
        let arcs = self.links(v).map(move |(edge, tail)| 2 * edge + usize::from(v > tail));
        arcs.map(|arc| (arc, self.edges[arc / 2].costs[arc % 2]))
    }

    /// The lower first.
    pub fn ends(&self, edge: usize) -> [usize; 2] {
        let [u, v] = self.edges[edge].ends.map(|v| v as usize);
        [u.min(v), u.max(v)]
    }

    /// The other end of an edge, which must be at `v`.
    pub fn across(&self, v: usize, edge: usize) -> Checked<usize> {
        let [a, b] = self.ends(self.edge(edge)?);
        require!(a == v || b == v, "{} is not at {}", self.edge_name(edge), self.name(v));
        Ok(a + b - v)
    }

    /// In an undirected graph.
    pub fn cost(&self, edge: usize) -> Cost {
        self.edges[edge].costs[0]
    }

    pub fn prize(&self, v: usize) -> Cost {
        self.vertices[v].prize
    }

    pub fn is_fixed(&self, v: usize) -> bool {
        self.prize(v) == INFINITE
    }

    /// Whether it is fixed, or its prize exceeds an arc into it.
    pub fn is_proper(&self, v: usize) -> bool {
        self.is_fixed(v) || (self.prize(v) > 0 && self.entries(v).any(|own| own.1 < self.prize(v)))
    }

    /// Whether a tree that has it as a leaf is not optimal.
    pub fn is_no_leaf(&self, v: usize) -> bool {
        let is_dear = !self.is_fixed(v) && self.entries(v).all(|own| own.1 > self.prize(v));
        !self.needs_leaves && (is_dear || self.vertices[v].no_leaf_in == Some(self.shape))
    }

    pub fn name(&self, v: usize) -> String {
        format!("vertex {}", self.vertices[v].name)
    }

    pub fn edge_name(&self, edge: usize) -> String {
        format!("the edge between {}", self.ends(edge).map(|v| self.name(v)).join(" and "))
    }

    /// The rules ignore the trees of one vertex, so none of those may be below the cutoff.
    fn require_dear_alone(&self, v: usize) -> Checked {
        let is_tree = self.fixed_count == usize::from(self.is_fixed(v));
        let cost = self.baseline - if self.is_fixed(v) { 0 } else { self.prize(v) };
        require!(!is_tree || cost > self.limit, "{} alone beats the bound", self.name(v));
        Ok(())
    }

    fn set_prize(&mut self, v: usize, prize: Cost) {
        let old = std::mem::replace(&mut self.vertices[v].prize, prize);
        self.baseline += prize % INFINITE - old % INFINITE;
        self.fixed_count += usize::from(prize == INFINITE);
        self.fixed_count -= usize::from(old == INFINITE);
    }

    pub fn delete_edge(&mut self, edge: usize) {
        self.edges[edge].is_there = false;
    }

    /// An edge goes with its last arc.
    pub fn delete_arc(&mut self, arc: usize) -> Checked {
        require!(self.is_directed, "an undirected graph cannot lose an arc");
        let edge = self.edges.get_mut(arc / 2).ok_or("there is no such arc")?;
        edge.costs[arc % 2] = INFINITE;
        edge.is_there &= edge.costs != [INFINITE; 2];
        Ok(())
    }

    /// Without a fixed vertex there is no tree, which an infinite offset says.
    pub fn delete_vertex(&mut self, v: usize) {
        std::mem::take(&mut self.vertices[v].edges).into_iter().for_each(|e| self.delete_edge(e));
        (self.offset, self.baseline) = (self.offset + self.prize(v), self.baseline + self.prize(v));
        self.set_prize(v, 0);
        self.vertices[v].is_there = false;
    }

    pub fn fix(&mut self, v: usize) {
        self.vertices[v].no_leaf_in = self.is_no_leaf(v).then_some(self.shape);
        self.set_prize(v, INFINITE);
    }

    /// Deletes any edge between two vertices that costs more, and returns whether none is left.
    fn makes_way(&mut self, [u, v]: [usize; 2], cost: Cost) -> bool {
        let from = if self.vertices[u].edges.len() <= self.vertices[v].edges.len() { u } else { v };
        let old = self.links(from).find(|link| link.1 == u + v - from);
        let dearer = old.filter(|old| self.cost(old.0) > cost);
        dearer.inspect(|old| self.delete_edge(old.0)) == old
    }

    fn reshape(&mut self) -> Checked {
        require!(!self.is_directed, "a directed graph cannot be reshaped");
        (self.shape, self.rows) = (self.shape + 1, Vec::new());
        Ok(())
    }

    /// Merges the other end of an edge into `kept`.
    pub fn contract(&mut self, edge: usize, kept: usize) -> Checked {
        let (other, cost) = (self.across(kept, edge)?, self.cost(edge));
        let is_fixed = self.is_fixed(kept) || self.is_fixed(other);
        let prize = if is_fixed { INFINITE } else { self.prize(kept) + self.prize(other) - cost };
        require!(prize >= 0, "the prizes do not cover {}", self.edge_name(edge));
        self.reshape()?;
        self.delete_edge(edge);
        for (edge, v) in self.links(other).collect::<Vec<_>>() {
            self.edges[edge].is_there = self.makes_way([kept, v], self.cost(edge));
            self.edges[edge].ends = [kept as u32, v as u32];
            self.vertices[kept].edges.push(edge);
        }
        self.vertices[other].edges.clear();
        // Deleting it then adds the edge's cost to the offset.
        self.set_prize(other, cost);
        self.delete_vertex(other);
        self.set_prize(kept, prize);
        self.require_dear_alone(kept)
    }

    /// Deletes a vertex, and for each pair of its edges adds one that stands for both.
    pub fn replace(&mut self, v: usize, pairs: &[[usize; 2]]) -> Checked {
        for &[a, b] in pairs {
            let ends = [self.across(v, a)?, self.across(v, b)?];
            let cost = self.cost(a) + self.cost(b) - self.prize(v);
            require!(a != b && (0..=1 << 64).contains(&cost), "a pair makes no edge");
            require!(self.edges.len() < 1 << 30, "there are absurdly many edges");
            self.reshape()?;
            if self.makes_way(ends, cost) {
                self.append_edge(ends, [cost; 2]);
            }
        }
        self.delete_vertex(v);
        Ok(())
    }

    /// Numbers the vertices and the edges from zero, in their present order. Only a directed graph
    /// keeps its rows.
    pub fn renumber(&mut self) {
        let (mut vertices, mut edges) = (vec![None; self.vertices.len()], Vec::new());
        self.vertices().enumerate().for_each(|(new, old)| vertices[old] = Some(new));
        self.vertices.retain(|vertex| vertex.is_there);
        self.vertices.iter_mut().for_each(|vertex| vertex.edges.clear());
        for Edge { ends, is_there, costs } in std::mem::take(&mut self.edges) {
            edges.push(is_there.then_some(self.edges.len()));
            if is_there {
                self.append_edge(ends.map(|v| vertices[v as usize].unwrap_or(0)), costs);
            }
        }
        self.rows.retain(|_| self.is_directed);
        for row in &mut self.rows {
            Rc::make_mut(row).terms.retain_mut(|(term, _)| match term {
                Term::Vertex(v) | Term::Root(v) => vertices[*v].map(|new| *v = new).is_some(),
                Term::Arc(arc) => edges[*arc / 2].map(|new| *arc = 2 * new + *arc % 2).is_some(),
            });
        }
    }
}
