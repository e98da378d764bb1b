//! Has a run's certificate checked.

use std::path::{Path, PathBuf};
use std::time::Instant;

use prizecut_verify::{Claim, verify};

use crate::record::{Proof, Record};

/// Enters the verdict in the run's record. A proof that is rejected, or is about another tree, is a fault.
pub(super) fn check(instance: &Path, proof: &Path, record: &mut Record) {
    let start = Instant::now();
    // The solver restates an instance that the checker cannot read.
    let restated = PathBuf::from([proof.as_os_str(), ".stp".as_ref()].join("".as_ref()));
    let verdict = match verify(if restated.exists() { &restated } else { instance }, proof) {
        Ok(verdict) => verdict,
        Err(reason) => return record.fault = Some(format!("its proof is rejected: {reason}")),
    };
    let (objective, is_optimum) = match &verdict.claim {
        Claim::Optimal(objective) => (objective.parse().ok(), true),
        Claim::Between { objective, negligible_gap, .. } => {
            (objective.parse().ok(), negligible_gap.is_some())
        }
        _ => (None, true),
    };
    let agrees = |(own, reported): (f64, f64)| (own - reported).abs() <= 1e-12 * reported.abs();
    if objective
        .zip(record.answer.objective)
        .map_or(objective != record.answer.objective, |pair| !agrees(pair))
    {
        record.fault = Some("its proof is about another tree".into());
    }
    let (bytes, seconds) =
        (proof.metadata().map_or(0, |own| own.len()), start.elapsed().as_secs_f64());
    record.proof = Some(Proof { is_optimum, trusted: verdict.trusted, bytes, seconds });
}
