//! The study file, format 1, and how it expands to instances and variants.

mod builds;
mod instances;
mod variants;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use prizecut_model::internal::decode;

use prizecut_formats::{Description, Format};
use serde::{Deserialize, Serialize};

pub(crate) use instances::{Source, expand_instances, stp_text};
pub(crate) use variants::{Base, expand_variants, grid_axes};

use crate::{Error, Measure};

const FORMAT_VERSION: u32 = 1;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Study {
    #[serde(rename = "format_version")]
    _format_version: Option<u32>,
    pub name: Option<String>,
    pub base: Option<String>,
    #[serde(default)]
    pub set: Vec<String>,
    #[serde(default)]
    pub without: Vec<String>,
    pub threads: Option<usize>,
    pub seeds: Option<Vec<u64>>,
    pub permutations: Option<u64>,
    pub shift: Option<f64>,
    pub data: Option<PathBuf>,
    #[serde(default)]
    pub known: Vec<PathBuf>,
    #[serde(default)]
    pub limits: Limits,
    pub instances: Vec<InstanceGroup>,
    #[serde(default)]
    pub solutions: Vec<Format>,
    #[serde(default)]
    pub certificates: bool,
    #[serde(default)]
    pub presolve_only: bool,
    #[serde(default)]
    pub tune: TuneSettings,
    #[serde(default)]
    pub variants: Vec<VariantGroup>,
    #[serde(default)]
    pub slurm: SlurmSettings,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Limits {
    pub seconds: f64,
    pub nodes: Option<u64>,
    pub megabytes: Option<u64>,
    /// Whether a local run has all cores to itself. Unless set, it leaves the runs' keys as they were.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub alone: bool,
}

impl Default for Limits {
    fn default() -> Self {
        Self { seconds: 60.0, nodes: None, megabytes: None, alone: false }
    }
}

impl Limits {
    /// When a run that ignores its time limit is killed.
    pub fn hard_seconds(&self) -> f64 {
        1.25 * self.seconds + 2.0
    }
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct InstanceGroup {
    pub set: Option<String>,
    #[serde(default)]
    pub sets: Vec<String>,
    #[serde(default)]
    pub files: Vec<String>,
    pub generate: Option<String>,
    #[serde(default)]
    pub sizes: Vec<usize>,
    pub count: Option<u64>,
    pub name: Option<String>,
    pub problem: Option<Description>,
}

#[derive(Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct VariantGroup {
    pub name: Option<String>,
    pub config: Option<String>,
    #[serde(default)]
    pub set: Vec<String>,
    #[serde(default)]
    pub without: Vec<String>,
    #[serde(default)]
    pub leave_one_out: Vec<String>,
    #[serde(default)]
    pub add_one_in: Vec<String>,
    #[serde(default)]
    pub alone: Vec<String>,
    pub executable: Option<String>,
    #[serde(default)]
    pub grid: BTreeMap<String, toml::Value>,
    #[serde(default)]
    pub threads: Vec<usize>,
    /// Adds 2, 4 and so on to those, and the number of cores.
    #[serde(default)]
    all_threads: bool,
    pub certificates: Option<bool>,
    #[serde(default)]
    pub command: Vec<String>,
    pub patterns: Option<Patterns>,
}

/// Regular expressions on an outside solver's output. The last match counts.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Patterns {
    pub objective: String,
    pub bound: Option<String>,
    pub nodes: Option<String>,
    pub optimal: Option<String>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct SlurmSettings {
    pub pack: Option<usize>,
    pub options: Vec<String>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct TuneSettings {
    pub objective: Measure,
    /// In core-seconds, and in runs.
    pub budget: Option<f64>,
    pub runs: Option<u64>,
    pub test_share: f64,
    pub challengers: usize,
    pub seed: u64,
    pub vary: Vec<String>,
    pub keep: Vec<String>,
    pub ranges: BTreeMap<String, toml::Value>,
}

impl Default for TuneSettings {
    fn default() -> Self {
        let (objective, vary, keep, ranges) = Default::default();
        Self {
            objective,
            budget: None,
            runs: None,
            test_share: 0.5,
            challengers: 8,
            seed: 0,
            vary,
            keep,
            ranges,
        }
    }
}

impl TuneSettings {
    /// The core-seconds and the runs that may be spent.
    pub fn most(&self) -> [f64; 2] {
        let seconds =
            self.budget.unwrap_or(if self.runs.is_some() { f64::INFINITY } else { 600.0 });
        [seconds, self.runs.map_or(f64::INFINITY, |runs| runs as f64)]
    }
}

impl Study {
    /// The file's text, and a warning if its encoding had to be guessed.
    pub fn text(path: &Path) -> Result<(String, Option<String>), Error> {
        let file = std::fs::File::open(path)
            .map_err(|error| Error::input(path, format!("cannot read the file: {error}")))?;
        let (text, warning) = decode(file, path, true).map_err(|e| Error::Input(e.to_string()))?;
        Ok((if text.contains('\n') { text } else { text.replace('\r', "\n") }, warning))
    }

    pub fn parse(path: &Path, text: &str) -> Result<Self, Error> {
        let table: toml::Table = text.parse().map_err(|error| Error::input(path, error))?;
        match table.get("format_version") {
            Some(toml::Value::Integer(found)) if *found != i64::from(FORMAT_VERSION) => {
                let cause = format!("the study has format {found}, and this build reads");
                return Err(Error::input(
                    path,
                    format!("{cause} studies of format {FORMAT_VERSION}"),
                ));
            }
            Some(found) if !found.is_integer() => {
                let cause = format!(
                    "`format_version` is the {} {found}, and must be a whole number without quotes",
                    found.type_str()
                );
                return Err(Error::input(path, cause));
            }
            _ => {}
        }
        let mut study: Self = toml::from_str(text).map_err(|error| Error::input(path, error))?;
        let cores = prizecut_core::Options::default().thread_count();
        for group in study.variants.iter_mut().filter(|group| group.all_threads) {
            group.threads.extend((1..=cores.ilog2()).map(|power| 1 << power).chain([cores]));
            group.threads.sort_unstable();
            group.threads.dedup();
        }
        let threads = study.variants.iter().flat_map(|group| &group.threads).chain(&study.threads);
        let rules = [
            (
                study.limits.seconds > 0.0 && study.limits.seconds < 1e9,
                "`limits.seconds` must be positive",
            ),
            (study.limits.megabytes != Some(0), "`limits.megabytes` must be positive"),
            (study.shift.is_none_or(|s| s > 0.0 && s.is_finite()), "`shift` must be positive"),
            (
                study.seeds.as_ref().is_none_or(|seeds| !seeds.is_empty()),
                "`seeds` must not be empty",
            ),
            (
                study.permutations.is_none_or(|n| (1..=1000).contains(&n)),
                "`permutations` must be from 1 to 1000",
            ),
            (
                threads.into_iter().all(|n| (1..=4096).contains(n)),
                "`threads` must be from 1 to 4096",
            ),
            (study.slurm.pack != Some(0), "`slurm.pack` must be positive"),
            (
                study.tune.most().iter().all(|&most| most > 0.0)
                    && study.tune.most().iter().any(|most| most.is_finite()),
                "`tune.budget` and `tune.runs` must be positive and finite",
            ),
            (
                study.tune.test_share > 0.0 && study.tune.test_share < 1.0,
                "`tune.test_share` must lie between 0 and 1",
            ),
            (
                (1..=10_000).contains(&study.tune.challengers),
                "`tune.challengers` must be from 1 to 10000",
            ),
            (
                !study.presolve_only
                    || (!study.certificates
                        && study
                            .variants
                            .iter()
                            .all(|own| own.command.is_empty() && own.certificates != Some(true))),
                "a study with `presolve_only` has no certificates and no outside solvers",
            ),
            (!study.instances.is_empty(), "there are no `[[instances]]`"),
        ];
        match rules.iter().find(|rule| !rule.0) {
            Some((_, cause)) => Err(Error::input(path, cause)),
            None => Ok(study),
        }
    }
}
