//! Deals out work to the activities by what each has bought with it.
//!
//! What is left to do is measured by the size of the root and by its gap, in halvings. An
//! activity's *yield* is what it would gain, at the rate of its last turn, from as much work again
//! as the run has had. Its *merit* rises with that from 0 to 1. Its weight is its merit plus some
//! *hope*, which fades while it fails and returns as the others make progress. Once no test pays,
//! and until a later bound has been tried, each of those has the merit that it would get from a
//! promised gain at its quoted work.
//!
//! The search is judged otherwise, since its bound hardly moves until the end: see [`course`].
//!
//! With several threads the turns are dealt in the same way, but only those of the tests and the
//! favourites are waited for. The others are started on other threads. So more threads do about the
//! same work, and whichever are idle help the side that is winning.

mod claim;
mod course;

use prizecut_graph::Cost;

use crate::component;
use crate::run::{Account, ActivityKind};
use crate::search::{Contest, Standing, Strategy};
use claim::{Claim, Outcome};
use course::Course;

component! {
    /// Gives each test, bound, heuristic and exact method, and the search, work by what it has bought.
    pub(super) struct Adaptive("adaptive") {
        /// Until the run has done so much work, the search has it all. A tiny instance is solved sooner
        /// than everything is tried.
        work: usize = 2_000_000, in 0..=1_000_000_000_000;
        /// A halving of the gap is worth so many of the graph.
        gap_worth: f64 = 1.5, in 0.0..=1000.0;
        /// The yield that has half of the greatest merit, which is 1.
        par: f64 = 4.0, in 1e-6..=1000.0;
        /// The weight of an untried bound. A test has more, and a heuristic less.
        hope: f64 = 0.04, in 1e-6..=1000.0;
        /// The gain that a later bound is expected to bring, until one has been tried.
        promise: f64 = 3.0, in 0.0..=1000.0;
        /// After n failures, the hope is divided by n + 1 to this power.
        decay: f64 = 1.9, in 0.0..=100.0;
        /// The search's hope once it has no rival. It never fades.
        search_hope: f64 = 0.2, in 1e-6..=1000.0;
        /// The least weight of the heuristics together, for each unit of the search's.
        tree_share: f64 = 0.3, in 0.0..=1000.0;
        /// The same for the later bounds, for as long as the search has the first.
        bound_share: f64 = 0.12, in 0.0..=1000.0;
        /// In a deep search, a bound may take twice the work if it leaves a gap so many halvings smaller.
        node_worth: f64 = 0.17, in 0.0..=1000.0;
        /// The reserve bounds get turns once the last of the others has closed this share of presolve's gap.
        reserve_after: f64 = 0.95, in 0.0..=1.0;
        /// An activity with less than this share of the greatest weight takes its turn on another thread.
        aside: f64 = 0.5, in 0.0..=2.0;
        /// Such a turn is waited for once its activity has earned so many more. Until then the others
        /// get work that one thread might not have given them.
        patience: f64 = 2.0, in 0.0..=1e6;
    }
}

/// The place among the accounts of the bound that the search begins with.
const FIRST_BOUND: usize = 0;
/// No turn is worth beginning with less work than this for each edge and vertex of the root, or
/// than this share of the run's so far.
const LEAST_WORK: f64 = 30.0;
const LEAST_SHARE: f64 = 0.08;
/// A test that took less than this for each runs again, unasked, once only this share of the root is
/// left. Tests feed each other, and as the root shrinks these turns add up to a few times the first.
const QUICK_WORK: f64 = 1000.0;
const DUE_SHARE: f64 = 0.88;
/// A better tree counts for this share of a higher bound, since trees soon stop getting better.
const TREE_WORTH: f64 = 0.7;
/// A smaller gain is noise.
const LEAST_GAIN: f64 = 0.01;
/// A bound that has been offered so much for each edge and vertex, in vain, is not waited for.
const FAIR_OFFER: f64 = 5000.0;

/// The state of one run.
struct Dealer<'d, 'a> {
    settings: &'d Adaptive,
    contest: &'d mut Contest<'a>,
    /// By account.
    claims: Vec<Claim>,
    /// By account, while another thread takes its turn: the account before that, and the root's size.
    away: Vec<Option<(Account, usize)>>,
    course: Course,
    /// The root as presolve left it.
    start: Standing,
}

impl Strategy for Adaptive {
    fn deals_intensive_work(&self) -> bool {
        true
    }

