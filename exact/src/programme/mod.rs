//! Dynamic programming over a tree decomposition, which may stop short of the whole graph.
//!
//! A *region* is a set of edges, and its *gates* are its vertices that have edges elsewhere. A tree
//! passes through a region as a forest. The rest of the tree sees only the forest's *pattern*: which
//! gates it touches, and which of those it joins. So a region needs one *way* for each pattern, the
//! cheapest forest. Regions begin as single edges and are joined in pairs, at one vertex after
//! another. A vertex that ceases to be a gate earns its prize if it is touched, and must be touched
//! if it is fixed. A component that loses its last gate must be the whole tree, and is a candidate.
//!
//! Most ways are then dropped, because a cheaper one can stand in: see [`dominance`].
//!
//! Take an optimal tree that is not a candidate. By induction over the joins, it can trade its
//! forests for ways that stay, in all regions at once: they share no edge, and a trade changes
//! nothing outside its region. Hence an edge that no way of its region uses is deleted, and one that
//! every way uses is contracted. If the regions have no gate left, the best candidate is optimal.
//!
//! Regions that share no edge grow side by side: see [`schedule`].
//!
//! In a directed graph the patterns and the rivals are those of [`arcs`].
//!
//! A trade may close a cycle, at no cost only if an edge costs nothing. So ways may have cycles in
//! a graph with such an edge, and "tree" above means a connected subgraph.

mod arcs;
mod districts;
mod dominance;
mod filled;
mod join;
mod order;
mod regions;
mod rules;
mod schedule;
mod table;
mod trace;

use std::sync::OnceLock;

use prizecut_core::prelude::*;

use districts::Districts;
pub(crate) use order::Order;
use regions::Regions;
pub(crate) use rules::Guide;
use schedule::Schedule;
pub(crate) use schedule::UNIT_WORK;
pub(crate) use table::MAX_GATES;

/// A task and those below it may do so many times the share of a pass's work that they are expected
/// to, and this share besides. A common account would depend on which task comes first.
const LEEWAY: (f64, f64) = (4.0, 0.02);

/// What one pass may do. A join beyond these is left out.
#[derive(Clone, Copy, Default)]
pub(crate) struct Limits {
    /// The most gates and ways of one region.
    pub gates: usize,
    pub ways: usize,
    /// The most pairs of ways in one join.
    pub pairs: usize,
    /// Whether the pass ends at the first join that is left out.
    pub all_or_nothing: bool,
    /// The most work.
    pub work: usize,
    /// The most memory for the ways of a task and those below it.
    pub bytes: usize,
}

/// A proof has no rule for the programme on arcs.
pub(crate) fn can_run(graph: &Graph) -> bool {
    !(graph.is_directed() && graph.wants_witnesses())
}

/// An order within districts of about `size` vertices and, found meanwhile, the guide for a pass
/// with searches of so many arcs. `None` if the run is stopped first.
pub(crate) fn prepare(
    graph: &Graph,
    (max_width, size): (usize, usize),
    max_arcs: usize,
    context: &mut Context<'_>,
) -> Option<(Order, Guide)> {
    let (districts, guide) = (Districts::new(graph, size, context), OnceLock::new());
    let (seed, control, tasks) = (context.rng().bits(), context.control(), 1 + districts.count());
    let orders =
        context.tasks().map(tasks, Order::work(graph), &Scratch::default(), |filled, task| {
            let Some(i) = task.checked_sub(1) else {
                guide.get_or_init(|| Guide::new(graph, max_arcs, control));
                return Default::default();
            };
            Order::of_district(graph, (&districts, i), max_width, seed, i, filled, control)
        });
    let (mut order, guide) = (Order::default(), guide.into_inner()??);
    context.add_work(guide.take_work());
    for (own, work) in orders {
        order.append(own);
        context.add_work(work);
    }
    Some((order, guide))
}

/// Eliminates what it can of an order's vertices, and edits the graph by what that shows.
pub(crate) fn pass(
    graph: &mut Graph,
    (order, mut guide): (&Order, Guide),
    limits: Limits,
    context: &mut Context<'_>,
) {
    let (schedule, control) = (Schedule::new(graph, order, limits.ways), context.control());
    let findings: Vec<_> = schedule.parents.iter().map(|_| OnceLock::new()).collect();
    let run = |own: &mut Option<_>, task: usize, below| {
        let share = LEEWAY.0 * schedule.works[task] / schedule.work + LEEWAY.1;
        let work = (limits.work as f64 * share.min(1.0)) as usize;
        let new = || Regions::new(graph, &schedule.places, &guide, control);
        let regions = own.get_or_insert_with(new);
        let (handover, found) =
            regions.run(&schedule.vertices[task], below, Limits { work, ..limits });
        findings[task].get_or_init(|| found);
        handover
    };
    let roots = context.tasks().fold_forest(
        &schedule.parents,
        schedule.work as usize,
        &Scratch::default(),
        run,
    );
    context.add_work(roots.iter().map(|root| root.work).sum::<usize>() + guide.take_work());
    if context.should_stop() {
        return;
    }

    let mut findings: Vec<_> = findings.into_iter().filter_map(OnceLock::into_inner).collect();
    let best = findings.iter().filter_map(|own| own.best.as_ref()).min_by_key(|best| best.0);
    if let Some(tree) = best.and_then(|best| Tree::spanning(graph, best.1.iter().copied())) {
        context.offer(graph, &tree);
    }
    let regions = Vec::from_iter(findings.iter_mut().flat_map(|own| own.regions.drain(..)));
    let witness = |graph: &Graph| {
        let mut pairs = Vec::from_iter(findings.iter().flat_map(|own| &own.pairs).copied());
        pairs.sort_unstable();
        pairs.dedup();
        Witness::Programme(regions, guide.walks(graph, &pairs))
    };
    let graph = &mut *graph.because(witness);
    let needed = findings.iter().flat_map(|own| &own.needed).copied();
    if findings.iter().map(|own| own.enclosed).sum::<usize>() == graph.edge_count() {
        if let Some(tree) = graph.root().and_then(|_| Tree::of_arcs(graph, needed)) {
            context.offer(graph, &tree);
        }
        return graph.close();
    }
    for &arc in findings.iter().flat_map(|own| &own.unused) {
        if graph.is_directed() { graph.delete_arc(arc) } else { graph.delete_edge(arc.edge()) }
    }
    for arc in needed {
        // A contraction may have dropped it for a parallel edge that is as cheap.
        if graph.has_edge(arc.edge()) {
            graph.ends(arc.edge()).into_iter().for_each(|v| graph.fix(v));
            if graph.is_directed() {
                let others =
                    Vec::from_iter(graph.entries(graph.head(arc)).filter(|own| own.arc != arc));
                others.into_iter().for_each(|entry| graph.delete_arc(entry.arc));
            } else {
                graph.contract(arc.edge());
            }
        }
    }
}
