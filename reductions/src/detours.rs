//! Deletes the edges that some other walk undercuts: the common part of `walk` and
//! `special-distance`.
//!
//! One search from a vertex tests all its edges, so each edge is tested from both ends. Searches
//! only propose. An edge that costs more than its walk is in no optimal tree, and goes whatever
//! else does. An edge that ties goes only if its walk is still whole, or a triangle of equal edges
//! would vanish altogether. In a proof every walk must still be whole.

use prizecut_core::algorithms::{Arrival, VertexTable, WalkLimits, WalkSearch};
use prizecut_core::prelude::*;

/// Searches between two rounds of deleting. Later ones profit from the thinner graph.
const BATCH: usize = 512;
const TASK: usize = 16;

#[derive(Clone, Copy)]
pub(crate) struct Rule {
    pub max_arcs: usize,
    pub ties: bool,
    pub revisit: bool,
}

#[derive(Default)]
pub(crate) struct Searcher {
    walks: WalkSearch,
    /// The edge to each neighbour of the source and its cost, until it is undercut.
    targets: VertexTable<Option<(EdgeId, Cost)>>,
    by_cost: Vec<Link>,
    found: Vec<(EdgeId, Arrival)>,
}

#[derive(Default)]
struct Proposals {
    /// An edge, the end where its walk starts, and how many edges of `evidence` that has.
    edges: Vec<(EdgeId, VertexId, usize)>,
    evidence: Vec<EdgeId>,
    work: usize,
}

pub(crate) fn delete_undercut_edges(
    graph: &mut Graph,
    context: &mut Context<'_>,
    searchers: &Scratch<Searcher>,
    rule: Rule,
) {
    let sources: Vec<VertexId> = graph.vertices().filter(|&v| context.is_fresh(graph, v)).collect();
    // Strided, so that each batch thins the graph evenly and its searches seldom meet.
    let batches = sources.len().div_ceil(BATCH).min(32);
    for batch in 0..batches {
        let sources: Vec<_> = sources.iter().skip(batch).step_by(batches).copied().collect();
        let (tasks, control) = (sources.chunks(TASK).collect::<Vec<_>>(), context.control());
        let proposals = context.tasks().map(
            tasks.len(),
            8 * sources.len() * rule.max_arcs,
            searchers,
            |own, i| {
                let mut proposals = Proposals::default();
                if !control.should_stop() {
                    tasks[i].iter().for_each(|&v| own.search(graph, v, rule, &mut proposals));
                }
                proposals
            },
        );
        for Proposals { edges, evidence, work } in proposals {
            context.add_work(work);
            let mut evidence = evidence.as_slice();
            for (edge, start, count) in edges {
                let walk;
                (walk, evidence) = evidence.split_at(count);
                if walk.iter().all(|&edge| graph.has_edge(edge)) {
                    graph.because(|_| Witness::walk(start, walk.iter().copied())).delete_edge(edge);
                }
            }
        }
    }
}

impl Searcher {
    fn search(&mut self, graph: &Graph, source: VertexId, rule: Rule, proposals: &mut Proposals) {
        let Self { walks, targets, by_cost, found } = self;
        if graph.degree(source) < 2 {
            return;
        }
        targets.reset(graph, None);
        by_cost.clear();
        by_cost.extend_from_slice(graph.links(source));
        by_cost.sort_unstable_by_key(|link| link.cost);
        by_cost.iter().for_each(|link| *targets.entry(link.head) = Some((link.edge(), link.cost)));

        let margin = Cost::new((!rule.ties).into());
        let reach = |links: &[Link]| links.last().map_or(-Cost::new(1), |link| link.cost - margin);
        let mut limits = WalkLimits::new(reach(by_cost), rule.max_arcs);
        limits.revisit = rule.revisit;
        proposals.work += walks.run(graph, source, limits, |walk, limit| {
            let Some((edge, cost)) = targets[walk.vertex] else { return };
            if walk.first != edge && walk.length <= cost - margin {
                found.push((edge, *walk));
                *targets.entry(walk.vertex) = None;
                while by_cost.pop_if(|link| targets[link.head].is_none()).is_some() {}
                *limit = reach(by_cost);
            }
        });
        for (edge, walk) in found.drain(..) {
            let before = proposals.evidence.len();
            if walk.length == graph.cost(edge) || graph.wants_witnesses() {
                proposals.evidence.extend(walks.edges(&walk));
            }
            proposals.edges.push((edge, walk.vertex, proposals.evidence.len() - before));
        }
    }
}
