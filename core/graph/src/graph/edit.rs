//! The edits open to reduction tests. Each keeps the offset and the history.

use std::collections::BTreeSet;

use prizecut_model::{ArcId, EdgeId, VertexId};

use super::history::Step;
use super::{Edit, Graph, Link};
use crate::Cost;

/// Above this degree a neighbour is looked up in a table rather than by scanning.
const SCAN_DEGREE: usize = 16;
/// An edge is remembered if both its ends have more edges than this.
const REMEMBERED_DEGREE: usize = 256;

impl Graph {
    /// Deletes an edge, unless it is gone already.
    #[inline]
    pub fn delete_edge(&mut self, edge: EdgeId) {
        if self.has_edge(edge) {
            self.note(|| Edit::DeleteEdge(edge));
            self.remove_edge(edge);
        }
    }

    /// Deletes a vertex and forgoes its prize, unless it is gone already. Deleting a fixed vertex
    /// closes the graph.
    pub fn delete_vertex(&mut self, v: VertexId) {
        assert!(!self.is_border(v), "a vertex on a district's border cannot be deleted");
        if self.is_fixed(v) {
            self.tell_scribe(|scribe, graph| scribe.edit(graph, &Edit::DeleteVertex(v)));
            self.conclude();
        } else if self.has_vertex(v) {
            self.note(|| Edit::DeleteVertex(v));
            self.remove_vertex(v);
        }
    }

    /// Requires a vertex to be in the tree. Fixing a deleted vertex closes the graph.
    pub fn fix(&mut self, v: VertexId) {
        if !self.has_vertex(v) {
            self.close();
        } else if !self.is_fixed(v) {
            self.note(|| Edit::Fix(v));
            self.set_prize(v, Cost::INFINITE);
        }
    }

    /// Declares that no tree is cheaper than the cutoff.
    pub fn close(&mut self) {
        self.tell_scribe(|scribe, graph| scribe.close(graph));
        self.conclude();
    }

    /// Closes a graph for a reason that its proof has already.
    pub(crate) fn conclude(&mut self) {
        self.closed = true;
    }

    /// Merges the ends of an edge and returns the merged vertex. This is right if some optimal
    /// tree has either the edge or neither of its ends.
    ///
    /// Does nothing if the graph is frozen or directed, or if the ends' prizes do not cover the edge's cost.
    pub fn contract(&mut self, edge: EdgeId) -> Option<VertexId> {
        if self.is_rigid(edge) || self.deficit(edge) > Cost::ZERO {
            return None;
        }
        self.note(|| Edit::Contract(edge));
        Some(self.merge(edge))
    }

    /// Contracts the last arc of a path that starts at a terminal, whose prize pays what the
    /// ends' own prizes do not. This is right if some optimal tree has either the edge and the
    /// terminal, or neither end; and the terminal's prize exceeds the path less its other prizes,
    /// so that no optimal tree has the merged vertex without it.
    ///
    /// Does nothing if the graph is frozen or directed, if the prize is too small, or if a proof would have to
    /// move a prize.
    pub fn contract_path_end(&mut self, path: &[ArcId]) -> Option<VertexId> {
        let (last, approach) = path.split_last()?;
        let (edge, payer) = (last.edge(), self.tail(path[0]));
        let deficit = self.deficit(edge);
        if deficit <= Cost::ZERO || self.is_rigid(edge) {
            return self.contract(edge);
        }
        if self.is_fixed(payer) {
            self.fix(self.tail(*last));
            return self.contract(edge);
        }
        if approach.is_empty() || deficit > self.prize(payer) || self.wants_witnesses() {
            return None;
        }
        self.note(|| Edit::ContractPathEnd(path.into()));
        let escort = approach.iter().map(|&arc| (self.tail(arc), arc.edge())).collect();
        let to = self.tail(*last);
        self.history.push(Step::Escort { to, path: escort });
        self.set_prize(payer, self.prize(payer) - deficit);
        self.set_prize(to, self.prize(to) + deficit);
        Some(self.merge(edge))
    }

