//! A study's results side by side: what contradicts what, and how variants compare.

use crate::contradictions::{contradictions, discredited};
use crate::measure::NODE_SHIFT;
use crate::plan::Run;
use crate::record::Record;
use crate::statistics::{bootstrap_interval, holm, mean, shifted_geometric_mean, wilcoxon};
use crate::{Error, Measure, Plan, Store};

/// With fewer, Wilcoxon's test cannot reach 5%.
const MIN_INSTANCES: usize = 6;

/// How far a study has got.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Tally {
    /// The runs planned.
    pub planned: usize,
    /// Those with a result.
    pub done: usize,
    /// Those of them that proved their answer.
    pub solved: usize,
    /// Those that crashed, ignored the time limit or ran out of memory.
    pub failed: usize,
    /// For each variant that has such runs: how many, and the cause of the first.
    pub failures: Vec<String>,
    /// Those whose certificate proves the optimum, and trusts no step.
    pub certified: usize,
    /// Invalid trees, and bounds that conflict with a known optimum or another run.
    pub contradictions: Vec<String>,
    /// Variants that do not measure what they seem to, since a component of theirs is never called.
    pub warnings: Vec<String>,
}

impl Tally {
    /// Reads and cross-checks all results.
    pub fn of(store: &Store) -> Result<Self, Error> {
        Ok(Results::load(store)?.tally())
    }
}

/// A variant against the base, on the instances that both have finished.
pub(crate) struct Comparison {
    pub variant: usize,
    pub instances: usize,
    /// Of the shifted geometric means, shift included. Below 1 is faster.
    pub ratio: f64,
    pub interval: Option<[f64; 2]>,
    /// After Holm's correction over all variants.
    pub p_value: f64,
    /// The least and greatest ratio of a single repeat.
    pub spread: Option<[f64; 2]>,
    pub work_ratio: Option<f64>,
    pub node_ratio: Option<f64>,
}

impl Comparison {
    /// Whether the test, the interval and every repeat agree that there is a difference.
    pub fn is_finding(&self) -> bool {
        let one_sided =
            |range: Option<[f64; 2]>| range.is_none_or(|[low, high]| low > 1.0 || high < 1.0);
        self.p_value < 0.05 && one_sided(self.interval) && one_sided(self.spread)
    }
}

pub(crate) struct Results<'a> {
    pub plan: &'a Plan,
    store: &'a Store,
    /// By variant, instance and repeat.
    records: Vec<Vec<Vec<Option<Record>>>>,
}

impl<'a> Results<'a> {
    pub fn load(store: &'a Store) -> Result<Self, Error> {
        let plan = &store.plan;
        if !plan.is_whole() {
            return Err(Error::input(
                &store.folder.path(""),
                "its tuning is not finished; `experiment tune` goes on with it",
            ));
        }
        let finished = store.finished();
        let result = |key| if finished.contains(key) { store.result(key) } else { Ok(None) };
        let repeats =
            |v, i| (0..plan.repeats.len()).map(|r| result(plan.run(v, i, r).key)).collect();
        let instances = |v| (0..plan.instances.len()).map(|i| repeats(v, i)).collect();
        let records = (0..plan.variants.len()).map(instances).collect::<Result<_, _>>()?;
        let mut own = Self { plan, store, records };
        for (i, instance) in plan.instances.iter().enumerate() {
            let verdicts = discredited(instance, &Vec::from_iter(own.on_instance(i)));
            let records = own.records.iter_mut().flat_map(|own| own[i].iter_mut().flatten());
            records.zip(verdicts).for_each(|(record, is_wrong)| record.is_contradicted = is_wrong);
        }
        Ok(own)
    }

    /// The finished repeats of a variant on an instance.
    pub fn of(&self, variant: usize, instance: usize) -> impl Iterator<Item = &Record> + Clone {
        self.records[variant][instance].iter().flatten()
    }

    /// The finished runs of a variant.
    pub fn of_variant(&self, variant: usize) -> impl Iterator<Item = &Record> + Clone {
        self.records[variant].iter().flatten().flatten()
    }

    pub fn on_instance(&self, instance: usize) -> impl Iterator<Item = (Run<'a>, &Record)> + Clone {
        self.records.iter().enumerate().flat_map(move |(variant, own)| {
            let repeats = own[instance].iter().enumerate();
            repeats.filter_map(move |(repeat, record)| {
                Some((self.plan.run(variant, instance, repeat), record.as_ref()?))
            })
        })
    }

    pub fn all(&self) -> impl Iterator<Item = (Run<'a>, &Record)> {
        (0..self.plan.instances.len()).flat_map(|instance| self.on_instance(instance))
    }

    pub fn seconds(&self, record: &Record) -> f64 {
        record.charged_seconds(self.plan.limits.seconds)
    }

