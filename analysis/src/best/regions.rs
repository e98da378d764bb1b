//! Searches the sets of prized vertices, the most promising region first (Lawler's method).
//!
//! The open regions hold every solution that may yet be ranked, and each has a bound. A known tree
//! takes the next place once no bound is below it. If a region's best tree is too near a ranked
//! one, then any other of use differs from it at a vertex where those two agree. A [`Screen`] sets
//! most of these vertices aside under one bound. For the rest there is a region each: the
//! solutions in which that vertex is the first to differ.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use num_traits::Zero;
use prizecut_core::{Decimal, Instance, VertexId};

use super::pool::{Candidate, Key, Pool};
use super::screen::{Deviation, Screen, Sides};
use crate::exact::Ratio;
use crate::priced::confined;
use crate::runner::{Job, Outcome, Plan};

enum Region {
    /// The solutions of a deviation that first differ at this place of its group.
    Branch(Arc<Deviation>, usize),
    /// With its best tree, whose value is its bound.
    Solved(Sides, Arc<Candidate>),
    Deviation(Deviation),
    Screen(Screen),
}

pub(super) enum Ticket {
    Whole,
    Branch(Key, Sides),
    Screen(Key, Screen),
}

pub(super) struct Search<'a> {
    instance: &'a Instance,
    /// The vertices in which solutions can differ.
    prized: Vec<VertexId>,
    pub pool: Pool,
    is_begun: bool,
    open: BTreeMap<Key, Region>,
    running: BTreeSet<Key>,
    regions: u64,
    /// A solve without a proof is taken at its word. This is the least of their true bounds.
    doubt: Option<Ratio>,
}

impl<'a> Search<'a> {
    pub fn new(instance: &'a Instance, pool: Pool) -> Self {
        let is_free = |v| !instance.is_fixed(v) && !instance.is_excluded(v);
        let prized =
            instance.vertices().filter(|&v| instance.prize(v) > Decimal::ZERO && is_free(v));
        let (is_begun, open, running, regions, doubt) = Default::default();
        Self { instance, prized: prized.collect(), pool, is_begun, open, running, regions, doubt }
    }

    fn least_bound(&self) -> Option<&Ratio> {
        self.open.keys().next().into_iter().chain(self.running.first()).map(|key| &key.0).min()
    }

    /// Whether no solution is left that could be ranked.
    pub fn is_exhausted(&self) -> bool {
        self.least_bound().is_none()
    }

    /// Ranks the trees that no region can beat; or, at the end, all that there is room for.
    pub fn rank(&mut self, is_end: bool) {
        while self.pool.wanted() > 0
            && let Some(value) = self.pool.least_value()
            && (is_end || self.least_bound().is_none_or(|bound| value <= *bound))
        {
            let bound = self.least_bound().into_iter().chain(&self.doubt).min().cloned();
            self.pool.rank_next(bound.as_ref());
        }
    }

    fn add(&mut self, bound: Ratio, region: Region) {
        self.regions += 1;
        self.open.insert((bound, self.regions), region);
    }

    /// Notes that a solve's value, in a region with a bound, may be too high by its slack.
    fn allow_for(&mut self, value: &Ratio, slack: &Ratio, known: Option<&Ratio>) {
        if !slack.is_zero() {
            let least = known.cloned().into_iter().fold(value - slack, Ratio::max);
            self.doubt = self.doubt.take().into_iter().chain([least]).min();
        }
    }

    /// Whether a region has room for a solution that is far enough from each ranked one.
    fn has_room(&self, sides: &Sides) -> bool {
        self.pool.ranked.iter().all(|(ranked, _)| {
            let free =
                sides.iter().zip(&ranked.holds).filter(|(side, holds)| **side != Some(**holds));
            free.take(self.pool.distance).count() == self.pool.distance
        })
    }

    /// Ends a test. The vertices that are still in it have this bound.
    fn split(&mut self, bound: &Ratio, screen: Screen, of_tested: Ratio) {
        let Deviation { mut sides, from, rounds, .. } = screen.deviation;
        let tested: Vec<usize> = screen.tested.iter().map(|own| own.0).collect();
        if !tested.is_empty() {
            let (sides, from, group) = (sides.clone(), Arc::clone(&from), tested.clone());
            let rest = Deviation { sides, from, group, rounds: rounds + 1 };
            self.add(of_tested.max(bound.clone()), Region::Deviation(rest));
        }
        tested.into_iter().for_each(|i| sides[i] = Some(from.holds[i]));
        let shared = Arc::new(Deviation { sides, from, group: screen.fragile, rounds });
        for place in 0..shared.group.len() {
            self.add(bound.clone(), Region::Branch(Arc::clone(&shared), place));
        }
    }

