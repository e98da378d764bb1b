//! Everything about a study that runs and reports need, so that neither reads the study file again.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::path::{Path, PathBuf};

use prizecut_core::Rng;
use prizecut_core::component::Registry;
use prizecut_core::pipeline::Pipeline;
use prizecut_formats::Format;
use serde::{Deserialize, Serialize};

use crate::build::hash_file;
use crate::study::{
    Limits, Patterns, SlurmSettings, Source, Study, expand_instances, expand_variants,
};
use crate::{Build, Error, digest, known};

/// What each run is told: flags of ours, and placeholders in an outside solver's command.
pub(crate) const RUN_SETTINGS: [&str; 5] =
    ["seed", "threads", "time-limit", "node-limit", "memory-limit"];

/// A study, expanded. It displays as the list of its runs and their worst-case time.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Plan {
    pub(crate) name: String,
    pub(crate) build: Build,
    pub(crate) limits: Limits,
    /// Added to times, in seconds, before their geometric mean is taken.
    pub(crate) shift: f64,
    pub(crate) instances: Vec<PlannedInstance>,
    /// The base comes first.
    pub(crate) variants: Vec<Variant>,
    /// Each variant meets each instance once for each of these seeds and permutations.
    pub(crate) repeats: Vec<(u64, u64)>,
    /// By variant, then instance, then repeat. Runs that do the same have the same key.
    keys: Vec<String>,
    pub(crate) slurm: SlurmSettings,
    /// The formats in which each run's tree is kept.
    #[serde(default)]
    pub(crate) solutions: Vec<Format>,
    /// Whether the runs end after presolve.
    #[serde(default)]
    pub(crate) presolve_only: bool,
    /// If there are any, the runs are just these, and the keys are theirs.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    picks: Vec<Pick>,
    #[serde(skip)]
    notes: Vec<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct PlannedInstance {
    pub set: String,
    pub name: String,
    pub source: Source,
    pub hash: String,
    pub vertices: usize,
    pub edges: usize,
    pub maximise: bool,
    /// The least and the most that the optimum can be.
    pub known: Option<[Option<f64>; 2]>,
    #[serde(default)]
    pub features: BTreeMap<String, f64>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Variant {
    pub name: String,
    pub solver: Solver,
    pub threads: usize,
    /// Whether its runs write proofs, which are then checked.
    #[serde(default)]
    pub certifies: bool,
    /// The build that runs its pipeline, if not the plan's.
    #[serde(default)]
    pub build: Option<Build>,
    #[serde(default)]
    pub subject: Option<Subject>,
    /// The components that the study chooses or configures for it by name, and those that it takes
    /// from the base by name.
    #[serde(default)]
    pub named: BTreeSet<String>,
    #[serde(default)]
    pub removed: BTreeSet<String>,
    /// The files that its components read, with the hashes of their contents.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub files: BTreeMap<PathBuf, String>,
}

impl Variant {
    /// The same with another pipeline.
    pub fn running(self, pipeline: &Pipeline) -> Result<Self, Error> {
        let hashed = |path: &Path| Ok((path.into(), hash_file(path)?));
        let files = pipeline.files().map(hashed).collect::<Result<_, Error>>()?;
        Ok(Self { solver: Solver::Pipeline(pipeline.to_toml()), files, ..self })
    }

    /// Fails if a file that its components read is no longer what the plan has hashed.
    pub fn check_files(&self) -> Result<(), Error> {
        self.files.iter().try_for_each(|(path, hash)| match hash_file(path)? == *hash {
            true => Ok(()),
            false => {
                Err(Error::input(path, "it has changed during the study; run the command again"))
            }
        })
    }
}

/// The component that a variant is about.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Subject {
    Alone(String),
    Without(String),
}

/// A run by its places in the plan, with a time limit of its own.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Pick {
    pub variant: usize,
    pub instance: usize,
    pub repeat: usize,
    pub seconds: f64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Solver {
    /// A build of ours, with this resolved pipeline.
    Pipeline(String),
    Outside {
        program: PathBuf,
        hash: String,
        arguments: Vec<String>,
        patterns: Patterns,
    },
}

/// One process to be run.
#[derive(Clone, Copy)]
pub(crate) struct Run<'a> {
    pub key: &'a str,
    pub variant: &'a Variant,
    pub instance: &'a PlannedInstance,
    pub seed: u64,
    /// 0 leaves the instance as it is.
    pub permutation: u64,
    /// Its time limit.
    pub seconds: f64,
}

