//! `prizecut solve --certificate`.

use std::fmt;
use std::path::{Path, PathBuf};

use serde_json::value::{RawValue, to_raw_value};

use super::failure::Failure;
use super::output::{OutputFile, shell_word, warn};
use super::progress::ProgressLine;
use crate::certificate::{self, Certificate, CertificateError};
use crate::formats::{Description, InputFormat, Network};
use crate::{Instance, Objective, Options, Pipeline, Solution};

/// Rounding alone leaves a smaller gap than this.
const NEGLIGIBLE: f64 = 1e-9;

/// Where a proof goes.
pub(super) struct Destination {
    proof: PathBuf,
    /// The STP file that it is about; and whether that is to be written too.
    instance: PathBuf,
    is_restated: bool,
}

/// A proof, and the files to check it with. It displays as lines of the summary.
pub(super) struct Written(Certificate, Destination);

/// Whether the checker takes an STP file for the instance that the solver has read.
fn is_read_alike(file: &Path, instance: &Instance) -> bool {
    let is_usual = instance.is_plain()
        && instance.objective() == Objective::Net
        && instance.tree_cost().is_none()
        && instance.vertices().all(|v| !instance.is_excluded(v));
    is_usual || crate::verify::can_read(file)
}

impl Destination {
    /// Checks now that the files can be written, and are none of the command's `others`.
    pub fn prepare(
        path: &Path,
        problem: &Description,
        network: &Network,
        others: &[&PathBuf],
    ) -> Result<Self, Failure> {
        let prepare = |path: &Path| {
            let whole =
                |path: &Path| path.canonicalize().or_else(|_| std::path::absolute(path)).ok();
            match others.iter().any(|other| whole(other) == whole(path)) {
                true => {
                    Err(Failure::Usage(format!("{} is named for two purposes", path.display())))
                }
                false => OutputFile::prepare(path, &problem.paths()),
            }
        };
        prepare(path)?;
        let is_stp = network.format() == Some(InputFormat::Stp) && problem.file.is_file();
        if is_stp
            && problem.is_file_alone()
            && is_read_alike(&problem.file, &network.input.instance)
        {
            return Ok(Self {
                proof: path.into(),
                instance: problem.file.clone(),
                is_restated: false,
            });
        }
        let instance = PathBuf::from([path.as_os_str(), ".stp".as_ref()].join("".as_ref()));
        prepare(&instance)?;
        Ok(Self { proof: path.into(), instance, is_restated: true })
    }

    pub fn is_restated(&self) -> bool {
        self.is_restated
    }

    /// `draft` is the folder in which the proof is saved as it goes.
    pub fn write(
        self,
        task: (&Instance, &Pipeline, &Solution),
        mut options: Options,
        draft: Option<&Path>,
    ) -> Result<Written, Failure> {
        let progress = ProgressLine::attach(&mut options, "proof: ");
        let restated = self.is_restated.then_some(&*self.instance);
        let written = certificate::write_with(task, &options, (&self.proof, restated), draft);
        drop(progress);
        let written = written.map_err(|error| match error {
            CertificateError::Refuted { .. } | CertificateError::Feasible { .. } => {
                Failure::Refuted(format!(
                    "{error}. `prizecut audit` with the same flags finds out which"
                ))
            }
            _ => Failure::Unfinished(error.to_string()),
        })?;
        if let Some((bound, wanted)) = written.bound.zip(task.2.bound) {
            let again = if draft.is_some() { "; the same command goes on with it" } else { "" };
            if written.is_cut_short {
                warn(format!("the proof was stopped, and shows only the bound {bound}{again}"));
            } else if bound.relative_distance(wanted) > NEGLIGIBLE {
                warn(format!(
                    "the proof shows only the bound {bound}, since it knows the limits only by their rows"
                ));
            }
        }
        if written.has_cut_values {
            warn(format!(
                "{} has values that were cut to 18 digits, and the proof is about those",
                self.instance.display()
            ));
        }
        if !written.trusted.is_empty() {
            let names = Vec::from_iter(written.trusted.keys().map(String::as_str)).join(", ");
            warn(format!(
                "the proof trusts {names}; it does without what the setting `proof.without` lists"
            ));
        }
        Ok(Written(written, self))
    }
}

impl Written {
    pub fn json(&self) -> Option<Box<RawValue>> {
        #[derive(serde::Serialize)]
        struct Json<'a> {
            proof: String,
            instance: String,
            bound: Option<Box<RawValue>>,
            cut_short: bool,
            cut_values: bool,
            trusted: &'a std::collections::BTreeMap<String, u64>,
            left_out: &'a std::collections::BTreeMap<String, String>,
            bytes: u64,
            seconds: f64,
        }
        let Self(own, files) = self;
        let json = Json {
            proof: files.proof.display().to_string(),
            instance: files.instance.display().to_string(),
            bound: own.bound.and_then(|bound| RawValue::from_string(bound.to_string()).ok()),
            cut_short: own.is_cut_short,
            cut_values: own.has_cut_values,
            trusted: &own.trusted,
            left_out: &own.left_out,
            bytes: own.bytes,
            seconds: own.elapsed.as_secs_f64(),
        };
        to_raw_value(&json).ok()
    }
}

impl fmt::Display for Written {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(Certificate { bytes, elapsed, .. }, Destination { proof, instance, .. }) = self;
        writeln!(f, "proof      {bytes} bytes, in {:.3} s of that time", elapsed.as_secs_f64())?;
        write!(f, "check it   prizecut-verify {} {}", shell_word(instance), shell_word(proof))
    }
}
