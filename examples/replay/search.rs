//! One turn of a search. Each worker dives, leaves the siblings in one pool behind one lock, and then
//! takes the open node of least bound.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

use crate::trace::Slice;

/// For how long a node is assumed to hold the lock, with handing it from one core to another, in
/// nanoseconds.
const HOLD: u64 = 3000;

#[derive(Default)]
struct Node {
    nanoseconds: u64,
    bound: i64,
    /// In the order in which they were processed, so the dive's comes first.
    children: Vec<usize>,
}

/// The time of some nodes, which come with their own, in the order in which they began.
pub fn replay<'a>(slices: impl Iterator<Item = (&'a Slice, u64)>, workers: usize) -> u64 {
    // The first takes no time. Its children were open when the turn began.
    let (mut nodes, mut places) = (vec![Node::default()], HashMap::new());
    for (slice, nanoseconds) in slices {
        let (parent, place) =
            (places.get(&slice.field("parent")).copied().unwrap_or(0), nodes.len());
        places.insert(slice.field("id"), place);
        nodes[parent].children.push(place);
        let bound = slice.field("bound").and_then(|bound| bound.parse().ok()).unwrap_or(0);
        nodes.push(Node { nanoseconds, bound, children: Vec::new() });
    }

    let (mut open, mut running) = (BinaryHeap::new(), BinaryHeap::from([Reverse((0, 0))]));
    let mut lock_free_at = 0;
    while let Some(Reverse((now, finished))) = running.pop() {
        lock_free_at = now.max(lock_free_at) + HOLD;
        let (dive, siblings) =
            nodes[finished].children.split_at(nodes[finished].children.len().min(1));
        open.extend(siblings.iter().map(|&child| (Reverse(nodes[child].bound), child)));
        running.extend(
            dive.iter().map(|&child| Reverse((lock_free_at + nodes[child].nanoseconds, child))),
        );
        while running.len() < workers
            && let Some((_, node)) = open.pop()
        {
            lock_free_at += HOLD;
            running.push(Reverse((lock_free_at + nodes[node].nanoseconds, node)));
        }
    }
    lock_free_at
}
