//! Which program ran, and on what.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::{Error, digest};

/// An executable that has prizecut's command line.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Build {
    pub(crate) executable: PathBuf,
    pub(crate) hash: String,
    pub(crate) version: String,
    pub(crate) commit: Option<String>,
}

impl Build {
    /// The running program, which has this version and was built from this commit.
    pub fn current(version: &str, commit: Option<&str>) -> Result<Self, Error> {
        let executable = prizecut_cluster::this_program()?;
        let hash = hash_file(&executable)?;
        Ok(Self { executable, hash, version: version.into(), commit: commit.map(String::from) })
    }

    /// Another program, which is asked for its version.
    pub(crate) fn at(path: &Path) -> Result<Self, Error> {
        let mut own = Self {
            executable: path.into(),
            hash: hash_file(path)?,
            version: String::new(),
            commit: None,
        };
        let banner = own.ask(&["--version".into()])?;
        let version = banner.trim().strip_prefix("prizecut ");
        own.version = version
            .ok_or_else(|| {
                Error::input(
                    path,
                    "this is no build of prizecut; an outside solver has a `command`",
                )
            })?
            .into();
        Ok(own)
    }

    /// What it prints for some arguments.
    pub(crate) fn ask(&self, arguments: &[String]) -> Result<String, Error> {
        let output = std::process::Command::new(&self.executable).args(arguments).output();
        let output = output.map_err(|error| Error::input(&self.executable, error))?;
        match output.status.success() {
            true => Ok(String::from_utf8_lossy(&output.stdout).into()),
            false => {
                Err(Error::input(&self.executable, String::from_utf8_lossy(&output.stderr).trim()))
            }
        }
    }
}

pub(crate) fn hash_file(path: &Path) -> Result<String, Error> {
    std::fs::read(path).map(digest).map_err(|error| Error::input(path, error))
}

#[cfg(not(unix))]
pub(crate) fn host_and_cpu() -> (String, String) {
    (String::new(), std::env::consts::ARCH.into())
}

/// The name of this machine and of its processor.
#[cfg(unix)]
pub(crate) fn host_and_cpu() -> (String, String) {
    let system = rustix::system::uname();
    let details = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = details.lines().find_map(|line| line.strip_prefix("model name")?.split_once(':'));
    let cpu =
        model.map_or_else(|| system.machine().to_string_lossy(), |model| model.1.trim().into());
    (system.nodename().to_string_lossy().into(), cpu.into())
}
