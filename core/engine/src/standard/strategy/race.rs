//! Chooses between the root and a search, and between a cheap bound and a costly one, by trying.
//!
//! Dual ascent with branching proves some instances long before the root LP is solved, and on
//! others it is hopeless. So a search on the first bound alone takes turns with all bounds at the
//! root, on growing budgets of work. If neither ends first, what the root has achieved once it
//! stalls decides which search goes on.
//!
//! On maps even a slowly creeping root beats any search, whose cases multiply. So a sparse root keeps
//! getting turns, and most of the work for as long as each turn brings it clearly nearer the end.

use prizecut_graph::Cost;

use super::MAX_TURN;
use crate::component;
use crate::search::{Contest, Standing, Strategy};
use crate::stage::Tactic;

component! {
    /// Lets a search and the root take turns, and favours the root for as long as it gains.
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
        /// Where vertices have more edges than this on average, the root's bounds then get no more turns.
        max_degree: f64 = 4.5, in 0.0..=1e9;
        /// Elsewhere the root wins a turn if its gap times its size falls by this share.
        min_gain: f64 = 0.12, in 0.0..=1.0;
        /// The most work that the winning root gets for each unit of the search's.
        max_lead: f64 = 16.0, in 1.0..=1000.0;
        /// The reserve bounds get turns once the root has closed this share of the first gap.
        reserve_after: f64 = 0.95, in 0.0..=1.0;
        /// Their work, for each unit of a turn.
        reserve_share: f64 = 0.25, in 0.0..=1000.0;
    }
}

/// The root's bounds get no more turns once their share of the work is below this.
const MIN_LEAD: f64 = 0.3;

impl Strategy for Race {
    fn conduct(&mut self, contest: &mut Contest<'_>) {
        if self.work == 0 {
            return contest.set_search_tactic(Tactic::default());
        }
        let has_choice = contest.bound_count() > 1;
        if contest.search().is_none() {
            contest.start_search(if has_choice { Tactic::CHEAP } else { Tactic::default() });
        }
        let Some(first) = contest.search() else { return };
        let start = contest.root().work;
        let is_open = has_choice && first.tactic == Tactic::CHEAP && !first.is_committed;
        if is_open && self.qualify(contest, first.bound) {
            contest.start_search(Tactic::default());
        }
        let turn = (contest.root().work - start) / 6;
        self.alternate(
            contest,
            first.bound,
            turn,
            if turn > 0 && self.is_sparse(contest) { 1.0 } else { 0.0 },
        );
    }
}

/// By what share the root's gap times its size has fallen since it stood so. Better trees do not
/// count, since they help the search as much.
fn root_gain(contest: &Contest<'_>, before: Standing) -> f64 {
    let left = |root: Standing| (contest.best() - root.bound).as_f64() * root.size as f64;
    1.0 - left(contest.root()) / left(before)
}

/// The share of the gap above `baseline` that a bound has closed.
fn closed_share(contest: &Contest<'_>, baseline: Cost, bound: Cost) -> f64 {
    (bound - baseline).as_f64() / (contest.best() - baseline).as_f64()
}

impl Race {
    fn is_sparse(&self, contest: &Contest<'_>) -> bool {
        contest.mean_degree() <= self.max_degree
    }

    /// Races the cheap search against the root until that stalls. Returns whether the root won.
    fn qualify(&self, contest: &mut Contest<'_>, baseline: Cost) -> bool {
        let (mut budget, start) = (self.work as u64, contest.root().work);
        while let Some(search) = contest.search().filter(|_| !contest.is_over()) {
            contest.explore(budget.saturating_sub(search.work));
            // The further the search has come, the less it is held up.
            let reached = contest.search().map_or(baseline, |search| search.bound);
            let left = 1.0 - closed_share(contest, baseline, contest.round_up(reached));
            let allowance = (budget as f64 * self.share * left) as u64;
            // A root that is far ahead is likely to win, and to find the best tree by itself.
            let ahead = left / (1.0 - closed_share(contest, baseline, contest.root().bound));
            let boost = if ahead > 1.5 && self.is_sparse(contest) {
                (ahead - 0.5).min(self.max_lead)
            } else {
                1.0
            };
            contest.set_side_by_side(boost <= 1.0);
            contest.persevere(((budget / 2 + allowance / 2) as f64 / boost) as u64);
            budget = budget.saturating_mul(2);
            let allowance = (allowance as f64 * boost) as u64;
            let turn = allowance.saturating_sub(contest.root().work - start);
            if turn > 0 && contest.tighten_root(Tactic::default(), turn) {
                break;
            }
        }
        closed_share(contest, baseline, contest.round_up(contest.root().bound)) > self.success
    }

    /// Gives turns until the run is over. The root gets `lead` times the search's work at first.
    fn alternate(&self, contest: &mut Contest<'_>, baseline: Cost, mut turn: u64, mut lead: f64) {
        let (mut tactic, mut has_reserve) = (Tactic::default(), contest.has_reserve());
        let mut searched = contest.root();
        while !contest.is_over() {
            turn = turn.clamp(self.work as u64, MAX_TURN.max(self.work as u64));
            if lead < MIN_LEAD {
                contest.commit();
            }
            let portion = |share: f64| (turn as f64 * share) as u64;
            let search_gain = search_turn(contest, portion(lead.max(1.0).recip()));
            let before = contest.root();
            contest.set_side_by_side(lead <= 1.0);
            if lead < MIN_LEAD {
                // The exact methods still get their growing budgets.
                contest.tighten_root(Tactic { bounds: 0, ..Tactic::CHEAP }, turn);
            } else {
                contest.tighten_root(Tactic { persistent: true, ..tactic }, turn);
                contest.tighten_root(tactic, turn);
                let (bound, reserve) = (contest.root().bound, Tactic { reserve: true, ..tactic });
                if has_reserve
                    && closed_share(contest, baseline, bound) >= self.reserve_after
                    && contest.tighten_root(reserve, portion(self.reserve_share))
                {
                    // They have finished within a turn, so nodes can afford them too.
                    (has_reserve, tactic.reserve) = (false, contest.root().bound > bound);
                }
                let gain = root_gain(contest, before);
                lead = match gain >= self.min_gain {
                    true => (4.0 * lead).min(self.max_lead),
                    // The root's bound may stand still for a while, but so does the search's.
                    false if gain >= 2.0 * search_gain * lead.max(1.0) => (lead / 2.0).max(1.0),
                    false => lead / 4.0,
                };
                if gain < self.min_gain && root_gain(contest, searched) > 0.5 {
                    contest.start_search(tactic);
                    searched = contest.root();
                }
            }
            turn += turn / 2;
        }
    }
}

/// Returns the share of its gap that the search has closed.
fn search_turn(contest: &mut Contest<'_>, work: u64) -> f64 {
    let reached = |contest: &Contest<'_>| contest.search().map_or(Cost::ZERO, |own| own.bound);
    let before = reached(contest);
    contest.advance(work);
    closed_share(contest, before, reached(contest))
}