    /// Deletes a vertex and joins those pairs of its neighbours that `join` accepts, each by an
    /// edge that stands for the path through the vertex. This is right if some optimal tree has
    /// the vertex either not at all or between one accepted pair.
    ///
    /// Returns false and does nothing if the graph is frozen or directed, if the vertex is a proper terminal,
    /// or if it has a prize and more than three edges.
    pub fn replace_vertex(
        &mut self,
        v: VertexId,
        mut join: impl FnMut(&Link, &Link) -> bool,
    ) -> bool {
        if self.frozen
            || self.is_directed()
            || self.is_proper(v)
            || (self.is_terminal(v) && self.degree(v) > 3)
        {
            return false;
        }
        let links = self.links(v);
        let mut pairs = Vec::new();
        for (i, first) in links.iter().enumerate() {
            pairs.extend(links[..i].iter().filter(|b| join(first, b)).map(|b| [first.arc, b.arc]));
        }
        self.replace_by_pairs(v, &pairs);
        true
    }

    pub(super) fn replace_by_pairs(&mut self, v: VertexId, pairs: &[[ArcId; 2]]) {
        self.note(|| Edit::Replace(v, pairs.into()));
        self.shape += 1;
        let marks = self.marks_of_pairs(v, pairs);
        for (place, pair) in pairs.iter().enumerate() {
            let ([a, b], parts) = (pair.map(|arc| self.head(arc)), pair.map(ArcId::edge));
            let cost = self.cost(parts[0]) + self.cost(parts[1]) - self.prize(v);
            let parallel = self.parallel_edge(a, b);
            if cost > Cost::LIMIT || parallel.is_some_and(|edge| self.cost(edge) <= cost) {
                continue;
            }
            if let Some(edge) = parallel {
                self.remove_edge(edge);
            }
            let edge = self.insert_edge(a, b, cost);
            self.remember(edge);
            marks.get(place).into_iter().for_each(|&marks| self.conflicts.enter(edge, marks));
            self.history.push(Step::Replace { vertex: v, edge, parts });
        }
        self.remove_vertex(v);
    }

    /// Joins the ends of a path by an edge that stands for it, and costs its edges. That is always right,
    /// and lets a test delete an edge of the path. Returns the new edge, or one between those ends that
    /// costs no more.
    ///
    /// Returns `None` and does nothing if the arcs are no path without a repeated vertex, if the graph is
    /// frozen or directed, if both ends are on a district's border, or while a proof is written.
    pub fn add_path(&mut self, path: &[ArcId]) -> Option<EdgeId> {
        let (&first, rest) = path.split_first()?;
        path.iter()
            .all(|arc| arc.edge().index() < self.edge_slots() && self.has_edge(arc.edge()))
            .then_some(())?;
        let (start, end) = (self.tail(first), self.head(path[path.len() - 1]));
        let vertices = BTreeSet::from_iter(path.iter().map(|&arc| self.head(arc)).chain([start]));
        let add = |sum: Cost, arc: &ArcId| {
            Some(sum + self.cost(arc.edge())).filter(|&own| own <= Cost::LIMIT)
        };
        let cost = path.iter().try_fold(Cost::ZERO, add)?;
        if vertices.len() <= path.len()
            || path.windows(2).any(|pair| self.head(pair[0]) != self.tail(pair[1]))
            || self.frozen
            || self.is_directed()
            || self.wants_witnesses()
            || (self.is_border(start) && self.is_border(end))
        {
            return None;
        }
        let parallel = self.parallel_edge(start, end);
        if parallel.is_some_and(|edge| self.cost(edge) <= cost) {
            return parallel;
        }
        self.note(|| Edit::AddPath(path.into()));
        self.shape += 1;
        parallel.into_iter().for_each(|edge| self.remove_edge(edge));
        // The history knows paths of two parts, so each beginning of this one gets an id.
        let mut edge = first.edge();
        for (place, &arc) in (1..).zip(rest) {
            let parts = [edge, arc.edge()];
            edge = if place < rest.len() {
                self.spend_edge_id()
            } else {
                self.insert_edge(start, end, cost)
            };
            self.history.push(Step::Replace { vertex: self.tail(arc), edge, parts });
        }
        self.remember(edge);
        self.mark_path(edge, path);
        Some(edge)
    }

    /// Sets whether only deleting and fixing take effect.
    pub(crate) fn set_frozen(&mut self, frozen: bool) {
        if self.frozen != frozen {
            self.note(|| Edit::Freeze(frozen));
            self.frozen = frozen;
            // The tests of a directed graph skip what they have seen, and could not merge it then.
            if self.is_directed() && !frozen {
                self.visits.clear();
            }
        }
    }

    fn is_rigid(&self, edge: EdgeId) -> bool {
        self.frozen || self.is_directed() || self.ends(edge).iter().all(|&v| self.is_border(v))
    }

