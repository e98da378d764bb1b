//! Disjoint sets, for questions of connectivity.

pub struct Sets(Vec<usize>);

impl Sets {
    /// Each of the numbers below `count` by itself.
    pub fn new(count: usize) -> Self {
        Self((0..count).collect())
    }

    /// The same member for all of a set.
    pub fn find(&mut self, mut item: usize) -> usize {
        while self.0[item] != item {
            self.0[item] = self.0[self.0[item]];
            item = self.0[item];
        }
        item
    }

    /// Unites the sets of two items, and returns whether those were different.
    pub fn unite(&mut self, items: [usize; 2]) -> bool {
        let [first, second] = items.map(|item| self.find(item));
        self.0[first] = second;
        first != second
    }
}
