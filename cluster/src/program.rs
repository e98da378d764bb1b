//! The file that starts this program again, for a run of a study or a job of a search.

use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use crate::Error;

static LAUNCHER: Mutex<Option<PathBuf>> = Mutex::new(None);

/// The process's executable, or the file that stands in for it.
pub fn this_program() -> Result<PathBuf, Error> {
    let launcher = LAUNCHER.lock().unwrap_or_else(PoisonError::into_inner).clone();
    launcher.map_or_else(std::env::current_exe, Ok).map_err(|e| Error::System(e.to_string()))
}

/// Names a file to stand in for the process's executable, where that is only an interpreter.
pub fn set_this_program(launcher: PathBuf) {
    *LAUNCHER.lock().unwrap_or_else(PoisonError::into_inner) = Some(launcher);
}
