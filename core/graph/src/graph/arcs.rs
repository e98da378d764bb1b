//! Directed graphs: a root, a cost for each direction of an edge, and the edits that suit them.
//!
//! Apart from deleting, each edit here keeps the optimum by itself. Where it would not, it does nothing;
//! nor does it in a proof, which has no step for it.

use prizecut_model::internal::Sides;
use prizecut_model::{ArcId, VertexId};

use super::history::Step;
use super::{Edit, Graph, Link};
use crate::Cost;

#[derive(Clone, Copy, Debug)]
pub(super) struct Direction {
    /// It is fixed, and no arc enters it.
    pub root: VertexId,
    /// Every feasible tree costs less.
    pub ceiling: Cost,
}

/// An edit of a directed graph.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug)]
pub enum ArcEdit {
    Delete(ArcId),
    LowerEntries(VertexId),
    Contract(ArcId),
    Bypass(VertexId),
}

/// One or two arcs in a row, which a new arc may stand for.
#[derive(Clone, Copy)]
struct Route {
    cost: Cost,
    via: VertexId,
    parts: [ArcId; 2],
}

impl Graph {
    /// The vertex from which every tree leads away, if the graph is directed.
    #[inline]
    pub fn root(&self) -> Option<VertexId> {
        self.direction.map(|own| own.root)
    }

    /// Whether the two arcs of an edge may differ in cost, and either may be closed.
    #[inline]
    pub fn is_directed(&self) -> bool {
        self.direction.is_some()
    }

    /// The vertices at which a bound or a construction may root the graph: its root if it is
    /// directed, and else any that is fixed.
    pub fn possible_roots(&self) -> impl Iterator<Item = VertexId> + Clone {
        let others = self.fixed_vertices().take(if self.is_directed() { 0 } else { usize::MAX });
        self.root().into_iter().chain(others)
    }

    /// The cost of an arc whose edge is still there; infinite if that direction is closed.
    #[inline]
    pub fn arc_cost(&self, arc: ArcId) -> Cost {
        self.link(arc).cost
    }

    /// Whether an edge is still there, and open in this direction.
    #[inline]
    pub fn has_arc(&self, arc: ArcId) -> bool {
        self.has_edge(arc.edge()) && (!self.is_directed() || self.arc_cost(arc).is_finite())
    }

    /// The open arcs that leave a vertex.
    #[inline]
    pub fn exits(&self, v: VertexId) -> impl Iterator<Item = Link> + Clone {
        self.links(v).iter().copied().filter(|link| link.cost.is_finite())
    }

    /// The open arcs that enter a vertex, each as seen from its [tail](Self::tail).
    #[inline]
    pub fn entries(&self, v: VertexId) -> impl Iterator<Item = Link> + Clone {
        let entry = move |link: &Link| {
            let arc = link.arc.reversed();
            Link {
                head: v,
                arc,
                cost: if self.is_directed() { self.arc_cost(arc) } else { link.cost },
            }
        };
        self.links(v).iter().map(entry).filter(|entry| entry.cost.is_finite())
    }

    /// The least cost of entering a vertex, if it can be entered.
    #[inline]
    pub fn cheapest_entry(&self, v: VertexId) -> Option<Cost> {
        self.entries(v).map(|entry| entry.cost).min()
    }

    /// A tree of all that the root reaches over the open arcs that `usable` accepts, breadth-first.
    /// Empty in an undirected graph.
    pub fn arcs_from_root(&self, usable: impl Fn(ArcId) -> bool) -> Vec<ArcId> {
        let (mut is_reached, mut arcs) = (vec![false; self.vertex_slots()], Vec::new());
        let (mut tail, mut next) = (self.root(), 0);
        while let Some(v) = tail {
            let exits = self.exits(v).filter(|exit| usable(exit.arc));
            let new = exits.filter(|exit| !std::mem::replace(&mut is_reached[exit.head], true));
            arcs.extend(new.map(|exit| exit.arc));
            (tail, next) = (arcs.get(next).map(|&arc| self.head(arc)), next + 1);
        }
        arcs
    }

