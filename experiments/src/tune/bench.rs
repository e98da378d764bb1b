//! Runs configurations on problems, through the study's folder, and keeps the account.
//!
//! Whatever has a stored result is not run again. The tuner decides by nothing but those results
//! and its seed, so after a kill it goes the same way up to where it was.

use std::collections::{BTreeMap, BTreeSet};

use super::space::{Changes, Space};
use crate::contradictions::contradictions;
use crate::plan::{Pick, Variant};
use crate::record::Record;
use crate::{Error, Measure, Plan, Store};

/// A challenger is stopped at so many times the best configuration's time, plus so many seconds.
/// That is not so if work is measured, since the clock would then decide a score.
const CAP: (f64, f64) = (2.0, 0.03);

/// An instance and a repeat, by their places in the plan.
pub(super) type Problem = (usize, usize);

/// Carries out the runs of a store's plan that have no result.
pub type Runner<'a> = dyn FnMut(&Store) -> Result<(), Error> + 'a;

#[derive(Clone)]
pub(super) struct Outcome {
    pub score: f64,
    pub seconds: f64,
    pub work: Option<f64>,
    /// Whether it was stopped before the study's limit.
    is_capped: bool,
    /// By component that was called: its work if that is the measure, and else its seconds.
    pub efforts: BTreeMap<String, f64>,
}

pub(super) struct Bench<'a, 'r> {
    pub space: &'a Space,
    store: &'a mut Store,
    /// The study with its base alone. Its known values grow with the results.
    pub study: Plan,
    measure: Measure,
    runner: &'a mut Runner<'r>,
    outcomes: BTreeMap<(Changes, Problem), Outcome>,
    /// The core-seconds and the number of the runs so far.
    pub spent: [f64; 2],
}

impl<'a, 'r> Bench<'a, 'r> {
    pub fn new(
        space: &'a Space,
        store: &'a mut Store,
        measure: Measure,
        runner: &'a mut Runner<'r>,
    ) -> Self {
        let study = store.plan.clone();
        Self { space, store, study, measure, runner, outcomes: BTreeMap::new(), spent: [0.0; 2] }
    }

    pub fn outcome(&self, changes: &Changes, problem: Problem) -> Option<&Outcome> {
        self.outcomes.get(&(changes.clone(), problem))
    }

