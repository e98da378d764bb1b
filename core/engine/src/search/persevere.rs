//! Shares the work between the proof and the heuristics that do better the longer they run.

use std::sync::atomic::Ordering::Relaxed;

use prizecut_model::Rng;

use super::Search;
use crate::declare::Role;
use crate::run::{Activity, Run, StageKind};
use crate::stage::{Context, NodeState, Stage};

/// The most work between two turns and in one run, for each thread. Checkpoints wait that long.
const MAX_WORK: u64 = 4_000_000_000;

/// How the persevering heuristics have fared.
pub(super) struct Turns {
    count: u64,
    /// The work of the search at the last turn.
    pub searched: u64,
    /// For each of them: its slot, and its share of the work.
    shares: Vec<(usize, f64)>,
}

impl Turns {
    pub fn new(run: &Run<'_>) -> Self {
        let settings = &run.plan.search;
        let first = (settings.min_persevere_share * settings.max_persevere_share).sqrt();
        let slots = run.plan.stage(StageKind::Search).heuristics(Role::Persevere);
        Self { count: 0, searched: 0, shares: slots.map(|slot| (slot, first)).collect() }
    }

    /// Takes the heuristics to have had their successes already.
    pub fn expect_little(&mut self, run: &Run<'_>) {
        self.shares.iter_mut().for_each(|own| own.1 = run.plan.search.min_persevere_share);
    }
}

impl Search<'_> {
    /// Searches, in turns with the heuristics, until the pool is empty, the run stops or the work of
    /// all nodes reaches `budget`.
    pub(super) fn advance(&self, turns: &mut Turns, budget: u64) {
        if turns.shares.is_empty() {
            self.explore(budget);
            return;
        }
        loop {
            let first = self.run.plan.search.persevere_after as u64;
            let most = MAX_WORK * self.run.persevering_runs(u64::MAX) as u64;
            let step = first.max(turns.searched.min(most));
            let due = turns.searched + step;
            if self.explore(due.min(budget)) || self.run.control.should_stop() || budget < due {
                return;
            }
            self.persevere(turns, step);
        }
    }

    /// Gives the heuristics their share of the work that the proof has had since their last turn.
    pub(super) fn persevere(&self, turns: &mut Turns, proof_work: u64) {
        let (run, settings) = (self.run, &self.run.plan.search);
        let mut graph = None;
        turns.searched = self.work.load(Relaxed);
        for (slot, share) in &mut turns.shares {
            let _span = run.observers.begin(Activity::Persevere);
            let work = (proof_work as f64 * *share) as u64;
            let runs = run.persevering_runs(work);
            turns.count += 1;
            let better = run.with_toolbox(|toolbox| {
                let seed = Rng::new(!run.options.seed ^ turns.count).bits();
                let mut context =
                    Context::new(run, toolbox, self.knowledge, StageKind::Search, seed);
                context.state = NodeState::with_bound(self.root_state.lower, 0);
                context.may_share = true;
                let graph = graph.get_or_insert_with(|| self.root.restore());
                let work = (work / runs as u64).min(MAX_WORK);
                Stage::new(&mut context).persevere(graph, *slot, runs, work)
            });
            *share *= if better == Some(true) { 2.0 } else { 0.5 };
            *share = share.min(settings.max_persevere_share).max(settings.min_persevere_share);
            run.check_limits();
        }
    }
}
