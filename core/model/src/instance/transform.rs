//! Instances made from instances, and questions of connectivity.

use std::borrow::Cow;
use std::collections::BTreeMap;

use super::Instance;
use crate::UnionFind;
use crate::{Decimal, EdgeId, Rng, VertexId};

impl Instance {
    /// The vertices and the edges in the order that [`Self::permuted`] gives them. With
    /// constraints, which hold ids of their own, that is the present one.
    pub fn permutation(&self, seed: u64) -> (Vec<VertexId>, Vec<EdgeId>) {
        let (mut vertices, mut edges): (Vec<_>, Vec<_>) =
            (self.vertices().collect(), self.edges().collect());
        let rng = &mut Rng::new(seed);
        if self.constraints.is_empty() {
            rng.shuffle(&mut vertices);
            rng.shuffle(&mut edges);
        }
        (vertices, edges)
    }

    /// The same problem with its vertices renumbered and its edges reordered at random.
    pub fn permuted(&self, seed: u64) -> Self {
        let (vertices, edges) = self.permutation(seed);
        let mut new_id = vertices.clone();
        self.vertices().for_each(|new| new_id[vertices[new]] = new);
        let mut forest = self.forest.clone();
        forest
            .iter_mut()
            .flat_map(|forest| forest.roots.iter_mut().flatten())
            .for_each(|root| *root = new_id[*root]);
        Self {
            ends: edges.iter().map(|&edge| self.ends[edge].map(|v| new_id[v])).collect(),
            costs: edges.iter().map(|&edge| self.costs[edge]).collect(),
            prizes: vertices.iter().map(|&v| self.prizes[v]).collect(),
            vertex_costs: vertices
                .iter()
                .filter(|_| !self.vertex_costs.is_empty())
                .map(|&v| self.vertex_cost(v))
                .collect(),
            fixed: vertices.iter().map(|&v| self.fixed[v]).collect(),
            excluded: self.excluded.iter().map(|&v| new_id[v]).collect(),
            maximise: self.maximise,
            offset: self.offset,
            forest,
            one_way: edges
                .iter()
                .filter(|_| self.is_directed())
                .map(|&e| self.is_one_way(e))
                .collect(),
            root: self.root.map(|v| new_id[v]),
            objective: self.objective,
            constraints: self.constraints.clone(),
            lifting: None,
        }
    }

    /// The problem that the solver works on: one tree, with the same losses. A problem with arcs or
    /// constraints is [lifted](super::Lifting), and any other is [flattened](Self::flattened).
    pub(crate) fn as_single_tree(&self) -> Cow<'_, Self> {
        if self.is_plain() || self.lifting.is_some() {
            self.flattened()
        } else {
            Cow::Owned(self.lifted())
        }
    }

    /// A problem of one tree with the net objective and without excluded vertices, with the same ids
    /// and the same losses.
    ///
    /// An excluded vertex's edges become loops, and it costs what it is worth, so that it is no
    /// better than the empty tree. A forest gets one more vertex, which is fixed, and after the
    /// other edges one from there to each possible root, at the cost of a tree.
    pub(crate) fn flattened(&self) -> Cow<'_, Self> {
        if let Cow::Owned(own) = self.by_objective() {
            return Cow::Owned(own.flattened().into_owned());
        } else if self.forest.is_none() && self.excluded.is_empty() {
            return Cow::Borrowed(self);
        }
        let mut single = Self { forest: None, ..self.clone() };
        single.isolate_excluded();
        let Some(forest) = &self.forest else { return Cow::Owned(single) };
        let top = VertexId::new(self.vertex_count());
        single.prizes.push(Decimal::ZERO);
        single.fixed.push(true);
        single.root = Some(top);
        // A tree is worth having only for such a vertex, which may as well be its root if it can.
        let worthwhile = self
            .vertices()
            .filter(|&v| self.fixed[v] || self.prizes[v] > Decimal::ZERO || self.is_directed());
        let roots = forest.roots.clone().unwrap_or_else(|| worthwhile.collect());
        for root in roots.into_iter().filter(|&root| !self.is_excluded(root)) {
            single.ends.push([top, root]);
            single.costs.push(forest.tree_cost);
        }
        Cow::Owned(single)
    }

    fn isolate_excluded(&mut self) {
        let mut is_out = vec![false; self.vertex_count()];
        for v in std::mem::take(&mut self.excluded) {
            is_out[v] = true;
            if self.prizes[v] > Decimal::ZERO {
                self.vertex_costs.resize(self.prizes.len(), Decimal::ZERO);
                self.vertex_costs[v] = self.prizes[v];
            }
        }
        for ends in &mut self.ends {
            if let Some(&v) = ends.iter().find(|&&v| is_out[v]) {
                *ends = [v; 2];
            }
        }
    }

    /// A solution as a tree of `single`, which is this instance [as one](Self::as_single_tree). A
    /// forest's tree that has nothing worth having is left out. `None` if `single` has no place for it.
    pub(crate) fn join_trees(
        &self,
        single: &Self,
        vertices: &[VertexId],
        edges: &[EdgeId],
    ) -> Option<(Vec<VertexId>, Vec<EdgeId>)> {
        if let Some(lifting) = &single.lifting {
            return single.lift_tree(lifting, vertices, edges);
        }
        let (mut vertices, mut edges) = (vertices.to_vec(), edges.to_vec());
        if self.forest.is_some() {
            let (top, count) = (VertexId::new(self.vertex_count()), single.vertex_count());
            let (mut parts, mut inside) = (UnionFind::new(count), vec![false; count]);
            vertices.push(top);
            vertices.iter().for_each(|&v| inside[v] = true);
            edges.extend(single.edges().skip(self.edge_count()));
            edges.retain(
                |&edge| matches!(single.ends(edge), [u, v] if inside[v] && parts.unite(u, v)),
            );
            vertices.retain(|&v| parts.find(v) == parts.find(top));
            edges.retain(|&edge| parts.find(single.ends(edge)[0]) == parts.find(top));
        }
        Some((vertices, edges))
    }

    /// The vertices that `needed` accepts, in groups that the edges that `usable` accepts connect.
    /// The groups are in the order of their first vertices.
    pub(crate) fn groups(
        &self,
        needed: impl Fn(VertexId) -> bool,
        usable: impl Fn(EdgeId) -> bool,
    ) -> Vec<Vec<VertexId>> {
        let needed: Vec<VertexId> = self.vertices().filter(|&v| needed(v)).collect();
        if needed.len() < 2 {
            return vec![needed];
        }
        let mut parts = UnionFind::new(self.vertex_count());
        for [u, v] in self.edges().filter(|&edge| usable(edge)).map(|edge| self.ends[edge]) {
            parts.unite(u, v);
        }
        let mut groups: BTreeMap<VertexId, Vec<VertexId>> = BTreeMap::new();
        needed.into_iter().for_each(|v| groups.entry(parts.find(v)).or_default().push(v));
        let mut groups: Vec<_> = groups.into_values().collect();
        groups.sort_unstable();
        groups
    }
}