    pub fn outcomes<'s>(
        &'s self,
        changes: &'s Changes,
    ) -> impl Iterator<Item = &'s Outcome> + Clone {
        self.outcomes
            .range((changes.clone(), (0, 0))..)
            .take_while(move |own| own.0.0 == *changes)
            .map(|own| own.1)
    }

    /// How many have been run.
    pub fn configuration_count(&self) -> usize {
        BTreeSet::from_iter(self.outcomes.keys().map(|key| &key.0)).len()
    }

    pub fn variant(&self, name: String, changes: &Changes) -> Result<Variant, Error> {
        Variant { name, ..self.study.variants[0].clone() }.running(&self.space.pipeline(changes)?)
    }

    /// Runs the best configuration to the study's limit, and then its challengers until they have lost.
    pub fn run(
        &mut self,
        best: &Changes,
        challengers: &[&Changes],
        problems: &[Problem],
    ) -> Result<(), Error> {
        let limit = self.study.limits.seconds;
        let is_missing =
            |problem: &&Problem| self.outcome(best, **problem).is_none_or(|own| own.is_capped);
        let runs = problems.iter().filter(is_missing).map(|&problem| (0, problem, limit)).collect();
        self.run_each(&[best], runs)?;
        let mut runs = Vec::new();
        for &problem in problems {
            let seconds = self.outcome(best, problem).map_or(limit, |own| own.seconds);
            let cap = ((1000.0 * (CAP.0 * seconds + CAP.1)).round() / 1000.0).min(limit);
            let cap = if self.measure == Measure::Work { limit } else { cap };
            let missing =
                (0..challengers.len()).filter(|&i| self.outcome(challengers[i], problem).is_none());
            runs.extend(missing.map(|i| (i, problem, cap)));
        }
        self.run_each(challengers, runs)
    }

    /// Each run is a configuration's place, a problem and a time limit.
    pub fn run_each(
        &mut self,
        configurations: &[&Changes],
        runs: Vec<(usize, Problem, f64)>,
    ) -> Result<(), Error> {
        if runs.is_empty() {
            return Ok(());
        }
        let variant = |changes: &&Changes| self.variant(label(changes), changes);
        let variants = configurations.iter().map(variant).collect::<Result<_, _>>()?;
        let pick = |&(variant, (instance, repeat), seconds): &(usize, Problem, f64)| Pick {
            variant,
            instance,
            repeat,
            seconds,
        };
        self.carry_out(self.study.with_picks(variants, runs.iter().map(pick).collect()))?;

        let (store, mut by_instance) = (&*self.store, BTreeMap::<usize, Vec<_>>::new());
        for (run, &(variant, problem, seconds)) in store.plan.picked_runs().zip(&runs) {
            let record = store
                .result(run.key)?
                .ok_or_else(|| Error::System(format!("{run} has no result")))?;
            self.spent =
                [self.spent[0] + record.seconds * run.variant.threads as f64, self.spent[1] + 1.0];
            let outcome = self.judge(&record, seconds);
            self.outcomes.insert((configurations[variant].clone(), problem), outcome);
            by_instance.entry(problem.0).or_default().push((run, record));
        }
        // A configuration that is quick because it is wrong must not win.
        for (instance, runs) in by_instance {
            let instance = &mut self.study.instances[instance];
            let (found, known) =
                contradictions(store, instance, runs.iter().map(|own| (own.0, &own.1)));
            instance.known = Some(known);
            if let Some(first) = found.into_iter().next() {
                return Err(Error::System(format!("the results contradict each other: {first}")));
            }
        }
        Ok(())
    }

    /// Makes a plan the folder's, and sees to its runs.
    pub fn carry_out(&mut self, plan: Plan) -> Result<(), Error> {
        self.store.plan = plan;
        if self.store.missing_count() > 0 {
            self.store.save_plan()?;
            (self.runner)(self.store)?;
        }
        match self.store.missing_count() {
            0 => Ok(()),
            left => {
                Err(Error::System(format!("{left} runs have no result; the same command goes on")))
            }
        }
    }

    fn judge(&self, record: &Record, limit: f64) -> Outcome {
        let is_capped = !record.is_solved() && limit < self.study.limits.seconds;
        // A run that was stopped early is taken to need twice as long, not the study's whole limit.
        let stopped = (self.measure == Measure::Time && is_capped)
            .then(|| (2.0 * limit + self.study.shift).ln());
        let score =
            stopped.or(self.measure.score(record, &self.study)).filter(|_| !record.has_failed());
        let called = record.answer.components.iter().filter(|own| own.1.get("calls") > Some(&0.0));
        let effort = if self.measure == Measure::Work { "work" } else { "seconds" };
        Outcome {
            score: score.unwrap_or(f64::MAX.ln()),
            seconds: record.seconds,
            work: record.work().filter(|_| record.is_solved()),
            is_capped,
            efforts: called
                .map(|(name, own)| (name.clone(), own.get(effort).copied().unwrap_or(0.0)))
                .collect(),
        }
    }

    /// By problem: how much worse one configuration scores than another. Runs of exactly the same
    /// work have done the same, so they differ by nothing, whatever the clock says.
    pub fn differences(&self, [own, other]: [&Changes; 2], problems: &[Problem]) -> Vec<f64> {
        let pair =
            |&problem: &Problem| self.outcome(own, problem).zip(self.outcome(other, problem));
        let difference = |(a, b): (&Outcome, &Outcome)| {
            if a.work.is_some() && a.work == b.work { 0.0 } else { a.score - b.score }
        };
        problems.iter().filter_map(pair).map(difference).collect()
    }
}

pub(super) fn label(changes: &Changes) -> String {
    let words: Vec<String> = changes.iter().map(|(key, value)| format!("{key}={value}")).collect();
    if words.is_empty() { "base".into() } else { words.join(", ") }
}
