//! How a component shares its work with the threads that are idle.
//!
//! The tasks and their results are the same on any number of threads.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::AcqRel, Ordering::Relaxed};

pub use prizecut_model::internal::Member;
use prizecut_model::internal::lock;

use crate::run::{Activity, Run, Token};

/// Less work than this is not worth waking other threads for.
const PARALLEL_WORK: usize = 40_000;

/// Scratch memory for [`Tasks::map`]: one `S` for each thread at work.
#[derive(Debug, Default)]
pub struct Scratch<S>(Mutex<Vec<(Option<usize>, S)>>);

impl<S: Default> Scratch<S> {
    /// A thread gets back what it had if it can, since that lies in its cache and its socket's memory.
    fn lend<R>(&self, work: impl FnOnce(&mut S) -> R) -> R {
        let (thread, mut all) = (rayon::current_thread_index(), lock(&self.0));
        let place = all.iter().rposition(|own| own.0 == thread).or(all.len().checked_sub(1));
        let spare = place.map(|place| all.swap_remove(place).1);
        drop(all);
        let mut scratch = spare.unwrap_or_default();
        let result = work(&mut scratch);
        lock(&self.0).push((thread, scratch));
        result
    }
}

/// Shares a component's work among the threads that are idle. From [`Context::tasks`](super::Context::tasks).
#[derive(Clone, Copy)]
pub struct Tasks<'a> {
    pub(super) run: &'a Run<'a>,
    pub(super) may_share: bool,
}

impl<'a> Run<'a> {
    /// For the engine's own tasks.
    pub(crate) fn tasks(&'a self) -> Tasks<'a> {
        Tasks { run: self, may_share: true }
    }
}

impl Tasks<'_> {
    /// Runs `task` for `0..count` and returns the results in order. Idle threads help, if the total
    /// `work` (an estimate) makes that worthwhile. Each `S` sees its tasks in ascending order.
    pub fn map<S: Default + Send, R: Send>(
        &self,
        count: usize,
        work: usize,
        scratch: &Scratch<S>,
        task: impl Fn(&mut S, usize) -> R + Sync,
    ) -> Vec<R> {
        if !self.is_shared(count, work) {
            return scratch.lend(|own| (0..count).map(|i| task(own, i)).collect());
        }
        let results: Vec<Mutex<Option<R>>> = (0..count).map(|_| Mutex::new(None)).collect();
        self.deal(count, scratch, |own, i, of| {
            let _span = self.trace(of, None, None);
            *lock(&results[i]) = Some(task(own, i));
        });
        results.into_iter().filter_map(|result| result.into_inner().ok()?).collect()
    }

