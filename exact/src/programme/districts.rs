//! Cuts a large graph into districts, whose orders can be found side by side.
//!
//! No edge joins two districts: one of its ends lies on the *border*, and is never eliminated. What
//! that hides from one pass the next one sees, since its districts are drawn anew.

use prizecut_core::prelude::*;

/// No district grows through a vertex with more edges.
const MAX_DEGREE: usize = 50;
const NONE: u32 = u32::MAX;

pub(super) struct Districts {
    members: Vec<Vec<VertexId>>,
    /// By vertex: its place among its district's members.
    places: Vec<u32>,
}

impl Districts {
    /// One district, with no border but the graph's own.
    pub fn whole(graph: &Graph) -> Self {
        Self::of(graph, 1, |_| Some(0))
    }

    /// Districts of `size` vertices on average, grown breadth-first from random ones.
    pub fn new(graph: &Graph, size: usize, context: &mut Context<'_>) -> Self {
        let count = graph.vertex_count() / size;
        if count < 2 {
            return Self::whole(graph);
        }
        let all: Vec<VertexId> = graph.vertices().collect();
        let (mut cells, mut queue) =
            (vec![NONE; graph.vertex_slots()], Vec::with_capacity(all.len()));
        for cell in 0..count as u32 {
            let seed = all[context.rng().below(all.len())];
            cells[seed] = cell;
            queue.push(seed);
        }
        let mut is_border = vec![false; graph.vertex_slots()];
        let (mut next, mut unreached) = (0, all.iter());
        while let Some(&v) = queue.get(next).or_else(|| unreached.find(|&&v| cells[v] == NONE)) {
            if next == queue.len() {
                cells[v] = (v.index() % count) as u32;
                queue.push(v);
            }
            next += 1;
            is_border[v] |= graph.degree(v) > MAX_DEGREE;
            for link in if is_border[v] { &[] } else { graph.links(v) } {
                if cells[link.head] == NONE {
                    cells[link.head] = cells[v];
                    queue.push(link.head);
                }
                is_border[link.head] |= cells[link.head] != cells[v];
            }
        }
        context.add_work(2 * graph.edge_count());
        let mut districts = Self::of(graph, count, |v| (!is_border[v]).then(|| cells[v] as usize));
        // The largest should not be the last to begin.
        districts.members.sort_by_key(|members| std::cmp::Reverse(members.len()));
        districts
    }

    fn of(graph: &Graph, count: usize, district: impl Fn(VertexId) -> Option<usize>) -> Self {
        let (mut members, mut places) = (vec![Vec::new(); count], vec![NONE; graph.vertex_slots()]);
        let inner = graph.vertices().filter(|&v| !super::table::is_lasting(graph, v));
        for (v, district) in inner.filter_map(|v| Some((v, district(v)?))) {
            places[v] = members[district].len() as u32;
            members[district].push(v);
        }
        Self { members, places }
    }

    pub fn count(&self) -> usize {
        self.members.len()
    }

    pub fn members(&self, district: usize) -> &[VertexId] {
        &self.members[district]
    }

    /// `None` on the border.
    pub fn place(&self, v: VertexId) -> Option<u32> {
        Some(self.places[v]).filter(|&place| place != NONE)
    }
}
