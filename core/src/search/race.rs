//! Chooses between a cheap bound and a costly one by trying both.
//!
//! Dual ascent with branching proves some instances long before the root LP is solved, and on
//! others it is hopeless. So a search on the first bound alone takes turns with all bounds at the
//! root, on growing budgets of work. With several threads, half take the root's turn and the others
//! search on. The two proofs share the incumbent and nothing else. If neither ends first, what the
//! root has achieved once it stalls decides which search goes on.

use super::{OpenNode, Search, Turns};
use crate::engine::{Knowledge, NodeState, Run, StageKind, Stop};
use crate::{Context, Cost, Graph};

/// The search to go on with, which may be complete already. `None` if the root settles the problem,
/// which closes `graph`, or if the run stops before there is a search.
pub(crate) fn choose_search<'a>(
    run: &'a Run<'a>,
    knowledge: &'a Knowledge,
    turns: &mut Turns,
    graph: &mut Graph,
    state: NodeState,
) -> Option<Search<'a>> {
    if !has_race(run) {
        return Search::start(run, knowledge, graph, state);
    }
    let (mut copy, mut cheap_state) = (graph.copy(), state.clone());
    cheap_state.first_bound_only = true;
    let Some(cheap) = Search::start(run, knowledge, &mut copy, cheap_state) else {
        *graph = copy;
        return None;
    };

    let baseline = cheap.root_state.lower;
    race(run, knowledge, turns, graph, state, cheap, baseline)
}

/// As [`choose_search`], from a checkpoint's nodes. If they are the cheap search's, the root takes
/// its turns again, and has to beat the bound that they have reached.
pub(crate) fn resume_search<'a>(
    run: &'a Run<'a>,
    knowledge: &'a Knowledge,
    turns: &mut Turns,
    graph: &mut Graph,
    mut open: Vec<OpenNode>,
) -> Option<Search<'a>> {
    let reached = open.iter().filter(|node| node.first_bound_only).map(|node| node.bound).min();
    let Some(baseline) = reached.filter(|_| has_race(run)) else {
        open.iter_mut().for_each(|node| node.first_bound_only = false);
        return Search::resume(run, knowledge, graph, open);
    };
    let cheap = Search::resume(run, knowledge, &mut graph.copy(), open)?;
    race(run, knowledge, turns, graph, NodeState::default(), cheap, baseline)
}

fn has_race(run: &Run<'_>) -> bool {
    run.plan.search.race_work > 0 && run.plan.stage(StageKind::Search).bounds.len() > 1
}

fn race<'a>(
    run: &'a Run<'a>,
    knowledge: &'a Knowledge,
    turns: &mut Turns,
    graph: &mut Graph,
    mut state: NodeState,
    cheap: Search<'a>,
    baseline: Cost,
) -> Option<Search<'a>> {
    let settings = &run.plan.search;
    let closed_share = |bound| {
        let best = knowledge.incumbent.best_cost();
        (run.scale.round_up(bound) - baseline).as_f64() / (best - baseline).as_f64()
    };
    let side_by_side = run.threads() > 1 && !run.options.deterministic;
    let root_threads = if side_by_side { run.threads() / 2 } else { usize::MAX };
    let (mut budget, mut root_work) = (settings.race_work as u64, 0);
    while !cheap.explore(budget) && !run.control.should_stop() {
        // The further the search has come, the less it is held up.
        let left = 1.0 - cheap.bound().map_or(1.0, closed_share);
        let allowance = (budget as f64 * settings.race_share * left) as u64;
        cheap.persevere(turns, (budget + allowance) / 2);
        budget = budget.saturating_mul(2);
        if root_work >= allowance {
            continue;
        }
        let mut stalled = None;
        let mut take_turn = || {
            let _span = tracing::info_span!("phase", name = "root").entered();
            stalled = run.with_toolbox(|toolbox| {
                run.forget_history(toolbox);
                let seed = run.options.seed ^ budget;
                let mut context =
                    Context::new(run, toolbox, knowledge, StageKind::Search, seed).at_root();
                (context.state, context.work_limit) =
                    (std::mem::take(&mut state), allowance - root_work);
                context.max_threads = root_threads;
                if root_work == 0 {
                    // The costly bound may start from the cheap one, of which it needs no more.
                    context.lasting_dual(graph);
                    context.state.others_have_run = true;
                }
                context.tighten(graph);
                if graph.is_closed() {
                    run.control.stop(Stop::Done);
                }
                root_work += context.work;
                state = context.state;
                context.work < context.work_limit
            });
        };
        if side_by_side {
            cheap.explore_beside(root_threads, take_turn)
        } else {
            take_turn()
        }
        match stalled.filter(|_| !run.has_panicked()) {
            Some(_) if graph.is_closed() => return None,
            Some(true)
                if closed_share(state.lower) > settings.race_success
                    && !run.control.should_stop() =>
            {
                // If the run stops first, the nodes of the cheap search are the most that is known.
                let costly = Search::start(run, knowledge, graph, state);
                return if graph.is_closed() && !run.has_panicked() {
                    None
                } else {
                    costly.or(Some(cheap))
                };
            }
            Some(false) => {}
            _ => break,
        }
    }
    Some(cheap)
}
