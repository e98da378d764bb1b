//! Solutions that must differ in several vertices (branch and price).
//!
//! A region's bound comes from a solve with [`Rewards`] for distance. Their prices are those of the
//! cheapest [mixture](super::mixture) of its known trees, and each solve adds a tree. Once the bound
//! is near the mixture's value, the region is split at a vertex on which the mixture is undecided.
//!
//! First, a *draft* raises one price for all until it has a tree for every place, so that a
//! search that is stopped has something to show.

use std::collections::HashMap;
use std::sync::Arc;

use num_traits::Signed;
use prizecut_core::{Decimal, Instance};

use super::frontier::{Frontier, Sides};
use super::mixture::{Mixture, cheapest};
use super::pool::{Candidate, Key, Pool};
use super::rewards::Rewards;
use crate::exact::{Ratio, float, is_negligible, magnitude, rounded_up, ten_to, total, whole};
use crate::runner::{Job, Outcome, Plan};

/// A region is split after so many solves, and so many more for each ranked solution.
const ROUNDS: [usize; 2] = [12, 3];
/// It is split sooner if more solves could close no more than this share of its gap.
const PROGRESS: f64 = 0.1;
/// The draft gives up after so many solves in a row without a new tree.
const DRAFTS: u32 = 24;
/// A price has at least and at most so many digits.
const DIGITS: [i32; 2] = [4, 12];
/// Input whose values add up to no more digits than this gets no tolerance.
const EXACT_DIGITS: i32 = 16;

#[derive(Clone)]
pub(super) struct Region {
    sides: Sides,
    /// No price is higher. This grows while no mixture keeps the distances.
    cap: Ratio,
    /// The last that were tried.
    rewards: Rewards,
    /// The solves since it was made or last had a new distance to keep, and how many it had then.
    rounds: usize,
    ranked: usize,
}

pub(super) enum Ticket {
    Whole,
    /// With the error of its prizes.
    Region(Key, Region, Ratio),
    /// With the number of places that had a tree, and the price.
    Draft(usize, Ratio),
}

pub(super) struct Distant<'a> {
    pub frontier: Frontier<'a, Region>,
    /// The best known tree on each set of prized vertices, and its place in that list.
    known: Vec<Arc<Candidate>>,
    places: HashMap<Vec<bool>, usize>,
    /// Every tree's value is a multiple of ten to this, and no two differ by more than `span`.
    last_place: i32,
    span: Ratio,
    /// The draft's price, unless it is being tried; and its failures in a row.
    draft: (Option<Ratio>, u32),
    /// Whether a bound has been let off within the tolerance.
    pub is_rounded: bool,
}

impl<'a> Distant<'a> {
    pub fn new(instance: &'a Instance, pool: Pool) -> Self {
        let of_vertex = |v| {
            [instance.prize(v), instance.vertex_cost(v), instance.tree_cost().unwrap_or_default()]
        };
        let values = instance
            .edges()
            .map(|edge| instance.cost(edge))
            .chain(instance.vertices().flat_map(of_vertex));
        let values = values.chain([instance.offset()]).filter(|&value| value != Decimal::ZERO);
        let mut own = Self {
            frontier: Frontier::new(instance, pool),
            known: Vec::new(),
            places: HashMap::new(),
            last_place: values
                .clone()
                .map(|value| value.digits_and_exponent().1)
                .min()
                .unwrap_or(0),
            span: total(values.map(|value| value.max(-value))),
            draft: (None, 0),
            is_rounded: false,
        };
        own.draft.0 = Some(own.first_price());
        own
    }

    /// As if the margins were spread evenly between nothing and a typical prize.
    fn first_price(&self) -> Ratio {
        let (count, distance) = (self.frontier.prized.len().max(1), self.frontier.pool.distance);
        self.frontier.typical_prize(0..self.frontier.prized.len()) * whole(distance.min(count))
            / whole(count)
    }

    fn learn(&mut self, found: Arc<Candidate>) {
        match *self.places.entry(found.holds.clone()).or_insert(self.known.len()) {
            new if new == self.known.len() => self.known.push(found),
            old if found.tree.value < self.known[old].tree.value => self.known[old] = found,
            _ => {}
        }
    }

