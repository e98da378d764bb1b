//! Work that is sent to another thread, while the sender goes on.

use std::time::Duration;

use rayon::{Scope, Yield};

use super::seats::{Rank, Seat};
use super::threads::{Pool, Threads, unlent};

/// A thread that waits for an errand looks for other work this often.
const POLL: Duration = Duration::from_micros(200);

/// Sends work that lives for `'s`.
#[derive(Clone, Copy)]
pub struct Courier<'c, 's> {
    pool: &'s Pool,
    scope: &'c Scope<'s>,
}

impl<'s> Courier<'_, 's> {
    /// Has a thread do `work` that has nothing else to do. Unless it `is_urgent`, it gets only the
    /// helpers that no urgent work wants. A sender that has a seat must see to it that there is
    /// [room](Threads::room), or all might wait for errands that none can begin.
    pub fn send(&self, is_urgent: bool, work: impl FnOnce() + Send + 's) {
        offer(self.scope, self.pool.seats.insist(), Rank { is_urgent, depth: 0 }, Box::new(work));
    }
}

fn offer<'s>(scope: &Scope<'s>, seat: Seat<'s>, rank: Rank, work: Box<dyn FnOnce() + Send + 's>) {
    scope.spawn(move |scope| {
        if seat.suits(Rank::LEAST) {
            seat.occupy(rank, false, |_| unlent(work));
        } else {
            // This thread waits for something else, and so has the time to pass it on.
            offer(scope, seat, rank, work);
            std::thread::yield_now();
        }
    });
}

impl Rank {
    const LEAST: Self = Self { is_urgent: false, depth: 0 };
}

impl Threads {
    /// Calls `work`, and then waits for the errands that it has sent. With one thread there is no
    /// courier.
    pub fn with_courier<'s, R>(&'s self, work: impl FnOnce(Option<Courier<'_, 's>>) -> R) -> R {
        let Some(pool) = self.started() else { return work(None) };
        let (result, _pause) = pool.threads.in_place_scope(|scope| {
            let result = work(Some(Courier { pool, scope }));
            (result, pool.seats.post().map(|post| pool.seats.pause(post, Rank::LEAST)))
        });
        result
    }

    /// Helps the errands with their tasks until a condition holds.
    pub fn help_until(&self, is_done: impl Fn() -> bool) {
        let seats = self.running().map(|pool| &pool.seats);
        let rank = Rank { depth: 1, ..Rank::LEAST };
        let _pause = seats.and_then(|seats| Some(seats.pause(seats.post()?, rank)));
        while !is_done() {
            if rayon::yield_now() != Some(Yield::Executed) {
                std::thread::sleep(POLL);
            }
        }
    }
}
