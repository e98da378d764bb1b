//! The solutions that have been ranked, and the known trees that could come next.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::Arc;

use prizecut_core::VertexId;

use super::frontier::Sides;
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

    pub fn fits(&self, sides: &Sides) -> bool {
        sides.iter().zip(&self.holds).all(|(side, holds)| side.is_none_or(|side| side == *holds))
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
    /// Their sets, which is all that a distance of one needs.
    taken: HashSet<Vec<bool>>,
    /// The best tree of each set that is far enough from all ranked ones.
    spare: BTreeMap<Key, Arc<Candidate>>,
    keys: HashMap<Vec<bool>, Key>,
    arrivals: u64,
}

impl Pool {
    pub fn new(count: usize, distance: usize) -> Self {
        let (ranked, taken, spare, keys, arrivals) = Default::default();
        Self { count, distance, ranked, taken, spare, keys, arrivals }
    }

    pub fn wanted(&self) -> usize {
        self.count - self.ranked.len()
    }

    /// Whether a tree is far enough from each ranked one.
    pub fn admits(&self, candidate: &Candidate) -> bool {
        match self.distance {
            1 => !self.taken.contains(&candidate.holds),
            least => self.ranked.iter().all(|own| own.0.distance(candidate) >= least),
        }
    }

    /// Whether a region has room for one that is far enough from each, taken by itself.
    pub fn has_room(&self, sides: &Sides) -> bool {
        self.ranked.iter().all(|(ranked, _)| {
            let apart =
                sides.iter().zip(&ranked.holds).filter(|(side, holds)| **side != Some(**holds));
            apart.count() >= self.distance
        })
    }

    pub fn offer(&mut self, candidate: &Arc<Candidate>) {
        let (value, known) = (&candidate.tree.value, self.keys.get(&candidate.holds));
        if known.is_none_or(|key| *value < key.0) && self.admits(candidate) {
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
        if self.distance > 1 {
            self.spare.retain(|_, other| other.distance(&next) >= self.distance);
        }
        self.taken.insert(next.holds.clone());
        self.ranked.push((next, bound.map_or(&value, |bound| bound.min(&value)).clone()));
    }

    /// The spare trees that would take the open places if no better were found.
    pub fn prospects(&self) -> impl Iterator<Item = &Arc<Candidate>> {
        let mut taken: Vec<&Candidate> = Vec::new();
        let apart = self.spare().filter(move |&candidate| {
            let is_apart = |other: &&Candidate| other.distance(candidate) >= self.distance;
            let fits = self.distance == 1 || taken.iter().all(is_apart);
            taken.extend(fits.then_some(&**candidate));
            fits
        });
        apart.take(self.wanted())
    }

    /// The value of the last of those, provided that there are enough.
    pub fn target(&self) -> Option<Ratio> {
        self.prospects().nth(self.wanted().checked_sub(1)?).map(|last| last.tree.value.clone())
    }

    pub fn tally(&self) -> [usize; 2] {
        [self.ranked.len(), self.count]
    }

    pub fn is_proved(&self) -> bool {
        self.proved() == self.count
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
        self.taken = self.ranked.iter().map(|own| own.0.holds.clone()).collect();
        others.iter().map(|own| &own.0).chain(spare.values()).for_each(|own| self.offer(own));
        others.into_iter().next().map(|own| own.1)
    }
}