    fn next_draft(&mut self) -> Option<(Ticket, Job<'a>)> {
        let (pool, sides) = (&self.frontier.pool, vec![None; self.frontier.prized.len()]);
        let taken: Vec<_> = pool.ranked.iter().map(|own| &own.0).chain(pool.prospects()).collect();
        let price = self.draft.0.take_if(|_| taken.len() < pool.count && self.draft.1 < DRAFTS)?;
        let each = rounded_up(&(&price / whole(taken.len().max(1))), DIGITS[0]);
        let rewards = Rewards(taken.iter().map(|&own| (Arc::clone(own), each.clone())).collect());
        let job = self.frontier.job(&sides, rewards.prizes(&self.frontier, &sides).0, None);
        Some((Ticket::Draft(taken.len(), price), job))
    }

    /// The mixture of some trees, of which the first is the cheapest, in units of the cap.
    fn mix(&self, trees: &[&Arc<Candidate>], cap: &Ratio) -> Mixture {
        let (pool, cap) = (&self.frontier.pool, float(cap));
        let column = |own: &&Arc<Candidate>| {
            let excess =
                pool.ranked.iter().map(|other| other.0.distance(own) as f64 - pool.distance as f64);
            // A tree that is dearer than any reward would only upset the arithmetic.
            let most = (pool.ranked.len() * own.holds.len() + 1) as f64;
            ((float(&(&own.tree.value - &trees[0].tree.value)) / cap).min(most), excess.collect())
        };
        cheapest(&Vec::from_iter(trees.iter().map(column)))
    }

    /// With digits enough that their rounding does not keep a bound from a tree's value.
    fn rewards(&self, mixture: &Mixture, cap: &Ratio) -> Rewards {
        let ranked =
            self.frontier.pool.ranked.iter().zip(&mixture.prices).filter(|own| *own.1 > 0.0);
        let priced = ranked.map(|((other, _), &share)| {
            let price = Ratio::from_float(share).unwrap_or_default() * cap;
            let digits =
                (magnitude(&price) - self.last_place + DIGITS[0]).clamp(DIGITS[0], DIGITS[1]);
            let unit = ten_to(magnitude(&price) + 1 - digits);
            (Arc::clone(other), (price / &unit).round() * unit)
        });
        Rewards(priced.collect())
    }

    /// Takes a region one step further. That may be a solve.
    fn advance(&mut self, key: Key, mut region: Region) -> Option<(Ticket, Job<'a>)> {
        let pool = &self.frontier.pool;
        pool.has_room(&region.sides).then_some(())?;
        if region.ranked != pool.ranked.len() {
            (region.rounds, region.ranked) = (0, pool.ranked.len());
        }
        let mut trees: Vec<_> = self.known.iter().filter(|own| own.fits(&region.sides)).collect();
        trees.sort_by(|a, b| a.tree.value.cmp(&b.tree.value));
        if !region.sides.contains(&None) {
            region.rewards = Rewards::default();
        } else if let Some(first) = trees.first() {
            let mixture = self.mix(&trees, &region.cap);
            let in_caps = |value: &Ratio| float(&((value - &first.tree.value) / &region.cap));
            // From the mixture up to the next tree, or down to the last ranked one if that is nearer.
            let others = pool.least_value().into_iter().map(|next| in_caps(&next) - mixture.value);
            let last = pool.ranked.last().map(|last| mixture.value - in_caps(&last.0.tree.value));
            let gap = others.chain(last).fold(f64::INFINITY, f64::min);
            let rewards = self.rewards(&mixture, &region.cap);
            let is_repeated = region.rounds > 0 && rewards == region.rewards;
            let is_near =
                region.rounds > 0 && gap > 0.0 && mixture.value - in_caps(&key.0) <= PROGRESS * gap;
            let is_spent = region.rounds >= ROUNDS[0] + ROUNDS[1] * region.ranked;
            if is_spent || (!mixture.is_fined && (is_repeated || is_near)) {
                let vertex = self.undecided(&region, &trees, &mixture)?;
                for side in [true, false] {
                    let mut part = Region { rounds: 0, ..region.clone() };
                    part.sides[vertex] = Some(side);
                    self.frontier.add(key.0.clone(), part);
                }
                return None;
            }
            region.rewards = rewards;
            region.cap *= whole(if mixture.is_fined && region.cap < self.span {
                2 + region.rounds / 2
            } else {
                1
            });
        }
        let start = trees.into_iter().min_by_key(|own| region.rewards.net(own, pool.distance));
        let (prizes, error) = region.rewards.prizes(&self.frontier, &region.sides);
        let job = self.frontier.job(&region.sides, prizes, start);
        self.frontier.running.insert(key.clone());
        region.rounds += 1;
        Some((Ticket::Region(key, region, error), job))
    }

