//! The solutions that have been ranked, and the known trees that could come next.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use prizecut_core::VertexId;

use crate::exact::Ratio;
use crate::priced::Priced;

/// A tree, and for each prized vertex whether it holds it.
pub(super) struct Candidate {
    pub tree: Arc<Priced>,
    pub holds: Vec<bool>,
}

impl Candidate {
    pub fn new(tree: Arc<Priced>, prized: &[VertexId]) -> Arc<Self> {
        Arc::new(Self { holds: prized.iter().map(|&v| tree.has(v)).collect(), tree })
    }

    pub fn distance(&self, other: &Self) -> usize {
        self.holds.iter().zip(&other.holds).filter(|(a, b)| a != b).count()
    }
}

/// A value, and a number that keeps equal ones in the order of their arrival.
pub(super) type Key = (Ratio, u64);

pub(super) struct Pool {
    pub count: usize,
    pub distance: usize,
    /// Each with the bound that was known when its turn came.
    pub ranked: Vec<(Arc<Candidate>, Ratio)>,
    /// The best tree of each set that is far enough from all ranked ones.
    spare: BTreeMap<Key, Arc<Candidate>>,
    keys: HashMap<Vec<bool>, Key>,
    arrivals: u64,
}

impl Pool {
    pub fn new(count: usize, distance: usize) -> Self {
        let (ranked, spare, keys, arrivals) = Default::default();
        Self { count, distance, ranked, spare, keys, arrivals }
    }

    pub fn wanted(&self) -> usize {
        self.count - self.ranked.len()
    }

    /// The nearest ranked solution, if that is too near.
    pub fn obstacle(&self, candidate: &Candidate) -> Option<&Candidate> {
        let distances = self.ranked.iter().map(|own| (own.0.distance(candidate), &*own.0));
        distances.filter(|own| own.0 < self.distance).min_by_key(|own| own.0).map(|own| own.1)
    }

    pub fn offer(&mut self, candidate: &Arc<Candidate>) {
        let (value, known) = (&candidate.tree.value, self.keys.get(&candidate.holds));
        if known.is_none_or(|key| *value < key.0) && self.obstacle(candidate).is_none() {
            self.arrivals += 1;
            let key = (value.clone(), self.arrivals);
            self.keys
                .insert(candidate.holds.clone(), key.clone())
                .map(|old| self.spare.remove(&old));
            self.spare.insert(key, Arc::clone(candidate));
        }
    }

    /// The spare trees, the best first.
    pub fn spare(&self) -> impl Iterator<Item = &Arc<Candidate>> {
        self.spare.values()
    }

    pub fn least_value(&self) -> Option<Ratio> {
        self.spare.keys().next().map(|key| key.0.clone())
    }

    /// Gives the next place to the best spare tree. No tree that could take it is below `bound`.
    pub fn rank_next(&mut self, bound: Option<&Ratio>) {
        let Some(((value, _), next)) = self.spare.pop_first() else { return };
        self.spare.retain(|_, other| other.distance(&next) >= self.distance);
        self.ranked.push((next, bound.map_or(&value, |bound| bound.min(&value)).clone()));
    }

    /// The value of the last place if no better tree were found, provided that there are enough.
    pub fn target(&self) -> Option<Ratio> {
        let mut taken: Vec<&Candidate> = Vec::new();
        let mut apart = self.spare().filter(|candidate| {
            let is_apart = |other: &&Candidate| other.distance(candidate) >= self.distance;
            let fits = self.distance == 1 || taken.iter().all(is_apart);
            taken.extend(fits.then_some(&***candidate));
            fits
        });
        apart.nth(self.wanted().checked_sub(1)?).map(|last| last.tree.value.clone())
    }

    /// How many of the first places are proved.
    pub fn proved(&self) -> usize {
        self.ranked.iter().take_while(|own| own.0.tree.value == own.1).count()
    }

    /// Makes the other ranked solutions spare trees again, and returns the bound of the first.
    pub fn unrank(&mut self) -> Option<Ratio> {
        let others = self.ranked.split_off(self.proved());
        let spare = std::mem::take(&mut self.spare);
        self.keys.clear();
        others.iter().map(|own| &own.0).chain(spare.values()).for_each(|own| self.offer(own));
        others.into_iter().next().map(|own| own.1)
    }
}
