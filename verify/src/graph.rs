//! The graph that the steps edit. It checks only what an edit needs to be well defined.
//!
//! A tree has all fixed vertices, and costs the offset, its edges and the prizes that it forgoes.

use crate::{Checked, require};

/// A number of ticks.
pub type Cost = i128;

/// The prize of a fixed vertex, and the cost of what cannot be done.
pub const INFINITE: Cost = 1 << 94;
const MAX_COST: Cost = 1 << 64;

#[derive(Clone)]
struct Vertex {
    /// Its number in the file, for messages.
    name: usize,
    is_there: bool,
    prize: Cost,
    /// Some of these may be gone.
    edges: Vec<usize>,
    /// The graph's shape, if the vertex was fixed while no optimal tree could have it as a leaf.
    no_leaf_in: Option<u64>,
}

#[derive(Clone, Copy)]
struct Edge {
    ends: [u32; 2],
    is_there: bool,
    cost: Cost,
}

#[derive(Clone)]
pub struct Graph {
    vertices: Vec<Vertex>,
    edges: Vec<Edge>,
    pub offset: Cost,
    /// The offset plus the prizes of the vertices that are not fixed.
    pub baseline: Cost,
    fixed_count: usize,
    /// The most that a tree below the cutoff can cost.
    pub limit: Cost,
    /// Counts the edits that do more than rule out trees.
    pub shape: u64,
}

impl Graph {
    pub fn new(offset: Cost, unit: Cost, cutoff: Cost) -> Self {
        let (vertices, edges, limit) = (Vec::new(), Vec::new(), cutoff - unit);
        Self { vertices, edges, offset, baseline: offset, fixed_count: 0, limit, shape: 0 }
    }

    pub fn add_vertex(&mut self, prize: Cost) {
        let (v, edges) = (self.vertices.len(), Vec::new());
        self.vertices.push(Vertex {
            name: v + 1,
            is_there: true,
            prize: 0,
            edges,
            no_leaf_in: None,
        });
        self.set_prize(v, prize);
    }

    /// Gives an edge the next number.
    pub fn append_edge(&mut self, ends: [usize; 2], cost: Cost) {
        ends.into_iter().for_each(|v| self.vertices[v].edges.push(self.edges.len()));
        self.edges.push(Edge { ends: ends.map(|v| v as u32), is_there: ends[0] != ends[1], cost });
    }

    /// Of parallel edges, keeps the cheapest that comes first.
    pub fn simplify(&mut self) {
        let (mut best, mut links) = (vec![(usize::MAX, 0); self.vertices.len()], Vec::new());
        for v in 0..self.vertices.len() {
            links.clear();
            links.extend(self.links(v).filter(|link| link.1 > v));
            for &(edge, u) in &links {
                match best[u] {
                    (from, old) if from == v && self.cost(old) <= self.cost(edge) => {
                        self.delete_edge(edge)
                    }
                    (from, old) => {
                        if from == v {
                            self.delete_edge(old);
                        }
                        best[u] = (v, edge);
                    }
                }
            }
        }
    }

    pub fn vertex_slots(&self) -> usize {
        self.vertices.len()
    }

    pub fn edge_slots(&self) -> usize {
        self.edges.len()
    }

    /// The same number, if there is such a vertex.
    #[inline]
    pub fn vertex(&self, v: usize) -> Checked<usize> {
        require!(
            self.vertices.get(v).is_some_and(|own| own.is_there),
            "there is no vertex at index {v}"
        );
        Ok(v)
    }

    /// The same number, if there is such an edge.
    #[inline]
    pub fn edge(&self, edge: usize) -> Checked<usize> {
        require!(self.has_edge(edge), "there is no edge at index {edge}");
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
        let edges = self.vertices[v].edges.iter().map(|&edge| (edge, &self.edges[edge]));
        edges
            .filter(|edge| edge.1.is_there)
            .map(move |(edge, own)| (edge, (own.ends[0] ^ own.ends[1]) as usize ^ v))
    }

    pub fn ends(&self, edge: usize) -> [usize; 2] {
        self.edges[edge].ends.map(|v| v as usize)
    }

    /// The other end of an edge, which must be at `v`.
    pub fn across(&self, v: usize, edge: usize) -> Checked<usize> {
        let [a, b] = self.ends(self.edge(edge)?);
        require!(
            a == v || b == v,
            "the edge {} is not at vertex {}",
            self.edge_name(edge),
            self.name(v)
        );
        Ok(a + b - v)
    }

    pub fn cost(&self, edge: usize) -> Cost {
        self.edges[edge].cost
    }

    pub fn prize(&self, v: usize) -> Cost {
        self.vertices[v].prize
    }

    pub fn is_fixed(&self, v: usize) -> bool {
        self.prize(v) == INFINITE
    }

    /// Whether it is fixed, or its prize exceeds one of its edges.
    pub fn is_proper(&self, v: usize) -> bool {
        let prize = self.prize(v);
        self.is_fixed(v) || (prize > 0 && self.links(v).any(|(edge, _)| self.cost(edge) < prize))
    }

