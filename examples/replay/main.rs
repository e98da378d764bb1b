//! Projects a recorded run onto more workers than the machine has.
//!
//! ```sh
//! prizecut solve FILE --threads 1 --trace run.json
//! cargo run --release --example replay -- run.json
//! cargo run --release --example replay -- run.json 1000    # on so many Slurm jobs
//! ```
//!
//! The root's tasks and the search's nodes are scheduled as the solver would, with their recorded
//! durations. Whatever else the trace covers, reading included, counts as serial. The work is taken
//! as fixed, and nothing slows down for sharing caches or memory.

mod cluster;
mod root;
mod search;
mod trace;

use std::collections::BTreeMap;
use std::error::Error;

use trace::Trace;

const WORKERS: [usize; 6] = [2, 8, 16, 32, 64, 128];
/// A recorded search is short for a cluster, so it is also tried with nodes so many times slower.
const STRETCHES: [f64; 3] = [1.0, 100.0, 1000.0];
/// The mean seconds that a job waits in the queue.
const DELAYS: [f64; 3] = [5.0, 60.0, 600.0];

fn main() -> Result<(), Box<dyn Error>> {
    let trace = Trace::read(&std::env::args().nth(1).ok_or("usage: replay TRACE.json [JOBS]")?)?;
    match std::env::args().nth(2) {
        Some(jobs) => on_jobs(&trace, jobs.parse::<std::num::NonZeroUsize>()?.get()),
        None => on_threads(&trace),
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

fn on_threads(trace: &Trace) -> Result<(), Box<dyn Error>> {
    let searches = search::Searches::of(trace)?;
    let time = |workers| {
        let mut shares = BTreeMap::new();
        root::project(&trace.run, workers, "(engine)", &mut shares);
        shares.insert("(nodes)", searches.time(workers));
        shares
    };
    let total = |workers| time(workers).values().sum::<u64>() as f64;
    let alone = total(1);
    println!(
        "{:.2} s, of which {:.0}% in {} nodes",
        alone / 1e9,
        100.0 * time(1)["(nodes)"] as f64 / alone,
        searches.nodes()
    );
    println!("workers  speed-up  efficiency");
    for workers in WORKERS {
        let speed_up = alone / total(workers);
        println!("{workers:7}  {speed_up:8.1}  {:9.0}%", 100.0 * speed_up / workers as f64);
    }
    let mut shares = Vec::from_iter(time(32));
    shares.sort_by_key(|share| std::cmp::Reverse(share.1));
    let show = |(name, time): &(&str, u64)| format!("{name} {:.0} ms", *time as f64 / 1e6);
    println!("longest on 32: {}", Vec::from_iter(shares.iter().take(10).map(show)).join(", "));
    Ok(())
}
