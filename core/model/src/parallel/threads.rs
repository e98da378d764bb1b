//! The threads of a run: one pool for all of its work, and how a job borrows it.
//!
//! rayon does the stealing and the sleeping. On top of it, work is [shared](Threads::share) with
//! whoever is idle, sent off as an [errand](Threads::with_courier), or done by a
//! [team](Threads::team).

use std::cell::RefCell;
use std::num::NonZeroUsize;
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

use rayon::ThreadPool;

use super::MIN_SIZE;
use super::placement::Placement;
use super::seats::{Post, Rank, Seats};

/// A job on fewer edges than this may be over before it needs a second thread.
const MIN_HOSTED: usize = 1 << 11;

thread_local! {
    static LENT: RefCell<Option<Arc<Threads>>> = const { RefCell::new(None) };
}

/// Runs the whole life of a thread, which it is given.
type Host = fn(Box<dyn FnOnce() + Send>);

static HOST: OnceLock<Host> = OnceLock::new();

/// Lets every thread that is started from now on live inside a function. An interpreter that the
/// threads call can then keep its state for each. Only the first host counts.
pub fn host_threads(host: Host) {
    HOST.get_or_init(|| host);
}

fn spawn(thread: rayon::ThreadBuilder) -> std::io::Result<()> {
    let host = HOST.get().copied().unwrap_or(|life| life());
    let builder = std::thread::Builder::new().name(format!("worker-{}", thread.index()));
    builder.spawn(move || host(Box::new(|| thread.run()))).map(drop)
}

/// The threads of a run, counted and started when first needed.
pub struct Threads {
    wanted: Option<NonZeroUsize>,
    count: OnceLock<usize>,
    pool: OnceLock<Option<Pool>>,
    pub(super) no_team_until: Mutex<Option<Instant>>,
}

pub(super) struct Pool {
    pub threads: ThreadPool,
    pub seats: Seats,
    /// Whether it has more threads than the process has cores.
    pub is_oversubscribed: bool,
    placement: Placement,
}

impl Pool {
    /// Calls `work` with this thread's post. One that has none takes the lead.
    pub fn seated<R>(&self, work: impl FnOnce(Post) -> R) -> R {
        match self.seats.post() {
            Some(post) => work(post),
            None => self.seats.insist().occupy(Rank { is_urgent: true, depth: 0 }, true, work),
        }
    }
}

impl Threads {
    /// With `None`, as many as the process may use.
    pub fn new(wanted: Option<NonZeroUsize>) -> Arc<Self> {
        let (count, pool, no_team_until) = Default::default();
        Arc::new(Self { wanted, count, pool, no_team_until })
    }

    /// How many there are.
    pub fn count(&self) -> usize {
        *self.count.get_or_init(|| thread_count(self.wanted))
    }

    /// `None` if there is one thread, or the system grants no more.
    pub(super) fn started(&self) -> Option<&Pool> {
        let start = || {
            let builder = rayon::ThreadPoolBuilder::new().spawn_handler(spawn);
            let threads = builder.num_threads(self.count()).build().ok()?;
            let (seats, placement) = (Seats::new(self.count()), Placement::of(&threads));
            let is_oversubscribed = self.wanted.is_some() && self.count() > thread_count(None);
            Some(Pool { threads, seats, is_oversubscribed, placement })
        };
        self.pool.get_or_init(|| (self.count() > 1).then(start)?).as_ref()
    }

    /// The same, but `None` until something has needed them.
    pub(super) fn running(&self) -> Option<&Pool> {
        self.pool.get()?.as_ref()
    }

    /// The number of this thread among them, if it is one.
    pub fn place(&self) -> Option<usize> {
        self.running()?.threads.current_thread_index()
    }

    /// For how long they have had nothing to do since they were started, all together.
    pub fn idle_time(&self) -> Duration {
        self.running().map_or(Duration::ZERO, |pool| pool.seats.idle_time())
    }

    /// Lets the loops in a job on a graph of this size use these threads.
    pub fn run<R: Send>(self: &Arc<Self>, size: usize, work: impl FnOnce() -> R + Send) -> R {
        self.host(size, || if size >= MIN_SIZE { self.lend(work) } else { work() })
    }

    /// Moves a job to one of these threads, if it is large or they are there anyway. Each of its
    /// loops then has one thread fewer to wake, and waits for the others without falling asleep.
    pub fn host<R: Send>(&self, size: usize, work: impl FnOnce() -> R + Send) -> R {
        let pool = if size >= MIN_HOSTED { self.started() } else { self.running() };
        match pool.filter(|pool| pool.seats.post().is_none()) {
            Some(pool) => pool.threads.install(|| {
                pool.placement.clear_this_core();
                let result = pool.seated(|_| work());
                pool.placement.release();
                result
            }),
            None => work(),
        }
    }

    pub(super) fn lend<R>(self: &Arc<Self>, work: impl FnOnce() -> R) -> R {
        let _loan = Loan(LENT.replace(Some(Arc::clone(self))));
        work()
    }
}

/// Puts back what was lent before, even after a panic.
struct Loan(Option<Arc<Threads>>);

impl Drop for Loan {
    fn drop(&mut self) {
        let lent = LENT.replace(self.0.take());
        let pool = lent.as_ref().and_then(|lent| lent.running());
        if let Some(pool) = pool.filter(|pool| pool.seats.post().is_none()) {
            pool.placement.release();
        }
    }
}

/// Keeps the threads that were lent to this one from work that it takes up while it waits.
pub(super) fn unlent<R>(work: impl FnOnce() -> R) -> R {
    let _loan = Loan(LENT.take());
    work()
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
    work(threads.as_deref().and_then(Threads::started).map(|pool| {
        if pool.seats.post().is_none_or(|post| post.is_lead) {
            pool.placement.clear_this_core();
        }
        &pool.threads
    }))
}
