//! The search on the training half: races against the best configuration, and then drops the
//! changes that do not matter.
//!
//! A race takes the problems in a random order, in stages of doubling length. After each stage the
//! challengers that are behind drop out, and at least half of the others. One that lasts takes over
//! if its lead is clear.

use std::collections::{BTreeMap, BTreeSet};

use prizecut_core::Rng;

use super::bench::{Bench, Problem};
use super::proposals::Proposer;
use super::space::Changes;
use crate::Error;
use crate::statistics::{mean, standard_error};

/// The most problems in one race.
const MAX_PROBLEMS: usize = 48;
/// After one problem, a challenger drops out if its score is worse by this much.
const HOPELESS: f64 = 0.15;
/// A lead counts from this mean difference of scores on, and from so many standard errors.
const LEAD: (f64, f64) = (0.02, 1.5);
/// Fewer runs say too little about the cost of the test. Until then, this share of the seconds may be spent.
const SAMPLE: (usize, f64) = (12, 0.25);
/// The search ends after so many proposals in a row that were raced already.
const MAX_REPEATS: usize = 300;

/// The core-seconds and the runs that may be spent, the test included.
pub(super) struct Budget {
    pub most: [f64; 2],
    pub test_problems: usize,
}

pub(super) struct Race<'b, 'a, 'r> {
    pub bench: &'b mut Bench<'a, 'r>,
    pub training: Vec<Problem>,
    pub budget: Budget,
    pub challengers: usize,
    pub rng: Rng,
    pub best: Changes,
}

fn leads(differences: &[f64]) -> bool {
    mean(differences.iter().copied())
        .is_some_and(|mean| -mean > LEAD.0.max(LEAD.1 * standard_error(differences)))
}

impl Race<'_, '_, '_> {
    /// Races until the budget is spent. `report` hears of each race, and of the lead of a winner.
    pub fn search(
        &mut self,
        mut report: impl FnMut(&Self, Option<(&Changes, f64)>),
    ) -> Result<(), Error> {
        let space = self.bench.space;
        let (mut proposer, mut tried) = (Proposer::new(space), BTreeSet::new());
        tried.insert(space.pipeline(&self.best)?.to_toml());
        while self.can_afford(self.challengers) {
            let problems = self.draw_problems();
            self.bench.run(&self.best, &[], &problems[..1])?;
            let (pipeline, shares) = (space.pipeline(&self.best)?, self.shares());
            let (mut field, mut repeats) = (Vec::new(), 0);
            while field.len() < self.challengers && repeats < MAX_REPEATS {
                let step = proposer.propose((&self.best, &pipeline), &shares, &mut self.rng);
                let changes =
                    space.tidied(self.best.clone().into_iter().chain(step.clone()).collect())?;
                match tried.insert(space.pipeline(&changes)?.to_toml()) {
                    true => field.push((changes, step)),
                    false => repeats += 1,
                }
            }
            if field.is_empty() {
                break;
            }
            let winner =
                self.race(&field.iter().map(|own| &own.0).collect::<Vec<_>>(), &problems)?;
            for (place, (changes, step)) in field.iter().enumerate() {
                let differences = self.bench.differences([changes, &self.best], &problems);
                let has_effect = differences.iter().any(|&difference| difference != 0.0);
                let difference = mean(differences.iter().copied()).filter(|_| has_effect);
                proposer.learn(step, difference, winner.is_some_and(|winner| winner.0 == place));
            }
            if let Some((place, _)) = winner {
                self.best = field[place].0.clone();
                proposer.renew();
            }
            report(self, winner.map(|(place, lead)| (&field[place].1, lead)));
        }
        Ok(())
    }

    fn draw_problems(&mut self) -> Vec<Problem> {
        self.rng.shuffle(&mut self.training);
        self.training.iter().copied().take(MAX_PROBLEMS).collect()
    }

    /// The winner's place, and its mean difference to the best so far.
    fn race(
        &mut self,
        field: &[&Changes],
        problems: &[Problem],
    ) -> Result<Option<(usize, f64)>, Error> {
        let (mut alive, mut length) =
            (Vec::from_iter((0..field.len()).map(|place| (place, 0.0))), 0);
        while !alive.is_empty() && length < problems.len() {
            let next = problems.len().min(2 * length + 1);
            if !self.can_afford(alive.len() * (next - length)) {
                return Ok(None);
            }
            let challengers: Vec<&Changes> = alive.iter().map(|own| field[own.0]).collect();
            self.bench.run(&self.best, &challengers, &problems[..next])?;
            for (place, standing) in &mut alive {
                *standing =
                    mean(self.bench.differences([field[*place], &self.best], &problems[..next]))
                        .unwrap_or(0.0);
            }
            alive.sort_by(|a, b| a.1.total_cmp(&b.1));
            alive.truncate(alive.len().div_ceil(2) + 1);
            alive.retain(|own| own.1 < if next == 1 { HOPELESS } else { -LEAD.0 / 2.0 });
            length = next;
        }
        Ok(alive
            .into_iter()
            .find(|own| leads(&self.bench.differences([field[own.0], &self.best], problems))))
    }

    /// Takes back each change that the best configuration is not clearly better for.
    pub fn prune(&mut self) -> Result<(), Error> {
        let (problems, space) = (self.draw_problems(), self.bench.space);
        for key in self.best.clone().into_keys() {
            let mut less = self.best.clone();
            if less.remove(&key).is_some() {
                let less = space.tidied(less)?;
                self.bench.run(&self.best, &[&less], &problems)?;
                if !leads(&self.bench.differences([&self.best, &less], &problems)) {
                    self.best = less;
                }
            }
        }
        Ok(())
    }

    /// Whether so many more runs leave enough for pruning and for the test.
    fn can_afford(&self, runs: usize) -> bool {
        let threads = self.bench.study.variants[0].threads as f64;
        let each = |changes: &Changes| {
            threads * mean(self.bench.outcomes(changes).map(|own| own.seconds)).unwrap_or(0.0)
        };
        let (changes, test) = (self.best.len(), self.budget.test_problems);
        let own =
            (runs + changes * self.training.len().min(MAX_PROBLEMS) + (changes + 1) * test) as f64;
        let needed =
            [1.5 * own * each(&self.best) + test as f64 * each(&Changes::new()), own + test as f64];
        let (spent, most) = (self.bench.spent, self.budget.most);
        let is_early = self.bench.outcomes(&self.best).count() < SAMPLE.0.min(self.training.len())
            && spent[0] < SAMPLE.1 * most[0];
        (is_early || spent[0] + needed[0] <= most[0]) && spent[1] + needed[1] <= most[1]
    }

    /// The share of the best configuration's effort that each component takes.
    fn shares(&self) -> BTreeMap<String, f64> {
        let (outcomes, mut shares) = (self.bench.outcomes(&self.best), BTreeMap::new());
        let count = outcomes.clone().count() as f64;
        for own in outcomes {
            let total = own.efforts.values().sum::<f64>().max(f64::MIN_POSITIVE);
            for (name, effort) in &own.efforts {
                *shares.entry(name.clone()).or_default() += effort / total / count;
            }
        }
        shares
    }
}
