//! Keeps a pool's threads off the core of the thread that they help.
//!
//! Linux tends to wake a thread on the core of the one that wakes it, above all in a virtual
//! machine, and takes milliseconds to move it to an idle one. A loop is over by then. No thread is
//! tied to a core, so several runs can still share a machine.

pub(super) use platform::Placement;

#[cfg(target_os = "linux")]
mod platform {
    use std::sync::Mutex;

    use rayon::ThreadPool;
    use rustix::thread::{CpuSet, Pid, gettid, sched_getaffinity, sched_getcpu, sched_setaffinity};

    use crate::parallel::lock;

    pub struct Placement {
        threads: Vec<Pid>,
        /// The cores that the threads started with, if there are enough for all.
        allowed: Option<CpuSet>,
        /// The core that is being kept clear.
        cleared: Mutex<Option<usize>>,
    }

    impl Placement {
        pub fn of(pool: &ThreadPool) -> Self {
            let threads = pool.broadcast(|_| gettid());
            let is_enough = |cores: &CpuSet| cores.count() as usize >= threads.len();
            let allowed = sched_getaffinity(None).ok().filter(is_enough);
            Self { threads, allowed, cleared: Mutex::new(None) }
        }

        pub fn clear_this_core(&self) {
            let Some(mut others) = self.allowed else { return };
            let core = sched_getcpu();
            if core < CpuSet::MAX_CPU && lock(&self.cleared).replace(core) != Some(core) {
                others.unset(core);
                self.confine(&others);
            }
        }

        pub fn release(&self) {
            if let (Some(allowed), Some(_)) = (&self.allowed, lock(&self.cleared).take()) {
                self.confine(allowed);
            }
        }

        /// A refusal costs only time.
        fn confine(&self, cores: &CpuSet) {
            let own = gettid();
            for &thread in self.threads.iter().filter(|&&thread| thread != own) {
                let _ = sched_setaffinity(Some(thread), cores);
            }
        }
    }
}

#[cfg(not(target_os = "linux"))]
mod platform {
    pub struct Placement;

    impl Placement {
        pub fn of(_: &rayon::ThreadPool) -> Self {
            Self
        }

        pub fn clear_this_core(&self) {}

        pub fn release(&self) {}
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use rustix::thread::sched_getaffinity;

    use super::*;

    #[test]
    fn helpers_give_up_one_core_until_they_are_released() {
        let cores = sched_getaffinity(None).unwrap().count();
        let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
        let (placement, counts) =
            (Placement::of(&pool), || pool.broadcast(|_| sched_getaffinity(None).unwrap().count()));
        placement.clear_this_core();
        assert_eq!(counts(), [(cores - 1).max(1); 2]);
        assert_eq!(sched_getaffinity(None).unwrap().count(), cores);
        placement.release();
        assert_eq!(counts(), [cores; 2]);
    }
}