    /// Closes one direction of an edge, and deletes the edge if the other is closed. Does nothing in
    /// an undirected graph.
    pub fn delete_arc(&mut self, arc: ArcId) {
        if self.is_directed() && self.has_arc(arc) {
            self.note(|| Edit::Arc(ArcEdit::Delete(arc)));
            self.close_arc(arc);
        }
    }

    /// Pays in advance what it costs at least to enter a vertex, as far as its prize covers that. Each
    /// arc into it gets that much cheaper, and its prize too. Every tree costs what it did.
    ///
    /// Does nothing if the graph is frozen, undirected or limited.
    pub fn lower_entries(&mut self, v: VertexId) {
        let toll = self.cheapest_entry(v).unwrap_or_default().min(self.prize(v));
        if toll > Cost::ZERO && self.is_pliable() {
            self.note(|| Edit::Arc(ArcEdit::LowerEntries(v)));
            for Link { arc, cost, .. } in self.entries(v).collect::<Vec<_>>() {
                self.set_arc_cost(arc, cost - toll);
            }
            self.offset += toll;
            if !self.is_fixed(v) {
                self.set_prize(v, self.prize(v) - toll);
            }
            if self.offset >= self.ceiling() {
                self.close();
            }
        }
    }

    /// Whether a tree that has either end of an arc can have both for nothing. The arc must be free,
    /// and so must its reverse, unless it leaves the root or is the only way into its head.
    pub fn is_contractible(&self, arc: ArcId) -> bool {
        self.arc_cost(arc) == Cost::ZERO
            && (self.root() == Some(self.tail(arc))
                || self.arc_cost(arc.reversed()) == Cost::ZERO
                || self.entries(self.head(arc)).nth(1).is_none())
    }

    /// Merges the ends of a [contractible](Self::is_contractible) arc, and returns the merged vertex.
    ///
    /// Does nothing with another arc, or if the graph is frozen, undirected or limited.
    pub fn contract_arc(&mut self, arc: ArcId) -> Option<VertexId> {
        (self.is_pliable() && self.is_contractible(arc)).then_some(())?;
        self.note(|| Edit::Arc(ArcEdit::Contract(arc)));
        let is_root = self.root() == Some(self.tail(arc));
        let keeps_tail = is_root || self.degree(self.tail(arc)) >= self.degree(self.head(arc));
        let arc = if keeps_tail { arc } else { arc.reversed() };
        let [kept, removed] = [self.tail(arc), self.head(arc)];
        self.remove_edge(arc.edge());
        let mut entries: Vec<ArcId> = self.entries(removed).map(|entry| entry.arc).collect();
        entries.extract_if(.., |_| is_root).for_each(|entry| self.close_arc(entry));
        self.history.push(Step::Merge { kept, removed, arc, entries: entries.into() });

        while let Some(&link) = self.links(removed).last() {
            if self.parallel_edge(kept, link.head).is_some() {
                let routes = [link.arc, link.arc.reversed()].map(|arc| self.route(arc));
                self.remove_edge(link.edge());
                self.add_routes([kept, link.head], routes);
            } else {
                self.move_tail(link, kept);
            }
        }
        if self.prize(removed) > self.prize(kept) {
            self.records[kept].origin = self.origin(removed);
        }
        let prize = self.prize(kept).saturating_add(self.prize(removed));
        self.set_prize(removed, Cost::ZERO);
        self.remove_vertex(removed);
        self.set_prize(kept, prize);
        self.shape += 1;
        self.consider_alone(kept);
        Some(kept)
    }

    /// Whether a vertex has no prize, and at most one way on from each way in.
    pub fn can_bypass(&self, v: VertexId) -> bool {
        let mut exits = self.exits(v).map(|exit| exit.edge());
        !self.is_terminal(v)
            && match [exits.next(), exits.next(), exits.next()] {
                [_, None, _] => true,
                [_, _, None] => self.degree(v) == 2,
                _ => false,
            }
    }

