//! The open nodes, who works on which, and the least bound among them all.
//!
//! A node is always either open or held by one worker, and goes from one to the other under the
//! lock. So the bound covers the nodes being worked on, and an abort loses none.
//!
//! No worker waits here. One that finds nothing open leaves, and whoever opens a node calls for help.
//!
//! This file depends on nothing but `sync`, so that a model checker can be put in its place.

use std::cmp::{Ordering, Reverse};
use std::collections::{BTreeMap, BinaryHeap};
use std::sync::PoisonError;

use super::sync::{Mutex, MutexGuard};

/// The answer to a worker that asks for a node.
#[derive(Debug, PartialEq, Eq)]
pub enum Request<N> {
    /// This node is now the worker's, until it calls [`Pool::advance`] without a successor.
    Work(N),
    /// Nothing is open, but other workers may still add something.
    Starved,
    /// No node is left anywhere.
    Done,
    /// The search was stopped.
    Aborted,
}

/// How things stand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Status<B> {
    /// The least bound of any node, open or held; `None` if there is no node.
    pub bound: Option<B>,
    /// The number of open nodes.
    pub open: usize,
    /// The most that there ever were.
    pub max_open: usize,
    /// Whether workers should give their nodes back.
    pub aborted: bool,
}

struct Entry<B, N> {
    /// The least rank first, and then the newest.
    priority: (Reverse<i64>, u64),
    bound: B,
    node: N,
}

impl<B, N> Ord for Entry<B, N> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.priority.cmp(&other.priority)
    }
}

impl<B, N> PartialOrd for Entry<B, N> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<B, N> PartialEq for Entry<B, N> {
    fn eq(&self, other: &Self) -> bool {
        self.priority == other.priority
    }
}

impl<B, N> Eq for Entry<B, N> {}

struct State<B, N> {
    open: BinaryHeap<Entry<B, N>>,
    /// By worker.
    held: Vec<Option<(B, N)>>,
    /// How many nodes, open or held, have each bound.
    bounds: BTreeMap<B, usize>,
    pushed: u64,
    max_open: usize,
    aborted: bool,
}

/// Nodes `N` with bounds `B`.
pub struct Pool<B, N> {
    state: Mutex<State<B, N>>,
}

impl<B: Ord + Copy, N: Clone> State<B, N> {
    fn push(&mut self, rank: i64, bound: B, node: N) {
        self.pushed += 1;
        *self.bounds.entry(bound).or_default() += 1;
        self.open.push(Entry { priority: (Reverse(rank), self.pushed), bound, node });
        self.max_open = self.max_open.max(self.open.len());
    }

    fn status(&self) -> Status<B> {
        Status {
            bound: self.bounds.keys().next().copied(),
            open: self.open.len(),
            max_open: self.max_open,
            aborted: self.aborted,
        }
    }
}

impl<B: Ord + Copy, N: Clone> Pool<B, N> {
    /// An empty pool for workers `0..workers`.
    pub fn new(workers: usize) -> Self {
        let (open, held, bounds) = (BinaryHeap::new(), vec![None; workers], BTreeMap::new());
        let state = State { open, held, bounds, pushed: 0, max_open: 0, aborted: false };
        Self { state: Mutex::new(state) }
    }

    fn lock(&self) -> MutexGuard<'_, State<B, N>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Adds a node before the workers start.
    pub fn push(&self, rank: i64, bound: B, node: N) {
        self.lock().push(rank, bound, node);
    }

    /// Hands a worker that holds nothing the best open node.
    pub fn request(&self, worker: usize) -> Request<N> {
        let mut state = self.lock();
        debug_assert!(state.held[worker].is_none(), "the worker holds a node");
        if state.bounds.is_empty() {
            return Request::Done;
        } else if state.aborted {
            return Request::Aborted;
        }
        let Some(Entry { bound, node, .. }) = state.open.pop() else { return Request::Starved };
        state.held[worker] = Some((bound, node.clone()));
        Request::Work(node)
    }

    /// Replaces the node that a worker holds by its children: those that it `opens`, with their
    /// ranks, and the one that it `keeps`.
    pub fn advance(
        &self,
        worker: usize,
        opens: impl IntoIterator<Item = (i64, B, N)>,
        keeps: Option<(B, N)>,
    ) -> Status<B> {
        let mut state = self.lock();
        for (rank, bound, node) in opens {
            state.push(rank, bound, node);
        }
        if let Some((bound, _)) = &keeps {
            *state.bounds.entry(*bound).or_default() += 1;
        }
        let parent = std::mem::replace(&mut state.held[worker], keeps);
        if let Some((bound, _)) = &parent {
            match state.bounds.get_mut(bound) {
                Some(count @ 2..) => *count -= 1,
                _ => drop(state.bounds.remove(bound)),
            }
        }
        let status = state.status();
        // The parent's memory is freed outside the lock.
        drop(state);
        status
    }

    /// Edits a share of the open nodes that are `wanted`: those whose turns would come last.
    pub fn edit_last<T>(
        &self,
        share: f64,
        wanted: impl Fn(&N) -> bool,
        edit: impl Fn(&mut N) -> T,
    ) -> Vec<T> {
        let mut state = self.lock();
        let mut open = std::mem::take(&mut state.open).into_vec();
        let mut chosen: Vec<_> = open.iter_mut().filter(|entry| wanted(&entry.node)).collect();
        let count = (share * chosen.len() as f64).ceil() as usize;
        if count < chosen.len() {
            chosen.select_nth_unstable(count);
        }
        let results = chosen.into_iter().take(count).map(|entry| edit(&mut entry.node)).collect();
        state.open = open.into();
        results
    }

    /// Ends the search. Every node stays where it is.
    pub fn abort(&self) {
        self.lock().aborted = true;
    }

    /// Undoes an abort, once all workers have ended.
    pub fn reopen(&self) {
        self.lock().aborted = false;
    }

    /// How things stand.
    pub fn status(&self) -> Status<B> {
        self.lock().status()
    }

    /// Something of every node, open or held, at one moment.
    pub fn collect<T>(&self, extract: impl Fn(&N) -> T) -> Vec<T> {
        let state = self.lock();
        let held = state.held.iter().flatten().map(|(_, node)| node);
        held.chain(state.open.iter().map(|entry| &entry.node)).map(extract).collect()
    }
}
