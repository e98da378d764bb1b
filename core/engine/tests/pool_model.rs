//! The node pool under loom, which tries the interleavings of its workers: all with up to four
//! preemptions for two workers, and up to two for three.

#[path = "../src/search/pool.rs"]
mod pool;

mod sync {
    pub use loom::sync::{Mutex, MutexGuard};
}

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::SeqCst};

use pool::{Pool, Request};

/// Node `n` has the bound `n`, and the children `2n` and `2n + 1` if they are below this.
const NODES: u32 = 6;
const ALL: u32 = (1 << NODES) - 2;

/// What ends a worker besides the pool.
#[derive(Clone, Copy)]
enum Upset {
    Nothing,
    /// Whoever has this node gives it back and aborts.
    Abort(u32),
    /// A helper that has this node gives it back and leaves.
    Leave(u32),
}

/// Marks each node in `finished` just before the pool learns of it. Returns how it ended.
fn work(pool: &Pool<u32, u32>, worker: usize, finished: &AtomicU32, upset: Upset) -> Request<u32> {
    loop {
        let mut next = match pool.request(worker) {
            Request::Work(node) => Some(node),
            end => return end,
        };
        while let Some(node) = next {
            assert!(
                pool.status().bound.is_some_and(|bound| bound <= node),
                "a held node is not in the bound"
            );
            match upset {
                Upset::Abort(own) if own == node => {
                    pool.advance(worker, [(0, node, node)], None);
                    pool.abort();
                    return Request::Aborted;
                }
                Upset::Leave(own) if own == node && worker > 0 => {
                    pool.advance(worker, [(0, node, node)], None);
                    return Request::Starved;
                }
                _ => {}
            }
            assert_eq!(
                finished.fetch_or(1 << node, SeqCst) >> node & 1,
                0,
                "a node was processed twice"
            );
            next = Some(2 * node).filter(|&child| child < NODES);
            let sibling = next.map(|child| (i64::from(child), child + 1, child + 1));
            pool.advance(worker, sibling, next.map(|child| (child, child)));
        }
    }
}

fn model(workers: usize, upset: Upset, check: fn(&Pool<u32, u32>, u32)) {
    let mut model = loom::model::Builder::new();
    model.preemption_bound = Some(if workers > 2 { 2 } else { 4 });
    model.check(move || {
        let (pool, finished) = (Arc::new(Pool::new(workers)), Arc::new(AtomicU32::new(0)));
        pool.push(0, 1, 1);
        let run = |worker| {
            let (pool, finished) = (Arc::clone(&pool), Arc::clone(&finished));
            move || {
                let is_done = work(&pool, worker, &finished, upset) == Request::Done;
                assert!(!is_done || finished.load(SeqCst) == ALL, "done too early");
            }
        };
        let others: Vec<_> = (1..workers).map(|worker| loom::thread::spawn(run(worker))).collect();
        run(0)();
        others.into_iter().for_each(|thread| thread.join().unwrap());
        // No node is held now, so the owner goes on alone with whatever a helper has left.
        if let Upset::Leave(_) = upset {
            assert_eq!(work(&pool, 0, &finished, upset), Request::Done);
        }
        check(&pool, finished.load(SeqCst));
    });
}

#[test]
fn every_node_is_processed_once_though_starved_workers_leave() {
    for (workers, upset) in
        [(2, Upset::Nothing), (3, Upset::Nothing), (2, Upset::Leave(3)), (3, Upset::Leave(2))]
    {
        model(workers, upset, |pool, finished| {
            assert_eq!((pool.status().bound, pool.status().open, finished), (None, 0, ALL))
        });
    }
}

#[test]
fn an_abort_loses_no_node() {
    for (workers, abort_at) in [(2, 2), (2, 3), (3, 4)] {
        model(workers, Upset::Abort(abort_at), |pool, finished| {
            let has = |node: u32| finished >> node & 1 == 1;
            let frontier: Vec<u32> =
                (2..NODES).filter(|&node| has(node / 2) && !has(node)).collect();
            let mut left = pool.collect(|&node| node);
            left.sort_unstable();
            assert_eq!(left, frontier);
            assert_eq!(pool.status().bound, frontier.first().copied());
            assert!(pool.status().aborted && pool.status().max_open >= left.len());
            pool.reopen();
            assert!(matches!(pool.request(0), Request::Work(node) if left.contains(&node)));
        });
    }
}

#[test]
fn editing_the_last_nodes_keeps_every_node_in_its_turn() {
    loom::model(|| {
        let pool = Pool::new(1);
        [3, 1, 6, 2, 5, 4].into_iter().for_each(|n: u32| pool.push(n.into(), n, n));
        assert_eq!(pool.edit_last(0.5, |&n| n != 6, |n| *n += 10).len(), 3);
        for expected in [1, 2, 13, 14, 15, 6] {
            assert_eq!(pool.request(0), Request::Work(expected));
            pool.advance(0, None, None);
        }
    });
}
