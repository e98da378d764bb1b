//! A team's barrier under loom, which tries the interleavings of its members.

#[path = "../src/parallel/barrier.rs"]
mod barrier;

mod sync {
    pub use loom::sync::atomic::AtomicUsize;
    pub use loom::thread::yield_now;
}

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use barrier::Barrier;
use sync::AtomicUsize;

/// Each member comes so many times, and posts the number of its step before that, on two boards in
/// turn. Returns how often each has met the others.
fn meetings(steps: &'static [usize]) -> Vec<usize> {
    let board = || Vec::from_iter(steps.iter().map(|_| AtomicUsize::new(0)));
    let shared = Arc::new((Barrier::default(), [board(), board()]));
    let member = |place: usize| {
        let shared = Arc::clone(&shared);
        move || {
            let (barrier, boards) = &*shared;
            let meets = |&step: &usize| {
                boards[step % 2][place].store(step, Relaxed);
                let is_whole = barrier.meet(steps.len());
                assert!(!is_whole || boards[step % 2].iter().all(|own| own.load(Relaxed) == step));
                is_whole
            };
            let count = (1..=steps[place]).take_while(meets).count();
            barrier.leave();
            count
        }
    };
    let others: Vec<_> = (1..steps.len()).map(|place| loom::thread::spawn(member(place))).collect();
    [member(0)()].into_iter().chain(others.into_iter().map(|own| own.join().unwrap())).collect()
}

#[test]
fn members_see_each_other_at_every_step_until_one_leaves() {
    for steps in [&[3, 3][..], &[3, 1], &[0, 2], &[1, 2]] {
        let mut model = loom::model::Builder::new();
        model.preemption_bound = Some(3);
        let least = *steps.iter().min().unwrap();
        model.check(move || assert_eq!(meetings(steps), vec![least; steps.len()]));
    }
}
