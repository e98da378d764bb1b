//! Judges the search, and chooses the bound at its nodes.
//!
//! A search's *closing rate* is the share of its nodes that have no children. It is a half in the
//! end, and near zero for as long as its dives are deep. The deeper they are, the more nodes a
//! smaller gap saves, and the costlier a bound is worth having.

use std::collections::BTreeSet;

use prizecut_graph::Cost;

use super::{Adaptive, FIRST_BOUND, merit};
use crate::run::{Account, ActivityKind};
use crate::search::{Contest, Standing};

/// A search with this closing rate has half of the greatest merit, and is not given up while it leads.
const PAR_RATE: f64 = 0.35;
/// A search that has hardly begun gets the benefit of the doubt: so many such nodes among two more.
const DOUBT: f64 = 0.5;
/// A node takes about so much for each edge and vertex, besides its bound.
const NODE_WORK: f64 = 30.0;
/// A bound must be better than the search's by so many halvings to take its place.
const MARGIN: f64 = 0.25;

pub(super) struct Course {
    gap_worth: f64,
    node_worth: f64,
    /// The place of the bound at the search's nodes, if this has chosen it.
    bound: Option<usize>,
    /// The closing rate of the last search on the first bound.
    first_rate: f64,
    /// The places of the bounds whose work at a node is to be measured before they are chosen.
    unmeasured: BTreeSet<usize>,
}

fn closing_rate(search: Standing) -> f64 {
    let leaves = (search.nodes + 2).saturating_sub(search.open_nodes) as f64 / 2.0;
    (leaves + DOUBT) / (search.nodes as f64 + 2.0)
}

pub(super) fn search_merit(contest: &Contest<'_>) -> f64 {
    merit(contest.search().map_or(0.0, closing_rate), PAR_RATE)
}

impl Course {
    pub fn new(&Adaptive { gap_worth, node_worth, .. }: &Adaptive) -> Self {
        Self { gap_worth, node_worth, bound: None, first_rate: 0.0, unmeasured: BTreeSet::new() }
    }

    /// Whether the search has a later bound than the first.
    pub fn has_turned(&self) -> bool {
        self.bound > Some(FIRST_BOUND)
    }

    /// Takes note of a turn. A bound that still rises is due to be measured again now and then.
    pub fn review(&mut self, contest: &Contest<'_>, activity: usize, before: &Account) {
        let after = &contest.accounts()[activity];
        let is_due = match after.node_work {
            0 => after.bound.is_some(),
            _ => after.bound > before.bound && after.turns.is_power_of_two(),
        };
        if is_due && after.kind != ActivityKind::Search {
            self.unmeasured.insert(activity);
        }
        if let Some(search) = contest.search().filter(|_| !self.has_turned()) {
            self.first_rate = closing_rate(search);
        }
    }

    /// The place of the bound that would do best at the nodes. One that is due to be measured is
    /// taken to be as cheap as the first.
    pub fn leader(&self, contest: &Contest<'_>) -> usize {
        let (accounts, present) = (contest.accounts(), self.bound.unwrap_or(FIRST_BOUND));
        // A search that knows the best tree closes nodes even on a bound that is too weak.
        let is_tried = |&own: &usize| own != FIRST_BOUND && accounts[own].bound.is_some();
        if let Some(winner) = contest.last_winner().filter(is_tried) {
            return winner;
        }
        let score = |place: usize| {
            let account = &accounts[place];
            let own = if self.unmeasured.contains(&place) { 0 } else { account.node_work };
            // A later bound seldom ends a node with one call.
            let work = own.max(accounts[FIRST_BOUND].node_work) as f64;
            let work = work + NODE_WORK * contest.root().size.max(1) as f64;
            let bound = account.bound.filter(|_| account.kind != ActivityKind::Search);
            contest.gap(bound.unwrap_or(-Cost::LIMIT)).log2()
                + (self.node_worth + self.first_rate) * work.log2()
                + if place == present { 0.0 } else { MARGIN }
        };
        (0..accounts.len()).min_by(|&a, &b| score(a).total_cmp(&score(b))).unwrap_or(FIRST_BOUND)
    }

    /// The leader, if it `is_ready` for the nodes. Measuring a bound's work there takes a call, so
    /// that is put off until now, and may change the lead.
    pub fn choice(
        &mut self,
        contest: &mut Contest<'_>,
        is_ready: impl Fn(&Contest<'_>, usize) -> bool,
    ) -> Option<usize> {
        loop {
            let leader = Some(self.leader(contest)).filter(|&own| is_ready(contest, own))?;
            let is_due = |own: &usize| leader != FIRST_BOUND && self.unmeasured.remove(own);
            match [FIRST_BOUND, leader].into_iter().find(is_due) {
                Some(bound) => contest.appraise(bound),
                None => return Some(leader),
            }
        }
    }

    /// Starts the search anew if the root has outdone it, or has a better bound for it. `leader` is
    /// `None` while that still rises. Returns the work that the search has had.
    pub fn steer(&mut self, contest: &mut Contest<'_>, leader: Option<usize>) -> u64 {
        let (root, bound) = (contest.root(), leader.or(self.bound).unwrap_or(FIRST_BOUND));
        let Some(search) = contest.search() else { return self.start(contest, FIRST_BOUND) };
        let left = |own: Standing| {
            (own.size.max(1) as f64).log2() + self.gap_worth * contest.gap(own.bound).log2()
        };
        let is_outdone =
            left(root) + 1.0 < left(search) && (bound == FIRST_BOUND || leader.is_some());
        let is_astray = Some(bound) != self.bound && !search.is_committed;
        let is_ending = closing_rate(search) > PAR_RATE && search.bound > root.bound;
        if (is_outdone || is_astray) && !is_ending {
            self.start(contest, bound)
        } else {
            search.work
        }
    }

    fn start(&mut self, contest: &mut Contest<'_>, bound: usize) -> u64 {
        contest.search_on(bound);
        self.bound = Some(bound);
        0
    }
}
