//! Solutions that need only be distinct (Lawler's method).
//!
//! Once a region's best tree is ranked, any other of use differs from it at a free vertex. A
//! [`Screen`] sets most of these vertices aside under one bound. For the rest there is a region
//! each: the solutions in which that vertex is the first to differ.

use std::sync::Arc;

use num_traits::Zero;

use super::frontier::{Frontier, Sides};
use super::pool::{Candidate, Key};
use super::screen::{Deviation, Screen};
use crate::exact::Ratio;
use crate::runner::{Job, Outcome, Plan};

pub(super) enum Region {
    /// The solutions of a deviation that first differ at this place of its group.
    Branch(Arc<Deviation>, usize),
    /// With its best tree, whose value is its bound.
    Solved(Sides, Arc<Candidate>),
    Deviation(Deviation),
    Screen(Screen),
}

pub(super) enum Ticket {
    Whole,
    Branch(Key, Sides),
    Screen(Key, Screen),
}

pub(super) struct Distinct<'a>(pub Frontier<'a, Region>);

impl<'a> Distinct<'a> {
    /// Ends a test. The vertices that are still in it have this bound.
    fn split(&mut self, bound: &Ratio, screen: Screen, of_tested: Ratio) {
        let Deviation { mut sides, from, rounds, .. } = screen.deviation;
        let tested: Vec<usize> = screen.tested.iter().map(|own| own.0).collect();
        if !tested.is_empty() {
            let (sides, from, group) = (sides.clone(), Arc::clone(&from), tested.clone());
            let rest = Deviation { sides, from, group, rounds: rounds + 1 };
            self.0.add(of_tested.max(bound.clone()), Region::Deviation(rest));
        }
        tested.into_iter().for_each(|i| sides[i] = Some(from.holds[i]));
        let shared = Arc::new(Deviation { sides, from, group: screen.fragile, rounds });
        for place in 0..shared.group.len() {
            self.0.add(bound.clone(), Region::Branch(Arc::clone(&shared), place));
        }
    }

    /// Takes a region one step further. That may be a solve.
    fn advance(
        &mut self,
        key: Key,
        region: Region,
        target: Option<&Ratio>,
    ) -> Option<(Ticket, Job<'a>)> {
        match region {
            Region::Branch(shared, place) => {
                let mut sides = shared.sides.clone();
                for (other, &i) in shared.group[..=place].iter().enumerate() {
                    sides[i] = Some(shared.from.holds[i] != (other == place));
                }
                let job = self.0.job(&sides, Vec::new(), None);
                self.0.running.insert(key.clone());
                return Some((Ticket::Branch(key, sides), job));
            }
            Region::Solved(sides, from) => {
                let group = (0..sides.len()).filter(|&i| sides[i].is_none()).collect();
                self.0.add(key.0, Region::Deviation(Deviation { sides, from, group, rounds: 0 }));
            }
            Region::Deviation(deviation) => {
                let value = &deviation.from.tree.value;
                let (paid, enough) = (&key.0 - value, target.map(|target| target - value));
                let screen = Screen::new(deviation, &self.0, paid, enough);
                self.0.open.insert(key, Region::Screen(screen));
            }
            Region::Screen(screen) if screen.tested.is_empty() => {
                self.split(&key.0, screen, Ratio::zero());
            }
            Region::Screen(screen) => {
                let prizes = screen.tested.iter().map(|own| (own.0, own.1)).collect();
                let job = self.0.job(&screen.deviation.sides, prizes, Some(&screen.deviation.from));
                self.0.running.insert(key.clone());
                return Some((Ticket::Screen(key, screen), job));
            }
        }
        None
    }
}

impl<'a> Plan<'a> for Distinct<'a> {
    type Ticket = Ticket;

    fn next(&mut self) -> Option<(Ticket, Job<'a>)> {
        let mut next = self.0.begin().map(|job| (Ticket::Whole, job));
        while next.is_none() && self.0.goes_on() {
            let (pool, target) = (&self.0.pool, self.0.pool.target());
            let is_of_use = |key: &Key| target.as_ref().is_none_or(|target| key.0 < *target);
            // A tree that is yet to be ranked waits for its turn.
            let waits =
                |region: &Region| matches!(region, Region::Solved(_, best) if pool.admits(best));
            let mut useful = self.0.open.iter().take_while(|own| is_of_use(own.0));
            let key = useful.find(|own| !waits(own.1))?.0.clone();
            let region = self.0.open.remove(&key)?;
            next = self.advance(key, region, target.as_ref());
        }
        next
    }

    fn absorb(&mut self, ticket: Ticket, outcome: Option<Outcome>) {
        if let Ticket::Branch(key, _) | Ticket::Screen(key, _) = &ticket {
            self.0.running.remove(key);
        }
        let Some(outcome) = outcome else { return };
        let (value, found) = (outcome.tree.value.clone(), self.0.offer(Arc::clone(&outcome.tree)));
        match ticket {
            Ticket::Whole => {
                self.0.open_with(
                    value,
                    &outcome.slack,
                    Region::Solved(vec![None; found.holds.len()], found),
                );
            }
            Ticket::Branch(key, sides) => {
                self.0.allow_for(&value, &outcome.slack, Some(&key.0));
                self.0.add(value, Region::Solved(sides, found));
            }
            Ticket::Screen(key, screen) => {
                let bribed = screen.bribed(&found);
                if bribed < value && bribed < screen.deviation.from.tree.value {
                    self.0.open.insert(key, Region::Screen(screen.without(&found)));
                } else {
                    let of_tested = outcome.vouch_for(bribed + screen.least_bribe());
                    self.0.allow_for(&of_tested, &outcome.slack, Some(&key.0));
                    self.split(&key.0, screen, of_tested);
                }
            }
        }
        self.0.goes_on();
    }

    fn reopen(&mut self) {
        self.0.reopen();
    }

    fn is_finished(&self) -> bool {
        self.0.pool.is_proved()
    }

    fn tally(&self) -> [usize; 2] {
        self.0.pool.tally()
    }
}
