//! Runs one process under limits.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::os::unix::process::CommandExt;
use std::process::{Command, ExitStatus};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use prizecut_core::Interrupt;
use rustix::process::{Pid, Signal, kill_process_group};

use crate::study::Limits;

const POLL: Duration = Duration::from_millis(20);
/// Only the end of a longer output is kept.
const MAX_OUTPUT: u64 = 1 << 30;

/// Why the process was killed.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kill {
    Time,
    Memory,
    Interrupt,
}

pub(super) struct Finished {
    pub status: ExitStatus,
    pub killed: Option<Kill>,
    pub seconds: f64,
    pub stdout: String,
    pub stderr: String,
}

pub(super) fn supervise(
    command: &mut Command,
    limits: &Limits,
    interrupt: &Interrupt,
) -> io::Result<Finished> {
    // Files, not pipes: nothing has to read along, and a stray grandchild cannot hold us up.
    let (stdout, stderr) = (tempfile::tempfile()?, tempfile::tempfile()?);
    command.stdout(stdout.try_clone()?).stderr(stderr.try_clone()?).process_group(0);
    let start = Instant::now();
    let mut child = command.spawn()?;
    let (pid, id) = (Pid::from_child(&child), child.id());
    let (sender, receiver) = mpsc::channel();
    std::thread::Builder::new().spawn(move || sender.send((child.wait(), start.elapsed())))?;

    let mut killed = None;
    let (status, elapsed) = loop {
        match receiver.recv_timeout(POLL) {
            Ok(end) => break end,
            Err(mpsc::RecvTimeoutError::Timeout) => {}
            Err(error) => return Err(io::Error::other(error)),
        }
        let reasons = [
            (interrupt.is_raised(), Kill::Interrupt),
            (start.elapsed().as_secs_f64() > limits.hard_seconds(), Kill::Time),
            (limits.megabytes.is_some_and(|limit| resident_megabytes(id) > limit), Kill::Memory),
        ];
        if let Some(&(_, reason)) = reasons.iter().find(|reason| reason.0) {
            killed.get_or_insert(reason);
            // It may have ended by itself just now.
            let _ = kill_process_group(pid, Signal::KILL);
        }
    };
    let seconds = elapsed.as_secs_f64();
    Ok(Finished {
        status: status?,
        killed,
        seconds,
        stdout: read_back(stdout)?,
        stderr: read_back(stderr)?,
    })
}

/// The memory of a process and its descendants, where the system tells.
fn resident_megabytes(id: u32) -> u64 {
    let read =
        |name: String| std::fs::read_to_string(format!("/proc/{id}/{name}")).unwrap_or_default();
    let (status, children) = (read("status".into()), read(format!("task/{id}/children")));
    let kilobytes = status
        .lines()
        .find_map(|line| line.strip_prefix("VmRSS:")?.split_whitespace().next()?.parse().ok());
    let children = children.split_whitespace().filter_map(|child| child.parse().ok());
    kilobytes.unwrap_or(0u64) / 1024 + children.map(resident_megabytes).sum::<u64>()
}

fn read_back(mut file: File) -> io::Result<String> {
    file.seek(io::SeekFrom::Start(file.metadata()?.len().saturating_sub(MAX_OUTPUT)))?;
    let mut bytes = Vec::new();
    file.read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into())
}
