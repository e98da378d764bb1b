//! The numbers and lists that a proof is made of.

use prizecut_graph::{Cost, Graph};
use prizecut_model::ArcId;

/// The kinds of step, by their numbers in the format.
#[derive(Clone, Copy)]
pub(super) enum Step {
    Close,
    Branch,
    Renumber,
    Delete,
    Replace,
    Contract,
    Fix,
    Ascent,
    Cuts,
    Prune,
    Trust,
    Bound,
    Shut,
    Enter,
    Derive,
    Programme,
    Bridge,
    Part,
    Section,
}

/// An arc's number in the format.
pub(super) fn arc_number(graph: &Graph, arc: ArcId) -> usize {
    2 * arc.edge().index() + usize::from(graph.head(arc) > graph.tail(arc))
}

#[derive(Clone, Debug, Default)]
pub(super) struct Bytes(pub Vec<u8>);

impl Bytes {
    #[inline]
    pub fn number(&mut self, mut number: u64) -> &mut Self {
        while number >= 0x80 {
            self.0.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.0.push(number as u8);
        self
    }

    #[inline]
    pub fn index(&mut self, index: usize) -> &mut Self {
        self.number(index as u64)
    }

    #[inline]
    pub fn amount(&mut self, amount: Cost) -> &mut Self {
        self.number(amount.ticks().max(0) as u64)
    }

    pub fn step(&mut self, step: Step) -> &mut Self {
        self.number(step as u64)
    }

    pub fn list<T>(&mut self, items: &[T], write: impl Fn(&mut Self, &T)) -> &mut Self {
        self.index(items.len());
        items.iter().for_each(|item| write(self, item));
        self
    }

    /// The numbers that have been written.
    pub fn numbers(&self) -> impl Iterator<Item = usize> {
        let digit = |number: usize, &byte: &u8| number << 7 | usize::from(byte & 0x7f);
        self.0.split_inclusive(|&byte| byte < 0x80).map(move |own| own.iter().rev().fold(0, digit))
    }

    /// Items in any order, and perhaps repeated.
    pub fn set(&mut self, items: impl IntoIterator<Item = usize>) -> &mut Self {
        let mut items: Vec<usize> = items.into_iter().collect();
        items.sort_unstable();
        items.dedup();
        let mut next = 0;
        self.index(items.len());
        for item in items {
            self.index(item - std::mem::replace(&mut next, item + 1));
        }
        self
    }
}
