//! A table by vertex that is cleared in the time it took to fill.

use std::ops::Index;

use prizecut_model::{VertexId, parallel};

use crate::Graph;

/// One value for each vertex, for searches that touch only a small part of a large graph.
#[derive(Clone, Debug, Default)]
pub struct VertexTable<T> {
    values: Vec<T>,
    written: Vec<bool>,
    touched: Vec<VertexId>,
}

impl<T: Copy + Send + Sync> VertexTable<T> {
    /// Makes every vertex of the graph `blank`, which must be the same at every call.
    #[inline]
    pub fn reset(&mut self, graph: &Graph, blank: T) {
        for v in self.touched.drain(..) {
            self.values[v] = blank;
            self.written[v] = false;
        }
        if self.values.len() < graph.vertex_slots() {
            parallel::refill(&mut self.values, graph.vertex_slots(), |_| blank);
            self.written.resize(graph.vertex_slots(), false);
        }
    }

    /// The value of a vertex, to be changed.
    #[inline]
    pub fn entry(&mut self, v: VertexId) -> &mut T {
        if !std::mem::replace(&mut self.written[v], true) {
            self.touched.push(v);
        }
        &mut self.values[v]
    }

    /// The vertices written since the last reset, in the order of their first write.
    #[inline]
    pub fn touched(&self) -> &[VertexId] {
        &self.touched
    }
}

impl<T> Index<VertexId> for VertexTable<T> {
    type Output = T;
    #[inline]
    fn index(&self, v: VertexId) -> &T {
        &self.values[v]
    }
}
