//! Estimates the work below an open node, from how the nodes so far have fared.
//!
//! Nodes are sorted into levels by their gap to the best tree and their depth. Each level counts its nodes' work,
//! and how many levels further down their children were. Taking nodes of one level as alike, the
//! expected work of a subtree follows level by level, from the lowest up. This is Chen's
//! stratified estimate of a backtrack tree (1992), with the search itself as the sample.
//!
//! The types are part of the checkpoint's format.

use std::collections::BTreeMap;

use prizecut_graph::Cost;
use prizecut_graph::internal::Scale;
use serde::{Deserialize, Serialize};

/// The levels from one gap to twice that.
const OCTAVE: f64 = 64.0;
/// A branching counts as so many levels, since it settles something even if the bound stays.
const STEP: f64 = 4.0;
/// A level is pooled with its neighbours until they have so many nodes.
const MIN_SAMPLE: u64 = 10;
/// With fewer nodes, estimates still rank subtrees, but can be off by a factor of a thousand.
const MIN_NODES: f64 = 1000.0;
const MAX_WORK: f64 = 1e100;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct Forecast(BTreeMap<i16, Level>);

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Level {
    nodes: u64,
    work: u64,
    /// How many nodes branched, by the levels that their children were below them.
    falls: BTreeMap<u8, u64>,
}

impl Level {
    fn absorb(&mut self, other: &Self) {
        self.nodes = self.nodes.saturating_add(other.nodes);
        self.work = self.work.saturating_add(other.work);
        for (&fall, &count) in &other.falls {
            let own = self.falls.entry(fall).or_default();
            *own = own.saturating_add(count);
        }
    }
}

impl Forecast {
    /// The level of a node. `None` if its bound closes it.
    pub fn level(scale: &Scale, bound: Cost, best: Cost, depth: usize) -> Option<i16> {
        let gap = (best.min(Cost::LIMIT) - scale.unit - bound).as_f64().max(1.0);
        (scale.round_up(bound) < best)
            .then(|| (OCTAVE * libm::log2(gap) - STEP * depth as f64) as i16)
    }

    /// Notes a node on a level, and that of its two children if it has any.
    pub fn record(&mut self, level: i16, children: Option<i16>, work: u64) {
        let own = self.0.entry(level).or_default();
        own.nodes += 1;
        own.work += work;
        if let Some(children) = children {
            *own.falls
                .entry(level.abs_diff(children).try_into().unwrap_or(u8::MAX))
                .or_default() += 1;
        }
    }

    pub fn absorb(&mut self, other: &Self) {
        other.0.iter().for_each(|(&key, level)| self.0.entry(key).or_default().absorb(level));
    }

    /// The work of the nodes noted, once they are enough for an estimate that is worth showing.
    pub fn work(&self) -> Option<f64> {
        let total = |count: fn(&Level) -> u64| self.0.values().map(|own| count(own) as f64).sum();
        (total(|level| level.nodes) >= MIN_NODES).then(|| total(|level| level.work))
    }

    /// The expected work of a node and all below it, by its level. `None` if too few nodes are noted.
    pub fn subtrees(&self) -> Option<impl Fn(i16) -> f64 + use<>> {
        let (&lowest, &highest) = self.0.keys().next().zip(self.0.keys().next_back())?;
        let mut expected: Vec<f64> = Vec::new();
        for level in lowest..=highest {
            let Level { nodes, work, falls } = self.sample(level)?;
            let own = work as f64 / nodes as f64;
            let below = |(fall, count): (u8, u64)| {
                let place = expected.len().checked_sub(fall.max(1).into());
                2.0 * count as f64 / nodes as f64 * place.map_or(own, |place| expected[place])
            };
            let total = own + falls.into_iter().map(below).sum::<f64>();
            expected.push(total.clamp(1.0, MAX_WORK));
        }
        Some(move |level: i16| expected[usize::from(level.clamp(lowest, highest).abs_diff(lowest))])
    }

    /// A level together with enough of the nearest others.
    fn sample(&self, key: i16) -> Option<Level> {
        let (mut below, mut above) =
            (self.0.range(..key).rev().peekable(), self.0.range(key..).peekable());
        let mut sample = Level::default();
        while sample.nodes < MIN_SAMPLE {
            let distance = |next: Option<&(&i16, _)>| next.map_or(u16::MAX, |n| n.0.abs_diff(key));
            let is_below = distance(below.peek()) < distance(above.peek());
            sample.absorb(if is_below { below.next() } else { above.next() }?.1);
        }
        Some(sample)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_regular_tree_is_estimated_exactly() {
        let mut forecast = Forecast::default();
        assert!(forecast.subtrees().is_none());
        for level in (-2..=3).flat_map(|step| [9 * step; MIN_SAMPLE as usize]) {
            forecast.record(level, (level > -18).then_some(level - 9), 7);
        }
        assert_eq!([-18, -9, 27].map(forecast.subtrees().unwrap()), [7.0, 21.0, 441.0]);
    }
}
