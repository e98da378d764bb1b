//! Blocks of nothing but edges or nothing but prizes, which can be read out of context.

use super::words::Words;
use crate::text::lines;
use crate::{Decimal, MAX_VERTICES, VertexId};

/// The lines of a block if they are all `E u v [cost]` or all `TP v prize`, and otherwise nothing.
#[derive(Default)]
pub(super) struct PlainBlock {
    pub ends: Vec<[VertexId; 2]>,
    /// None is negative.
    pub costs: Vec<Decimal>,
    /// The first edge without a cost.
    pub costless: Option<usize>,
    pub prizes: Vec<(VertexId, Decimal)>,
    pub last_vertex: VertexId,
}

impl PlainBlock {
    pub fn read(&mut self, text: &[u8]) {
        self.clear();
        if !lines(text).all(|line| self.read_line(Words(line)).is_some()) {
            self.clear();
        }
    }

    #[inline]
    fn read_line(&mut self, mut words: Words<'_>) -> Option<()> {
        let keyword = words.next()?;
        let v = words.vertex(MAX_VERTICES).ok()?;
        if keyword == b"E" && self.prizes.is_empty() {
            let other = words.vertex(MAX_VERTICES).ok()?;
            self.ends.push([v, other]);
            let cost = if words.0.is_empty() {
                self.costless.get_or_insert(self.costs.len());
                Decimal::ZERO
            } else {
                words.number("").ok().filter(|cost| !cost.is_negative())?
            };
            self.costs.push(cost);
            self.last_vertex = self.last_vertex.max(other);
        } else if keyword == b"TP" && self.ends.is_empty() {
            self.prizes.push((v, words.number("").ok()?));
        } else {
            return None;
        }
        self.last_vertex = self.last_vertex.max(v);
        words.is_done().then_some(())
    }

    fn clear(&mut self) {
        self.ends.clear();
        self.costs.clear();
        self.costless = None;
        self.prizes.clear();
        self.last_vertex = VertexId::new(0);
    }
}
