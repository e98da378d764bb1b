//! Chooses between a cheap bound and a costly one by trying both.
//!
//! Dual ascent with branching proves some instances long before the root LP is solved, and on
//! others it is hopeless. So a search on the first bound alone takes turns with all bounds at the
//! root, on growing budgets of work. If neither ends first, what the root has achieved once it
//! stalls decides which search goes on.

use crate::component::Strategy;
use crate::prelude::*;
use crate::{Proof, Tactic};

component! {
    /// Lets a search and the root take turns, and gives more work to the one that gains more.
    pub(super) struct Race("race") {
        /// The work of the first turn of a search on the first bound alone. Turns double. With
        /// zero there is no race.
        work: usize = 0, in 0..=1_000_000_000_000;
        /// The work that the root gets until it stalls, for each unit of that search's, times the
        /// share of the gap that the search has left.
        share: f64 = 1.0, in 0.0..=1000.0;
        /// The share of the gap that the root must have closed by then, for the search to start
        /// anew with all bounds.
        success: f64 = 0.5, in 0.0..=1.0;
    }
}

impl Strategy for Race {
    fn conduct(&mut self, proof: &mut Proof<'_>) {
        let has_race = self.work > 0 && proof.bound_count() > 1;
        if has_race && proof.search().is_none() {
            proof.start_search(Tactic::CHEAP);
        }
        let Some(search) = proof.search().filter(|search| search.tactic == Tactic::CHEAP) else {
            return;
        };
        if !has_race {
            proof.set_search_tactic(Tactic::default());
        } else if self.qualify(proof, search.bound) {
            proof.start_search(Tactic::default());
        }
    }
}

/// The share of the gap above `baseline` that a bound has closed.
fn closed_share(proof: &Proof<'_>, baseline: Cost, bound: Cost) -> f64 {
    (bound - baseline).as_f64() / (proof.best() - baseline).as_f64()
}

impl Race {
    /// Races the cheap search against the root until that stalls. Returns whether the root won.
    fn qualify(&self, proof: &mut Proof<'_>, baseline: Cost) -> bool {
        let (mut budget, start) = (self.work as u64, proof.root().work);
        while let Some(search) = proof.search().filter(|_| !proof.is_over()) {
            proof.explore(budget.saturating_sub(search.work));
            // The further the search has come, the less it is held up.
            let reached = proof.search().map_or(baseline, |search| search.bound);
            let left = 1.0 - closed_share(proof, baseline, reached);
            let allowance = (budget as f64 * self.share * left) as u64;
            proof.persevere(budget / 2 + allowance / 2);
            budget = budget.saturating_mul(2);
            let turn = allowance.saturating_sub(proof.root().work - start);
            if turn > 0 && proof.tighten_root(Tactic::default(), turn) {
                break;
            }
        }
        closed_share(proof, baseline, proof.root().bound) > self.success
    }
}