    /// Deletes a vertex that [can be bypassed](Self::can_bypass), and adds an arc for each way through it.
    ///
    /// Returns false and does nothing with another vertex, or if the graph is frozen, undirected or limited.
    pub fn bypass(&mut self, v: VertexId) -> bool {
        if !(self.is_pliable() && self.can_bypass(v)) {
            return false;
        }
        self.note(|| Edit::Arc(ArcEdit::Bypass(v)));
        let onward = self.exits(v).next();
        let others =
            self.links(v).iter().filter(|link| Some(link.head) != onward.map(|own| own.head));
        let through = |entry: ArcId, exit: ArcId| Route {
            cost: self.arc_cost(entry).saturating_add(self.arc_cost(exit)),
            via: v,
            parts: [entry, exit],
        };
        let pair = |other: &Link| {
            let Link { head, arc, .. } = onward?;
            let routes = [through(other.arc.reversed(), arc), through(arc.reversed(), other.arc)];
            Some(([other.head, head], routes))
        };
        let pairs: Vec<_> = others.filter_map(pair).collect();
        self.remove_vertex(v);
        pairs.into_iter().for_each(|(ends, routes)| self.add_routes(ends, routes));
        self.shape += 1;
        true
    }

    pub(super) fn repeat_arc_edit(&mut self, edit: ArcEdit) {
        match edit {
            ArcEdit::Delete(arc) => self.delete_arc(arc),
            ArcEdit::LowerEntries(v) => self.lower_entries(v),
            ArcEdit::Contract(arc) => drop(self.contract_arc(arc)),
            ArcEdit::Bypass(v) => drop(self.bypass(v)),
        }
    }

    /// No feasible tree costs this much.
    pub(crate) fn ceiling(&self) -> Cost {
        self.direction.map_or(Cost::INFINITE, |own| own.ceiling)
    }

    /// Whether the edits of arcs that do more than delete take effect: it is directed, and neither frozen
    /// nor limited, nor that of a proof.
    pub fn is_pliable(&self) -> bool {
        self.is_directed() && !self.frozen && self.limited.is_none() && !self.wants_witnesses()
    }

    fn route(&self, arc: ArcId) -> Route {
        Route { cost: self.arc_cost(arc), via: VertexId::NONE, parts: [arc, ArcId::NONE] }
    }

    /// Joins two vertices in each direction by a route, or by the arc that they have if that is no
    /// dearer. The edge gets a new id if it changes.
    fn add_routes(&mut self, [u, v]: [VertexId; 2], mut routes: [Route; 2]) {
        if let Some(edge) = self.parallel_edge(u, v) {
            let forward = edge.arcs()[usize::from(self.ends(edge)[0] != u)];
            let old = [forward, forward.reversed()].map(|arc| self.route(arc));
            if (0..2).all(|side| old[side].cost <= routes[side].cost) {
                return;
            }
            routes = [0, 1].map(|i| if old[i].cost <= routes[i].cost { old[i] } else { routes[i] });
            self.remove_edge(edge);
        }
        if routes.iter().any(|route| route.cost.is_finite()) {
            let edge = self.insert_edge(u, v, Cost::INFINITE);
            self.remember(edge);
            let open = edge.arcs().into_iter().zip(routes).filter(|own| own.1.cost.is_finite());
            for (arc, Route { cost, via, parts }) in open {
                self.set_arc_cost(arc, cost);
                self.history.push(Step::Route { arc, via, parts });
            }
        }
    }

    fn close_arc(&mut self, arc: ArcId) {
        match self.has_arc(arc.reversed()) {
            true => self.set_arc_cost(arc, Cost::INFINITE),
            false => self.remove_edge(arc.edge()),
        }
    }

    pub(super) fn set_arc_cost(&mut self, arc: ArcId, cost: Cost) {
        self.links[self.edges[arc.edge()].slots[arc.side()] as usize].cost = cost;
        self.ends(arc.edge()).into_iter().for_each(|v| self.touch(v));
    }
}
