//! The threads of a run, and how a job borrows them.

use std::cell::RefCell;
use std::num::NonZeroUsize;
use std::sync::{Arc, OnceLock};

use rayon::ThreadPool;

use super::MIN_SIZE;
use super::placement::Placement;

/// A job on fewer edges than this may be over before it needs a second thread.
const MIN_HOSTED: usize = 1 << 11;

thread_local! {
    static LENT: RefCell<Option<Arc<Threads>>> = const { RefCell::new(None) };
}

/// The threads for data-parallel work, counted and started when first needed.
pub struct Threads {
    wanted: Option<NonZeroUsize>,
    count: OnceLock<usize>,
    pool: OnceLock<Option<(ThreadPool, Placement)>>,
}

impl Threads {
    /// With `None`, as many as the process may use.
    pub fn new(wanted: Option<NonZeroUsize>) -> Arc<Self> {
        Arc::new(Self { wanted, count: OnceLock::new(), pool: OnceLock::new() })
    }

    /// How many there are.
    pub fn count(&self) -> usize {
        *self.count.get_or_init(|| thread_count(self.wanted))
    }

    /// `None` if there is one thread, or the system grants no more.
    pub fn pool(&self) -> Option<&ThreadPool> {
        self.started().map(|started| &started.0)
    }

    fn started(&self) -> Option<&(ThreadPool, Placement)> {
        let start = || {
            let builder = rayon::ThreadPoolBuilder::new().thread_name(|i| format!("root-{i}"));
            let pool = builder.num_threads(self.count()).build().ok()?;
            let placement = Placement::of(&pool);
            Some((pool, placement))
        };
        self.pool.get_or_init(|| (self.count() > 1).then(start)?).as_ref()
    }

    /// Lets the loops in a job on a graph of this size use these threads.
    pub fn run<R: Send>(self: &Arc<Self>, size: usize, work: impl FnOnce() -> R + Send) -> R {
        self.host(size, || if size >= MIN_SIZE { self.lend(work) } else { work() })
    }

    /// Moves a job to one of these threads, if it is large or they are there anyway. Each of its
    /// loops then has one thread fewer to wake, and waits for the others without falling asleep.
    pub fn host<R: Send>(&self, size: usize, work: impl FnOnce() -> R + Send) -> R {
        match (size >= MIN_HOSTED || self.pool.get().is_some()).then(|| self.started()).flatten() {
            Some((pool, placement)) => pool.install(|| {
                placement.clear_this_core();
                let result = work();
                placement.release();
                result
            }),
            None => work(),
        }
    }

    /// Calls `work` on so many threads at once, this one among them.
    pub fn each_of(&self, count: usize, work: impl Fn() + Sync) {
        match (count > 1).then(|| self.pool()).flatten() {
            Some(pool) => pool.in_place_scope(|scope| {
                (1..count).for_each(|_| scope.spawn(|_| work()));
                work();
            }),
            None => work(),
        }
    }

    pub(super) fn lend<R>(self: &Arc<Self>, work: impl FnOnce() -> R) -> R {
        /// Takes the threads back, even after a panic.
        struct Loan(Option<Arc<Threads>>);
        impl Drop for Loan {
            fn drop(&mut self) {
                let lent = LENT.replace(self.0.take());
                if let Some(Some((_, placement))) = lent.as_ref().and_then(|lent| lent.pool.get()) {
                    placement.release();
                }
            }
        }
        let _loan = Loan(LENT.replace(Some(Arc::clone(self))));
        work()
    }
}

/// As many as are wanted, or else as the process may use.
pub fn thread_count(wanted: Option<NonZeroUsize>) -> usize {
    wanted.or_else(|| std::thread::available_parallelism().ok()).map_or(1, usize::from)
}

/// Lets `work` use so many threads in all to read a large STP file; with `None`, as many as the
/// process may use. A solve has the threads of its `Options` instead.
pub fn with_threads<R>(count: Option<NonZeroUsize>, work: impl FnOnce() -> R) -> R {
    Threads::new(count).lend(work)
}

/// Lets `work` use at most so many of the lent threads, and starts no more than that for it.
pub fn at_most<R>(most: usize, work: impl FnOnce() -> R) -> R {
    let lent = LENT.with_borrow(|lent| lent.as_ref().map_or(1, |threads| threads.count()));
    with_threads(NonZeroUsize::new(lent.min(most)), work)
}

/// Calls `work` with the pool, if a job of this size is to use one.
pub(super) fn with_pool<R>(size: usize, work: impl FnOnce(Option<&ThreadPool>) -> R) -> R {
    let threads = if size >= MIN_SIZE { LENT.with_borrow(Clone::clone) } else { None };
    work(threads.as_deref().and_then(Threads::started).map(|(pool, placement)| {
        placement.clear_this_core();
        pool
    }))
}
