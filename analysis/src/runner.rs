//! Carries out a plan's solves side by side.
//!
//! All solves share one pool of threads, so those that are idle help whichever solves are running.
//! Under a time limit a solve gets a slice of it, lest one hard solve leave the rest undone. If
//! time remains at the end, those that were cut short run again with longer slices.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use num_traits::{Signed, Zero};
use prizecut_core::{Instance, InstanceError, Interrupt, Options, Solution, Status};
use prizecut_engine::internal::{Means, solve_on};
use prizecut_model::internal::Threads;

use crate::exact::{Ratio, is_negligible, ratio, ten_to};
use crate::priced::{Priced, Pricer};
use crate::{Account, Analyst, Error, Standing};

/// How often the user's interrupt is looked at.
const POLL: Duration = Duration::from_millis(20);
/// The time limit is at first so many slices.
const SLICES: u32 = 10;
/// A slice is at least so many times the longest solve that has finished, and grows as much.
const GROWTH: u32 = 3;

/// The solves that a question needs. The first must leave all of the instance's trees feasible.
pub(crate) trait Plan<'a> {
    /// What it needs to know of a solve when that has ended.
    type Ticket: Send;

    /// A solve that is worth starting now, beside those that are running.
    fn next(&mut self) -> Option<(Self::Ticket, Job<'a>)>;

    /// `None` if the variant is infeasible.
    fn absorb(&mut self, ticket: Self::Ticket, outcome: Option<Outcome>);

    /// Makes the solves that ended without a proof due again. None is running.
    fn reopen(&mut self);

    /// Whether the solves that are still running are of no more use.
    fn is_finished(&self) -> bool {
        false
    }

    /// [`Standing::done`] and [`Standing::total`].
    fn tally(&self) -> [usize; 2];
}

type Solver<'a> = Box<dyn FnOnce(Means<'_>) -> Result<Solution, Error> + Send + 'a>;

pub(crate) struct Job<'a> {
    /// Solves a variant of the instance, which has the same vertices and edges.
    pub solve: Solver<'a>,
    /// A tree that is feasible for it.
    pub start: Option<Arc<Priced>>,
    pub gap_limit: f64,
    /// Whether all else rests on it. It then gets half of the time that is left.
    pub is_essential: bool,
}

impl<'a> Job<'a> {
    pub fn new(
        start: Option<Arc<Priced>>,
        variant: impl FnOnce() -> Result<Instance, InstanceError> + Send + 'a,
    ) -> Self {
        Self::solved_by(start, |(threads, pipeline, options)| {
            Ok(solve_on(Arc::clone(threads), &variant()?, pipeline, options)?)
        })
    }

    pub fn solved_by(
        start: Option<Arc<Priced>>,
        solve: impl FnOnce(Means<'_>) -> Result<Solution, Error> + Send + 'a,
    ) -> Self {
        Self { solve: Box::new(solve), start, gap_limit: 0.0, is_essential: false }
    }

    /// The solve of the instance as it is.
    pub fn essential(instance: &'a Instance, start: Option<Arc<Priced>>) -> Self {
        Self { is_essential: true, ..Self::new(start, || Ok(instance.clone())) }
    }
}

pub(crate) struct Outcome {
    pub tree: Arc<Priced>,
    /// How much better the variant's optimum may be, in its own terms. Zero just if it is proved.
    pub slack: Ratio,
    /// The same without the tolerance that a proof has on rounded input.
    pub rounding: Ratio,
    /// Whether the clock or the user ended the solve.
    pub is_cut_short: bool,
    pub work: u64,
}

impl Outcome {
    /// A bound that follows if the tree is optimal, less what a proof on rounded input leaves open.
    /// That is negligible beside the variant's objective, but need not be beside this bound.
    pub fn vouch_for(&self, bound: Ratio) -> Ratio {
        let open = &self.rounding - &self.slack;
        if is_negligible(&open, &bound) { bound } else { bound - open }
    }
}

/// A solve that has ended.
struct Report<T> {
    ticket: T,
    is_first: bool,
    result: std::thread::Result<Result<Solution, Error>>,
}

struct Runner<'a, P> {
    analyst: Analyst<'a>,
    pricer: &'a Pricer<'a>,
    plan: &'a mut P,
    start: Instant,
    /// Ends the solves that are running.
    stop: Interrupt,
    slice: Duration,
    /// The slice has ended some solve since the plan was last reopened.
    has_cut_short: bool,
    started: u64,
    /// `status` is the limit that was reached, or `Feasible`.
    account: Account,
}

impl Analyst<'_> {
    /// The status in the account is that of an answer which is not proved.
    pub(crate) fn carry_out<'p, P: Plan<'p>>(
        &self,
        pricer: &Pricer<'_>,
        plan: &mut P,
    ) -> Result<Account, Error> {
        let mut runner = Runner {
            analyst: *self,
            pricer,
            plan,
            start: Instant::now(),
            stop: Interrupt::default(),
            slice: self.options.time_limit.unwrap_or(Duration::MAX) / SLICES,
            has_cut_short: false,
            started: 0,
            account: Account {
                status: Status::Feasible,
                solves: 0,
                elapsed: Duration::ZERO,
                rounded: false,
                unconnected: Vec::new(),
                called: Default::default(),
            },
        };
        let threads = Threads::new(self.options.threads);
        // This thread only watches the clock, so even one solve at a time needs another.
        std::thread::scope(|scope| {
            threads.with_courier(|courier| {
                let result = runner.run(&threads, &|work| match courier {
                    Some(courier) => {
                        courier.send(true, work);
                        Ok(())
                    }
                    None => std::thread::Builder::new().spawn_scoped(scope, work).map(drop),
                });
                runner.stop.raise();
                result
            })
        })?;
        Ok(Account { elapsed: runner.start.elapsed(), ..runner.account })
    }
}

