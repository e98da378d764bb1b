//! The thread on which HiGHS solves, while the worker that called it sleeps.
//!
//! HiGHS gives each thread a scheduler, whose size the first solve there fixes, and refuses any
//! later solve that asks for another. On a caller's thread, we and a program that uses HiGHS itself
//! would break each other's solves.

use std::sync::mpsc::{Sender, channel};
use std::thread::JoinHandle;

type Job = Box<dyn FnOnce() + Send>;

/// It ends when this is dropped.
pub(super) struct OwnThread(Option<(Sender<Job>, JoinHandle<()>)>);

impl OwnThread {
    /// `None` if the system grants no thread.
    pub fn start() -> Option<Self> {
        let (sender, jobs) = channel::<Job>();
        let builder = std::thread::Builder::new().name("highs".into());
        let thread = builder.spawn(move || jobs.into_iter().for_each(|job| job())).ok()?;
        Some(Self(Some((sender, thread))))
    }

    /// Waits for a job. `None` if it has panicked.
    pub fn run<R: Send + 'static>(&self, job: impl FnOnce() -> R + Send + 'static) -> Option<R> {
        let (sender, result) = channel();
        self.0.as_ref()?.0.send(Box::new(move || drop(sender.send(job())))).ok()?;
        result.recv().ok()
    }
}

impl Drop for OwnThread {
    fn drop(&mut self) {
        if let Some((sender, thread)) = self.0.take() {
            drop(sender);
            let _ = thread.join();
        }
    }
}

/// Keeps this thread on its present core until it is dropped.
///
/// For a line of its log, HiGHS begins every solve by opening two files for each core that the
/// thread may use. On a large server that takes longer than many a solve, and no option stops it.
pub(super) struct OneCore(#[cfg(target_os = "linux")] Option<rustix::thread::CpuSet>);

#[cfg(target_os = "linux")]
impl OneCore {
    pub fn keep() -> Self {
        use rustix::thread::{CpuSet, sched_getaffinity, sched_getcpu, sched_setaffinity};
        let narrow = |_: &CpuSet| {
            let (mut own, core) = (CpuSet::new(), sched_getcpu());
            core < CpuSet::MAX_CPU && {
                own.set(core);
                sched_setaffinity(None, &own).is_ok()
            }
        };
        Self(sched_getaffinity(None).ok().filter(narrow))
    }
}

#[cfg(target_os = "linux")]
impl Drop for OneCore {
    fn drop(&mut self) {
        // A refusal costs only time.
        let _ = self.0.map(|allowed| rustix::thread::sched_setaffinity(None, &allowed));
    }
}

#[cfg(not(target_os = "linux"))]
impl OneCore {
    pub fn keep() -> Self {
        Self()
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn the_thread_has_one_core_for_a_moment_and_then_all_again() {
        let cores = || rustix::thread::sched_getaffinity(None).unwrap().count();
        let thread = OwnThread::start().unwrap();
        assert_eq!(thread.run(move || (OneCore::keep(), cores()).1), Some(1));
        assert_eq!(thread.run(cores), Some(cores()));
    }
}
