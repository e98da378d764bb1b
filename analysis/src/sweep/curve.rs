//! Finds the curve by solving where two lines meet (Eisner and Severance's method).
//!
//! Each tree's value is a line in the parameter, and the optimum is the least of all lines, so it
//! is concave. A solve at a corner of the known lines' envelope either finds a lower line or proves
//! the corner. A line that is optimal at both of its corners is optimal between them. The chord
//! between two solves' bounds is a bound too, and a corner close enough to it needs no solve.

use std::collections::BTreeMap;
use std::sync::Arc;

use num_traits::Zero;
use prizecut_core::Instance;

use super::chords::Chords;
use super::envelope::{Envelope, Line};
use super::parameter::{Parameter, Quotient};
use crate::exact::{Ratio, float};
use crate::priced::Priced;
use crate::runner::{Job, Outcome, Plan};

#[derive(Clone, Copy, PartialEq)]
enum State {
    Untried,
    /// Running, or ended without a proof.
    Tried,
    Proved,
}

/// What is needed of a corner at every step, without the cost of fractions.
#[derive(Clone, Copy)]
struct Mark {
    x: f64,
    value: f64,
    state: State,
}

pub(super) struct Curve<'a> {
    instance: &'a Instance,
    parameter: Parameter,
    tolerance: f64,
    /// A share of the objective means little near zero, so only such solves may stop at a gap.
    keeps_sign: bool,
    pub envelope: Envelope<Arc<Priced>>,
    /// By corner.
    marks: Vec<Mark>,
    /// Wherever a solve has begun.
    states: BTreeMap<Ratio, State>,
    bounds: Chords,
    /// Whether some solve stood only near its corner, for want of digits.
    pub is_rounded: bool,
}

impl<'a> Curve<'a> {
    pub fn new(
        instance: &'a Instance,
        parameter: Parameter,
        range: [Ratio; 2],
        tolerance: f64,
    ) -> Self {
        let [from, to] = range;
        let mut curve = Self {
            instance,
            parameter,
            tolerance,
            keeps_sign: Parameter::keeps_sign(instance),
            envelope: Envelope::over(from, to),
            marks: Vec::new(),
            states: BTreeMap::new(),
            bounds: Chords::default(),
            is_rounded: false,
        };
        curve.marks = vec![curve.mark(0), curve.mark(1)];
        curve
    }

    fn mark(&self, corner: usize) -> Mark {
        let x = &self.envelope.corners[corner];
        Mark {
            x: float(x),
            value: self.envelope.line_at(corner).map_or(f64::NAN, |line| float(&line.at(x))),
            state: self.states.get(x).copied().unwrap_or(State::Untried),
        }
    }

    fn set_state(&mut self, x: &Ratio, state: State) {
        self.states.insert(x.clone(), state);
        let corners = &self.envelope.corners;
        let first = corners.partition_point(|corner| corner < x);
        for corner in (first..corners.len()).take_while(|&corner| corners[corner] == *x) {
            self.marks[corner].state = state;
        }
    }

    pub fn is_proved(&self, corner: usize) -> bool {
        self.marks[corner].state == State::Proved
    }

    /// The most by which the optimum can be better at a corner, as a share of the value there.
    /// Infinite if nothing is known.
    pub fn gap(&self, corner: usize) -> f64 {
        let Mark { x, value, state } = self.marks[corner];
        let nearby = &self.marks[corner.saturating_sub(1)..self.marks.len().min(corner + 2)];
        let gap = match state {
            State::Proved => return 0.0,
            _ if nearby
                .iter()
                .any(|other| other.value.is_nan() || other.value * value.signum() < 0.0) =>
            {
                f64::NAN
            }
            _ => (value - self.bounds.at(x)) / value.abs(),
        };
        if gap.is_nan() { f64::INFINITY } else { gap.max(f64::EPSILON) }
    }

    fn is_due(&self, corner: usize) -> bool {
        self.marks[corner].state == State::Untried && self.gap(corner) > self.tolerance
    }
}

impl<'a> Plan<'a> for Curve<'a> {
    type Ticket = Ratio;

    /// The widest gap comes first, so that the curve is of use whenever it is stopped.
    fn next(&mut self) -> Option<(Ratio, Job<'a>)> {
        let due = (0..self.marks.len()).rev().filter(|&corner| self.is_due(corner));
        let corner = due.max_by(|&a, &b| self.gap(a).total_cmp(&self.gap(b)))?;
        let x = self.envelope.corners[corner].clone();
        self.set_state(&x, State::Tried);
        let (instance, parameter, quotient) = (self.instance, self.parameter, Quotient::of(&x));
        self.is_rounded |= !quotient.is(&x);
        let start = self.envelope.line_at(corner).map(|line| Arc::clone(&line.owner));
        let job = Job::new(start, move || parameter.variant(instance, &quotient));
        let gap_limit = if self.keeps_sign { self.tolerance / 2.0 } else { 0.0 };
        Some((x, Job { gap_limit, ..job }))
    }

    fn absorb(&mut self, x: Ratio, outcome: Option<Outcome>) {
        let Some(Outcome { tree, slack, .. }) = outcome else { return };
        if slack.is_zero() {
            self.set_state(&x, State::Proved);
        }
        let [intercept, slope] = self.parameter.line(&tree);
        let line = Line { intercept, slope, owner: tree };
        let [at, bound] = [&x, &(line.at(&x) - slack / Quotient::of(&x).scale())].map(float);
        self.bounds.add([at, bound]);
        if let Some(replaced) = self.envelope.add(line) {
            let marks = [0, 1].map(|end| self.mark(replaced.start() + end));
            self.marks.splice(replaced, marks);
        }
    }

    fn reopen(&mut self) {
        self.states.retain(|_, state| *state == State::Proved);
        self.marks = (0..self.marks.len()).map(|corner| self.mark(corner)).collect();
    }

    fn tally(&self) -> [usize; 2] {
        let corners = 0..self.marks.len();
        [corners.filter(|&corner| self.gap(corner) <= self.tolerance).count(), self.marks.len()]
    }
}