impl Account {
    pub(crate) fn proved_if(self, is_proved: bool) -> Self {
        let is_optimal = is_proved && self.status != Status::Infeasible;
        Self { status: if is_optimal { Status::Optimal } else { self.status }, ..self }
    }
}

impl<'a, 'p, P: Plan<'p>> Runner<'a, P> {
    fn run<'s>(
        &mut self,
        threads: &'s Arc<Threads>,
        start: &dyn Fn(Box<dyn FnOnce() + Send + 's>) -> std::io::Result<()>,
    ) -> Result<(), Error>
    where
        'a: 's,
        'p: 's,
        P::Ticket: 's,
    {
        let (options, pipeline) = (self.analyst.options, self.analyst.pipeline);
        let (all, (sender, reports)) = (options.thread_count(), mpsc::channel());
        let mut free = all;
        loop {
            self.check_limits();
            let room = match self.stop.is_raised() {
                // There is always a tree to report.
                true => usize::from(self.started == 0),
                // Solves that overlap would end in any order.
                false if options.deterministic => usize::from(free == all),
                false => free,
            };
            let jobs: Vec<_> = std::iter::from_fn(|| self.plan.next()).take(room).collect();
            for (ticket, job) in jobs {
                let (options, sender, is_first) =
                    (self.options_of(&job), sender.clone(), self.started == 0);
                (free, self.started) = (free - 1, self.started + 1);
                let solve = move || (job.solve)((threads, pipeline, &options));
                let work = move || {
                    let result = catch_unwind(AssertUnwindSafe(solve));
                    // Nobody listens any more if the answer is complete.
                    let _ = sender.send(Report { ticket, is_first, result });
                };
                start(Box::new(work)).map_err(Error::Thread)?;
            }
            if free < all {
                if let Ok(report) = reports.recv_timeout(POLL) {
                    free += 1;
                    self.take(report)?;
                }
            } else if std::mem::take(&mut self.has_cut_short) && !self.stop.is_raised() {
                self.slice = self.slice.saturating_mul(GROWTH);
                self.plan.reopen();
            } else {
                return Ok(());
            }
            if self.plan.is_finished() || self.account.status == Status::Infeasible {
                return Ok(());
            }
        }
    }

    fn time_left(&self) -> Option<Duration> {
        self.analyst.options.time_limit.map(|limit| limit.saturating_sub(self.start.elapsed()))
    }

    fn check_limits(&mut self) {
        if self.analyst.options.interrupt.is_raised() {
            self.halt(Status::Interrupted);
        } else if self.time_left().is_some_and(|left| left.is_zero()) {
            self.halt(Status::TimeLimit);
        }
    }

    fn halt(&mut self, reason: Status) {
        if !self.stop.is_raised() {
            self.account.status = reason;
            self.stop.raise();
        }
    }

    fn options_of(&self, job: &Job<'_>) -> Options {
        let mut options = self.analyst.options.clone();
        let known = job.start.as_ref().map(|tree| (tree.vertices.clone(), tree.edges.clone()));
        options.start = known.or(options.start.filter(|_| self.started == 0));
        options.gap_limit = options.gap_limit.max(job.gap_limit);
        options.time_limit = self.time_left().map(|left| match job.is_essential {
            true => left.min(self.slice.max(left / 2)),
            false => left.min(self.slice),
        });
        (options.checkpoint, options.observer) = (None, None);
        options.interrupt = self.stop.clone();
        options
    }

    fn take(&mut self, report: Report<P::Ticket>) -> Result<(), Error> {
        let solution = report.result.unwrap_or_else(|panic| {
            self.stop.raise();
            resume_unwind(panic)
        })?;
        self.account.solves += 1;
        self.account.rounded |= solution.rounded;
        let called = solution.components.keys().filter(|name| solution.has_called(name));
        self.account.called.extend(called.map(|name| name.to_string()));
        match solution.status {
            Status::Infeasible if report.is_first => {
                self.account.status = Status::Infeasible;
                self.account.unconnected.clone_from(&solution.unconnected);
            }
            Status::TimeLimit => self.has_cut_short = true,
            Status::MemoryLimit => self.halt(Status::MemoryLimit),
            _ => self.slice = self.slice.max(solution.elapsed.saturating_mul(GROWTH)),
        }
        self.plan.absorb(report.ticket, outcome(self.pricer, solution));
        if let Some(watcher) = self.analyst.watcher {
            let [done, total] = self.plan.tally();
            watcher(&Standing { solves: self.account.solves, done, total });
        }
        Ok(())
    }
}

fn outcome(pricer: &Pricer<'_>, solution: Solution) -> Option<Outcome> {
    let [objective, bound] = [solution.objective?, solution.bound?].map(ratio);
    // The objective shows only 18 digits, and the two may differ beyond those.
    let hidden = (objective.abs() * ten_to(-17)).max(ten_to(-600));
    let is_optimal = solution.status == Status::Optimal;
    let rounding = if is_optimal && !solution.rounded {
        Ratio::zero()
    } else {
        (objective - bound).abs() + hidden
    };
    let slack = if is_optimal { Ratio::zero() } else { rounding.clone() };
    let is_cut_short =
        matches!(solution.status, Status::TimeLimit | Status::Interrupted | Status::MemoryLimit);
    Some(Outcome {
        tree: pricer.price(solution.vertices, solution.edges),
        slack,
        rounding,
        is_cut_short,
        work: solution.search.total_work,
    })
}
