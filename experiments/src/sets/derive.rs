//! Instances that we make from public ones: prizes for a street network, and one-way edges.
//!
//! The random numbers are those of Python's `random`, with which the sets of our tables were drawn.

use std::collections::HashMap;

use prizecut_core::{Decimal, Instance, InstanceError, VertexId};
use rand_mt::Mt;
use serde::Deserialize;
use sha2::{Digest, Sha512};

use crate::Error;

/// A prize is log-normal about so many times the plain optimum's cost for each customer.
const PRIZE_FACTOR: f64 = 1.5;
const PRIZE_SIGMA: f64 = 0.8;
/// The share of the edges that keep one direction, and the percentages of its cost that an arc gets.
const ONE_WAY_SHARE: f64 = 0.25;
const PERCENTAGES: [u32; 2] = [80, 120];

/// How an instance is made from another. Start from the default, which changes nothing.
#[derive(Clone, Debug, Default, Deserialize)]
#[non_exhaustive]
pub struct Derivation {
    /// Turns the required vertices into customers with random prizes, given the plain optimum.
    pub prizes: Option<u64>,
    /// Keeps the first of them as the root.
    #[serde(default)]
    pub rooted: bool,
    /// The seed with which a quarter of the edges become one-way, and each arc's cost changes by up to a
    /// fifth. Values are then in hundredths. The root stays, or is the vertex of the largest prize.
    pub one_way: Option<u32>,
}

impl Derivation {
    /// The instance's `name` is the seed of its prizes.
    pub fn apply(&self, instance: &Instance, name: &str) -> Result<Instance, Error> {
        let is_bare = |v| instance.vertex_cost(v) == Decimal::ZERO && !instance.is_excluded(v);
        let is_usual =
            instance.is_plain() && !instance.maximises() && instance.tree_cost().is_none();
        let has_prizes = instance.vertices().any(|v| instance.prize(v) != Decimal::ZERO);
        let refusal =
            if !is_usual || instance.offset() != Decimal::ZERO || !instance.vertices().all(is_bare)
            {
                Some("has more than undirected edges, prizes and required vertices")
            } else if self.prizes.is_some() && has_prizes {
                Some("has prizes already")
            } else {
                (instance.vertex_count() == 0).then_some("has no vertex")
            };
        if let Some(cause) = refusal {
            return Err(Error::Input(format!("nothing can be derived from {name}, which {cause}")));
        }
        let derive = || -> Result<_, InstanceError> {
            let own =
                self.prizes.map(|optimum| self.with_prizes(instance, optimum, name)).transpose()?;
            let own = own.unwrap_or_else(|| instance.clone());
            self.one_way.map(|seed| with_arcs(&own, seed)).unwrap_or(Ok(own))
        };
        derive().map_err(|error| Error::Input(error.to_string()))
    }

    /// As `prizecut sets derive` takes it.
    pub(super) fn flags(&self) -> String {
        let flags = [
            self.prizes.map(|optimum| format!("--prizes {optimum}")),
            self.rooted.then(|| "--rooted".into()),
            self.one_way.map(|seed| format!("--one-way {seed}")),
        ];
        Vec::from_iter(flags.into_iter().flatten()).join(" ")
    }

    fn with_prizes(
        &self,
        plain: &Instance,
        optimum: u64,
        name: &str,
    ) -> Result<Instance, InstanceError> {
        let (mut own, mut random) = (Instance::new(plain.vertex_count())?, Random::of_text(name));
        for (edge, [u, v]) in plain.edges().map(|edge| (edge, plain.ends(edge))) {
            own.add_edge(u.index(), v.index(), plain.cost(edge))?;
        }
        let customers = Vec::from_iter(plain.vertices().filter(|&v| plain.is_fixed(v)));
        let typical = PRIZE_FACTOR * optimum as f64 / customers.len() as f64;
        for (place, v) in customers.into_iter().enumerate() {
            let prize = (typical * libm::exp(random.normal() * PRIZE_SIGMA)).round_ties_even();
            match place == 0 && self.rooted {
                true => own.set_root(v.index())?,
                false => own.set_prize(v.index(), (prize as i64).max(1))?,
            }
        }
        Ok(own)
    }
}

fn with_arcs(plain: &Instance, seed: u32) -> Result<Instance, InstanceError> {
    let (mut own, mut random) =
        (Instance::new(plain.vertex_count())?, Random(Mt::new_with_key([seed])));
    let percent = |value: Decimal, factor: u32| (value * i64::from(factor).into()).to_f64() as i64;
    // Each pair of ends, in the order of its first edge, has the cost of its cheapest.
    let (mut pairs, mut costs) = (Vec::new(), HashMap::new());
    for (edge, [u, v]) in plain.edges().map(|edge| (edge, plain.ends(edge).map(VertexId::index))) {
        let cost = costs.entry([u.min(v), u.max(v)]).or_insert_with(|| {
            pairs.push([u.min(v), u.max(v)]);
            plain.cost(edge)
        });
        *cost = plain.cost(edge).min(*cost);
    }
    for pair @ [u, v] in pairs {
        let side = (random.fraction() < ONE_WAY_SHARE).then(|| random.below(2));
        for ([tail, head], _) in
            [[u, v], [v, u]].into_iter().zip(0..).filter(|arc| side.is_none_or(|own| own == arc.1))
        {
            let factor = PERCENTAGES[0] + random.below(PERCENTAGES[1] - PERCENTAGES[0] + 1);
            own.add_arc(tail, head, percent(costs[&pair], factor))?;
        }
    }
    let root = plain
        .root()
        .or_else(|| plain.vertices().min_by_key(|&v| (!plain.is_fixed(v), -plain.prize(v))));
    for v in plain.vertices() {
        match v {
            _ if Some(v) == root => own.set_root(v.index())?,
            _ if plain.is_fixed(v) => own.fix(v.index())?,
            _ => own.set_prize(v.index(), percent(plain.prize(v), 100))?,
        }
    }
    Ok(own)
}

struct Random(Mt);

impl Random {
    /// The key is the text and then its SHA-512, as one big-endian number.
    fn of_text(text: &str) -> Self {
        let bytes = [text.as_bytes(), &Sha512::digest(text)].concat();
        let word = |own: &[u8]| own.iter().fold(0, |word, &byte| word << 8 | u32::from(byte));
        Self(Mt::new_with_key(Vec::from_iter(bytes.rchunks(4).map(word))))
    }

    fn fraction(&mut self) -> f64 {
        let [high, low] = [5, 6].map(|shift| u64::from(self.0.next_u32() >> shift));
        (high << 26 | low) as f64 / (1u64 << 53) as f64
    }

    fn below(&mut self, count: u32) -> u32 {
        let mut draws = std::iter::repeat_with(|| self.0.next_u32() >> count.leading_zeros());
        draws.find(|&own| own < count).unwrap_or(0)
    }

    /// By the ratio of uniforms, of Kinderman and Monahan.
    fn normal(&mut self) -> f64 {
        loop {
            let (u, v) = (self.fraction(), 1.0 - self.fraction());
            let z = 4.0 * libm::exp(-0.5) / 2f64.sqrt() * (u - 0.5) / v;
            if z * z / 4.0 <= -libm::log(v) {
                return z;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_numbers_are_those_of_python() {
        let mut random = Random(Mt::new_with_key([1]));
        assert_eq!(
            (random.fraction(), random.below(41), random.below(2)),
            (0.13436424411240122, 4, 1)
        );
        assert!((Random::of_text("I001").normal() - -2.158011896903009).abs() < 1e-14);
    }
}