impl Plan {
    /// Expands a study file. `data` overrides the folder that its instance paths start from.
    pub fn new(
        path: &Path,
        data: Option<&Path>,
        registry: &Registry,
        build: Build,
    ) -> Result<Self, Error> {
        let (text, warning) = Study::text(path)?;
        let plan = Study::parse(path, &text)
            .and_then(|study| Self::of(study, path, data, registry, build));
        match (plan, warning) {
            // A wrong guess shows as a name that nothing has.
            (Err(Error::Input(cause)), Some(warning)) => {
                Err(Error::Input(format!("{}\n{warning}: save it as UTF-8", cause.trim_end())))
            }
            (plan, warning) => plan.map(|mut plan| {
                plan.notes.extend(warning.map(|warning| format!("warning: {warning}")));
                plan
            }),
        }
    }

    /// How the study's networks were read, and what was odd about its files: lines for people.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    fn of(
        study: Study,
        path: &Path,
        data: Option<&Path>,
        registry: &Registry,
        build: Build,
    ) -> Result<Self, Error> {
        let absolute = |path: &Path| path.canonicalize().map_err(|error| Error::input(path, error));
        let folder = absolute(path)?.parent().map(PathBuf::from).unwrap_or_default();
        let data = absolute(
            &data
                .map_or_else(|| folder.join(study.data.clone().unwrap_or_default()), PathBuf::from),
        )?;
        let in_study = |error| Error::input(path, error);
        let variants = expand_variants(&study, registry, &folder).map_err(in_study)?;
        let (mut instances, notes) = expand_instances(&study, &data).map_err(in_study)?;
        study.known.iter().try_for_each(|file| known::apply(&data.join(file), &mut instances))?;

        let seeds: BTreeSet<u64> = study.seeds.unwrap_or(vec![0]).into_iter().collect();
        let permutations = study.permutations.unwrap_or(1);
        let plan = Self {
            name: study
                .name
                .unwrap_or_else(|| path.file_stem().unwrap_or_default().to_string_lossy().into()),
            repeats: seeds
                .iter()
                .flat_map(|&seed| (0..permutations).map(move |p| (seed, p)))
                .collect(),
            shift: study.shift.unwrap_or(1.0),
            limits: study.limits,
            slurm: study.slurm,
            solutions: study.solutions,
            keys: Vec::new(),
            picks: Vec::new(),
            presolve_only: study.presolve_only,
            notes,
            build,
            instances,
            variants,
        };
        Ok(plan.with_keys())
    }

    /// The same study with other variants, on some of its instances.
    pub(crate) fn on(&self, variants: Vec<Variant>, instances: &[usize]) -> Self {
        let instances = instances.iter().map(|&i| self.instances[i].clone()).collect();
        Self { variants, instances, ..self.clone() }.with_keys()
    }

    /// The same study with other variants, and only some of their runs.
    pub(crate) fn with_picks(&self, variants: Vec<Variant>, picks: Vec<Pick>) -> Self {
        Self { variants, picks, ..self.clone() }.with_keys()
    }

    fn with_keys(self) -> Self {
        let solver = |variant: &Variant| match &variant.solver {
            Solver::Pipeline(toml) => {
                let tasks = [(variant.certifies, "proof"), (self.presolve_only, "presolve")];
                let words = [self.build_of(variant).hash.as_str(), toml].into_iter();
                let words = words.chain(variant.files.values().map(String::as_str));
                words.chain(tasks.iter().filter(|task| task.0).map(|task| task.1)).collect()
            }
            Solver::Outside { hash, arguments, patterns, .. } => {
                serde_json::json!([hash, arguments, patterns])
            }
        };
        let (solvers, mut methods) =
            (Vec::from_iter(self.variants.iter().map(solver)), BTreeMap::new());
        let key = |Pick { variant, instance, repeat, seconds }| {
            let method = methods.entry((variant, f64::to_bits(seconds))).or_insert_with(|| {
                let limits = Limits { seconds, ..self.limits.clone() };
                digest(
                    serde_json::json!([solvers[variant], self.variants[variant].threads, limits])
                        .to_string(),
                )
            });
            let (instance, (seed, permutation)): (&PlannedInstance, _) =
                (&self.instances[instance], self.repeats[repeat]);
            // A solution has the names of its own files, which equal instances need not share.
            let output = match self.solutions[..] {
                [] => String::new(),
                _ => serde_json::json!([self.solutions, instance.source]).to_string(),
            };
            digest(format!("{method} {} {seed} {permutation}{output}", instance.hash))
        };
        let keys = (0..self.run_count()).map(|place| self.pick(place)).map(key).collect();
        Self { keys, ..self }
    }

    pub(crate) fn build_of<'a>(&'a self, variant: &'a Variant) -> &'a Build {
        variant.build.as_ref().unwrap_or(&self.build)
    }

    /// Its own, and those that variants name.
    pub(crate) fn builds(&self) -> impl Iterator<Item = &Build> {
        std::iter::once(&self.build)
            .chain(self.variants.iter().filter_map(|own| own.build.as_ref()))
    }

    /// Whether it has every variant meet every instance.
    pub(crate) fn is_whole(&self) -> bool {
        self.picks.is_empty()
    }

    fn run_count(&self) -> usize {
        if self.is_whole() {
            self.variants.len() * self.instances.len() * self.repeats.len()
        } else {
            self.picks.len()
        }
    }

    fn pick(&self, place: usize) -> Pick {
        let (instances, repeats) = (self.instances.len(), self.repeats.len());
        let (variant, instance) = (place / repeats / instances, place / repeats % instances);
        self.picks.get(place).copied().unwrap_or(Pick {
            variant,
            instance,
            repeat: place % repeats,
            seconds: self.limits.seconds,
        })
    }

    pub(crate) fn is_consistent(&self) -> bool {
        let is_known = |own: &Pick| {
            own.variant < self.variants.len()
                && own.instance < self.instances.len()
                && own.repeat < self.repeats.len()
        };
        !self.keys.is_empty()
            && self.keys.len() == self.run_count()
            && self.picks.iter().all(is_known)
            && self.keys.iter().all(|key| key.bytes().all(|byte| byte.is_ascii_hexdigit()))
    }

    /// The plan must be [whole](Self::is_whole).
    pub(crate) fn run(&self, variant: usize, instance: usize, repeat: usize) -> Run<'_> {
        self.run_at((variant * self.instances.len() + instance) * self.repeats.len() + repeat)
    }

    fn run_at(&self, place: usize) -> Run<'_> {
        let Pick { variant, instance, repeat, seconds } = self.pick(place);
        let (variant, instance, (seed, permutation)) =
            (&self.variants[variant], &self.instances[instance], self.repeats[repeat]);
        Run { key: &self.keys[place], variant, instance, seed, permutation, seconds }
    }

    /// All runs in order, also those that do the same.
    pub(crate) fn picked_runs(&self) -> impl Iterator<Item = Run<'_>> {
        (0..self.keys.len()).map(|place| self.run_at(place))
    }

    /// The distinct runs, by variant.
    pub(crate) fn runs(&self) -> impl Iterator<Item = Run<'_>> {
        let mut seen = BTreeSet::new();
        self.picked_runs().filter(move |run| seen.insert(run.key))
    }

    /// The distinct runs, in an order that keeps a drift of the machine from favouring a variant.
    pub(crate) fn shuffled_runs(&self) -> Vec<Run<'_>> {
        let mut runs: Vec<Run<'_>> = self.runs().collect();
        Rng::new(0).shuffle(&mut runs);
        runs
    }
}

