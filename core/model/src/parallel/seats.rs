//! Who may keep a thread busy, and for how long the threads have been.
//!
//! There is one *seat* for each thread. Work takes a seat before it is offered to the pool, so
//! nothing is offered that no thread could take up.

use std::cell::Cell;
use std::sync::atomic::{AtomicI64, AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use crossbeam::utils::CachePadded;

/// How pressing some work is. A thread that waits for its helpers takes up nothing of a lower rank,
/// since it could not return from that when they have finished.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Rank {
    /// Whether the run waits for it, as opposed to an errand.
    pub is_urgent: bool,
    /// How many times over it has been shared.
    pub depth: u32,
}

/// How long a seat is held.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Hold {
    /// Until the work is done.
    Firm,
    /// Until urgent work wants it.
    Loose,
}

/// What a thread is doing.
#[derive(Clone, Copy)]
pub(super) struct Post {
    /// The address of the seats that it has one of.
    seats: usize,
    pub rank: Rank,
    pub hold: Hold,
    /// Whether this is the thread that the others help.
    pub is_lead: bool,
}

thread_local! {
    static POST: Cell<Option<Post>> = const { Cell::new(None) };
}

pub(super) struct Seats {
    count: usize,
    /// By hold.
    taken: CachePadded<[AtomicUsize; 2]>,
    start: Instant,
    /// By thread of the pool, and last for one outside: its busy nanoseconds, doubled. While it is
    /// busy, the time at which it began is taken off, and one is added.
    clocks: Box<[CachePadded<AtomicI64>]>,
}

impl Seats {
    pub fn new(count: usize) -> Self {
        let clocks = (0..=count).map(|_| CachePadded::default()).collect();
        Self { count, taken: CachePadded::default(), start: Instant::now(), clocks }
    }

    /// That of this thread, if it has one of these seats.
    pub fn post(&self) -> Option<Post> {
        POST.get().filter(|post| post.seats == std::ptr::from_ref(self).addr())
    }

    fn taken(&self, hold: Hold) -> usize {
        self.taken[hold as usize].load(Relaxed)
    }

    /// How many more there are. A firm hold can have the loose ones.
    pub fn room(&self, hold: Hold) -> usize {
        let loose = if hold == Hold::Loose { self.taken(Hold::Loose) } else { 0 };
        self.count.saturating_sub(self.taken(Hold::Firm) + loose)
    }

    /// How many are taken.
    pub fn all_taken(&self) -> usize {
        self.taken(Hold::Firm) + self.taken(Hold::Loose)
    }

    /// Whether a loose one is wanted.
    pub fn are_overbooked(&self) -> bool {
        self.all_taken() > self.count
    }

    /// `None` if there is no room.
    pub fn claim(&self, hold: Hold) -> Option<Seat<'_>> {
        let others = if hold == Hold::Loose { self.taken(Hold::Firm) } else { 0 };
        let fits = |taken| (taken + others < self.count).then_some(taken + 1);
        self.taken[hold as usize].fetch_update(Relaxed, Relaxed, fits).ok()?;
        Some(Seat { seats: self, hold })
    }

    /// A firm one, even if there is no room.
    pub fn insist(&self) -> Seat<'_> {
        self.taken[Hold::Firm as usize].fetch_add(1, Relaxed);
        Seat { seats: self, hold: Hold::Firm }
    }

    /// Lends this thread's seat to others until the result is dropped. Meanwhile it takes up
    /// nothing below `rank`.
    pub fn pause(&self, post: Post, rank: Rank) -> Pause<'_> {
        self.taken[post.hold as usize].fetch_sub(1, Relaxed);
        Pause { hold: post.hold, shift: self.shift(Post { rank, ..post }, false) }
    }

    /// Puts this thread at a post until the result is dropped.
    pub fn shift(&self, post: Post, is_busy: bool) -> Shift<'_> {
        Shift { seats: self, post: POST.replace(Some(post)), was_busy: self.set_busy(is_busy) }
    }

    /// Returns whether it was.
    fn set_busy(&self, is_busy: bool) -> bool {
        let place = rayon::current_thread_index().map_or(self.count, |own| own.min(self.count));
        let clock = &self.clocks[place];
        let reading = clock.load(Relaxed);
        let was_busy = reading & 1 == 1;
        if was_busy != is_busy {
            let change = 2 * self.now() - 1;
            clock.store(if is_busy { reading - change } else { reading + change }, Relaxed);
        }
        was_busy
    }

    fn now(&self) -> i64 {
        self.start.elapsed().as_nanos() as i64
    }

    /// For how long the threads have had nothing to do, all together.
    pub fn idle_time(&self) -> Duration {
        let now = self.now();
        let busy = |reading: i64| (reading >> 1) + (reading & 1) * now;
        let busy: i64 = self.clocks.iter().map(|clock| busy(clock.load(Relaxed))).sum();
        Duration::from_nanos((self.count as i64 * now - busy).max(0) as u64)
    }
}

/// It is free again once it is dropped.
pub(super) struct Seat<'a> {
    seats: &'a Seats,
    hold: Hold,
}

impl Seat<'_> {
    /// Whether this thread may take up work of a rank.
    pub fn suits(&self, rank: Rank) -> bool {
        self.seats.post().is_none_or(|post| rank >= post.rank)
    }

    /// Does work on this thread, and leaves the seat.
    pub fn occupy<R>(self, rank: Rank, is_lead: bool, work: impl FnOnce(Post) -> R) -> R {
        let post =
            Post { seats: std::ptr::from_ref(self.seats).addr(), rank, hold: self.hold, is_lead };
        let _shift = self.seats.shift(post, true);
        work(post)
    }
}

impl Drop for Seat<'_> {
    fn drop(&mut self) {
        self.seats.taken[self.hold as usize].fetch_sub(1, Relaxed);
    }
}

/// Puts the thread back where it was, even after a panic.
pub(super) struct Shift<'a> {
    seats: &'a Seats,
    post: Option<Post>,
    was_busy: bool,
}

impl Drop for Shift<'_> {
    fn drop(&mut self) {
        POST.set(self.post);
        self.seats.set_busy(self.was_busy);
    }
}

/// See [`Seats::pause`].
pub(super) struct Pause<'a> {
    hold: Hold,
    shift: Shift<'a>,
}

impl Drop for Pause<'_> {
    fn drop(&mut self) {
        self.shift.seats.taken[self.hold as usize].fetch_add(1, Relaxed);
    }
}
