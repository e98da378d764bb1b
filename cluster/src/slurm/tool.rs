//! Runs one of Slurm's commands.

use std::fs::File;
use std::io;

use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use prizecut_core::Interrupt;

/// A command that takes longer is given up. Slurm's own time-outs are far shorter by default.
const TIME_OUT: Duration = Duration::from_secs(180);
const POLL: Duration = Duration::from_millis(5);

/// What `sbatch` says, before it sleeps and tries again for minutes, if `MaxJobCount` is reached.
const RETRYING: &str = "retrying";
/// Slurm's names for the limits on submitted jobs have these, as in `QOSMaxSubmitJobPerUserLimit`.
const SUBMIT_LIMITS: [&str; 2] = ["MaxSubmit", "GrpSubmit"];
/// What any command says if the controller is busy or away.
const UNREACHABLE: [&str; 4] =
    ["timed out", "Unable to contact", "Zero Bytes", "temporarily unavailable"];

/// What it says if the controller has turned the request away for now.
const PUT_OFF: [&str; 2] = ["Rate limit exceeded", "standby mode"];

/// Why a command has no output.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Refusal {
    /// It could not be started.
    Absent,
    /// The queue has no room for so many jobs.
    Full,
    /// The request has had no effect, and may be repeated.
    PutOff,
    /// No answer came, so a request may or may not have arrived.
    Silent,
    Other,
}

/// The standard output; or why there is none, and in what words.
pub(super) fn run(
    command: &mut Command,
    interrupt: &Interrupt,
) -> Result<String, (Refusal, String)> {
    // These would hide jobs from a listing, or keep sbatch until its job has ended.
    let is_harmful = |name: &str| {
        name.starts_with("SQUEUE_") || name.starts_with("SCANCEL_") || name == "SBATCH_WAIT"
    };
    for (name, _) in std::env::vars_os().filter(|own| own.0.to_str().is_some_and(is_harmful)) {
        command.env_remove(name);
    }
    let outcome = watch(command, interrupt);
    let outcome = outcome.unwrap_or_else(|e| Err((Refusal::Absent, format!("cannot run it: {e}"))));
    outcome.map_err(|(refusal, words)| {
        let program = command.get_program().to_string_lossy();
        let prefix = format!("{program}: error: ");
        let lines: Vec<_> = words.lines().map(|line| line.trim_start_matches(&prefix)).collect();
        (refusal, format!("{program}: {}", lines.join("; ")))
    })
}

fn watch(
    command: &mut Command,
    interrupt: &Interrupt,
) -> io::Result<Result<String, (Refusal, String)>> {
    let (stdout, stderr) = (tempfile::tempfile()?, tempfile::tempfile()?);
    command.stdin(Stdio::null()).stdout(stdout.try_clone()?).stderr(stderr.try_clone()?);
    let (start, mut child) = (Instant::now(), command.spawn()?);
    let refusal = loop {
        let (status, words) = (child.try_wait()?, text(&stderr)?);
        let says = |signs: &[&str]| signs.iter().any(|sign| words.contains(sign));
        let waited = start.elapsed();
        match status {
            Some(status) if status.success() => return Ok(Ok(text(&stdout)?)),
            _ if says(&[RETRYING]) => {
                break (Refusal::Full, "the queue is full (MaxJobCount)".into());
            }
            Some(_) if says(&SUBMIT_LIMITS) => break (Refusal::Full, words),
            Some(_) if says(&UNREACHABLE) => break (Refusal::Silent, words),
            Some(_) if says(&PUT_OFF) => break (Refusal::PutOff, words),
            Some(status) if words.trim().is_empty() => break (Refusal::Other, status.to_string()),
            Some(_) => break (Refusal::Other, words),
            // After an interrupt, a command still gets the time to wind the jobs down.
            None if waited > TIME_OUT / if interrupt.is_raised() { 60 } else { 1 } => {
                break (Refusal::Silent, format!("no answer in {} s", waited.as_secs()));
            }
            None => std::thread::sleep(POLL),
        }
    };
    // It may have ended by itself.
    let _ = child.kill();
    child.wait()?;
    Ok(Err(refusal))
}

fn text(file: &File) -> io::Result<String> {
    let mut bytes = vec![0; file.metadata()?.len() as usize];
    crate::platform::read_from_start(file, &mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into())
}
