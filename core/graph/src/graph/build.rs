//! Lays out a graph's arrays: from an edge list, as a subgraph, or afresh once it has shrunk.

use std::ops::Range;

use std::sync::Arc;

use prizecut_model::internal::Lifting;
use prizecut_model::{EdgeId, VertexId, parallel};

use super::{Direction, EdgeRecord, Edit, Graph, History, Link, Rows, Span, VertexRecord};
use crate::Cost;

impl Graph {
    /// A graph whose ids are the positions in `prizes` and `edges`. Loops, edges of infinite
    /// cost and all but the cheapest of parallel edges start out deleted.
    pub(crate) fn new(
        prizes: Vec<Cost>,
        edges: Vec<([VertexId; 2], Cost)>,
        offset: Cost,
        unit: Cost,
    ) -> Self {
        let mut graph = Self::lay_out(prizes, edges, offset, unit);
        graph.remove_parallel_edges();
        graph.consider_trivial_trees();
        graph
    }

    /// The directed graph of a lifted instance, whose arcs must be distinct. An edge has the id of the
    /// first of its two arcs. No tree may cost as much as the `ceiling`.
    pub(crate) fn of_lifting(
        lifting: &Arc<Lifting>,
        (prizes, arcs): (Vec<Cost>, Vec<([VertexId; 2], Cost)>),
        (root, ceiling): (VertexId, Cost),
        offset: Cost,
        unit: Cost,
    ) -> Self {
        let key = |&edge: &EdgeId| {
            let [u, v] = arcs[edge].0;
            [u.min(v), u.max(v)]
        };
        let mut order: Vec<EdgeId> = (0..arcs.len()).map(EdgeId::new).collect();
        order.sort_by_key(key);
        let mut edges: Vec<_> = arcs.iter().map(|arc| (arc.0, [Cost::INFINITE; 2])).collect();
        let mut sources = vec![EdgeId::NONE; 2 * arcs.len()];
        for pair in order.chunk_by(|a, b| key(a) == key(b)) {
            for (side, &own) in pair.iter().enumerate() {
                (edges[pair[0]].1[side], sources[pair[0].arcs()[side]]) = (arcs[own].1, own);
            }
        }
        let mut graph =
            Self::lay_out_arcs(prizes, edges, Direction { root, ceiling }, offset, unit);
        if lifting.is_limited() {
            graph.limit(Arc::clone(lifting), Rows::of(lifting, root), sources);
        }
        graph.consider_trivial_trees();
        graph
    }

    /// A directed graph whose only limits are some rows, by the ids of its arcs. A tree may need a leaf
    /// if a weight is negative.
    pub(crate) fn of_arcs(
        prizes: Vec<Cost>,
        edges: Vec<([VertexId; 2], [Cost; 2])>,
        root: VertexId,
        rows: Rows,
        unit: Cost,
    ) -> Self {
        let direction = Direction { root, ceiling: Cost::INFINITE };
        let mut graph = Self::lay_out_arcs(prizes, edges, direction, Cost::ZERO, unit);
        if !rows.capacities.is_empty() {
            let allows_pruning = rows.uses.iter().flatten().all(|own| own.1 >= 0);
            let sources = (0..graph.arc_slots()).map(EdgeId::new).collect();
            graph.limit(Lifting::bare(allows_pruning).into(), rows, sources);
        }
        graph
    }

    /// As [`Self::lay_out`], with a cost for each direction.
    pub(super) fn lay_out_arcs(
        prizes: Vec<Cost>,
        edges: Vec<([VertexId; 2], [Cost; 2])>,
        direction: Direction,
        offset: Cost,
        unit: Cost,
    ) -> Self {
        let list = edges.iter().map(|&(ends, [forward, backward])| (ends, forward.min(backward)));
        let graph = Self::lay_out(prizes, list.collect(), offset, unit);
        let mut graph = Self { direction: Some(direction), cutoff: direction.ceiling, ..graph };
        for edge in graph.edges().collect::<Vec<_>>() {
            edge.arcs()
                .into_iter()
                .zip(edges[edge].1)
                .for_each(|(arc, cost)| graph.set_arc_cost(arc, cost));
        }
        graph
    }

