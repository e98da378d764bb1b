//! A priority queue.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

/// Yields the item with the least key first. Items are never compared.
#[derive(Clone, Debug)]
pub struct MinHeap<K, T>(BinaryHeap<Entry<K, T>>);

#[derive(Clone, Debug)]
struct Entry<K, T>(K, T);

impl<K: Ord, T> Ord for Entry<K, T> {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        other.0.cmp(&self.0)
    }
}

impl<K: Ord, T> PartialOrd for Entry<K, T> {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }

    // The one comparison that the heap makes, without the detour over `Ordering`.
    #[inline]
    fn le(&self, other: &Self) -> bool {
        other.0 <= self.0
    }
}

impl<K: Ord, T> PartialEq for Entry<K, T> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<K: Ord, T> Eq for Entry<K, T> {}

impl<K: Ord, T> Default for MinHeap<K, T> {
    fn default() -> Self {
        Self(BinaryHeap::new())
    }
}

impl<K: Ord + Copy, T> MinHeap<K, T> {
    /// Adds an item.
    #[inline]
    pub fn push(&mut self, key: K, item: T) {
        self.0.push(Entry(key, item));
    }

    /// Removes the item with the least key.
    #[inline]
    pub fn pop(&mut self) -> Option<(K, T)> {
        self.0.pop().map(|Entry(key, item)| (key, item))
    }

    /// The least key.
    #[inline]
    pub fn least(&self) -> Option<K> {
        self.0.peek().map(|entry| entry.0)
    }

    /// The item with the least key.
    #[inline]
    pub fn peek(&self) -> Option<(K, &T)> {
        self.0.peek().map(|entry| (entry.0, &entry.1))
    }

    /// Replaces the contents, in linear time.
    #[inline]
    pub fn refill(&mut self, items: impl Iterator<Item = (K, T)>) {
        let mut entries = std::mem::take(&mut self.0).into_vec();
        entries.clear();
        entries.extend(items.map(|(key, item)| Entry(key, item)));
        self.0 = entries.into();
    }

    /// Removes all items.
    #[inline]
    pub fn clear(&mut self) {
        self.0.clear();
    }
}
