//! One run, from its files to its stored result.

use std::ffi::OsString;

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use prizecut_core::{Decimal, Instance, Interrupt};

use super::answer::read_own;
use super::platform::was_terminated;
use super::process::{Finished, Kill, supervise};
use super::{proof, solutions};
use crate::build::host_and_cpu;
use crate::plan::{RUN_SETTINGS, Run, Solver, pipeline_name};
use crate::record::{Answer, CRASHED, OUT_OF_MEMORY, Record, TIMED_OUT};
use crate::study::{Limits, stp_text};
use crate::{Build, Error, Store, digest};

/// The most characters of a failed run's standard error that are kept.
const MAX_MESSAGE: usize = 500;

/// A run that is suspended begins again at once, up to so many times in all.
const MAX_ATTEMPTS: usize = 3;

/// Stores the run's result, unless something from outside has disturbed it.
pub(super) fn execute(store: &Store, run: Run<'_>, interrupt: &Interrupt) -> Result<(), Error> {
    let (file, instance) = prepare(store, run)?;
    let (mut command, mut record) = command(store, run, &file, &instance)?;
    // With the lock, so that no other runner starts while the process takes up cores.
    command.stdin(store.folder.lock().map_or(Stdio::null(), Stdio::from));
    let program = PathBuf::from(command.get_program());
    let limits = Limits { seconds: run.seconds, ..store.plan.limits.clone() };
    let attempts = (0..MAX_ATTEMPTS).map(|_| supervise(&mut command, &limits, interrupt));
    let undisturbed = attempts.filter_map(Result::transpose).next().transpose();
    let Some(finished) = undisturbed.map_err(|error| Error::system(&program, error))? else {
        let cause =
            format!("it was suspended {MAX_ATTEMPTS} times in a row, so it has no true time");
        return store.note_loss(run.key, &cause);
    };

    run.variant.check_files()?;
    let answer = match &run.variant.solver {
        Solver::Pipeline(_) => read_own(&finished.stdout, &instance),
        Solver::Outside { patterns, .. } => {
            patterns.read(&finished.stdout).map(|answer| (answer, None))
        }
    };
    match answer.filter(|_| finished.status.success()) {
        Some(answer) => (record.answer, record.fault) = answer,
        None => (record.answer, record.message) = failure(&finished),
    }
    // What a signal from the user or the scheduler cut short is no result, and is run again.
    let is_killed = finished.killed.is_none() && was_terminated(finished.status, false);
    if interrupt.is_raised() {
        return Ok(());
    } else if is_killed || record.answer.status == "interrupted" {
        let how = if is_killed { finished.status.to_string() } else { "a signal".into() };
        return store.note_loss(run.key, &format!("it was ended from outside, by {how}"));
    }
    let is_ours = matches!(run.variant.solver, Solver::Pipeline(_));
    if is_ours && !record.has_failed() && record.fault.is_none() {
        record.solutions = solutions::keep(store, run, &instance, &finished.stdout)?;
        if run.variant.certifies {
            proof::check(&file, &store.proof(run), &mut record);
        }
    }
    (record.host, record.cpu) = host_and_cpu();
    (record.run, record.seconds) = (run.to_string(), finished.seconds);
    store.save_result(run.key, &record)
}

/// The file that the solver gets, plain and permuted, and the instance in it.
fn prepare(store: &Store, run: Run<'_>) -> Result<(PathBuf, Instance), Error> {
    let mut text = run.instance.source.text()?;
    if digest(&text) != run.instance.hash {
        return Err(Error::Input(format!(
            "{} has changed since the study began",
            run.instance.name
        )));
    }
    let mut instance = run.instance.source.parse(&text)?;
    if run.permutation > 0 {
        instance = instance.permuted(run.permutation);
        text = stp_text(&instance)?;
    }
    Ok((store.folder.provide(&run.instance_name(), &text)?, instance))
}

/// The command, and a record that says which program it runs.
fn command(
    store: &Store,
    run: Run<'_>,
    file: &Path,
    instance: &Instance,
) -> Result<(Command, Record), Error> {
    let (plan, limits) = (&store.plan, &store.plan.limits);
    let values = [
        Some(run.seed.to_string()),
        Some(run.variant.threads.to_string()),
        Some(run.seconds.to_string()),
        limits.nodes.map(|nodes| nodes.to_string()),
        limits.megabytes.map(|megabytes| format!("{megabytes}M")),
    ];
    let values =
        RUN_SETTINGS.into_iter().zip(values).filter_map(|(name, value)| Some((name, value?)));
    match &run.variant.solver {
        Solver::Pipeline(toml) => {
            let config = store.folder.provide(&pipeline_name(toml), toml.as_bytes())?;
            let build = plan.build_of(run.variant);
            let mut command = Command::new(store.folder.executable(&build.hash));
            let task: &[&str] =
                if plan.presolve_only { &["reduce"] } else { &["solve", "--history"] };
            command.args(task).args(["--json", "--config"]).arg(config).arg(file);
            // Presolve has no nodes, and only the runner watches its memory.
            let values = values.take(if plan.presolve_only { 3 } else { usize::MAX });
            command.args(values.map(|(name, value)| format!("--{name}={value}")));
            if run.variant.certifies {
                let folder = store.folder.path("proofs");
                std::fs::create_dir_all(&folder).map_err(|error| Error::system(&folder, error))?;
                command.arg("--certificate").arg(store.proof(run));
            }
            let Build { hash, version, commit, .. } = build.clone();
            Ok((
                command,
                Record { build: hash, version: Some(version), commit, ..Record::default() },
            ))
        }
        Solver::Outside { program, hash, arguments, .. } => {
            let fill = |template: &String| {
                let template = template.replace("{problem-kind}", kind(instance));
                let text = values.clone().fold(template, |text, (name, value)| {
                    text.replace(&format!("{{{name}}}"), &value)
                });
                // Last, and as it is, so that nothing in the path is taken for a placeholder.
                text.split("{file}").map(OsString::from).collect::<Vec<_>>().join(file.as_os_str())
            };
            let mut command = Command::new(program);
            command.args(arguments.iter().map(fill));
            Ok((command, Record { build: hash.clone(), ..Record::default() }))
        }
    }
}

/// The problem's usual abbreviation.
fn kind(instance: &Instance) -> &'static str {
    let has_prize = |v| !instance.is_fixed(v) && instance.prize(v) != Decimal::ZERO;
    match instance.maximises() {
        true => "mwcs",
        false if instance.vertices().any(has_prize) => "pcstp",
        false => "stp",
    }
}

fn failure(finished: &Finished) -> (Answer, Option<String>) {
    let says = |sign: &&str| finished.stderr.contains(sign);
    let refused =
        ["memory allocation of", "bad_alloc", "memory limit was reached"].iter().any(says);
    let status = match finished.killed {
        Some(Kill::Time) => TIMED_OUT,
        Some(Kill::Memory) => OUT_OF_MEMORY,
        _ if refused => OUT_OF_MEMORY,
        _ if says(&"time limit was reached") => TIMED_OUT,
        _ => CRASHED,
    };
    let stderr = finished.stderr.trim();
    let tail: String =
        stderr.chars().skip(stderr.chars().count().saturating_sub(MAX_MESSAGE)).collect();
    let cause = if finished.status.success() {
        "it printed no result".into()
    } else {
        finished.status.to_string()
    };
    (
        Answer { status: status.into(), ..Answer::default() },
        Some(format!("{cause}\n{tail}").trim().into()),
    )
}
