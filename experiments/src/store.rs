//! A study's folder: `plan.json`, and a file in `results/` for each finished run.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use prizecut_cluster::Folder;

use crate::plan::{Run, Solver, pipeline_name};
use crate::record::Record;
use crate::{Error, Plan};

const PLAN: &str = "plan.json";

/// A study's folder, and the plan in it.
#[derive(Debug)]
pub struct Store {
    pub(crate) folder: Folder,
    pub(crate) plan: Plan,
}

impl Store {
    /// Makes the folder if need be, and puts the plan in it. Results of earlier plans stay.
    ///
    /// If another runner is at work there, calls `on_wait` and waits for it.
    pub fn create(folder: &Path, plan: Plan, on_wait: impl FnOnce()) -> Result<Self, Error> {
        if folder.join(PLAN).exists() {
            Self::open(folder)?;
        }
        let own = Folder::take(folder, on_wait)?;
        std::fs::create_dir_all(own.path("results")).map_err(|e| Error::input(folder, e))?;
        for build in plan.builds() {
            if own.keep_executable(&build.executable)? != build.hash {
                let cause = "it was rebuilt just now; run the command again";
                return Err(Error::system(&build.executable, cause));
            }
        }
        let store = Self { folder: own, plan };
        store.save_plan().map(|()| store)
    }

    /// Only the process that is in charge of the folder replaces its plan.
    pub(crate) fn save_plan(&self) -> Result<(), Error> {
        Ok(self.folder.lock().map_or(Ok(()), |_| self.folder.write_json(PLAN, &self.plan))?)
    }

    /// Opens the folder of a study that has been started.
    pub fn open(folder: &Path) -> Result<Self, Error> {
        let missing = || Error::input(folder, "this is not the --out folder of `experiment run`");
        let own = Folder::open(folder).map_err(|_| missing())?;
        let plan: Plan = own.read_json(PLAN)?.ok_or_else(missing)?;
        if !plan.is_consistent() {
            return Err(Error::input(&folder.join(PLAN), "the plan is damaged"));
        }
        Ok(Self { folder: own, plan })
    }

    /// How many stored results come from other builds than the plan's. They are never used.
    pub fn results_of_other_builds(&self) -> usize {
        let files = std::fs::read_dir(self.folder.path("results")).into_iter().flatten().flatten();
        let records = files.filter_map(|file| self.folder.read_json::<Record>(file.path()).ok()?);
        records
            .filter(|record| {
                record.version.is_some()
                    && self.plan.builds().all(|build| build.hash != record.build)
            })
            .count()
    }

    /// Moves the results of the runs that failed to `failed/`, so that they are run again. Returns
    /// their number.
    pub fn retry_failed(&self) -> Result<usize, Error> {
        let (mut count, finished) = (0, self.finished());
        for key in self.plan.runs().map(|run| run.key).filter(|&key| finished.contains(key)) {
            if let Some(record) = self.result(key)?.filter(Record::has_failed) {
                self.folder.write_json(&format!("failed/{key}.json"), &record)?;
                let path = self.folder.path(result_name(key));
                std::fs::remove_file(&path).map_err(|error| Error::system(&path, error))?;
                count += 1;
            }
        }
        Ok(count)
    }

    /// The number of runs that have no result yet.
    pub fn missing_count(&self) -> usize {
        self.missing().len()
    }

    /// The folder's own copy of the plan's build, which a later rebuild cannot change.
    pub(crate) fn executable(&self) -> PathBuf {
        self.folder.executable(&self.plan.build.hash)
    }

    /// Where a run's certificate goes.
    pub(crate) fn proof(&self, run: Run<'_>) -> PathBuf {
        self.folder.path(format!("proofs/{}.proof", run.key))
    }

    /// The shell command that looks for the component at fault in a run of ours.
    pub(crate) fn audit_command(&self, run: Run<'_>) -> Option<String> {
        let Solver::Pipeline(toml) = &run.variant.solver else { return None };
        let paths = [
            self.folder.executable(&self.plan.build_of(run.variant).hash),
            self.folder.path(run.instance_name()),
            self.folder.path(pipeline_name(toml)),
        ];
        let [program, file, config] =
            paths.map(|path| shlex::try_quote(&path.to_string_lossy()).map(String::from).ok());
        Some(format!("{} audit {} --config {} --seed {}", program?, file?, config?, run.seed))
    }

    /// The runs without a result, shuffled.
    pub(crate) fn missing(&self) -> Vec<Run<'_>> {
        let (mut runs, finished) = (self.plan.shuffled_runs(), self.finished());
        runs.retain(|run| !finished.contains(run.key));
        runs
    }

    /// The keys that have a result.
    pub(crate) fn finished(&self) -> BTreeSet<String> {
        let names = self.folder.list("results").unwrap_or_default();
        names.iter().filter_map(|name| Some(name.strip_suffix(".json")?.into())).collect()
    }

    pub(crate) fn result(&self, key: &str) -> Result<Option<Record>, Error> {
        Ok(self.folder.read_json(result_name(key))?)
    }

    pub(crate) fn save_result(&self, key: &str, record: &Record) -> Result<(), Error> {
        let _ = std::fs::remove_file(self.folder.path(loss_name(key)));
        Ok(self.folder.write_json(&result_name(key), record)?)
    }

    /// Why a run's last attempt gave no result, if that was noted.
    pub(crate) fn loss(&self, key: &str) -> Option<String> {
        std::fs::read_to_string(self.folder.path(loss_name(key))).ok()
    }

    pub(crate) fn note_loss(&self, key: &str, cause: &str) -> Result<(), Error> {
        Ok(self.folder.write(&loss_name(key), cause.as_bytes()).map(drop)?)
    }
}

fn result_name(key: &str) -> String {
    format!("results/{key}.json")
}

fn loss_name(key: &str) -> String {
    format!("lost/{key}.txt")
}