    /// The solve of a region, with some prizes changed, from the best known tree in it.
    fn job(
        &self,
        sides: &Sides,
        prizes: Vec<(VertexId, Decimal)>,
        start: Option<&Arc<Candidate>>,
    ) -> Job<'a> {
        let fits = |own: &&Arc<Candidate>| {
            sides.iter().zip(&own.holds).all(|(side, holds)| side.is_none_or(|side| side == *holds))
        };
        let start = start.or_else(|| self.pool.spare().find(fits)).map(|own| Arc::clone(&own.tree));
        let sides = self.prized.iter().zip(sides).filter_map(|(&v, &side)| Some((v, side?)));
        let (instance, sides) = (self.instance, sides.collect::<Vec<_>>());
        Job::new(start, move || {
            let mut variant = confined(instance, sides)?;
            prizes.into_iter().try_for_each(|(v, prize)| variant.set_prize(v.index(), prize))?;
            Ok(variant)
        })
    }

    /// Takes a region one step further. That may be a solve.
    fn advance(
        &mut self,
        key: Key,
        region: Region,
        target: Option<&Ratio>,
    ) -> Option<(Ticket, Job<'a>)> {
        match region {
            Region::Branch(shared, place) => {
                let mut sides = shared.sides.clone();
                for (other, &i) in shared.group[..=place].iter().enumerate() {
                    sides[i] = Some(shared.from.holds[i] != (other == place));
                }
                let job = self.has_room(&sides).then(|| self.job(&sides, Vec::new(), None))?;
                self.running.insert(key.clone());
                return Some((Ticket::Branch(key, sides), job));
            }
            Region::Solved(sides, from) => {
                let near = self.pool.obstacle(&from).filter(|_| self.has_room(&sides))?;
                let agrees = |&i: &usize| sides[i].is_none() && from.holds[i] == near.holds[i];
                let group = (0..sides.len()).filter(agrees).collect();
                self.add(key.0, Region::Deviation(Deviation { sides, from, group, rounds: 0 }));
            }
            Region::Deviation(deviation) => {
                let above = [Some(&key.0), target].map(|x| Some(x? - &deviation.from.tree.value));
                let wanted = self.pool.wanted().saturating_mul(self.pool.distance);
                let screen = Screen::new(deviation, (self.instance, &self.prized), above, wanted);
                self.open.insert(key, Region::Screen(screen));
            }
            Region::Screen(screen) if screen.tested.is_empty() => {
                self.split(&key.0, screen, Ratio::zero());
            }
            Region::Screen(screen) => {
                let prizes = screen.tested.iter().map(|own| (self.prized[own.0], own.1)).collect();
                let job = self.job(&screen.deviation.sides, prizes, Some(&screen.deviation.from));
                self.running.insert(key.clone());
                return Some((Ticket::Screen(key, screen), job));
            }
        }
        None
    }
}

impl<'a> Plan<'a> for Search<'a> {
    type Ticket = Ticket;

    fn next(&mut self) -> Option<(Ticket, Job<'a>)> {
        if !std::mem::replace(&mut self.is_begun, true) {
            let start = self.pool.spare().next().map(|own| Arc::clone(&own.tree));
            return Some((Ticket::Whole, Job::essential(self.instance, start)));
        }
        // Until the whole problem is solved, there is no bound to rank by.
        while self.regions > 0 {
            self.rank(false);
            let target = self.pool.target();
            let is_of_use = |key: &Key| target.as_ref().is_none_or(|target| key.0 < *target);
            // A tree that may yet be ranked waits for its turn.
            let is_due = |region: &Region| match region {
                Region::Solved(_, best) => self.pool.obstacle(best).is_some(),
                _ => true,
            };
            let useful =
                self.open.iter().take_while(|own| self.pool.wanted() > 0 && is_of_use(own.0));
            let key = useful.filter(|own| is_due(own.1)).map(|own| own.0.clone()).next()?;
            let region = self.open.remove(&key)?;
            if let Some(job) = self.advance(key, region, target.as_ref()) {
                return Some(job);
            }
        }
        None
    }

    fn absorb(&mut self, ticket: Ticket, outcome: Option<Outcome>) {
        if let Ticket::Branch(key, _) | Ticket::Screen(key, _) = &ticket {
            self.running.remove(key);
        }
        let Some(Outcome { tree, slack, .. }) = outcome else { return };
        let (value, found) = (tree.value.clone(), Candidate::new(tree, &self.prized));
        self.pool.offer(&found);
        match ticket {
            Ticket::Whole => {
                let known = self.running.pop_first();
                self.allow_for(&value, &slack, known.as_ref().map(|key| &key.0));
                self.add(value, Region::Solved(vec![None; self.prized.len()], found));
            }
            Ticket::Branch(key, sides) => {
                self.allow_for(&value, &slack, Some(&key.0));
                self.add(value, Region::Solved(sides, found));
            }
            Ticket::Screen(key, screen) => {
                let bribed = screen.bribed(&found);
                if bribed < value && bribed < screen.deviation.from.tree.value {
                    self.open.insert(key, Region::Screen(screen.without(&found)));
                } else {
                    let of_tested = bribed + screen.least_bribe();
                    self.allow_for(&of_tested, &slack, Some(&key.0));
                    self.split(&key.0, screen, of_tested);
                }
            }
        }
        self.rank(false);
    }

    fn reopen(&mut self) {
        // Until the whole problem is solved again, the bound of the first open place stands in.
        let Some(bound) = self.pool.unrank() else { return };
        self.running.insert((bound, 0));
        self.open.clear();
        (self.is_begun, self.regions, self.doubt) = (false, 0, None);
    }

    fn is_finished(&self) -> bool {
        self.pool.proved() == self.pool.count
    }

    fn tally(&self) -> [usize; 2] {
        [self.pool.ranked.len(), self.pool.count]
    }
}
