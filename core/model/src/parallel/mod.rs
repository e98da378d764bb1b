//! Plain loops over a large graph, shared among threads.
//!
//! They use the threads that [`with_threads`] has lent to the calling one. Without any, as on the
//! workers of a search, and for small sizes, they are ordinary loops. The results are the same.

mod barrier;
pub(crate) mod crew;
pub(crate) mod errands;
mod placement;
mod seats;
pub(crate) mod sharing;
pub(crate) mod team;
pub(crate) mod threads;

mod sync {
    pub(super) use std::sync::atomic::AtomicUsize;
    pub(super) use std::thread::yield_now;
}

use std::ops::Range;

use rayon::prelude::*;

use threads::with_pool;
pub use threads::with_threads;

pub(crate) use sharing::{beside, lock, width};
pub(crate) use threads::at_most;

/// A loop with fewer turns than this is not worth waking other threads for.
const MIN_SIZE: usize = 1 << 16;
/// One thread takes on about so many turns at a time.
const TASK: usize = 1 << 13;

/// The table of `entry(i)` for `i` in `0..length`.
#[inline]
pub fn tabulate<T: Send>(length: usize, entry: impl Fn(usize) -> T + Sync + Send) -> Vec<T> {
    let mut table = Vec::new();
    refill(&mut table, length, entry);
    table
}

/// As [`tabulate`], in the memory of an older table.
#[inline]
pub fn refill<T: Send>(
    table: &mut Vec<T>,
    length: usize,
    entry: impl Fn(usize) -> T + Sync + Send,
) {
    refill_beside(table, length, entry, || {});
}

/// As [`refill`], while one thread first does another job. Returns the result of that.
#[inline]
pub fn refill_beside<T: Send, R: Send>(
    table: &mut Vec<T>,
    length: usize,
    entry: impl Fn(usize) -> T + Sync + Send,
    job: impl FnOnce() -> R + Send,
) -> R {
    table.clear();
    with_pool(length, |pool| match pool {
        Some(pool) => {
            let entries = (0..length).into_par_iter().with_min_len(TASK).with_max_len(TASK);
            pool.join(job, || entries.map(entry).collect_into_vec(table)).0
        }
        None => {
            table.extend((0..length).map(entry));
            job()
        }
    })
}

/// The result of `job`; and, if there are other threads to make it meanwhile, the table of
/// [`tabulate`]. This is for a table that may be needed after a job that has little to share.
#[inline]
pub fn tabulate_ahead<T: Send, R: Send>(
    length: usize,
    entry: impl Fn(usize) -> T + Sync + Send,
    job: impl FnOnce() -> R + Send,
) -> (R, Option<Vec<T>>) {
    let mut table = (width(length) > 1).then(Vec::new);
    match &mut table {
        Some(entries) => (refill_beside(entries, length, entry, job), table),
        None => (job(), None),
    }
}

/// Calls `fill` with each `i` and the row `starts[i]..starts[i + 1]` of a table. The starts ascend
/// from zero.
#[inline]
pub fn fill_rows<T: Send>(
    mut table: &mut [T],
    starts: &[u32],
    fill: impl Fn(usize, &mut [T]) + Sync,
) {
    let (size, rows) = (table.len(), starts.len().saturating_sub(1));
    let parts = (0..rows).step_by(TASK).map(|first| {
        let rows = first..rows.min(first + TASK);
        let cells;
        (cells, table) =
            std::mem::take(&mut table).split_at_mut((starts[rows.end] - starts[first]) as usize);
        (rows, cells)
    });
    beside(
        size,
        || {},
        parts,
        |(rows, cells)| {
            let place = |i: usize| (starts[i] - starts[rows.start]) as usize;
            rows.clone().for_each(|i| fill(i, &mut cells[place(i)..place(i + 1)]));
        },
    );
}

/// The results of `part` on ranges that make up `0..length`, in order. How many there are depends
/// on the number of threads.
pub fn in_parts<R: Send>(length: usize, part: impl Fn(Range<usize>) -> R + Sync) -> Vec<R> {
    let step = if width(length) > 1 { TASK } else { length.max(1) };
    let mut results: Vec<Option<R>> = (0..length.div_ceil(step)).map(|_| None).collect();
    let run = |(i, result): (usize, &mut Option<R>)| {
        *result = Some(part(i * step..length.min((i + 1) * step)));
    };
    beside(length, || {}, results.iter_mut().enumerate(), run);
    results.into_iter().flatten().collect()
}

#[cfg(test)]
mod tests {
    use std::num::NonZeroUsize;

    use super::*;

    #[test]
    fn results_do_not_depend_on_the_threads() {
        for threads in [1, 2, 7] {
            with_threads(NonZeroUsize::new(threads), || {
                for length in [0, 5, MIN_SIZE, 3 * MIN_SIZE + 1] {
                    let all: Vec<usize> = (0..length).collect();
                    assert_eq!(tabulate(length, |i| i), all);
                    let mut table = vec![7];
                    assert_eq!((refill_beside(&mut table, length, |i| i, || 3), &table), (3, &all));
                    let ahead = (threads > 1 && length >= MIN_SIZE).then(|| all.clone());
                    assert_eq!(tabulate_ahead(length, |i| i, || 3), (3, ahead));
                    assert_eq!(in_parts(length, Vec::from_iter).concat(), all);
                    let (mut pairs, starts) =
                        (vec![0; 2 * length], tabulate(length + 1, |i| 2 * i as u32));
                    fill_rows(&mut pairs, &starts, |i, row| row.fill(i));
                    assert_eq!(pairs, tabulate(2 * length, |i| i / 2));
                }
                assert_eq!((width(MIN_SIZE), width(MIN_SIZE - 1)), (threads, 1));
                assert_eq!(at_most(3, || width(MIN_SIZE)), threads.min(3));
                let has_one_thread = || assert_eq!(width(MIN_SIZE), 1);
                beside(MIN_SIZE, has_one_thread, 0..4, |_| has_one_thread());
            });
        }
        assert_eq!(width(MIN_SIZE), 1);
    }
}
