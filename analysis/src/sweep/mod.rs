//! The best tree as a function of a parameter.

mod chords;
mod curve;
mod envelope;
mod parameter;

use std::borrow::Cow;

use num_traits::{One, Zero};
use prizecut_core::Decimal;

use curve::Curve;
pub use parameter::Parameter;

use crate::exact::{Ratio, decimal, magnitude, ratio, ten_to};
use crate::priced::Pricer;
use crate::{Account, Analyst, Choice, Error, require};

/// What to vary, and over what range. The default is the whole curve of the prizes, exactly.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SweepRequest {
    /// What to vary.
    pub parameter: Parameter,
    /// Its least value.
    pub from: Decimal,
    /// Its greatest. With `None` there is no limit, and the last tree stays the best for ever: its
    /// range is then shown up to the next power of ten.
    pub to: Option<Decimal>,
    /// Leave out the trees that improve the objective by no more than this share.
    pub tolerance: f64,
}

/// A tree, and the values of the parameter for which it is the best one known.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Piece {
    /// The first 18 digits of the least such value.
    pub from: Decimal,
    /// Those of the greatest, which is where the next piece begins.
    pub to: Decimal,
    /// Priced with the prizes unscaled; and, if the cost of a tree varies, without that.
    pub choice: Choice,
    /// Whether it is optimal throughout.
    pub proved: bool,
    /// The most by which the optimum can be better anywhere in the range, as a share of this tree's
    /// objective there. `None` if no bound is known.
    pub gap: Option<f64>,
}

/// The trees that are best somewhere in a range.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sweep {
    /// What was varied.
    pub parameter: Parameter,
    /// They cover the range, ascending. There are none if the problem is infeasible.
    pub pieces: Vec<Piece>,
    /// What it took.
    pub account: Account,
}

/// What a tree must not exceed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// A number of vertices.
    Size(usize),
    /// A cost.
    Budget(Decimal),
}

impl Sweep {
    /// The place of the piece that collects most within a limit. See [`Self::caveat`].
    pub fn pick(&self, limit: Limit) -> Option<usize> {
        let choices = self.pieces.iter().map(|piece| &piece.choice).enumerate();
        let fitting = choices.filter(|(_, choice)| match limit {
            Limit::Size(vertices) => choice.vertices.len() <= vertices,
            Limit::Budget(cost) => choice.cost <= cost,
        });
        fitting.max_by_key(|(_, choice)| (choice.prize, -choice.cost)).map(|(place, _)| place)
    }

    /// Why the pick may not be the best tree within its limit. `None` if it is: a tree that is
    /// optimal for some factor on the prizes collects most for what it costs.
    pub fn caveat(&self, limit: Limit) -> Option<String> {
        let noun = if let Limit::Size(_) = limit { "size" } else { "budget" };
        let Some(picked) = self.pick(limit).map(|place| &self.pieces[place]) else {
            return Some(format!("no solution on the curve is within the {noun}"));
        };
        let is_best =
            self.parameter == Parameter::Prizes && picked.proved && picked.to > Decimal::ZERO;
        (!is_best || limit != Limit::Budget(picked.choice.cost)).then(|| {
            format!(
                "the pick is the best on this curve only: a {noun} between two breakpoints, or \
                 beyond the last, may allow a better tree"
            )
        })
    }
}

impl Analyst<'_> {
    /// Finds each tree that is optimal for some stretch of a parameter's range.
    pub fn sweep(&self, request: &SweepRequest) -> Result<Sweep, Error> {
        let SweepRequest { parameter, from, to, tolerance } = *request;
        crate::require_plain(
            self.instance,
            "`sweep` takes no arcs, no limits on the tree, and only the net objective",
        )?;
        require(!from.is_negative(), "the range must not begin below 0")?;
        require(to.is_none_or(|to| from <= to), "the range ends before it begins")?;
        require((0.0..1.0).contains(&tolerance), "the tolerance must be from 0 to below 1")?;
        let instance = &*match parameter {
            Parameter::Prizes => Cow::Borrowed(self.instance),
            Parameter::TreeCost => {
                Cow::Owned(parameter::with_tree_cost(self.instance.clone(), Decimal::ZERO)?)
            }
        };
        let end = to.map_or_else(|| parameter.horizon(instance).max(beyond(&ratio(from))), ratio);
        let pricer = Pricer::new(instance);
        let mut curve = Curve::new(instance, parameter, [ratio(from), end], tolerance);
        let mut account = self.carry_out(&pricer, &mut curve)?;
        account.rounded |= curve.is_rounded;

        let (lines, corners) = (&curve.envelope.lines, &curve.envelope.corners);
        let piece = |i: usize| Piece {
            from: decimal(&corners[i]),
            to: match to.is_none() && i + 1 == lines.len() {
                true => decimal(&beyond(&corners[i])),
                false => decimal(&corners[i + 1]),
            },
            choice: pricer.choice(&lines[i].owner),
            proved: curve.is_proved(i) && curve.is_proved(i + 1),
            gap: Some(curve.gap(i).max(curve.gap(i + 1))).filter(|gap| gap.is_finite()),
        };
        let pieces: Vec<Piece> = (0..lines.len()).map(piece).collect();
        let account = account.proved_if(pieces.iter().all(|piece| piece.proved));
        Ok(Sweep { parameter, pieces, account })
    }
}

/// The least power of ten that is above a value, and at least 1.
fn beyond(value: &Ratio) -> Ratio {
    if value.is_zero() { Ratio::one() } else { ten_to((magnitude(value) + 1).max(0)) }
}
