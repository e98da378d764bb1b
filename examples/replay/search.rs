//! The nodes. Each worker dives, leaves the siblings in one pool behind one lock, and then takes the
//! open node of least bound. Every turn of a search is replayed by itself.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};
use std::error::Error;

use crate::trace::{Slice, Trace};

/// What handing the lock from one core to another is assumed to add, in nanoseconds.
const HANDOVER: u64 = 2000;

#[derive(Default)]
struct Node {
    nanoseconds: u64,
    bound: i64,
    /// In the order in which they were processed, so the dive's comes first.
    children: Vec<usize>,
}

pub struct Searches {
    /// The first node of each turn takes no time. Its children were open when the turn began.
    turns: Vec<Vec<Node>>,
    /// How long the lock is held for one node.
    lock: u64,
}

impl Searches {
    pub fn of(trace: &Trace) -> Result<Self, Box<dyn Error>> {
        let turns = trace.run.inner.iter().map(turn).collect::<Result<_, _>>()?;
        let own = Self { turns, lock: 0 };
        Ok(Self { lock: trace.locked / own.nodes().max(1) as u64, ..own })
    }

    pub fn nodes(&self) -> usize {
        self.turns.iter().map(|nodes| nodes.len() - 1).sum()
    }

    pub fn time(&self, workers: usize) -> u64 {
        // On one worker the lock's time lies between the nodes, and is counted there.
        let hold = if workers > 1 { self.lock + HANDOVER } else { 0 };
        self.turns
            .iter()
            .filter(|nodes| nodes.len() > 1)
            .map(|nodes| replay(nodes, workers, hold))
            .sum()
    }
}

fn turn(phase: &Slice) -> Result<Vec<Node>, Box<dyn Error>> {
    let (mut nodes, mut places) = (vec![Node::default()], HashMap::new());
    for slice in phase.inner.iter().filter(|slice| slice.kind == "node") {
        let field = |name| slice.field(name).ok_or("a node lacks a field");
        let (parent, place) = (places.get(field("parent")?).copied().unwrap_or(0), nodes.len());
        places.insert(field("id")?, place);
        nodes[parent].children.push(place);
        nodes.push(Node {
            nanoseconds: slice.length,
            bound: field("bound")?.parse()?,
            children: Vec::new(),
        });
    }
    Ok(nodes)
}

fn replay(nodes: &[Node], workers: usize, hold: u64) -> u64 {
    let (mut open, mut running) = (BinaryHeap::new(), BinaryHeap::from([Reverse((0, 0))]));
    let mut lock_free_at = 0;
    while let Some(Reverse((now, finished))) = running.pop() {
        lock_free_at = now.max(lock_free_at) + hold;
        let (dive, siblings) =
            nodes[finished].children.split_at(nodes[finished].children.len().min(1));
        open.extend(siblings.iter().map(|&child| (Reverse(nodes[child].bound), child)));
        running.extend(
            dive.iter().map(|&child| Reverse((lock_free_at + nodes[child].nanoseconds, child))),
        );
        while running.len() < workers
            && let Some((_, node)) = open.pop()
        {
            lock_free_at += hold;
            running.push(Reverse((lock_free_at + nodes[node].nanoseconds, node)));
        }
    }
    lock_free_at
}
