//! Runs one process under limits.

use std::fs::File;
use std::io::{self, Read, Seek};

use std::process::{Command, ExitStatus};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use prizecut_core::Interrupt;

use super::platform::{Group, was_terminated};
use crate::study::Limits;

const POLL: Duration = Duration::from_millis(20);
/// If a poll takes longer than this, the runner was suspended or frozen, or the machine stood still.
const STANDSTILL: Duration = Duration::from_millis(500);
/// Only the end of a longer output is kept.
const MAX_OUTPUT: u64 = 1 << 30;

/// Why the process was killed.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kill {
    Time,
    /// By us, or by the kernel.
    Memory,
    Interrupt,
    Suspension,
}

pub(super) struct Finished {
    pub status: ExitStatus,
    pub killed: Option<Kill>,
    pub seconds: f64,
    pub stdout: String,
    pub stderr: String,
}

/// `None` if the process or this runner was suspended meanwhile, which makes its time meaningless.
pub(super) fn supervise(
    command: &mut Command,
    limits: &Limits,
    interrupt: &Interrupt,
) -> io::Result<Option<Finished>> {
    // Files, not pipes: nothing has to read along, and a stray grandchild cannot hold us up.
    let (stdout, stderr) = (tempfile::tempfile()?, tempfile::tempfile()?);
    command.stdout(stdout.try_clone()?).stderr(stderr.try_clone()?);
    let (memory_kills, start) = (kernel_memory_kills(), Instant::now());
    let (group, id) = Group::start(command)?;
    let mut polled = Instant::now();
    let (sender, receiver) = mpsc::channel();
    std::thread::Builder::new().spawn(move || {
        loop {
            let change = group.next_change();
            let goes_on = matches!(change, Ok(None));
            if sender.send((change, start.elapsed())).is_err() || !goes_on {
                break;
            }
        }
    })?;

    let mut killed = None;
    let (status, elapsed) = loop {
        let news = match receiver.recv_timeout(POLL) {
            Ok((change, elapsed)) => Some(change?.map(|status| (status, elapsed))),
            Err(mpsc::RecvTimeoutError::Timeout) => None,
            Err(error) => return Err(io::Error::other(error)),
        };
        let stood_still = std::mem::replace(&mut polled, Instant::now()).elapsed() > STANDSTILL;
        let suspension = (stood_still || news == Some(None)).then_some(Kill::Suspension);
        killed = killed.or(suspension);
        if let Some(Some(end)) = news {
            break end;
        }
        let reasons = [
            (interrupt.is_raised(), Kill::Interrupt),
            (start.elapsed().as_secs_f64() > limits.hard_seconds(), Kill::Time),
            (limits.megabytes.is_some_and(|limit| resident_megabytes(id) > limit), Kill::Memory),
        ];
        killed = killed.or(reasons.iter().find(|reason| reason.0).map(|reason| reason.1));
        if killed.is_some() {
            group.kill();
        }
    };
    if killed == Some(Kill::Suspension) {
        return Ok(None);
    } else if was_terminated(status, true) && kernel_memory_kills() > memory_kills {
        killed.get_or_insert(Kill::Memory);
    }
    let (stdout, stderr) = (read_back(stdout)?, read_back(stderr)?);
    Ok(Some(Finished { status, killed, seconds: elapsed.as_secs_f64(), stdout, stderr }))
}

/// How many processes Linux has killed for want of memory, in the machine or in a control group.
fn kernel_memory_kills() -> Option<u64> {
    let counters = std::fs::read_to_string("/proc/vmstat").ok()?;
    counters.lines().find_map(|line| line.strip_prefix("oom_kill ")?.parse().ok())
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
