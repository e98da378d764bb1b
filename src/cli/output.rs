//! Where results go: standard output, or a file that is written whole or not at all.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use flate2::Compression;
use flate2::write::GzEncoder;
use prizecut_core::AtomicFile;

use super::failure::Failure;
use crate::formats::{Format, ModelFormat};
use crate::{Instance, stp};

/// Those of files that we read or write, besides solutions and models.
const OTHER_ENDINGS: [&str; 10] =
    ["shp", "sif", "xlsx", "edgelist", "adjlist", "svg", "html", "toml", "pdf", "zip"];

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

    /// The same for an STP file, whose name must not promise something else.
    pub fn prepare_stp(path: &Path, inputs: &[&Path]) -> Result<Self, Failure> {
        let ending = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let is_taken = Format::of(path).is_ok() || OTHER_ENDINGS.contains(&ending.as_str());
        let remedy = match ModelFormat::of(path) {
            Some(_) => "`prizecut export` writes models",
            None if is_taken => "end the name in .stp",
            None => return Self::prepare(path, inputs),
        };
        let cause = format!("this command writes STP, and .{ending} means something else");
        Err(Failure::Usage(format!("{}: {cause}; {remedy}", path.display())))
    }

    pub fn write(
        &self,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Failure> {
        self.0.write(write).map_err(|error| Failure::Output(unwritable(&self.1, &error)))
    }

    /// It is packed if its name ends in `.gz`.
    pub fn write_stp(&self, instance: &Instance, remark: &str) -> Result<(), Failure> {
        self.write(|out| {
            if self.1.extension().is_none_or(|ending| !ending.eq_ignore_ascii_case("gz")) {
                return stp::write(instance, remark, out);
            }
            let mut packed = BufWriter::new(GzEncoder::new(out, Compression::default()));
            stp::write(instance, remark, &mut packed)?;
            packed.into_inner()?.finish().map(drop)
        })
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
