//! What the solver's own code shares among threads, beyond plain loops.

use std::num::NonZeroUsize;
use std::sync::{Mutex, MutexGuard, PoisonError};

use rayon::ThreadPool;

use super::threads::{Threads, with_pool};

/// Locks a mutex. No component runs under one of ours, so a panic leaves its contents whole.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// How many threads a job of this size gets.
pub fn width(size: usize) -> usize {
    with_pool(size, |pool| pool.map_or(1, ThreadPool::current_num_threads))
}

/// Does `job` on this thread while the others `work` on the items, and then helps them.
pub fn beside<T, R>(
    size: usize,
    job: impl FnOnce() -> R,
    items: impl ExactSizeIterator<Item = T> + Send,
    work: impl Fn(T) + Sync,
) -> R {
    let (count, items) = (items.len(), Mutex::new(items));
    let drain = || std::iter::from_fn(|| lock(&items).next()).for_each(&work);
    let own_share = || {
        let result = job();
        drain();
        result
    };
    with_pool(size, |pool| match pool {
        Some(pool) => pool.in_place_scope(|scope| {
            (0..count.min(pool.current_num_threads() - 1)).for_each(|_| scope.spawn(|_| drain()));
            // The threads are taken, so loops within the job stay on this one.
            Threads::new(Some(NonZeroUsize::MIN)).lend(own_share)
        }),
        None => own_share(),
    })
}