    /// The free vertex that the mixture holds most nearly by half; or else that of the largest prize,
    /// which may lack the digits for a reward.
    fn undecided(
        &self,
        region: &Region,
        trees: &[&Arc<Candidate>],
        mixture: &Mixture,
    ) -> Option<usize> {
        let mixed = Vec::from_iter(trees.iter().zip(&mixture.weights).filter(|own| *own.1 > 0.0));
        let doubt = |i: usize| {
            let share: f64 = mixed.iter().filter(|own| own.0.holds[i]).map(|own| own.1).sum();
            (1000.0 * share.min(1.0 - share)).round() as i64
        };
        let free = (0..region.sides.len()).filter(|&i| region.sides[i].is_none());
        free.max_by_key(|&i| (doubt(i), self.frontier.instance.prize(self.frontier.prized[i])))
    }

    /// The next tree's value, if the input has more digits than a price can match, and a bound is
    /// below that value by no more than the tolerance: as a share of it, and of its distance from
    /// the best.
    fn let_off(&mut self, bound: &Ratio) -> Option<Ratio> {
        let pool = &self.frontier.pool;
        let (next, first) = (pool.least_value()?, &pool.ranked.first()?.0.tree.value);
        let is_rounded = magnitude(&self.span) - self.last_place >= EXACT_DIGITS;
        let is_near =
            is_rounded && is_negligible(&(&next - bound), &(&next - first).min(next.abs()));
        self.is_rounded |= is_near;
        is_near.then_some(next)
    }
}

impl<'a> Plan<'a> for Distant<'a> {
    type Ticket = Ticket;

    fn next(&mut self) -> Option<(Ticket, Job<'a>)> {
        let mut next = self.frontier.begin().map(|job| (Ticket::Whole, job));
        while next.is_none() && self.frontier.goes_on() {
            self.frontier.open.keys().next().or(self.frontier.running.first())?;
            // The regions wait for the draft.
            self.draft.0.as_ref()?;
            next = self.next_draft();
            if next.is_none() {
                let least = self.frontier.pool.least_value();
                let first = self.frontier.open.first_entry();
                let (key, region) = first
                    .filter(|own| least.is_none_or(|least| own.key().0 < least))?
                    .remove_entry();
                match self.let_off(&key.0) {
                    Some(bound) => self.frontier.add(bound, region),
                    None => next = self.advance(key, region),
                }
            }
        }
        next
    }

    fn absorb(&mut self, ticket: Ticket, outcome: Option<Outcome>) {
        if let Ticket::Region(key, ..) = &ticket {
            self.frontier.running.remove(key);
        }
        let Some(outcome) = outcome else { return };
        let (value, found) =
            (outcome.tree.value.clone(), self.frontier.offer(Arc::clone(&outcome.tree)));
        match ticket {
            Ticket::Whole => {
                let (sides, cap) = (vec![None; found.holds.len()], self.first_price());
                let region =
                    Region { sides, cap, rewards: Rewards::default(), rounds: 0, ranked: 0 };
                self.frontier.open_with(value, &outcome.slack, region);
            }
            Ticket::Draft(taken, price) => {
                let pool = &self.frontier.pool;
                self.draft = match pool.ranked.len() + pool.prospects().count() > taken {
                    true => (Some(price * whole(2) / whole(3)), 0),
                    false => (Some(price * whole(4) / whole(3)), self.draft.1 + 1),
                };
            }
            Ticket::Region(key, region, error) => {
                let net = region.rewards.net(&found, self.frontier.pool.distance) - error;
                let unit = ten_to(self.last_place);
                let whole_units = ((&net - &outcome.rounding) / &unit).ceil() * unit;
                let bound = outcome.vouch_for(net.clone()).max(whole_units).max(key.0.clone());
                self.frontier.allow_for(&net, &outcome.slack, Some(&key.0));
                if bound <= &value + &self.span {
                    self.frontier.add(bound, region);
                }
            }
        }
        self.learn(found);
        self.frontier.goes_on();
    }

    fn reopen(&mut self) {
        self.frontier.reopen();
    }

    fn is_finished(&self) -> bool {
        self.frontier.pool.is_proved()
    }

    fn tally(&self) -> [usize; 2] {
        self.frontier.pool.tally()
    }
}