    /// As [`Self::map`], for tasks that each own an item, such as a part of a vector to be written.
    /// From call to call a thread tends to get the same items, which are then still in its cache.
    pub fn for_each<T: Send>(
        &self,
        items: impl ExactSizeIterator<Item = T>,
        work: usize,
        task: impl Fn(T) + Sync,
    ) {
        if !self.is_shared(items.len(), work) {
            return items.for_each(task);
        }
        let items: Vec<_> = items.map(|item| Mutex::new(Some(item))).collect();
        let (count, threads) = (items.len(), self.run.threads());
        // Each goes through its own stretch, and then backwards through the others.
        let places = || {
            let own = self.run.team.place().unwrap_or(0);
            let [start, end] = [own, own + 1].map(|thread| thread * count / threads);
            (start..end).chain((end..start + count).rev())
        };
        self.deal(count, &Scratch::default(), |left: &mut Option<_>, _, of| {
            let _span = self.trace(of, None, None);
            let item = left.get_or_insert_with(places).find_map(|i| lock(&items[i % count]).take());
            item.map(&task);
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
        let leaves: Vec<usize> = (0..count).filter(|&i| children[i].is_empty()).collect();
        let is_shared = self.is_shared(count, work);
        // Whoever finishes the last child goes on with the parent.
        let climb = |own: &mut S, leaf: usize, of: usize| {
            let mut next = Some(leaves[leaf]);
            while let Some(id) = next {
                let _span = is_shared.then(|| self.trace(of, Some(id), parents[id]));
                let result = task(own, id, gather(id));
                *lock(&results[id]) = Some(result);
                next = parents[id].filter(|&parent| waiting[parent].fetch_sub(1, AcqRel) == 1);
            }
        };
        match is_shared {
            true => self.deal(leaves.len(), scratch, climb),
            false => scratch.lend(|own| (0..leaves.len()).for_each(|leaf| climb(own, leaf, 0))),
        }
        gather(count)
    }

    /// Calls `work` on up to `most` threads at once, as many as are idle, and returns the results by
    /// [place](Member::place). This is for steps too short to be tasks, between which the members
    /// [meet](Member::meet). The outcome must not depend on how many they are.
    pub fn team<R: Send>(&self, most: usize, work: impl Fn(&mut Member<'_>) -> R + Sync) -> Vec<R> {
        let most = most.min(self.threads_for(usize::MAX));
        let of = (most > 1).then(new_number);
        let _span = of.map(|of| self.run.observers.begin(Activity::Tasks(of)));
        self.run.team.team(most, &|member| {
            let _span = of.map(|of| self.trace(of, None, None));
            work(member)
        })
    }

    /// How many threads [`Tasks::map`] would have at present, for a job with this much work.
    pub fn threads_for(&self, work: usize) -> usize {
        if self.is_shared(2, work) { 1 + self.run.team.room() } else { 1 }
    }

    /// The same, for a choice that changes the outcome. A deterministic run plans for as many as
    /// its batches have dives, however many it has.
    pub(crate) fn planned_for(&self, work: usize) -> usize {
        match self.run.options.deterministic && self.would_share(2, work) {
            true => self.run.plan.search.batch,
            false => self.threads_for(work),
        }
    }

    /// Whether so many tasks are shared, given more than one thread.
    pub(super) fn would_share(&self, tasks: usize, work: usize) -> bool {
        self.may_share && tasks > 1 && work >= PARALLEL_WORK
    }

    fn is_shared(&self, tasks: usize, work: usize) -> bool {
        self.would_share(tasks, work) && self.run.threads() > 1
    }

    fn trace(&self, of: usize, id: Option<usize>, parent: Option<usize>) -> [Token; 2] {
        self.run.observers.begin(Activity::Task { of, id, parent })
    }

    /// Hands out `0..count` in order, to this thread and to those that are idle or become so. A task
    /// is also told the number under which they are traced.
    fn deal<S: Default + Send>(
        &self,
        count: usize,
        scratch: &Scratch<S>,
        task: impl Fn(&mut S, usize, usize) + Sync,
    ) {
        let (of, next) = (new_number(), AtomicUsize::new(0));
        let _span = self.run.observers.begin(Activity::Tasks(of));
        self.run.team.share(&|crew| {
            let take = || {
                let i = (!crew.must_leave()).then(|| next.fetch_add(1, Relaxed))?;
                crew.recruit(count.checked_sub(i + 1)?);
                Some(i)
            };
            // The scratch comes first, or it might have seen a later task meanwhile.
            scratch.lend(|own| std::iter::from_fn(take).for_each(|i| task(own, i, of)));
        });
    }
}

/// One that no other set of tasks has.
fn new_number() -> usize {
    static NEXT: AtomicUsize = AtomicUsize::new(0);
    NEXT.fetch_add(1, Relaxed)
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;
    use prizecut_graph::internal::normalise;
    use prizecut_model::Rng;
    use prizecut_model::internal::sketch;

    use crate::declare::Registry;
    use crate::pipeline::Pipeline;
    use crate::run::{Options, Setup, Units};

    pub fn with_tasks<R>(threads: usize, work: impl FnOnce(Tasks<'_>) -> R) -> R {
        let options = Options { threads: threads.try_into().ok(), ..Options::default() };
        let (pipeline, instance) = (Pipeline::empty(&Registry::default()), sketch("0-1:1"));
        let units = Units::new(normalise(&instance).unwrap().1, &instance);
        work(Run::new(Setup::new(&pipeline, &options, units)).tasks())
    }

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
            with_tasks(threads, |tasks| {
                let list =
                    |_: &mut (), i, below: Vec<Vec<usize>>| [below.concat(), vec![i]].concat();
                let roots = tasks.fold_forest(&parents, usize::MAX, &Scratch::default(), list);
                assert_eq!(roots.concat(), subtrees[500]);
                let mut squares = vec![0; 100];
                tasks.for_each(squares.iter_mut().enumerate(), usize::MAX, |(i, own)| *own = i * i);
                assert_eq!(squares, tasks.map(100, usize::MAX, &Scratch::default(), |(), i| i * i));
                assert_eq!(squares[99], 99 * 99);
                for _ in 0..200 {
                    let ascends = |last: &mut usize, i| std::mem::replace(last, i) <= i;
                    assert!(
                        !tasks.map(30, usize::MAX, &Scratch::default(), ascends).contains(&false)
                    );
                }
            });
        }
    }
}
