//! What the flows have to pay, and where they may start.

use prizecut_core::prelude::*;

use super::state::State;

/// The arcs that leave the root keep up to so many typical costs, so that using two of them is dear.
const ROOT_COST: f64 = 30.0;
const NO_SOURCE: u32 = u32::MAX;

pub(super) struct Network {
    pub root: VertexId,
    /// By arc. What every way into a fixed vertex costs would drown the differences in floats, so
    /// that is in the offset.
    pub costs: Vec<Cost>,
    pub offset: Cost,
    /// What the offset has of the arcs that leave the root.
    pub root_toll: Cost,
    /// By commodity.
    pub penalties: Vec<Cost>,
    /// By vertex: the first commodity that may start there.
    sources: Vec<u32>,
}

impl Network {
    pub fn new(graph: &Graph, state: &State) -> Self {
        let (root, arborescence) = (state.root, Arborescence::new(graph, Some(state.root)));
        let (mut costs, mut offset) = (vec![Cost::LIMIT; graph.arc_slots()], arborescence.offset());
        for v in graph.vertices().filter(|&v| v != root) {
            let toll =
                graph.is_fixed(v).then(|| graph.cheapest_entry(v)).flatten().unwrap_or_default();
            offset += toll;
            for link in graph.links(v) {
                costs[link.arc.reversed()] =
                    (arborescence.entering_cost(v, link) - toll).min(Cost::LIMIT);
            }
        }
        let (leaving, mut root_toll) = (graph.exits(root).map(|link| link.arc), Cost::ZERO);
        if let Some(least) = leaving.clone().map(|arc| costs[arc]).min()
            && graph.fixed_count() > 1
        {
            root_toll = (least - Cost::new((ROOT_COST * state.scale) as i64)).max(Cost::ZERO);
            leaving.for_each(|arc| costs[arc] -= root_toll);
            offset += root_toll;
        }

        let mut sources = vec![NO_SOURCE; graph.vertex_slots()];
        let sinks = state.commodities.iter().map(|commodity| commodity.sink);
        sources[root] = 0;
        for (commodity, next) in state.commodities.iter().zip(1..).filter(|own| own.0.is_source) {
            sources[commodity.sink] = next;
        }
        let penalties = sinks.map(|v| graph.prize(v)).collect();
        Self { root, costs, offset, root_toll, penalties, sources }
    }

    /// Whether a commodity's flow may start at a vertex, where its potential is then zero.
    #[inline]
    pub fn is_source(&self, v: VertexId, commodity: usize) -> bool {
        self.sources[v] as usize <= commodity
    }
}
