//! Threads that work in step: each on a part of its own, meeting the others between the steps.

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock};
use std::time::{Duration, Instant};

use super::barrier::Barrier;
use super::crew::Crew;
use super::lock;
use super::threads::{Pool, Threads};

/// A team begins without those who have not come after this long, and after so many looks.
const MUSTER: (Duration, usize) = (Duration::from_millis(1), 100);
/// A team that takes so many times as long as all its parts together, and a margin, shares its cores
/// with other programs. None is then formed for so many times as long again.
const CROWDED: (u32, Duration) = (4, Duration::from_millis(20));
const REST: u32 = 20;

#[derive(Default)]
struct Team {
    /// The places that have been handed out.
    joined: AtomicUsize,
    size: OnceLock<usize>,
    barrier: Barrier,
    /// The nanoseconds that the members have worked, as far as they have said.
    busy: AtomicU64,
    /// Those from its start until the run's other threads last took turns with it on the cores.
    excused: AtomicU64,
}

/// One thread's place in a team.
pub struct Member<'a> {
    team: &'a Team,
    threads: &'a Threads,
    place: usize,
    size: usize,
    start: Instant,
    /// When it last left the barrier, and the work that it has not yet told the team of.
    since: Instant,
    busy: Duration,
}

impl Member<'_> {
    /// Its number, from zero.
    pub fn place(&self) -> usize {
        self.place
    }

    /// The number of members.
    pub fn size(&self) -> usize {
        self.size
    }

    /// Waits until all members have called this, and then sees what they wrote before. Returns false,
    /// to all of them, if one has returned or panicked instead.
    #[must_use]
    pub fn meet(&mut self) -> bool {
        if self.size == 1 {
            return true;
        }
        self.busy += self.since.elapsed();
        let is_whole = self.team.barrier.meet(self.size);
        self.since = Instant::now();
        is_whole
    }

    /// Whether this member should return, since other programs keep the team from its cores. The
    /// next team then has one member. All should ask every few steps.
    pub fn is_crowded_out(&mut self) -> bool {
        let own = std::mem::take(&mut self.busy).as_nanos() as u64;
        let busy = Duration::from_nanos(self.team.busy.fetch_add(own, Relaxed));
        let taken = self.start.elapsed();
        // The others have told of all but their last stretch, which is taken to be as long.
        let busy = busy + Duration::from_nanos(own * self.size as u64);
        // Time that the run's other threads have had instead is not lost.
        let has_own_rivals =
            |pool: &Pool| pool.is_oversubscribed && pool.seats.all_taken() > self.size;
        if self.threads.running().is_some_and(has_own_rivals) {
            self.team.excused.fetch_max(taken.as_nanos() as u64, Relaxed);
        }
        let taken = taken.saturating_sub(Duration::from_nanos(self.team.excused.load(Relaxed)));
        let is_crowded = self.size > 1 && taken > CROWDED.0 * busy + CROWDED.1;
        if is_crowded {
            *lock(&self.threads.no_team_until) = Some(Instant::now() + REST * taken);
        }
        is_crowded
    }
}

impl Drop for Member<'_> {
    fn drop(&mut self) {
        self.team.barrier.leave();
    }
}

impl Team {
    fn muster(&self, crew: &Crew<'_>, most: usize) -> usize {
        let (start, mut looks) = (Instant::now(), 0);
        while (looks < MUSTER.1 || start.elapsed() < MUSTER.0)
            && let missing @ 1.. = most.saturating_sub(self.joined.load(Relaxed))
            && crew.recruit(missing) > 0
        {
            looks += 1;
            std::thread::yield_now();
        }
        self.joined.load(Relaxed).min(most)
    }
}

impl Threads {
    /// Calls `work` on up to `most` threads at once, as many as are free, and returns the results
    /// by place.
    pub fn team<R: Send>(
        &self,
        most: usize,
        work: &(dyn Fn(&mut Member<'_>) -> R + Sync),
    ) -> Vec<R> {
        let team = Team { joined: 1.into(), ..Team::default() };
        let serve = |place, size| {
            let (start, busy) = (Instant::now(), Duration::ZERO);
            work(&mut Member { team: &team, threads: self, place, size, start, since: start, busy })
        };
        if most < 2 || lock(&self.no_team_until).is_some_and(|end| Instant::now() < end) {
            return vec![serve(0, 1)];
        }
        let results: Vec<Mutex<Option<R>>> = (0..most).map(|_| Mutex::new(None)).collect();
        self.share(&|crew| {
            let place = if crew.is_owner() { 0 } else { team.joined.fetch_add(1, Relaxed) };
            if crew.is_owner() {
                let size = team.muster(crew, most);
                team.size.get_or_init(|| size);
            }
            let size = loop {
                match team.size.get() {
                    Some(&size) => break size,
                    None => std::thread::yield_now(),
                }
            };
            if place < size {
                *lock(&results[place]) = Some(serve(place, size));
            }
        });
        results.iter().filter_map(|result| lock(result).take()).collect()
    }
}
