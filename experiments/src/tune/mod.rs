//! Tunes a pipeline on one half of a study's instances, and judges the result on the other.

mod bench;
mod export;
mod proposals;
mod race;
mod space;
mod summary;

use std::path::{Path, PathBuf};

use prizecut_core::Rng;
use prizecut_core::component::Registry;

pub use bench::Runner;
pub use export::Exported;
pub(crate) use summary::Summary;

use crate::analysis::Results;
use crate::plan::by_set;
use crate::study::{Base, Study, TuneSettings};
use crate::{Build, Error, Plan, Store, Tally, report};
use bench::{Bench, Problem, label};
use race::{Budget, Race};
use space::{Changes, Space};

const TUNED: &str = "tuned.toml";
const UNSUPPORTED: &str = "unsupported.toml";

/// A study that is to be tuned.
#[derive(Clone, Debug)]
pub struct Tuning {
    /// With the base alone.
    plan: Plan,
    space: Space,
    settings: TuneSettings,
    /// The instances for training and for the test.
    halves: [Vec<usize>; 2],
}

/// What tuning has left in its folder.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Tuned {
    /// The pipeline file. It is the base, unless the test half shows that training has found a better one.
    pub pipeline: PathBuf,
    /// Its changes, as `KEY=VALUE`.
    pub changes: Vec<String>,
    /// The file of what training has found, if the test half does not support that.
    pub unsupported: Option<PathBuf>,
    /// How what training has found fares on the test half, in a sentence.
    pub verdict: String,
    /// The report's page.
    pub page: PathBuf,
    /// The runs of the test.
    pub tally: Tally,
}

impl Tuning {
    /// Reads a study file, as [`Plan::new`] does.
    pub fn new(
        path: &Path,
        data: Option<&Path>,
        registry: &Registry,
        build: Build,
    ) -> Result<Self, Error> {
        let (plan, study) =
            (Plan::new(path, data, registry, build)?, Study::parse(path, &Study::text(path)?.0)?);
        let rules = [
            (
                study.variants.is_empty(),
                "tuning varies the base by itself, so the study must have no `[[variants]]`",
            ),
            (!study.presolve_only, "tuning needs whole solves, not `presolve_only`"),
            (
                plan.instances.len() > 1,
                "tuning needs an instance for training and another for the test",
            ),
        ];
        if let Some((_, cause)) = rules.iter().find(|rule| !rule.0) {
            return Err(Error::input(path, cause));
        }
        let folder = std::path::absolute(path)
            .ok()
            .and_then(|own| own.parent().map(PathBuf::from))
            .unwrap_or_default();
        let space = Base::of(&study, registry, &folder)
            .and_then(|base| Space::new(base, &study.tune, registry));
        let halves = split(&plan, study.tune.test_share);
        Ok(Self {
            space: space.map_err(|error| Error::input(path, error))?,
            settings: study.tune,
            halves,
            plan,
        })
    }

    /// The plan that [`Store::create`] is to be given.
    pub fn plan(&self) -> Plan {
        self.plan.clone()
    }

    /// Replaces the study's seed of the search. The halves stay the same.
    pub fn set_seed(&mut self, seed: u64) {
        self.settings.seed = seed;
    }

    /// Replaces the study's budget by so many core-seconds.
    pub fn set_budget(&mut self, seconds: f64) {
        (self.settings.budget, self.settings.runs) = (Some(seconds), None);
    }

    fn problems(&self, half: usize) -> Vec<Problem> {
        let repeats =
            |&instance: &usize| (0..self.plan.repeats.len()).map(move |repeat| (instance, repeat));
        self.halves[half].iter().flat_map(repeats).collect()
    }

    /// Tunes, or goes on where an earlier call with this folder was stopped. `observer` gets the
    /// share of the budget that is spent, and now and then a line for people.
    pub fn run(
        &self,
        store: &mut Store,
        runner: &mut Runner<'_>,
        observer: &dyn Fn(f64, Option<&str>),
    ) -> Result<Tuned, Error> {
        let TuneSettings { objective, challengers, seed, .. } = self.settings;
        let mut bench = Bench::new(&self.space, store, objective, runner);
        let budget = Budget { most: self.settings.most(), test_problems: self.problems(1).len() };
        let (training, rng) = (self.problems(0), Rng::new(seed));
        let mut race =
            Race { bench: &mut bench, training, budget, challengers, rng, best: Changes::new() };
        let (mut course, mut ratio) = (vec![[0.0, 1.0]], 1.0);
        race.search(|race, winner| {
            let line = winner.map(|(step, lead)| {
                ratio *= lead.exp();
                course.push([race.bench.spent[0], ratio]);
                format!(
                    "{}: about {ratio:.2} times the base's {objective} in training",
                    label(step)
                )
            });
            observer(
                (0..2).map(|i| race.bench.spent[i] / race.budget.most[i]).fold(0.0, f64::max),
                line.as_deref(),
            );
        })?;
        let configurations = race.bench.configuration_count();
        race.prune()?;
        let best = race.best;

        let mut variants =
            vec![self.plan.variants[0].clone(), bench.variant("tuned".into(), &best)?];
        let changes: Vec<String> =
            best.iter().map(|(key, value)| format!("{key}={value}")).collect();
        for (key, change) in best.keys().zip(&changes) {
            let change = change.strip_prefix("components.").unwrap_or(change);
            let less = best.clone().into_iter().filter(|own| own.0 != *key).collect();
            variants.push(
                bench.variant(format!("tuned, but not {change}"), &self.space.tidied(less)?)?,
            );
        }
        bench.carry_out(self.plan.on(variants, &self.halves[1]))?;
        let (spent, training) = (bench.spent, self.halves[0].len());
        let summary = Summary {
            objective,
            dimensions: self.space.dimensions.len(),
            configurations,
            spent,
            training,
            changes,
            course,
        };
        summary.save(store)?;

        let results = Results::load(store)?;
        let (verdict, is_supported) = (summary.verdict(&results), summary.is_supported(&results));
        let write = |name: &str, changes: &Changes, remark: &str| {
            let text = self.space.pipeline_file(changes, remark)?;
            Ok::<_, Error>(store.folder.write(name, text.as_bytes())?)
        };
        let _ = std::fs::remove_file(store.folder.path(UNSUPPORTED));
        let (pipeline, changes, unsupported) = if is_supported || best.is_empty() {
            (write(TUNED, &best, &verdict)?, summary.changes, None)
        } else {
            let remark = format!("The base, since what training has found is {verdict}");
            let base = write(TUNED, &Changes::new(), &remark)?;
            (base, Vec::new(), Some(write(UNSUPPORTED, &best, &verdict)?))
        };
        let (page, tally) = report(store)?;
        Ok(Tuned { pipeline, changes, unsupported, verdict, page, tally })
    }
}

/// Each set is divided in the same proportion, as nearly as can be. Neither half is empty.
fn split(plan: &Plan, test_share: f64) -> [Vec<usize>; 2] {
    let (mut halves, rng) = ([Vec::new(), Vec::new()], &mut Rng::new(0));
    for (_, mut instances) in by_set(plan) {
        rng.shuffle(&mut instances);
        for instance in instances {
            let count = (halves[0].len() + halves[1].len() + 1) as f64;
            let is_test = !halves[0].is_empty()
                && (halves[1].is_empty() || halves[1].len() as f64 + 0.5 < test_share * count);
            halves[usize::from(is_test)].push(instance);
        }
    }
    halves.iter_mut().for_each(|half| half.sort_unstable());
    halves
}
