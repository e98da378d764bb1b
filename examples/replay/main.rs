//! Estimates from recorded runs what a larger machine would do.
//!
//! ```sh
//! prizecut solve FILE --threads 1 --trace one.json
//! prizecut solve FILE --threads 32 --trace many.json
//! cargo run --release --example replay -- one.json many.json    # on 32 cores
//! cargo run --release --example replay -- one.json 1000         # on so many Slurm jobs
//! ```
//!
//! The run with many threads may have had few cores. Its tasks, nodes and errands are scheduled as if
//! each thread had one, with the processor time that each took. So its extra work counts. Nothing
//! slows down for sharing caches or memory, and an errand is taken not to compete for helpers.

mod cluster;
mod root;
mod search;
mod trace;

use std::error::Error;

use trace::Trace;

/// A recorded search is short for a cluster, so it is also tried with nodes so many times slower.
const STRETCHES: [f64; 3] = [1.0, 100.0, 1000.0];
/// The mean seconds that a job waits in the queue.
const DELAYS: [f64; 3] = [5.0, 60.0, 600.0];

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [one, other] = &arguments[..] else {
        return Err("usage: replay ONE.json MANY.json|JOBS".into());
    };
    let trace = Trace::read(one)?;
    if trace.threads > 1 {
        return Err(format!("{one} has several threads: record it with --threads 1").into());
    }
    match other.parse::<std::num::NonZeroUsize>() {
        Ok(jobs) => on_jobs(&trace, jobs.get()),
        Err(_) => Trace::read(other).map(|many| on_threads(&trace, &many)),
    }
}

fn on_jobs(trace: &Trace, jobs: usize) -> Result<(), Box<dyn Error>> {
    println!("stretch  hours alone  mean delay  minutes  speed-up  rounds  total work");
    for stretch in STRETCHES {
        let tree = cluster::Tree::of(trace, stretch)?;
        for delay in DELAYS {
            let (own, alone) = (tree.project(jobs, delay), tree.alone());
            let (hours, minutes, rounds) = (alone / 3600.0, own.seconds / 60.0, own.rounds);
            let (speed_up, work) = (alone / own.seconds, own.busy / alone);
            println!(
                "{stretch:7} {hours:12.2} {delay:9} s {minutes:8.1} {speed_up:9.1} {rounds:7} {work:11.2}"
            );
        }
    }
    Ok(())
}

fn on_threads(one: &Trace, many: &Trace) {
    let course = root::Replay::of(many).run();
    let [alone, all, time] =
        [one.processor, many.processor, course.clock].map(|own| own as f64 / 1e9);
    let (threads, speed_up) = (many.threads, alone / time);
    println!("{alone:.2} s on one core, and {time:.2} s on {threads}");
    println!(
        "speed-up {speed_up:.1}, efficiency {:.0}%, {:.2} times the processor time",
        100.0 * speed_up / threads as f64,
        all / alone
    );
    let mut shares = Vec::from_iter(course.shares);
    shares.sort_by_key(|share| std::cmp::Reverse(share.1));
    let show = |(name, time): &(&str, u64)| format!("{name} {:.0} ms", *time as f64 / 1e6);
    println!("longest: {}", Vec::from_iter(shares.iter().take(12).map(show)).join(", "));
}