    /// By how much an edge's cost exceeds the prizes of its ends.
    fn deficit(&self, edge: EdgeId) -> Cost {
        let [u, v] = self.ends(edge);
        self.cost(edge) - self.prize(u) - self.prize(v)
    }

    /// The end of an edge that its contraction keeps, and the other.
    pub(crate) fn merger(&self, edge: EdgeId) -> [VertexId; 2] {
        let [u, v] = self.ends(edge);
        let weight = |v| (self.is_border(v), self.degree(v));
        if weight(u) >= weight(v) { [u, v] } else { [v, u] }
    }

    fn merge(&mut self, edge: EdgeId) -> VertexId {
        let [kept, removed] = self.merger(edge);
        let fixed = self.is_fixed(kept) || self.is_fixed(removed);
        let prize = if fixed { Cost::INFINITE } else { -self.deficit(edge) };
        if self.prize(removed) > self.prize(kept) {
            self.records[kept].origin = self.origin(removed);
        }
        self.shape += 1;
        self.offset += self.cost(edge);
        self.history.push(Step::Contract { kept, removed, edge });
        self.remove_edge(edge);

        let mut table = Vec::new();
        let scans = || self.links(removed).iter().map(|link| self.degree(link.head)).sum::<usize>();
        if self.degree(removed) > SCAN_DEGREE && 8 * scans() > self.degree(kept) {
            table.extend(self.links(kept).iter().map(|link| (link.head, link.edge())));
            table.sort_unstable();
        }
        while let Some(&link) = self.links(removed).last() {
            let parallel = if table.is_empty() {
                self.parallel_edge(kept, link.head)
            } else {
                table.binary_search_by_key(&link.head, |entry| entry.0).ok().map(|i| table[i].1)
            };
            match parallel {
                Some(other) if self.cost(other) <= link.cost => self.remove_edge(link.edge()),
                Some(other) => {
                    self.remove_edge(other);
                    self.move_tail(link, kept);
                    self.remember(link.edge());
                }
                None => self.move_tail(link, kept),
            }
        }
        self.set_prize(removed, Cost::ZERO);
        self.remove_vertex(removed);
        self.set_prize(kept, prize);
        self.consider_alone(kept);
        kept
    }

    /// As [`Self::edge_between`]. Two hubs are asked about once for each neighbour that they share.
    pub(super) fn parallel_edge(&mut self, u: VertexId, v: VertexId) -> Option<EdgeId> {
        let joins = |edge: &EdgeId| [[u, v], [v, u]].contains(&self.ends(*edge));
        let known = self.hub_edges.get(&[u.min(v), u.max(v)]).copied().filter(joins);
        known.or_else(|| self.edge_between(u, v).inspect(|&edge| self.remember(edge)))
    }

    pub(super) fn remember(&mut self, edge: EdgeId) {
        let [u, v] = self.ends(edge);
        if self.degree(u).min(self.degree(v)) > REMEMBERED_DEGREE {
            self.hub_edges.insert([u.min(v), u.max(v)], edge);
        }
    }

    pub(super) fn remove_vertex(&mut self, v: VertexId) {
        self.remove_edges_at(v);
        self.offset += self.prize(v);
        self.set_prize(v, Cost::ZERO);
        self.records[v].alive = false;
        self.vertex_count -= 1;
    }

    pub(super) fn set_prize(&mut self, v: VertexId, prize: Cost) {
        match std::mem::replace(&mut self.prizes[v], prize) {
            Cost::INFINITE => self.fixed_count -= 1,
            old => self.total_prize -= old,
        }
        match prize {
            Cost::INFINITE => self.fixed_count += 1,
            new => self.total_prize += new,
        }
        self.touch(v);
    }

    /// Records the tree of one vertex, if it is feasible and the best so far.
    pub(super) fn consider_alone(&mut self, v: VertexId) {
        let cost = match self.fixed_count {
            0 => self.baseline() - self.prize(v),
            1 if self.is_fixed(v) => self.baseline(),
            _ => return,
        };
        if cost < self.cutoff && self.accepts(std::iter::empty()) {
            self.cutoff = cost;
            self.candidate = Some((cost, self.history.position(), v));
        }
    }

    #[inline]
    pub(super) fn note(&mut self, edit: impl FnOnce() -> Edit) {
        if self.journal.is_some() || self.wants_witnesses() {
            let edit = edit();
            if self.wants_witnesses() {
                self.tell_scribe(|scribe, graph| scribe.edit(graph, &edit));
            }
            if let Some(journal) = &mut self.journal {
                journal.push(edit);
            }
        }
    }
}