/// The instances of each set.
pub(crate) fn by_set(plan: &Plan) -> Vec<(&str, Vec<usize>)> {
    let mut sets: Vec<(&str, Vec<usize>)> = Vec::new();
    for (i, instance) in plan.instances.iter().enumerate() {
        match sets.iter_mut().find(|set| set.0 == instance.set) {
            Some(set) => set.1.push(i),
            None => sets.push((&instance.set, vec![i])),
        }
    }
    sets
}

/// The same, after all of them together if there are several.
pub(crate) fn with_all_sets(plan: &Plan) -> Vec<(&str, Vec<usize>)> {
    let sets = by_set(plan);
    let all = (sets.len() > 1).then(|| ("all sets", (0..plan.instances.len()).collect()));
    all.into_iter().chain(sets).collect()
}

impl Run<'_> {
    /// The file that its solver gets, from the study's folder.
    pub fn instance_name(&self) -> String {
        format!("instances/{}-{}.stp", self.instance.hash, self.permutation)
    }
}

/// The same for a resolved pipeline.
pub(crate) fn pipeline_name(toml: &str) -> String {
    format!("pipelines/{}.toml", digest(toml))
}

impl fmt::Display for Run<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { variant, instance, seed, permutation, .. } = self;
        write!(f, "{} on {}/{}, seed {seed}", variant.name, instance.set, instance.name)?;
        if *permutation > 0 { write!(f, ", permutation {permutation}") } else { Ok(()) }
    }
}

impl fmt::Display for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.runs().try_for_each(|run| {
            writeln!(f, "{}", run.to_string().replace(char::is_control, " "))
        })?;
        let (variants, instances, repeats) =
            (self.variants.len(), self.instances.len(), self.repeats.len());
        writeln!(
            f,
            "\n{} runs: {variants} variants, {instances} instances, {repeats} repeats",
            self.runs().count()
        )?;
        let seconds =
            self.runs().map(|run| run.variant.threads as f64).sum::<f64>() * self.limits.seconds;
        let (amount, unit) = if seconds < 7200.0 {
            (seconds / 60.0, "minutes")
        } else {
            (seconds / 3600.0, "hours")
        };
        writeln!(
            f,
            "worst case: {amount:.1} core-{unit}, if each uses its {} s",
            self.limits.seconds
        )
    }
}
