//! Suggests changes to the best configuration, and learns which dimensions are worth changing.
//!
//! A pipeline has hundreds of dimensions, of which few matter and most are well set. So a challenger
//! differs in one or two, which also keeps the result short enough to explain.

use std::collections::BTreeMap;

use prizecut_core::Rng;
use prizecut_core::pipeline::Pipeline;

use super::space::{Changes, Dimension, Space, Values};

/// The first weights of a switch or choice, of a number, and of a place in a list.
const WEIGHTS: [f64; 3] = [3.0, 1.0, 0.2];
/// The chances of one more change, of trying a declared value, and of a retreat.
const MORE: f64 = 0.2;
const DECLARED: f64 = 0.3;
const RETREAT: f64 = 0.25;
/// A mean difference of scores beyond this is an effect, and not noise.
const EFFECT: f64 = 0.05;

pub(super) struct Proposer<'a> {
    space: &'a Space,
    weights: Vec<f64>,
    /// Changes that go first: switches and declared values, and those that have helped but were not taken.
    promising: Vec<Changes>,
    /// All that have ever helped.
    helpful: Vec<Changes>,
}

impl<'a> Proposer<'a> {
    pub fn new(space: &'a Space) -> Self {
        let declared = |own: &Dimension| {
            Some((own.key.clone(), own.default.clone().filter(|value| *value != own.base)?))
        };
        let flipped = |own: &Dimension| {
            own.key.starts_with("use.").then(|| (own.key.clone(), (own.base != "true").to_string()))
        };
        let all = space.dimensions.iter();
        let first = all.clone().filter_map(flipped).chain(all.clone().filter_map(declared));
        Self {
            space,
            weights: all.map(first_weight).collect(),
            promising: first.map(|change| Changes::from([change])).collect(),
            helpful: Vec::new(),
        }
    }

    /// Forgets half of what it has learnt, since that was about another best configuration.
    pub fn renew(&mut self) {
        for (own, weight) in self.space.dimensions.iter().zip(&mut self.weights) {
            *weight = (*weight * first_weight(own)).sqrt();
        }
    }

    /// Some changes to the best configuration. `shares` has the share of its time that each component
    /// takes, if that is ever called.
    pub fn propose(
        &mut self,
        (best, pipeline): (&Changes, &Pipeline),
        shares: &BTreeMap<String, f64>,
        rng: &mut Rng,
    ) -> Changes {
        if let Some(changes) = self.promising.pop() {
            return changes;
        } else if !best.is_empty() && rng.chance(RETREAT) {
            return self.retreat(best, rng);
        }
        let weight = |(own, weight): (&Dimension, &f64)| {
            let switched = own.key.strip_prefix("use.").filter(|name| pipeline.uses(name));
            match (own.component.as_deref().or(switched), switched) {
                (Some(name), _) if !pipeline.uses(name) => 0.0,
                (Some(name), _) => {
                    weight * shares.get(name).map_or(0.02, |share| 0.3 + 5.0 * share)
                }
                _ => *weight,
            }
        };
        let weights: Vec<f64> =
            self.space.dimensions.iter().zip(&self.weights).map(weight).collect();
        let mut changes = Changes::new();
        loop {
            let mut left = rng.fraction() * weights.iter().sum::<f64>();
            let place =
                weights.iter().position(|weight| (left -= weight, left < 0.0).1).unwrap_or(0);
            let own = &self.space.dimensions[place];
            changes.insert(
                own.key.clone(),
                other_value(own, best.get(&own.key).unwrap_or(&own.base), rng),
            );
            if !rng.chance(MORE) {
                return changes;
            }
        }
    }

    /// Takes back one change of the best configuration, and makes others in its place. An early
    /// gain, such as switching off a component that is badly set, may stand in the way of a larger one.
    fn retreat(&self, best: &Changes, rng: &mut Rng) -> Changes {
        let changed: Vec<_> =
            self.space.dimensions.iter().filter(|own| best.contains_key(&own.key)).collect();
        let undone = changed[rng.below(changed.len())];
        let mut changes: Changes = self
            .helpful
            .iter()
            .filter(|_| rng.chance(0.7))
            .flatten()
            .filter(|own| !best.contains_key(own.0))
            .map(|(key, value)| (key.clone(), value.clone()))
            .collect();
        let is_its_own = |own: &&Dimension| {
            own.component.is_some() && own.component.as_deref() == undone.key.strip_prefix("use.")
        };
        let parameters: Vec<_> = self.space.dimensions.iter().filter(is_its_own).collect();
        let others = if parameters.is_empty() || rng.chance(0.5) {
            &Vec::from_iter(&self.space.dimensions)
        } else {
            &parameters
        };
        let own = others[rng.below(others.len())];
        changes.insert(
            own.key.clone(),
            other_value(own, best.get(&own.key).unwrap_or(&own.base), rng),
        );
        changes.insert(undone.key.clone(), undone.base.clone());
        changes
    }

    /// Takes note of what some changes did to the score; `None` if they did not even alter the work.
    pub fn learn(&mut self, changes: &Changes, difference: Option<f64>, was_taken: bool) {
        let helps = difference.is_some_and(|difference| difference < -EFFECT);
        for (own, weight) in self.space.dimensions.iter().zip(&mut self.weights) {
            let is_binary = matches!(&own.values, Values::Choice { choices } if choices.len() == 2);
            *weight *= match difference {
                _ if !changes.contains_key(&own.key) => 1.0,
                _ if helps && !is_binary => 2.0,
                None => 0.25,
                Some(_) if changes.len() > 1 => 0.8,
                Some(difference) if difference > EFFECT && !is_binary => 0.8,
                Some(_) => 0.35,
            };
            *weight = weight.clamp(1e-3, 4.0 * WEIGHTS[0]);
        }
        self.helpful.extend(helps.then(|| changes.clone()));
        if helps && !was_taken {
            self.promising.push(changes.clone());
        }
    }
}

fn first_weight(own: &Dimension) -> f64 {
    match own.values {
        Values::Choice { .. } => WEIGHTS[0],
        _ => WEIGHTS[1 + usize::from(own.key.starts_with("rank."))],
    }
}

fn other_value(own: &Dimension, present: &String, rng: &mut Rng) -> String {
    if let Some(default) =
        own.default.as_ref().filter(|default| *default != present && rng.chance(DECLARED))
    {
        return default.clone();
    }
    match own.values {
        Values::Choice { ref choices } => {
            let others: Vec<&String> = choices.iter().filter(|choice| *choice != present).collect();
            others.get(rng.below(others.len())).map_or(present, |choice| choice).clone()
        }
        Values::Number { low, high, whole, logarithmic } => {
            let warp = |x: f64| if logarithmic { x.ln() } else { x };
            let (from, to) = (warp(low), warp(high));
            // Anywhere, or else a step of a tenth to a third of the range.
            let step =
                (0.1 + 0.25 * rng.fraction()) * if rng.chance(0.5) { to - from } else { from - to };
            let near = present
                .parse()
                .ok()
                .map(|x: f64| warp(x.clamp(low, high)) + step)
                .filter(|_| rng.chance(0.5));
            let x = near.unwrap_or_else(|| from + rng.fraction() * (to - from));
            let short: f64 =
                format!("{:.1e}", if logarithmic { x.exp() } else { x }).parse().unwrap_or(low);
            let x = short.clamp(low, high);
            if whole { x.round().to_string() } else { format!("{x:?}") }
        }
    }
}
