//! Everything about a study that runs and reports need, so that neither reads the study file again.

use std::collections::BTreeSet;
use std::fmt;
use std::path::{Path, PathBuf};

use prizecut_core::Rng;
use prizecut_core::component::Registry;
use prizecut_formats::Format;
use serde::{Deserialize, Serialize};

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
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Variant {
    pub name: String,
    pub solver: Solver,
    pub threads: usize,
    /// Whether its runs write proofs, which are then checked.
    #[serde(default)]
    pub certifies: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Solver {
    /// The plan's build with this resolved pipeline.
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
        let mut plan = Self {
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
            notes,
            build,
            instances,
            variants,
        };
        for variant in &plan.variants {
            let solver = match &variant.solver {
                Solver::Pipeline(toml) if variant.certifies => {
                    serde_json::json!([plan.build.hash, toml, "proof"])
                }
                Solver::Pipeline(toml) => serde_json::json!([plan.build.hash, toml]),
                Solver::Outside { hash, arguments, patterns, .. } => {
                    serde_json::json!([hash, arguments, patterns])
                }
            };
            let method =
                digest(serde_json::json!([solver, variant.threads, plan.limits]).to_string());
            for instance in &plan.instances {
                // A solution has the names of its own files, which equal instances need not share.
                let output = match plan.solutions[..] {
                    [] => String::new(),
                    _ => serde_json::json!([plan.solutions, instance.source]).to_string(),
                };
                let key = |&(seed, permutation)| {
                    digest(format!("{method} {} {seed} {permutation}{output}", instance.hash))
                };
                plan.keys.extend(plan.repeats.iter().map(key));
            }
        }
        Ok(plan)
    }

    pub(crate) fn is_consistent(&self) -> bool {
        !self.keys.is_empty()
            && self.keys.len() == self.variants.len() * self.instances.len() * self.repeats.len()
            && self.keys.iter().all(|key| key.bytes().all(|byte| byte.is_ascii_hexdigit()))
    }

    pub(crate) fn run(&self, variant: usize, instance: usize, repeat: usize) -> Run<'_> {
        let key =
            &self.keys[(variant * self.instances.len() + instance) * self.repeats.len() + repeat];
        let (seed, permutation) = self.repeats[repeat];
        Run {
            key,
            variant: &self.variants[variant],
            instance: &self.instances[instance],
            seed,
            permutation,
        }
    }

    /// The distinct runs, by variant.
    pub(crate) fn runs(&self) -> impl Iterator<Item = Run<'_>> {
        let (instances, repeats) = (self.instances.len(), self.repeats.len());
        let mut seen = BTreeSet::new();
        let run =
            move |i: usize| self.run(i / repeats / instances, i / repeats % instances, i % repeats);
        (0..self.keys.len()).map(run).filter(move |run| seen.insert(run.key))
    }

    /// The distinct runs, in an order that keeps a drift of the machine from favouring a variant.
    pub(crate) fn shuffled_runs(&self) -> Vec<Run<'_>> {
        let mut runs: Vec<Run<'_>> = self.runs().collect();
        Rng::new(0).shuffle(&mut runs);
        runs
    }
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