    /// The problem restricted to some edges, their ends and the fixed vertices, with no history
    /// and no cutoff. Also returns each of its vertices' id in this graph.
    pub(crate) fn subgraph(&self, edges: &[EdgeId]) -> (Self, Vec<VertexId>) {
        let mut kept: Vec<bool> = self.prizes.iter().map(|&prize| !prize.is_finite()).collect();
        edges.iter().flat_map(|&edge| self.ends(edge)).for_each(|v| kept[v] = true);
        let vertices: Vec<VertexId> = self.vertices().filter(|&v| kept[v]).collect();
        let mut graph = self.renumber(&vertices, edges);
        graph.remove_parallel_edges();
        graph.consider_trivial_trees();
        (graph, vertices)
    }

    /// Whether so many ids are dead that [`Self::compact`] pays. A district keeps its ids.
    pub(crate) fn is_sparse(&self) -> bool {
        let size = self.edge_count + self.vertex_count;
        2 * size < self.edge_slots() + self.vertex_slots() && !self.is_district
    }

    /// Renumbers vertices and edges from zero, in their present order.
    pub(crate) fn compact(&mut self) {
        self.note(|| Edit::Compact);
        let (vertices, edges): (Vec<_>, Vec<_>) =
            (self.vertices().collect(), self.edges().collect());
        let mut new = self.renumber(&vertices, &edges);
        for (record, &v) in new.records.iter_mut().zip(&vertices) {
            *record = VertexRecord { capacity: record.capacity, ..self.records[v] };
        }
        if !self.labels.is_empty() {
            new.labels = edges.iter().map(|&edge| self.label(edge)).collect();
        }
        new.conflicts = self.conflicts.renumbered(&edges);
        let slots = (self.vertex_slots(), self.edge_slots());
        *self = Self {
            history: std::mem::take(&mut self.history).renumbered(slots, vertices, edges),
            journal: self.journal.take(),
            scribe: self.scribe.take(),
            visits: std::mem::take(&mut self.visits),
            shape: self.shape + 1,
            cutoff: self.cutoff,
            closed: self.closed,
            candidate: self.candidate,
            clock: self.clock,
            ..new
        };
    }

    fn renumber(&self, vertices: &[VertexId], edges: &[EdgeId]) -> Self {
        let mut new_id = vec![VertexId::NONE; self.vertex_slots()];
        for (i, &v) in vertices.iter().enumerate() {
            new_id[v] = VertexId::new(i);
        }
        let prizes = vertices.iter().map(|&v| self.prize(v)).collect();
        let ends = |edge| self.ends(edge).map(|v| new_id[v]);
        let mut graph = match self.direction {
            None => {
                let list = edges.iter().map(|&edge| (ends(edge), self.cost(edge)));
                Self::lay_out(prizes, list.collect(), self.offset, self.unit)
            }
            Some(Direction { root, ceiling }) => {
                let list = edges.iter().map(|&e| (ends(e), e.arcs().map(|arc| self.arc_cost(arc))));
                let direction = Direction { root: new_id[root], ceiling };
                Self::lay_out_arcs(prizes, list.collect(), direction, self.offset, self.unit)
            }
        };
        graph.limited = self.limited.as_ref().map(|own| own.renumbered(vertices, edges));
        graph.offset += self.total_prize - graph.total_prize;
        graph
    }