    fn conduct(&mut self, contest: &mut Contest<'_>) {
        if contest.search().is_some_and(|search| search.is_committed) {
            return;
        }
        let (start, course) = (contest.root(), Course::new(self));
        let away = vec![None; contest.accounts().len()];
        let mut dealer =
            Dealer { settings: self, contest, claims: Vec::new(), away, course, start };
        let claim = |account: &Account| {
            let (hope, wait) = prospects(account.kind);
            Claim::new(hope * self.hope, wait * dealer.least_price())
        };
        dealer.claims = dealer.contest.accounts().iter().map(claim).collect();
        if let Some(left @ 1..) = self.work.checked_sub(start.work as usize) {
            let search = dealer.claims.len() - 1;
            dealer.claims[search].earn(left as f64);
            dealer.give_turn(search, true);
        }
        while !dealer.contest.is_over() {
            let (activity, is_favourite) = dealer.next();
            match dealer.away[activity] {
                Some(_) => dealer.contest.await_turn(activity),
                None => dealer.give_turn(activity, is_favourite),
            }
            while let Some(activity) = dealer.contest.finish_turn() {
                if let Some((before, size)) = dealer.away[activity].take() {
                    dealer.settle(activity, &before, size);
                }
            }
        }
    }
}

/// The factors on the hope of an activity and on its first price. What a test removes is gone for all
/// the others, and a bound finds trees by the way.
fn prospects(kind: ActivityKind) -> (f64, f64) {
    match kind {
        ActivityKind::Test | ActivityKind::Exact => (3.5, 1.0),
        ActivityKind::Heuristic => (0.4, 2.0),
        _ => (1.0, 2.0),
    }
}

/// Rises from 0 to 1, and is a half at `par`.
fn merit(value: f64, par: f64) -> f64 {
    value * value / (value * value + par * par)
}

/// Whether it is a regular bound, and not the first.
fn is_later_bound(place: usize, account: &Account) -> bool {
    account.kind == ActivityKind::Bound && place != FIRST_BOUND
}

impl Dealer<'_, '_> {
    fn total_work(&self) -> f64 {
        (self.start.work + self.contest.accounts().iter().map(|own| own.work).sum::<u64>()) as f64
    }

    fn least_price(&self) -> f64 {
        (LEAST_WORK * self.contest.root().size.max(1) as f64).max(LEAST_SHARE * self.total_work())
    }

    /// Whether the search has a bound that has beaten the first, or none is left that might.
    fn is_decided(&self) -> bool {
        let offer = FAIR_OFFER * self.contest.root().size as f64;
        let is_tried = |(account, claim): (&Account, &Claim)| {
            let had_its_chance =
                account.bound.is_some() || claim.budget() > offer || claim.quote.is_infinite();
            let may_rise = claim.pays && account.turns > 0;
            account.kind != ActivityKind::Bound || (had_its_chance && !may_rise)
        };
        self.course.has_turned() || self.contest.accounts().iter().zip(&self.claims).all(is_tried)
    }

    /// Whether the reserve bounds get turns. They start from the cuts of the last regular one.
    fn needs_reserve(&self) -> bool {
        let last = self.contest.accounts().iter().rfind(|own| own.kind == ActivityKind::Bound);
        let reached = last.map_or(Cost::LIMIT, |own| own.bound.unwrap_or(self.start.bound));
        let open = self.contest.gap(reached) / self.contest.gap(self.start.bound);
        open <= 1.0 - self.settings.reserve_after
    }

    /// The places of some of the accounts.
    fn places(&self, wanted: fn(usize, &Account) -> bool) -> impl Iterator<Item = usize> {
        let accounts = self.contest.accounts();
        (0..accounts.len()).filter(move |&place| wanted(place, &accounts[place]))
    }

    fn weights(&self) -> Vec<f64> {
        let Adaptive { decay, search_hope, tree_share, bound_share, .. } = *self.settings;
        let weight = |(account, claim): (&Account, &Claim)| match account.kind {
            ActivityKind::ReserveBound if !self.needs_reserve() => 0.0,
            ActivityKind::Search if self.is_decided() => claim.merit + search_hope,
            _ => claim.merit + claim.hope(decay),
        };
        let mut weights: Vec<f64> =
            self.contest.accounts().iter().zip(&self.claims).map(weight).collect();
        self.add_promises(&mut weights);
        self.secure(&mut weights, |_, own| own.kind == ActivityKind::Heuristic, tree_share);
        if !self.course.has_turned() {
            self.secure(&mut weights, is_later_bound, bound_share);
        }
        weights
    }

    /// Gives each later bound the merit of the promised gain, until one of them has been tried.
    fn add_promises(&self, weights: &mut [f64]) {
        let (&Adaptive { par, promise, .. }, accounts) = (self.settings, self.contest.accounts());
        // While a test pays, the bounds only get cheaper.
        if self.places(|_, own| own.kind == ActivityKind::Test).any(|i| self.claims[i].pays)
            || self
                .places(is_later_bound)
                .any(|place| accounts[place].bound.is_some() || self.away[place].is_some())
        {
            return;
        }
        for place in self.places(is_later_bound).filter(|&place| accounts[place].turns == 0) {
            let work = self.claims[place].quote.max(self.claims[place].lack()).max(1.0);
            weights[place] += merit(promise * self.total_work() / work, par);
        }
    }

