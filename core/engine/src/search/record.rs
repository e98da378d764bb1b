//! Names the nodes, and tells whoever listens how each has ended.

use std::time::Instant;

use prizecut_graph::{Cost, Graph};
use prizecut_model::Rng;

use crate::run::{Decision, NodeBranch, NodeEnd, NodeRecord};
use crate::stage::{Context, Whereabouts};

/// An id has at most fifteen digits, all of which a spreadsheet keeps.
const ID_BITS: u32 = 49;

impl Whereabouts {
    /// For the seeds of a node and its parent. A root has the seed 0, and its search's number for an id.
    pub(super) fn of(search: u64, seed: u64, parent: Option<u64>) -> Self {
        let id = |seed| {
            if seed == 0 { search } else { Rng::new(seed ^ search).bits() >> (64 - ID_BITS) }
        };
        Self { search, id: id(seed), parent: parent.map(id) }
    }
}

/// How a node began.
pub(super) struct Outset {
    time: Instant,
    bound: Cost,
    work: u64,
}

impl Outset {
    /// `None` unless somebody listens.
    pub fn of(context: &Context<'_>) -> Option<Self> {
        let (bound, work) = (context.state.lower, context.work);
        context.run.options.on_node.as_ref().map(|_| Self { time: Instant::now(), bound, work })
    }

    /// `decision` led to the node, and is on origins.
    pub fn record(
        self,
        context: &mut Context<'_>,
        graph: &Graph,
        decision: Option<Decision>,
        has_branched: bool,
    ) {
        let run = context.run;
        let Some((listener, place)) = run.options.on_node.as_ref().zip(context.whereabouts) else {
            return;
        };
        let objective = |cost: Cost| (cost < Cost::LIMIT).then(|| run.units.objective(cost));
        let input = |v| run.units.lifting.as_ref().map_or(Some(v), |own| own.vertices[v]);
        let is_spanned = graph.fixed_count() == graph.vertex_count();
        let closer = context.closer.unwrap_or(if is_spanned { "(spanning)" } else { "(cutoff)" });
        listener(&NodeRecord {
            search: place.search,
            id: place.id,
            parent: place.parent,
            depth: context.depth(),
            branch: decision.map(|Decision { vertex, parent, include }| NodeBranch {
                vertex: input(vertex),
                tail: parent.and_then(input),
                include,
            }),
            bounds: [self.bound, context.state.lower].map(objective),
            best: objective(run.best_cost()),
            size: [graph.vertex_count(), graph.edge_count(), graph.fixed_count()],
            end: match (has_branched, graph.is_closed()) {
                (true, _) => NodeEnd::Branched,
                (_, true) => NodeEnd::Closed(closer),
                _ => NodeEnd::Unfinished,
            },
            work: context.work - self.work,
            times: [self.time, Instant::now()]
                .map(|own| own.saturating_duration_since(run.effort.start)),
            thread: run.team.place().unwrap_or(0),
            features: std::mem::take(&mut context.features),
        });
    }
}
