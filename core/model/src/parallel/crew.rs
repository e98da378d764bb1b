//! Work that one thread owns, and that idle ones help with.
//!
//! Help is only ever offered. The owner can do everything alone, so no offer has to be taken up, and
//! a task may share its own work in turn.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::Scope;

use super::seats::{Hold, Rank, Seats};
use super::threads::{Threads, unlent};

/// One thread's part in some shared work.
pub struct Crew<'a> {
    recruit: &'a dyn Fn(usize) -> usize,
    /// If it must leave when its seat is wanted.
    loose: Option<&'a Seats>,
    is_owner: bool,
}

impl Crew<'_> {
    /// Says that there is work for so many more threads. Returns how many are on their way.
    pub fn recruit(&self, wanted: usize) -> usize {
        (self.recruit)(wanted)
    }

    /// Whether this thread should leave the rest to the others, since more urgent work waits.
    pub fn must_leave(&self) -> bool {
        self.loose.is_some_and(Seats::are_overbooked)
    }

    /// Whether this is the thread that shares the work. It never has to leave.
    pub fn is_owner(&self) -> bool {
        self.is_owner
    }
}

struct Job<'a> {
    seats: &'a Seats,
    rank: Rank,
    work: &'a (dyn Fn(&Crew<'_>) + Sync),
    /// The offers that no thread has looked at yet.
    open: AtomicUsize,
}

impl<'a> Job<'a> {
    fn hold(&self) -> Hold {
        if self.rank.is_urgent { Hold::Firm } else { Hold::Loose }
    }

    fn serve<'s>(&'s self, scope: &Scope<'s>, is_owner: bool) {
        let loose = (!is_owner && self.hold() == Hold::Loose).then_some(self.seats);
        (self.work)(&Crew { recruit: &|wanted| self.offer(scope, wanted), loose, is_owner });
    }

    fn offer<'s>(&'s self, scope: &Scope<'s>, wanted: usize) -> usize {
        let claim = || (self.open.load(Relaxed) < wanted).then(|| self.seats.claim(self.hold()))?;
        for seat in (0..wanted).map_while(|_| claim()) {
            self.open.fetch_add(1, Relaxed);
            scope.spawn(move |scope| {
                self.open.fetch_sub(1, Relaxed);
                if seat.suits(self.rank) {
                    seat.occupy(self.rank, false, |_| unlent(|| self.serve(scope, false)));
                }
            });
        }
        self.open.load(Relaxed)
    }
}

impl Threads {
    /// Calls `work` on this thread, and on each that it or those [recruit](Crew::recruit). Returns
    /// when all calls have.
    pub fn share(&self, work: &(dyn Fn(&Crew<'_>) + Sync)) {
        let Some(pool) = self.started() else {
            return work(&Crew { recruit: &|_| 0, loose: None, is_owner: true });
        };
        pool.seated(|mut post| {
            post.rank.depth += 1;
            let job = Job { seats: &pool.seats, rank: post.rank, work, open: 0.into() };
            let _shift = pool.seats.shift(post, true);
            let _pause = pool.threads.in_place_scope(|scope| {
                job.serve(scope, true);
                pool.seats.pause(post, post.rank)
            });
        });
    }

    /// How many threads could join this one at present.
    pub fn room(&self) -> usize {
        let Some(pool) = self.running() else { return self.count() - 1 };
        match pool.seats.post() {
            Some(post) if post.rank.is_urgent => pool.seats.room(Hold::Firm),
            Some(_) => pool.seats.room(Hold::Loose),
            None => pool.seats.room(Hold::Firm).saturating_sub(1),
        }
    }
}
