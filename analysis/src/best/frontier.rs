//! A search's open regions, and the ranking that their bounds allow.
//!
//! The regions hold every solution that may yet be ranked, and each has a bound. A known tree takes
//! the next place once no bound is below it.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use num_traits::Zero;
use prizecut_core::{Decimal, Instance, VertexId};

use super::pool::{Candidate, Key, Pool};
use crate::exact::{Ratio, ratio};
use crate::priced::{Priced, confined};
use crate::runner::Job;

/// For each prized vertex, the side to which it is confined, if any: `true` for inside.
pub(super) type Sides = Vec<Option<bool>>;

#[derive(PartialEq)]
enum Whole {
    Due,
    Running,
    Solved,
}

pub(super) struct Frontier<'a, R> {
    pub instance: &'a Instance,
    /// The vertices in which solutions can differ. Elsewhere they go by their place in this list.
    pub prized: Vec<VertexId>,
    pub pool: Pool,
    pub open: BTreeMap<Key, R>,
    /// The regions that are being solved.
    pub running: BTreeSet<Key>,
    whole: Whole,
    regions: u64,
    /// A solve without a proof is taken at its word. This is the least of their true bounds.
    doubt: Option<Ratio>,
}

impl<'a, R> Frontier<'a, R> {
    pub fn new(instance: &'a Instance, pool: Pool) -> Self {
        let is_free = |v| !instance.is_fixed(v) && !instance.is_excluded(v);
        let prized =
            instance.vertices().filter(|&v| instance.prize(v) > Decimal::ZERO && is_free(v));
        let (open, running, regions, doubt) = Default::default();
        Self {
            instance,
            prized: prized.collect(),
            pool,
            open,
            running,
            whole: Whole::Due,
            regions,
            doubt,
        }
    }

    /// The solve of the whole problem, if that is due. Nothing else is until it has ended.
    pub fn begin(&mut self) -> Option<Job<'a>> {
        (self.whole == Whole::Due).then(|| {
            self.whole = Whole::Running;
            Job::essential(self.instance, self.pool.spare().next().map(|own| Arc::clone(&own.tree)))
        })
    }

    /// Makes the whole problem the one region.
    pub fn open_with(&mut self, value: Ratio, slack: &Ratio, region: R) {
        let known = self.running.pop_first();
        self.allow_for(&value, slack, known.as_ref().map(|key| &key.0));
        self.add(value, region);
        self.whole = Whole::Solved;
    }

    /// Ranks what it can, and says whether regions are still of use.
    pub fn goes_on(&mut self) -> bool {
        self.whole == Whole::Solved && {
            self.rank(false);
            self.pool.wanted() > 0
        }
    }

    fn least_bound(&self) -> Option<&Ratio> {
        self.open.keys().next().into_iter().chain(self.running.first()).map(|key| &key.0).min()
    }

    /// Ranks the trees that no region can beat; or, at the end, all that there is room for.
    fn rank(&mut self, is_end: bool) {
        while self.pool.wanted() > 0
            && let Some(value) = self.pool.least_value()
            && (is_end || self.least_bound().is_none_or(|bound| value <= *bound))
        {
            let bound = self.least_bound().into_iter().chain(&self.doubt).min().cloned();
            self.pool.rank_next(bound.as_ref());
        }
    }

    /// The final ranking, and whether it has all the places that can be filled.
    pub fn finish(mut self) -> (Pool, bool) {
        self.rank(true);
        let is_complete =
            self.pool.wanted() == 0 || self.least_bound().or(self.doubt.as_ref()).is_none();
        (self.pool, is_complete)
    }

    /// Starts again from the whole problem, and keeps the places that are proved.
    pub fn reopen(&mut self) {
        // Until that is solved again, the bound of the first open place stands in.
        let Some(bound) = self.pool.unrank().or(self.doubt.take()) else { return };
        self.running.insert((bound, 0));
        self.open.clear();
        (self.whole, self.doubt) = (Whole::Due, None);
    }

    pub fn add(&mut self, bound: Ratio, region: R) {
        self.regions += 1;
        self.open.insert((bound, self.regions), region);
    }

    /// Notes that a solve's value, in a region with a bound, may be too high by its slack.
    pub fn allow_for(&mut self, value: &Ratio, slack: &Ratio, known: Option<&Ratio>) {
        if !slack.is_zero() {
            let least = known.cloned().into_iter().fold(value - slack, Ratio::max);
            self.doubt = self.doubt.take().into_iter().chain([least]).min();
        }
    }

    /// Puts a tree in the pool.
    pub fn offer(&mut self, tree: Arc<Priced>) -> Arc<Candidate> {
        let candidate = Candidate::new(tree, &self.prized);
        self.pool.offer(&candidate);
        candidate
    }

    pub fn prize(&self, place: usize) -> Ratio {
        ratio(self.instance.prize(self.prized[place]))
    }

    /// The median prize of some vertices.
    pub fn typical_prize(&self, places: impl Iterator<Item = usize>) -> Ratio {
        let mut prizes: Vec<Decimal> =
            places.map(|i| self.instance.prize(self.prized[i])).collect();
        prizes.sort_unstable();
        ratio(prizes.get(prizes.len() / 2).copied().unwrap_or(1.into()))
    }

    /// The solve of a region with some prizes changed. Without a `start`, a spare tree may serve.
    pub fn job(
        &self,
        sides: &Sides,
        prizes: Vec<(usize, Decimal)>,
        start: Option<&Arc<Candidate>>,
    ) -> Job<'a> {
        let start = start.or_else(|| self.pool.spare().find(|own| own.fits(sides)));
        let sides = self.prized.iter().zip(sides).filter_map(|(&v, &side)| Some((v, side?)));
        let prizes = Vec::from_iter(prizes.into_iter().map(|(i, prize)| (self.prized[i], prize)));
        let (instance, sides) = (self.instance, sides.collect::<Vec<_>>());
        Job::new(start.map(|own| Arc::clone(&own.tree)), move || {
            let mut variant = confined(instance, sides)?;
            prizes.into_iter().try_for_each(|(v, prize)| variant.set_prize(v.index(), prize))?;
            Ok(variant)
        })
    }
}
