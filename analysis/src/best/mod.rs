//! The best solutions that differ in their prized vertices.

mod distant;
mod distinct;
mod frontier;
mod mixture;
mod pool;
mod rewards;
mod screen;

use prizecut_core::Decimal;

use distant::Distant;
use distinct::Distinct;
use frontier::Frontier;
use pool::Pool;

use crate::priced::Pricer;
use crate::{Account, Analyst, Choice, Error, require};

/// How many solutions to find, and how different they must be.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BestRequest {
    /// The most solutions.
    pub count: usize,
    /// Each is the best that differs from every earlier one in at least so many vertices with a
    /// positive prize.
    pub differ_by: usize,
}

impl BestRequest {
    /// So many solutions, no two with the same prized vertices.
    pub fn new(count: usize) -> Self {
        Self { count, differ_by: 1 }
    }
}

/// A solution in its place.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Ranked {
    /// The solution.
    pub choice: Choice,
    /// No solution that could have this place has a better objective.
    pub bound: Decimal,
    /// Whether it and all before it meet their bounds.
    pub proved: bool,
}

/// The best solutions.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Ranking {
    /// The best first. If they are fewer than were asked for and the status is `Optimal`, there are
    /// no more.
    pub solutions: Vec<Ranked>,
    /// What it took.
    pub account: Account,
}

impl Analyst<'_> {
    /// Finds the best solutions that differ in which prized vertices they hold.
    pub fn best(&self, request: &BestRequest) -> Result<Ranking, Error> {
        crate::require_plain(
            self.instance,
            "`best` takes no arcs, no limits on the tree, and only the net objective",
        )?;
        require(request.count > 0, "the count must be at least 1")?;
        require(request.differ_by > 0, "solutions must differ by at least 1")?;
        let pricer = Pricer::new(self.instance);
        let pool = Pool::new(request.count, request.differ_by);
        let (account, (pool, is_complete)) = if request.differ_by == 1 {
            let mut plan = Distinct(Frontier::new(self.instance, pool));
            (self.carry_out(&pricer, &mut plan)?, plan.0.finish())
        } else {
            let mut plan = Distant::new(self.instance, pool);
            let mut account = self.carry_out(&pricer, &mut plan)?;
            account.rounded |= plan.is_rounded;
            (account, plan.frontier.finish())
        };

        // After a solve without a proof, a better tree may have been ranked later.
        let (exact, mut ranked) = (pool.proved(), pool.ranked);
        let least = ranked[exact..].iter().map(|own| own.1.clone()).min();
        ranked.sort_by(|a, b| a.0.tree.value.cmp(&b.0.tree.value));
        let solutions = ranked.iter().enumerate().map(|(place, (own, _))| {
            let bound = least.as_ref().filter(|_| place >= exact).unwrap_or(&own.tree.value);
            let (choice, bound) = (pricer.choice(&own.tree), pricer.objective(bound));
            Ranked { choice, bound, proved: place < exact }
        });
        let account = account.proved_if(is_complete && exact == ranked.len());
        Ok(Ranking { solutions: solutions.collect(), account })
    }
}