    /// Raises some weights, if need be, until together they are a share of the search's.
    fn secure(&self, weights: &mut [f64], wanted: fn(usize, &Account) -> bool, share: f64) {
        let least = share * weights[weights.len() - 1];
        let factor = (least / self.places(wanted).map(|i| weights[i]).sum::<f64>()).max(1.0);
        self.places(wanted).for_each(|i| weights[i] *= factor);
    }

    /// A quick test that is due, or else the first claim that earns its price; and whether its weight
    /// is among the greatest.
    fn next(&mut self) -> (usize, bool) {
        let size = self.contest.root().size;
        if let Some(due) = self.claims.iter().position(|claim| size < claim.due_below) {
            return (due, true);
        }
        for (activity, claim) in self.claims.iter_mut().enumerate() {
            claim.quote = self.contest.quote(activity).map_or(f64::INFINITY, |work| work as f64);
        }
        let weights = self.weights();
        let waits = self.claims.iter().zip(&weights).map(|(claim, weight)| claim.lack() / weight);
        let waits = waits.enumerate().filter(|wait| wait.1.is_finite());
        let (first, wait) =
            waits.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((weights.len() - 1, 0.0));
        // A heuristic has little use for helpers, and a bound that is untried may well lose.
        let account = &self.contest.accounts()[first];
        let is_favourite = account.kind != ActivityKind::Heuristic
            && !(is_later_bound(first, account) && account.turns == 0)
            && weights.iter().all(|&other| weights[first] >= self.settings.aside * other);
        self.claims
            .iter_mut()
            .zip(weights)
            .for_each(|(claim, weight)| claim.earn(weight * wait.max(0.0)));
        (first, is_favourite)
    }

    fn give_turn(&mut self, activity: usize, is_favourite: bool) {
        let before = self.contest.accounts()[activity].clone();
        let size = self.contest.root().size;
        self.prepare(before.kind);
        let budget = self.claims[activity].budget() as u64;
        if !is_favourite && self.contest.start_turn(activity, budget) {
            self.claims[activity].depart(self.settings.patience);
            self.away[activity] = Some((before, size));
        } else {
            self.contest.give_turn(activity, budget);
            self.settle(activity, &before, size);
        }
    }

    /// Enters a turn that began with this account, on a root of this size.
    fn settle(&mut self, activity: usize, before: &Account, size: usize) {
        self.course.review(self.contest, activity, before);
        let (after, budget) = (&self.contest.accounts()[activity], self.claims[activity].budget());
        let work = (after.work - before.work) as f64 + size as f64;
        let is_search = after.kind == ActivityKind::Search;
        let (progress, gain) = self.gains(before, after);
        // A bound that leaves work unspent has stalled.
        let saves = is_search || after.bound.is_none();
        let charge = if saves { work } else { work.max(budget) };
        let r#yield = if gain > LEAST_GAIN { gain * self.total_work() / charge } else { 0.0 };
        let merit = if is_search {
            course::search_merit(self.contest)
        } else {
            merit(r#yield, self.settings.par)
        };

        let is_quick = after.kind == ActivityKind::Test && work < QUICK_WORK * size as f64;
        let due_below = if is_quick { DUE_SHARE * self.contest.root().size as f64 } else { 0.0 };
        self.claims[activity].due_below = due_below as usize;
        let least_price = self.least_price();
        self.claims.iter_mut().for_each(|claim| claim.hear(progress));
        self.claims[activity]
            .settle(Outcome { work, merit, pays: r#yield >= 1.0, saves }, least_price);
    }

    /// Readies the root or the search for a turn.
    fn prepare(&mut self, kind: ActivityKind) {
        if kind == ActivityKind::Search {
            let leader = self.course.choice(self.contest, |contest, bound| {
                !self.claims[bound].pays || contest.accounts()[bound].has_stalled
            });
            let work = self.course.steer(self.contest, leader);
            if self.is_decided() && 3.0 * work as f64 > self.total_work() {
                self.contest.commit();
            }
        } else if kind != ActivityKind::Bound {
            let leader = self.course.leader(self.contest);
            if leader != FIRST_BOUND {
                self.contest.favour(leader);
            }
        }
    }

    /// What a turn has brought the root, and what it counts for its activity. A bound also gets
    /// credit for catching up, the more the nearer it has come.
    fn gains(&self, before: &Account, after: &Account) -> (f64, f64) {
        let (gap, worth) = (|bound| self.contest.gap(bound), self.settings.gap_worth);
        let is_search = after.kind == ActivityKind::Search;
        let shared = after.graph_gain - before.graph_gain
            + TREE_WORTH * worth * (after.tree_gain - before.tree_gain);
        let raised = if is_search { 0.0 } else { after.bound_gain - before.bound_gain };
        let own =
            before.bound.zip(after.bound).map_or(raised, |(old, new)| (gap(old) / gap(new)).log2());
        let nearness =
            after.bound.map_or(1.0, |own| gap(self.contest.root().bound) / gap(own)).min(1.0);
        (shared + worth * raised, shared + worth * own * nearness.powi(3))
    }
}
