//! How a component shares its work among the root's threads.
//!
//! The tasks and their results are the same on any number of threads. Those that are worth sharing
//! are traced even on one thread, so that a run can be replayed on more.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::AcqRel};

use prizecut_model::internal::lock;

use crate::run::{Activity, Run};

/// Less work than this is not worth waking other threads for.
const PARALLEL_WORK: usize = 40_000;

/// Scratch memory for [`Tasks::map`]: one `S` for each thread at work.
#[derive(Debug, Default)]
pub struct Scratch<S>(Mutex<Vec<S>>);

impl<S: Default> Scratch<S> {
    fn lend<R>(&self, work: impl FnOnce(&mut S) -> R) -> R {
        let mut scratch = lock(&self.0).pop().unwrap_or_default();
        let result = work(&mut scratch);
        lock(&self.0).push(scratch);
        result
    }
}

/// Shares a component's work among the threads that it may use. From [`Context::tasks`](super::Context::tasks).
#[derive(Clone, Copy)]
pub struct Tasks<'a> {
    pub(super) run: &'a Run<'a>,
    pub(super) max_threads: usize,
}

impl Tasks<'_> {
    /// Runs `task` for `0..count` and returns the results in order. At the root the tasks are
    /// spread over the threads, if their total `work` (an estimate) makes that worthwhile. Each
    /// thread takes its tasks in ascending order.
    pub fn map<S: Default + Send, R: Send>(
        &self,
        count: usize,
        work: usize,
        scratch: &Scratch<S>,
        task: impl Fn(&mut S, usize) -> R + Sync,
    ) -> Vec<R> {
        if !self.would_share(count, work) {
            return scratch.lend(|own| (0..count).map(|i| task(own, i)).collect());
        }
        let mut results: Vec<Option<R>> = (0..count).map(|_| None).collect();
        let open = Mutex::new(results.iter_mut().enumerate());
        self.on_threads(count, work, || {
            scratch.lend(|own| {
                for (i, result) in std::iter::from_fn(|| lock(&open).next()) {
                    let _span = self.run.observers.begin(Activity::Task);
                    *result = Some(task(own, i));
                }
            });
        });
        results.into_iter().flatten().collect()
    }

    /// As [`Self::map`], for tasks that each own an item, such as a part of a vector to be written.
    /// From call to call a thread tends to get the same items, which are then still in its cache.
    pub fn for_each<T: Send>(
        &self,
        items: impl ExactSizeIterator<Item = T>,
        work: usize,
        task: impl Fn(T) + Sync,
    ) {
        if !self.would_share(items.len(), work) {
            return items.for_each(task);
        }
        let items: Vec<_> = items.map(|item| Mutex::new(Some(item))).collect();
        let (count, threads) = (items.len(), self.threads_for(work));
        self.on_threads(count, work, || {
            // Each goes through its own stretch, and then backwards through the others.
            let own = rayon::current_thread_index().unwrap_or(0) % threads;
            let [start, end] = [own, own + 1].map(|thread| thread * count / threads);
            let places = (start..end).chain((end..start + count).rev());
            for item in places.filter_map(|place| lock(&items[place % count]).take()) {
                let _span = self.run.observers.begin(Activity::Task);
                task(item);
            }
        });
    }

    /// As [`Self::map`], for tasks that form a forest. Task `i` gets the results of its children in
    /// order, and hands its own to task `parents[i]`, which must be a later one. Returns the results
    /// of the roots.
    pub fn fold_forest<S: Default + Send, R: Send>(
        &self,
        parents: &[Option<usize>],
        work: usize,
        scratch: &Scratch<S>,
        task: impl Fn(&mut S, usize, Vec<R>) -> R + Sync,
    ) -> Vec<R> {
        let count = parents.len();
        let mut children = vec![Vec::new(); count + 1];
        (0..count).for_each(|i| children[parents[i].unwrap_or(count)].push(i));
        let results: Vec<Mutex<Option<R>>> = (0..count).map(|_| Mutex::new(None)).collect();
        let gather = |i: usize| -> Vec<R> {
            children[i].iter().filter_map(|&child| lock(&results[child]).take()).collect()
        };
        let waiting: Vec<AtomicUsize> = children.iter().map(|own| own.len().into()).collect();
        let leaves = Mutex::new((0..count).filter(|&i| children[i].is_empty()));
        let is_traced = self.would_share(count, work);
        self.on_threads(count, work, || {
            scratch.lend(|own| {
                // Whoever finishes the last child goes on with the parent.
                let mut next = None;
                while let Some(id) = next.or_else(|| lock(&leaves).next()) {
                    let parent = parents[id];
                    let _span = is_traced
                        .then(|| self.run.observers.begin(Activity::TaskBelow { id, parent }));
                    let result = task(own, id, gather(id));
                    *lock(&results[id]) = Some(result);
                    next = parent.filter(|&parent| waiting[parent].fetch_sub(1, AcqRel) == 1);
                }
            });
        });
        gather(count)
    }

    /// How many threads [`Tasks::map`] has for a job with this much work.
    pub fn threads_for(&self, work: usize) -> usize {
        if self.would_share(2, work) { self.max_threads.min(self.run.threads()) } else { 1 }
    }

    /// Whether so many tasks are shared, given more than one thread.
    pub(super) fn would_share(&self, tasks: usize, work: usize) -> bool {
        self.max_threads > 1 && tasks > 1 && work >= PARALLEL_WORK
    }

    /// Calls `drain` on each of the threads that so many tasks get, this one among them.
    fn on_threads(&self, tasks: usize, work: usize, drain: impl Fn() + Sync) {
        let _span =
            self.would_share(tasks, work).then(|| self.run.observers.begin(Activity::Tasks));
        self.run.team.each_of(self.threads_for(work).min(tasks), drain);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use prizecut_graph::internal::normalise;
    use prizecut_model::Rng;
    use prizecut_model::internal::sketch;

    use crate::declare::Registry;
    use crate::pipeline::Pipeline;
    use crate::run::{Options, Setup, Units};

    #[test]
    fn a_forest_is_folded_children_first_on_any_number_of_threads() {
        let rng = &mut Rng::new(0);
        let parent = |i: usize| Some(i + 1 + rng.below(20)).filter(|&parent| parent < 500);
        let parents: Vec<Option<usize>> = (0..500).map(parent).collect();
        let mut subtrees = vec![Vec::new(); 501];
        for (i, parent) in parents.iter().enumerate() {
            let own = [&subtrees[i][..], &[i]].concat();
            subtrees[parent.unwrap_or(500)].extend(own);
        }
        for threads in [1, 2, 7] {
            let options = Options { threads: threads.try_into().ok(), ..Options::default() };
            let pipeline = Pipeline::empty(&Registry::default());
            let instance = sketch("0-1:1");
            let units = Units::new(normalise(&instance).unwrap().1, &instance);
            let run = Run::new(Setup::new(&pipeline, &options, units));
            let tasks = Tasks { run: &run, max_threads: threads };
            let list = |_: &mut (), i, below: Vec<Vec<usize>>| [below.concat(), vec![i]].concat();
            let roots = tasks.fold_forest(&parents, usize::MAX, &Scratch::default(), list);
            assert_eq!(roots.concat(), subtrees[500]);
            let mut squares = vec![0; 100];
            tasks.for_each(squares.iter_mut().enumerate(), usize::MAX, |(i, own)| *own = i * i);
            assert_eq!(squares, tasks.map(100, usize::MAX, &Scratch::default(), |(), i| i * i));
            assert_eq!(squares[99], 99 * 99);
        }
    }
}
