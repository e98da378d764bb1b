//! Projects a recorded run onto more workers than the machine has.
//!
//! ```sh
//! prizecut solve FILE --threads 1 --trace run.json
//! cargo run --release --example replay -- run.json
//! ```
//!
//! The root's tasks and the search's nodes are scheduled as the solver would, with their recorded
//! durations. Whatever else the trace covers, reading included, counts as serial. The work is taken
//! as fixed, and nothing slows down for sharing caches or memory.

mod root;
mod search;
mod trace;

use std::collections::BTreeMap;
use std::error::Error;

use trace::Trace;

const WORKERS: [usize; 6] = [2, 8, 16, 32, 64, 128];

fn main() -> Result<(), Box<dyn Error>> {
    let trace = Trace::read(&std::env::args().nth(1).ok_or("usage: replay TRACE.json")?)?;
    let searches = search::Searches::of(&trace)?;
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