    pub fn mean_seconds<'r>(&self, records: impl Iterator<Item = &'r Record>) -> Option<f64> {
        shifted_geometric_mean(records.map(|record| self.seconds(record)), self.plan.shift)
    }

    /// The variant that is the fastest on an instance, or else leaves the least gap.
    pub fn best_variant(&self, instance: usize) -> Option<usize> {
        let standing = |v| {
            let gap = mean(self.of(v, instance).map(Record::gap))?;
            Some((self.mean_seconds(self.of(v, instance))?, gap, v))
        };
        let all = (0..self.records.len()).filter_map(standing);
        all.min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1))).map(|best| best.2)
    }

    pub fn tally(&self) -> Tally {
        let distinct: std::collections::BTreeMap<&str, &Record> =
            self.all().map(|(run, record)| (run.key, record)).collect();
        Tally {
            planned: self.plan.runs().count(),
            done: distinct.len(),
            solved: distinct.values().filter(|record| record.is_solved()).count(),
            failed: distinct.values().filter(|record| record.has_failed()).count(),
            certified: distinct.values().filter(|record| record.is_certified()).count(),
            failures: (0..self.records.len()).filter_map(|variant| self.failure(variant)).collect(),
            warnings: (0..self.records.len()).flat_map(|variant| self.idle(variant)).collect(),
            contradictions: (0..self.plan.instances.len())
                .flat_map(|i| {
                    contradictions(self.store, &self.plan.instances[i], self.on_instance(i)).0
                })
                .collect(),
        }
    }

    /// Whether a variant's runs have statistics, and none has a call of a component.
    fn never_calls(&self, variant: usize, component: &str) -> bool {
        let all = self.of_variant(variant).map(|record| &record.answer.components);
        let mut counted = all.filter(|own| !own.is_empty()).peekable();
        counted.peek().is_some()
            && counted
                .all(|own| own.get(component).is_none_or(|own| own.get("calls") == Some(&0.0)))
    }

    fn idle(&self, v: usize) -> Vec<String> {
        let (variant, mut found) = (&self.plan.variants[v], Vec::new());
        for name in variant.named.iter().filter(|name| self.never_calls(v, name)) {
            found.push(format!(
                "`{name}` was never called in the runs of \"{}\", which names it",
                variant.name
            ));
        }
        for name in variant.removed.iter().filter(|name| self.never_calls(0, name)) {
            found.push(format!(
                "\"{}\" leaves out `{name}`, which was never called in the base either",
                variant.name
            ));
        }
        found
    }

    fn failure(&self, variant: usize) -> Option<String> {
        let failed: Vec<&Record> =
            self.of_variant(variant).filter(|own| own.has_failed()).collect();
        let (first, all) = (failed.first()?, self.of_variant(variant).count());
        Some(format!(
            "{} of the {all} runs of {} failed. The first, {}: {}; {}",
            failed.len(),
            self.plan.variants[variant].name,
            first.run,
            first.answer.status.replace('_', " "),
            first.message.as_deref().unwrap_or_default().replace('\n', "; ")
        ))
    }

    /// Every variant but the base against that, if they have an instance in common.
    pub fn comparisons(&self, measure: Measure) -> Vec<Comparison> {
        let mut comparisons: Vec<Comparison> =
            (1..self.records.len()).filter_map(|v| self.compare([v, 0], measure)).collect();
        let corrected =
            holm(&comparisons.iter().map(|comparison| comparison.p_value).collect::<Vec<_>>());
        comparisons.iter_mut().zip(corrected).for_each(|(comparison, p)| comparison.p_value = p);
        comparisons
    }

    /// One variant against another.
    pub fn compare(&self, pair: [usize; 2], measure: Measure) -> Option<Comparison> {
        let difference = |i: usize, r: usize, score: &dyn Fn(&Record) -> Option<f64>| {
            let [own, other] = pair.map(|v| self.records[v][i][r].as_ref().and_then(score));
            Some(own? - other?)
        };
        let (instances, repeats) = (0..self.plan.instances.len(), 0..self.plan.repeats.len());
        // Repeats of one instance are not independent, so each instance counts once.
        let by_instance = |score: &dyn Fn(&Record) -> Option<f64>| -> Vec<f64> {
            instances
                .clone()
                .filter_map(|i| mean(repeats.clone().filter_map(|r| difference(i, r, score))))
                .collect()
        };
        let score = |record: &Record| measure.score(record, self.plan);
        let work = |record: &Record| record.work().filter(|_| record.is_solved()).map(f64::ln_1p);
        let nodes = |record: &Record| {
            record.nodes().filter(|_| record.is_solved()).map(|own| (own + NODE_SHIFT).ln())
        };
        let differences = by_instance(&score);
        let mut by_repeat: Vec<f64> = repeats
            .clone()
            .filter_map(|r| mean(instances.clone().filter_map(|i| difference(i, r, &score))))
            .collect();
        by_repeat.sort_by(f64::total_cmp);
        Some(Comparison {
            variant: pair[0],
            instances: differences.len(),
            ratio: mean(differences.iter().copied())?.exp(),
            interval: bootstrap_interval(&differences).map(|interval| interval.map(f64::exp)),
            p_value: wilcoxon(&differences),
            spread: if let [low, .., high] = by_repeat[..] {
                Some([low.exp(), high.exp()])
            } else {
                None
            },
            work_ratio: mean(by_instance(&work)).map(f64::exp),
            node_ratio: mean(by_instance(&nodes)).map(f64::exp),
        })
    }
}

/// The findings that something new costs more than something old, by more than a share: a variant
/// more than the base, or the base more than a variant that names another build. Lines for people.
pub fn slowdowns(store: &Store, measure: Measure, tolerance: f64) -> Result<Vec<String>, Error> {
    let (results, variants) = (Results::load(store)?, &store.plan.variants);
    let comparisons = results.comparisons(measure);
    if store.plan.presolve_only || comparisons.iter().all(|own| own.instances < MIN_INSTANCES) {
        let cause = format!(
            "a slowdown cannot be found: that takes whole solves, and a variant that has the {measure} of {MIN_INSTANCES} instances"
        );
        return Err(Error::Input(cause));
    }
    let describe = |own: &Comparison| {
        let (name, is_old) =
            (variants[own.variant].name.as_str(), variants[own.variant].build.is_some());
        let ([new, old], ratio) = if is_old {
            (["this build", name], own.ratio.recip())
        } else {
            ([name, "the base"], own.ratio)
        };
        (own.is_finding() && ratio > 1.0 + tolerance)
            .then(|| format!("{new} takes {ratio:.2} times the {measure} of {old}"))
    };
    Ok(comparisons.iter().filter_map(describe).collect())
}
