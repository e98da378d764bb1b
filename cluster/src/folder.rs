//! A folder whose files are replaced whole or not at all.

use std::collections::BTreeSet;
use std::fs::{File, TryLockError};
use std::path::{Path, PathBuf};

use prizecut_core::AtomicFile;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::Error;

/// Of every JSON file in the folder.
const FORMAT_VERSION: u64 = 1;

/// A short name for some bytes that no others will have.
pub fn digest(bytes: impl AsRef<[u8]>) -> String {
    use sha2::Digest;
    sha2::Sha256::digest(bytes)[..12].iter().map(|byte| format!("{byte:02x}")).collect()
}

/// The folder of a study or a search. Compute nodes must see it under the same path.
#[derive(Debug)]
pub struct Folder {
    path: PathBuf,
    lock: Option<File>,
}

impl Folder {
    /// Opens a folder that exists, beside whoever is in charge of it.
    pub fn open(path: &Path) -> Result<Self, Error> {
        // This makes NFS forget what it knew of the folder.
        let _ = std::fs::read_dir(path);
        Ok(Self { path: path.canonicalize().map_err(|e| Error::input(path, e))?, lock: None })
    }

    /// Makes the folder if need be, and takes charge of it. If another process is in charge, calls
    /// `on_wait` and waits for that to end.
    pub fn take(path: &Path, on_wait: impl FnOnce()) -> Result<Self, Error> {
        let failed = |error| Error::input(path, error);
        std::fs::create_dir_all(path).map_err(failed)?;
        let lock = File::options().read(true).append(true).create(true).open(path.join(".lock"));
        let lock = lock.map_err(failed)?;
        // A file system without locks only loses this protection.
        if matches!(lock.try_lock(), Err(TryLockError::WouldBlock)) {
            on_wait();
            lock.lock().map_err(failed)?;
        }
        Ok(Self { lock: Some(lock), ..Self::open(path)? })
    }

    /// A handle that keeps the folder taken for as long as some process holds it.
    pub fn lock(&self) -> Option<File> {
        self.lock.as_ref()?.try_clone().ok()
    }

    /// The absolute path of something in the folder.
    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.path.join(name)
    }

    /// The names in one of its folders. `None` if that is not there.
    ///
    /// This is how to see what other machines have written. NFS remembers for up to a minute that a
    /// file was missing, but asks its server whenever a folder is opened.
    pub fn list(&self, name: impl AsRef<Path>) -> Option<BTreeSet<String>> {
        let entries = std::fs::read_dir(self.path(name)).ok()?.flatten();
        Some(entries.filter_map(|entry| entry.file_name().into_string().ok()).collect())
    }

    /// Writes a file atomically, making its folder if need be.
    pub fn write(&self, name: &str, contents: &[u8]) -> Result<PathBuf, Error> {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap_or(&self.path))
            .and_then(|()| AtomicFile::new(&path)?.write(|out| out.write_all(contents)))
            .map_err(|error| Error::system(&path, error))?;
        Ok(path)
    }

    /// Writes a file whose name determines its contents, unless it is there.
    pub fn provide(&self, name: &str, contents: &[u8]) -> Result<PathBuf, Error> {
        if self.path(name).exists() { Ok(self.path(name)) } else { self.write(name, contents) }
    }

    /// Keeps a copy of an executable, which a later rebuild cannot change. Returns its [`digest`].
    pub fn keep_executable(&self, source: &Path) -> Result<String, Error> {
        let bytes = std::fs::read(source).map_err(|error| Error::system(source, error))?;
        let hash = digest(&bytes);
        let copy = self.provide(&format!("builds/{hash}"), &bytes)?;
        crate::platform::make_executable(&copy).map_err(|error| Error::system(&copy, error))?;
        Ok(hash)
    }

    /// The copy with this digest.
    pub fn executable(&self, hash: &str) -> PathBuf {
        self.path(format!("builds/{hash}"))
    }

    /// Writes an object, with the folder's `format_version`.
    pub fn write_json(&self, name: &str, object: &impl Serialize) -> Result<(), Error> {
        let mut value =
            serde_json::to_value(object).map_err(|error| Error::system(&self.path(name), error))?;
        value["format_version"] = FORMAT_VERSION.into();
        self.write(name, format!("{value}\n").as_bytes()).map(drop)
    }

    /// Reads it again. `None` if there is no such file.
    pub fn read_json<T: DeserializeOwned>(
        &self,
        name: impl AsRef<Path>,
    ) -> Result<Option<T>, Error> {
        let path = &self.path(name);
        let bytes = match std::fs::read(path) {
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => return Ok(None),
            other => other.map_err(|error| Error::input(path, error))?,
        };
        let damaged = |error| {
            let cause =
                format!("the file is damaged ({error}); delete it and run the command again");
            Error::input(path, cause)
        };
        let value: Value = serde_json::from_slice(&bytes).map_err(damaged)?;
        if value["format_version"] != FORMAT_VERSION {
            let found = &value["format_version"];
            let cause =
                format!("the file has format {found}, and this build reads {FORMAT_VERSION}");
            return Err(Error::input(path, cause));
        }
        serde_json::from_value(value).map(Some).map_err(damaged)
    }
}
