//! A study's folder: `plan.json`, and a file in `results/` for each finished run.

use std::fs::{File, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use prizecut_core::AtomicFile;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::plan::Run;
use crate::record::Record;
use crate::{Error, Plan};

/// Of every JSON file in the folder.
const FORMAT_VERSION: u64 = 1;
const PLAN: &str = "plan.json";

/// A study's folder, and the plan in it.
#[derive(Debug)]
pub struct Store {
    folder: PathBuf,
    pub(crate) plan: Plan,
    /// Held by whoever changes the plan. Local runs inherit it, so that it outlasts a runner that
    /// is killed for as long as its processes still take up cores.
    pub(crate) lock: Option<File>,
}

impl Store {
    /// Makes the folder if need be, and puts the plan in it. Results of earlier plans stay.
    ///
    /// If another runner is at work there, calls `on_wait` and waits for it.
    pub fn create(folder: &Path, plan: Plan, on_wait: impl FnOnce()) -> Result<Self, Error> {
        let failed = |error| Error::input(folder, error);
        if folder.join(PLAN).exists() {
            Self::open(folder)?;
        }
        std::fs::create_dir_all(folder.join("results")).map_err(failed)?;
        let lock = File::options()
            .read(true)
            .append(true)
            .create(true)
            .open(folder.join(".lock"))
            .map_err(failed)?;
        // A file system without locks only loses this protection.
        if matches!(lock.try_lock(), Err(std::fs::TryLockError::WouldBlock)) {
            on_wait();
            lock.lock().map_err(failed)?;
        }
        let store = Self { folder: folder.canonicalize().map_err(failed)?, plan, lock: Some(lock) };
        store.keep_executable()?;
        store.write_json(PLAN, &store.plan)?;
        Ok(store)
    }

    /// Opens the folder of a study that has been started.
    pub fn open(folder: &Path) -> Result<Self, Error> {
        let missing = || Error::input(folder, "this is not the --out folder of `experiment run`");
        let plan: Plan = read_json(&folder.join(PLAN))?.ok_or_else(missing)?;
        if !plan.is_consistent() {
            return Err(Error::input(&folder.join(PLAN), "the plan is damaged"));
        }
        Ok(Self {
            folder: folder.canonicalize().map_err(|e| Error::input(folder, e))?,
            plan,
            lock: None,
        })
    }

    /// How many stored results come from other builds than the plan's. They are never used.
    pub fn results_of_other_builds(&self) -> usize {
        let files = std::fs::read_dir(self.path("results")).into_iter().flatten().flatten();
        let records = files.filter_map(|file| read_json::<Record>(&file.path()).ok().flatten());
        records
            .filter(|record| record.version.is_some() && record.build != self.plan.build.hash)
            .count()
    }

    /// The number of runs that have no result yet.
    pub fn missing_count(&self) -> usize {
        self.missing().len()
    }

    /// The folder's own copy of the plan's build, which a later rebuild cannot change.
    pub(crate) fn executable(&self) -> PathBuf {
        self.path(format!("builds/{}", self.plan.build.hash))
    }

    fn keep_executable(&self) -> Result<(), Error> {
        let (build, copy) = (&self.plan.build, self.executable());
        let bytes = std::fs::read(&build.executable)
            .map_err(|error| Error::system(&build.executable, error))?;
        if crate::digest(&bytes) != build.hash {
            return Err(Error::system(
                &build.executable,
                "it was rebuilt just now; run the command again",
            ));
        }
        let mode = self
            .provide(&format!("builds/{}", build.hash), &bytes)?
            .metadata()
            .map(|m| m.permissions().mode());
        mode.and_then(|mode| {
            std::fs::set_permissions(&copy, Permissions::from_mode(mode | (mode & 0o444) >> 2))
        })
        .map_err(|error| Error::system(&copy, error))
    }

    pub(crate) fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.folder.join(name)
    }

    /// The runs without a result, shuffled.
    pub(crate) fn missing(&self) -> Vec<Run<'_>> {
        let mut runs = self.plan.shuffled_runs();
        runs.retain(|run| !self.has_result(run.key));
        runs
    }

    pub(crate) fn has_result(&self, key: &str) -> bool {
        self.path(result_name(key)).exists()
    }

    pub(crate) fn result(&self, key: &str) -> Result<Option<Record>, Error> {
        read_json(&self.path(result_name(key)))
    }

    pub(crate) fn save_result(&self, key: &str, record: &Record) -> Result<(), Error> {
        self.write_json(&result_name(key), record)
    }

    /// Writes a file atomically, making its folder if need be.
    pub(crate) fn write(&self, name: &str, contents: &[u8]) -> Result<PathBuf, Error> {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap_or(&self.folder))
            .and_then(|()| AtomicFile::new(&path)?.write(|out| out.write_all(contents)))
            .map_err(|error| Error::system(&path, error))?;
        Ok(path)
    }

    /// Writes a file whose name determines its contents, unless it is there.
    pub(crate) fn provide(&self, name: &str, contents: &[u8]) -> Result<PathBuf, Error> {
        if self.path(name).exists() { Ok(self.path(name)) } else { self.write(name, contents) }
    }

    pub(crate) fn write_json(&self, name: &str, object: &impl Serialize) -> Result<(), Error> {
        let mut value =
            serde_json::to_value(object).map_err(|error| Error::system(&self.path(name), error))?;
        value["format_version"] = FORMAT_VERSION.into();
        self.write(name, format!("{value}\n").as_bytes()).map(drop)
    }
}

fn result_name(key: &str) -> String {
    format!("results/{key}.json")
}

/// `None` if there is no such file.
pub(crate) fn read_json<T: DeserializeOwned>(path: &Path) -> Result<Option<T>, Error> {
    let bytes = match std::fs::read(path) {
        Err(error) if error.kind() == std::io::ErrorKind::NotFound => return Ok(None),
        other => other.map_err(|error| Error::input(path, error))?,
    };
    let damaged = |error| {
        Error::input(
            path,
            format!("the file is damaged ({error}); delete it and run the study again"),
        )
    };
    let value: Value = serde_json::from_slice(&bytes).map_err(damaged)?;
    if value["format_version"] != FORMAT_VERSION {
        let found = &value["format_version"];
        return Err(Error::input(
            path,
            format!("the file has format {found}, and this build reads {FORMAT_VERSION}"),
        ));
    }
    serde_json::from_value(value).map(Some).map_err(damaged)
}
