//! Files that are replaced whole or not at all.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

/// A path that has been found writable.
#[derive(Clone, Debug)]
pub struct AtomicFile {
    path: PathBuf,
    /// A device or a pipe is written in place, since renaming would replace it.
    special: bool,
}

impl AtomicFile {
    /// Checks that the path can be written, and changes nothing. A link stands for its target.
    pub fn new(path: &Path) -> io::Result<Self> {
        let kind = path.metadata().ok().map(|metadata| metadata.file_type());
        if kind.is_some_and(|kind| kind.is_dir()) {
            return Err(io::ErrorKind::IsADirectory.into());
        }
        if kind.is_some_and(|kind| !kind.is_file()) {
            return Ok(Self { path: path.into(), special: true });
        }
        let file =
            Self { path: path.canonicalize().unwrap_or_else(|_| path.into()), special: false };
        file.temporary().map(|_| file).map_err(|error| match error.kind() {
            kind @ io::ErrorKind::NotFound => io::Error::new(kind, "its folder does not exist"),
            _ => error,
        })
    }

    /// Replaces the file by what `write` writes, once all of that is on disk.
    pub fn write(&self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
        self.replace(write, File::sync_all)
    }

    /// The same without waiting for the disk, for a file that shows if a crash has damaged it.
    pub(crate) fn write_unsynced(
        &self,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<()> {
        self.replace(write, |_| Ok(()))
    }

    /// The folder of an ordinary file.
    pub(crate) fn folder(&self) -> Option<&Path> {
        let folder = self.path.parent().filter(|folder| !folder.as_os_str().is_empty());
        (!self.special).then(|| folder.unwrap_or(Path::new(".")))
    }

    fn replace(
        &self,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
        sync: fn(&File) -> io::Result<()>,
    ) -> io::Result<()> {
        let fill = |file: &File| {
            let mut out = BufWriter::new(file);
            write(&mut out).and_then(|()| out.flush())
        };
        if self.special {
            return fill(&File::create(&self.path)?);
        }
        let temporary = self.temporary()?;
        fill(temporary.as_file())?;
        sync(temporary.as_file())?;
        temporary.persist(&self.path).map(drop).map_err(|error| error.error)
    }

    fn temporary(&self) -> io::Result<NamedTempFile> {
        // Opened as any new file is, so that it gets the usual permissions.
        let file = tempfile::Builder::new()
            .prefix(".prizecut")
            .make_in(self.folder().unwrap_or(Path::new(".")), |path| File::create_new(path));
        // The cause without the temporary name, which means nothing to the user.
        file.map_err(|error| error.kind().into())
    }
}
