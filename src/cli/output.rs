//! Where results go: standard output, or a file that is written whole or not at all.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use prizecut_core::AtomicFile;

use super::failure::Failure;

/// Prints a result. A reader that has gone away, as `head` does, is no error.
pub(super) fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
    let mut out = BufWriter::new(io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::Output(format!("cannot write the result: {error}")))
        }
        _ => Ok(()),
    }
}

/// Prints a line of progress. What it quotes from logs and names cannot steer the terminal.
pub(super) fn say(line: impl std::fmt::Display) {
    let _ = writeln!(io::stderr(), "{}", line.to_string().replace(char::is_control, " "));
}

pub(super) fn warn(warning: impl std::fmt::Display) {
    let _ = writeln!(io::stderr(), "warning: {warning}");
}

/// A file to be written later.
pub(super) struct OutputFile(AtomicFile, PathBuf);

impl OutputFile {
    /// Checks now that the file can be written, and that it is not an input.
    pub fn prepare(path: &Path, inputs: &[&Path]) -> Result<Self, Failure> {
        let real = path.canonicalize().ok();
        if real.is_some() && inputs.iter().any(|input| input.canonicalize().ok() == real) {
            return Err(Failure::Usage(format!(
                "{} is the input: not overwriting it",
                path.display()
            )));
        }
        let file =
            AtomicFile::new(path).map_err(|error| Failure::Usage(unwritable(path, &error)))?;
        Ok(Self(file, path.into()))
    }

    pub fn write(
        &self,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Failure> {
        self.0.write(write).map_err(|error| Failure::Output(unwritable(&self.1, &error)))
    }
}

fn unwritable(path: &Path, error: &io::Error) -> String {
    format!("cannot write {}: {error}", path.display())
}

/// A word as a shell must be given it.
pub(super) fn shell_word(word: impl AsRef<std::ffi::OsStr>) -> String {
    let word = word.as_ref().to_string_lossy();
    shlex::try_quote(&word).map_or_else(|_| word.to_string(), String::from)
}