    pub(super) fn lay_out(
        prizes: Vec<Cost>,
        edges: Vec<([VertexId; 2], Cost)>,
        offset: Cost,
        unit: Cost,
    ) -> Self {
        debug_assert!(prizes.iter().all(|&prize| prize.is_finite() || prize == Cost::INFINITE));
        let usable = |&([u, v], cost): &([VertexId; 2], Cost)| u != v && cost.is_finite();
        // Where each vertex's links begin; and at the end, how many there are. The same once more.
        let count = || {
            let mut starts = vec![0u32; prizes.len() + 1];
            for &(ends, _) in edges.iter().filter(|edge| usable(edge)) {
                ends.into_iter().for_each(|v| starts[v.index() + 1] += 1);
            }
            (0..prizes.len()).for_each(|v| starts[v + 1] += starts[v]);
            (starts.clone(), starts)
        };
        let mut links = Vec::new();
        let (starts, mut free) =
            parallel::refill_beside(&mut links, 2 * edges.len(), |_| Link::default(), count);
        let (arc_count, degree) = (starts[prizes.len()], |v: usize| starts[v + 1] - starts[v]);
        links.truncate(arc_count as usize);
        let take_slot = |free: &mut [u32], v: VertexId| {
            free[v] += 1;
            free[v] - 1
        };

        let link = |(i, edge @ ([u, v], cost)): (usize, ([VertexId; 2], Cost))| {
            if !usable(&edge) {
                return EdgeRecord { ends: [VertexId::NONE; 2], slots: [0; 2] };
            }
            let [forward, backward] = EdgeId::new(i).arcs();
            let slots = [take_slot(&mut free, u), take_slot(&mut free, v)];
            links[slots[0] as usize] = Link { head: v, arc: forward, cost };
            links[slots[1] as usize] = Link { head: u, arc: backward, cost };
            EdgeRecord { ends: [u, v], slots }
        };
        // The records take the place of the list in memory.
        let edges = || edges.into_iter().enumerate().map(link).collect();
        let record = |v| VertexRecord {
            capacity: degree(v),
            origin: VertexId::new(v),
            changed: 0,
            alive: true,
            is_border: false,
        };
        let mut records = Vec::new();
        let edges = parallel::refill_beside(&mut records, prizes.len(), record, edges);
        let spans =
            parallel::tabulate(prizes.len(), |v| Span { start: starts[v], degree: degree(v) });
        Self {
            edges,
            spans,
            records,
            labels: Vec::new(),
            hub_edges: Default::default(),
            vertex_count: prizes.len(),
            edge_count: arc_count as usize / 2,
            fixed_count: prizes.iter().filter(|prize| !prize.is_finite()).count(),
            total_prize: prizes.iter().copied().filter(|prize| prize.is_finite()).sum(),
            links,
            prizes,
            offset,
            unit,
            cutoff: Cost::INFINITE,
            closed: false,
            frozen: false,
            is_district: false,
            direction: None,
            limited: None,
            shape: 0,
            history: History::default(),
            conflicts: Default::default(),
            candidate: None,
            journal: None,
            scribe: None,
            clock: 0,
            visits: Vec::new(),
        }
    }

    fn remove_parallel_edges(&mut self) {
        let surplus = parallel::in_parts(self.vertex_slots(), |tails| self.parallel_edges(tails));
        surplus.into_iter().flatten().for_each(|edge| self.remove_edge(edge));
    }

    /// All but the cheapest edge from each of some vertices to each later one.
    fn parallel_edges(&self, tails: Range<usize>) -> Vec<EdgeId> {
        let (mut surplus, mut later) = (Vec::new(), Vec::new());
        for v in tails.map(VertexId::new) {
            let links = self.links(v).iter().filter(|link| link.head > v);
            if !links.clone().is_sorted_by(|a, b| a.head < b.head) {
                later.clear();
                later.extend(links.map(|link| (link.head, link.cost, link.edge())));
                later.sort_unstable();
                let repeats = later.windows(2).filter(|pair| pair[0].0 == pair[1].0);
                surplus.extend(repeats.map(|pair| pair[1].2));
            }
        }
        surplus
    }

    /// Records the empty tree, or a single vertex if that is better.
    fn consider_trivial_trees(&mut self) {
        if !self.is_rooted() {
            self.cutoff = self.baseline();
            self.candidate = Some((self.cutoff, self.position(), VertexId::NONE));
        }
        let largest = self.prizes.iter().copied().fold(Cost::ZERO, Cost::max);
        if let Some(v) = self.prizes.iter().rposition(|&prize| prize == largest)
            && largest > Cost::ZERO
        {
            self.consider_alone(VertexId::new(v));
        }
    }
}
