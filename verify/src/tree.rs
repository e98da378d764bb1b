//! A tree that a proof gives, and the terms of its loss.
//!
//! The *loss* is its edges, the weights and negative prizes of its vertices, and the positive
//! prizes of all others. No term is negative, and the objective follows from it.

use crate::instance::Instance;
use crate::number::{Number, Sum};
use crate::sets::Sets;
use crate::stream::Stream;
use crate::{Checked, require};

/// As flags by vertex and by edge.
pub struct Tree {
    pub vertices: Vec<bool>,
    pub edges: Vec<bool>,
}

impl Tree {
    /// Nothing; or everything, which is no tree.
    pub fn trivial(instance: &Instance<'_>, has_all: bool) -> Self {
        let vertices = vec![has_all; instance.vertices.len()];
        Self { vertices, edges: vec![has_all; instance.edges.len()] }
    }

    pub fn read(instance: &Instance<'_>, stream: &mut Stream) -> Checked<Self> {
        let mut own = Self::trivial(instance, false);
        let read = match instance.root {
            Some(root) => own.read_arcs(instance, root, stream),
            None => own.read_edges(instance, stream),
        };
        read.map_err(|reason| format!("the proof's tree is invalid: {reason}"))?;
        for (vertex, number) in instance.vertices.iter().zip(1..) {
            let is_missed = vertex.is_required && !own.vertices[number - 1];
            require!(!is_missed, "the proof's tree lacks the required vertex {number}");
        }
        Ok(own)
    }

    fn read_edges(&mut self, instance: &Instance<'_>, stream: &mut Stream) -> Checked {
        let flag = |flags: &mut Vec<bool>, item| {
            flags.get_mut(item).map(|own: &mut bool| *own = true).ok_or("an item is out of range")
        };
        let vertices = stream.set(|v| Ok(flag(&mut self.vertices, v).map(|()| v)?))?;
        let edges = stream.set(|edge| Ok(flag(&mut self.edges, edge).map(|()| edge)?))?;
        require!(edges.len() == vertices.len().saturating_sub(1), "it has too many or few edges");
        let mut parts = Sets::new(self.vertices.len());
        for [u, v] in edges.into_iter().map(|edge| instance.edges[edge].0) {
            let fits = self.vertices[u] && self.vertices[v] && parts.unite([u, v]);
            require!(fits, "the edge {}-{} leaves it or closes a cycle", u + 1, v + 1);
        }
        Ok(())
    }

    /// Each edge leads from the root or an earlier one to a new vertex.
    fn read_arcs(&mut self, instance: &Instance<'_>, root: usize, stream: &mut Stream) -> Checked {
        let mut depths = vec![0; self.vertices.len()];
        self.vertices[root] = true;
        for _ in 0..stream.index()? {
            let edge = stream.index()?;
            let [u, v] = instance.edges.get(edge).ok_or("an edge is out of range")?.0;
            let is_turned = self.vertices[v] && !instance.one_way.contains(&edge);
            let [u, v] = if is_turned { [v, u] } else { [u, v] };
            require!(self.vertices[u] && !self.vertices[v], "{}-{} does not lead on", u + 1, v + 1);
            (self.vertices[v], self.edges[edge], depths[v]) = (true, true, depths[u] + 1);
            require!(instance.hops.is_none_or(|most| depths[v] <= most), "it is too deep");
        }
        for (most, terms) in &instance.rows {
            let used = terms.iter().filter(|term| self.edges[term.0]).map(|term| term.1);
            require!(!Sum::new(used.chain([most.negated()])).is_positive(), "it breaks a limit");
        }
        Ok(())
    }

    /// What its loss is the sum of.
    pub fn terms<'a>(&self, instance: &Instance<'a>) -> impl Iterator<Item = Number<'a>> {
        let edges = instance.edges.iter().zip(&self.edges).filter(|edge| *edge.1);
        let stakes =
            instance.vertices.iter().zip(&self.vertices).map(|(v, &inside)| match inside {
                true => [v.weight, v.prize.negated().gain()],
                false => [v.prize.gain(), Number::default()],
            });
        edges.map(|edge| edge.0.1).chain(stakes.flatten())
    }
}