    /// Whether a tree that has it as a leaf is not optimal.
    pub fn is_no_leaf(&self, v: usize) -> bool {
        self.vertices[v].no_leaf_in == Some(self.shape)
            || (!self.is_fixed(v) && self.links(v).all(|(edge, _)| self.cost(edge) > self.prize(v)))
    }

    pub fn name(&self, v: usize) -> usize {
        self.vertices[v].name
    }

    pub fn edge_name(&self, edge: usize) -> String {
        let [u, v] = self.ends(edge).map(|v| self.name(v));
        format!("{u}-{v}")
    }

    /// The rules ignore the trees of one vertex, so none of those may be below the cutoff.
    pub fn require_dear_alone(&self, v: usize) -> Checked {
        let is_tree = self.fixed_count == usize::from(self.is_fixed(v));
        let cost = self.baseline - if self.is_fixed(v) { 0 } else { self.prize(v) };
        require!(
            !is_tree || cost > self.limit,
            "what vertex {} stands for is a tree that beats the bound",
            self.name(v)
        );
        Ok(())
    }

    fn set_prize(&mut self, v: usize, prize: Cost) {
        match std::mem::replace(&mut self.vertices[v].prize, prize) {
            INFINITE => self.fixed_count -= 1,
            old => self.baseline -= old,
        }
        match prize {
            INFINITE => self.fixed_count += 1,
            new => self.baseline += new,
        }
    }

    fn pay(&mut self, cost: Cost) {
        self.offset += cost;
        self.baseline += cost;
    }

    pub fn delete_edge(&mut self, edge: usize) {
        self.edges[edge].is_there = false;
    }

    /// Without a fixed vertex there is no tree, which an infinite offset says.
    pub fn delete_vertex(&mut self, v: usize) {
        for edge in std::mem::take(&mut self.vertices[v].edges) {
            self.delete_edge(edge);
        }
        self.pay(self.prize(v));
        self.set_prize(v, 0);
        self.vertices[v].is_there = false;
    }

    pub fn fix(&mut self, v: usize) {
        self.vertices[v].no_leaf_in = self.is_no_leaf(v).then_some(self.shape);
        self.set_prize(v, INFINITE);
    }

    /// Deletes any edge between two vertices that costs more, and returns whether none is left.
    fn makes_way(&mut self, ends: [usize; 2], cost: Cost) -> bool {
        let [u, v] = ends;
        let from = if self.vertices[u].edges.len() <= self.vertices[v].edges.len() { u } else { v };
        let Some((old, _)) = self.links(from).find(|link| link.1 == u + v - from) else {
            return true;
        };
        self.edges[old].is_there = self.cost(old) <= cost;
        self.cost(old) > cost
    }

    /// Merges the other end of an edge into `kept`.
    pub fn contract(&mut self, edge: usize, kept: usize) -> Checked {
        let (other, cost) = (self.across(kept, edge)?, self.cost(edge));
        let is_fixed = self.is_fixed(kept) || self.is_fixed(other);
        let prize = if is_fixed { INFINITE } else { self.prize(kept) + self.prize(other) - cost };
        require!(prize >= 0, "the prizes do not cover the edge {}", self.edge_name(edge));
        self.shape += 1;
        self.delete_edge(edge);
        for (edge, v) in self.links(other).collect::<Vec<_>>() {
            if self.makes_way([kept, v], self.cost(edge)) {
                self.edges[edge].ends = [kept as u32, v as u32];
                self.vertices[kept].edges.push(edge);
            } else {
                self.delete_edge(edge);
            }
        }
        self.vertices[other].edges.clear();
        self.set_prize(other, 0);
        self.delete_vertex(other);
        self.set_prize(kept, prize);
        self.pay(cost);
        self.require_dear_alone(kept)
    }

    /// Deletes a vertex, and for each pair of its edges adds one that stands for both.
    pub fn replace(&mut self, v: usize, pairs: &[[usize; 2]]) -> Checked {
        for &[first, second] in pairs {
            let ends = [self.across(v, first)?, self.across(v, second)?];
            let cost = self.cost(first) + self.cost(second) - self.prize(v);
            require!(
                first != second && (0..=MAX_COST).contains(&cost),
                "a pair at vertex {} makes no edge",
                self.name(v)
            );
            require!(self.edges.len() < 1 << 30, "there are absurdly many edges");
            self.shape += 1;
            if self.makes_way(ends, cost) {
                self.append_edge(ends, cost);
            }
        }
        self.delete_vertex(v);
        Ok(())
    }

    /// Numbers the vertices and the edges from zero, in their present order.
    pub fn renumber(&mut self) {
        let mut numbers = vec![0; self.vertices.len()];
        self.vertices().enumerate().for_each(|(new, old)| numbers[old] = new);
        self.vertices.retain(|vertex| vertex.is_there);
        self.vertices.iter_mut().for_each(|vertex| vertex.edges.clear());
        for edge in std::mem::take(&mut self.edges).into_iter().filter(|edge| edge.is_there) {
            self.append_edge(edge.ends.map(|v| numbers[v as usize]), edge.cost);
        }
    }
}
